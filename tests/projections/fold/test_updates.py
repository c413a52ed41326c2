"""An update that gives only the news leaves the rest of its announcement standing."""

import pytest
from stories import dividend, memo, split, step

SPLIT = split(1, "2022-03-01", "ZA", "2022-03-10")
SPIN_OFF = memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-10", "100 ZA + 25 ZB"), action="distribution")
TWO_STEPS = memo(
    1, "2022-03-01", step("ZA", "2022-03-10", "45 ZB + $10"), step("ZA>ZB1", "2022-03-11"), action="merger"
)
CASHED_OUT = memo(
    1, "2022-03-01", step("ZA", "2022-03-02", "$1800", acceleration={"to": "2022-03-18"}), action="merger"
)


def update(announced, *steps, **more):
    return memo(2, "2022-03-08", *steps, event="updated", action=announced.actions[0], cites=["1"], **more)


@pytest.fixture
def held_call(ledger, contracts):
    def held_call(*memos, as_of="2022-03-25"):
        assert all(outcome.ok for outcome in ledger.append(*memos))
        return contracts.terms("ZA230120C100", as_of, held_since="2022-01-03")[0]

    return held_call


def test_a_revised_date_alone_keeps_the_split(held_call):
    assert held_call(SPLIT, update(SPLIT, step("ZA", "2022-03-21")), as_of="2022-03-18").contracts == 1
    terms = held_call()
    assert (terms.contracts, terms.strike, terms.memos, terms.warnings) == (2, 50, ("1", "2"), ())


@pytest.mark.parametrize(
    ("announced", "news", "root", "deliverable"),
    [
        (SPIN_OFF, step("ZA>ZA1", "2022-03-10", allocation={"ZA": 85, "ZB": 15}), "ZA1", "100 ZA + 25 ZB"),
        (SPIN_OFF, step("ZA>ZA2", "2022-03-10"), "ZA2", "100 ZA + 25 ZB"),
        (TWO_STEPS, step("ZA>ZB2", "2022-03-11"), "ZB2", "45 ZB + $10.00"),
        (TWO_STEPS, step("ZA", "2022-03-10", "45 ZB + $12"), "ZB1", "45 ZB + $12.00"),
        (TWO_STEPS, step("ZA>ZB1", "2022-03-11", "46 ZB"), "ZB1", "46 ZB"),
    ],
)
def test_the_steps_and_terms_that_it_is_silent_about_stand(held_call, announced, news, root, deliverable):
    terms = held_call(announced, update(announced, news))
    assert (terms.symbol, str(terms.deliverable), terms.warnings) == (root, deliverable, ())


def test_a_bare_effective_memo_has_the_anticipated_terms(held_call):
    anticipated = memo(1, "2022-01-10", step("ZA>ZB1", None, "70 ZB"), event="anticipated", action="merger")
    terms = held_call(anticipated, memo(2, "2022-03-01", step("ZA>ZB1", "2022-03-02"), action="merger"))
    assert (str(terms.deliverable), terms.memos) == ("70 ZB", ("1", "2"))


def test_another_way_of_adjusting_drops_the_first(held_call):
    cut = dividend(1, "2022-03-01", "ZA", "2022-03-10", 2)
    terms = held_call(cut, update(cut, step("ZA>ZA1", "2022-03-10", "100 ZA + $200")))
    assert (terms.strike, str(terms.deliverable), terms.warnings) == (100, "100 ZA + $200.00", ())


def test_the_same_deliverable_without_the_split_is_doubted(held_call):
    announced = memo(1, "2022-03-01", step("ZA", "2022-03-10", "100 ZA", contract_factor=2), action="split")
    terms = held_call(announced, update(announced, step("ZA", "2022-03-10", "100 ZA")))
    assert (terms.contracts, "#2 replaces #1, and leaves out" in terms.warnings[0]) == (1, True)


@pytest.mark.parametrize(
    "postponed",
    [
        update(CASHED_OUT, step("ZA", "2022-03-02", acceleration={"to": "2022-04-14"})),
        update(CASHED_OUT, step("ZA", "2022-03-08", acceleration={"to": "2022-04-14"})),
        memo(2, "2022-03-08", step("ZA", "2022-03-08", acceleration={"to": "2022-04-14"}), event="settlement_changed"),
    ],
)
def test_a_postponed_acceleration_keeps_the_cash_and_the_series_alive(held_call, postponed):
    terms = held_call(CASHED_OUT, postponed)
    assert (str(terms.deliverable), str(terms.expiry), terms.expired) == ("$1,800.00", "2022-04-14", False)


def test_a_corrected_cash_amount_keeps_the_acceleration(held_call):
    terms = held_call(CASHED_OUT, update(CASHED_OUT, step("ZA", "2022-03-02", "$1795")), as_of="2022-03-10")
    assert (str(terms.deliverable), str(terms.expiry)) == ("$1,795.00", "2022-03-18")


def test_an_update_that_adds_the_flex_root_does_not_doubt_the_first(held_call):
    assert held_call(SPIN_OFF, update(SPIN_OFF, step("2ZA>2ZA1", "2022-03-10", "100 ZA + 25 ZB"))).warnings == ()


def test_a_cancellation_that_gives_a_date_calls_off_the_action_of_that_date(held_call):
    dividends = dividend(1, "2022-03-01", "ZA", "2022-03-10", 1), dividend(2, "2022-03-02", "ZA", "2022-03-21", 3)
    cancelled = memo(3, "2022-03-04", step("ZA", "2022-03-10"), event="cancelled", action="special_dividend")
    terms = held_call(*dividends, cancelled)
    assert (terms.strike, terms.warnings) == (97, ())


def test_a_move_to_an_adjusted_root_with_no_terms_is_doubted(held_call):
    assert "no known memo says what changed" in held_call(update(SPIN_OFF, step("ZA>ZA1", "2022-03-10"))).warnings[0]


def test_any_notice_about_the_announced_root_shows_that_the_merger_has_happened(held_call):
    anticipated = memo(1, "2022-01-10", step("ZA>ZB1", None, "70 ZB"), event="anticipated", action="merger")
    method = step("ZB1", "2022-03-02", settlement={"method": "broker_to_broker"})
    notice = memo(3, "2022-03-02", method, event="settlement_changed")
    assert held_call(anticipated, notice, as_of="2022-03-01").warnings == ()
    assert "has evidently happened" in held_call().warnings[0]


@pytest.mark.parametrize("day", ["2022-03-02", "2022-03-08"])
def test_an_election_of_two_steps_is_determined_by_an_update_of_one(ledger, contracts, day):
    election = memo(1, "2022-02-28", step("ZA", "2022-03-01", "pending"), step("ZA>ZB1", "2022-03-02"), action="merger")
    ledger.append(election, update(election, step("ZA>ZB1", day, "58 ZB")))
    for root, on in (("ZA", "2022-03-01"), ("ZB1", "2022-03-04")):
        [leg] = contracts.exercise(f"{root}230120C50", on).receive
        assert (leg.symbol, leg.quantity, str(leg.released)) == ("ZB", 58, "2022-03-08")


def test_a_correction_does_not_take_the_credit_for_an_earlier_release(ledger, contracts):
    election = memo(1, "2022-02-28", step("ZA>ZB1", "2022-03-01", "pending"), action="merger")
    corrected = memo(3, "2022-03-10", step("ZA>ZB1", "2022-03-01", "57 ZB"), event="updated", action="merger")
    ledger.append(election, update(election, step("ZA>ZB1", "2022-03-01", "58 ZB")), corrected)
    [leg] = contracts.exercise("ZB1230120C50", "2022-03-02").receive
    settlement = contracts.terms("ZB1")[0].settlement
    assert (leg.quantity, str(leg.released), leg.released_by, settlement.released_by) == (57, "2022-03-08", "2", "2")

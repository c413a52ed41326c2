"""One action is applied once, however often it is announced; two actions both apply."""

from decimal import Decimal

import pytest
from stories import delivers, dividend, memo, paid, split, step

pytestmark = pytest.mark.both_stores


@pytest.fixture
def held_call(ledger, contracts):
    def held_call(*memos, as_of="2022-12-01", root="ZA", **clocks):
        assert all(outcome.ok for outcome in ledger.append(*memos))
        return contracts.terms(f"{root}250117C100", as_of, held_since="2021-01-04", **clocks)[0]

    return held_call


def test_a_revised_date_moves_the_action(held_call):
    first, revised = (
        split(1, "2022-03-01", "ZA", "2022-03-10"),
        split(2, "2022-03-08", "ZA", "2022-04-20", event="updated"),
    )
    assert held_call(first, revised, as_of="2022-03-15").contracts == 1
    assert held_call(as_of="2022-03-15", known_on="2022-03-07").contracts == 2
    assert (held_call().contracts, held_call().memos) == (2, ("2",))


def test_an_update_a_year_on_is_about_another_action(held_call):
    terms = held_call(
        dividend(1, "2021-03-01", "ZA", "2021-03-10", 2),
        dividend(2, "2022-03-01", "ZA", "2022-03-10", 2, event="updated"),
    )
    assert (terms.strike, terms.warnings) == (96, ())


def test_two_actions_on_one_day_apply_in_memo_order(held_call):
    assert (
        held_call(split(10, "2022-03-01", "ZA", "2022-03-10"), dividend(9, "2022-03-01", "ZA", "2022-03-10", 4)).strike
        == 48
    )


def test_a_citation_picks_the_action_that_an_update_replaces(held_call):
    dividends = dividend(1, "2022-03-01", "ZA", "2022-03-10", 1), dividend(2, "2022-03-02", "ZA", "2022-03-20", 2)
    terms = held_call(*dividends, dividend(3, "2022-03-03", "ZA", "2022-03-19", 4, event="updated", cites=["1"]))
    assert (terms.strike, terms.warnings) == (94, ())


def test_an_ambiguous_link_is_a_warning(held_call):
    dividends = dividend(1, "2022-03-01", "ZA", "2022-03-10", 1), dividend(2, "2022-03-02", "ZA", "2022-03-20", 2)
    terms = held_call(*dividends, dividend(3, "2022-03-03", "ZA", "2022-03-19", 4, event="updated"))
    assert terms.strike == 95
    assert "#3 is taken to replace #2, not #1" in terms.warnings[0]


def test_a_dividend_does_not_replace_an_anticipated_merger(held_call):
    merger = memo(1, "2022-01-03", step("ZA>ZB1", None, "50 ZB"), event="anticipated", action="merger")
    terms = held_call(merger, dividend(2, "2022-03-01", "ZA", "2022-03-10", 1))
    assert (terms.strike, [each.memo for each in terms.upcoming]) == (99, ["1"])


@pytest.mark.parametrize("link", [{"mentions": ["ZA"]}, {"cites": ["1"]}])
def test_a_cancelled_action_never_takes_effect(held_call, link):
    terms = held_call(split(1, "2022-03-01", "ZA", "2022-03-10"), memo(2, "2022-03-04", event="cancelled", **link))
    assert (terms.contracts, terms.upcoming, terms.basis) == (1, (), "assumed")
    assert held_call(as_of="2022-03-03").upcoming[0].memo == "1"


def test_a_root_is_vacated_before_another_moves_in(held_call):
    memos = (
        memo(1, "2022-03-01", step("ZB>ZA", "2022-03-02", "100 ZA")),
        memo(2, "2022-03-01", step("ZA>ZA1", "2022-03-02", "83 ZA")),
    )
    assert (held_call(*memos).symbol, held_call(root="ZB").symbol) == ("ZA1", "ZA")


def test_two_roots_can_swap(held_call):
    swap = memo(1, "2022-03-01", step("ZA>ZB", "2022-03-02", "100 ZB"), step("ZB>ZA", "2022-03-02", "100 ZA"))
    assert (held_call(swap).symbol, held_call(root="ZB").symbol) == ("ZB", "ZA")


def test_a_retired_root_can_be_used_again(ledger, contracts):
    ledger.append(
        memo(1, "2015-03-01", step("ZA>ZB1", "2015-03-02", "50 ZB")), split(2, "2022-03-01", "ZA", "2022-03-10")
    )
    [reused] = contracts.terms("ZA", "2022-03-10")
    assert (str(reused.deliverable), reused.memos) == ("100 ZA", ("2",))
    assert contracts.terms("ZA", "2022-03-10", held_since="2015-01-02")[0].symbol == "ZB1"


def test_cash_in_lieu_is_fixed_only_for_the_roots_named(ledger, contracts):
    merger = step("ZA>ZB1", "2022-03-02", "52 ZB + lieu 0.6 ZB + $10.00") | {"symbols": {"ZA": "ZB1", "2ZA": "2ZB1"}}
    ledger.append(memo(1, "2022-03-01", merger), paid(2, "2022-03-09", "ZB1", "ZB", "4.20"))
    assert contracts.terms("ZB1")[0].deliverable.cash == Decimal("14.20")
    assert [each.symbol for each in contracts.delayed()] == ["2ZB1"]


def test_hindsight_keeps_the_delay_that_an_update_ended(ledger, contracts):
    election = memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "pending"))
    ledger.append(election, memo(2, "2022-03-09", step("ZA>ZB1", "2022-03-02", "48 ZB"), event="updated"))
    [then] = contracts.terms("ZB1", "2022-03-04", known_on="latest")
    assert (str(then.deliverable), then.settlement.state) == ("48 ZB", "delayed")
    assert str(contracts.terms("ZB1", "2022-03-09")[0].settlement.released) == "2022-03-09"


def test_a_recap_that_disagrees_with_the_ledger_is_a_warning(ledger, contracts):
    recap = {"deliverable": delivers("55 ZB"), "adjusted_on": "2022-03-02", "memo": "1"}
    ledger.append(
        memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "50 ZB")),
        memo(2, "2022-06-01", step("ZB1", "2022-06-02", "11 ZB", recap=recap)),
    )
    assert "recaps ZB1 as 55 ZB, which disagrees with the ledger's 50 ZB (#1)" in contracts.terms("ZB1")[0].warnings[0]
    assert str(contracts.terms("ZB1", "2022-04-01", known_on="latest")[0].deliverable) == "50 ZB"


def test_a_correction_to_the_symbol_frees_the_root_first_named(held_call):
    corrected = split(2, "2022-03-02", "ZB", "2022-03-10", event="updated", cites=["1"], flags=["CORRECTION TO SYMBOL"])
    assert held_call(split(1, "2022-03-01", "ZA", "2022-03-10")).contracts == 2
    assert (held_call(corrected).contracts, held_call(root="ZB").contracts) == (1, 2)


@pytest.mark.parametrize(("flags", "warnings"), [(["REVISED EFFECTIVE DATE"], 0), ([], 1)])
def test_a_date_revised_after_it_has_passed_is_still_one_action(held_call, flags, warnings):
    terms = held_call(
        split(1, "2022-03-01", "ZA", "2022-03-10"),
        split(2, "2022-03-11", "ZA", "2022-03-31", event="updated", flags=flags),
    )
    assert (terms.contracts, len(terms.warnings)) == (2, warnings)


MERGER = memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "50 ZB"))
SPLIT = split(1, "2022-03-01", "ZA", "2022-03-20")
RECITED = step("ZA1", "2022-06-02", "11 ZA", recap={"deliverable": delivers("55 ZA"), "adjusted_on": "2022-03-02"})


@pytest.mark.parametrize(
    ("memos", "doubt"),
    [
        ([MERGER, memo(2, "2022-04-01", step("ZC>ZB1", "2022-04-04", "10 ZB"))], "moved ZC into ZB1"),
        ([SPLIT, memo(2, "2022-03-10", step("ZA>ZB", "2022-03-15", "100 ZB"))], "applied under its new root, ZB"),
        ([SPLIT, memo(2, "2022-03-10", step("ZA>ZB1", "2022-03-15", "5 ZB"))], "#1 adjusts ZA on 2022-03-20, after"),
        ([SPLIT, memo(2, "2022-04-15", event="cancelled", action="split", mentions=["ZA"])], "#2 may withdraw"),
        ([SPLIT, split(2, "2022-03-02", "ZB", "2022-03-20", event="updated", cites=["1"])], "#2 may withdraw"),
        ([memo(1, "2022-06-01", RECITED)], "No known memo adjusts ZA for it"),
    ],
)
def test_a_history_that_does_not_add_up_warns_its_holder(held_call, memos, doubt):
    assert any(doubt in warning for warning in held_call(*memos).warnings)

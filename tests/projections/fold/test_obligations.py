"""What is not yet known has a life of its own, and an exercise owns what was open on its day."""

import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest
from stories import delivers, memo, paid, step

from ledger.model.memo import Problem

MERGER = memo(1, "2022-07-01", step("ZA>ZB1", "2022-07-05", "62 ZB + lieu 0.5 ZB"), action="merger")
RENAME = memo(2, "2022-07-07", step("ZB1>ZC1", "2022-07-08", "62 ZC + lieu 0.5 ZC"), action="symbol_change")


def determined(number, day, root, fraction, amount, before, after, since="2022-07-05", by="1", **more):
    quantity, symbol = fraction.split()
    recap = {"deliverable": delivers(before), "adjusted_on": since, "memo": by}
    payment = step(root, day, after, paid=[{"symbol": symbol, "quantity": quantity, "amount": amount}], recap=recap)
    return memo(number, day, payment, event="cash_in_lieu_determined", action="cash_in_lieu", **more)


PAID = determined(2, "2022-07-12", "ZB1", "0.5 ZB", "20.00", "62 ZB + lieu 0.5 ZB", "62 ZB + $20.00")


@pytest.fixture
def in_lieu(ledger, contracts):
    def in_lieu(*memos, on="2022-07-06", root="ZB1"):
        assert all(outcome.ok for outcome in ledger.append(*memos))
        legs = contracts.exercise(f"{root}230120C50", on, 100).receive
        return [(leg.amount, leg.released and str(leg.released)) for leg in legs if leg.type == "cash_in_lieu"]

    return in_lieu


@pytest.mark.parametrize("has_second_merger", [True, False])
def test_a_later_contract_under_the_root_keeps_its_own_cash(in_lieu, has_second_merger):
    later = memo(3, "2024-07-01", step("ZC>ZB1", "2024-07-05", "20 ZB + lieu 0.5 ZB"), action="merger")
    again = determined(
        4, "2024-07-12", "ZB1", "0.5 ZB", "450", "20 ZB + lieu 0.5 ZB", "20 ZB + $450", "2024-07-05", "3"
    )
    assert in_lieu(MERGER, PAID, again, *[later] * has_second_merger) == [(2000, "2022-07-12")]


def test_an_equal_fraction_after_a_missing_determination_is_another(in_lieu, contracts):
    further = memo(3, "2022-09-01", step("ZB1", "2022-09-02", "15 ZB + lieu 0.5 ZB + $20.00"))
    assert in_lieu(MERGER, further, paid(4, "2022-09-09", "ZB1", "ZB", "80.00")) == [(None, None)]
    assert (
        "no known memo gives the cash in lieu of 0.5 ZB" in contracts.exercise("ZB1230120C50", "2022-07-06").warnings[0]
    )
    assert in_lieu(on="2022-09-06") == [(8000, "2022-09-09")]


def test_a_fraction_is_carried_through_a_rename(in_lieu):
    assert in_lieu(MERGER, RENAME, paid(3, "2022-07-12", "ZC1", "ZC", "9.99")) == [(999, "2022-07-12")]


def test_a_split_during_the_delay_pays_for_each_new_contract(in_lieu):
    doubled = step("ZB1", "2022-07-08", "62 ZB + lieu 0.5 ZB", contract_factor=2)
    assert in_lieu(MERGER, memo(2, "2022-07-07", doubled), paid(3, "2022-07-12", "ZB1", "ZB", "10")) == [
        (2000, "2022-07-12")
    ]


def test_a_correction_holds_from_the_first_determination_for_those_who_know_of_it(in_lieu, contracts):
    corrected = determined(
        3, "2022-07-15", "ZB1", "0.5 ZB", "70.00", "62 ZB + lieu 0.5 ZB", "62 ZB + $70.00", flags=["CORRECTION"]
    )
    assert in_lieu(MERGER, PAID, corrected) == [(7000, "2022-07-12")]
    then, hindsight = (contracts.terms("ZB1", "2022-07-13", known_on=day)[0] for day in ("2022-07-13", "latest"))
    assert (then.deliverable.cash, hindsight.deliverable.cash, hindsight.memos) == (20, 70, ("1", "2", "3"))
    assert str(hindsight.formula) == "0.62 ZB + 0.7"


def test_a_memo_written_before_a_payment_does_not_open_it_again(ledger, contracts):
    ledger.append(MERGER, PAID, memo(3, "2022-07-07", step("ZB1", "2022-08-01", "124 ZB + lieu 0.5 ZB")))
    [terms] = contracts.terms("ZB1", "2022-08-02")
    assert (str(terms.deliverable), terms.settlement.state) == ("124 ZB + $20.00", "regular")


def test_two_fractions_of_one_stock_are_paid_one_by_one(in_lieu, contracts):
    both = "15 ZB + lieu 0.5 ZB + lieu 0.3 ZB"
    memos = (
        memo(2, "2022-07-07", step("ZB1", "2022-07-08", both)),
        determined(3, "2022-07-12", "ZB1", "0.3 ZB", "6", both, "15 ZB + lieu 0.5 ZB + $6", "2022-07-08", "2"),
        determined(4, "2022-07-14", "ZB1", "0.5 ZB", "2", both, "15 ZB + $8", "2022-07-08", "2"),
    )
    assert in_lieu(MERGER, *memos) == [(200, "2022-07-14")]
    assert in_lieu(on="2022-07-11") == [(200, "2022-07-14"), (600, "2022-07-14")]
    assert str(contracts.terms("ZB1", "2022-07-12")[0].deliverable) == "15 ZB + cash in lieu of 0.5 ZB + $6.00"
    with closing(sqlite3.connect("ledger.db")) as connection:
        select = (
            "SELECT quantity, opened_by, closed_by, amount FROM obligations WHERE known_to = '9999-12-31' ORDER BY 2"
        )
        assert connection.execute(select).fetchall() == [("0.5", "1", "4", "2"), ("0.3", "2", "3", "6")]


@pytest.mark.parametrize(
    "determination",
    [
        memo(2, "2022-07-11", step("ZB1", "2022-07-11", "48 ZB + lieu 0.25 ZB + $14"), action="determination"),
        memo(2, "2022-07-11", step("ZB1", "2022-07-05", "48 ZB + lieu 0.25 ZB + $14"), action="determination"),
        memo(2, "2022-07-11", step("ZA>ZB1", "2022-07-05", "48 ZB + lieu 0.25 ZB + $14"), event="updated"),
    ],
)
def test_an_election_releases_shares_when_it_is_known_and_cash_when_its_fraction_is(ledger, contracts, determination):
    election = memo(1, "2022-07-01", step("ZA>ZB1", "2022-07-05", "pending"), action="merger")
    ledger.append(election, determination, paid(3, "2022-07-19", "ZB1", "ZB", "11"))
    result = contracts.exercise("ZB1230120C50", "2022-07-06")
    assert [(leg.type, str(leg.released)) for leg in (*result.pay, *result.receive)] == [
        ("strike", "2022-07-11"),
        ("security", "2022-07-11"),
        ("cash_in_lieu", "2022-07-19"),
        ("cash", "2022-07-19"),
    ]
    assert result.total_cash == 25


def test_a_net_amount_is_the_one_determined(ledger, contracts):
    estimate = {"deliverable": [{"type": "cash", "amount": "7700", "estimated": True}], "settlement": {"delayed": True}}
    ledger.append(
        memo(1, "2022-07-01", step("ZA", "2022-07-05") | estimate),
        memo(2, "2022-07-20", step("ZA", "2022-07-20", "$7695")),
    )
    [leg] = contracts.exercise("ZA230120C50", "2022-07-06").receive
    assert (leg.amount, str(leg.released), leg.estimate) == (Decimal(2695), "2022-07-20", None)


def test_a_delay_that_is_extended_outlasts_its_first_end(ledger, contracts):
    def delay(number, day, until):
        return memo(
            number, day, step("ZA", day, settlement={"delayed": True, "until": until}), event="settlement_changed"
        )

    ledger.append(delay(1, "2022-07-05", "2022-07-08"), delay(2, "2022-07-07", "2022-07-15"))
    assert [len(contracts.delayed(day)) for day in ("2022-07-11", "2022-07-15")] == [1, 0]


def test_a_payment_on_the_day_of_the_adjustment_that_it_recaps_is_no_sign_of_a_missing_memo(ledger, contracts):
    ledger.append(MERGER, memo(2, "2022-07-12", step("ZB1", "2022-07-12", "62 ZB + lieu 0.5 ZB + $9")))
    before, after = "62 ZB + lieu 0.5 ZB + $9", "62 ZB + $29.00"
    ledger.append(determined(3, "2022-07-12", "ZB1", "0.5 ZB", "20.00", before, after, since="2022-07-12", by="2"))
    [holder] = contracts.terms("ZB221216C10", "2022-07-13", held_since="2022-07-11")
    [terms] = contracts.terms("ZB1", "2022-07-13")
    assert (str(terms.deliverable), terms.memos) == ("62 ZB + $29.00", ("1", "2", "3"))
    assert [each for each in holder.warnings if "began on" in each] == []


def test_a_renamed_fraction_is_not_taken_for_an_equal_one_paid_before_the_rename(ledger, contracts):
    both = "7 {0} + lieu 0.5 ZB + lieu 0.5 {0}".format
    ledger.append(MERGER, memo(2, "2022-07-06", step("ZB1", "2022-07-06", both("ZC"))))
    ledger.append(memo(3, "2022-07-09", step("ZB1", "2022-07-12", both("ZD")), action="symbol_change"))
    after = "7 ZC + lieu 0.5 ZC + $20.00"
    ledger.append(determined(4, "2022-07-10", "ZB1", "0.5 ZB", "20.00", both("ZC"), after, since="2022-07-06", by="2"))
    assert str(contracts.terms("ZB1", "2022-07-12")[0].deliverable) == "7 ZD + cash in lieu of 0.5 ZD + $20.00"


@pytest.mark.parametrize(("cites", "first", "is_warned"), [([], 2000, True), (["2"], 6000, False)])
def test_a_correction_that_could_be_of_a_missing_determination_pays_nobody(in_lieu, contracts, cites, first, is_warned):
    further = memo(3, "2022-07-13", step("ZB1", "2022-07-14", "15 ZB + lieu 0.5 ZB + $20.00"))
    payment = step("ZB1", "2022-07-20", paid=[{"symbol": "ZB", "quantity": "0.5", "amount": "60.00"}])
    bare = memo(5, "2022-07-20", payment, event="cash_in_lieu_determined", flags=["CORRECTION"], cites=cites)
    assert in_lieu(MERGER, PAID, further, bare) == [(first, "2022-07-12")]
    assert in_lieu(on="2022-07-15") == [(None, None)]
    answers = contracts.exercise("ZB1230120C50", "2022-07-06"), contracts.terms("ZB1", "2022-07-20")[0]
    assert ["#5 corrects cash in lieu of ZB to 60.00" in str(each.warnings) for each in answers] == [is_warned] * 2


@pytest.mark.parametrize("year", [2023, 2028])
@pytest.mark.parametrize("shares", ["62 ZB", "20 ZB"])
def test_a_fraction_long_overdue_is_not_paid_by_a_memo_that_recites_a_later_adjustment(ledger, contracts, year, shares):
    recited = f"{shares} + lieu 0.5 ZB"
    ledger.append(
        MERGER, determined(4, f"{year}-06-14", "ZB1", "0.5 ZB", "45", recited, f"{shares} + $45", f"{year}-06-07", "3")
    )
    old = contracts.exercise("ZB1230120C50", "2022-07-06", known_on="latest")
    new = contracts.exercise(f"ZB1{year % 100}1215C50", f"{year}-06-08", known_on="latest")
    assert (old.total_cash, new.total_cash) == (None, 45)
    assert "no known memo gives the cash in lieu of 0.5 ZB" in str(old.warnings)
    assert "#3 is missing" in str(new.warnings)


@pytest.mark.parametrize(("cites", "is_warned"), [([], True), (["1"], False)])
def test_a_payment_over_a_year_late_is_doubted_unless_it_cites_the_adjustment(ledger, contracts, cites, is_warned):
    ledger.append(MERGER, paid(4, "2024-06-14", "ZB1", "ZB", "45").replace(cites=tuple(cites)))
    result = contracts.exercise("ZB1230120C50", "2022-07-06")
    assert (result.total_cash, "over a year before" in str(result.warnings)) == (45, is_warned)


@pytest.mark.parametrize("recapped", ["ZB", "ZC"])
def test_a_recap_after_a_rename_may_use_either_ticker(in_lieu, contracts, recapped):
    before = f"62 {recapped} + lieu 0.5 {recapped}"
    assert in_lieu(MERGER, RENAME, determined(3, "2022-07-12", "ZC1", "0.5 ZC", "20", before, "62 ZC + $20")) == [
        (2000, "2022-07-12")
    ]
    assert contracts.terms("ZC1")[0].warnings == ()


@pytest.mark.parametrize("recapped", ["ZB", "ZC"])
def test_a_payment_is_corrected_after_a_rename_under_either_ticker(in_lieu, contracts, recapped):
    rename = memo(3, "2022-07-13", step("ZB1>ZC1", "2022-07-14", "62 ZC + $20.00"), action="symbol_change")
    before, fraction = f"62 {recapped} + lieu 0.5 {recapped}", f"0.5 {recapped}"
    corrected = determined(4, "2022-07-18", "ZC1", fraction, "27", before, "62 ZC + $27", flags=["CORRECTION"])
    assert in_lieu(MERGER, PAID, rename, corrected) == [(2700, "2022-07-12")]
    [terms] = contracts.terms("ZC1")
    assert (terms.deliverable.cash, terms.warnings, terms.settlement.released) == (27, (), None)


def test_a_recap_may_use_the_old_ticker_of_a_security_that_is_not_the_roots(in_lieu):
    terms = "100 ZB + 6 {0} + lieu 0.25 {0}".format
    spin_off = memo(1, "2022-07-01", step("ZB>ZB1", "2022-07-05", terms("ZC")), action="distribution")
    rename = memo(2, "2022-07-07", step("ZB1", "2022-07-08", terms("ZD")), action="symbol_change")
    payment = determined(3, "2022-07-12", "ZB1", "0.25 ZD", "9", terms("ZC"), "100 ZB + 6 ZD + $9")
    assert in_lieu(spin_off, rename, payment) == [(900, "2022-07-12")]


def test_a_payment_whose_ticker_is_neither_the_recaps_nor_the_roots_is_held(ledger):
    [outcome] = ledger.append(determined(2, "2022-07-12", "ZB1", "0.5 ZB", "20", "62 ZB + lieu 0.5 ZB", "62 ZX + $20"))
    assert (outcome.status, "the securities differ" in str(outcome.reasons)) == ("held", True)


@pytest.mark.parametrize(
    ("flaw", "warning"),
    [
        ({"cites": ("9",)}, "#9 is missing"),
        ({"doubts": (Problem(message="$3.00 is not explained"),)}, "#3 is not read in full"),
        ({"problems": (Problem(message="a line is garbled"),)}, "#3 names ZC1 and is held"),
    ],
)
def test_an_exercise_has_the_doubts_about_its_determination_under_any_root(ledger, contracts, flaw, warning):
    ledger.append(MERGER, RENAME, paid(3, "2022-07-12", "ZC1", "ZC", "20").replace(**flaw))
    before, after = (
        contracts.exercise("ZB1230120C50", "2022-07-06", as_of=day) for day in ("2022-07-11", "2022-07-12")
    )
    assert (before.warnings, warning in str(after.warnings)) == ((), True)


def estimated(amount, *others):
    return {"deliverable": [*others, {"type": "cash", "amount": amount, "estimated": True}]}


DELAYED, LIFTED = {"settlement": {"delayed": True}}, {"settlement": {"delayed": False}}


@pytest.mark.parametrize("link", [{}, {"cites": ["1"], "flags": ["SETTLEMENT UPDATE"]}])
@pytest.mark.parametrize(
    ("move", "first", "update"),
    [
        ("ZA", estimated("7700") | DELAYED, {"deliverable": delivers("$7695")}),
        ("ZA", {"deliverable": delivers("pending")}, {"deliverable": delivers("$7695")}),
        ("ZA", {"deliverable": delivers("$7695")} | DELAYED, LIFTED),
        ("ZA>ZB1", {"deliverable": delivers("pending")}, {"deliverable": delivers("$7695")}),
    ],
)
def test_an_update_that_settles_a_merger_on_its_own_day_does_not_move_the_merger(
    ledger, contracts, move, first, update, link
):
    ledger.append(
        memo(1, "2022-07-01", step(move, "2022-07-05") | first, action="merger"),
        memo(2, "2022-07-12", step(move, "2022-07-12") | update, action="merger", event="updated", **link),
    )
    [leg] = contracts.exercise("ZA230120C50", "2022-07-06", held_since="2022-07-01").receive
    assert (leg.type, leg.amount, str(leg.released)) == ("net_cash", 2695, "2022-07-12")


def test_an_update_that_says_it_revises_the_date_does_move_the_merger(ledger, contracts):
    revised = {"action": "merger", "event": "updated", "cites": ["1"], "flags": ["REVISED EFFECTIVE DATE"]}
    ledger.append(
        memo(1, "2022-07-01", step("ZA", "2022-07-05", "pending"), action="merger"),
        memo(2, "2022-07-06", step("ZA", "2022-07-12", "$7695"), **revised),
    )
    assert str(contracts.terms("ZA", "2022-07-07")[0].deliverable) == "100 ZA"


def backdated(announced, day):
    return announced.replace(steps=(announced.steps[0].replace(effective=date.fromisoformat(day)),))


def test_a_payment_dated_before_the_rename_whose_root_it_names_is_of_the_renamed_contract(in_lieu, contracts):
    payment = determined(3, "2022-07-12", "ZC1", "0.5 ZC", "20", "62 ZC + lieu 0.5 ZC", "62 ZC + $20")
    assert in_lieu(MERGER, RENAME, backdated(payment, "2022-07-05")) == [(2000, "2022-07-12")]
    [terms] = contracts.terms("ZC1")
    assert (str(terms.deliverable), terms.settlement.state, terms.warnings) == ("62 ZC + $20.00", "regular", ())


def test_so_is_a_correction(in_lieu, contracts):
    rename = memo(3, "2022-07-13", step("ZB1>ZC1", "2022-07-14", "62 ZC + $20.00"), action="symbol_change")
    corrected = determined(
        4, "2022-07-18", "ZC1", "0.5 ZC", "27", "62 ZC + lieu 0.5 ZC", "62 ZC + $27", flags=["CORRECTION"]
    )
    assert in_lieu(MERGER, PAID, rename, backdated(corrected, "2022-07-12")) == [(2700, "2022-07-12")]
    assert contracts.terms("ZC1")[0].deliverable.cash == 27


def test_so_is_an_election(ledger, contracts):
    ledger.append(
        memo(1, "2022-07-01", step("ZA>ZB1", "2022-07-05", "pending"), action="merger"),
        memo(2, "2022-07-07", step("ZB1>ZC1", "2022-07-08"), action="symbol_change"),
        memo(3, "2022-07-12", step("ZC1", "2022-07-05", "48 ZC"), action="determination"),
    )
    [leg] = contracts.exercise("ZB1230120C50", "2022-07-06").receive
    assert (leg.quantity, str(leg.released), contracts.delayed()) == (48, "2022-07-12", [])


@pytest.mark.parametrize("stated", ["62 ZB + $20", "62 ZB + $60"])
def test_a_backdated_payment_never_carries_a_later_dividend_backwards(ledger, contracts, stated):
    dividend = memo(2, "2022-07-06", step("ZB1", "2022-07-08", "62 ZB + lieu 0.5 ZB + $40"))
    payment = paid(3, "2022-07-12", "ZB1", "ZB", "20", deliverable=stated)
    ledger.append(MERGER, dividend, backdated(payment, "2022-07-05"))
    totals = [contracts.exercise("ZB1230120C50", day).total_cash for day in ("2022-07-06", "2022-07-11", "2022-07-13")]
    assert totals == [20, 60, 60]


def test_a_backdated_payment_whose_terms_fit_no_known_day_warns(ledger, contracts):
    ledger.append(MERGER, backdated(paid(3, "2022-07-12", "ZB1", "ZB", "20", deliverable="62 ZB + $60"), "2022-07-05"))
    assert "payment make 62 ZB + $20.00" in contracts.exercise("ZB1230120C50", "2022-07-06").warnings[0]


def test_a_further_adjustment_does_not_stand_in_for_an_elections_missing_result(ledger, contracts):
    further = step("ZB1", "2022-07-20", "7 ZB + lieu 0.75 ZB")
    ledger.append(
        memo(1, "2022-07-01", step("ZA>ZB1", "2022-07-05", "pending"), action="merger"),
        memo(3, "2022-07-19", further, subject="Adjusted Zebra Inc. - Further Adjustment"),
        paid(4, "2022-07-26", "ZB1", "ZB", "9"),
    )
    result = contracts.exercise("ZB1230120C50", "2022-07-06")
    assert ([leg.type for leg in result.receive], "A memo may be missing" in result.warnings[0]) == (["pending"], True)


ONLY_A_FRACTION = memo(1, "2022-07-01", step("ZA>ZB1", "2022-07-05", "lieu 0.5 ZB"), action="merger")


@pytest.mark.parametrize(
    ("move", "renamed_on", "root", "ticker"),
    [("ZB1", "2022-07-08", "ZB1", "ZC"), ("ZB1>ZC1", "2022-07-15", "ZB1", "ZB")],
)
def test_a_lone_fraction_that_is_renamed_is_still_paid_by_a_backdated_memo(
    ledger, contracts, move, renamed_on, root, ticker
):
    rename = memo(2, "2022-07-07", step(move, renamed_on, "lieu 0.5 ZC"), action="symbol_change")
    payment = paid(3, "2022-07-12", root, ticker, "20", deliverable="$20")
    ledger.append(ONLY_A_FRACTION, rename, backdated(payment, "2022-07-05"))
    [terms] = contracts.terms("ZA", "2022-07-18", held_since="2022-07-01")
    assert (terms.symbol, str(terms.deliverable), terms.warnings) == (move[-3:], "$20.00", ())


def test_a_payment_is_not_dated_back_past_the_adjustment_that_it_recaps(in_lieu, contracts):
    cut = memo(
        2, "2022-07-07", step("ZB1", "2022-07-08", "62 ZB + lieu 0.5 ZB", strike={"operation": "subtract", "by": 1})
    )
    payment = determined(
        3, "2022-07-12", "ZB1", "0.5 ZB", "20", "62 ZB + lieu 0.5 ZB", "62 ZB + $20", "2022-07-08", "2"
    )
    assert in_lieu(MERGER, cut, backdated(payment, "2022-07-05")) == [(2000, "2022-07-12")]


def test_estimated_cash_is_still_an_estimate_once_a_fraction_is_paid_into_it(ledger, contracts):
    merger = step("ZA>ZB1", "2022-07-05") | estimated("2000", *delivers("30 ZB + lieu 0.6 ZB")) | DELAYED
    ledger.append(memo(1, "2022-07-01", merger), paid(2, "2022-07-12", "ZB1", "ZB", "30"))
    assert str(contracts.terms("ZB1", "2022-07-13")[0].deliverable) == "30 ZB + $2,030.00 (estimated)"


def settlement(number, day, root, **change):
    return memo(number, day, step(root, day, settlement=change), event="settlement_changed", action="settlement")


def released(contracts):
    legs = contracts.exercise("ZB1230120C50", "2022-07-07").receive
    return {leg.symbol: leg.released and str(leg.released) for leg in legs if leg.type == "security"}


def test_lifting_one_part_of_a_delay_leaves_the_others(ledger, contracts):
    both = step("ZA>ZB1", "2022-07-05", "62 ZB + 5 ZC", settlement={"delayed": True, "parts": ["ZB", "ZC"]})
    ledger.append(memo(1, "2022-07-01", both), settlement(2, "2022-07-12", "ZB1", delayed=False, parts=["ZB"]))
    assert released(contracts) == {"ZB": "2022-07-12", "ZC": None}


def test_cash_in_lieu_does_not_end_a_delay_on_shares_that_had_its_own_memo(ledger, contracts):
    ledger.append(MERGER, settlement(3, "2022-07-06", "ZB1", delayed=True, parts=["ZB"]), PAID)
    assert released(contracts) == {"ZB": None}
    ledger.append(settlement(4, "2022-07-20", "ZB1", delayed=False))
    assert released(contracts) == {"ZB": "2022-07-20"}


def test_a_later_dividends_election_does_not_settle_an_earlier_one(ledger, contracts):
    def declared(number, move, day, shares, words):
        parts = [*delivers(shares), {"type": "pending", "description": words}]
        return memo(number, day, step(move, day) | {"deliverable": parts}, action="special_dividend")

    ledger.append(
        declared(1, "ZB>ZB1", "2022-07-05", "100 ZB", "July's dividend"),
        declared(3, "ZB1", "2022-10-05", "102 ZB", "October's dividend"),
        memo(4, "2022-11-01", step("ZB1", "2022-11-01", "105 ZB"), action="determination"),
    )
    july, october = (contracts.exercise("ZB1230120C50", day) for day in ("2022-07-06", "2022-10-06"))
    assert ([leg.quantity for leg in july.receive], [leg.quantity for leg in october.receive]) == ([100, None], [105])
    assert "A memo may be missing" in july.warnings[0]

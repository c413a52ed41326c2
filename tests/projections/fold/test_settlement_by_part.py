"""Each part of an exercise has its own history of settlement. ZA1 delivers 100 ZA and 50 ZAP from June 1, 2021."""

import csv
from datetime import date
from pathlib import Path

import pytest
from stories import memo, paid, step

from ledger import LedgerError

BASKET = "100 ZA + 50 ZAP"
WARRANTS = {"type": "unlisted", "name": "Zed Corp. Warrants", "quantity": "3"}


def spin_off(number=1, published="2021-05-28", *, deliverable=BASKET, settlement=None, **more):
    adjustment = step("ZA>ZA1", "2021-06-01", deliverable, settlement=settlement)
    return memo(number, published, adjustment, action="distribution", **more)


def update(number, published, **settlement):
    """It repeats the terms under their first day."""
    flags = ["SETTLEMENT UPDATE"]
    return spin_off(number, published, settlement=settlement or None, event="updated", flags=flags, cites=["1"])


def notice(number, published, root="ZA1", **settlement):
    return memo(number, published, step(root, published, settlement=settlement), event="settlement_changed")


ZAP_DELAYED = spin_off(settlement={"delayed": True, "parts": ["ZAP"]})


def unusual(contracts, day, root="ZA1", **clocks):
    [terms] = contracts.terms(root, day, **clocks)
    return {each.part: (each.state, each.method) for each in terms.settlement_by_part or () if each.is_unusual}


def test_only_the_part_that_is_named_waits(ledger, contracts):
    ledger.append(ZAP_DELAYED, notice(2, "2021-06-21", delayed=False, parts=["ZAP"]))
    exercise = contracts.exercise("ZA1210618C5", "2021-06-08")
    assert [(leg.symbol, leg.settles, leg.released) for leg in (*exercise.pay, *exercise.receive)] == [
        (None, date(2021, 6, 10), None),
        ("ZA", date(2021, 6, 10), None),
        ("ZAP", None, date(2021, 6, 21)),
    ]
    [waiting] = contracts.delayed("2021-06-08")
    assert (waiting.settlement.parts, contracts.delayed("2021-06-21")) == (("ZAP",), [])


def test_a_delay_can_be_lifted_to_broker_to_broker_for_one_part(ledger, contracts):
    ledger.append(ZAP_DELAYED, update(2, "2021-06-21", delayed=False, method="broker_to_broker", parts=["ZAP"]))
    assert unusual(contracts, "2021-06-18", known_on="latest") == {"ZAP": ("delayed", "clearing")}
    assert unusual(contracts, "2021-06-22") == {"ZAP": ("regular", "broker_to_broker")}
    changes = [(each.type, each.parts) for each in contracts.replay("2021-06-02", "2021-06-30") if each.parts]
    assert changes == [("released", ("ZAP",))]


def test_a_repost_does_not_bring_back_a_delay_that_was_lifted(ledger, contracts):
    repost = spin_off(
        3, "2021-06-22", settlement={"delayed": True, "parts": ["ZAP"]}, event="updated", flags=["REPOST"], cites=["1"]
    )
    ledger.append(ZAP_DELAYED, notice(2, "2021-06-14", delayed=False), repost)
    assert unusual(contracts, "2021-06-23") == {}
    assert unusual(contracts, "2021-06-11", known_on="latest") == {"ZAP": ("delayed", "clearing")}


def test_an_update_of_november_leaves_the_summer_as_it_was(ledger, contracts):
    ledger.append(spin_off(settlement={"method": "broker_to_broker"}), update(2, "2021-11-16", method="clearing"))
    assert {leg.method for leg in contracts.exercise("ZA1220121C5", "2021-11-15").receive} == {"broker_to_broker"}
    assert {leg.method for leg in contracts.exercise("ZA1220121C5", "2021-11-16").receive} == {None}


def test_a_statement_reaches_back_past_a_rename(ledger, contracts):
    renamed = memo(1, "2021-03-01", step("ZA>ZB", "2021-03-10", "100 ZB"), action="symbol_change")
    ledger.append(renamed, notice(2, "2021-03-12", "ZB", delayed=True, parts=["ZB"], since="2021-03-09"))
    assert unusual(contracts, "2021-03-08", "ZA", known_on="latest") == {}
    assert unusual(contracts, "2021-03-09", "ZA", known_on="latest") == {"ZA": ("delayed", "clearing")}
    assert unusual(contracts, "2021-03-15", "ZB") == {"ZB": ("delayed", "clearing")}


@pytest.mark.parametrize(("parts", "left"), [(["ZAP"], ["ZAP"]), (["ZAP", "cash"], [])])
def test_a_payment_releases_shares_only_if_they_were_delayed_with_the_cash(ledger, contracts, parts, left):
    with_a_fraction = spin_off(deliverable=f"{BASKET} + lieu 0.5 ZAP", settlement={"delayed": True, "parts": parts})
    ledger.append(with_a_fraction, paid(2, "2021-06-10", "ZA1", "ZAP", "20.00"))
    assert list(unusual(contracts, "2021-06-11")) == left


def test_a_repost_with_another_amount_corrects_the_payment_and_not_its_day(ledger, contracts):
    flags = ["REPOST", "CORRECTED CASH AMOUNT"]
    repost = spin_off(3, "2021-06-22", deliverable=f"{BASKET} + $19.00", event="updated", flags=flags, cites=["1"])
    ledger.append(spin_off(deliverable=f"{BASKET} + lieu 0.5 ZAP"), paid(2, "2021-06-14", "ZA1", "ZAP", "20"), repost)
    exercise = contracts.exercise("ZA1210618C5", "2021-06-07")
    assert (str(exercise.total_cash), exercise.receive[-1].released, exercise.warnings) == (
        "19.00",
        date(2021, 6, 14),
        (),
    )


def test_words_that_fit_no_part_warn_and_are_not_taken_for_all(ledger, contracts):
    ledger.append(spin_off(), notice(2, "2021-06-04", delayed=True, parts=["the notes"]))
    assert [each.code for each in contracts.terms("ZA1", "2021-06-07")[0].caveats] == ["part_unknown"]
    assert not any(leg.delayed for leg in contracts.exercise("ZA1210618C5", "2021-06-07").receive)


@pytest.fixture
def with_warrants(ledger):
    deliverable = [{"type": "security", "symbol": "ZB", "quantity": "2"}, WARRANTS]
    ledger.append(memo(1, "2021-05-28", step("ZA>ZB1", "2021-06-01") | {"deliverable": deliverable}))


def test_an_unlisted_security_is_delivered_by_its_name(with_warrants, ledger, contracts, run):
    ledger.append(notice(2, "2021-06-04", "ZB1", delayed=True, parts=["warrants"]))
    legs = contracts.exercise("ZB1210618C5", "2021-06-07", 2).receive
    assert [(leg.symbol, leg.name, leg.quantity, leg.delayed) for leg in legs] == [
        ("ZB", None, 4, False),
        (None, "Zed Corp. Warrants", 6, True),
    ]
    Path("book.csv").write_text("symbol,quantity\nZA210618C5,2\n")
    printed = run("positions", "book.csv", "--held-since", "2021-05-03", "--as-of", "2021-06-07", "--csv").out
    assert "2 ZB + 3 Zed Corp. Warrants (unlisted)" in next(csv.DictReader(printed.splitlines())).values()


def test_price_names_the_part_that_it_cannot_value(with_warrants, contracts):
    with pytest.raises(LedgerError, match=r"no price, for its 3 Zed Corp\. Warrants"):
        contracts.price("ZB1", {"ZB": 10}, "2021-06-07")


def test_a_root_leaves_exercise_by_exception_and_comes_back(ledger, contracts):
    def by_exception(number, day, applies):
        both = {"symbols": {"ZA": "ZA", "ZC": "ZC"}, "effective": day, "automatic_exercise": {"applies": applies}}
        return memo(number, day, both, event="settlement_changed", action="settlement")

    ledger.append(by_exception(1, "2022-03-01", False), by_exception(2, "2022-04-01", True))
    for root in ("ZA", "ZC"):
        days = ("2022-02-28", "2022-03-17", "2022-04-01")
        values = [contracts.price(f"{root}220617P20", {root: 5}, day) for day in days]
        assert [each.exercise_by_exception for each in values] == [True, False, True]
        assert [[caveat.code for caveat in each.caveats] for each in values] == [[], ["instruction"], []]


def test_a_buyer_whose_shares_grow_in_a_basket_is_not_said_to_have_changed(ledger, contracts):
    bought = memo(2, "2021-07-01", step("ZAP>ZA2", "2021-07-06", "48 ZA"), action="merger")
    ledger.append(spin_off(), bought, memo(3, "2021-07-01", step("ZA1", "2021-07-06", "124 ZA")))
    assert contracts.terms("ZA", "2021-07-20", held_since="2021-06-10")[0].warnings == ()

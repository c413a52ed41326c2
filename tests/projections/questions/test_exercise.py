from datetime import date
from decimal import Decimal

import pytest
from stories import SAMPLES, memo, paid, sample, step

from ledger import LedgerError


def legs(side):
    return [
        (leg.type, leg.quantity if leg.type == "security" else leg.amount, leg.settles and str(leg.settles))
        for leg in side
    ]


def test_two_bti1_calls_get_their_shares_and_wait_for_their_cash(five):
    result = five.exercise("BTI1170818C00065000", "2017-07-27", 2)
    assert legs(result.pay) == [("strike", 13000, "2017-08-01")]
    assert legs(result.receive) == [("security", 104, "2017-08-01"), ("cash_in_lieu", None, None), ("cash", 5888, None)]
    assert ([leg.delayed for leg in result.receive], result.total_cash) == ([False, True, True], None)


@pytest.mark.parametrize(("right", "count", "takes_delivery"), [("C", -1, False), ("P", 1, False), ("P", -1, True)])
def test_the_side_and_the_right_decide_who_delivers(five, right, count, takes_delivery):
    result = five.exercise(f"CAG1170120{right}40", "2016-12-01", count)
    assert [leg.type for leg in (result.pay if takes_delivery else result.receive)] == ["strike"]
    assert result.allocation == {"CAG": 3000, "LW": 1000}


def test_cash_that_arrives_weeks_later_is_explained(ledger, contracts):
    ledger.append(SAMPLES / "lifecycle")
    question = {"symbol": "ZQM230519C35", "on": "2023-05-16", "contracts": 3, "held_since": "2023-05-01"}
    assert contracts.exercise(**question, known_on="2023-05-23").receive[1].amount is None
    result = contracts.exercise(**question)
    assert [(leg.amount, leg.released, leg.released_by) for leg in result.receive[1:]] == [
        (Decimal("137.70"), date(2023, 5, 24), "90004"),
        (Decimal("3750.00"), date(2023, 5, 24), "90004"),
    ]
    assert result.total_cash == Decimal("3887.70")


def test_a_determination_is_found_across_a_rename_and_a_correction(ledger, contracts):
    merger = memo(1, "2022-03-01", step("ZA", "2022-03-01", "5 ZB + lieu 0.5 ZB"), step("ZA>ZB1", "2022-03-02"))
    ledger.append(merger, paid(2, "2022-03-15", "ZB1", "ZB", "4.00"), paid(3, "2022-03-16", "ZB1", "ZB", "4.50"))
    leg = contracts.exercise("ZA220318C10", "2022-03-01", 2).receive[1]
    assert (leg.amount, leg.released, leg.released_by) == (9, date(2022, 3, 15), "2")


def test_an_election_is_pending_until_it_is_determined(ledger, contracts):
    ledger.append(sample("election-merger-1"))
    assert legs(contracts.exercise("QZR2150717C30", "2015-06-16").receive) == [("pending", None, None)]
    ledger.append(sample("election-merger-2"))
    assert [each[:2] for each in legs(contracts.exercise("QZR2150717C30", "2015-06-16").receive)] == [
        ("security", 48),
        ("cash", 1440),
    ]


def test_cash_only_and_cancelled_shares_settle_net(ledger, contracts):
    ledger.append(sample("cash-merger-accelerated"), sample("cancelled-shares"))
    call = contracts.exercise("ZXFS220318C40", "2022-03-09", 2)
    assert (legs(call.pay), legs(call.receive)) == ([], [("net_cash", 250, "2022-03-11")])
    assert legs(contracts.exercise("ZXHSQ150918P2", "2015-09-11").receive) == [("net_cash", 200, "2015-09-16")]


def test_a_delayed_security_holds_back_its_share_of_the_strike(ledger, contracts):
    terms = {"allocation": {"ZA": 80, "ZB": 20}, "settlement": {"delayed": True, "parts": ["ZB"]}}
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-01", "100 ZA + 5 ZB", **terms)))
    assert legs(contracts.exercise("ZA1220318C10", "2022-03-01").pay) == [
        ("strike", 800, "2022-03-03"),
        ("strike", 200, None),
    ]


def test_a_future_delivers_against_its_settlement_price(five):
    assert "settlement price" in five.exercise("RAI2D", "2017-08-18").warnings[0]
    result = five.exercise("RAI2D", "2017-08-18", -1, settlement_price="62.10")
    assert (legs(result.receive), legs(result.pay)[0]) == (
        [("settlement_price", 6210, "2017-08-23")],
        ("security", 52, "2017-08-23"),
    )


@pytest.mark.parametrize(
    ("on", "settles"),
    [
        ("2017-09-01", "2017-09-07"),
        ("2017-09-05", "2017-09-07"),
        ("2018-12-03", "2018-12-05"),
        ("2021-10-07", "2021-10-12"),
        ("2018-11-08", "2018-11-13"),
        ("2023-11-08", "2023-11-10"),
        ("2024-05-24", "2024-05-29"),
        ("2024-05-28", "2024-05-29"),
        ("2025-04-17", "2025-04-21"),
    ],
)
def test_the_cycle_and_calendar_in_force(contracts, on, settles):
    assert str(contracts.exercise("ZA300118C50", on).settles) == settles


def test_a_saturday_expiry_can_be_exercised(contracts):
    assert str(contracts.exercise("ZA140118C50", "2014-01-18").settles) == "2014-01-23"


@pytest.mark.parametrize(
    ("symbol", "on", "count", "cause"),
    [
        ("ZA", "2024-01-02", 1, "Name a series"),
        ("ZA240119C50", "2024-01-22", 1, "expired on 2024-01-19"),
        ("ZA240119C50", "2024-01-06", 1, "not a trading day"),
        ("ZA240119C50", "2024-01-02", 0, "other than 0"),
    ],
)
def test_an_impossible_exercise_says_why(contracts, symbol, on, count, cause):
    with pytest.raises(LedgerError, match=cause):
        contracts.exercise(symbol, on, count)


def test_foreign_cash_keeps_its_currency_and_is_never_added_to_dollars(ledger, contracts):
    yen = step("ZA>ZA1", "2022-03-01") | {"deliverable": [{"type": "cash", "amount": "9000", "currency": "JPY"}]}
    ledger.append(memo(1, "2022-03-01", yen))
    result = contracts.exercise("ZA1220318C10", "2022-03-01")
    assert (result.pay[0].amount, result.receive[0].amount, result.receive[0].currency) == (1000, 9000, "JPY")
    with pytest.raises(LedgerError, match="cannot be priced in USD"):
        contracts.price("ZA1", {})


def test_assumed_terms_say_so(run, ledger):
    assert "assumed" in run("exercise", "ZA220318C10", "--on", "2022-03-01").out
    assert run("price", "ZA", "--price", "ZA=5").out.startswith("ZA = 5.00 (standard terms, assumed)")

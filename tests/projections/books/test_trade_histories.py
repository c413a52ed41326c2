"""Trades are carried from their own days, and the broker's adjustments are checked against the ledger's."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from stories import SAMPLES, dividend, memo, split, step

MERGER = memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "50 ZB"))
OPENING = "2022-02-01,Trade,,SELL_TO_OPEN,ZA220617C40,3"
PAIR = (
    "2022-03-02,Receive Deliver,Stock Merger,BUY_TO_CLOSE,ZA220617C40,3",
    "2022-03-02,Receive Deliver,Stock Merger,SELL_TO_OPEN,ZB1220617C40,3",
)


def tastytrade(*rows):
    return "\n".join(["Date,Type,Sub Type,Action,Symbol,Quantity,Instrument Type", *rows]).encode()


@pytest.fixture
def netted(contracts):
    def netted(*rows, as_of="2022-04-01"):
        book, backwards = (contracts.positions(tastytrade(*each), as_of=as_of) for each in (rows, rows[::-1]))
        held = {each.series: each.quantity for each in book.positions}
        assert held == {each.series: each.quantity for each in backwards.positions}
        return held, [each.reason for each in book.skipped if each.refused]

    return netted


def test_an_opening_before_a_split_nets_with_its_close_after(ledger, netted):
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02"))
    rows = (OPENING, "2022-02-01,Trade,,BUY_TO_OPEN,ZA220617C20,1", "2022-03-02,Trade,,BUY_TO_CLOSE,ZA220617C20,5")
    assert netted(*rows) == ({"ZA220617C00020000": -1, "ZA220617C00010000": 2}, [])
    assert netted(*rows, as_of="2022-03-01") == ({"ZA220617C00040000": -3, "ZA220617C00020000": 1}, [])


@pytest.mark.parametrize("day", ["03-01", "03-02", "03-03"])
def test_the_brokers_pair_is_not_counted_twice(ledger, netted, day):
    ledger.append(MERGER)
    assert netted(OPENING, *(row.replace("03-02", day) for row in PAIR)) == ({"ZB1220617C00040000": -3}, [])


def test_an_adjustment_that_the_ledger_lacks_is_followed(netted):
    held, refused = netted(OPENING, PAIR[0], PAIR[1].replace("ZB1220617C40", "ZA220617C39"))
    assert (held, refused) == ({"ZA220617C00039000": -3}, [])


def test_a_disputed_adjustment_is_reported_on_the_position(ledger, contracts):
    ledger.append(dividend(1, "2022-03-01", "ZA", "2022-03-02", "2"))
    book = contracts.positions(tastytrade(OPENING, PAIR[0], PAIR[1].replace("ZB1220617C40", "ZA220617C39")))
    [position] = book.positions
    assert (position.strike, position.quantity, "where the ledger gives" in position.warnings[-1]) == (39, -3, True)


def test_a_history_that_starts_with_a_close_makes_no_opposite_position(ledger, netted):
    ledger.append(MERGER)
    held, [reason] = netted("2022-02-01,Trade,,BUY_TO_CLOSE,ZA220617C40,3")
    assert (held, "the history has 0 open" in reason) == ({}, True)
    held, refused = netted(*PAIR)
    assert (held, refused) == ({"ZB1220617C00040000": -3}, [])


def test_a_day_of_round_trips_on_both_sides_nets_to_nothing(netted):
    actions = ("SELL_TO_OPEN", "BUY_TO_CLOSE", "BUY_TO_OPEN", "SELL_TO_CLOSE")
    assert netted(*(f"2022-02-01,Trade,,{each},ZA220617C40,1" for each in actions)) == ({}, [])


def test_an_assignment_booked_late_under_the_old_name_still_closes(ledger, netted):
    ledger.append(MERGER)
    assert netted(OPENING, "2022-03-02,Receive Deliver,Assignment,,ZA220617C40,1") == ({"ZB1220617C00040000": -2}, [])


def test_a_cash_settlement_and_its_removal_are_one_event(netted):
    kinds = ("Cash Settled Assignment", "Assignment")
    rows = (f"2022-03-02,Receive Deliver,{each},,ZA220617C40,1" for each in kinds)
    assert netted(OPENING, *rows) == ({"ZA220617C00040000": -2}, [])


def test_schwabs_added_contracts_are_checked_and_not_added_again(ledger, contracts):
    history = b"""Date,Action,Symbol,Quantity,Fees & Comm
03/02/2022,Options Frwd Split,ZA 06/17/2022 10.00 C,3,
02/01/2022,Buy to Open,ZA 06/17/2022 40.00 C,1,"""
    assert "no such adjustment" in contracts.positions(history).positions[0].warnings[-1]
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02", by=4))
    [position] = contracts.positions(history).positions
    assert (position.quantity, position.strike, position.warnings) == (4, 10, ())


def test_an_assignment_during_a_delay_owes_cash_that_is_released_later(run, ledger, contracts):
    ledger.append(SAMPLES / "lifecycle")
    Path("history.csv").write_bytes(
        tastytrade(
            "2023-05-01,Trade,,SELL_TO_OPEN,ZQM230616C35,3",
            "2023-05-16,Receive Deliver,Assignment,,ZQH1230616C35,2",
            "2023-05-30,Receive Deliver,Assignment,,ZQH1230616C35,1",
        )
    )
    # Memo 90004 fixes the fraction at $45.90 a contract, and releases the $1,250 with it.
    cash = contracts.positions("history.csv", as_of="2023-06-01").delayed_cash
    assert [(each.direction, each.amount, each.released, each.line) for each in cash] == [
        ("owes", Decimal("91.80"), date(2023, 5, 24), 3),
        ("owes", 2500, date(2023, 5, 24), 3),
    ]
    early = run("positions", "history.csv", "--as-of", "2023-05-17", "--delayed-cash", "--json").json
    assert [(each["amount"], each["released"]) for each in early] == [(None, None), ("2500.00", None)]
    assert ",owes,cash,2500.00,USD," in run("positions", "history.csv", "--delayed-cash", "--csv").out
    assert "See --delayed-cash" in run("positions", "history.csv", "--json").err


def test_a_portfolio_sees_a_memo_appended_between_its_trades(ledger, contracts):
    portfolio = contracts.portfolio({"ZA220617C40": 1}, "2022-02-01")
    portfolio.advance("2022-03-03")
    assert portfolio.trade("ZA220617C40", -1) == []
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02"))
    assert {each.strike: each.quantity for each in portfolio.trade("ZA220617C20", 1)} == {20: 3, 40: -1}

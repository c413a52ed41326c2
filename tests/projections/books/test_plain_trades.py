"""A plain file with a date column. ZA splits 3 for 1 on March 15, and ZB merges into ZC1 that day."""

from pathlib import Path

import pytest
from stories import SAMPLES, memo, split, step

TRADES = "2022-03-21,ZA220617P30,2\n2022-03-01,ZA220617P90,-2"


@pytest.fixture
def read(ledger, contracts):
    ledger.append(
        split(1, "2022-03-01", "ZA", "2022-03-15", by=3), memo(2, "2022-03-01", step("ZB>ZC1", "2022-03-15", "50 ZC"))
    )
    return lambda rows, since=None, as_of="2022-03-31": contracts.positions(
        f"date,symbol,quantity\n{rows}".encode(), since, as_of
    )


def held(book):
    assert [each for each in book.skipped if each.refused] == []
    return [(each.series or each.symbol, each.quantity) for each in book.positions]


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        (TRADES, [("ZA220617P00030000", -4)]),
        (f"{TRADES}\nTotal,,0", [("ZA220617P00030000", -4)]),
        ("21/03/2022,ZA220617P30,2\n01/03/2022,ZA220617P90,-2", [("ZA220617P00030000", -4)]),
        ("2022-03-01,ZB220617C10,5\n2022-03-15,ZC1220617C10,-1", [("ZC1220617C00010000", 4)]),
        ("2022-03-01,ZB220617C10,5\n2022-03-16,ZC1220617C10,-5", []),
        ("2022-03-01,ZA,1\n2022-03-16,ZA,1", [("ZA", 4)]),
    ],
)
def test_without_held_since_each_trade_is_carried_from_its_day_and_netted(read, rows, right):
    book = read(rows)
    assert (held(book), book.layout, "read as trades" in book.warnings[0]) == (right, "plain trades", True)


def test_with_held_since_no_row_is_carried_from_before_its_own_date(read):
    book = read(TRADES, "2022-03-01")
    assert held(book) == [("ZA220617P00030000", 2), ("ZA220617P00030000", -6)]
    assert ("read as positions" in book.warnings[0], book.positions[0].columns) == (True, {"date": "2022-03-21"})


@pytest.mark.parametrize("day", ["2022-03-01", "", "01/02/2022"])
def test_a_position_opened_by_held_since_is_as_it_stood_on_that_day(read, day):
    book = read(f"{day},ZA220617P30,1\n2022-03-02,ZD220617P5,1", "2022-03-20")
    assert held(book)[0] == ("ZA220617P00030000", 1)


@pytest.mark.parametrize("since", [None, "2022-03-01"])
def test_a_row_after_the_as_of_day_is_skipped_by_name(read, since):
    book = read(TRADES, since, "2022-03-18")
    assert (held(book), book.skipped[0].option) == ([("ZA220617P00030000", -6)], "ZA220617P00030000")


@pytest.mark.parametrize(
    ("day", "since", "cause"),
    [("", None, "no date"), ("03/04/2022", None, "day first"), ("03/04/2022", "2022-03-10", "day first")],
)
def test_a_row_whose_day_is_in_doubt_is_refused(read, day, since, cause):
    [row] = read(f"{day},ZA220617P90,1\n2022-03-02,ZD220617P5,1", since).skipped
    assert (row.line, row.refused, cause in row.reason) == (2, True, True)


def test_our_own_output_is_not_carried_again_from_the_old_dates(run, read):
    Path("book.csv").write_text(f"date,symbol,quantity\n{TRADES}")
    Path("out.csv").write_text(run("positions", "book.csv", "--held-since", "2022-03-01", "--csv").out)
    assert "Add --held-since" in run("positions", "out.csv").err


def test_trades_in_jse_futures_are_netted_and_then_rounded_across_the_book(ledger, contracts):
    ledger.append(SAMPLES / "published")
    rows = [("A", 30), ("A", 10), ("B", 45), ("C", 50), ("D", -135)]
    text = "date,account,symbol,quantity\n" + "".join(f"2015-07-30,{name},BAT,{size}\n" for name, size in rows)
    book = contracts.positions(text.encode(), as_of="2015-08-03")
    assert [each.quantity for each in book.positions] == [40, 45, 51, -136]

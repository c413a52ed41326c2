"""`positions --cover`, and several files at once."""

from pathlib import Path

import pytest
from stories import memo, split, step

from ledger import LedgerError

SPIN_OFF = memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "100 ZA + 25 ZB + $12.50"), action="distribution")
THINKORSWIM = """Account Statement for 123 (margin) since 3/1/22 through 3/4/22

Equities
Symbol,Description,Qty,Trade Price
ZA,ZED INC,+200,40.00
ZB,ZEE INC,+20,8.00

Options
Symbol,Option Code,Exp,Strike,Type,Qty,Trade Price
ZA,ZA1220617C50,17 JUN 22,50,CALL,-2,1.00
"""
SCHWAB = """"Positions for account 123 as of 04:00 PM ET, 03/04/2022"
Symbol,Description,Quantity,Security Type
ZA,ZED INC,200,Equity
ZB,ZEE INC,20,Equity
ZA1 06/17/2022 50.00 C,CALL ZED INC,-2,Option
Cash & Cash Investments,--,--,Cash and Money Market
"""
PLAIN = (
    "account,symbol,quantity\n123,ZA,150\n123,ZA,50\n123,ZB,20\n456,ZB,99\n123,ZA1220617C50,-2\n123,ZA1220617P5,-9\n"
)


def cover(contracts, text, since=None, as_of="2022-03-04"):
    found = contracts.positions(text.encode(), since, as_of, cover=True).cover
    return [(each.symbol, each.needed, each.held, each.short, len(each.warnings)) for each in found]


@pytest.mark.parametrize(("text", "since"), [(THINKORSWIM, None), (SCHWAB, None), (PLAIN, "2022-03-04")])
def test_a_call_that_now_delivers_a_spin_off_is_not_covered_without_it(ledger, contracts, text, since):
    ledger.append(SPIN_OFF)
    assert cover(contracts, text, since) == [("ZA", 200, 200, 0, 0), ("ZB", 50, 20, 30, 0), ("USD", 25, None, None, 0)]


def test_shares_are_not_carried_through_an_adjustment(ledger, contracts):
    ledger.append(SPIN_OFF, split(2, "2022-03-01", "ZC", "2022-03-02"))
    book = "symbol,quantity\nZA,100\nZA220617C50,-1\nZC,100\nZC220617C50,-1\n"
    assert cover(contracts, book, "2022-03-01") == [
        ("ZA", 100, 100, 0, 0),
        ("ZB", 25, None, None, 1),
        ("USD", 12.5, None, None, 0),
        ("ZC", 200, None, None, 1),
    ]


def test_a_file_with_no_shares_or_a_history_cannot_say(contracts):
    assert cover(contracts, "symbol,quantity\nZA220617C50,-1\n", "2022-03-01") == [("ZA", 100, None, None, 1)]
    with pytest.raises(LedgerError, match="Give --cover a snapshot"):
        cover(contracts, "date,symbol,quantity\n2022-03-01,ZA220617C50,-1\n")


def test_the_command_prints_cover_as_text_and_json(ledger, run):
    ledger.append(SPIN_OFF)
    Path("book.csv").write_text(SCHWAB)
    arguments = ("positions", "book.csv", "--cover", "--as-of", "2022-03-04")
    assert "NOT COVERED: 30 short" in run(*arguments).out
    expected = {"account": "123", "symbol": "ZB", "needed": "50", "held": "20", "short": "30"}
    assert run(*arguments, "--json").json[1].items() >= expected.items()


def history(name, *rows):
    lines = (f"{day},{action},ZA 06/17/2022 50.00 C,{quantity},0.65" for day, action, quantity in rows)
    Path(name).write_text("\n".join(["Date,Action,Symbol,Quantity,Fees & Comm", *lines]))
    return name


def test_a_trade_in_two_overlapping_histories_counts_once(contracts):
    twice = [("02/15/2022", "Buy to Open", 2)] * 2
    first = history("a.csv", ("01/14/2022", "Buy to Open", 1), *twice)
    second = history("b.csv", *twice, ("02/25/2022", "Sell to Close", 1))
    for files in ([first, second], [second, first]):
        book = contracts.positions(files, as_of="2022-03-01")
        assert [each.quantity for each in book.positions] == [1 + 2 + 2 - 1]
        assert {each.file for each in book.skipped if each.option} == {files[1]}


def test_a_refused_row_is_named_by_its_own_file_and_line(ledger, run):
    files = history("a.csv", ("01/14/2022", "Buy to Open", 1)), history("b.csv", ("02/25/2022", "Sell to Close", 3))
    result = run("positions", *files, "--as-of", "2022-03-01")
    assert (result.code, "line 2 of b.csv: refused" in result.err) == (1, True)


def test_two_snapshots_with_the_same_position_warn(ledger, contracts):
    ledger.append(SPIN_OFF)
    book = contracts.positions([SCHWAB.encode(), THINKORSWIM.encode()], as_of="2022-03-04")
    assert (len(book.positions), ["both are counted" in each for each in book.warnings]) == (2, [True])


def test_trades_of_one_size_at_different_prices_are_two(contracts):
    files = [
        f"date,symbol,quantity,price\n2022-03-01,ZA220617C50,-1,{price}\n".encode() for price in ("2.00", "3.5", "2")
    ]
    assert [each.quantity for each in contracts.positions(files, as_of="2022-03-04").positions] == [-2]


def test_a_refused_row_or_an_index_call_is_no_all_clear(contracts):
    mistyped = "symbol,quantity\nZA,100\nZA220617C50,-1\nZA220617C55,-2x\n"
    assert cover(contracts, mistyped, "2022-03-04") == [("ZA", 100, 100, 0, 1)]
    [(_, *answer)] = cover(contracts, "symbol,quantity\nSPX220617C4000,-1\n", "2022-03-04")
    assert answer == [None, None, None, 1]

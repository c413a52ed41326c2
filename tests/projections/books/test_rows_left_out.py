"""Subtotals end nothing, closed lots are not held, and no option is left out without being named."""

from pathlib import Path

import pytest

from ledger import UnreadableFile

STATEMENT = """Account Statement for 5 (cash) since 2/1/22 through 3/1/22

Options
Symbol,Option Code,Exp,Strike,Type,Qty,Mark Value
ZA,ZA220617C40,JUN 22,40,CALL,-2,($80.00)
{between}
ZB,ZB220617P15,JUN 22,15,PUT,+3,$45.00
,,,,,,($35.00)

Profits and Losses
Symbol,Description,P/L Open,P/L %,P/L Day,P/L YTD
ZA,ZA INC,$5.00,1%,$1.00,$5.00
"""
BOTH = [("ZA220617C00040000", -2), ("ZB220617P00015000", 3)]


@pytest.fixture
def read(contracts):
    return lambda text: contracts.positions(text.encode(), "2022-03-01", "2022-03-10")


def held(book):
    assert [each for each in book.skipped if each.refused] == []
    return [(each.series, each.quantity) for each in book.positions]


@pytest.mark.parametrize(
    "between",
    [
        ",,,,,,($80.00)",
        ",,,,,,N/A",
        "",
        "Subtotal",
        "Spreads\n,OVERALL TOTALS,,,,,($80.00)",
        ",,,,,,($80.00)\nSymbol,Option Code,Exp,Strike,Type,Qty,Mark Value",
    ],
)
def test_a_subtotal_or_a_label_does_not_end_the_options(read, between):
    assert held(read(STATEMENT.format(between=between))) == BOTH


@pytest.mark.parametrize(
    "between", ["Subtotal,-2,", "Totals,-2,", "ZA220617C40 Total,-2,", ",,-80.00", "Grand Total,1,"]
)
def test_a_subtotal_in_a_plain_book_is_no_position(read, between):
    assert held(read(f"symbol,quantity,value\nZA220617C40,-2,-80.00\n{between}\nZB220617P15,3,45")) == BOTH


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("ZB220617P15,3\nsymbol,quantity\nZA220617C40,-2", 1),
        ("ZB 06/17/2022 15.00 P\nsymbol,quantity\nZA220617C40,-2", 1),
        ("symbol,quantity,kind\nZB220617P15,3,stock", 2),
        ("symbol,quantity,note\n,,ZB 17JUN22 15 P", 2),
        ("Symbol,Description,Quantity\nZB,PUT  ZB  06/17/22  15.000,3", 2),
        ("Symbol,Description,Type,Quantity\nZB,ZB INC,Put,3", 2),
        ("Symbol,Quantity,Price Paid $\nZB Jun 17 '22 $15 Put", 2),
        ('Symbol,Description,Qty (Quantity)\n"ZB 06/17/2022 15.00 P,PUT ZB INC,3"', 2),
        ("Date,Action,Symbol,Quantity,Fees & Comm\n03/01/2022,,Buy to Open,ZB 06/17/2022 15.00 P,3", 2),
        (STATEMENT.format(between="ZC220617C5"), 6),
    ],
    ids=range(10),
)
def test_an_option_that_does_not_read_as_one_is_refused_by_name(read, text, line):
    [refused] = [each for each in read(text).skipped if each.refused]
    assert (refused.line, "ZB" in refused.reason or "ZC" in refused.reason) == (line, True)


@pytest.mark.parametrize(
    "row",
    [
        "ZCC,Z 100 COVERED CALL ETF CASH DIV REC 03/21/22 PAY 03/29/22,50,",
        "ZBOND,Z CORP 4% DUE 06/15/2030 CALL 06/15/25,1000,9123453P3",
        "CALL,A STOCK WITH AN ODD TICKER,100,",
    ],
)
def test_what_only_shares_a_word_with_an_option_is_no_alarm(read, row):
    [skipped] = read(f"Symbol,Description,Quantity,CUSIP\n{row}").skipped
    assert (skipped.refused, skipped.option) == (False, None)


def test_every_option_that_is_rightly_skipped_is_named(run, ledger):
    trades = [f"Trades,Data,Equity and Index Options,ZA 17JUN22 {strike} C,1" for strike in range(41, 49)]
    Path("book.csv").write_text(
        "\n".join(
            [
                "Trades,Header,Asset Category,Symbol,Quantity",
                *trades,
                "Open Positions,Header,Asset Category,Symbol,Quantity",
                "Open Positions,Data,Equity and Index Options,ZA 17JUN22 40 C,-2",
                "Open Positions,SubTotal,Equity and Index Options,ZA 17JUN22 40 C,-2",
            ]
        )
    )
    result = run("positions", "book.csv", "--held-since", "2022-03-01", "--as-of", "2022-03-10", "--json")
    assert (result.code, [each["quantity"] for each in result.json]) == (0, ["-2"])
    assert ("ZA 17JUN22 48 C (line 9)" in result.err, "ZA 17JUN22 40 C (line 12)" in result.err) == (True, True)


@pytest.mark.parametrize(
    "text",
    [
        "Realized Gain/Loss for Roth\nSymbol,Name,Quantity\nZA220617C40,ZA,2",
        "Symbol,Name,Closed Date,Quantity,Cost Basis (CB)\nZA 06/17/2022 40.00 C,ZA,02/01/2022,2,$80",
        "Account Number,Account Name,Symbol,Description,Quantity,Date Sold\nX1,Joint,-ZA220617C40,,2,02/01/2022",
        "Symbol(CUSIP),Security Description,Quantity,Proceeds,Cost Basis\nZA220617C40,,2,90,80",
        "Symbol,Quantity,Date,Total Cost $,Date,Proceeds $,Gain $\nZA220617C40,2,01/14/2022,80,02/01/2022,90,10",
        "SYMBOL,OPEN_DATE,CLOSE_DATE,QUANTITY\nZA220617C40,2022-01-14,2022-02-01,2",
        "symbol,quantity,status\nZB220617P15,3,Open\nZA220617C40,2,Closed",
    ],
    ids=range(7),
)
def test_a_file_of_closed_lots_is_refused_as_such(read, text):
    with pytest.raises(UnreadableFile, match=r"line \d: the (title|column) .* closed lots.* Export your positions"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Unrealized Gain/Loss\nSymbol,Quantity,Cost Basis,Realized P/L\nZA220617C40,-2,80,5\nZB220617P15,3,45,0",
        "symbol,quantity,date sold,closing price\nZA220617C40,-2,--,0.40\nZB220617P15,3,,0.15",
        "symbol,quantity\nZA220617C40,-2\nZB220617P15,3\n\nsymbol,quantity,date sold\nZC220617C5,1,2022-02-01",
        "symbol,quantity\nZA220617C40,-2\nZB220617P15,3\n\nsymbol,quantity,action\nZA220617C40,2,Sell",
    ],
    ids=["open lots", "none sold", "closed lots below", "trades below"],
)
def test_open_positions_are_read_without_what_is_closed_or_traded(read, text):
    assert held(read(text)) == BOTH

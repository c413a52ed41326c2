"""Each broker's layout gives the same book: short 2 ZA 40 calls, which a merger turns into ZB1."""

import csv
import io
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook
from stories import PROJECT, memo, split, step

from ledger import LedgerError, UnreadableFile

FLEX = "ClientAccountID,CurrencyPrimary,AssetClass,Symbol,ReportDate,Quantity,MarkPrice,LevelOfDetail"
FLEX_ROWS = """U1,USD,OPT,ZA    220617C00040000,20220301,-2,1,SUMMARY
U1,USD,OPT,ZA    220617C00040000,20220301,-2,1,LOT
U1,USD,OPT,ZA    220617C00040000,20220228,-7,1,SUMMARY
U1,USD,STK,ZA,20220301,3500,40,SUMMARY
U1,USD,FOP,ESM2 C4500,20220301,1,9,SUMMARY"""
FLEX_TRADES = "ClientAccountID,AssetClass,Symbol,TradeDate,Quantity\nU1,OPT,ZA    220617C00040000,20220225,-2"
DATED = [
    ("IBKR Flex CSV", "U1", f"BOA,U1\nBOS,TRNT\n{FLEX_TRADES}\nEOS,TRNT\nBOS,POST\n{FLEX}\n{FLEX_ROWS}\nEOS,POST"),
    ("IBKR Flex CSV", "U1", f"BOS,POST\nMy positions\n{FLEX}\n{FLEX_ROWS}\n{FLEX_TRADES}"),
    ("IBKR Flex CSV", "U1", f"{FLEX}\n{FLEX_ROWS}\n{FLEX_TRADES}"),
    ("IBKR Flex CSV", "U1", f"HEADER,POST,{FLEX}\n" + "".join(f"DATA,POST,{row}\n" for row in FLEX_ROWS.split("\n"))),
    (
        "IBKR activity statement",
        "U1",
        """Statement,Data,Period,"February 1, 2022 - March 1, 2022"
Account Information,Data,Account,U1
Account Information,Data,Account Type,Individual
Transfers,Header,Asset Category,Symbol,Qty
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult
Open Positions,Data,Summary,Equity and Index Options,USD,ZA 17JUN22 40 C,-2,100""",
    ),
    (
        "thinkorswim statement",
        "77",
        """Account Statement for 77 (ira) since 2/1/22 through 3/1/22
Equities
Symbol,Description,Qty
ZA,ZA INC,+300
Futures Options
Symbol,Option Code,Exp,Strike,Type,Qty
/ESM22,ES220617C4500,JUN 22,4500,CALL,+1
Options
Symbol,Option Code,Exp,Strike,Type,Qty
ZA,ZA220617C40,17 JUN 22,40,CALL,-2
,OVERALL TOTALS,,,,
Profits and Losses
Symbol,Description,P/L Open
ZA,ZA INC,$5.00""",
    ),
    (
        "Schwab positions",
        "Roth ...1",
        """"Positions for account Roth ...1 as of 09:00 PM ET, 2022/03/01"
Symbol,Description,Qty (Quantity),Asset Type
ZA 06/17/2022 40.00 C,CALL ZA INC $40 EXP 06/17/22,-2,Option
ZAC,ZA COVERED CALL ETF,50,ETFs & Closed End Funds""",
    ),
    (
        "Fidelity positions",
        "X1",
        """Account Number,Account Name,Symbol,Description,Quantity,Type
X1,Joint, -ZA220617C40,ZA JUN 17 2022 $40 CALL,-2,Cash,
"Date downloaded Mar-01-2022 4:10 p.m ET\"""",
    ),
    (
        "E*Trade positions",
        "",
        """Symbol,Security type(s),Sort by,Sort order
,All,Symbol,Asc
Symbol,Qty #,Price Paid $
ZA Jun 17 '22 $40 Call,-2.0000,1.00
     02/25/2022,-2.0000,1.00
Generated at Mar 1 2022 04:10 PM ET""",
    ),
    (
        "Tastytrade history",
        "",
        """Date,Type,Action,Symbol,Instrument Type,Description,Quantity
2022-03-02T07:30:00+1100,Trade,SELL_TO_OPEN,ZA    220617C00040000,Equity Option,Sold 2,2
2022-03-02T07:30:00+1100,Trade,SELL_TO_OPEN,./ESM2 EW2M2 220610C4500,Future Option,Sold 1,1
2022-03-01T07:30:00+1100,Trade,BUY_TO_OPEN,ZA,Equity,Bought 200,200""",
    ),
    (
        "Schwab history",
        "",
        """Date,Action,Symbol,Description,Quantity,Fees & Comm
03/02/2022 as of 03/01/2022,Sell to Open,ZA 06/17/2022 40.00 C,CALL ZA INC,2,$1.30
02/22/2022,Expired,ZA 02/18/2022 40.00 C,CALL ZA INC,-1,
02/01/2022,Buy to Open,ZA 02/18/2022 40.00 C,CALL ZA INC,1,
02/01/2022,Qualified Dividend,ZA,ZA INC,,
Transactions Total,,,,,$1.30""",
    ),
    (
        "Fidelity history",
        "X1",
        """Run Date,Account,Account Number,Action,Symbol,Description,Type,Quantity
 03/01/2022,Joint,X1, ASSIGNED as of Feb-28-2022 CALL (ZA), -ZA220617C40,,Margin,1
 03/01/2022,Joint,X1, YOU SOLD ASSIGNED CALLS, ZA,ZA INC,Margin,-100
 02/25/2022,Joint,X1, YOU SOLD OPENING TRANSACTION,#NAME?,CALL (ZA) ZA INC JUN 17 22 $40 (100 SHS),Margin,-3""",
    ),
    (
        "Robinhood history",
        "",
        """Activity Date,Instrument,Description,Trans Code,Quantity
2/25/2022,ZA,ZA 6/17/2022 Call $40.00,STO,2
2/18/2022,ZA,Option Expiration for ZA 2/18/2022 Put $30.00,OEXP,1S
2/1/2022,ZA,ZA 2/18/2022 Put $30.00,BTO,1
2/1/2022,ZA,"ZA Inc
CUSIP: 000000000",Buy,200
,,,,,This is not tax advice.""",
    ),
]
XML = """<FlexQueryResponse><FlexStatements><FlexStatement accountId="U1" toDate="2022-03-01"><OpenPositions>
<OpenPosition symbol="ZA    220617C00040000" position="-2"/><OpenPosition symbol="ZA" position="3500"/>
</OpenPositions><Trades><Trade symbol="ZA    220617C00040000" quantity="-2"/></Trades>
</FlexStatement></FlexStatements></FlexQueryResponse>"""
RIGHT = [("ZB1220617C00040000", -2)]


@pytest.fixture
def read(ledger, contracts):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "50 ZB")))
    return lambda text, since=None: contracts.positions(
        text if isinstance(text, bytes) else text.encode(), since, "2022-03-10"
    )


def held(book):
    assert [each for each in book.skipped if each.refused] == []
    return [(each.series, each.quantity) for each in book.positions]


def as_workbook(*sheets):
    workbook, saved = Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    workbook.save(saved)
    return saved.getvalue()


def as_spreadsheet_saves_it(rows):
    saved = io.StringIO()
    csv.writer(saved, delimiter=";").writerows(row + [""] * (14 - len(row)) for row in rows)
    return saved.getvalue().encode("utf-16")


@pytest.mark.parametrize(("layout", "account", "text"), DATED, ids=[each[0] for each in DATED])
def test_a_file_with_its_own_dates_needs_no_other_however_it_is_saved(read, layout, account, text):
    rows = list(csv.reader(io.StringIO(text)))
    for form in (text, as_spreadsheet_saves_it(rows), as_workbook(rows)):
        book = read(form)
        assert (book.layout, held(book), book.positions[0].account) == (layout, RIGHT, account)


@pytest.mark.parametrize(
    "text",
    [
        "Account,Symbol,Type,Quantity,DTE\n5W,ZA    220617C00040000,OPTION,-2,108d\n5W,ZA,STOCK,200,",
        "Symbol/CUSIP,Description,Quantity\nZA,ZA INC,200\n,CALL (ZA) ZA INC JUN 17 22 $40 (100 SHS),-2",
        "symbol,quantity,side,type\nZA220617C40,2,Short,option\nZA,200,Long,Stock",
        as_workbook(
            [["My book"]],
            [["symbol", "qty", "expiry", "right", "strike"], ["ZA", -2, datetime(2022, 6, 17), "C", 40.0]],
        ),
    ],
    ids=["Tastytrade", "Fidelity statement", "sides", "workbook"],
)
def test_a_file_with_no_date_asks_for_one(read, text):
    assert held(read(text, "2022-03-01")) == RIGHT
    with pytest.raises(LedgerError, match="Add --held-since"):
        read(text)


def test_flex_xml_takes_what_a_position_lacks_from_its_statement(read):
    for form in (XML, XML.encode("utf-16")):
        assert (held(book := read(form)), book.positions[0].account, book.positions[0].line) == (RIGHT, "U1", 2)
    assert "dated 2022-03-01, but" in read(XML, "2022-02-28").warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ticker,Units\nZA,2", r"\(Ticker, Units\).*plain book"),
        ("Trade Date,Symbol,Quantity\n2022-03-01,ZA220617C40,2", r"Trade Date, Symbol, Quantity.*trade history"),
        ("When,What,Symbol,Qty\n2022-03-01,Sold,ZA220617C40,2", "trade history"),
        ("Date,Symbol,Quantity,Fees & Comm\n03/01/2022,ZA220617C40,2,1", "trade history"),
        ("ClientAccountID,Symbol,Amount\nU1,ZA,5", "no POST section"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><FlexQueryResponse>&b;</FlexQueryResponse>', "declares a DTD"),
        (XML[:150], "line 2: not valid XML"),
        ("<html><body/></html>", "no IBKR Flex statement"),
        (as_workbook([["symbol", "quantity"]], [["symbol", "quantity"]]), "each have a header"),
        (as_workbook([["symbol", "quantity"]])[:-40], "cannot be read"),
    ],
    ids=range(10),
)
def test_what_fits_no_layout_is_refused(read, text, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(text, "2022-03-01")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Symbol,Quantity,Market Value\nZA,3500,140000", "shares or contracts"),
        ("Date,Action,Symbol,Quantity,Fees & Comm\n03/01/2022,Lend,ZA 06/17/2022 40.00 C,2,", "'Lend' is not known"),
        ("Symbol,Quantity,Price Paid $\nZA Jun 47 '22 $40 Call,1,1", "spells no series"),
        (as_workbook([["symbol", "quantity", "strike"], ["ZA", 1, "=20*2"]]), "not a number"),
    ],
    ids=range(4),
)
def test_a_row_that_would_need_a_guess_is_refused(read, text, cause):
    book = read(text, "2022-03-01")
    assert (book.positions, [(each.line, each.refused, cause in each.reason) for each in book.skipped]) == (
        (),
        [(2, True, True)],
    )


def test_the_desk_gets_bookings_upcoming_actions_and_its_own_columns(run, ledger, read):
    ledger.append(split(2, "2022-03-08", "ZC", "2022-04-01"))
    rows = "ZA220617C40,-2,=1+1,x\nZC220617C40,1,b,\nZC220318C40,1,c,\n" + "TOTAL,0,,\n" * 1000
    Path("book.csv").write_text(f"symbol,quantity,@Desk,Memos\n{rows}")
    result = run("positions", "book.csv", "--held-since", "2022-03-01", "--as-of", "2022-03-10", "--csv")
    merged, splitting, expiring = csv.DictReader(io.StringIO(result.out))
    assert merged["bookings"] == "close +2 ZA strike 40 at zero value; reopen -2 ZB1 strike 40 at zero value"
    assert (merged["'@Desk"], merged["Memos_input"], merged["memos"]) == ("'=1+1", "x", "1")
    assert (splitting["upcoming"][:13], expiring["upcoming"]) == ("#2 2022-04-01", "")
    assert result.err.splitlines() == [
        "book.csv: layout: plain, held since 2022-03-01.",
        "book.csv: skipped 1,000 rows (lines 5, 6, 7, 8, 9, ...): not an option or a single stock future.",
    ]


CASES = PROJECT.parent / "shared/cases"
PUT, CALL = "GREE1211015P00015000", "GREE1211015C00030000"


@pytest.mark.skipif(not CASES.exists(), reason="needs ../shared")
@pytest.mark.parametrize(
    ("name", "since", "right"),
    [
        *((name, None, [(PUT, -2)]) for name in ("schwab-history.csv", "robinhood-history.csv")),
        *((name, None, [(PUT, -2)]) for name in ("ibkr-flex.csv", "ibkr-flex.xml")),
        *((name, "2021-09-14", [(CALL, -3)]) for name in ("etrade.csv", "tastytrade-positions.csv")),
        ("tastytrade-history.csv", None, [("USO1200717P00004000", -2)]),
        ("fidelity-history.csv", None, []),
        ("thinkorswim.csv", None, [("GREE211015C00040000", -1), (PUT, -2)]),
        ("fidelity-statement.csv", "2021-09-14", [(PUT, 2)]),
    ],
)
def test_the_shared_cases(ledger, contracts, name, since, right):
    ledger.append(CASES / "memos")
    assert held(contracts.positions(CASES / "books" / name, since, "2021-09-20")) == right

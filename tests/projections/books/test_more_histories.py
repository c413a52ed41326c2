"""IBKR, E*Trade and Webull: each history leaves 2 ZA 40 calls short, which a merger turns into ZA1."""

import csv
import io
from datetime import datetime

import pytest
from openpyxl import Workbook
from stories import memo, step

from ledger import UnreadableFile

CALL, ADJUSTED = "ZA    220617C00040000", "ZA1   220617C00040000"
FLEX = "ClientAccountID,Symbol,Conid,TradeDate,TransactionType,Quantity,Open/CloseIndicator,Buy/Sell,LevelOfDetail"
SALE = f"U1,{CALL},7,20220201,ExchTrade,-2,O,SELL,EXECUTION"
ACTIVITY = """Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity,Code
Trades,Data,Order,Equity and Index Options,USD,ZA 17JUN22 40 C,"2022-02-01, 10:00:00",1,O
Trades,Data,Trade,Equity and Index Options,USD,ZA 17JUN22 40 C,"2022-02-01, 10:00:00",1,O
Trades,Data,Order,Equity and Index Options,USD,ZA 17JUN22 40 C,"2022-02-02, 10:00:00",-4,C;O
Trades,Data,ClosedLot,Equity and Index Options,USD,ZA 17JUN22 40 C,2022-02-01,1,ST
Trades,Data,Order,Equity and Index Options,USD,ZA 17JUN22 40 C,"2022-02-03, 16:20:00",1,A;C"""
ETRADE = """Account Activity for Brokerage -0009 from Current Year
Activity/Trade Date,Activity Type,Description,Symbol,Quantity #
02/22/22,Option Expired,PUT  ZA   02/18/22    30.000,ZA,-1.0
02/01/22,Bought To Open,PUT  ZA   02/18/22    30.000,ZA,1.0
02/01/22,Sold Short,CALL ZA   06/17/22    40.000,ZA,-2.0
02/01/22,Bought,ZA INC,ZA,200.0"""
WEBULL = """Name,Symbol,Side,Status,Filled,Total Qty,Filled Time
ZA Covered Stock,,Buy,Cancelled,1,4,02/01/2022 10:00:00 EST
,ZA220617C00040000,Sell,Cancelled,1,4,02/01/2022 10:00:00 EST
,ZA,Buy,Cancelled,100,400,02/01/2022 10:00:00 EST
ZA,ZA 06/17/2022 00:00:00 EDT Call $40.00,Sell,Filled,1,1,02/02/2022 10:00:00 EST
ZA,ZA220617C00040000,Buy,Cancelled,0,2,"""
HISTORIES = [
    ("IBKR activity statement trades", ACTIVITY),
    ("IBKR Flex CSV trades", f"{FLEX}\n{SALE}\n{SALE.replace('EXECUTION', 'ORDER')}"),
    ("IBKR Flex CSV trades", f"BOS,TRNT\n{FLEX}\n{SALE.replace('0201', '0201.0')}\nEOS,TRNT"),
    ("IBKR Flex CSV trades", f"HEADER,TRNT,{FLEX}\nDATA,TRNT,{SALE.replace('20220201', '01-Feb-22')}"),
    ("IBKR Flex CSV trades", f"{FLEX}\n{SALE}\n{SALE}\nU1,{CALL},7,20220304,TradeCancel,2,,SELL (Ca.),EXECUTION"),
    (
        "IBKR Flex XML trades",
        f"""<FlexStatement accountId="U1"><Trades><Order symbol="{CALL}" dateTime="20220201;100000" quantity="-2"/>
<Trade symbol="{CALL}" dateTime="20220201;100000" quantity="-2"/></Trades></FlexStatement>""",
    ),
    ("E*Trade history", ETRADE),
    (
        "E*Trade classic history",
        "TransactionDate,TransactionType,SecurityType,Symbol,Quantity\n\n02/01/22,0, ,ZA Jun 17 '22 $40 Call,-2",
    ),
    ("Webull orders", WEBULL),
]
MERGER = memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "50 ZB"))


@pytest.fixture
def read(contracts):
    return lambda text: contracts.positions(text.encode() if isinstance(text, str) else text, as_of="2022-04-01")


def held(book):
    return {each.symbol: each.quantity for each in book.positions}


def refusals(book):
    return " ".join(each.reason for each in book.skipped if each.refused)


@pytest.mark.parametrize(("layout", "text"), HISTORIES, ids=range(len(HISTORIES)))
def test_each_history_gives_the_same_position(ledger, read, layout, text):
    ledger.append(MERGER)
    book = read(text)
    assert (book.layout, held(book), refusals(book), book.positions[0].warnings) == (layout, {"ZA1": -2}, "", ())
    assert bool(book.warnings) == layout.startswith(("IBKR", "Webull"))


def test_etrades_workbook_has_real_dates_and_numbers(read):
    workbook, saved = Workbook(), io.BytesIO()
    title, header, *rows = csv.reader(ETRADE.splitlines())
    for row in (title, [], header, *([datetime.strptime(r[0], "%m/%d/%y"), *r[1:4], float(r[4])] for r in rows)):
        workbook.active.append(row)
    workbook.save(saved)
    [position] = read(saved.getvalue()).positions
    assert (position.account, position.series, position.quantity) == ("Brokerage -0009", "ZA220617C00040000", -2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{ETRADE}\n02/03/22,Sold To Close,ZA ADJ,ZA,-1", "seems to be an option"),
        (f"{WEBULL}\nZA,ZA220617C00040000,Buy,Filled,1,1,", "it has no date"),
        (f"{FLEX}\n{SALE.replace('-2', '2')}", "should be negative"),
        (f"{FLEX}\n{SALE.replace(',O,', ',C;O,')}", "none open"),
        (f"{FLEX}\n{SALE.replace('ExchTrade', 'TradeCancel')}", "cancels a trade that is not in the file"),
        (f"{FLEX}\n{SALE.replace('EXECUTION', 'CLOSED_LOT')}", "Export the executions"),
        (f"{ACTIVITY}\nTransfers,Data,Equity and Index Options,ZA 17JUN22 40 C,2", "only trades are counted"),
        (ACTIVITY.replace("USD", "US$"), "is not a code"),
    ],
    ids=range(8),
)
def test_a_row_that_cannot_be_counted_is_refused(read, text, cause):
    assert cause in refusals(read(text))


def test_a_conid_follows_an_adjustment_that_left_no_row(read):
    book = read(f"{FLEX}\n{SALE}\nU1,{ADJUSTED},7,20220304,ExchTrade,1,C,BUY,EXECUTION")
    assert (held(book), refusals(book), "no memo" in book.positions[0].warnings[0]) == ({"ZA1": -1}, "", True)


def test_webulls_old_root_could_mean_the_adjusted_series(ledger, read):
    ledger.append(MERGER)
    book = read(f"{WEBULL}\nZA,ZA220617C00040000,Buy,Filled,1,1,03/04/2022 10:00:00 EST")
    assert book.positions
    assert all("unconfirmed" in " ".join(each.warnings) for each in book.positions)


def test_a_position_statement_is_refused_for_giving_no_roots(read):
    with pytest.raises(UnreadableFile, match=r"line 2: .* gives no roots.* Account Statement"):
        read("Position Statement for 9 (ira) on 3/1/22 16:00:00\nInstrument,Qty,Days\n100 17 JUN 22 40 CALL,-2,108")

from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stories import SAMPLES, dividend, memo, sample, split, step

from ledger import LedgerError, UnreadableFile
from projections.books.rounding import allocate

SCHWAB = """"Positions for All-Accounts as of 04:00 PM ET, 07/03/2017"

"Individual ...123"
"Symbol","Description","Qty (Quantity)","Price","Security Type",
"RAI 08/18/2017 65.00 C","CALL REYNOLDS","-2","--","Option",
"RAI","REYNOLDS","1,200","--","Equity",
"Cash & Cash Investments","--","--","--","Cash and Money Market",
"Account Total","--","--","--","--",

"Roth ...456"
"Symbol","Description","Qty (Quantity)","Price","Security Type",
"RAI 08/18/2017 60.00 P","PUT REYNOLDS","1,000","--","Option",
"""
FIDELITY = """\ufeffAccount Number,Account Name,Symbol,Description,Quantity,Type
X1,Joint,SPAXX**,MONEY MARKET,,Cash,
X1,Joint, -RAI170818C65,RAI AUG 18 2017 $65 CALL,-2,Margin,
X2,Roth, -RAI170818P60,RAI AUG 18 2017 $60 PUT,1000,Margin,

"These figures are for information only, and may be late."
"""
IBKR = """Statement,Header,Field Name,Field Value
Account Information,Data,Account,U77
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity
Trades,Data,Order,Equity and Index Options,USD,RAI 18AUG17 65 C,9
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult
Open Positions,Data,Summary,Stocks,USD,RAI,200,1
Open Positions,Data,Summary,Equity and Index Options,USD,RAI 18AUG17 65 C,-2,100
Open Positions,Data,Lot,Equity and Index Options,USD,RAI 18AUG17 65 C,-2,100
Open Positions,Data,Summary,Equity and Index Options,USD,RAI 18AUG17 60 P,"1,000",100
Open Positions,Total,,Equity and Index Options,USD,,,
"""
PLAIN = (
    "My book\n\n Quantity ;Account;SYMBOL;Expiry;Right;Strike\n(2);A;rai;18/08/2017;Call;65,00\n1 000;B;RAI170818P60\n"
)


@pytest.fixture
def carried(ledger, contracts):
    ledger.append(SAMPLES / "published", sample("split-futures"))
    return lambda text, since="2017-07-03", as_of="2017-07-27": contracts.positions(
        text if isinstance(text, bytes) else text.encode(), since, as_of
    )


@pytest.mark.parametrize(
    ("text", "accounts", "skipped"),
    [
        (SCHWAB, ["Individual ...123", "Roth ...456"], [1, 6, 7, 8]),
        (FIDELITY, ["X1", "X2"], [2, 6]),
        (IBKR, ["U77", "U77"], [1, 2, 3, 4, 6, 8, 10]),
        (PLAIN, ["A", "B"], []),
        (PLAIN.replace("\n", "\r\n").encode("utf-16"), ["A", "B"], []),
    ],
)
def test_each_layout_gives_the_same_positions_and_reports_what_it_skips(carried, text, accounts, skipped):
    book = carried(text)
    assert [(each.old.symbol, each.series, each.quantity, each.memos) for each in book.positions] == [
        ("RAI", "BTI1170818C00065000", -2, ("41556",)),
        ("RAI", "BTI1170818P00060000", 1000, ("41556",)),
    ]
    assert [each.account for each in book.positions] == accounts
    assert [(each.line, each.refused) for each in book.skipped] == [(line, False) for line in skipped]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,RAI,two", "not a number"),
        ("A,RAI,1.5", "whole number"),
        ("A,RAI", "whole number"),
        ("A,R@I,1", "not a root or a series"),
        ("A,ZZ9,1", "no known memo"),
        ("A,RAI,1,01/02/2018", "day first or month first"),
        ("A,RAI170818C65,1,2017-09-15", "disagrees"),
        ("A,RAI,1,,000", "more cells"),
    ],
)
def test_a_bad_row_is_refused_and_the_rest_are_carried(run, carried, row, cause):
    Path("book.csv").write_text(f"account,symbol,quantity,expiry\n{row}\nB,RAI,1\n")
    result = run("positions", "book.csv", "--held-since", "2017-07-03", "--json")
    assert (result.code, [(each["account"], each["symbol"], each["quantity"]) for each in result.json]) == (
        1,
        [("B", "BTI1", "1")],
    )
    assert "book.csv: line 2: refused: " in result.err
    assert cause in result.err


@pytest.mark.parametrize(
    ("other", "meant"), [("03.03.2018", "2018-02-01"), ("16.03.2018", "2018-02-01"), ("03/16/2018", "2018-01-02")]
)
def test_a_dotted_expiry_is_day_first_unless_its_column_is_not(carried, other, meant):
    book = carried(f"symbol,quantity,expiry\nRAI,1,01.02.2018\nRAI,1,{other}")
    assert (str(book.positions[0].expiry), book.skipped) == (meant, ())


def test_a_file_with_no_header_says_so(carried):
    with pytest.raises(UnreadableFile, match="columns named symbol and quantity"):
        carried("A,RAI,1")


def jse(carried, *rows):
    text = "\n".join(["account,symbol,quantity,kind,expiry,right,strike", *rows])
    return carried(text, "2015-07-31", "2015-08-03").positions


def test_the_jse_gives_the_extra_contract_to_the_highest_fraction(carried):
    book = jse(carried, "A,BAT,40,future", "B,BAT,45,future", "C,BAT,50,future", "D,BAT,-135,future", "E,BAT,59,cfd")
    assert [each.quantity for each in book] == [40, 45, 51, -136, 60]
    assert [[(b.type, b.quantity, b.value) for b in each.bookings] for each in book[1:4]] == [
        [],
        [("additional", 1, 0)],
        [("additional", -1, 0)],
    ]


def test_a_jse_option_is_closed_and_reopened_at_zero(carried):
    [option] = jse(carried, "A,BAT,100,option,2015-09-17,call,120")
    assert [(b.type, b.quantity, b.strike, b.value) for b in option.bookings] == [
        ("close", -100, 120, 0),
        ("reopen", 101, Decimal("118.99"), 0),
    ]


def test_a_tie_is_reported_and_does_not_depend_on_row_order(carried):
    for rows in (["B,BAT,50", "A,BAT,50"], ["A,BAT,50", "B,BAT,50"]):
        book = jse(carried, *rows)
        assert {each.account: each.quantity for each in book} == {"A": 51, "B": 50}
        assert "The extra went to A, by larger position and then by account name" in book[0].warnings[0]


def test_an_account_is_one_holder_and_each_series_is_rounded_alone(carried):
    book = jse(
        carried,
        "A,BAT,30,future,2015-09-17",
        "A,BAT,30,future,2015-09-17",
        "B,BAT,45,future,2015-09-17",
        "B,BAT,45,future,2015-12-17",
    )
    assert [each.quantity for each in book] == [31, 30, 45, 45]


sides = st.lists(st.integers(1, 500), min_size=1, max_size=8)


@given(sides, sides, st.decimals("0.05", "3", places=7))
def test_a_balanced_book_stays_balanced(longs, shorts, factor):
    excess = sum(longs) - sum(shorts)
    books = [
        {str(n): Decimal(size) for n, size in enumerate(side)}
        for side in ([*longs, max(0, -excess)], [*shorts, max(0, excess)])
    ]
    results = [allocate(book, factor)[0] for book in books]
    assert sum(results[0].values()) == sum(results[1].values())
    assert all(abs(results[0][account] - size * factor) < 1 for account, size in books[0].items())


def test_a_futures_settlement_price_is_adjusted(carried):
    [future] = carried(
        "account,symbol,quantity,settlement_price\nA,ZXT1D,3,80.09", "2017-08-22", "2017-08-23"
    ).positions
    assert (future.quantity, future.settlement_price) == (6, Decimal("40.045"))


def test_text_stays_text_in_csv_and_the_terminal(run, carried):
    Path("book.csv").write_text('account,symbol,quantity\n"=SUM(A1)",RAI,-1\n\x1b[31mred,RAI,1\n')
    as_csv = run("positions", "book.csv", "--held-since", "2017-07-03", "--csv").out
    assert as_csv.splitlines()[1].startswith("'=SUM(A1),BTI1,-1,")
    assert "\x1b" not in as_csv + run("positions", "book.csv", "--held-since", "2017-07-03").out


def test_an_opening_trade_meets_its_close_after_an_adjustment(ledger, contracts):
    ledger.append(
        dividend(1, "2021-12-27", "ZK", "2021-12-29", "0.78257"),
        memo(2, "2021-12-27", step("ZL>ZL1", "2021-12-29", "10 ZL")),
    )
    portfolio = contracts.portfolio({"ZK220121C80": 2, "ZL220121C5": 1}, "2021-12-01")
    assert [each.series for each in portfolio.advance("2021-12-29")] == ["ZK220121C00079220", "ZL1220121C00005000"]
    portfolio.trade("ZK220121C79.22", -2)
    assert portfolio.trade("ZL1220121C5", -1) == []


def test_a_portfolio_learns_of_a_backdated_split_when_it_is_published(ledger, contracts):
    ledger.append(split(1, "2022-03-04", "ZA", "2022-03-02"))
    portfolio = contracts.portfolio({"ZA230120C100": 1}, "2022-03-01", lag=1)
    assert [portfolio.advance(f"2022-03-0{day}")[0].quantity for day in (3, 4, 5, 7)] == [1, 1, 1, 2]
    with pytest.raises(LedgerError, match="cannot go back"):
        portfolio.advance("2022-03-01")


def test_a_misspelt_venue_is_refused_and_an_account_name_is_kept(carried):
    book = carried("account,symbol,quantity,venue\n№ 5 ℃,RAI,1e1,occ\nB,RAI,1,OCCC")
    assert [(each.account, each.symbol, each.quantity) for each in book.positions] == [("№ 5 ℃", "BTI1", 10)]
    assert "no memo from a venue 'OCCC'" in book.skipped[0].reason
    with pytest.raises(UnreadableFile, match=r"line 2: .*Save it as UTF-8"):
        carried("account,symbol,quantity\nСчета,RAI,1".encode("cp1251"))


def test_a_brokers_other_options_are_not_taken_for_ours(carried):
    others = [
        "Options On Futures,USD,ES 15SEP17 2400 C,1,50",
        "Equity and Index Options,EUR,RAI 18AUG17 65 C,1,1000",
        "Equity and Index Options,USD,RAI 18AUG17 70 C,1,150",
    ]
    book = carried(IBKR + "".join(f"Open Positions,Data,Summary,{row}\n" for row in others))
    assert [each.line for each in book.skipped if "not cleared by OCC" in each.reason] == [11, 12]
    assert book.positions[-1].warnings == ("The file gives RAI a multiplier of 150, but the ledger has 100.",)


def test_the_csv_output_can_be_carried_further(run, carried):
    Path("book.csv").write_text("symbol,quantity\nRAI170721C65,1\nRAI170818C65,2\nRAI,3\n")
    Path("next.csv").write_text(run("positions", "book.csv", "--held-since", "2017-07-03", "--csv").out)
    book = carried(Path("next.csv").read_text(), "2017-07-27", "2017-07-28")
    assert ([each.symbol for each in book.positions], book.skipped) == (["RAI", "BTI1", "BTI1"], ())
    assert "taken as option contracts" in carried(Path("book.csv").read_text()).positions[2].warnings[0]

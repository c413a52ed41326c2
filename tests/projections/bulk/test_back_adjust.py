"""The rules of `back-adjust`. All issuers are fictional, and each expected value is worked out from its story."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from market import DAYS, EXPIRY, Market, is_open
from market_checks import ledger_of
from stories import SHARED, dividend, edited, memo, split, step

from ledger import LedgerError

# A break or a shared key that a test does not expect fails it.
pytestmark = pytest.mark.filterwarnings("error:Most of", "error:Two series", "ignore:The column `warning` marks")
COLUMNS = ("date", "root", "expiry", "strike", "right", "bid", "volume", "underlying_price")
BEFORE, DAY = "2024-03-07", "2024-03-08"


def chain(*rows, label="root"):
    """Each row is `03-07 ZA 06-21 100 C 8.00 10 104`, in the order of COLUMNS. The year is 2024."""
    frame = pl.DataFrame([row.split() for row in rows], schema=COLUMNS, orient="row")
    days = [("2024-" + pl.col(name)).str.to_date().alias(name) for name in ("date", "expiry")]
    numbers = pl.col("strike", "bid", "underlying_price").cast(pl.Float64), pl.col("volume").cast(pl.Int64)
    return frame.with_columns(*days, *numbers).rename({"root": label})


def lines(frame):
    def word(cell):
        return f"{cell:%m-%d}" if isinstance(cell, date) else f"{cell:g}" if isinstance(cell, float) else str(cell)

    return [" ".join(map(word, row[: len(COLUMNS)])) for row in frame.rows()]


def change(number, move, deliverable=None, action="merger", day=DAY, **terms):
    return memo(number, "2024-03-01", step(move, day, deliverable, **terms), action=action)


def spin_off():
    return change(1, "ZA>ZA1", "100 ZA + 25 ZB", "distribution")


@pytest.fixture
def given(ledger):
    def given(*memos):
        assert {outcome.status for outcome in ledger.append(*memos)} == {"appended"}

    return given


STORIES = {
    "whole split": (
        [split(1, "2024-03-01", "ZA", DAY, by=4)],
        {
            "03-07 ZA 06-21 100 C 8 10 104": "03-07 ZA 06-21 25 C 2 40 26",
            "03-07 ZB 06-21 100 C 8 10 104": None,
            "03-08 ZA 06-21 25 C 2.1 7 26.2": None,
        },
    ),
    "odd split": (
        [change(1, "ZA>ZA1", "150 ZA", "split", multiplier=150, strike={"operation": "divide", "by": "1.5"})],
        {
            "03-07 ZA 06-21 50 C 12 10 60": "03-07 ZA1 06-21 33.33 C 8 15 40",
            "03-08 ZA1 06-21 33.33 C 8.1 7 40.2": None,
            "03-08 ZA 06-21 35 C 7 7 40.2": None,
        },
    ),
    "stock dividend": (
        [change(1, "ZA>ZA1", "105 ZA", "stock_dividend", multiplier=105, strike={"operation": "divide", "by": "1.05"})],
        {"03-07 ZA 06-21 42 P 2.1 20 63": "03-07 ZA1 06-21 40 P 2 21 60", "03-08 ZA1 06-21 40 P 2 7 60": None},
    ),
    "strike cut": (
        [dividend(1, "2024-03-01", "ZA", DAY, "1.25")],
        {"03-07 ZA 06-21 50 C 4 10 52": "03-07 ZA 06-21 48.75 C 4 10 50.75", "03-08 ZA 06-21 48.75 C 4 7 51": None},
    ),
    "reverse split": (
        [change(1, "ZA>ZA1", "10 ZA", "reverse_split")],
        {
            "03-07 ZA 06-21 3 C 0.4 10 2.5": "03-07 ZA1 06-21 3 C 0.4 10 2.5",
            "03-08 ZA1 06-21 3 C 0.5 7 26": "03-08 ZA1 06-21 3 C 0.5 7 2.6",
            "03-08 ZA 06-21 3 C 23 7 26": None,
        },
    ),
    "stock merger": (
        [change(1, "ZA>ZB1", "50 ZB + $300")],
        {
            "03-07 ZA 06-21 40 C 4 10 43": "03-07 ZB1 06-21 40 C 4 10 43",
            "03-08 ZB1 06-21 40 C 5 7 82": "03-08 ZB1 06-21 40 C 5 7 44",
            "03-08 ZB 06-21 40 C 42 7 82": None,
        },
    ),
    "rename": (
        [change(1, "ZA>ZB", "100 ZB", "symbol_change")],
        {"03-07 ZA 06-21 40 C 4 10 43": "03-07 ZB 06-21 40 C 4 10 43", "03-08 ZB 06-21 40 C 5 7 44": None},
    ),
    "several in a row": (
        [
            dividend(1, "2024-03-01", "ZA", "2024-03-05", "2"),
            split(2, "2024-03-02", "ZA", "2024-03-06"),
            memo(3, "2024-03-03", step("ZA>ZB", BEFORE, "100 ZB"), action="symbol_change"),
            memo(4, BEFORE, step("ZB>ZB1", DAY, "20 ZB"), action="reverse_split"),
        ],
        {
            "03-04 ZA 06-21 100 C 8 10 104": "03-04 ZB1 06-21 49 C 4 20 51",
            "03-05 ZA 06-21 98 C 8 10 102": "03-05 ZB1 06-21 49 C 4 20 51",
            "03-06 ZA 06-21 49 C 4 10 51": "03-06 ZB1 06-21 49 C 4 10 51",
            "03-07 ZB 06-21 49 C 4 10 51": "03-07 ZB1 06-21 49 C 4 10 51",
            "03-08 ZB1 06-21 49 C 4 10 255": "03-08 ZB1 06-21 49 C 4 10 51",
        },
    ),
    "a series that expired earlier": (
        [split(1, "2024-03-01", "ZA", DAY)],
        {"02-15 ZA 02-16 100 C 4 10 104": "02-15 ZA 02-16 50 C 2 20 52", "03-08 ZA 06-21 50 C 2 7 52": None},
    ),
    "an adjustment after the file's end": (
        [split(1, "2024-03-01", "ZA", DAY)],
        {"03-07 ZA 06-21 100 C 8 10 104": None},
    ),
}


@pytest.mark.parametrize("story", STORIES)
def test_each_row_is_put_in_the_terms_of_the_last_day(given, contracts, story):
    memos, rows = STORIES[story]
    given(*memos)
    adjusted = contracts.back_adjust(chain(*rows))
    assert lines(adjusted) == [new or old for old, new in rows.items()]
    assert not adjusted["warning"].any()
    assert not adjusted["settled"].any()


def test_every_kind_of_column_across_a_split(given, contracts):
    given(split(1, "2024-03-01", "ZA", DAY))
    halved = ["bid", "ask", "last", "mark", "open", "high", "low", "close", "theta", "vega", "rho", "underlying_last"]
    doubled, kept = ["volume", "open_interest", "bidSize", "ask_size", "gamma"], ["delta", "implied_volatility", "theo"]
    quotes = pl.DataFrame(
        {"symbol": "ZA    240621C00100000", "date": BEFORE} | dict.fromkeys(halved + doubled + kept, 8.0)
    )
    with pytest.warns(UserWarning, match="left as they were: delta, implied_volatility, theo"):
        [row] = contracts.back_adjust(quotes, as_of=DAY).to_dicts()
    assert (row["symbol"], row["as_traded"]) == ("ZA    240621C00050000", "ZA240621C00100000")
    assert [{row[name] for name in names} for names in (halved, doubled, kept)] == [{4}, {16}, {8}]


def test_price_columns_adds_to_the_scaled_ones(given, run):
    given(split(1, "2024-03-01", "ZA", DAY))
    Path("in.csv").write_text(f"symbol,date,theo,fair,delta,note\nZA240621C00100000,{BEFORE},8,6,0.5,x\n")
    command = ("back-adjust", "in.csv", "-o", "out.csv", "--as-of", DAY, "--price-columns")
    assert "left as they were: delta." in run(*command, "theo, fair").err
    assert pl.read_csv("out.csv").select("theo", "fair", "delta").row(0) == (4, 3, 0.5)
    for wrong in ("note", "absent"):
        refused = run(*command, wrong)
        assert refused.code and f"'{wrong}'" in refused.err and "--price-columns" in refused.err


SPUN = ("03-07 ZA 06-21 60 C 5 10 62", "03-08 ZA1 06-21 60 C 5 10 55", "03-08 ZA 06-21 60 C 1 10 55")


def test_a_basket_has_no_underlying_price_without_prices(given, contracts):
    given(spin_off())
    with pytest.warns(UserWarning, match="ZA1 now have no underlying price.*--prices"):
        adjusted = contracts.back_adjust(chain(*SPUN))
    assert lines(adjusted) == ["03-07 ZA1 06-21 60 C 5 10 62", "03-08 ZA1 06-21 60 C 5 10 None", SPUN[2]]


def test_a_basket_is_valued_from_prices(given, contracts):
    given(spin_off())
    prices = pl.DataFrame({"symbol": ["ZA", "ZB"], "date": DAY, "close": [55, 30]})
    assert contracts.back_adjust(chain(*SPUN), prices=prices)["underlying_price"].to_list() == [62, 55 + 30 / 4, 55]


BOUGHT = (
    "03-07 ZA 03-07 40 C 3 10 43",
    "03-07 ZA 03-15 40 C 4 10 43",
    "03-07 ZA 03-15 40 P 1 10 43",
    "03-07 ZA 06-21 50 P 7 10 43",
    "03-08 ZB 06-21 10 C 1 10 10",
    "03-11 ZB 06-21 10 C 1 10 10",
)


def test_a_series_that_became_cash_closes_on_its_listed_expiry(given, contracts):
    given(change(1, "ZA", "$4550", acceleration={"to": "2024-03-15"}))
    adjusted = contracts.back_adjust(chain(*BOUGHT))
    closing = ["03-15 ZA 03-15 40 C 5.5 0 45.5", "03-15 ZA 03-15 40 P 0 0 45.5", "06-21 ZA 06-21 50 P 4.5 0 45.5"]
    assert lines(adjusted) == [*BOUGHT, *closing]
    assert adjusted["settled"].to_list() == [False] * 6 + [True] * 3


def test_every_day_closes_it_on_each_of_the_files_days(given, contracts):
    given(change(1, "ZA", "$4550"))
    adjusted = contracts.back_adjust(chain(BOUGHT[1], *BOUGHT[4:]), every_day=True)
    assert lines(adjusted.filter("settled")) == [f"03-{day} ZA 03-15 40 C 5.5 0 45.5" for day in ("08", "11", "15")]


def test_every_day_does_not_settle_a_series_before_it_became_cash(given, contracts):
    given(change(1, "ZA", "$4550"))
    quotes = chain("03-06 ZA 03-15 40 C 4 10 43", "03-07 ZB 06-21 10 C 1 10 10", BOUGHT[4])
    adjusted = contracts.back_adjust(quotes, every_day=True)
    assert lines(adjusted.filter("settled")) == [f"03-{day} ZA 03-15 40 C 5.5 0 45.5" for day in ("08", "15")]


def test_a_closing_row_is_in_the_terms_that_a_split_left(given, contracts):
    given(split(1, "2024-02-01", "ZA", "2024-02-09"), change(2, "ZA", "$4550"))
    adjusted = contracts.back_adjust(chain("02-08 ZA 03-15 80 C 8 10 86"), as_of=DAY)
    assert lines(adjusted) == ["02-08 ZA 03-15 40 C 4 20 43", "03-15 ZA 03-15 40 C 5.5 0 45.5"]


def test_estimated_cash_gives_no_closing_row(given, contracts):
    cash = step("ZA", DAY) | {"deliverable": [{"type": "cash", "amount": "4550", "estimated": True}]}
    given(memo(1, "2024-03-01", cash, action="merger"))
    with pytest.warns(UserWarning, match=r"no closing row, such as ZA240315C00040000 \(3 in all\)"):
        assert lines(contracts.back_adjust(chain(*BOUGHT))) == list(BOUGHT)


def test_two_contracts_never_share_a_label_on_a_day(given, contracts):
    """ZB is bought for cash in January. ZA, which was quoted beside it, takes its ticker in June."""
    bought = step("ZB", "2024-01-10", "$2000", acceleration={"to": "2024-01-19"})
    renamed = step("ZA>ZB", "2024-06-10", "100 ZB")
    given(memo(1, "2024-01-09", bought, action="merger"), memo(2, "2024-06-07", renamed, action="symbol_change"))
    quotes = chain("01-08 ZB 01-19 15 C 5 1 20", "01-08 ZA 06-21 15 C 2 1 16", "06-10 ZB 06-21 15 C 3 1 18")
    adjusted = contracts.back_adjust(quotes)
    assert adjusted["root"].to_list() == ["ZB~1", "ZB", "ZB", "ZB~1"]
    assert adjusted["as_traded"][0] == "ZB240119C00015000"


def test_two_series_that_land_on_one_key_are_both_kept(given, contracts):
    given(split(1, "2024-03-01", "ZA", DAY, by=10))
    quotes = chain(*(f"03-07 ZA 06-21 {strike} C 8 10 104" for strike in (100, 100.02, 110)))
    with pytest.warns(UserWarning, match="Two series land on one key.*ZA240621C00010000"):
        adjusted = contracts.back_adjust(quotes, as_of=DAY)
    assert adjusted.select("strike", "as_traded", "warning").rows() == [
        (10, "ZA240621C00100000", True),
        (10, "ZA240621C00100020", True),
        (11, "ZA240621C00110000", False),
    ]


def test_rows_that_cannot_be_placed_stay_as_they_were(given, contracts):
    """No strike is left of $1 after a cut of $2."""
    given(dividend(1, "2024-03-01", "ZA", DAY, "2"))
    rows = ("03-07 ZA 06-21 1 C 8 10 9", "03-07 ?? 06-21 5 C 4 10 9", "03-07 ZA 06-21 5 C 4 10 9")
    with pytest.warns(UserWarning, match=r"2 rows could not be placed, such as those of \?\?, ZA"):
        adjusted = contracts.back_adjust(chain(*rows), as_of=DAY)
    assert lines(adjusted) == [*rows[:2], "03-07 ZA 06-21 3 C 4 10 7"]
    assert adjusted["warning"].to_list() == [True, True, False]


def test_a_held_memo_changes_nothing_and_warns_its_contract(ledger, contracts):
    Path("held.txt").write_bytes(
        edited("occ-41556", "1) 52 ", "1) 25 ").replace(b"RAI", b"ZRA").replace(b"BTI", b"ZBT")
    )
    assert [outcome.status for outcome in ledger.append("held.txt")] == ["held"]
    symbols = ["ZRA180119C00060000", "ZB180119C00060000"]
    quotes = pl.DataFrame({"symbol": symbols, "date": "2017-06-01", "bid": 4.0})
    adjusted = contracts.back_adjust(quotes, as_of="2017-08-01")
    assert adjusted.select(quotes.columns).equals(quotes)
    assert adjusted["warning"].to_list() == [True, False]
    assert "held" in adjusted["caveats"][0]


def test_as_of_before_the_files_end_leaves_later_terms_alone(given, contracts):
    given(split(1, "2024-03-01", "ZA", "2024-03-05"), split(2, "2024-03-06", "ZA", DAY))
    rows = ("03-04 ZA 06-21 100 C 8 10 104", "03-07 ZA 06-21 50 C 4 10 52", "03-08 ZA 06-21 25 C 2 10 26")
    with pytest.warns(UserWarning, match="1 row could not be placed"):
        adjusted = contracts.back_adjust(chain(*rows), as_of="2024-03-06")
    assert lines(adjusted) == ["03-04 ZA 06-21 50 C 4 20 52", *rows[1:]]
    assert adjusted["warning"].to_list() == [False, False, True]


HALVED = [f"03-07 ZA 06-21 {n} C 8 1 104" for n in (90, 100, 110)] + [
    f"03-08 ZA 06-21 {n} C 4 1 52" for n in (45, 50, 55)
]


def test_a_break_with_no_memo_is_named(contracts):
    with pytest.warns(UserWarning, match="Most of ZA's unexpired series vanish on 2024-03-08"):
        assert lines(contracts.back_adjust(chain(*HALVED))) == HALVED


def test_a_known_split_is_no_break(given, contracts):
    given(split(1, "2024-03-01", "ZA", DAY))
    assert contracts.back_adjust(chain(*HALVED))["strike"].to_list() == [45, 50, 55] * 2


@pytest.mark.parametrize("expiry", ["03-08", "03-11"])
def test_ordinary_expiry_is_no_break(contracts, expiry):
    rows = [*(f"03-08 ZA {expiry} {n} C 8 1 104" for n in (90, 100, 110)), "03-11 ZA 06-21 100 C 8 1 104"]
    assert lines(contracts.back_adjust(chain(*rows))) == rows


@pytest.mark.parametrize("name", ["underlying_symbol", "ticker", "act_symbol"])
def test_tickers_are_found_with_no_option(given, contracts, name):
    given(split(1, "2024-03-01", "ZA", DAY))
    quotes = chain(*HALVED, label=name).rename({"right": "call_put"})
    assert contracts.back_adjust(quotes)["strike"].to_list() == [45, 50, 55] * 2
    assert contracts.join(quotes, lineage=True)["series_id"].n_unique() == 3


@pytest.mark.filterwarnings("ignore:.*could not be placed")
@pytest.mark.parametrize("name", ["ticker", "symbol"])
@pytest.mark.parametrize("method", ["join", "back_adjust"])
def test_a_ticker_that_may_hide_an_adjusted_root_is_warned(given, contracts, method, name):
    """The column's name says that it holds tickers, or else the key that March 8 repeats."""
    given(spin_off())
    rows = [row.replace("ZA1", "ZA") for row in SPUN]
    with pytest.warns(UserWarning, match="ticker"):
        result = getattr(contracts, method)(chain(*rows, label=name))
    assert result["warning"].to_list() == [False, True, True]
    assert lines(result)[1:] == rows[1:]


def test_join_takes_one_day_for_a_snapshot(given, contracts, run):
    given(change(1, "ZA", "150 ZA", "split", multiplier=150, strike={"operation": "divide", "by": "1.5"}))
    Path("in.csv").write_text("symbol,bid\nZA240621C00050000,4\n")
    for day, multiplier in ((BEFORE, 100), (DAY, 150)):
        assert run("join", "in.csv", "-o", "out.csv", "--on", day).code == 0
        assert pl.read_csv("out.csv")["multiplier"].to_list() == [multiplier]
    assert "--on" in run("join", "in.csv", "-o", "out.csv").err
    with pytest.raises(LedgerError, match="--on is for a table with no dates"):
        contracts.join(chain(*HALVED), on=DAY)


def test_a_snapshot_is_adjusted_from_its_day(given, contracts):
    given(split(1, "2024-03-01", "ZA", DAY))
    adjusted = contracts.back_adjust(chain(HALVED[0]).drop("date"), on=BEFORE, as_of=DAY)
    assert adjusted.select("strike", "bid").rows() == [(45, 4)]


def simulated_quotes(markets):
    """A put on each contract, every open day. `worth` is that of the holding that one contract has become."""
    rows = []
    for life, contract in enumerate(each for market in markets for each in market.contracts):
        is_cash = not (contract.now.basket.shares or contract.now.basket.owed)
        # The simulator lets an adjusted root run out with no memo, which means that its last series has expired.
        expiry = EXPIRY if is_cash else min(EXPIRY, contract.last_day)
        for day, (state, _) in contract.days.items():
            if is_open(day) and (state.basket.shares or state.basket.owed):
                bid = Decimal((life * 37 + day.toordinal() * 101) % 997 + 5) / 20
                series = f"{state.root}{expiry:%y%m%d}P{int(state.strike * 1000):08}"
                rows.append((series, day, float(bid), life, float(bid * 100 * state.count)))
        if is_cash:
            payout = (contract.now.strike * 100 - contract.now.basket.cash) * contract.now.count
            rows.append((None, EXPIRY, None, life, float(max(payout, 0))))
    return pl.DataFrame(rows, schema=["symbol", "date", "bid", "life", "worth"], orient="row")


@pytest.mark.filterwarnings("ignore:These columns")
def test_profit_from_adjusted_rows_is_that_of_the_holding_carried_through():
    """If worth is one constant times the adjusted price on every day, so is the profit between any two days."""
    markets = list(map(Market, range(140, 150)))
    lives, truth = [each for market in markets for each in market.contracts], simulated_quotes(markets)
    with ledger_of([each for market in markets for each in market.memos]) as (contracts, _):
        adjusted = contracts.back_adjust(truth.drop_nulls("symbol").drop("worth"), as_of=DAYS[-1])
    rows = adjusted.join(truth.select("life", "date", "worth"), on=["life", "date"])
    assert len(rows) == len(adjusted) == len(truth)
    assert adjusted["settled"].sum() == truth["symbol"].null_count() > 0
    assert not adjusted.select("symbol", "date").is_duplicated().any()
    symbols, constants = defaultdict(set), defaultdict(set)
    for life, symbol, bid, worth in rows.select("life", "symbol", "bid", "worth").rows():
        symbols[life].add(symbol)
        constants[life].add(round(worth / bid, 3) if bid or worth else 100 * lives[life].now.count)
    assert {life: each for life, each in symbols.items() if len(each) > 1} == {}
    assert {life: each for life, each in constants.items() if each != {100 * lives[life].now.count}} == {}
    assert max(each.now.count for each in lives) > 1


def trades_in(quotes):
    optopsy = pytest.importorskip("optopsy")
    return optopsy.long_calls(quotes, exit_dte=0, raw=True)


@pytest.mark.filterwarnings("ignore:These columns")
def test_optopsy_finds_the_trades_across_a_split_and_a_cash_merger(given, contracts):
    given(split(1, "2024-03-01", "ZA", DAY), change(2, "ZB", "$4550"))
    names = {"date": "quote_date", "expiry": "expiration", "right": "option_type"}
    rows = ("03-07 ZA 03-15 100 C 8 1 104", "03-07 ZB 03-15 40 C 2 1 41", "03-15 ZA 03-15 50 C 7 1 57")
    quotes = chain(*rows, label="underlying_symbol").with_columns(ask="bid", right=pl.lit("call")).rename(names)
    raw = pd.DataFrame(quotes.to_dict(as_series=False)).astype(dict.fromkeys(("quote_date", "expiration"), "M8[ns]"))
    assert trades_in(raw).empty
    trades = trades_in(contracts.back_adjust(raw))[["underlying_symbol", "strike", "entry", "exit"]]
    assert sorted(trades.to_numpy().tolist()) == [["ZA", 50, 4, 7], ["ZB", 40, 2, 5.5]]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real chain is not beside this checkout")
def test_optopsy_on_real_quotes_across_apples_split(ledger, run):
    optopsy, source = pytest.importorskip("optopsy"), SHARED / "chains" / "aapl-2014-06.csv.gz"
    ledger.append(SHARED / "cases" / "memos")
    assert run("back-adjust", source, "-o", "out.csv").code == 0
    raw, adjusted = (pd.read_csv(path, parse_dates=["quote_date", "expiration"]) for path in (source, "out.csv"))
    [call] = adjusted[adjusted["as_traded"] == "AAPL140719C00650000"].itertuples()
    assert (call.strike, call.bid, call.underlying_price) == pytest.approx((92.86, 17.40 / 7, 645.57 / 7))
    days = adjusted.groupby(["underlying_symbol", "expiration", "strike", "option_type"])["quote_date"].nunique()
    assert (days == 2).sum() == 1978
    assert optopsy.long_calls(raw, exit_dte=4, raw=True).empty
    trades = optopsy.long_calls(adjusted, exit_dte=4, raw=True)
    assert (len(trades), round((trades["exit"] - trades["entry"]).sum() * 100, 2)) == (69, 6150.71)

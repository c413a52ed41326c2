"""`join --lineage` and `--prices`. All issuers are fictional."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from market import DAYS, EXPIRY, Market
from market_checks import ledger_of
from stories import SAMPLES, dividend, memo, split, step

from ledger import LedgerError
from ledger.model.symbols import Series


def quotes(*rows):
    return pl.DataFrame([row.rsplit(" ", 1) for row in rows], schema=["symbol", "date"], orient="row")


def groups(contracts, *rows, **options):
    """The rows' series as letters, in order of first appearance, and their factors."""
    joined = contracts.join(quotes(*rows), lineage=True, **options)
    ids = joined["series_id"].drop_nulls().unique(maintain_order=True).to_list()
    return "".join("abcdefgh"[ids.index(each)] if each else "-" for each in joined["series_id"]), [
        *joined["contract_factor"]
    ]


@pytest.mark.filterwarnings("ignore:Some series share")
@pytest.mark.parametrize("seeds", [range(20), range(140, 160)])
def test_ids_factors_and_prices_are_the_simulated_markets_truth(seeds):
    markets = list(map(Market, seeds))
    lives = [contract for market in markets for contract in market.contracts]
    closes = {ticker: Decimal(7 + n) / 4 for market in markets for n, ticker in enumerate(market.tickers)}
    truths = [(n, day, *contract.days[day]) for n, contract in enumerate(lives) for day in contract.days]
    rows = [(str(Series(state.root, EXPIRY, "call", state.strike)), day) for _, day, state, _ in truths]
    prices = pl.DataFrame({"symbol": list(closes), "close": list(map(str, closes.values()))})
    with ledger_of([each for market in markets for each in market.memos]) as (contracts, _):
        joined = contracts.join(
            pl.DataFrame(rows, schema=["symbol", "date"], orient="row"),
            lineage=True,
            prices=prices.join(pl.DataFrame({"date": DAYS}), how="cross"),
        )
    ids, owners = defaultdict(set), defaultdict(set)
    for (n, _, state, is_new_listing), row in zip(truths, joined.iter_rows(named=True), strict=True):
        ids[n].add(row["series_id"])
        owners[row["series_id"]].add(n)
        assert row["contract_factor"] == state.count
        held = [*state.basket.shares.items(), *((ticker, owed.quantity) for owed, ticker in state.basket.owed)]
        if any(count is None for _, count in held):
            assert row["underlying_price"] is None
        elif not is_new_listing:
            assert (
                row["underlying_price"] == (sum(closes[name] * count for name, count in held) + state.basket.cash) / 100
            )
    assert None not in owners
    assert {len(each) for each in ids.values()} == {1}
    for first, *others in map(sorted, owners.values()):
        # Where series ran out with no memo, and others came to their very symbol and terms, nothing tells them apart.
        states = [state for state, _ in lives[first].days.values()]
        assert all(any(state in states for state, _ in lives[other].days.values()) for other in others)


def test_a_strike_table_beats_the_arithmetic(ledger, contracts):
    change = {"operation": "divide", "by": 3, "table": [{"old": "100", "new": "33.34"}]}
    ledger.append(memo(1, "2022-03-01", step("ZA", "2022-03-02", contract_factor=3, strike=change), action="split"))
    rows = "ZA220617C100 2022-03-01", "ZA220617C00033340 2022-03-02", "ZA220617C00100000 2022-03-02"
    more = "ZA220617P00110000 2022-03-01", "ZA 06/17/2022 36.67 P 2022-03-03", "ZA 2022-03-03"
    assert groups(contracts, *rows, *more) == ("aabcc-", [1, 3, 3, 1, 3, 3])


def test_only_the_id_has_hindsight(ledger, contracts):
    early = quotes("ZA220617C100 2022-02-01", "ZA220218C100 2022-02-01")
    before = contracts.join(early, lineage=True)
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02"))
    after = contracts.join(early, lineage=True)
    assert after.drop("series_id").equals(before.drop("series_id"))
    assert [*after["series_id"]] == ["OCC:option:ZA:220617C00050000", "OCC:option:ZA:220218C00100000"]


def test_an_acceleration_makes_later_expiries_one(ledger, contracts):
    ledger.append(memo(1, "2022-03-01", step("ZA", "2022-03-02", "$900", acceleration={"to": "2022-03-18"})))
    rows = "ZA220617C5 2022-03-01", "ZA220617C5 2022-03-03", "ZA220318C5 2022-03-04", "ZA220311C5 2022-03-04"
    assert groups(contracts, *rows, "ZA220617C5 2022-05-02")[0] == "aaabc"
    with pytest.warns(UserWarning, match="share a series_id on one day"):
        groups(contracts, "ZA220617C5 2022-03-01", "ZA220916C5 2022-03-01")


def test_a_consolidation_moves_only_the_series_that_it_lists(ledger, contracts):
    listed = [{"expiry": "2022-06-17", "right": "call", "strike": "50"}]
    ledger.append(memo(1, "2022-03-01", step("2ZA>ZA", "2022-03-02", series=listed), action="consolidation"))
    ledger.append(split(2, "2022-04-01", "ZA", "2022-04-04"))
    rows = "2ZA220617C50 2022-03-01", "ZA220617C25 2022-04-04", "2ZA220617C60 2022-03-01", "ZA220617C30 2022-04-04"
    assert groups(contracts, *rows) == ("aabc", [1, 2, 1, 2])
    ledger.append(split(3, "2022-01-03", "ZA", "2022-01-04"))
    with pytest.warns(UserWarning, match="does not count their contracts"):
        groups(contracts, *rows)


def test_what_cannot_be_followed_has_no_id(ledger, contracts):
    ledger.append(
        dividend(1, "2022-03-01", "ZA", "2022-03-02", 1), memo(2, "2022-03-01", step("ZB>ZC1", "2022-03-02", "5 ZC"))
    )
    rows = "ZA220617C0.5 2022-03-01", "ZB220617C5 2022-03-03", "ZC1220617C5 2022-02-01", "no good 2022-03-01"
    assert groups(contracts, *rows, "ZA220617C5 ")[0] == "-----"


def test_a_lazy_frame_keeps_the_lineage_of_the_moment_it_was_joined(ledger, contracts):
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02"))
    quotes = pl.LazyFrame({"symbol": ["ZA220617C10", "ZA220617C5"], "date": ["2022-03-01", "2022-03-02"]})
    joined = contracts.join(quotes, lineage=True)
    ledger.retract("1", reason="a test")
    contracts.catch_up()
    assert joined.collect()["series_id"].n_unique() == 1


@pytest.mark.parametrize("form", ["eager", "lazy", "pandas", "file"])
def test_a_basket_is_marked_and_priced_whole_or_not_at_all(ledger, contracts, form):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "100 ZA + 25 ZB.A + lieu 0.5 ZB.A + $30")))
    frame = quotes("ZA1220617C5 2022-03-02", "ZA1220617C5 2022-03-03", "ZA220617C5 2022-03-03", "ZZ9 2022-03-03")
    Path("closes.csv").write_text("Symbol;Date;Close\nZA;02.03.2022;10,50\nzb/a;02.03.2022;4\nZA;03.03.2022;11\n")
    options = {"prices": "closes.csv", "lineage": True, "floats": True}
    if form == "pandas":
        given = pd.DataFrame({"symbol": [*frame["symbol"]]}, index=pd.to_datetime([*frame["date"]]))
        closes = pd.DataFrame({"symbol": ["ZA", "ZB.A", "ZA"], "close": [10.5, 4, 11]}, index=given.index[[0, 0, 1]])
        joined = contracts.join(given, **options | {"prices": closes})
        assert [*(joined["underlying_price"] * 1.0).fillna(-1)] == [11.82, -1, 11, -1]
        assert ([*joined["basket"][:3]], joined.index.equals(given.index)) == ([True, True, False], True)
        return
    if form == "file":
        frame.write_csv("in.csv")
        assert contracts.join_file("in.csv", "out.csv", prices="closes.csv").lacking_prices == ("ZBA",)
        joined = pl.read_csv("out.csv")
    else:
        joined = contracts.join(frame.lazy() if form == "lazy" else frame, **options).lazy().collect()
    assert [*joined["underlying_price"]] == [11.82, None, 11, None]
    assert [*joined["basket"]] == [True, True, False, None]


def test_an_empty_frame_has_the_same_columns(contracts):
    closes = pl.DataFrame({"symbol": ["ZA"], "date": [date(2022, 3, 1)], "close": [1.0]})
    frame = quotes("ZA220617C5 2022-03-01")
    schemas = [contracts.join(each, lineage=True, prices=closes).schema for each in (frame, frame.clear())]
    assert schemas[0] == schemas[1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("ZA,2022-03-02,1\nZA,2022-03-02,2", "closes.csv: The prices give ZA two closes on 2022-03-02"),
        ("ZA,2022-03-02,1\n\nZB,2022-03-02,-2", "closes.csv: line 4: '-2' in the column 'close' is not a price"),
        ('ZA,2022-03-02,"1,250"', "could have a decimal comma"),
    ],
)
def test_bad_prices_are_refused(contracts, rows, cause):
    Path("closes.csv").write_text(f"symbol,date,close\n{rows}")
    with pytest.raises(LedgerError, match=cause):
        contracts.join(quotes("ZA 2022-03-02"), prices="closes.csv")


def test_indexes_minis_and_early_days_agree_with_terms(ledger, contracts):
    ledger.append(SAMPLES / "published")
    closes = pl.DataFrame({"symbol": ["^SPX", "AAPL"], "date": ["2014-01-02"] * 2, "close": [1800, 550]})
    frame = quotes("SPXW 2014-01-02", "AAPL7 2014-01-02", "RAI 2009-01-02", "ZA 2009-01-02", "BAT 2009-01-02")
    joined = contracts.join(frame, prices=closes)
    assert joined.select("multiplier", "shares", "underlying_price", "basket").rows()[:2] == [
        (100, None, 1800, False),
        (10, 10, 550, False),
    ]
    assert [*joined["warning"]] == [False, False, True, True, False]


@pytest.mark.parametrize(
    ("clocks", "factors"), [({}, [1, 2, 2]), ({"lag": 1}, [1, 1, 2]), ({"known_on": "2022-03-01"}, [1] * 3)]
)
@pytest.mark.filterwarnings("ignore:The contract_factor")
def test_the_factor_keeps_to_the_clocks(ledger, contracts, clocks, factors):
    ledger.append(split(1, "2022-03-02", "ZA", "2022-03-02"))
    assert groups(contracts, *(f"ZA220617C5 2022-03-0{day}" for day in (1, 2, 3)), **clocks)[1] == factors


def test_a_formula_for_one_expiry_prices_only_that_expiry(ledger, contracts):
    special = step("ZA1", "2022-03-10", formula={"weights": {"ZA": "0.5"}, "constant": "1"}, priced_expiry="2022-03-18")
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "50 ZA")), memo(2, "2022-03-10", special))
    index = pd.MultiIndex.from_product([["ZA1220318C5", "ZA1220617C5"], [date(2022, 3, 11)]], names=["symbol", "date"])
    closes = pl.DataFrame({"symbol": ["ZA", "ZB"], "date": date(2022, 3, 11), "close": [0.1 + 0.2, 1e-7]})
    joined = contracts.join(pd.DataFrame(index=index), prices=closes)
    assert [*joined["underlying_price"]] == [Decimal("1.15"), Decimal("0.15")]

"""`back-adjust` gives a table back in the form that it came in. ZA splits in two, and ZB is bought for $45.50."""

import gzip
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from stories import memo, split, step

from ledger import Ledger, LedgerError
from projections import Contracts
from projections.bulk import files

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ADDED = ["as_traded", "settled", "warning", "caveats"]
TEXT = """\
date,root,expiry,strike,right,bid,volume,underlying_price,note
2024-03-13,ZA,2024-06-21,105,C,8.25,10,104.5,a
2024-03-13,ZB,2024-04-05,40,C,4.5,3,43,b
2024-03-13,ZC,2024-06-21,20,P,1.25,5,21,c
2024-03-14,ZA,2024-06-21,52.5,C,4.5,7,53,d
2024-03-14,ZD,2024-06-21,20,P,1.5,6,20.5,e
"""
ADJUSTED = """\
date,root,expiry,strike,right,bid,volume,underlying_price,note
2024-03-13,ZA,2024-06-21,52.5,C,4.125,20,52.25,a
2024-03-13,ZB,2024-04-05,40,C,4.5,3,43,b
2024-03-13,ZD,2024-06-21,20,P,1.25,5,21,c
2024-03-14,ZA,2024-06-21,52.5,C,4.5,7,53,d
2024-03-14,ZD,2024-06-21,20,P,1.5,6,20.5,e
2024-04-05,ZB,2024-04-05,40,C,5.5,0,45.5,b
"""
QUOTES, EXPECTED = (pl.read_csv(text.encode(), try_parse_dates=True) for text in (TEXT, ADJUSTED))
PRICES = pl.col("strike", "bid", "underlying_price")


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """No test adds a memo, so one ledger serves them all."""
    return str(tmp_path_factory.mktemp("chains") / "ledger.db")


@pytest.fixture(scope="module")
def contracts(db):
    memos = (
        split(1, "2024-03-01", "ZA", "2024-03-14"),
        memo(2, "2024-03-01", step("ZB", "2024-03-14", "$4550"), action="merger"),
        memo(3, "2024-03-01", step("ZC>ZD", "2024-03-14", "100 ZD"), action="symbol_change"),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CALEDGER_CACHE", str(Path(db).with_name("cache")))
        with Ledger.open(db) as ledger:
            ledger.append(*memos)
            yield Contracts(ledger)


def in_pandas(frame):
    return pd.DataFrame(frame.to_dict(as_series=False))


def own_columns(path):
    """The text of a CSV file without the columns that were added."""
    return "".join(line.rsplit(",", len(ADDED))[0] + "\n" for line in Path(path).read_text().splitlines())


POLARS_FORMS = {
    "Categorical": [pl.col("root", "right").cast(pl.Categorical)],
    "Decimal": [PRICES.cast(pl.Decimal(20, 10))],
    "Float32": [PRICES.cast(pl.Float32), pl.col("volume").cast(pl.UInt32)],
    "thousandths": [(pl.col("strike") * 1000).cast(pl.Int32)],
    "datetimes": [pl.col("date", "expiry").cast(pl.Datetime("ms")).dt.offset_by("16h")],
    "zoned": [pl.col("date").cast(pl.Datetime).dt.offset_by("23h").dt.replace_time_zone("America/New_York")],
    "YYYYMMDD": [pl.col("date", "expiry").dt.strftime("%Y%m%d").cast(pl.Int32)],
    "dates as categories": [pl.col("date").cast(pl.String).cast(pl.Categorical)],
}


@pytest.mark.parametrize("form", POLARS_FORMS)
def test_polars_frames_keep_their_columns_and_types(contracts, form):
    quotes, expected = (each.with_columns(POLARS_FORMS[form]) for each in (QUOTES, EXPECTED))
    options = {"strike": "strike:thousandths"} if form == "thousandths" else {}
    adjusted = contracts.back_adjust(quotes, **options)
    assert adjusted.columns == [*quotes.columns, *ADDED]
    assert_frame_equal(adjusted.drop(ADDED), expected)


def test_a_lazy_frame_stays_lazy(contracts):
    assert_frame_equal(contracts.back_adjust(QUOTES.lazy()).drop(ADDED), EXPECTED.lazy())


def test_parquet_keeps_its_types(contracts):
    types = [*POLARS_FORMS["Categorical"], *POLARS_FORMS["Decimal"], *POLARS_FORMS["zoned"]]
    QUOTES.with_columns(types).write_parquet("in.parquet")
    contracts.back_adjust_file("in.parquet", "out.parquet")
    assert_frame_equal(pl.read_parquet("out.parquet").drop(ADDED), EXPECTED.with_columns(types))


def test_a_type_is_widened_only_if_it_must_hold_fractions(contracts):
    quotes = QUOTES.head(1).with_columns(pl.col("strike").cast(pl.Int64), pl.col("bid").cast(pl.Decimal(8, 2)))
    with pytest.warns(UserWarning, match="wider type.*: strike, bid"):
        adjusted = contracts.back_adjust(quotes, as_of="2024-03-14")
    assert adjusted.select("strike", "bid").row(0) == (52.5, Decimal("4.125"))
    even = contracts.back_adjust(quotes.with_columns(strike=100), as_of="2024-03-14")["strike"]
    assert (even.dtype, even[0]) == (pl.Int32, 50)


def test_a_value_too_large_for_its_type_is_refused(contracts):
    with pytest.raises(LedgerError, match=r"'volume' .* cannot hold the adjusted value 198"):
        contracts.back_adjust(QUOTES.with_columns(volume=pl.lit(99).cast(pl.Decimal(2, 0))))


def test_enums_can_take_a_new_label_and_a_new_day(contracts):
    roots, days = pl.Enum(["ZA", "ZB", "ZC"]), pl.Enum(["2024-03-13", "2024-03-14"])
    adjusted = contracts.back_adjust(QUOTES.head(4).cast({"date": pl.String}).cast({"root": roots, "date": days}))
    assert adjusted["root"].to_list() == ["ZA", "ZB", "ZD", "ZA", "ZB"]
    assert adjusted["date"][-1] == "2024-04-05"


def test_a_chain_is_not_adjusted_twice(contracts):
    with pytest.raises(LedgerError, match="back-adjusted already"):
        contracts.back_adjust(contracts.back_adjust(QUOTES))


def with_datetimes(frame):
    return frame.astype({"date": "datetime64[ns]", "expiry": "datetime64[ns]"})


PANDAS_FORMS = {
    "dates": lambda frame: frame,
    "datetimes": with_datetimes,
    "zoned": lambda frame: frame.assign(date=pd.to_datetime(frame["date"]).dt.tz_localize("America/New_York")),
    "categories": lambda frame: frame.astype({"date": str}).astype(
        dict.fromkeys(("root", "right", "strike"), "category")
    ),
    "dates as categories": lambda frame: with_datetimes(frame).astype({"date": "category"}),
    "narrow numbers": lambda frame: frame.astype({"bid": "float32", "volume": "int32"}),
    "nullable numbers": lambda frame: frame.astype({"bid": "Float64", "volume": "Int64", "root": "string"}),
    "objects": lambda frame: frame.assign(bid=frame["bid"].map(Decimal)).astype({"volume": object}),
    "an unnamed index": lambda frame: with_datetimes(frame).set_index("date").rename_axis(None),
    "an index of series": lambda frame: with_datetimes(frame).set_index(["date", "root", "expiry", "strike", "right"]),
    "an index of notes": lambda frame: frame.set_index("note"),
}


@pytest.mark.parametrize("form", PANDAS_FORMS)
def test_pandas_frames_keep_their_columns_types_and_index(contracts, form):
    quotes, untouched, expected = (PANDAS_FORMS[form](in_pandas(each)) for each in (QUOTES, QUOTES, EXPECTED))
    adjusted = contracts.back_adjust(quotes)
    assert list(adjusted.columns) == [*quotes.columns, *ADDED]
    pd.testing.assert_frame_equal(adjusted.drop(columns=ADDED), expected)
    pd.testing.assert_frame_equal(quotes, untouched)


def test_pandas_whole_strikes_become_floats_and_blanks_stay_blank(contracts):
    quotes = in_pandas(QUOTES.head(3)).astype({"strike": "int64", "volume": "Int64"})
    quotes.loc[2, ["bid", "volume"]] = None
    adjusted = contracts.back_adjust(quotes, as_of="2024-03-14")
    assert adjusted["strike"].tolist() == [52.5, 40, 20, 40]
    assert adjusted["volume"].tolist() == [20, 3, pd.NA, 0]
    assert adjusted["bid"].isna().tolist() == [False, False, True, False]


@pytest.mark.parametrize("name", ["in.csv", "in.csv.gz"])
def test_a_csv_changes_only_in_the_cells_that_are_adjusted(contracts, name):
    text = TEXT.replace("1.25", "1.250").encode()
    Path(name).write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    done = contracts.back_adjust_file(name, "out.csv")
    assert own_columns("out.csv") == ADJUSTED.replace("1.25", "1.250")
    assert (done.rows, done.adjusted, done.settled, done.unplaced) == (6, 2, 1, 0)


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_several_batches_equal_one(contracts, monkeypatch, ending):
    getattr(QUOTES.reverse(), f"write_{ending}")(f"in.{ending}")
    whole = contracts.back_adjust_file(f"in.{ending}", "out.csv", every_day=True), Path("out.csv").read_text()
    monkeypatch.setattr(files, "_BATCH_ROWS", 2)
    assert (contracts.back_adjust_file(f"in.{ending}", "out.csv", every_day=True), Path("out.csv").read_text()) == whole
    assert whole[0].settled == 2


def test_an_empty_table_gets_the_added_columns(contracts):
    assert contracts.back_adjust(QUOTES.clear()).schema == contracts.back_adjust(QUOTES).schema
    assert list(contracts.back_adjust(in_pandas(QUOTES).head(0)).columns) == [*QUOTES.columns, *ADDED]
    QUOTES.clear().write_csv("in.csv")
    assert contracts.back_adjust_file("in.csv", "out.csv").rows == 0
    assert Path("out.csv").read_text() == ",".join([*QUOTES.columns, *ADDED]) + "\n"


def test_a_row_with_a_blank_in_its_key_stays_as_it_was(contracts):
    key = ("root", "date", "expiry", "strike", "right")
    blank = pl.concat(QUOTES.head(1).with_columns(pl.lit(None, QUOTES.schema[name]).alias(name)) for name in key)
    adjusted = contracts.back_adjust(pl.concat([blank, QUOTES]))
    assert_frame_equal(adjusted.drop(ADDED), pl.concat([blank, EXPECTED]))
    assert adjusted["warning"].to_list() == [True] * 5 + [False] * 6
    assert contracts.back_adjust(blank)["warning"].all()


def at_the_close(day):
    return datetime(day.year, day.month, day.day, 16, tzinfo=ZoneInfo("America/New_York"))


SPELLINGS = {
    "m/d/Y": lambda day: f"{day.month}/{day.day}/{day.year}",
    "dd.mm.YYYY": lambda day: f"{day:%d.%m.%Y}",
    "YYYYMMDD": lambda day: f"{day:%Y%m%d}",
    "named month": lambda day: f"{day:%d-%b-%Y}",
    "timestamp": lambda day: f"{day} 15:45:00",
    "timestamp in UTC": lambda day: f"{at_the_close(day).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
    "epoch seconds": lambda day: str(int(at_the_close(day).timestamp())),
    "epoch nanoseconds": lambda day: str(int(at_the_close(day).timestamp()) * 10**9),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_closing_rows_date_is_spelled_as_the_others_are(contracts, spelling):
    spell = SPELLINGS[spelling]
    quotes = QUOTES.with_columns(date=pl.Series(map(spell, QUOTES["date"])))
    assert contracts.back_adjust(quotes)["date"][-1] == spell(date(2024, 4, 5))


@pytest.mark.parametrize(("separator", "mark"), [(";", ","), ("\t", ".")])
def test_a_csv_keeps_its_separator_and_decimal_mark(contracts, separator, mark):
    Path("in.csv").write_text(TEXT.replace(",", separator).replace(".", mark))
    contracts.back_adjust_file("in.csv", "out.csv")
    rows = [line.rsplit(separator, len(ADDED))[0] for line in Path("out.csv").read_text().splitlines()]
    assert rows == ADJUSTED.replace(",", separator).replace(".", mark).splitlines()


@pytest.mark.usefixtures("contracts")
@pytest.mark.parametrize(("price", "output"), [("8.25", "out.csv"), ("104.5", "out.parquet")])
def test_a_bad_price_is_named_with_its_file_and_line(run, db, price, output):
    Path("in.csv").write_text(TEXT.replace(price, "8.2x"))
    refused = run("back-adjust", "in.csv", "-o", output, "--db", db)
    assert refused.code and "Traceback" not in refused.err
    assert all(words in refused.err for words in ("in.csv", "line 2", "'8.2x'", "is not a number"))
    assert not Path(output).exists()

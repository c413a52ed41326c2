"""Quotes as vendors write them: their dates, their archives, and series in columns. The issuers are fictional."""

import gzip
import zipfile
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from stories import SHARED, memo, step

from ledger import LedgerError
from projections.bulk import files, unpacking

JOIN = ("join", "in.csv", "-o", "out.csv")


@pytest.fixture(autouse=True)
def reverse_split(ledger):
    """ZA1 exists from the 4th of March, and has 7 shares from the 5th."""
    steps = step("ZA>ZA1", "2022-03-04", "5 ZA"), step("ZA1", "2022-03-05", "7 ZA")
    ledger.append(memo(1, "2022-03-01", *steps))


def written(column):
    return [*pl.read_csv("out.csv")[column]]


@pytest.mark.parametrize("output", ["csv", "parquet"])
@pytest.mark.parametrize(
    ("day", "last"), [("3/4/22", "3/14/22"), ("03/04/2022", "03/14/2022"), ("4/3/2022", "14/3/2022")]
)
def test_the_last_row_decides_the_order_for_every_batch(contracts, monkeypatch, day, last, output):
    monkeypatch.setattr(files, "_BATCH_ROWS", 2)
    frame = pl.DataFrame({"symbol": "ZA1", "date": [day] * 6 + [last]})
    frame.write_parquet("in.parquet")
    contracts.join_file("in.parquet", f"out.{output}")
    assert [*getattr(pl, f"read_{output}")(f"out.{output}")["shares"]] == [5] * 6 + [7]
    assert [*contracts.join(frame.lazy()).head(1).collect(engine="streaming")["shares"]] == [5]


def test_another_column_or_the_format_decides_the_order(run):
    Path("in.csv").write_text("symbol,date,expires\nZA1,3/4/22,6/17/22\n")
    assert (run(*JOIN).code, written("shares")) == (0, [5])
    Path("in.csv").write_text("Quotes\nsymbol,date\n\nZA1,3/4/22\n")
    error = run(*JOIN).err
    assert (error.startswith("in.csv: line 4: '3/4/22'"), "--date-format" in error) == (True, True)
    assert (run(*JOIN, "--date-format", "%d/%m/%y").code, written("shares")) == (0, [7])


@pytest.mark.parametrize(
    ("days", "written_as"),
    [
        (["22/03/14"], None),
        (["3/14/2022", "14/3/2022"], None),
        (["3/14/2022", "3/44/2022"], None),
        (["1.64637E+18"], None),
        (["44624"], None),
        (["3/4/22"], "%m/%d/%Y"),
        (["3/4/22"], "MM/DD/YY"),
        (["3/4/22"], "%Q"),
    ],
)
def test_a_doubtful_date_is_refused(contracts, days, written_as):
    with pytest.raises(LedgerError, match="is not a date"):
        contracts.join(pl.DataFrame({"symbol": "ZA1", "date": days}), date_format=written_as)


@pytest.mark.parametrize("unit", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("kind", [int, str, float, "{:,}".format])
def test_an_epoch_time_is_the_day_in_new_york(contracts, unit, kind):
    # 04:59:59 and 05:00:01 UTC on the 5th of March.
    columns = {"symbol": ["ZA1"] * 2, "date": [kind(each * unit) for each in (1646456399, 1646456401)]}
    for frame in (pl.DataFrame(columns), pd.DataFrame(columns)):
        assert [*contracts.join(frame)["shares"]] == [5, 7]


def test_epochs_that_are_all_midnight_utc_are_remarked_on(contracts):
    frame = pl.DataFrame({"symbol": ["ZA1"], "date": [1646438400]})
    with pytest.warns(UserWarning, match="midnight UTC"):
        assert contracts.join(frame)["shares"][0] == 5
    assert contracts.join(frame, date_format="UTC")["shares"][0] == 7


def test_archives(run, monkeypatch):
    content = b"symbol,date\nZA1,2022-03-04\n"
    Path("in.csv").write_bytes(gzip.compress(content))
    assert (run(*JOIN).code, written("shares")) == (0, [5])
    Path("in.csv").write_bytes(gzip.compress(content)[:-9])
    assert "damaged or cut short" in run(*JOIN).err
    with zipfile.ZipFile("in.csv", "w") as archive:
        archive.writestr("day.csv", content)
    assert run(*JOIN).code == 0
    with zipfile.ZipFile("in.csv", "a") as archive:
        archive.writestr("next.csv", content)
    assert "it holds 2 files" in run(*JOIN).err
    monkeypatch.setattr(unpacking, "_ALWAYS_ALLOWED_BYTES", 1000)
    Path("in.csv").write_bytes(gzip.compress(content * 10**5))
    assert "it unpacks to over" in run(*JOIN).err


@pytest.mark.parametrize(
    ("strikes", "options", "ending"),
    [
        (["15.000", "600"], {}, "00015000"),
        ([15000, 120000], {}, "00015000"),
        ([15000.0, 20000.0], {"strike": "strike:thousandths"}, "00015000"),
        ([15000, 20000], {"strike": "strike:dollars"}, "15000000"),
        ([4505, 4500], {}, "04505000"),
        (["7,5", "1.250"], {}, "00007500"),
    ],
)
def test_a_series_in_columns(contracts, strikes, options, ending):
    columns = {"root": ["ZA1"] * 2, "quote_date": [20220304] * 2, "expiration": [20220617] * 2, "right": ["put", None]}
    columns["strike"] = strikes
    assert [*contracts.join(pl.LazyFrame(columns), **options).collect()["series"]] == [f"ZA1220617P{ending}", None]
    assert contracts.join(pd.DataFrame(columns), **options)["series"][0] == f"ZA1220617P{ending}"


def test_a_strike_with_two_readings_is_never_guessed(run):
    Path("in.csv").write_text("symbol,date,exdate,cp_flag,strike_price\nZA1,2022-03-04,2022-06-17,P,15000\n")
    result = run(*JOIN, "--lineage")
    assert (result.code, "15000 or, in thousandths, of 15." in result.err) == (1, True)
    assert ("Only the roots were read" in run(*JOIN).err, written("shares")) == (True, [5])
    Path("in.csv").write_text("symbol,date\nZA1 220617P15000,2022-03-04\n")
    assert "could be 15 or 15000" in run(*JOIN, "--lineage").err
    assert (written("shares"), written("series_id")) == ([5], [None])


@pytest.mark.parametrize(("name", "value"), [("contract", "ZA1   220617P00015000"), ("root", "ZA1")])
def test_the_stock_is_not_taken_for_the_option_in_silence(run, name, value):
    Path("in.csv").write_text(f"symbol,date,{name},expiry,strike,right\nZA,2022-03-04,{value},2022-06-17,15,P\n")
    assert f"Add --symbol {name}." in run(*JOIN).err
    assert (run(*JOIN, "--symbol", name).err, written("shares")) == ("", [5])


@pytest.mark.skipif(not (SHARED / "cases/quotes").is_dir(), reason="the cases are not beside this checkout")
@pytest.mark.parametrize(
    ("name", "options", "column", "values"),
    [
        ("us-dates.csv", {"symbol": "option_symbol"}, "shares", [11]),
        ("us-dates-short-year.csv", {"symbol": "option_symbol"}, "shares", [11]),
        ("polygon-day.csv.gz", {"symbol": "ticker", "date": "window_start"}, "shares", [11]),
        ("series-in-columns.csv", {}, "series", ["GREE1211015P00015000", "GREE211015P00015000"]),
        ("td-symbols.csv", {}, "root", ["SPRT", "GME", "GME1"]),
        ("lineage.csv", {"lineage": True}, "contract_factor", [1, 1, 1, 7, 1, 1, 1]),
    ],
)
def test_the_shared_cases(ledger, contracts, name, options, column, values):
    ledger.append(SHARED / "cases/memos")
    contracts.join_file(SHARED / "cases/quotes" / name, "out.csv", **options)
    assert written(column) == values
    if "lineage" in options:
        ids = written("series_id")
        assert [ids.index(each) for each in ids] == [0, 1, 2, 2, 4, 4, 4]

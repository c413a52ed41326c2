import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from histories import DAYS, ROOTS, answer, histories, holding
from hypothesis import given
from hypothesis import strategies as st
from stories import PROJECT, SAMPLES

from ledger import LedgerError
from projections import Contracts
from projections.bulk import files
from projections.lookup.clocks import known_by

SPELLINGS = [
    "{}",
    "{}220121C00050000",
    "{:<6}220121P00050000",
    "O:{}280229C00050000",
    ".{}220121c50",
    "{} 21JAN28 50 C",
]
STRANGERS = ["ZC", "ZC7", "ZA220231C00050000", "ZA220121C00000000", "no good", "", "ZC1D", "zb"]
QUOTES = {
    "symbol": ["BTI1", "RAI", "RAI", "IBM", "ZZ9", None, "BAT"],
    "date": ["2017-07-26", "2017-07-25", "2017-07-24", *["2017-07-26"] * 4],
}
BASES = ["memo", "memo", "assumed", "assumed", "unknown", "unknown", "memo"]


@pytest.fixture
def samples(ledger, contracts):
    ledger.append(SAMPLES / "published")
    return contracts


@given(histories, st.sampled_from([{}, {"lag": 2}, {"known_on": "latest"}, {"known_on": DAYS[6]}]))
def test_the_join_agrees_with_terms_row_for_row(history, clocks):
    symbols = [spelling.format(root) for spelling in SPELLINGS[:: 1 + len(history) % 3] for root in ROOTS] + STRANGERS
    quotes = pl.DataFrame(
        [(symbol, day) for day in DAYS[::-1] for symbol in symbols], schema=["symbol", "date"], orient="row"
    )
    with holding(history) as (_, contracts):
        joined = contracts.join(quotes, **clocks)
        assert joined.select(quotes.columns).equals(quotes)
        for row in joined.iter_rows(named=True):
            known_on = clocks.get("known_on") or known_by(row["date"], clocks.get("lag", 0))
            found = answer(contracts, row["symbol"], row["date"], known_on=known_on)
            if isinstance(found, str):
                assert (row["basis"], row["multiplier"], row["held"]) == ("unknown", None, "held for review" in found)
                continue
            [terms] = found
            assert (row["root"], row["basis"], row["multiplier"]) == (terms.symbol, terms.basis, terms.multiplier)
            assert (row["settlement"], row["memos"].split()) == (terms.settlement.state, list(terms.memos))
            assert row["deliverable"] == (None if terms.basis == "retired" else str(terms.deliverable))
            assert row["warning"] == bool(terms.warnings)
            assert row["held"] == any("held for review" in warning for warning in terms.warnings)


def test_undetermined_cash_is_pending_not_zero(samples):
    row = samples.join(pl.DataFrame({"symbol": ["CAG1"], "date": [datetime(2016, 11, 10, 15, 30)]})).row(0, named=True)
    assert (row["shares"], row["cash_in_lieu"], row["settlement"]) == (100, Decimal("0.3333"), "delayed")


def test_a_pandas_frame_keeps_its_index_and_its_own_columns(samples):
    quotes = pd.DataFrame({**QUOTES, "cash": range(7)}, index=[9, 9, 3, 2, 1, 0, 5])
    quotes["date"] = pd.to_datetime(quotes["date"]).dt.tz_localize("America/New_York") + pd.Timedelta(hours=23)
    joined = samples.join(quotes)
    assert (list(joined["basis"]), joined["cash_terms"].iloc[0]) == (BASES, Decimal("2944.00"))
    pd.testing.assert_frame_equal(joined[quotes.columns], quotes)


def test_lazy_and_empty_frames(samples):
    assert samples.join(pl.LazyFrame(QUOTES)).filter(pl.col("basis") == "unknown").collect().height == 2
    assert samples.join(pl.DataFrame(QUOTES).clear()).shape == samples.join(pd.DataFrame(QUOTES)[:0]).shape == (0, 18)


def test_the_join_sees_a_later_append(ledger, samples):
    assert samples.join(pl.DataFrame(QUOTES))["basis"][0] == "memo"
    ledger.retract("41556", reason="a test")
    assert samples.join(pl.DataFrame(QUOTES))["basis"][0] == "unknown"


@pytest.mark.parametrize("source", ["parquet", "csv"])
@pytest.mark.parametrize("output", ["parquet", "csv"])
def test_files_are_joined_in_batches_and_in_order(run, samples, monkeypatch, source, output):
    monkeypatch.setattr(files, "_BATCH_ROWS", 50)
    getattr(pl.concat([pl.DataFrame(QUOTES)] * 40).with_row_index("n"), f"write_{source}")(f"in.{source}")
    result = run("join", f"in.{source}", "-o", f"out.{output}", "--json")
    joined = getattr(pl, f"read_{output}")(f"out.{output}")
    assert (joined["basis"].to_list(), joined["n"].cast(int).to_list()) == (BASES * 40, list(range(280)))
    assert (result.code, result.json["unknown"], result.json["unknown_symbols"]) == (0, 80, ["ZZ9"])


def test_a_csv_as_a_spreadsheet_saves_it(samples):
    Path("in.csv").write_bytes("Quotes\r\n\r\nSymbol;Date;id\r\n bti1 ;26.07.2017;007\r\n;;\r\n".encode("utf-16"))
    assert samples.join_file("in.csv", "out.csv").rows == 1
    assert Path("out.csv").read_text().splitlines()[1].startswith(" bti1 ,26.07.2017,007,BTI1,memo,100,")


@pytest.mark.parametrize(
    ("content", "output", "cause"),
    [
        ("symbol,date\nRAI,01/02/2017", "out.parquet", "'01/02/2017' in the column 'date' is not a date"),
        ("ticker,day\nRAI,2017-01-02", "out.csv", "no header with the columns date and symbol"),
        ("symbol,date\nRAI,2017-01-02,3,4", "out.csv", "cannot be joined"),
        ("PAR1 cut short", "out.csv", "cannot be joined"),
        ("symbol,date\n", "in.csv", "also the input"),
        ("symbol,date\n", "out.xlsx", "neither .parquet nor .csv"),
    ],
)
def test_a_bad_join_says_why_and_writes_nothing(samples, content, output, cause):
    Path("in.csv").write_text(content)
    with pytest.raises(LedgerError, match=cause):
        samples.join_file("in.csv", output)
    assert (Path("in.csv").read_text(), [*Path().glob("out*"), *Path().glob(".*partial*")]) == (content, [])


def test_export_writes_the_interval_tables(samples):
    assert [path.name for path in samples.export("out", "csv")] == [
        "terms.csv",
        "terms_as_known.csv",
        "adjustments.csv",
        "memos.csv",
        "obligations.csv",
        "settlements.csv",
        "caveats.csv",
    ]
    [path] = samples.export("terms.parquet")
    row = pl.read_parquet(path).filter(symbol="BTI1").row(0, named=True)
    assert (row["effective_from"], row["known_from"], row["cash"]) == (date(2017, 7, 26), date(2017, 7, 25), 2944)
    assert pl.read_csv("out/terms.csv", infer_schema=False).height == pl.read_parquet(path).height


def test_without_polars_the_message_says_what_to_install(samples):
    script = "import sys; sys.modules['polars'] = None; import cli; sys.exit(cli.main(sys.argv[1:]))"
    command = [
        sys.executable,
        "-c",
        script,
        "export",
        "--db",
        Path("ledger.db").absolute(),
        "-o",
        Path("out").absolute(),
    ]
    result = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, check=False)
    assert (result.returncode, "pip install polars" in result.stderr, "Traceback" in result.stderr) == (1, True, False)
    assert subprocess.run([*command, "--format", "csv"], cwd=PROJECT, capture_output=True, check=False).returncode == 0


def test_each_frame_gets_its_own_roots_whatever_was_joined_before(ledger, samples):
    frames = [pl.DataFrame(QUOTES).slice(row, 1) for row in (3, 0, 6, 1)]
    assert [samples.join(frame)["basis"].item() for frame in frames] == ["assumed", "memo", "memo", "memo"]
    assert [Contracts(ledger).join(frame)["basis"].item() for frame in frames] == ["assumed", "memo", "memo", "memo"]


def test_a_lazy_frame_can_be_collected_after_its_ledger_is_closed(ledger, samples):
    samples.join(pl.DataFrame(QUOTES).slice(3, 1))
    quotes = pl.LazyFrame({"symbol": ["RAI170818C00065000"], "date": ["2017-07-24"]})
    joined = samples.join(quotes, lineage=True)
    ledger.close()
    Path("ledger.db").unlink()
    assert joined.collect()["series_id"].to_list() == ["OCC:option:RAI:170818C00065000"]

"""Files that are huge, endless, or not files at all, and disks that fill, in `join`, `export`, `restore` and books."""

import os
import subprocess
import sys
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from stories import SAMPLES, memo, step

from ledger import Ledger, LedgerError
from ledger.inputs.formats import tabular
from ledger.readers.occ import index
from ledger.store import archive
from projections.books import recognising
from projections.bulk import quotes

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and limits")
URL = "postgresql://keeper:hunter2@localhost/memos"
ROW = "RAI,2017-07-25,x\n"
JOIN = ("join", "-o", "out.csv")
RESTORE = ("restore", "--db", "new.db")
POSITIONS = ("positions", "--held-since", "2017-07-03")


@pytest.fixture(autouse=True)
def samples(ledger):
    ledger.append(SAMPLES / "published")
    Path("in.csv").write_text(f"symbol,date,note\n{ROW}")


@pytest.mark.parametrize("command", [POSITIONS, ("gaps", "--index")])
@pytest.mark.parametrize("last", ["", "symbol,title\n"])
def test_rows_are_not_studied_until_a_header_is_found(run, monkeypatch, command, last):
    studied, heading = [], tabular.heading
    for module in (tabular, recognising, index):
        monkeypatch.setattr(module, "heading", lambda cell: studied.append(cell) or heading(cell))
    Path("in.csv").write_text(ROW * 5000 + last)
    assert ("no header row" in run(*command, "in.csv").err, len(studied) < 20) == (True, True)


def test_a_header_far_down_a_statement_is_found(contracts):
    book = "Trades,Data,Order,Stocks,USD,RAI,9\n" * 40_000 + (
        'Open Positions,Header,Quantity,"Cost\nBasis",Ｓym bol\nOpen Positions,Data,2,1,RAI170818C65\n'
    )
    [position] = contracts.positions(book.encode(), held_since="2017-07-03", as_of="2017-07-27").positions
    assert (position.symbol, position.quantity) == ("BTI1", 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("symbol,date," + "x" * 2000, "line 1: it is over 1,000 characters"),
        (f"symbol,date,note\n{ROW}RAI,,{'x' * 2000}\n{ROW}", "line 3: it is over 1,000 characters"),
        (f'title\nsymbol,date,note\n{ROW}RAI,,"x\n{ROW * 100}"\n', "line 4: a quote opens"),
        (f'symbol,date,note\n\nRAI,,"x\n{ROW}', "line 3: a quote opens"),
        (f'symbol,date,"note\n{ROW}', "line 1: a quote opens"),
    ],
    ids=["header", "row", "long quote", "unclosed quote", "quote in the header"],
)
def test_join_refuses_a_row_without_end(run, monkeypatch, content, cause):
    monkeypatch.setattr(quotes, "_LONGEST_ROW", 1000)
    Path("in.csv").write_text(content)
    assert run(*JOIN, "in.csv").err.startswith(f"in.csv: {cause}")


def test_a_quoted_cell_keeps_its_blank_lines(contracts):
    Path("in.csv").write_text(f'symbol,date,note\n\nRAI,2017-07-25,"a\n\n""b"""\n,,\n{ROW}')
    contracts.join_file("in.csv", "out.parquet")
    assert pl.read_parquet("out.parquet")["note"].to_list() == ['a\n\n"b"', "x"]


def test_restore_refuses_a_line_without_end(run, ledger, monkeypatch):
    monkeypatch.setattr(archive, "_LONGEST_LINE", 100_000)
    ledger.backup("copy.jsonl")
    with Path("copy.jsonl").open("a") as file:
        file.write("x" * 200_000)
    assert run(*RESTORE, "copy.jsonl").err.startswith("copy.jsonl: line 8: it is over 100,000 characters")
    assert not Path("new.db").exists()


@posix
@pytest.mark.parametrize("command", [JOIN, RESTORE])
@pytest.mark.parametrize("name", ["/dev/zero", "pipe"])
def test_a_device_or_a_pipe_is_refused(run, command, name):
    os.mkfifo("pipe")
    assert run(*command, name).err.startswith(f"{name}: it is a device or a pipe")


@posix
@pytest.mark.parametrize("command", [JOIN, RESTORE])
@pytest.mark.parametrize("name", ["ledger.db-wal", "ledger.db-shm", "link-to-shm", "link-to-db"])
def test_a_ledgers_own_files_are_never_opened(run, command, name):
    os.link("ledger.db-shm", "link-to-shm")
    os.link("ledger.db", "link-to-db")
    assert "SQLite keeps beside" in run(*command, name).err
    lock = "import fcntl; fcntl.lockf(open('ledger.db-shm', 'r+'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
    assert subprocess.run([sys.executable, "-c", lock], capture_output=True, check=False).returncode


def test_a_backup_with_its_format_in_quotes_does_not_ask_for_an_upgrade(run):
    Path("copy.jsonl").write_text('{"caledger_format": "1", "events": 0, "head": ""}')
    assert "line 1: the format is not a whole number" in run(*RESTORE, "copy.jsonl").err


def test_an_open_ledger_and_a_linked_backup_still_restore(ledger):
    os.link(ledger.backup("copy.db").to, "linked.db")
    assert Ledger.restore("ledger.db", "a.db").events == Ledger.restore("linked.db", "b.db").events == 6


@pytest.mark.parametrize("url", [URL, f"{URL}.csv", URL.replace("://", ":")])
@pytest.mark.parametrize("command", [JOIN, ("join", "in.csv", "-o"), ("export", "-o"), RESTORE, ("backup",)])
def test_a_url_given_as_a_file_keeps_its_password(run, command, url):
    result = run(*command, url)
    assert (result.code, "hunter2" in result.out + result.err, list(Path().glob("postgres*"))) == (1, False, [])


def short_of_space(*arguments):
    """No file can grow past 1,000 bytes once the ledger is open."""
    script = (
        "import resource, sys, cli, projections.bulk.{0} as module\n"
        "def limited(*given, write=module.{1}):\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"
        "    return write(*given)\n"
        "module.{1} = limited\n"
        "sys.exit(cli.main(sys.argv[1:]))"
    ).format(*(("files", "join_file") if arguments[0] == "join" else ("export", "export")))
    Path("temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(Path("temporary").absolute()), "PYTHONPATH": str(SAMPLES.parent)}
    command = [sys.executable, "-c", script, *arguments]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (result.returncode, [*Path().glob("out*"), *Path().glob(".*partial"), *Path().glob("temporary/*")]) == (
        1,
        [],
    )
    return result.stderr


@posix
@pytest.mark.parametrize(
    "arguments",
    [
        ("join", "in.parquet", "-o", "out.parquet"),
        ("join", "in.parquet", "-o", "out.csv"),
        ("export", "-o", "out.parquet"),
        ("export", "-o", "out/tables"),
        ("export", "--format", "csv", "-o", "out"),
    ],
)
def test_a_full_disk_names_the_output_and_leaves_nothing(arguments):
    pl.concat([pl.read_csv("in.csv")] * 500).write_parquet("in.parquet")
    error = short_of_space(*arguments)
    assert (error.startswith(arguments[-1]), "cannot be written (File too large)" in error) == (True, True)


@posix
def test_a_disk_that_fills_in_the_middle_of_parquet_is_not_blamed_on_the_data():
    numbered = pl.concat([pl.read_csv("in.csv")] * 1000).join(pl.DataFrame({"n": range(300)}), how="cross")
    numbered.with_row_index().write_parquet("in.parquet")
    assert "out.parquet cannot be written (File too large)" in short_of_space("join", "in.parquet", "-o", "out.parquet")


@posix
def test_no_room_for_the_temporary_copy_says_so():
    Path("in.csv").write_text(f"symbol,date,note\n{ROW * 500}")
    error = short_of_space(*JOIN, "in.csv")
    assert ("temporary copy of in.csv" in error, "(File too large)" in error, "TMPDIR" in error) == (True, True, True)


def test_a_memos_text_stays_text_in_a_joined_csv(ledger, contracts):
    terms = step("ZA", "2022-03-02") | {"deliverable": [{"type": "pending", "description": "=1\x1b[2J\u202e"}]}
    ledger.append(memo(1, "2022-03-01", terms))
    Path("in.csv").write_text("symbol,date\nZA,2022-03-02\n")
    contracts.join_file("in.csv", "out.csv")
    assert r"=1\x1b[2J\u202e" in Path("out.csv").read_text()


@pytest.mark.parametrize("kind", [pl.Date, pl.Datetime("ms"), pl.Datetime("ms", "America/New_York")])
def test_a_date_outside_the_calendar_is_unknown(contracts, kind):
    today = (date(2017, 7, 27) - date(1970, 1, 1)).days
    days = [today, 8_000_000, today + (1 << 23), today - (1 << 23), -30_000, 2_000_000_000]
    ticks = days if kind == pl.Date else [day * 86_400_000 for day in (*days, today + (1 << 32))]
    joined = contracts.join(pl.DataFrame({"date": pl.Series(ticks).cast(kind)}).with_columns(symbol=pl.lit("BTI1")))
    assert joined["basis"].to_list() == ["memo"] + ["unknown"] * (len(ticks) - 1)


@pytest.mark.parametrize("day", ["+23873-01-01", "23873-01-01", "-23873-01-01", 238730101])
def test_a_written_date_outside_the_calendar_is_refused(contracts, day):
    with pytest.raises(LedgerError, match="is not a date"):
        contracts.join(pl.DataFrame({"symbol": ["BTI1"], "date": [day]}))

"""A ledger's own files are opened by SQLite alone, and no output takes the place of one."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from stories import PROJECT, execute, memo_files, process, sample

from ledger import Ledger, LedgerError, read
from projections import Contracts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX locks and links")


@pytest.fixture
def aliases(ledger):
    """Every name of the open ledger's files."""
    ledger.append(sample("occ-41556"))
    own = [Path(f"ledger.db{ending}") for ending in ("", "-wal", "-shm")]
    for number, path in enumerate(own):
        Path(f"hard{number}.csv").hardlink_to(path)
        Path(f"soft{number}.csv").symlink_to(path)
    return [*own, *Path().glob("*.csv")]


def test_a_second_writer_loses_nothing_after_the_ledgers_folder_is_appended(ledger, aliases):
    memo_files("memos", [1])
    assert [each.status for each in ledger.append(".")] == ["appended"]
    assert process("log").returncode == 0
    assert [each.status for each in ledger.append(memo_files("more", [2]))] == ["appended"]
    assert process("append", memo_files("last", [3])).returncode == 0
    assert [line.split()[4] for line in process("log", text=True).stdout.splitlines()] == ["#41556", "#1", "#2", "#3"]


@pytest.mark.parametrize(
    "use",
    [
        lambda contracts, path: read(path),
        lambda contracts, path: contracts.positions(path, "2020-01-02"),
        lambda contracts, path: contracts.gaps(index=path),
        lambda contracts, path: contracts.report("BTI1", path),
    ],
)
def test_no_name_of_the_ledger_is_read_or_replaced(contracts, aliases, use):
    for path in aliases:
        with pytest.raises(LedgerError, match="is a database"):
            use(contracts, path)
    process("log")
    assert Path("ledger.db-wal").exists()


def test_append_dot_beside_the_ledger_is_normal_use(run):
    memo_files("memos", [1, 2])
    assert [run("append", ".").code, run("append", ".").code, len(run("log", "--json").json)] == [0, 0, 2]


def test_another_database_in_the_folder_is_reported(run):
    execute("other.db", "CREATE TABLE customers (name)")
    assert "other.db: refused: it is a database" in run("append", ".").err


def test_an_append_that_stores_nothing_makes_no_ledger(run):
    Path("notes.txt").write_text("Lunch at one.")
    assert (run("append", "notes.txt", "absent.txt").code, Path("ledger.db").exists()) == (1, False)
    assert "no ledger" in run("terms", "RAI").err


def test_an_empty_ledger_says_that_it_is_empty(run):
    Ledger.open("ledger.db").close()
    assert "holds no memo" in run("terms", "RAI").err


def test_a_report_never_replaces_a_backup(ledger):
    ledger.append(sample("occ-41556"))
    ledger.backup("copy.jsonl")
    with pytest.raises(LedgerError, match="is a backup"):
        Contracts(ledger).report("BTI1", "copy.jsonl")
    assert Ledger.restore("copy.jsonl", "restored.db").events == 1


def test_what_a_killed_writer_leaves_is_cleared_and_a_live_ones_is_not(ledger):
    script = """
from pathlib import Path
from ledger.system.outputs import replacing
with replacing(Path("slow.jsonl")) as partial:
    partial.write_text("half")
    print(flush=True)
    input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], env={**os.environ, "PYTHONPATH": PROJECT}, **pipes) as slow:
        slow.stdout.readline()
        ledger.backup("one.jsonl")
        assert len(list(Path().glob(".*.partial"))) == 1
        slow.kill()
    ledger.backup("two.jsonl")
    assert list(Path().glob(".*")) == []


URL = "postgresql://keeper:s3cret-Pw@127.0.0.1:1/ledger"


@pytest.mark.parametrize(
    "arguments",
    [
        ["append", sample("occ-41556"), URL],
        ["terms", "RAI", URL],
        ["terms", URL],
        [URL],
        ["terms", "RAI", f"-db={URL}"],
        ["terms", "RAI", "--as-of", URL],
        *(["terms", "RAI", "--db", URL.replace("://", slip)] for slip in (":/", "//", ":", "/")),
        ["append", sample("occ-41556"), "--db", URL.replace("postgresql://", "").replace("/ledger", "")],
    ],
)
def test_a_misplaced_or_mistyped_url_never_shows_its_password(run, arguments):
    result = run(*arguments)
    assert (result.code, "s3cret" in result.out + result.err, list(Path().iterdir())) == (1, False, [])


def test_a_url_given_as_a_path_opens_and_never_shows_its_password(server):
    url = server.new_database()
    with Ledger.open(Path(url)) as ledger:
        refused, appended = ledger.append(Path(url), sample("occ-41556"))
    assert ("s3cret" in refused.model_dump_json(), appended.status) == (False, "appended")

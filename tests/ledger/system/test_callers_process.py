"""Threads that outlive the main one, forks after Polars has run, and Pythons with more installed than ours."""

import os
import site
import sys
import venv
from pathlib import Path
from shutil import copytree

import pytest
from forms import paged_pdf
from scripts import printed_by
from stories import PROJECT, SAMPLES, memo_files, sample

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork")


@pytest.fixture(autouse=True)
def inputs(own_folder):
    Path("memo.pdf").write_bytes(paged_pdf(sample("occ-41556").read_text(encoding="utf-8")))
    Path("quotes.csv").write_text("symbol,date\nBTI1,2017-07-26\n")


@pytest.mark.both_stores
def test_a_thread_that_outlives_the_main_one(db):
    memo_files("memos", range(1, 211))
    script = f"""
        import threading
        from ledger import Ledger
        from projections import Contracts

        def job():
            threading.main_thread().join()
            from projections.tables import rebuilding
            rebuilding.SHARED_FROM = 100
            with Ledger.open({db!r}) as ledger:
                print(sum(each.ok for each in ledger.append("memo.pdf", "memos")))
                contracts = Contracts(ledger)
                print(contracts.rebuild(), len(contracts.export("tables")))
                for source, output in ("quotes.csv", "a.parquet"), ("quotes.csv", "a.csv"), ("a.parquet", "b.parquet"):
                    print(contracts.join_file(source, output).rows)
                import pandas, polars
                for quotes in polars.read_csv("quotes.csv"), pandas.read_csv("quotes.csv"):
                    print(contracts.join(quotes)["basis"][0])
                print(contracts.join(polars.scan_csv("quotes.csv")).collect()["basis"][0])

        threading.Thread(target=job).start()
    """
    assert printed_by(script) == ["211", "211 7", "1", "1", "1", "memo", "memo", "memo"]


OPEN = f"""
    from ledger import Ledger, LedgerError
    from projections import Contracts
    ledger = Ledger.open("ledger.db")
    ledger.append({str(SAMPLES / "published")!r})
    contracts = Contracts(ledger)
"""
QUOTES = """
    import os, sys
    import polars as pl
    quotes = pl.DataFrame({"symbol": ["BTI1"], "date": ["2017-07-26"]})
"""
FORK = """
    if child := os.fork():
        sys.exit(os.waitpid(child, 0)[1])
    import signal
    signal.alarm(60)
"""
TRY_EACH = """
    for work in (
        lambda: contracts.join(quotes),
        lambda: contracts.join(quotes.lazy()).collect(),
        lambda: contracts.join_file("quotes.csv", "joined.csv"),
        lambda: contracts.export("terms.parquet"),
        lambda: contracts.export("terms.csv"),
    ):
        try:
            work()
            print("answered", flush=True)
        except LedgerError as error:
            print("refused" if "spawn" in str(error) else error, flush=True)
    os._exit(0)
"""
BUSY_THREAD = """
    import threading
    sys.setswitchinterval(0.0005)
    def spin():
        while True:
            pass
    threading.Thread(target=spin, daemon=True).start()
"""


@pytest.mark.parametrize(
    "before",
    [
        (OPEN, "contracts.join(quotes)", FORK),
        (OPEN, "pl.thread_pool_size()", FORK, BUSY_THREAD),
        (OPEN, "contracts.export('first')", FORK, FORK),
        pytest.param(
            ("pl.read_csv('quotes.csv')", FORK, OPEN),
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells of an earlier fork"),
        ),
    ],
    ids=["by us", "by the caller", "by a grandparent", "before we were imported"],
)
def test_a_child_is_told_that_polars_has_run(before):
    assert printed_by(QUOTES, *before, TRY_EACH) == [*["refused"] * 4, "answered"]


@pytest.mark.parametrize("in_child", ["", "pl.read_csv('quotes.csv')", BUSY_THREAD], ids=["idle", "run", "busy"])
def test_a_child_can_use_polars_that_its_parent_only_imported(in_child):
    assert printed_by(QUOTES, OPEN, FORK, in_child, TRY_EACH) == ["answered"] * 5


def test_a_child_never_hangs_on_polars_that_only_planned_a_query():
    outcomes = printed_by(QUOTES, OPEN, "pl.scan_csv('quotes.csv').collect_schema()", FORK, TRY_EACH)
    assert (len(outcomes), set(outcomes) - {"answered", "refused"}) == (5, set())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sitecustomize.py", "print('Welcome to the research cluster')"),
        ("sitecustomize.py", "import os; os.write(1, b'no newline' * 20_000)"),
        ("dataclasses.py", "raise AttributeError('a backport for Python 3.6')"),
    ],
    ids=["a greeting", "a long greeting", "a backport"],
)
def test_pdfs_are_read_whatever_else_is_installed(name, content):
    venv.create("installed")
    [packages] = Path("installed").absolute().glob("lib/*/site-packages")
    copytree(PROJECT / "ledger", packages / "ledger")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    (packages / name).write_text(content)
    script = "import ledger; print(); print('installed' in ledger.__file__, ledger.read('memo.pdf').number)"
    assert printed_by(script, python="installed/bin/python", path=())[-1] == "True 41556"

"""The manual's examples run, and the manual names all that is public."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest
import sqlite_utils
from stories import PROJECT, SAMPLES

import cli
import ledger
import projections
from projections.tables import schema

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def text_of(name):
    return (PROJECT / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.S | re.M)


@pytest.fixture
def checkout(run, monkeypatch):
    monkeypatch.setenv("CALEDGER_DB", "demo.db")
    shutil.copytree(SAMPLES, "samples")
    shutil.copytree(PROJECT / "docs/examples", "docs/examples")
    assert run("append", "samples").code == 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(checkout, run, page):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.M):
        program, *arguments = shlex.split(command)
        if program == "python":
            printed = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout
        else:
            printed = (result := run(*arguments)).out + result.err
        assert printed == shown


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python_examples(checkout, page):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_quick_start_prints_what_the_readme_shows(checkout, run):
    commands = re.findall(r"\.venv/bin/caledger ([^&\n]+)", blocks("README.md", "sh")[0])
    printed = [run(*command.split()) for command in commands]
    assert [each.code for each in printed] == [0, 0]
    assert blocks("README.md", "text")[0].endswith(printed[1].out)


def test_the_json_memo_example(checkout, run):
    Path("memo.json").write_text(blocks("docs/memos.md", "json")[0])
    run("append", "memo.json")
    assert run("terms", "ZXMILLS240425P83", "--held-since", "2024-04-09", "--json").json[0]["strike"] == "80.50"


def test_the_sql_examples_run_read_only_as_in_datasette(checkout):
    with sqlite_utils.Database("demo.db") as db:
        db.execute("PRAGMA query_only = ON")
        first, second, third, fourth = (list(db.query(select)) for select in blocks("docs/tables.md", "sql"))
    assert first == [
        {"deliverable": "52 BTI + cash in lieu of 0.6 BTI + $2,944.00", "settlement": "delayed", "memos": "41556"}
    ]
    assert {(row["symbol"], row["quantity"]) for row in second} == {("CAG1", "33"), ("2CAG1", "33"), ("CAG2D", "33")}
    assert [row["memo"] for row in third] == ["91017"]
    assert {"symbol": "RAI", "since": "2017-07-25"} in fourth


def test_the_duckdb_query_agrees_with_the_join(checkout, run):
    run("export", "-o", "tables")
    run("join", "docs/examples/quotes.csv", "-o", "joined.parquet")
    queried = duckdb.sql(blocks("docs/backtesting.md", "sql")[0]).select("symbol, date::text, deliverable").fetchall()
    joined = pl.read_parquet("joined.parquet").select("symbol", "date", pl.when(basis="memo").then("deliverable"))
    assert (len(queried), set(queried)) == (4, set(joined.rows()))


def test_every_command_is_documented():
    assert set(re.findall(r"^\| `([a-z-]+)[ `].*\|$", text_of("docs/commands.md"), re.M)) >= set(cli.caledger.commands)


def test_every_public_name_is_documented():
    methods = [name for cls in (ledger.Ledger, projections.Contracts) for name in vars(cls) if not name.startswith("_")]
    documented = set(re.findall(r"`(?:\w+\.)?(\w+)`", text_of("docs/python.md")))
    assert {*ledger.__all__, *projections.__all__, *methods} <= documented


def test_every_column_is_documented():
    documented = set(re.findall(r"`(\w+)`", text_of("docs/tables.md")))
    assert {column for columns in schema.COLUMNS.values() for column in columns} <= documented


def test_every_link_leads_somewhere_and_every_page_is_listed():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", text_of(page)):
            assert (page.parent / target).exists(), (page.name, target)
        assert page.name == "README.md" or f"docs/{page.name}" in text_of("README.md")

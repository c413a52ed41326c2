"""Stored formats: every released one opens whole, and a ledger takes a newer one only when an event needs it."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from stories import PROJECT, execute, memo, sample, step

from ledger import Ledger, StoreUnavailable
from ledger.model.events import BY_TOPIC
from ledger.store import backend

PLAIN = memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "5 ZA"))
DOUBTED = memo(2, "2022-03-01", step("ZB>ZB1", "2022-03-02", "5 ZB"), doubts=[{"message": "no term accounts for 7"}])
NEVER = re.compile("(?!)")


def load(version, form):
    """Never regenerate these files: they stand for the ledgers that users already have."""
    dump = PROJECT / f"tests/format_{version}/ledger.{form}"
    if form == "jsonl":
        Ledger.restore(dump, "ledger.db")
    else:
        with closing(sqlite3.connect("ledger.db")) as connection:
            connection.executescript(dump.read_text(encoding="utf-8"))
    return json.loads((dump.parent / "answers.json").read_text())


@pytest.mark.parametrize("form", ["sql", "jsonl"])
@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_ledger_opens_whole_and_gives_its_answers(run, version, form):
    kept = load(version, form)
    assert run("verify", "--json").json.items() >= {"ok": True, "head": kept["head"], "warnings": []}.items()
    for question, answer in kept["terms"].items():
        [found] = run("terms", *question.split(), "--json").json
        assert {key: found.get(key) for key in answer} == answer
    assert [run("append", sample("occ-40015")).code, run("verify").code] == [0, 0]


@pytest.mark.parametrize("form", ["sql", "jsonl"])
def test_format_1_holds_each_of_its_events_and_keeps_its_hashes_under_format_2(run, form):
    head = load(1, form)["head"]
    before = run("log", "--json").json
    assert {f"caledger.{each['event']}" for each in before} == set(BY_TOPIC) - {"caledger.reported", "caledger.indexed"}
    with Ledger.open("ledger.db") as ledger:
        ledger.append(DOUBTED)
    after = run("log", "--json").json
    assert head in {each["hash"] for each in after}
    assert (all(each in after for each in before), run("verify").code) == (True, 0)


def test_reread_brings_an_old_ledger_a_better_reading_and_only_then_a_newer_format(ledger):
    with pytest.MonkeyPatch.context() as older_release:
        older_release.setattr("ledger.readers.occ.prose.wordings.BY_EXCEPTION", NEVER)
        ledger.append(sample("broker-to-broker"))
    assert backup_format(ledger, "before.jsonl") < 3
    ledger.reread()
    assert backup_format(ledger, "after.jsonl") == 3


def backup_format(ledger, name):
    ledger.backup(name)
    return json.loads(Path(name).read_text().splitlines()[0])["caledger_format"]


@pytest.mark.both_stores
def test_an_older_release_is_shut_out_only_once_an_event_needs_it(db, ledger, monkeypatch):
    monkeypatch.setattr(backend, "FORMAT", 1)
    ledger.append(PLAIN)
    Ledger.open(db).close()
    assert backup_format(ledger, "first.jsonl") == 1
    ledger.append(DOUBTED)
    with pytest.raises(StoreUnavailable, match=r"format 2.*Upgrade caledger"):
        Ledger.open(db)
    assert backup_format(ledger, "second.jsonl") == 2


def test_the_mark_is_not_raised_by_an_append_that_fails(ledger, db):
    ledger.append(PLAIN)
    execute(db, "CREATE TRIGGER fail BEFORE INSERT ON stored_events BEGIN SELECT no_such_function(); END")
    with pytest.raises(StoreUnavailable):
        ledger.append(DOUBTED)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA user_version").fetchall() == [(1,)]

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from stories import SAMPLES, execute, sample

from ledger import DamagedLog, Ledger, LedgerError, StoreUnavailable
from projections import Contracts


@pytest.fixture
def filled(db, run):
    run("append", SAMPLES / "published")
    return db


def tamper(db, statement):
    if "://" in db:
        unguarded = [f"ALTER TABLE {table} DISABLE TRIGGER USER" for table in ("stored_events", "sources")]
        state = "convert_to(replace(convert_from(state, 'UTF8'), '2944.00', '2945.00'), 'UTF8')"
    else:
        unguarded = [
            f"DROP TRIGGER {t}_no_{verb}" for t in ("stored_events", "sources") for verb in ("update", "delete")
        ]
        state = "replace(state, '2944.00', '2945.00')"
    execute(db, *unguarded, *statement.format(id="notification_id" if "://" in db else "rowid", state=state).split(";"))


@pytest.mark.both_stores
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE stored_events SET topic = 'x'",
        "DELETE FROM stored_events",
        "UPDATE sources SET content = ''",
        "DELETE FROM sources",
    ],
)
def test_the_database_itself_refuses_changes(filled, statement):
    with pytest.raises(Exception, match="append-only"):
        execute(filled, statement)


@pytest.mark.parametrize("table", ["stored_events", "sources"])
def test_sqlite_refuses_a_replace_too(filled, table):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        execute(filled, f"INSERT OR REPLACE INTO {table} SELECT * FROM {table} LIMIT 1")


@pytest.mark.both_stores
@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE stored_events SET state = {state}", "Event 4 (OCC:41556) was altered"),
        ("UPDATE stored_events SET topic = 'caledger.noted' WHERE {id} = 6", "Event 6 (OCC:49608) was altered"),
        ("UPDATE stored_events SET originator_id = 'OCC:1' WHERE {id} = 2", "Event 2 (OCC:1) was altered"),
        ("DELETE FROM stored_events WHERE {id} IN (3, 5)", "Event 3 was removed"),
        (
            "UPDATE stored_events SET {id} = 99 WHERE {id} = 2; UPDATE stored_events SET {id} = 2 WHERE {id} = 3;"
            "UPDATE stored_events SET {id} = 3 WHERE {id} = 99",
            "Event 2 (OCC:41187) was recorded as event 3",
        ),
        ("UPDATE sources SET content = 'other'", "Event 1 (JSE:460/2015) has lost its source"),
    ],
)
def test_verify_names_the_first_fault(filled, run, statement, named):
    assert run("verify").code == 0
    tamper(filled, statement)
    result = run("verify", "--json")
    assert (result.code, result.json["problem"][: len(named)]) == (1, named)
    assert "triggers" in result.json["warnings"][0]
    assert run("backup", "copy.jsonl").code == 1
    assert not Path("copy.jsonl").exists()


@pytest.mark.both_stores
def test_a_kept_head_shows_a_cut_tail_and_survives_growth(filled, run):
    old = run("verify", "--json").json["head"]
    run("append", SAMPLES / "lifecycle")
    new = run("verify", "--head", old, "--json").json["head"]
    tamper(filled, "DELETE FROM stored_events WHERE {id} > 8")
    run("rebuild")
    assert (run("verify").code, run("verify", "--head", old).code) == (0, 0)
    assert "its tail was cut" in run("verify", "--head", new).out


def test_an_altered_event_is_never_folded(filled):
    tamper(filled, "UPDATE stored_events SET state = {state}")
    with Ledger.open(filled) as ledger, pytest.raises(DamagedLog, match="Event 4"):
        Contracts(ledger).rebuild()


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        (
            "UPDATE terms SET terms = replace(terms, '2944', '1') WHERE symbol = 'BTI1'",
            "table terms, first at OCC option BTI1",
        ),
        ("DELETE FROM terms WHERE symbol = 'BTI1'", "table terms, first at OCC option BTI1"),
        ("DELETE FROM readings WHERE memo = '41556'", "table readings, first at OCC 41556"),
        ("DROP TABLE terms", "the table terms is missing"),
        ("ALTER TABLE terms RENAME COLUMN known_to TO other", "table terms"),
        ("UPDATE projection SET position = 99", "this log does not have"),
        ("DROP VIEW current_terms; CREATE VIEW current_terms AS SELECT * FROM terms", "view current_terms"),
        ("DROP VIEW memos; CREATE TABLE memos (memo)", "view memos"),
        ("DROP VIEW components", "the view components is missing"),
        ("DROP INDEX idx_links_symbol; CREATE INDEX idx_links_symbol ON sources (sha256)", "index idx_links_symbol"),
        (
            "DROP TRIGGER terms_edited_by_update;"
            "CREATE TRIGGER terms_edited_by_update AFTER UPDATE ON terms BEGIN SELECT 1;END",
            "trigger terms_edited_by_update",
        ),
        ("CREATE TRIGGER skip BEFORE INSERT ON terms BEGIN SELECT RAISE(IGNORE);END", "trigger skip"),
        ("ALTER TABLE terms ADD COLUMN note", "table terms"),
    ],
)
def test_a_damaged_projection_is_found_by_verify_and_rebuilt_by_a_read(filled, run, statement, named):
    with closing(sqlite3.connect(filled)) as connection:
        connection.executescript(statement)
    assert named in run("verify").out
    assert run("terms", "BTI1", "--json").json[0]["deliverable"][2]["amount"] == "2944.00"
    assert run("verify").code == 0


def test_a_users_own_view_and_index_are_not_damage(filled, run):
    execute(filled, "CREATE VIEW mine AS SELECT symbol FROM terms", "CREATE INDEX by_kind ON terms (kind)")
    assert [run("verify").code, run("terms", "BTI1").code] == [0, 0]
    execute(filled, "SELECT * FROM mine", "DROP INDEX by_kind")


@pytest.mark.both_stores
@pytest.mark.parametrize("backup", ["copy.jsonl", "copy.db"])
def test_a_backup_restores_with_its_times_and_hashes(db, run, backup):
    run("append", SAMPLES / "published", "--db", "first.db")
    run("retract", "41187", "--reason", "a tést", "--db", "first.db")
    logged = run("log", "--json", "--db", "first.db").json
    assert [run("backup", backup, "--db", "first.db").code, run("restore", backup).code] == [0, 0]
    assert [run("backup", f"again-{backup}").code, run("restore", f"again-{backup}", "--db", "last.db").code] == [0, 0]
    assert run("log", "--json").json == run("log", "--json", "--db", "last.db").json == logged
    assert "never overwritten" in run("restore", backup).err
    assert "never overwritten" in run("backup", backup).err
    assert [run("append", SAMPLES / "lifecycle").code, run("verify", "--head", logged[-1]["hash"]).code] == [0, 0]


@pytest.mark.both_stores
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace("2944.00", "2945.00"), "Event 4 .* was altered"),
        (lambda text: text[: text.rindex('{"position')], "cut short"),
        (lambda text: text[:-40], "line 7"),
        (lambda text: text.replace('"caledger_format": 1', '"caledger_format": 99'), "Upgrade"),
        (lambda text: "hello", "not a caledger backup"),
    ],
)
def test_a_damaged_backup_restores_nothing(db, run, damage, cause):
    run("append", SAMPLES / "published", "--db", "first.db")
    run("backup", "copy.jsonl", "--db", "first.db")
    Path("bad.jsonl").write_text(damage(Path("copy.jsonl").read_text()))
    with pytest.raises(LedgerError, match=cause):
        Ledger.restore("bad.jsonl", db)
    assert Ledger.restore("copy.jsonl", db).events == 6


@pytest.mark.parametrize("name", ["my ledger?mode=memory#1 é%20.db", ":memory:", "file:x.db"])
def test_an_awkward_path_is_only_a_path(run, name):
    run("append", sample("occ-41556"), "--db", name)
    assert (run("terms", "BTI1", "--db", name).code, [path.name for path in Path().iterdir()]) == (0, [name])


@pytest.mark.parametrize("is_current", [True, False])
def test_a_read_only_ledger_answers_and_is_left_as_it_is(run, is_current):
    Path("archive").mkdir()
    path = Path("archive/ledger.db")
    with Ledger.open(path) as ledger:
        ledger.append(sample("occ-41556"))
        if is_current:
            Contracts(ledger).catch_up()
    path.chmod(0o444)
    path.parent.chmod(0o555)
    content = path.read_bytes()
    assert [run(*words.split(), "--db", path).code for words in ("terms BTI1", "delayed", "verify", "show 41556")] == [
        0
    ] * 4
    assert "read-only" in run("append", sample("occ-40015"), "--db", path).err
    rebuilt = run("rebuild", "--db", path)
    assert (rebuilt.code, rebuilt.out, "read-only" in rebuilt.err) == (1, "", True)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (content, [path])
    path.parent.chmod(0o755)


def test_verify_judges_the_stored_tables_after_a_read_has_made_its_own(filled):
    execute(filled, "DELETE FROM terms")
    Path(filled).chmod(0o444)
    with Ledger.open(filled) as ledger:
        contracts = Contracts(ledger)
        assert contracts.terms("BTI1")
        assert "table terms" in contracts.verify().problem


def newer_format():
    Ledger.open("other.db").close()
    execute("other.db", "PRAGMA user_version = 99")


def cut_short():
    with Ledger.open("other.db") as ledger:
        ledger.append(SAMPLES)
    Path("other.db").write_bytes(Path("other.db").read_bytes()[:40_000])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Path("other.db").write_text("x"), "not a ledger"),
        (lambda: Path("other.db").write_text("notes " * 999), "not a ledger"),
        (lambda: execute("other.db", "CREATE TABLE customers (name)"), "another program's database"),
        (lambda: execute("other.db", "CREATE TABLE stored_events (state)"), "another program's database"),
        (newer_format, "format 99"),
        (cut_short, "damaged"),
    ],
)
def test_what_is_not_our_ledger_is_refused_and_untouched(run, make, cause):
    make()
    content = Path("other.db").read_bytes()
    for arguments in (["append", sample("occ-41556")], ["terms", "RAI"], ["rebuild"], ["verify"]):
        result = run(*arguments, "--db", "other.db")
        assert (result.code, cause in result.err) == (1, True)
    assert Path("other.db").read_bytes() == content
    with pytest.raises(StoreUnavailable):
        Ledger.open("other.db")


def test_an_output_never_replaces_the_ledger(filled, run):
    assert "never overwritten" in run("report", "BTI1", "-o", "ledger.db").err
    assert run("verify").code == 0


@pytest.mark.both_stores
def test_a_failed_restore_leaves_no_empty_ledger(db, run):
    run("append", SAMPLES / "published", "--db", "original.db")
    run("backup", "whole.jsonl", "--db", "original.db")
    Path("cut.jsonl").write_text("".join(Path("whole.jsonl").read_text().splitlines(keepends=True)[:-1]))
    assert "cut short" in run("restore", "cut.jsonl", "--db", db).err
    assert "There is no ledger" in run("terms", "RAI", "--db", db).err
    assert run("restore", "whole.jsonl", "--db", db).code == 0
    assert run("append", sample("occ-90003"), "--db", db).code == 0
    assert run("verify", "--json", "--db", db).json["events"] == 7

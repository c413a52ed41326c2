"""An older release could store a reading that is not valid. Such a ledger must open, and be mendable."""

import json
from pathlib import Path

import pytest
from forgery import store_unchecked
from stories import execute, memo, split, step

from ledger import DamagedLog, Ledger, StoreUnavailable
from projections import Contracts

pytestmark = pytest.mark.both_stores

SPIN_OFF = memo(2, "2022-03-01", step("ZB>ZB1", "2022-03-02", "100 ZB + 25 ZC"), action="distribution")


@pytest.fixture
def ruined(db):
    with Ledger.open(db) as ledger:
        ledger.append(split(1, "2022-01-03", "ZA", "2022-01-10"))
        Contracts(ledger).catch_up()
    store_unchecked(db, "OCC:2", memo=SPIN_OFF.to_json() | {"actions": ["spin_off"]})
    return db


@pytest.mark.parametrize("tables", ["caught up", "rebuilt"])
def test_other_roots_answer_and_its_own_warn(run, ruined, tables):
    if tables == "rebuilt":
        assert run("rebuild").code == 0
    [other] = run("terms", "ZA", "--json").json
    assert (other["contract_factor"], other["warnings"]) == ("2", [])
    [own] = run("terms", "ZB", "--json").json
    assert (own["basis"], "#2" in own["warnings"][0]) == ("assumed", True)
    assert "#2" in run("terms", "ZB1").err
    [gap] = run("gaps", "--json").json
    assert (gap["memo"], gap["symbols"], "actions[0] is 'spin_off'" in gap["detail"]) == ("2", ["ZB", "ZB1"], True)
    [warning] = run("verify", "--json").json["warnings"]
    assert "OCC:2" in warning
    assert [each["event"] for each in run("log", "--json").json] == ["effective", "unreadable"]
    assert "spin_off" in run("show", "2").out


def test_it_can_be_corrected(ruined, ledger, contracts):
    assert ledger.correct(SPIN_OFF, reason="the action was misspelt").status == "corrected"
    assert str(contracts.terms("ZB1")[0].deliverable) == "100 ZB + 25 ZC"
    assert (contracts.gaps(), contracts.verify().ok, contracts.verify().warnings) == ([], True, ())


@pytest.mark.parametrize(
    ("memo_id", "changes"),
    [
        ("OCC:2", {"published": "2022-03-01T09:30:00"}),
        ("OCC:2", {"published": None, "steps": [{"symbols": {"zb": "ZB١"}}]}),
        ("OCC:#2", {"number": "#2"}),
        ("OCC:2@x", {"number": "2@x"}),
        ("OCC:2", {"doubts": [], "mentions": 7}),
    ],
)
def test_whatever_is_wrong_with_it_it_warns_until_retracted(db, memo_id, changes):
    store_unchecked(db, memo_id, memo=SPIN_OFF.to_json() | changes)
    with Ledger.open(db) as ledger:
        contracts = Contracts(ledger)
        assert "held for review" in contracts.terms("ZB", "2022-03-05")[0].warnings[0]
        assert ledger.retract(contracts.held()[0].memo, reason="unusable").status == "retracted"
        assert (contracts.terms("ZB", "2022-03-05")[0].warnings, contracts.verify().ok) == ((), True)


def test_an_unreadable_report_is_named_too(db):
    evidence = {"event": "reported", "published": "2022-03-01", "records": [["ZB1"]]}
    store_unchecked(db, "OCC:report@2022-03-01", "caledger.reported", 2, evidence=evidence)
    with Ledger.open(db) as ledger:
        contracts = Contracts(ledger)
        assert [gap.memo for gap in contracts.gaps()] == ["report@2022-03-01"]
        ledger.retract("report@2022-03-01", reason="unusable")
        assert (contracts.gaps(), contracts.verify().ok) == ([], True)


@pytest.mark.parametrize("name", ["copy.db", "copy.jsonl"])
def test_it_is_backed_up_and_restored_as_it_is_and_named(run, ruined, name):
    backed_up, restored = run("backup", name, "--json").json, run("restore", name, "--db", "new.db", "--json").json
    assert backed_up["head"] == restored["head"] == run("verify", "--json").json["head"]
    assert backed_up["unreadable"] == restored["unreadable"] == ["OCC:2"]


def test_a_backup_that_was_edited_to_hold_one_is_not_restored(ruined, ledger):
    ledger.backup("copy.jsonl")
    lines = [json.loads(line) for line in Path("copy.jsonl").read_text().splitlines()]
    del lines[-1]["unreadable"]
    Path("edited.jsonl").write_text("\n".join(map(json.dumps, lines)))
    with pytest.raises(DamagedLog, match=r"OCC:2 .*actions\[0\] is 'spin_off'"):
        Ledger.restore("edited.jsonl", "new.db")
    assert not Path("new.db").exists()


@pytest.mark.parametrize("topic", ["caledger.effective", "caledger.invented"])
def test_an_event_of_a_newer_release_is_still_refused_though_the_ledger_is_not_marked(db, topic):
    store_unchecked(db, "OCC:2", topic, 99, memo=SPIN_OFF.to_json() | {"new_field": 1})
    execute(db, "DELETE FROM ledger_format WHERE version = 99" if "://" in db else "PRAGMA user_version = 2")
    with Ledger.open(db) as ledger, pytest.raises(StoreUnavailable, match=r"format 99.*Upgrade"):
        Contracts(ledger).terms("ZA")

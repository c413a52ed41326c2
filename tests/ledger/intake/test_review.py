import json
from pathlib import Path

import pytest
from stories import edited, sample, split

from ledger import LedgerError
from ledger.readers.occ.fields import values

pytestmark = pytest.mark.both_stores


@pytest.fixture
def misprint():
    Path("41556.txt").write_bytes(edited("occ-41556", "1) 52 British", "1) 25 British"))
    return "41556.txt"


def test_a_held_memo_warns_until_it_is_corrected(run, misprint):
    appended = run("append", misprint)
    assert (appended.code, appended.out.split()[0]) == (1, "held")
    assert "caledger read 41556.txt" in appended.err
    [rai] = run("terms", "RAI", "--as-of", "2017-07-25", "--json").json
    assert (rai["basis"], "held for review" in rai["warnings"][0]) == ("assumed", True)
    assert run("terms", "RAI", "--as-of", "2017-07-24", "--json").json[0]["warnings"] == []
    assert "held for review" in run("terms", "BTI1").err
    assert "may be incomplete" in run("delayed").err
    assert [each["memo"] for each in run("held", "--json").json] == ["41556"]

    Path("41556.json").write_text(run("read", misprint).out)
    assert run("correct", "41556.json", "--reason", "not yet edited").code == 1
    Path("41556.json").write_text(Path("41556.json").read_text().replace('"25"', '"52"'))
    assert run("append", "41556.json").code == 1
    assert "delete its `problems`" in run("correct", "41556.json", "--reason", "digits swapped").err
    Path("41556.json").write_text(json.dumps(json.loads(Path("41556.json").read_text()) | {"problems": []}))
    assert run("correct", "41556.json", "--reason", "digits swapped").code == 0

    [bti1] = run("terms", "BTI1", "--as-of", "2017-07-26", "--json").json
    assert (bti1["deliverable"][0]["quantity"], bti1["warnings"], run("held", "--json").json) == ("52", [], [])
    assert [(each["event"], each.get("reason")) for each in run("log", "--json").json] == [
        ("held", None),
        ("corrected", "digits swapped"),
    ]
    assert run("append", misprint, "--json").json[0]["status"] == "duplicate"
    assert run("reread", "--json").json[0]["status"] == "unchanged"
    assert "1) 25 British" in run("show", "41556").out


def test_a_whole_copy_replaces_a_held_one_in_either_order(ledger, contracts, misprint):
    assert [each.status for each in ledger.append(misprint, sample("occ-41556"))] == ["held", "appended"]
    assert contracts.terms("BTI1", "2017-07-26")[0].warnings == ()


def test_a_retracted_memo_leaves_answers_and_stays_in_the_log(ledger, contracts):
    ledger.append(sample("occ-41556"))
    assert contracts.terms("RAI")[0].basis == "retired"
    assert [ledger.retract("41556", reason="wrong ledger").status for _ in range(2)] == ["retracted", "unchanged"]
    assert contracts.terms("RAI")[0].basis == "assumed"
    assert "retracted" in ledger.append(sample("occ-41556"))[0].reasons[0]
    assert ledger.correct(sample("occ-41556"), reason="right ledger after all").status == "corrected"
    assert contracts.terms("RAI")[0].basis == "retired"
    assert [each.event for each in ledger.log()] == ["effective", "retracted", "corrected"]


def test_a_correction_to_the_flags_alone_is_recorded(ledger, contracts):
    update = split(2, "2022-03-02", "ZB", "2022-03-10", event="updated", cites=["1"])
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-10"), update)
    assert contracts.terms("ZA")[0].basis == "memo"
    outcome = ledger.correct(update.replace(flags=("CORRECTION TO SYMBOL",)), reason="the flag was lost")
    assert (outcome.status, contracts.terms("ZA")[0].basis) == ("corrected", "assumed")


def test_a_change_needs_a_reason_and_a_stored_memo(ledger):
    with pytest.raises(LedgerError, match="no memo OCC:41556"):
        ledger.correct(sample("occ-41556"), reason="why not")
    ledger.append(sample("occ-41556"))
    with pytest.raises(LedgerError, match="reason is empty"):
        ledger.retract("41556", reason=" ")


def test_a_better_reader_corrects_what_it_now_reads(ledger, contracts, monkeypatch):
    with monkeypatch.context() as older_reader:
        older_reader.setattr(values, "_FACTOR", values.re.compile("(?!)"))
        assert [each.status for each in ledger.append(sample("split-futures"), sample("jse-460"))] == [
            "held",
            "appended",
        ]
    assert [each.status for each in ledger.reread(dry_run=True)] == ["corrected", "unchanged"]
    assert len(contracts.held()) == 1
    assert [each.status for each in ledger.reread()] == ["corrected", "unchanged"]
    assert (contracts.held(), contracts.terms("ZXT1D")[0].contract_factor) == ([], 2)
    assert {each.status for each in ledger.reread()} == {"unchanged"}

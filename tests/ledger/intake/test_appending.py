import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from stories import SAMPLES, edited, sample

from ledger import Ledger, read


def test_each_stage_of_an_action_is_its_own_event(ledger):
    ledger.append(SAMPLES / "lifecycle")
    with closing(sqlite3.connect("ledger.db")) as connection:
        topics = [topic for (topic,) in connection.execute("SELECT topic FROM stored_events ORDER BY rowid")]
    assert topics == [
        "caledger.anticipated",
        "caledger.updated",
        "caledger.effective",
        "caledger.cash_in_lieu_determined",
    ]


def test_the_source_is_kept_whole(ledger):
    content = b"\xef\xbb\xbf" + sample("occ-41556").read_bytes().replace(b"\n", b"\r\n")
    ledger.append(content)
    assert ledger.source("41556") == content


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (bytes(range(256)) * 4, "binary"),
        (b"PK\x03\x04 a spreadsheet", "Office document"),
        (b"Dear diary,\nnothing happened.", "not an OCC memo"),
        (b'{"venue": "OCC",\n "number": }', "line 2: not valid JSON"),
        (b'{"venue": "OCC", "number": "1", "published": "2020-02-30", "event": "noted"}', "published"),
        (
            b"#12345\nDate: February 30, 2020\nSubject: X - Reverse Split\n",
            "'February 30, 2020' is not a date",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_the_batch_goes_on(run, content, cause):
    Path("bad.txt").write_bytes(content)
    result = run("append", sample("occ-40015"), "bad.txt", "absent.txt", sample("occ-41556"), "--json")
    assert [each["status"] for each in result.json] == ["appended", "refused", "refused", "appended"]
    assert result.code == 1
    assert "bad.txt: refused: " in result.err
    assert cause in result.err
    assert "absent.txt: refused: it cannot be opened" in result.err


def test_a_known_number_with_other_facts_is_refused_with_the_difference(ledger, contracts):
    ledger.append(sample("occ-41556"))
    [outcome] = ledger.append(edited("occ-41556", "BTI1", "BTI2"))
    assert outcome.status == "refused"
    assert "steps[1].symbols.RAI: BTI1 -> BTI2" in outcome.reasons
    assert contracts.terms("RAI")[0].successor == "BTI1"


def test_one_batch_can_hold_a_memo_twice(ledger):
    outcomes = ledger.append(sample("occ-41556"), sample("occ-41556"), edited("occ-41556", "BTI1", "BTI2"))
    assert [each.status for each in outcomes] == ["appended", "duplicate", "refused"]


def test_what_read_prints_can_be_appended_and_is_the_same_memo(run):
    for path in sorted(SAMPLES.rglob("*.txt")):
        printed = run("read", path).out.encode()
        assert read(printed) == read(path)
    assert not Path("ledger.db").exists()
    Path("memo.json").write_bytes(printed)
    assert [each["status"] for each in run("append", "memo.json", path, "--json").json] == [
        "appended",
        "duplicate",
    ]


def test_json_numbers_never_pass_through_a_float():
    step = '{"symbols": {"ZA": "ZA"}, "effective": "2020-01-03", "contract_factor": 1.00847750000000000001}'
    memo = read(
        f'{{"venue": "asx", "number": 7, "published": "2020-01-02", "event": "effective", "steps": [{step}]}}'.encode()
    )
    assert (memo.id, str(memo.steps[0].contract_factor)) == ("ASX:7", "1.00847750000000000001")


def test_standard_input_is_a_memo(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(sample("occ-41556").read_bytes())))
    assert run("append", "-", "--json").json[0].items() >= {"status": "appended", "memo": "41556"}.items()


def test_an_empty_folder_is_not_silently_fine(ledger):
    Path("memos").mkdir()
    [outcome] = ledger.append("memos")
    assert (outcome.status, "no file" in outcome.reasons[0]) == ("refused", True)


def test_stray_eventsourcing_settings_do_not_redirect_the_ledger(monkeypatch):
    for name, value in {
        "PERSISTENCE_MODULE": "eventsourcing.popo",
        "SQLITE_DBNAME": "other.db",
        "CIPHER_KEY": "x",
    }.items():
        monkeypatch.setenv(name, value)
    with Ledger.open("mine.db") as ledger:
        ledger.append(sample("occ-41556"))
    with Ledger.open("mine.db", create=False) as ledger:
        assert [entry.memo for entry in ledger.log()] == ["41556"]
    assert not Path("other.db").exists()


def test_the_published_schema_is_current(run):
    assert run("schema").json == json.loads((SAMPLES.parent / "docs/memo.schema.json").read_text())


def test_json_as_people_type_it(run):
    printed = run("read", sample("occ-41556")).out
    typed = printed.replace('"BTI"', '" bti "').replace('"option"', '"Option"')
    assert read(f"```json\n{typed}```\n".encode()) == read(printed.encode())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"quantity": "0.6"', '"quantity": "six"', "quantity is 'six'"),
        ('"effective": "2017-07-26"', '"effective": "26/07/2017"', "write a real date as YYYY-MM-DD"),
        ('"effective": "2017-07-26"', '"effective": 1501027200', "write a real date as YYYY-MM-DD"),
        ('"symbol": "BTI"', '"symbol": "BTI."', "symbol is 'BTI.'"),
        ('"multiplier": "100"', '"multipler": "100"', "multipler is '100': a memo has no such field"),
    ],
)
def test_a_bad_json_value_is_refused_with_its_line(run, ledger, old, new, cause):
    printed = run("read", sample("occ-41556")).out
    [outcome] = ledger.append(printed.replace(old, new, 1).encode())
    assert f"line {printed[: printed.index(old)].count(chr(10)) + 1}: " in outcome.reasons[0]
    assert cause in outcome.reasons[0]

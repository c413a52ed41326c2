"""Finding a memo and its roots by a symbol, a number or a company's name."""

import subprocess
import sys
from pathlib import Path

import pytest
from stories import PROJECT, SAMPLES, execute, memo, step

from ledger import Ledger, LedgerError


def numbers(hits):
    return [hit.memo for hit in hits]


def about(number, subject, move="ZA>ZA1"):
    return memo(number, "2024-03-01", step(move, "2024-03-08", "5 ZA"), subject=subject)


@pytest.fixture
def published(ledger, contracts):
    ledger.append(SAMPLES / "published")
    return contracts


@pytest.mark.parametrize(
    ("matched", "spellings"),
    [
        ("subject", ["reynolds", "American, REYNOLDS inc.", '"Reynolds*', "-reynolds\0american"]),
        ("symbol", ["rai", "BTI1", "BTI", "RAI   170818C00065000", "BTI1170818C65"]),
        ("memo", ["41556", "#41556", "OCC:41556", "occ #41556", "memo 41556"]),
    ],
)
def test_an_old_symbol_a_name_or_a_number_leads_to_the_new_root(published, matched, spellings):
    for words in spellings:
        [hit] = published.search(words)
        assert (hit.memo, hit.matched, hit.symbols[:2]) == ("41556", matched, ("RAI", "BTI1")), words


def test_a_number_can_name_its_venue(published):
    assert [numbers(published.search(words)) for words in ("JSE 460/2015", "JSE:41556")] == [["460/2015"], []]


def test_a_query_is_never_search_syntax(published):
    syntax = ["reynolds OR conagra", "NEAR(reynolds american)", "reynolds NOT x", "reyn*", "subject:reynolds"]
    for words in (*syntax, "", " ", '"', "*", "-", "^", "\0", "\ud800", "%", "'; --", "x y " * 9000):
        assert published.search(words) == [], words


@pytest.mark.both_stores
def test_the_index_follows_appends_corrections_retractions_and_a_rebuild(ledger, contracts):
    assert contracts.search("nestle") == []
    ledger.append(about(1, "Nestlé S.A. - Split"), about(2, "Nestlé S.A. - Merger", "ZB>ZB1"))
    assert numbers(contracts.search("nestle")) == ["2", "1"]
    ledger.correct(about(1, "Danone - Split"), reason="another company")
    assert [numbers(contracts.search(words)) for words in ("nestle", "danone", "ZA1")] == [["2"], ["1"], ["1"]]
    ledger.retract("2", reason="wrong ledger")
    assert [contracts.search(words) for words in ("nestle", "ZB", "2")] == [[], [], []]
    assert contracts.verify().ok
    contracts.rebuild()
    assert (numbers(contracts.search("danone")), contracts.verify().ok) == (["1"], True)


def test_a_symbol_comes_before_a_subject_and_pages_do_not_overlap(ledger, contracts):
    ledger.append(about(1, "Za Inc."), about(2, "Za Holdings", "ZB>ZB1").replace(steps=(), event="noted"))
    assert [numbers(contracts.search("za", limit=1, offset=n)) for n in range(3)] == [["1"], ["2"], []]
    with pytest.raises(LedgerError, match="limit cannot be -1"):
        contracts.search("za", limit=-1)


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE readings_fts",
        "DROP TABLE readings_fts_config",
        "DROP TABLE readings_fts_data",
        "DELETE FROM readings_fts",
    ],
)
def test_a_damaged_index_is_found_by_verify_and_mended_by_a_rebuild(run, damage):
    run("append", SAMPLES / "published")
    execute("ledger.db", damage)
    assert "readings_fts" in run("verify").out
    assert run("rebuild").code == 0
    assert ("#41556" in run("search", "reynolds").out, run("verify").code) == (True, 0)


def test_a_read_only_ledger_with_no_tables_is_searched(run):
    path = Path("kept/ledger.db")
    path.parent.mkdir()
    with Ledger.open(path) as ledger:
        ledger.append(SAMPLES / "published")
    before = path.read_bytes()
    path.chmod(0o444)
    assert [hit["memo"] for hit in run("search", "reynolds", "--db", path, "--json").json] == ["41556"]
    assert path.read_bytes() == before


def test_the_command_lists_hits_and_says_when_there_are_more(published, run):
    assert "RAI BTI1" in run("search", "reynolds", "american").out
    assert "--offset 1" in run("search", "inc", "--limit", 1).err
    assert run("search", "nobody").out == "No memo matches.\n"


def test_neither_a_question_nor_catching_up_imports_sqlite_utils(ledger, published):
    published.catch_up()
    ledger.append(about(1, "Za Inc."))
    script = (
        f"import sys; sys.path.insert(0, {str(PROJECT)!r}); import cli; "
        "cli.main(['terms', 'BTI1']); cli.main(['search', 'za']); sys.exit('sqlite_utils' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0

"""The log is swapped for a lagging copy of itself while a ledger has it open."""

from datetime import date

import pytest
from stories import execute, split

from ledger import Ledger

pytestmark = pytest.mark.both_stores


def fail_over(db, kept, *appended):
    """Leave what a replica would hold that had only `kept` events, and has since taken other memos."""
    if "://" in db:
        execute(
            db,
            "SET session_replication_role = replica",
            f"DELETE FROM stored_events WHERE notification_id > {kept}",
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid != pg_backend_pid()",
        )
    else:
        execute(db, "DROP TRIGGER stored_events_no_delete", f"DELETE FROM stored_events WHERE rowid > {kept}")
    with Ledger.open(db) as other:
        other.append(*appended)


def numbered(number):
    return split(number, "2022-03-01", f"Z{'ABCDEF'[number]}", "2022-03-02")


@pytest.mark.parametrize("others", [[], [3], [3, 5]])
@pytest.mark.parametrize("moment", ["extend", "store"])
def test_an_append_decides_again_on_the_copy(db, ledger, contracts, monkeypatch, moment, others):
    ledger.append(numbered(1), numbered(2))
    owner = ledger._log if moment == "extend" else ledger._log.backend
    proceed = getattr(owner, moment)

    def interrupted(*arguments):
        monkeypatch.setattr(owner, moment, proceed)
        fail_over(db, 1, *map(numbered, others))
        proceed(*arguments)

    monkeypatch.setattr(owner, moment, interrupted)
    assert ledger.append(numbered(4))[0].status == "appended"
    assert [int(entry.memo) for entry in ledger.log()] == [1, *others, 4]
    assert contracts.verify().problem is None


def test_an_answer_about_the_past_comes_from_the_copy(db, ledger, contracts):
    def basis_at_second_event():
        return contracts.terms("ZC", date(2022, 3, 2), recorded_at=list(ledger.log())[1].recorded_at)[0].basis

    ledger.append(numbered(1), numbered(2), numbered(3))
    assert basis_at_second_event() == "memo"
    fail_over(db, 1, numbered(4), numbered(5))
    assert basis_at_second_event() == "assumed"

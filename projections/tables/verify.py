"""Checking the hash chain, and the tables against a fresh fold."""

import sqlite3
from contextlib import closing
from itertools import zip_longest

from ledger.errors import DamagedLog, LedgerError
from ledger.store.chain import ORIGIN
from ledger.store.integrity import UnreadableEvents, sound_records
from ledger.store.log import Head
from projections.caveats import about_ledger, about_memos
from projections.results.audit import Verification
from projections.results.caveat import Caveat
from projections.tables import schema, subjects
from projections.tables.projection import Projection, in_memory_if_full, scratch_database
from projections.tables.rebuilding import rebuild
from projections.tables.rows import OPEN, CaveatRow

_NAMING = ("venue", "kind", "symbol", "memo", "cited", "effective_from", "effective", "position")


def verify(projection: Projection, expected: str | None) -> Verification:
    """Nothing is written, and the tables are judged as they are found."""
    log, progress = projection.log, projection.progress
    expected = expected.strip().lower() if expected is not None else None
    if expected is not None and (len(expected) != 64 or expected.strip("0123456789abcdef")):
        raise LedgerError("The head to check is not a hash. Give the 64 characters that `caledger verify` printed.")
    head, total, has_expected = Head(0, ORIGIN), log.head().position, expected in (None, ORIGIN)
    unreadable = UnreadableEvents()
    try:
        for _, event, _ in sound_records(log.stored(until=total), log.source):
            unreadable.note(event)
            head, has_expected = Head(event.position, event.hash), has_expected or event.hash == expected
            if progress and not head.position % 1000:
                progress(head.position, total)
        problem = (
            None if has_expected else f"The log never had the head {expected}: its tail was cut, or it was rewritten."
        )
    except DamagedLog as error:
        problem = str(error)
    if problem:
        problem += " Restore the ledger from a backup."
    elif fault := _fault_in_tables(projection):
        problem = f"The projection differs from a rebuild: {fault}"
    caveats = [] if log.backend.run(log.backend.is_guarded) else [about_ledger.unguarded()]
    caveats += [about_memos.unreadable(memo_id, cause) for memo_id, cause in unreadable.in_force.items()]
    caveats += [] if problem else _faulty_memos(projection)
    return Verification(ok=not problem, events=head.position, head=head.hash, problem=problem).with_caveats(*caveats)


def _faulty_memos(projection: Projection) -> list[Caveat]:
    """The log can be sound and still hold a memo that no contract can take."""
    select = f"SELECT * FROM doubts WHERE type = 'fault' AND known_to = '{OPEN}' ORDER BY message"
    with schema.transaction(projection.connection):
        return [CaveatRow(*row).caveat for row in projection.connection.execute(select)] if projection.state() else []


def _fault_in_tables(projection: Projection) -> str | None:
    def compare(in_memory: bool) -> str | None:
        stored = projection.connection
        stored.execute(f"PRAGMA temp_store = {'MEMORY' if in_memory else 'DEFAULT'}")
        with schema.transaction(stored), closing(scratch_database(in_memory=in_memory)) as fresh:
            return _fault_in_file(stored) or _fault_in_rows(projection, fresh)

    projection.leave_scratch()
    try:
        return in_memory_if_full(compare)
    except sqlite3.DatabaseError as error:
        return f"it cannot be read ({error}). Run `caledger rebuild`."


def _fault_in_file(stored: sqlite3.Connection) -> str | None:
    [(check,)] = stored.execute("PRAGMA quick_check(1)")
    if check != "ok":
        return f"the file is damaged ({' '.join(check.split())}). Back it up, and restore that to a new file."
    names = {name for (name,) in stored.execute("SELECT name FROM sqlite_master")}
    # Tables that were never built, or were built by another release, are not damaged. The next read builds them.
    if names.isdisjoint(schema.COLUMNS):
        return None
    if (
        "projection" in names
        and stored.execute("SELECT 1 FROM projection WHERE version != ?", [schema.VERSION]).fetchall()
    ):
        return None
    fault = schema.fault(stored)
    return fault and f"{fault}. Run `caledger rebuild`."


def _fault_in_rows(projection: Projection, fresh: sqlite3.Connection) -> str | None:
    log = projection.log
    if not (state := projection.state()):
        return None
    if log.hash_at(state.position) != state.hash:
        if log.backend.path is None:
            return None
        return f"it was built from {state.position} events that this log does not have. The tail may have been cut."
    with schema.transaction(fresh):
        rebuild(fresh, log, Head(state.position, state.hash), projection.progress)
    tables = (name for name in schema.COLUMNS if name != "projection")
    fault = next(filter(None, (_first_difference(projection.connection, fresh, name) for name in tables)), None)
    if not fault and subjects.differs(projection.connection, fresh):
        return "the index of subjects, readings_fts. Run `caledger rebuild`."
    return fault


def _first_difference(stored: sqlite3.Connection, fresh: sqlite3.Connection, table: str) -> str | None:
    columns = list(schema.COLUMNS[table])
    listed = ", ".join(f'"{column}"' for column in columns)
    select = f"SELECT {listed} FROM {table} ORDER BY {listed}"
    for found, due in zip_longest(stored.execute(select), fresh.execute(select)):
        if found != due:
            # Of the two rows, the one that sorts first is the one that the other side lacks.
            row = dict(zip(columns, min(filter(None, (found, due)), key=lambda row: list(map(str, row))), strict=True))
            name = " ".join(str(row[column]) for column in _NAMING if row.get(column))
            return f"table {table}, first at {name}. Run `caledger rebuild`."
    return None

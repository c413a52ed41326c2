"""The projection's tables, indexes and views. docs/tables.md describes each column."""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from projections.tables.lifetimes import OF_ANNOUNCEMENTS, OF_TERMS
from projections.tables.rows import OPEN, CaveatRow, DeliveryRow, ObligationRow, StepRow, TermsRow

if TYPE_CHECKING:
    from sqlite_utils import Database

VERSION = 11
"""Raise it whenever the schema or the fold changes: a ledger then rebuilds its tables on the next read."""


class ReadingRow(NamedTuple):
    position: int
    venue: str
    memo: str
    published: str
    event: str
    subject: str
    recorded_at: str
    recorded_by: str
    superseded_at: int | None
    review: str | None


class LinkRow(NamedTuple):
    position: int
    venue: str
    kind: str
    symbol: str
    other: str


class CitationRow(NamedTuple):
    position: int
    venue: str
    cited: str


class EvidenceRow(NamedTuple):
    position: int
    venue: str
    document: str
    type: str
    first_day: str
    last_day: str
    rows: int
    superseded_at: int | None


class ReportedRow(NamedTuple):
    symbol: str
    first_day: str
    until: str
    parts: str | None


class ListedRow(NamedTuple):
    position: int
    memo: str
    symbol: str
    published: str
    effective: str | None
    kinds: str
    flags: str
    title: str


class LackingRow(NamedTuple):
    venue: str
    memo: str
    since: str


class StateRow(NamedTuple):
    version: int
    position: int
    hash: str
    edited: int


FOLDED = ("terms", "adjustments", "obligations", "doubts", "deliveries")
COLUMNS: dict[str, dict[str, object]] = {
    "terms": TermsRow.__annotations__,
    "adjustments": StepRow.__annotations__,
    "obligations": ObligationRow.__annotations__,
    "doubts": CaveatRow.__annotations__,
    "deliveries": DeliveryRow.__annotations__,
    "readings": ReadingRow.__annotations__,
    "links": LinkRow.__annotations__,
    "ties": LinkRow.__annotations__,
    "citations": CitationRow.__annotations__,
    "evidence": EvidenceRow.__annotations__,
    "reported": ReportedRow.__annotations__,
    "listed": ListedRow.__annotations__,
    "lacking": LackingRow.__annotations__,
    "projection": StateRow.__annotations__,
}
_FIRST_TABLES = {"terms", "adjustments", "readings", "links", "citations", "projection"}
_INDEXES = {
    "terms": [["symbol", "effective_from"]],
    "adjustments": [["symbol"], ["new_symbol"]],
    "obligations": [["symbol"], ["obligation_id"]],
    "doubts": [["symbol"]],
    "deliveries": [["security"]],
    "ties": [["symbol"]],
    "readings": [["memo"]],
    "links": [["symbol"], ["position"]],
    "citations": [["position"], ["cited"]],
    "evidence": [["document"], ["type", "last_day"], ["position"]],
    "reported": [["symbol"], ["until"]],
    "listed": [["symbol"], ["memo"], ["position"]],
    "lacking": [["memo"], ["since", "memo", "venue"]],
}
# Each holds only the few rows that a list can show, so that a page of it costs the same in any ledger.
_PARTIAL_INDEXES = {
    "in_review": ("readings", "review, published", "review IS NOT NULL AND superseded_at IS NULL"),
    "delayed": ("terms", f"{OF_TERMS.index_columns}, symbol, venue, kind", "settlement = 'delayed'"),
    "upcoming": ("adjustments", OF_ANNOUNCEMENTS.index_columns, "announced"),
}
_VIEWS = {
    "memos": "SELECT venue, memo, published, event, subject, recorded_at, recorded_by, position FROM readings "
    "WHERE superseded_at IS NULL",
    "terms_in_hindsight": f"SELECT * FROM terms WHERE known_to = '{OPEN}'",
    "terms_as_known": (
        "SELECT max(effective_from, known_from) AS valid_from, min(effective_to, known_to) AS valid_to, * "
        "FROM terms WHERE max(effective_from, known_from) < min(effective_to, known_to)"
    ),
    "current_terms": "SELECT * FROM terms_as_known WHERE valid_from <= date('now') AND date('now') < valid_to",
    "components": "SELECT venue, kind, terms.symbol, effective_from, effective_to, known_from, known_to, "
    + ", ".join(
        f"json_extract(part.value, '$.{key}') AS {name}"
        for key, name in (
            ("type", "type"),
            ("symbol", "security"),
            ("quantity", "quantity"),
            ("cusip", "cusip"),
            ("amount", "amount"),
            ("name", "name"),
        )
    )
    + " FROM terms, json_each(terms.terms, '$.deliverable') AS part",
    "settlements": "SELECT venue, kind, terms.symbol, effective_from, effective_to, known_from, known_to, "
    + ", ".join(f"json_extract(entry.value, '$.{key}') AS {key}" for key in ("part", "state", "method", "since"))
    + " FROM terms, json_each(terms.terms, '$.settlement_by_part') AS entry",
}
# An edit by hand marks the projection, and the next read rebuilds it from the log.
_TRIGGERS = {
    f"{table}_edited_by_{verb.lower()}": f"AFTER {verb} ON {table} WHEN (SELECT NOT edited FROM projection) "
    "BEGIN UPDATE projection SET edited = 1; END"
    for table in COLUMNS
    for verb in ("INSERT", "UPDATE", "DELETE")
    if table != "projection"
}


class Definition(NamedTuple):
    type: str
    table: str
    sql: str


def _index(table: str, columns: list[str]) -> tuple[str, Definition]:
    name = f"idx_{table}_{'_'.join(columns)}"
    return name, Definition("index", table, f"CREATE INDEX {name} ON {table} ({', '.join(columns)})")


# The text that creates each of these is also what the stored one is compared with.
_DEFINITIONS = {
    **dict(_index(table, columns) for table, indexes in _INDEXES.items() for columns in indexes),
    **{
        f"idx_{name}": Definition("index", table, f"CREATE INDEX idx_{name} ON {table} ({columns}) WHERE {condition}")
        for name, (table, columns, condition) in _PARTIAL_INDEXES.items()
    },
    **{name: Definition("view", name, f"CREATE VIEW {name} AS {select}") for name, select in _VIEWS.items()},
    **{name: Definition("trigger", "", f"CREATE TRIGGER {name} {body}") for name, body in _TRIGGERS.items()},
}
# sqlite-utils makes this one, in subjects.py.
_FULL_TEXT = Definition("table", "", "CREATE VIRTUAL TABLE readings_fts USING FTS5 (subject, content=readings)")
FULL_TEXT_PARTS = tuple(f"readings_fts_{part}" for part in ("data", "idx", "docsize", "config"))
"""The tables in which SQLite keeps it."""
# Strings, words and signs. Spacing and the quotes around a name vary with what wrote the statement.
_TOKEN = re.compile(r"""'[^']*'|\w+|[^\s"]""")


def fault(connection: sqlite3.Connection) -> str | None:
    """The first table, index, view or trigger that is not as a rebuild makes it. A user may add views and indexes."""
    rows = connection.execute("SELECT name, type, tbl_name, sql FROM sqlite_master")
    stored = {name: Definition(*definition) for name, *definition in rows}
    for name, columns in COLUMNS.items():
        if name not in stored or stored[name].type != "table":
            return f"the table {name} is missing"
        if [column for _, column, *_ in connection.execute(f"PRAGMA table_xinfo({name})")] != list(columns):
            return f"the table {name} has other columns"
    for name, due in (*_DEFINITIONS.items(), ("readings_fts", _FULL_TEXT)):
        if name not in stored:
            return f"the {due.type} {name} is missing"
        if _TOKEN.findall(stored[name].sql) != _TOKEN.findall(due.sql):
            return f"the {due.type} {name} has been redefined"
    for name, found in stored.items():
        if found.type == "trigger" and found.table.lower() in COLUMNS and name not in _DEFINITIONS:
            return f"the trigger {name} has been added to the table {found.table}"
    return next((f"the table {name} is missing" for name in FULL_TEXT_PARTS if name not in stored), None)


def database(connection: sqlite3.Connection) -> "Database":
    # Imported late: sqlite-utils loads pandas where that is installed, and a plain read needs neither.
    from sqlite_utils import Database

    return Database(connection, execute_plugins=False, recursive_triggers=False)


def set_aside_users_tables(connection: sqlite3.Connection) -> None:
    """An upgrade can bring a table with the name of one that the user made beside ours, which is then renamed."""
    rows = connection.execute("SELECT lower(name), type, lower(tbl_name) FROM sqlite_master").fetchall()
    watched = {table for name, _, table in rows if name in _TRIGGERS}
    for name, kind, _ in rows:
        if kind == "table" and name in COLUMNS.keys() - watched - _FIRST_TABLES:
            taken = {each for each, _, _ in rows}
            free = next(each for n in count(1) if (each := f"{name}_yours_{n}") not in taken)
            connection.execute(f"ALTER TABLE {name} RENAME TO {free}")


def create_tables(connection: sqlite3.Connection, names: Iterable[str]) -> None:
    db = database(connection)
    for name in names:
        drop(connection, name)
        columns = {column: int if kind in (int, int | None) else str for column, kind in COLUMNS[name].items()}
        db.table(name).create(columns, pk="position" if name == "readings" else None)


def create_indexes(connection: sqlite3.Connection, names: Iterable[str]) -> None:
    tables = set(names)
    _create(connection, (name for name, due in _DEFINITIONS.items() if due.type == "index" and due.table in tables))


def create_views(connection: sqlite3.Connection) -> None:
    _create(connection, _VIEWS)


def create_triggers(connection: sqlite3.Connection) -> None:
    _create(connection, _TRIGGERS)


def _create(connection: sqlite3.Connection, names: Iterable[str]) -> None:
    for name in names:
        drop(connection, name)
        connection.execute(_DEFINITIONS[name].sql)


def drop(connection: sqlite3.Connection, name: str) -> None:
    """Whatever has the name: a view may have been replaced by a table."""
    for (kind,) in connection.execute("SELECT type FROM sqlite_master WHERE lower(name) = ?", [name]).fetchall():
        connection.execute(f"DROP {kind} IF EXISTS {name}")


def insert(connection: sqlite3.Connection, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    # sqlite-utils' insert_all inspects every value, which takes several times as long.
    connection.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(COLUMNS[table]))})", rows)


@contextmanager
def transaction(connection: sqlite3.Connection, mode: str = "") -> Iterator[None]:
    connection.execute(f"BEGIN {mode}")
    try:
        yield
        connection.commit()
    finally:
        connection.rollback()

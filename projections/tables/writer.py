"""Writing the tables from the log. The caller holds the transaction, so rows and position commit together."""

import gc
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ledger.memo import Memo
from ledger.store.log import Head, Log, Progress
from projections.fold.family import Family, fold
from projections.fold.rows import Rows
from projections.tables import schema
from projections.tables.graph import (
    Key,
    LoadedGraph,
    StoredGraph,
    citation_rows,
    link_rows,
    reading_row,
)
from projections.tables.schema import CitationRow, LinkRow, ReadingRow, StateRow

_CHUNK = 2000


def rebuild(connection: sqlite3.Connection, log: Log, head: Head, progress: Progress | None = None) -> None:
    # Some builds of SQLite zero every freed page, which for tables that are only derived is wasted writing.
    connection.execute("PRAGMA secure_delete = OFF")
    # Room to sort and build the indexes in memory.
    connection.execute("PRAGMA cache_size = -60000")
    schema.set_aside_users_tables(connection)
    schema.create_tables(connection, schema.COLUMNS)
    with _without_collection():
        graph = _load(connection, log, head, progress)
        keys = graph.all_keys()
        write_families(connection, graph.families(_counted(keys, head.position, progress)))
        del graph
    schema.create_indexes(connection, schema.COLUMNS)
    schema.create_views(connection)
    schema.insert(connection, "projection", [StateRow(schema.VERSION, *head, 0)])
    schema.create_triggers(connection)


def _load(connection: sqlite3.Connection, log: Log, head: Head, progress: Progress | None) -> LoadedGraph:
    graph, index = LoadedGraph(), _Index()
    readings: dict[int, ReadingRow] = {}
    latest: dict[str, int] = {}
    for event in log.events(until=head.position):
        position = event.position
        if earlier := latest.pop(event.originator_id, None):
            readings[earlier] = readings[earlier]._replace(superseded_at=position)
            graph.supersede(readings[earlier])
        if memo := event.memo:
            latest[event.originator_id] = position
            readings[position] = reading_row(event, memo)
            graph.add(position, memo, *index.add(position, memo))
        if not position % _CHUNK:
            index.write(connection)
            if progress:
                progress(position, 4 * head.position)
    index.write(connection)
    schema.insert(connection, "readings", readings.values())
    return graph


class _Index:
    """Rows of the memo index that wait to be written."""

    def __init__(self) -> None:
        self._rows: dict[str, list[LinkRow | CitationRow]] = {"links": [], "ties": [], "citations": []}

    def add(self, position: int, memo: Memo) -> tuple[list[LinkRow], list[CitationRow]]:
        (links, ties), citations = link_rows(position, memo), citation_rows(position, memo)
        self._rows["links"] += links
        self._rows["ties"] += ties
        self._rows["citations"] += citations
        return links + ties, citations

    def write(self, connection: sqlite3.Connection) -> None:
        for table, rows in self._rows.items():
            schema.insert(connection, table, rows)
            rows.clear()


def _counted(keys: list[Key], events: int, progress: Progress | None) -> Iterator[Key]:
    """Reading the events is about a quarter of a rebuild, and folding is the rest."""
    for count, key in enumerate(keys):
        if progress and not count % _CHUNK:
            progress(events + 3 * events * count // len(keys), 4 * events)
        yield key


def catch_up(connection: sqlite3.Connection, log: Log, after: int, head: Head) -> None:
    """Index the new events, and refold only the families that they touch."""
    connection.execute("UPDATE projection SET edited = 1")
    touched, index = list[int](), _Index()
    for event in log.events(after, head.position):
        venue, number = event.originator_id.split(":", 1)
        select = "SELECT position FROM readings WHERE memo = ? AND venue = ? AND superseded_at IS NULL"
        for (earlier,) in connection.execute(select, (number, venue)).fetchall():
            connection.execute("UPDATE readings SET superseded_at = ? WHERE position = ?", (event.position, earlier))
            touched.append(earlier)
        if memo := event.memo:
            schema.insert(connection, "readings", [reading_row(event, memo)])
            index.add(event.position, memo)
            touched.append(event.position)
    index.write(connection)
    graph = StoredGraph(connection, log, head.position)
    keys = [key for position in touched for key in graph.keys_touched_by(position)]
    write_families(connection, graph.families(keys), replace=True)
    connection.execute("UPDATE projection SET position = ?, hash = ?, edited = 0", head)


def write_families(connection: sqlite3.Connection, families: Iterable[Family], *, replace: bool = False) -> None:
    rows = Rows([], [], [], [], [])

    def flush() -> None:
        for table, waiting in rows._asdict().items():
            schema.insert(connection, table, waiting)
            waiting.clear()

    for family in families:
        for table in schema.FOLDED if replace else ():
            root = "security" if table == "deliveries" else "symbol"
            keys = [(each, family.venue, family.kind) for each in family.roots]
            connection.executemany(f"DELETE FROM {table} WHERE {root} = ? AND venue = ? AND kind = ?", keys)
        fold(family, rows)
        if len(rows.terms) > _CHUNK:
            flush()
    flush()


@contextmanager
def _without_collection() -> Iterator[None]:
    """A rebuild holds millions of objects and makes no cycles, so the collector would only walk them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

"""Folding the whole log. A long one is shared among the cores.

In one process each event is parsed once. Between processes it travels as its JSON, which is quicker to parse again
than a parsed memo is to pickle.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar, cast

from eventsourcing.persistence import Notification

from ledger.model.events import Event
from ledger.model.memo import Memo
from ledger.store.log import Head, Log, Progress, checked_event
from ledger.system.processes import Pool, cores, in_parallel
from projections.fold.family import Kin
from projections.fold.memos import FoldedMemo, folded
from projections.tables import evidence, lacking, schema, subjects
from projections.tables.collector import without_collection
from projections.tables.folded import rows_of
from projections.tables.graph import LoadedGraph, citation_rows, is_folded, link_rows, reading_row
from projections.tables.schema import StateRow

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Tables = dict[str, list[tuple[Any, ...]]]
"""Plain tuples, which cross between processes several times as fast as named ones."""

SHARED_FROM = 4000
"""Below this many events, starting processes costs more than it saves."""
_EVENTS_AT_ONCE = 500
_FAMILIES_AT_ONCE = 100
_pool = Pool()


class _Page(NamedTuple):
    tables: Tables
    memos: list[tuple[int, str, Any]]
    """Each event's position, its memo's id, and the memo to fold; or its JSON, if that is to cross again."""


def rebuild(connection: sqlite3.Connection, log: Log, head: Head, progress: Progress | None = None) -> None:
    # Some builds of SQLite zero every freed page, which for tables that are only derived is wasted writing.
    connection.execute("PRAGMA secure_delete = OFF")
    # Room to sort and build the indexes in memory.
    connection.execute("PRAGMA cache_size = -100000")
    schema.set_aside_users_tables(connection)
    schema.create_tables(connection, schema.COLUMNS)
    is_shared, graph = head.position >= SHARED_FROM and cores() > 1, LoadedGraph()
    about_evidence: list[int] = []
    run = _shared if is_shared else map

    def report(done: int) -> None:
        """Reading the events is about a quarter of the work."""
        if progress:
            progress(done, 4 * head.position)

    try:
        with without_collection():
            pages = enumerate(_batched(log.stored(until=head.position), _EVENTS_AT_ONCE))
            for page in run(partial(_read_page, is_shared), pages):
                _insert(connection, page.tables)
                superseded = graph.add(page.tables, page.memos)
                connection.executemany("UPDATE readings SET superseded_at = ? WHERE position = ?", superseded)
                about_evidence += [position for position, name, _ in page.memos if evidence.is_evidence(name)]
                report(page.memos[-1][0])
            for tables in run(_fold_families, _batched(graph.kin(graph.all_keys()), _FAMILIES_AT_ONCE)):
                _insert(connection, tables)
                report(head.position + int(3 * head.position * graph.share_handed_out))
    finally:
        _pool.stop()
    schema.create_indexes(connection, schema.COLUMNS)
    evidence.catch_up(connection, log, about_evidence, head.position)
    subjects.rebuild(connection)
    lacking.rebuild(connection)
    schema.create_views(connection)
    schema.insert(connection, "projection", [StateRow(schema.VERSION, *head, 0)])
    schema.create_triggers(connection)


def _shared(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    return in_parallel(partial(_pool.share, function), items)


def _batched(items: Iterator[_Item], size: int) -> Iterator[list[_Item]]:
    while batch := list(islice(items, size)):
        yield batch


def _insert(connection: sqlite3.Connection, tables: Tables) -> None:
    for name, rows in tables.items():
        schema.insert(connection, name, rows)


@without_collection()
def _read_page(is_shared: bool, numbered: tuple[int, list[Notification]]) -> _Page:
    number, records = numbered
    tables, memos = page = _Page({"readings": [], "links": [], "ties": [], "citations": []}, [])
    for position, record in enumerate(records, start=number * _EVENTS_AT_ONCE + 1):
        # Reports and indexes are long, and are read when their own tables are filled.
        event = None if evidence.is_evidence(str(record.originator_id)) else checked_event(record, position)
        memo, to_fold = event.memo if event else None, None
        if event and memo:
            links, ties = link_rows(position, memo)
            tables["readings"].append(tuple(reading_row(event, memo)))
            tables["links"] += links
            tables["ties"] += ties
            tables["citations"] += map(tuple, citation_rows(position, memo))
            to_fold = (record.state if is_shared else folded(memo)) if is_folded(memo) else None
        memos.append((position, str(record.originator_id), to_fold))
    return page


@without_collection()
def _fold_families(groups: list[Kin]) -> Tables:
    rows = rows_of([family._replace(memos=list(map(_as_folded, family.memos))) for family in kin] for kin in groups)
    return {name: list(map(tuple, table)) for name, table in vars(rows).items()}


def _as_folded(given: FoldedMemo | bytes) -> FoldedMemo:
    return folded(cast(Memo, Event.model_validate_json(given).memo)) if isinstance(given, bytes) else given

"""Bringing the tables level with a few new events. The caller's transaction commits rows and position together."""

import sqlite3
from collections.abc import Iterable

from ledger.store.log import Head, Log, checked_event
from projections.fold.family import Kin
from projections.tables import evidence, lacking, schema, subjects
from projections.tables.folded import rows_of
from projections.tables.graph import StoredGraph, citation_rows, link_rows, reading_row


def catch_up(connection: sqlite3.Connection, log: Log, after: int, head: Head) -> None:
    """Index the new events, and refold only the families that they touch."""
    connection.execute("UPDATE projection SET edited = 1")
    touched: list[int] = []
    about_evidence: list[int] = []
    for position, record in enumerate(log.stored(after, head.position), start=after + 1):
        if evidence.is_evidence(str(record.originator_id)):
            about_evidence.append(position)
            continue
        event = checked_event(record, position)
        venue, number = event.originator_id.split(":", 1)
        select = "SELECT position FROM readings WHERE memo = ? AND venue = ? AND superseded_at IS NULL"
        for (earlier,) in connection.execute(select, (number, venue.upper())).fetchall():
            connection.execute("UPDATE readings SET superseded_at = ? WHERE position = ?", (event.position, earlier))
            touched.append(earlier)
        if memo := event.memo:
            links, ties = link_rows(event.position, memo)
            schema.insert(connection, "readings", [reading_row(event, memo)])
            schema.insert(connection, "links", links)
            schema.insert(connection, "ties", ties)
            schema.insert(connection, "citations", citation_rows(event.position, memo))
            touched.append(event.position)
    if about_evidence:
        evidence.catch_up(connection, log, about_evidence, head.position)
    subjects.catch_up(connection, after)
    lacking.catch_up(connection, after, touched)
    graph = StoredGraph(connection, log, head.position)
    write_families(connection, graph.kin(key for position in touched for key in graph.keys_touched_by(position)))
    connection.execute("UPDATE projection SET position = ?, hash = ?, edited = 0", head)


def write_families(connection: sqlite3.Connection, groups: Iterable[Kin]) -> None:
    """In place of any rows that their roots have."""
    for kin in groups:
        keys = [(root, family.venue, family.kind) for family in kin for root in family.roots]
        for table, own in vars(rows_of([kin])).items():
            root = "security" if table == "deliveries" else "symbol"
            connection.executemany(f"DELETE FROM {table} WHERE {root} = ? AND venue = ? AND kind = ?", keys)
            schema.insert(connection, table, own)

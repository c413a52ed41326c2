"""The tables of reports and indexes. A root has one row for each run of reports that say the same of it."""

import sqlite3
from bisect import bisect_right
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.model.deliverable import bare
from ledger.model.events import Event
from ledger.model.evidence import Index, Report
from ledger.store.log import Log
from projections.tables import schema
from projections.tables.graph import LIVE, reading_row
from projections.tables.reported import Parts, parts_by_root
from projections.tables.rows import OPEN
from projections.tables.schema import EvidenceRow, ListedRow

_LIVE_REPORTS = f"SELECT last_day, position FROM evidence WHERE type = 'reported' AND {LIVE} ORDER BY 1"
_DELIVERED = (
    "SELECT json_extract(value, '$.symbol') AS security, symbol, first_day, until "
    "FROM reported, json_each(parts, '$.deliverable') WHERE security IS NOT NULL"
)
_MOST_CACHED = 20_000


def is_evidence(aggregate: str) -> bool:
    return aggregate.startswith(("OCC:report@", "OCC:index@"))


def catch_up(connection: sqlite3.Connection, log: Log, positions: list[int], head: int) -> None:
    """Take these events about evidence. A report later than all others costs the same however many there are."""
    [(latest,)] = connection.execute("SELECT max(last_day) FROM evidence WHERE type = 'reported'")
    is_in_order = True
    for event in map(log.event, positions):
        was_replaced = _index(connection, event)
        report = event.evidence if isinstance(event.evidence, Report) else None
        if was_replaced or (report and report.published.isoformat() <= (latest or "")):
            is_in_order = False
        elif report and is_in_order:
            _extend_runs(connection, report)
            latest = report.published.isoformat()
    if not is_in_order:
        fold_reports(connection, connection, log, head)


def _index(connection: sqlite3.Connection, event: Event) -> bool:
    """Returns whether the event replaces or retracts a report."""
    venue, document = event.originator_id.split(":", 1)
    supersede = "UPDATE evidence SET superseded_at = ? WHERE document = ? AND superseded_at IS NULL"
    replaced = connection.execute(supersede, (event.position, document)).rowcount
    _hold_if_unreadable(connection, event, document)
    if isinstance(read := event.evidence, Index):
        first, count = min(row.published for row in read.rows), len(read.rows)
        rows = (
            ListedRow(
                event.position,
                row.number,
                symbol,
                row.published.isoformat(),
                row.effective.isoformat() if row.effective else None,
                " ".join(row.kinds),
                "\n".join(row.flags),
                row.title,
            )
            for row in read.rows
            for symbol in row.symbols or ("",)
        )
        schema.insert(connection, "listed", rows)
    elif read:
        first, count = read.published, len(read.records)
    if read:
        days = first.isoformat(), read.published.isoformat()
        schema.insert(
            connection, "evidence", [EvidenceRow(event.position, venue, document, read.event, *days, count, None)]
        )
    return bool(replaced) and document.startswith("report")


def _hold_if_unreadable(connection: sqlite3.Connection, event: Event, document: str) -> None:
    """A report or an index that cannot be read is listed among the held memos, until it is replaced or retracted."""
    supersede = "UPDATE readings SET superseded_at = ? WHERE memo = ? AND superseded_at IS NULL"
    connection.execute(supersede, (event.position, document))
    if event.memo:
        schema.insert(connection, "readings", [reading_row(event, event.memo)])


def fold_reports(index: sqlite3.Connection, tables: sqlite3.Connection, log: Log, at: int) -> None:
    tables.execute("DELETE FROM reported")
    for _, position in index.execute(_LIVE_REPORTS, {"at": at}).fetchall():
        if isinstance(report := log.event(position).evidence, Report):
            _extend_runs(tables, report)


def _extend_runs(connection: sqlite3.Connection, report: Report) -> None:
    day, starting = report.published.isoformat(), parts_by_root(report)
    ending = []
    for rowid, root, parts in connection.execute("SELECT rowid, symbol, parts FROM reported WHERE until = ?", [OPEN]):
        if root in starting and starting[root] == parts:
            del starting[root]
        else:
            ending.append((day, rowid))
    connection.executemany("UPDATE reported SET until = ? WHERE rowid = ?", ending)
    schema.insert(connection, "reported", ((root, day, OPEN, parts) for root, parts in starting.items()))


class Run:
    """Reports that say the same of a root. `until` is the day of the first that does not."""

    def __init__(self, first_day: str, until: str, parts: str | None) -> None:
        self.first_day, self.until, self._json = date.fromisoformat(first_day), date.fromisoformat(until), parts

    @cached_property
    def parts(self) -> Parts | None:
        """None where the reports lack some of the root's components."""
        return Parts.model_validate_json(self._json) if self._json else None


class Lacking(NamedTuple):
    """A memo that an index lists as an adjustment, and that the ledger does not hold."""

    memo: str
    symbol: str
    published: str
    effective: str | None
    kinds: str
    flags: str
    title: str

    @property
    def day(self) -> str:
        return self.effective or self.published

    @property
    def is_anticipated(self) -> bool:
        return "ANTICIPATED" in self.flags.splitlines()

    @property
    def is_about_settlement(self) -> bool:
        return not {"settlement", "acceleration"}.isdisjoint(self.kinds.split())


# A list of prices, or a notice about one expiry's price, adjusts nothing. Each + keeps SQLite to the index by symbol.
_LACKING = f"""
    SELECT memo, symbol, min(published), effective, kinds, flags, title FROM listed
    WHERE {{among}} AND kinds NOT IN ('', 'notice', 'pricing')
    AND +position IN (SELECT position FROM evidence WHERE {LIVE})
    AND NOT EXISTS (SELECT 1 FROM readings WHERE readings.memo = listed.memo AND venue = 'OCC' AND {LIVE})
    GROUP BY +memo, symbol ORDER BY 3, length(memo), memo, symbol
"""


class Evidence:
    """The reports and indexes in force at a log position. For the past, `tables` is private and filled late."""

    def __init__(self, index: sqlite3.Connection, tables: sqlite3.Connection, log: Log, at: int) -> None:
        self._index, self._tables, self._log, self._at = index, tables, log, at
        self.report_days = [date.fromisoformat(day) for day, _ in index.execute(_LIVE_REPORTS, {"at": at})]
        select = f"SELECT 1 FROM evidence WHERE type = 'indexed' AND {LIVE} LIMIT 1"
        self.has_index = bool(index.execute(select, {"at": at}).fetchone())
        self._runs: dict[str, list[Run]] = {}
        self._lacking: dict[str, list[Lacking]] = {}

    @cached_property
    def _reported(self) -> sqlite3.Connection:
        if self._tables is not self._index:
            with schema.transaction(self._tables):
                schema.create_tables(self._tables, ["reported"])
                schema.create_indexes(self._tables, ["reported"])
                fold_reports(self._index, self._tables, self._log, self._at)
        return self._tables

    def latest_report(self, day: date) -> date | None:
        found = bisect_right(self.report_days, day)
        return self.report_days[found - 1] if found else None

    def report_after(self, day: date) -> date | None:
        found = bisect_right(self.report_days, day)
        return self.report_days[found] if found < len(self.report_days) else None

    def runs(self, symbol: str) -> list[Run]:
        if (found := self._runs.get(symbol)) is None:
            if len(self._runs) > _MOST_CACHED:
                self._runs.clear()
            select = "SELECT first_day, until, parts FROM reported WHERE symbol = ? ORDER BY 1"
            found = self._runs[symbol] = [Run(*row) for row in self._reported.execute(select, [symbol])]
        return found

    def reported_roots(self, day: date | None = None) -> list[str]:
        """Those in that day's report, or in any."""
        select = "SELECT DISTINCT symbol FROM reported WHERE ?1 IS NULL OR first_day <= ?1 AND ?1 < until ORDER BY 1"
        return [root for (root,) in self._reported.execute(select, [day and day.isoformat()])]

    def delivering(self, ticker: str, day: date) -> list[str]:
        """The roots that deliver it in that day's report."""
        return [root for root, first, until in self._deliveries.get(ticker, ()) if first <= day.isoformat() < until]

    @cached_property
    def _deliveries(self) -> dict[str, list[tuple[str, str, str]]]:
        found: dict[str, list[tuple[str, str, str]]] = {}
        for security, root, first, until in self._reported.execute(_DELIVERED):
            found.setdefault(bare(security), []).append((root, first, until))
        return found

    def lacking(self, symbol: str) -> list[Lacking]:
        if not self.has_index:
            return []
        if (found := self._lacking.get(symbol)) is None:
            if len(self._lacking) > _MOST_CACHED:
                self._lacking.clear()
            rows = self._index.execute(_LACKING.format(among="symbol = :symbol"), {"symbol": symbol, "at": self._at})
            found = self._lacking[symbol] = list(map(Lacking._make, rows))
        return found

    def all_lacking(self) -> list[Lacking]:
        return list(map(Lacking._make, self._index.execute(_LACKING.format(among="true"), {"at": self._at})))

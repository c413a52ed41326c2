"""The tables as they stood at one log position, read a symbol at a time."""

import json
import sqlite3
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import chain
from typing import Any

from ledger.errors import LedgerError
from ledger.store.log import Log
from ledger.venues import BUILT_IN, contract_code
from projections.fold.family import RootKey
from projections.results.caveat import CODES
from projections.tables import schema
from projections.tables.catching_up import write_families
from projections.tables.contract_codes import following
from projections.tables.evidence import Evidence
from projections.tables.graph import LIVE, StoredGraph
from projections.tables.projection import scratch_database
from projections.tables.root import VERSION_COLUMNS, HeldMemo, StoredRoot, StoredVersion, in_order
from projections.tables.rows import CaveatRow, DeliveryRow, ObligationRow

_MOST_CACHED = 20_000
_SELECTS = (
    ("symbol", f"SELECT symbol, {VERSION_COLUMNS} FROM terms WHERE true"),
    ("symbol", "SELECT symbol, * FROM adjustments WHERE true"),
    ("new_symbol", "SELECT new_symbol, * FROM adjustments WHERE new_symbol != symbol"),
    ("symbol", "SELECT symbol, * FROM doubts WHERE {doubts}"),
)
_HELD = (
    "SELECT DISTINCT symbol, venue, memo, published FROM {tables} USING (position, venue) "
    f"WHERE kind = '' AND event = 'held' AND {LIVE}"
)
_AMONG = " AND {} IN (SELECT value FROM json_each(:roots))"
ByRoot = dict[str, list[Any]]
_SUBJECT = f"SELECT subject FROM readings WHERE memo = :memo AND venue = :venue AND {LIVE}"


class View:
    """At the head, the stored tables. In the past, the same tables refolded privately as symbols are asked for."""

    def __init__(self, connection: sqlite3.Connection, log: Log, position: int, *, is_past: bool) -> None:
        self.index, self.log, self.position, self.is_past = connection, log, position, is_past
        self._tables = scratch_database() if is_past else connection
        self._folded: set[RootKey] = set()
        self._is_whole = not is_past
        self._roots: dict[str, StoredRoot] = {}
        self._deliveries: dict[str, list[DeliveryRow]] = {}
        self._subjects: dict[tuple[str, str], str] = {}
        self.joiner: dict[object, object] = {}
        """The last join's lookup table, under its options. It goes stale with the view."""
        if is_past:
            schema.create_tables(self._tables, schema.FOLDED)
            schema.create_indexes(self._tables, schema.FOLDED)
            schema.create_views(self._tables)

    def close(self) -> None:
        if self.is_past:
            self._tables.close()

    @property
    def tables(self) -> sqlite3.Connection:
        """The folded tables, complete."""
        self._fold(None)
        return self._tables

    def tables_for(self, roots: Collection[str]) -> sqlite3.Connection:
        """The tables, complete for these roots at least; for none, complete."""
        for root in roots:
            self._fold(root)
        return self._tables if roots else self.tables

    def rows_about(
        self, roots: Collection[str] | None, select: str, column: str = "symbol", **more: object
    ) -> list[Any]:
        """The rows of a query that ends in a condition, about those roots or, with None, about all."""
        if roots is None:
            return self.tables.execute(select, more).fetchall()
        for root in roots if self.is_past else ():
            self._fold(root)
        return self._tables.execute(
            select + _AMONG.format(column), {"roots": json.dumps(list(roots)), **more}
        ).fetchall()

    def _fold(self, symbol: str | None) -> None:
        if self._is_whole:
            return
        graph = StoredGraph(self.index, self.log, self.position)
        groups = list(graph.kin(key for key in graph.keys_named(symbol) if key not in self._folded))
        with schema.transaction(self._tables):
            write_families(self._tables, groups)
        self._folded.update(
            RootKey(family.venue, family.kind, root) for family in chain(*groups) for root in family.roots
        )
        self._is_whole = symbol is None

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.index, self._tables, self.log, self.position)

    def live(self, select: str, **parameters: object) -> list[Any]:
        """Rows of a query on the memo index, in which `{live}` picks the readings in force."""
        return self.index.execute(select.format(live=LIVE), {"at": self.position, **parameters}).fetchall()

    def venue(self, given: str | None) -> str | None:
        """A venue's code. A misspelt one is an error, since every root would be assumed standard there."""
        code = given.strip().upper() if given else None
        if code is None or code in BUILT_IN or code in self._venues:
            return code
        known = ", ".join(sorted({*BUILT_IN, *self._venues}))
        raise LedgerError(f"The ledger has no memo from a venue {given!r}. Use one of {known}.")

    @cached_property
    def _venues(self) -> set[str]:
        return {code for (code,) in self.live("SELECT DISTINCT venue FROM readings WHERE position <= :at")}

    def root(self, symbol: str) -> StoredRoot:
        if symbol not in self._roots:
            self.load([symbol])
        return self._roots[symbol]

    def load(self, symbols: Collection[str]) -> None:
        """Read these roots at once, which is quicker than one by one."""
        if all(symbol in self._roots for symbol in symbols):
            return
        if len(self._roots) > _MOST_CACHED:
            self._roots.clear()
            self._deliveries.clear()
        codes = {symbol: contract_code(symbol) for symbol in symbols if symbol not in self._roots}
        rows = self._rows_of({*codes, *(code.share for code in codes.values() if code)})
        for symbol, code in codes.items():
            root = _root_in(rows, symbol)
            # A code that its venue's memos name is what they say, however it is spelled.
            is_borrowed = code and code.venue not in root.venues
            self._roots[symbol] = following(root, _root_in(rows, code.share), code) if code and is_borrowed else root

    def forget(self, symbols: Iterable[str]) -> None:
        for symbol in symbols:
            self._roots.pop(symbol, None)
            self._deliveries.pop(symbol, None)

    def _rows_of(self, roots: set[str]) -> list[ByRoot]:
        return self.rows_by_root(roots)

    def rows_by_root(self, roots: Collection[str] | None, doubts: str = "true") -> list[ByRoot]:
        """All that makes up those roots, or with None every root. `doubts` is a condition on that table."""
        tables = [self.rows_about(roots, select.format(doubts=doubts), column) for column, select in _SELECTS]
        if roots is None:
            held = _HELD.format(tables="readings CROSS JOIN links")
        else:
            held = _HELD.format(tables="links CROSS JOIN readings") + _AMONG.format("symbol")
        tables.append(self.index.execute(held, {"at": self.position, "roots": as_parameter(roots or ())}).fetchall())
        return list(map(_by_root, tables))

    def deliveries(self, ticker: str) -> list[DeliveryRow]:
        """The roots that have delivered a ticker, other than the one spelled like it."""
        if (found := self._deliveries.get(ticker)) is None:
            rows = self.tables_for([ticker]).execute("SELECT * FROM deliveries WHERE security = ?", (ticker,))
            found = self._deliveries[ticker] = list(map(DeliveryRow._make, rows))
        return found

    def obligation(self, obligation_id: str, known_on: str) -> ObligationRow:
        """One that terms from this view name."""
        select = "SELECT * FROM obligations WHERE obligation_id = ?1 AND known_from <= ?2 AND ?2 < known_to"
        return ObligationRow(*self._tables.execute(select, (obligation_id, known_on)).fetchone())

    def subject(self, venue: str, number: str) -> str:
        if (found := self._subjects.get((venue, number))) is None:
            if len(self._subjects) > _MOST_CACHED:
                self._subjects.clear()
            rows = self.index.execute(_SUBJECT, {"at": self.position, "memo": number, "venue": venue})
            found = self._subjects[venue, number] = rows.fetchall()[0][0]
        return found


def _by_root(rows: list[Any]) -> ByRoot:
    found: ByRoot = {}
    for row in rows:
        found.setdefault(row[0], []).append(row[1:])
    return found


def _root_in(rows: list[ByRoot], symbol: str) -> StoredRoot:
    versions, leaving, arriving, doubts, held = [table.get(symbol, ()) for table in rows]
    return StoredRoot(
        symbol,
        [StoredVersion(*row) for row in versions],
        in_order((*leaving, *arriving)),
        sorted(map(CaveatRow._make, doubts), key=lambda row: (CODES.index(row.type), row.message)),
        sorted(map(HeldMemo._make, held), key=lambda each: (each.published, each.memo, each.venue)),
    )


def among_roots(column: str) -> str:
    """SQL for "one of `:roots`", which is true of every row when no roots are chosen."""
    return f"(:roots IS NULL OR {column} IN (SELECT value FROM json_each(:roots)))"


def as_parameter(roots: Collection[str]) -> str | None:
    return json.dumps(list(roots)) if roots else None

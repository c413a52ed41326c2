"""The tables as they stood at one log position, read a symbol at a time."""

import json
import sqlite3
from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from ledger.errors import LedgerError
from ledger.memo import Kind
from ledger.store.log import Log
from ledger.venues import BUILT_IN
from projections.fold.rows import AdjustmentRow
from projections.fold.terms import Terms
from projections.tables import schema, writer
from projections.tables.graph import LIVE, Key, StoredGraph
from projections.tables.projection import scratch_database

_MOST_CACHED = 20_000


class Version:
    """A row of `terms`. Its JSON is parsed when it is first needed."""

    def __init__(self, row: tuple[str, Kind, str, str, str, str, str]) -> None:
        (
            self.venue,
            self.kind,
            self.effective_from,
            self.effective_to,
            self.known_from,
            self.known_to,
            self.json,
        ) = row

    @cached_property
    def terms(self) -> Terms:
        return Terms.model_validate_json(self.json)


class HeldMemo(NamedTuple):
    venue: str
    memo: str
    published: str


class Root:
    """Everything that the tables hold about one symbol, on every clock."""

    def __init__(
        self, symbol: str, versions: list[Version], adjustments: list[AdjustmentRow], held: list[HeldMemo]
    ) -> None:
        self.symbol, self.versions, self.adjustments, self.held = symbol, versions, adjustments, held
        self._departures: tuple[tuple[str, str, str], list[AdjustmentRow]] | None = None

    def version(self, venue: str, kind: str, as_of: str, known_on: str) -> Version | None:
        for each in self.versions:
            is_in_force = each.effective_from <= as_of < each.effective_to
            if is_in_force and each.known_from <= known_on < each.known_to and (each.venue, each.kind) == (venue, kind):
                return each
        return None

    def known_adjustments(self, venue: str, kind: str, known_on: str) -> list[AdjustmentRow]:
        """Those that leave or reach the symbol, in the order they apply; undated ones last."""
        return [
            each
            for each in self.adjustments
            if each.known_from <= known_on < each.known_to and each.venue == venue and each.kind == kind
        ]

    def departures(self, venue: str, kind: str, known_on: str) -> list[AdjustmentRow]:
        """The dated adjustments to contracts under this symbol."""
        key = (venue, kind, known_on)
        if not self._departures or self._departures[0] != key:
            known = self.known_adjustments(*key)
            self._departures = (
                key,
                [each for each in known if each.symbol == self.symbol and each.effective],
            )
        return self._departures[1]

    def turning_days(self) -> set[date]:
        """Every day on which a row about the symbol starts or stops applying."""
        days: set[str | None] = {each.published for each in self.held}
        for each in self.versions:
            days.update((each.effective_from, each.effective_to, each.known_from, each.known_to))
        for row in self.adjustments:
            days.update((row.effective, row.known_from, row.known_to))
        return {date.fromisoformat(day) for day in days if day}


class Citation(NamedTuple):
    cited: str
    published: str | None
    """Of the cited memo, if the ledger has it."""


class View:
    """At the head, the stored tables. In the past, the same tables refolded privately as symbols are asked for."""

    def __init__(self, connection: sqlite3.Connection, log: Log, position: int, *, is_past: bool) -> None:
        self.index, self.log, self.position, self.is_past = connection, log, position, is_past
        self._tables = scratch_database() if is_past else connection
        self._folded: set[Key] = set()
        self._is_whole = not is_past
        self._roots: dict[str, Root] = {}
        self._memos: dict[tuple[str, str], tuple[str, list[Citation]]] = {}
        self.joiner: tuple[object, object] | None = None
        """The last join's options and lookup table, which go stale with the view."""
        if is_past:
            schema.create_tables(self._tables, schema.FOLDED)
            schema.create_indexes(self._tables, schema.FOLDED)
            schema.create_views(self._tables)

    def close(self) -> None:
        if self.is_past:
            self._tables.close()

    @property
    def tables(self) -> sqlite3.Connection:
        """`terms` and `adjustments`, complete."""
        self._fold(None)
        return self._tables

    def tables_for(self, roots: Collection[str]) -> sqlite3.Connection:
        """The tables, complete for these roots at least; for none, complete."""
        for root in roots:
            self._fold(root)
        return self._tables if roots else self.tables

    def _fold(self, symbol: str | None) -> None:
        if self._is_whole:
            return
        graph = StoredGraph(self.index, self.log, self.position)
        families = list(graph.families(key for key in graph.keys_named(symbol) if key not in self._folded))
        with schema.transaction(self._tables):
            writer.write_families(self._tables, families)
        self._folded.update((family.venue, family.kind, root) for family in families for root in family.roots)
        self._is_whole = symbol is None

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

    def root(self, symbol: str) -> Root:
        if (root := self._roots.get(symbol)) is None:
            if len(self._roots) > _MOST_CACHED:
                self._roots.clear()
                self._memos.clear()
            root = self._roots[symbol] = self._load(symbol)
        return root

    def _load(self, symbol: str) -> Root:
        self._fold(symbol)
        versions = self._tables.execute(
            "SELECT venue, kind, effective_from, effective_to, known_from, known_to, terms FROM terms "
            "WHERE symbol = ? ORDER BY effective_from",
            (symbol,),
        )
        adjustments = self._tables.execute("SELECT * FROM adjustments WHERE symbol = ?1 OR new_symbol = ?1", (symbol,))
        held = self.live(
            "SELECT DISTINCT venue, memo, published FROM links JOIN readings USING (position, venue) "
            "WHERE symbol = :symbol AND kind = '' AND event = 'held' AND {live} ORDER BY published, memo",
            symbol=symbol,
        )
        return Root(
            symbol,
            [Version(row) for row in versions],
            in_order(adjustments),
            [HeldMemo(*row) for row in held],
        )

    def memo(self, venue: str, number: str) -> tuple[str, list[Citation]]:
        """A memo's subject, and what it cites."""
        if (found := self._memos.get((venue, number))) is None:
            select = (
                "SELECT position, subject, published FROM readings WHERE memo = :memo AND venue = :venue AND {live}"
            )
            [(position, subject, _)] = self.live(select, memo=number, venue=venue)
            citations = []
            for (cited,) in self.live("SELECT cited FROM citations WHERE position = :p ORDER BY cited", p=position):
                stored = self.live(select, memo=cited, venue=venue)
                citations.append(Citation(cited, stored[0][2] if stored else None))
            found = self._memos[venue, number] = (subject, citations)
        return found


def among_roots(column: str) -> str:
    """SQL for "one of `:roots`", which is true of every row when no roots are chosen."""
    return f"(:roots IS NULL OR {column} IN (SELECT value FROM json_each(:roots)))"


def as_parameter(roots: Collection[str]) -> str | None:
    return json.dumps(list(roots)) if roots else None


def in_order(rows: Iterable[Any]) -> list[AdjustmentRow]:
    return sorted(
        map(AdjustmentRow._make, rows),
        key=lambda row: (
            row.effective or "z",
            row.sequence,
            row.published,
            row.memo,
            row.kind,
            row.symbol,
            row.new_symbol or "",
        ),
    )

"""Which memos a root's terms depend on. Roots that a memo moves contracts between form a family."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple, cast

from ledger.events import Event
from ledger.memo import Kind, Memo
from ledger.store.log import Log
from projections.tables.schema import CitationRow, LinkRow, ReadingRow

LIVE = "position <= :at AND (superseded_at IS NULL OR superseded_at > :at)"
"""The readings in force at log position `:at`."""
ANY_KIND = ""

Key = tuple[str, Kind, str]
"""Venue, kind and root."""


def reading_row(event: Event, memo: Memo) -> ReadingRow:
    meaning = "held" if memo.problems else memo.event
    published, recorded = memo.published.isoformat(), event.recorded_at.isoformat()
    return ReadingRow(
        event.position,
        memo.venue,
        memo.number,
        published,
        meaning,
        memo.subject,
        recorded,
        event.recorded_by,
        None,
    )


def link_rows(position: int, memo: Memo) -> list[LinkRow]:
    if memo.problems or memo.event == "cancelled":
        return [LinkRow(position, memo.venue, ANY_KIND, root, root) for root in memo.symbols]
    links: dict[tuple[str, str, str], None] = {}
    for step in memo.steps:
        for old, new in step.symbols.items():
            # Moving listed series changes neither root's terms, so it does not join their families.
            other = old if step.series or not new else new
            links[step.kind, old, other] = links[step.kind, other, old] = None
    return [LinkRow(position, memo.venue, *link) for link in links]


def citation_rows(position: int, memo: Memo) -> list[CitationRow]:
    recited = [step.recap.memo for step in memo.steps if step.recap and step.recap.memo]
    return [CitationRow(position, memo.venue, cited) for cited in dict.fromkeys((*memo.cites, *recited))]


class Family(NamedTuple):
    venue: str
    kind: Kind
    roots: set[str]
    memos: list[Memo]


class Graph(ABC):
    @abstractmethod
    def links(self, venue: str, kind: str, root: str) -> Iterable[tuple[int, str]]:
        """The position of each reading that ever named the root, and the root that it links to."""

    @abstractmethod
    def withdrawals_citing(self, venue: str, number: str) -> Iterable[int]: ...

    @abstractmethod
    def memo(self, position: int) -> Memo | None:
        """The reading at that position, if it is in force and not held."""

    def families(self, keys: Iterable[Key]) -> Iterator[Family]:
        seen: set[Key] = set()
        for venue, kind, start in keys:
            if (venue, kind, start) in seen:
                continue
            roots, queue, positions = {start}, [start], set[int]()
            for root in queue:
                seen.add((venue, kind, root))
                positions.update(position for position, _ in self.links(venue, ANY_KIND, root))
                for position, other in self.links(venue, kind, root):
                    positions.add(position)
                    if other not in roots:
                        roots.add(other)
                        queue.append(other)
            memos = [memo for position in positions if (memo := self.memo(position))]
            citing = {position for memo in memos for position in self.withdrawals_citing(venue, memo.number)}
            yield Family(
                venue,
                kind,
                roots,
                memos + [memo for position in citing - positions if (memo := self.memo(position))],
            )


class LoadedGraph(Graph):
    """The whole log in memory, for a rebuild. Events wait as JSON, a seventh the size of their objects."""

    def __init__(self) -> None:
        self._links: dict[tuple[str, str, str], list[tuple[int, str]]] = {}
        self._citing: dict[tuple[str, str], list[int]] = {}
        self._events: dict[int, bytes] = {}

    def add(self, position: int, memo: Memo, links: list[LinkRow], state: bytes) -> None:
        for link in links:
            self._links.setdefault(link[1:4], []).append((position, link.other))
        if not memo.problems:
            self._events[position] = state
        for cited in memo.cites if memo.event in ("cancelled", "updated") else ():
            self._citing.setdefault((memo.venue, cited), []).append(position)

    def supersede(self, position: int) -> None:
        self._events.pop(position, None)

    def all_keys(self) -> list[Key]:
        return [cast(Key, key) for key in self._links if key[1] != ANY_KIND]

    def links(self, venue: str, kind: str, root: str) -> Iterable[tuple[int, str]]:
        return self._links.get((venue, kind, root), ())

    def withdrawals_citing(self, venue: str, number: str) -> Iterable[int]:
        return self._citing.get((venue, number), ())

    def memo(self, position: int) -> Memo | None:
        state = self._events.get(position)
        return Event.model_validate_json(state).memo if state else None


class StoredGraph(Graph):
    """The `links` table as it stood at a position, for refolding a few families."""

    def __init__(self, connection: sqlite3.Connection, log: Log, position: int) -> None:
        self._connection, self._log, self._at = connection, log, position

    def links(self, venue: str, kind: str, root: str) -> Iterable[tuple[int, str]]:
        select = "SELECT position, other FROM links WHERE symbol = ? AND venue = ? AND kind = ? AND +position <= ?"
        return self._connection.execute(select, (root, venue, kind, self._at)).fetchall()

    def withdrawals_citing(self, venue: str, number: str) -> Iterable[int]:
        select = (
            "SELECT position FROM citations JOIN readings USING (position, venue) "
            "WHERE cited = ? AND venue = ? AND event IN ('cancelled', 'updated')"
        )
        return [position for (position,) in self._connection.execute(select, (number, venue))]

    def memo(self, position: int) -> Memo | None:
        select = f"SELECT 1 FROM readings WHERE position = :position AND event != 'held' AND {LIVE}"
        is_live = self._connection.execute(select, {"position": position, "at": self._at}).fetchone()
        return self._log.event(position).memo if is_live else None

    def keys_named(self, symbol: str | None) -> list[Key]:
        select = "SELECT DISTINCT venue, kind, symbol FROM links WHERE kind != ''"
        if symbol is None:
            return self._connection.execute(select).fetchall()
        # A series can move into a root without joining its family.
        arriving = "SELECT venue, kind, symbol FROM adjustments WHERE new_symbol = ?1"
        return self._connection.execute(f"{select} AND symbol = ?1 UNION {arriving}", (symbol,)).fetchall()

    def keys_touched_by(self, position: int) -> list[Key]:
        """The roots whose terms can change when that reading comes or goes."""
        select = """
            SELECT venue, kind, symbol FROM links WHERE position = :p AND kind != ''
            UNION SELECT other.venue, other.kind, other.symbol
                FROM links own JOIN links other ON other.symbol = own.symbol AND other.venue = own.venue
                WHERE own.position = :p AND own.kind = '' AND other.kind != ''
            UNION SELECT links.venue, links.kind, links.symbol
                FROM readings own CROSS JOIN citations ON citations.position = own.position
                CROSS JOIN readings cited ON cited.memo = citations.cited AND cited.venue = own.venue
                CROSS JOIN links ON links.position = cited.position
                WHERE own.position = :p AND own.event IN ('cancelled', 'updated') AND links.kind != ''
        """
        return self._connection.execute(select, {"p": position}).fetchall()

"""Which memos a root's answers depend on.

Roots form a family if a memo moves contracts between them, or if they are spelled from or deliver one ticker.
"""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from ledger.model.deliverable import bare
from ledger.model.events import Event
from ledger.model.memo import Kind, Memo
from ledger.store.log import Log
from ledger.venues import venue_of
from projections.fold.family import Family, Kin, RootKey
from projections.fold.memos import FoldedMemo, folded
from projections.tables.schema import CitationRow, ReadingRow

LIVE = "position <= :at AND (superseded_at IS NULL OR superseded_at > :at)"
"""The readings in force at log position `:at`."""
ANY_KIND = ""
_COUNTERPARTS: dict[Kind, Kind] = {"option": "future", "future": "option"}

Link = tuple[int, str, str, str, str]
"""A `LinkRow`."""


def reading_row(event: Event, memo: Memo) -> ReadingRow:
    return ReadingRow(
        position=event.position,
        venue=memo.venue,
        memo=memo.number,
        published=memo.published.isoformat(),
        event="held" if memo.problems else memo.event,
        subject=memo.subject,
        recorded_at=event.recorded_at.isoformat(),
        recorded_by=event.recorded_by,
        superseded_at=None,
        review="held" if memo.problems else "doubted" if memo.doubts else None,
    )


def link_rows(position: int, memo: Memo) -> tuple[list[Link], list[Link]]:
    """The rows of `links`, between the roots that the memo names, and of `ties`, between those and tickers."""
    if memo.problems or memo.event == "cancelled":
        return [(position, memo.venue, ANY_KIND, root, root) for root in memo.symbols], []
    links: dict[tuple[str, str, str], None] = {}
    ties: dict[tuple[str, str, str], None] = {}
    ticker_of = venue_of(memo.venue).ticker
    for step in memo.steps:
        kind, parts = step.kind, (*(step.deliverable or ()), *(step.recap.deliverable if step.recap else ()))
        delivered = [part.symbol for part in parts if part.type == "security" or part.type == "cash_in_lieu"]
        for old, new in step.symbols.items():
            # Moving listed series changes neither root's terms, so it does not join their families.
            other = old if step.series or not new else new
            links[kind, old, other] = links[kind, other, old] = None
            for ticker in map(bare, (ticker_of(old), ticker_of(other), *delivered)):
                if ticker != old and ticker != other:
                    ties[kind, old, ticker] = ties[kind, ticker, old] = None
    place = position, memo.venue
    return [place + each for each in links], [place + each for each in ties]


def citation_rows(position: int, memo: Memo) -> list[CitationRow]:
    recited = [step.recap.memo for step in memo.steps if step.recap and step.recap.memo]
    return [CitationRow(position, memo.venue, cited) for cited in dict.fromkeys((*memo.cites, *recited))]


def is_folded(memo: Memo) -> bool:
    return memo.event != "noted" and not memo.problems


class Entry(NamedTuple):
    """A reading that the fold takes."""

    number: str
    cites: Collection[str]
    memo: FoldedMemo


class Graph(ABC):
    @abstractmethod
    def links(self, venue: str, kind: str, root: str) -> Collection[tuple[int, str]]:
        """The position of each reading that ever linked or tied the root, and what to."""

    @abstractmethod
    def citing(self, venue: str, number: str) -> Iterable[int]: ...

    @abstractmethod
    def entry(self, position: int) -> Entry | None:
        """The reading at that position, if it is in force and folded."""

    @abstractmethod
    def published(self, venue: str, number: str) -> date | None:
        """The day of a memo that is in force or held."""

    def kin(self, keys: Iterable[RootKey]) -> Iterator[Kin]:
        seen: set[RootKey] = set()
        for key in keys:
            kin, queue = Kin(), [key]
            for venue, kind, start in queue:
                if (venue, kind, start) not in seen:
                    kin.append(family := self._family(venue, kind, start))
                    seen.update(RootKey(venue, kind, root) for root in family.roots)
                    if other := _COUNTERPARTS.get(kind):
                        queue += [
                            RootKey(venue, other, root) for root in family.roots if self.links(venue, other, root)
                        ]
            if kin:
                yield kin

    def _family(self, venue: str, kind: Kind, start: str) -> Family:
        roots, positions = self._connected(venue, kind, start)
        entries = [entry for position in positions if (entry := self.entry(position))]
        citing = {position for entry in entries for position in self.citing(venue, entry.number)}
        entries += [entry for position in citing - positions if (entry := self.entry(position))]
        cited = {number: self.published(venue, number) for entry in entries for number in entry.cites}
        return Family(venue, kind, sorted(roots), [entry.memo for entry in entries], cited)

    def _connected(self, venue: str, kind: str, start: str) -> tuple[set[str], set[int]]:
        roots, queue, positions = {start}, [start], set[int]()
        for root in queue:
            positions.update(position for position, _ in self.links(venue, ANY_KIND, root))
            for position, other in self.links(venue, kind, root):
                positions.add(position)
                if other not in roots:
                    roots.add(other)
                    queue.append(other)
        return roots, positions


class LoadedGraph(Graph):
    """The whole log in memory, for a rebuild."""

    def __init__(self) -> None:
        self._links: dict[tuple[str, str, str], list[tuple[int, str]]] = {}
        self._citing: dict[tuple[str, str], list[int]] = {}
        self._entries: dict[int, Entry] = {}
        self._latest: dict[str, tuple[int, str]] = {}
        """By a memo's id, the position and the day of its reading in force."""
        self.share_handed_out = 0.0

    def add(self, tables: Mapping[str, list[Any]], memos: list[tuple[int, str, Any]]) -> list[tuple[int, int]]:
        """Take some events' index rows and memos. Returns each that supersedes a reading, with that reading."""
        for position, venue, kind, symbol, other in (*tables["links"], *tables["ties"]):
            self._links.setdefault((venue, kind, symbol), []).append((position, other))
        cites: dict[int, list[str]] = {}
        for position, venue, cited in tables["citations"]:
            self._citing.setdefault((venue, cited), []).append(position)
            cites.setdefault(position, []).append(cited)
        days, superseded = {position: published for position, _, _, published, *_ in tables["readings"]}, []
        for position, memo_id, memo in memos:
            if earlier := self._latest.pop(memo_id, None):
                self._entries.pop(earlier[0], None)
                superseded.append((position, earlier[0]))
            if position in days:
                self._latest[memo_id] = position, days[position]
            if memo:
                self._entries[position] = Entry(memo_id.partition(":")[2], cites.get(position, ()), memo)
        return superseded

    def all_keys(self) -> Iterator[RootKey]:
        for count, key in enumerate(self._links):
            self.share_handed_out = count / len(self._links)
            if key[1] != ANY_KIND:
                yield RootKey._make(key)

    def links(self, venue: str, kind: str, root: str) -> Collection[tuple[int, str]]:
        return self._links.get((venue, kind, root), ())

    def citing(self, venue: str, number: str) -> Iterable[int]:
        return self._citing.get((venue, number), ())

    def entry(self, position: int) -> Entry | None:
        return self._entries.get(position)

    def published(self, venue: str, number: str) -> date | None:
        latest = self._latest.get(f"{venue}:{number}")
        return date.fromisoformat(latest[1]) if latest else None


class StoredGraph(Graph):
    """The memo index as it stood at a position, for refolding a few families."""

    def __init__(self, connection: sqlite3.Connection, log: Log, position: int) -> None:
        self._connection, self._log, self._at = connection, log, position

    def links(self, venue: str, kind: str, root: str) -> Collection[tuple[int, str]]:
        select = "SELECT position, other FROM {} WHERE symbol = ?1 AND venue = ?2 AND kind = ?3 AND +position <= ?4"
        both = f"{select.format('links')} UNION ALL {select.format('ties')}"
        return self._connection.execute(both, (root, venue, kind, self._at)).fetchall()

    def citing(self, venue: str, number: str) -> Iterable[int]:
        select = "SELECT position FROM citations WHERE cited = ? AND venue = ?"
        return [position for (position,) in self._connection.execute(select, (number, venue))]

    def entry(self, position: int) -> Entry | None:
        select = f"SELECT 1 FROM readings WHERE position = :position AND {LIVE}"
        is_live = self._connection.execute(select, {"position": position, "at": self._at}).fetchone()
        memo = self._log.event(position).memo if is_live else None
        if not (memo and is_folded(memo)):
            return None
        return Entry(memo.number, [row.cited for row in citation_rows(position, memo)], folded(memo))

    def published(self, venue: str, number: str) -> date | None:
        select = f"SELECT published FROM readings WHERE memo = :memo AND venue = :venue AND {LIVE}"
        found = self._connection.execute(select, {"memo": number, "venue": venue, "at": self._at}).fetchone()
        return date.fromisoformat(found[0]) if found else None

    def keys_named(self, symbol: str | None) -> list[RootKey]:
        select = "SELECT DISTINCT venue, kind, symbol FROM links WHERE kind != ''"
        if symbol is None:
            return self._connection.execute(select).fetchall()
        tied = "SELECT venue, kind, symbol FROM ties WHERE symbol = ?1"
        # A series can move into a root without joining its family.
        arriving = "SELECT venue, kind, symbol FROM adjustments WHERE new_symbol = ?1"
        return self._connection.execute(f"{select} AND symbol = ?1 UNION {tied} UNION {arriving}", (symbol,)).fetchall()

    def keys_touched_by(self, position: int) -> list[RootKey]:
        """The roots whose answers can change when that reading comes or goes: its own, and across its citations."""
        select = """
            SELECT venue, kind, symbol FROM links WHERE position = :p AND kind != ''
            UNION SELECT other.venue, other.kind, other.symbol
                FROM links own JOIN links other ON other.symbol = own.symbol AND other.venue = own.venue
                WHERE own.position = :p AND own.kind = '' AND other.kind != ''
            UNION SELECT other.venue, other.kind, other.symbol
                FROM links own JOIN ties other ON other.symbol = own.symbol AND other.venue = own.venue
                WHERE own.position = :p AND own.kind = ''
            UNION SELECT links.venue, links.kind, links.symbol
                FROM citations CROSS JOIN readings ON readings.memo = cited AND readings.venue = citations.venue
                CROSS JOIN links ON links.position = readings.position
                WHERE citations.position = :p AND links.kind != ''
            UNION SELECT links.venue, links.kind, links.symbol
                FROM readings own CROSS JOIN citations ON citations.cited = own.memo AND citations.venue = own.venue
                CROSS JOIN links ON links.position = citations.position
                WHERE own.position = :p AND links.kind != ''
        """
        return self._connection.execute(select, {"p": position}).fetchall()

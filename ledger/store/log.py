"""The ordered, hash-chained log of events, on either database."""

import getpass
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import count
from typing import ClassVar, NamedTuple, cast

from eventsourcing.persistence import EventStore, Notification, StoredEvent

from ledger.errors import DamagedLog, StoreUnavailable, UnreadableFile
from ledger.model.events import Event, MemoHistory, SourceRef, format_for
from ledger.model.evidence import Reading
from ledger.model.memo import Memo
from ledger.model.validity import Unstorable
from ledger.store.backend import Backend, Batch, Overtaken
from ledger.store.chain import ORIGIN, EventMapper, hash_in
from ledger.store.sqlite import SqliteBackend
from ledger.system.locations import is_url

Progress = Callable[[int, int], None]
"""Called with the work done and the total, which is 0 if unknown."""

_PAGE = 1000
_MAPPER = EventMapper()


class Head(NamedTuple):
    position: int
    hash: str


class Entry(NamedTuple):
    """An event before it has its place in the log."""

    type: type[Event]
    memo_id: str
    version: int
    memo: Reading | None = None
    source: SourceRef | None = None
    reason: str | None = None


def open_backend(location: str, *, create: bool, is_restoring: bool = False) -> Backend:
    """While restoring, a shared log is created only by `fill`, together with its events."""
    if not is_url(location):
        return SqliteBackend(location, create=create)
    # The location is never repeated in a message: it may hold a password.
    if not location.startswith(("postgresql://", "postgres://")):
        raise StoreUnavailable("The ledger's location is neither a file nor a postgresql:// URL. Check --db.")
    try:
        from ledger.store.postgres import PostgresBackend
    except ImportError:
        raise StoreUnavailable(
            "A shared log needs psycopg. Install caledger with its postgres extra: pip install '.[postgres]'."
        ) from None
    return PostgresBackend(location, create=create, is_restoring=is_restoring)


class Log:
    writes: ClassVar[list[int]] = [0]
    """Counts this process's commits, so that its readers see them without asking the database."""

    def __init__(self, backend: Backend, actor: str | None = None) -> None:
        self.backend = backend
        self._actor = actor
        self._store = EventStore(_MAPPER, backend.recorder)

    def head(self) -> Head:
        recorder = self.backend.recorder

        def last() -> Sequence[Notification]:
            position = recorder.max_notification_id()
            return recorder.select_notifications(position, 1, stop=position) if position else ()

        # Both queries are repeated together, so that a position and its hash never come from different servers.
        for stored in map(_as_bytes, self.backend.run(last)):
            return Head(stored.id, hash_in(stored.state) or ORIGIN)
        return Head(0, ORIGIN)

    def hash_at(self, position: int) -> str | None:
        if position == 0:
            return ORIGIN
        stored = next(self.stored(position - 1, position), None)
        return hash_in(stored.state) if stored else None

    def stored(self, after: int = 0, until: int | None = None) -> Iterator[Notification]:
        """The raw records, a page at a time."""
        while until is None or after < until:
            page = self.backend.run(partial(self.backend.recorder.select_notifications, after + 1, _PAGE, stop=until))
            yield from map(_as_bytes, page)
            if len(page) < _PAGE:
                return
            after = page[-1].id

    def events(self, after: int = 0, until: int | None = None) -> Iterator[Event]:
        return map(checked_event, self.stored(after, until), count(after + 1))

    def event(self, position: int) -> Event:
        for event in self.events(position - 1, position):
            return event
        raise DamagedLog(f"Event {position} is missing. Run `caledger verify`.")

    def history(self, memo_id: str, until: int | None = None) -> MemoHistory | None:
        events = cast(list[Event], self.backend.run(lambda: list(self._store.get(memo_id))))
        kept = tuple(event for event in events if until is None or event.position <= until)
        return MemoHistory(kept) if kept else None

    def histories(self, memo_ids: Sequence[str]) -> dict[str, MemoHistory]:
        stored = self.backend.run(lambda: self.backend.stored_among(memo_ids))
        return {memo_id: history for memo_id in stored if (history := self.history(memo_id))}

    def venues(self) -> list[str]:
        return self.backend.run(self.backend.venues)

    def source(self, sha256: str) -> bytes | None:
        return self.backend.run(lambda: self.backend.source(sha256))

    def position_at(self, moment: datetime) -> int:
        """The last event recorded by then. Recorded time only rises, so a binary search finds it."""
        low, high = 0, self.head().position
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.event(middle).recorded_at <= moment else (low, middle - 1)
        return low

    def extend(self, head: Head, entries: Sequence[Entry], sources: Mapping[str, bytes]) -> None:
        """Add the entries directly after `head`, or raise Overtaken if the log has moved on."""
        now = _now()
        if head.position:
            last = next(self.events(head.position - 1, head.position), None)
            if last is None:
                raise Overtaken
            # Recorded time never runs backwards, even if the clock does.
            now = max(now, last.recorded_at + datetime.resolution)
        actor, previous, stored = self._actor or _user(), head.hash, []
        for position, entry in enumerate(entries, start=head.position + 1):
            event = entry.type.model_construct(
                format=format_for(entry.memo),
                position=position,
                previous=previous,
                originator_id=entry.memo_id,
                originator_version=entry.version,
                recorded_at=now,
                recorded_by=actor,
                reason=entry.reason,
                source=entry.source,
                memo=entry.memo if isinstance(entry.memo, Memo) else None,
                evidence=None if isinstance(entry.memo, Memo) else entry.memo,
            )
            stored.append(_serialised(event))
            previous = hash_in(stored[-1].state)
            now += datetime.resolution
        # If a commit landed and its answer was lost, the repeat is overtaken by it, and the caller looks again.
        self.backend.run(lambda: self.backend.store([Batch(head.position + 1, stored, sources, head.hash)]))
        Log.writes[0] += 1


def _serialised(event: Event) -> StoredEvent:
    """The last guard. A reading that fails it should have been refused when it was offered."""
    try:
        return _MAPPER.to_stored_event(event)
    except Unstorable as error:
        raise UnreadableFile(f"{event.originator_id}: {error}.") from None


def checked_event(stored: Notification, position: int) -> Event:
    event = _MAPPER.to_domain_event(stored)
    if event.position != position:
        raise DamagedLog(f"Event {position} is missing or out of place. Run `caledger verify`.")
    return event


def _as_bytes(stored: Notification) -> Notification:
    # A tool that rewrites the column can leave it as text.
    state: object = stored.state
    if isinstance(state, bytes):
        return stored
    return Notification(
        stored.originator_id, stored.originator_version, stored.topic, str(stored.state).encode(), stored.id
    )


def _now() -> datetime:
    return datetime.now(UTC)


def _user() -> str:
    try:
        return os.environ.get("CALEDGER_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"

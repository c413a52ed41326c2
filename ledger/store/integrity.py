"""Walking a log's records and checking every link. `verify`, `backup` and `restore` all go through here."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from eventsourcing.persistence import Notification

from ledger.errors import DamagedLog
from ledger.model.events import Event, Unreadable
from ledger.store.chain import ORIGIN, EventMapper, is_sealed


class Record(NamedTuple):
    stored: Notification
    event: Event
    source: bytes | None
    """With the first event that cites it."""


def sound_records(stored: Iterable[Notification], source_of: Callable[[str], bytes | None]) -> Iterator[Record]:
    """The records in order. The first that is altered, removed or out of place raises DamagedLog."""
    mapper, previous, moment = EventMapper(), ORIGIN, datetime.min.replace(tzinfo=UTC)
    seen: set[str] = set()
    for position, each in enumerate(stored, start=1):
        name = f"Event {position} ({each.originator_id})"
        if each.id != position:
            raise DamagedLog(f"Event {position} was removed: the next is {each.id} ({each.originator_id}).")
        if not is_sealed(each):
            raise DamagedLog(f"{name} was altered: it does not match its hash.")
        event = mapper.to_domain_event(each)
        if event.position != position:
            raise DamagedLog(f"{name} was recorded as event {event.position}: events were removed or reordered.")
        if (event.originator_id, event.originator_version) != (each.originator_id, each.originator_version):
            raise DamagedLog(f"{name} was altered: it was recorded for {event.originator_id}.")
        if event.previous != previous:
            raise DamagedLog(f"Event {position - 1} was altered or replaced: {name} does not follow from its hash.")
        if event.recorded_at < moment:
            raise DamagedLog(f"{name} was recorded before the event that it follows.")
        source = None
        if event.source and event.source.sha256 not in seen:
            seen.add(event.source.sha256)
            source = source_of(event.source.sha256)
            if source is None or hashlib.sha256(source).hexdigest() != event.source.sha256:
                raise DamagedLog(f"{name} has lost its source: {event.source.name} was altered or removed.")
        previous, moment = event.hash, event.recorded_at
        yield Record(each, event, source)


class UnreadableEvents:
    """Those met on a walk through the log."""

    def __init__(self) -> None:
        self.in_force: dict[str, str] = {}
        """By memo, the fault of each that no later event has corrected or retracted."""

    def note(self, event: Event) -> None:
        self.in_force.pop(event.originator_id, None)
        if isinstance(event, Unreadable) and event.memo:
            self.in_force[event.originator_id] = event.memo.problems[0].message

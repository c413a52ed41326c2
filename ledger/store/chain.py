"""How an event is stored: as JSON that opens with its own hash, which covers the hash before it."""

import hashlib
import re
from collections.abc import Iterable

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, Notification, StoredEvent
from pydantic import ValidationError

from ledger.errors import DamagedLog, StoreUnavailable
from ledger.model.events import BY_TOPIC, FORMAT, Event
from ledger.model.validity import json_that_reads_back
from ledger.store.unreadable import stand_in

ORIGIN = "0" * 64
_OPENING = b'{"hash":"'
_SEAL = len(_OPENING) + 64 + len(b'",')
_FORMAT = re.compile(rb'"format":(\d+)')


def hash_in(state: bytes) -> str:
    return state[len(_OPENING) : _SEAL - 2].decode("ascii", errors="replace")


def format_of(events: Iterable[StoredEvent]) -> int:
    """The newest among them."""
    stated = (_FORMAT.match(event.state, _SEAL) for event in events)
    return max((int(found[1]) for found in stated if found), default=1)


def is_sealed(stored: StoredEvent) -> bool:
    """Whether the stored bytes still have the hash that they claim."""
    return stored.state == _sealed(stored.topic, b"{" + stored.state[_SEAL:])


def _sealed(topic: str, body: bytes) -> bytes:
    digest = hashlib.sha256(topic.encode() + b"\n" + body).hexdigest()
    return _OPENING + digest.encode() + b'",' + body[1:]


class EventMapper(Mapper[str]):
    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        if not isinstance(domain_event, Event):
            raise TypeError(f"{domain_event!r} is not a ledger event")
        body = json_that_reads_back(domain_event, leaving_out={"hash"}).encode()
        topic = domain_event.TOPIC
        return StoredEvent(domain_event.originator_id, domain_event.originator_version, topic, _sealed(topic, body))

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        is_bytes = isinstance(stored_event.state, bytes) and isinstance(stored_event.topic, str)
        if not (is_bytes and is_sealed(stored_event)):
            raise _damaged(stored_event, "does not match its hash")
        event_type = BY_TOPIC.get(stored_event.topic)
        try:
            if event_type:
                return event_type.model_validate_json(stored_event.state)
        except ValidationError as error:
            if format_of([stored_event]) <= FORMAT and (event := stand_in(stored_event.state, error)):
                return event
        if (version := format_of([stored_event])) > FORMAT:
            raise StoreUnavailable(
                f"{_name_of(stored_event)} is of format {version}, and this release reads up to format {FORMAT}. "
                "Upgrade caledger."
            )
        raise _damaged(stored_event, "is of a kind that this release does not know")


def _name_of(stored: StoredEvent) -> str:
    position = f" {stored.id}" if isinstance(stored, Notification) else ""
    return f"Event{position} ({stored.originator_id})"


def _damaged(stored: StoredEvent, cause: str) -> DamagedLog:
    return DamagedLog(f"{_name_of(stored)} {cause}. Run `caledger verify`, and restore the ledger from a backup.")

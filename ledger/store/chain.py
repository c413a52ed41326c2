"""How an event is stored: as JSON that opens with its own hash, which covers the hash before it."""

import hashlib
import re
from collections.abc import Iterable

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from pydantic import ValidationError

from ledger.errors import DamagedLog
from ledger.model.events import BY_TOPIC, Event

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
        body = domain_event.model_dump_json(exclude_none=True, exclude={"hash"}).encode()
        topic = domain_event.TOPIC
        return StoredEvent(domain_event.originator_id, domain_event.originator_version, topic, _sealed(topic, body))

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        try:
            if is_sealed(stored_event):
                return BY_TOPIC[stored_event.topic].model_validate_json(stored_event.state)
            cause = "does not match its hash"
        except (KeyError, ValidationError):
            cause = "is of a kind that this release does not know"
        except (TypeError, AttributeError):
            cause = "does not match its hash"
        raise DamagedLog(
            f"Event {getattr(stored_event, 'id', '')} ({stored_event.originator_id}) {cause}. "
            "Run `caledger verify`, and restore the ledger from a backup.".replace("  ", " ")
        )

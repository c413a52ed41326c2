"""What the log needs from a database, beyond eventsourcing's recorder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple, TypeVar

from eventsourcing.persistence import ApplicationRecorder, StoredEvent

from ledger.errors import StoreUnavailable
from ledger.model.events import FORMAT
from ledger.store.chain import ORIGIN, hash_in

_Result = TypeVar("_Result")

LOCK_SECONDS = 600


class Batch(NamedTuple):
    """Events for the positions from `position` on, with the sources that they cite, by SHA-256."""

    position: int
    events: Sequence[StoredEvent]
    sources: Mapping[str, bytes]
    previous: str | None = None
    """The hash that the first event follows from. A copy of a whole log, whose chain is checked, needs none."""

    def check_follows(self, last: tuple[int, bytes] | None) -> None:
        """`last` is the position and state of the log's last event, read under the write lock."""
        position, head = (last[0], hash_in(last[1])) if last else (0, ORIGIN)
        # After a failover, the same position can hold another event.
        if self.position != position + 1 or self.previous not in (None, head):
            raise Overtaken


class Overtaken(Exception):
    """The log no longer ends where the writer saw it end. Nothing was stored."""


class Backend(ABC):
    name: str
    """Where the log is, with no password."""
    recorder: ApplicationRecorder
    path: Path | None = None

    @abstractmethod
    def store(self, batches: Iterable[Batch]) -> None:
        """Store all of it durably in one transaction, or none of it."""

    def fill(self, batches: Iterable[Batch]) -> None:
        """Store a whole log where there is no event yet, or raise Overtaken."""
        if self.recorder.max_notification_id():
            raise Overtaken
        self.store(batches)

    @abstractmethod
    def source(self, sha256: str) -> bytes | None: ...

    @abstractmethod
    def stored_among(self, memo_ids: Sequence[str]) -> set[str]: ...

    @abstractmethod
    def venues(self) -> list[str]: ...

    @abstractmethod
    def is_guarded(self) -> bool:
        """Whether the triggers that refuse updates and deletes are in place."""

    @abstractmethod
    def explained(self) -> AbstractContextManager[None]:
        """Turn the database's errors into ones that a user can act on."""

    @abstractmethod
    def close(self) -> None: ...

    def run(self, work: Callable[[], _Result]) -> _Result:
        """Do work that is safe to repeat, with its errors explained."""
        with self.explained():
            return work()

    def check_format(self, version: object) -> None:
        if version not in range(1, FORMAT + 1):
            raise StoreUnavailable(
                f"{self.name} is a ledger of format {version}, and this release reads up to format {FORMAT}. "
                "It was left untouched. Upgrade caledger."
            )

    def missing(self) -> StoreUnavailable:
        return StoreUnavailable(f"There is no ledger at {self.name}. Check --db, or start one with `caledger append`.")

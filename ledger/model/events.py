"""The events of the log, and the aggregate that they make: one for each memo, report or index."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from ledger.model.evidence import Evidence, Reading
from ledger.model.facts import notes_of
from ledger.model.frozen import Frozen
from ledger.model.memo import Memo, Step
from ledger.model.result import Result

FORMAT = 3
"""The newest format. An event has the oldest that can hold it, and a ledger the newest of its events."""


class SourceRef(Result):
    """The document that an event was read from. Its bytes are stored under `sha256`."""

    name: str = Field(description="The document's name when it was appended.")
    sha256: str = Field(description="The SHA-256 of its bytes, in hexadecimal.")
    size: int = Field(description="Its length in bytes.")

    @classmethod
    def of(cls, name: str, content: bytes) -> "SourceRef":
        return cls(name=name, sha256=hashlib.sha256(content).hexdigest(), size=len(content))

    def _summary(self) -> str:
        return f"{self.name} ({self.size:,} bytes)"


class Event(Frozen):
    """A stored fact. Topics are part of the stored format and never change."""

    TOPIC: ClassVar[str]

    hash: str = ""
    format: Literal[1, 2, 3] = 1
    position: int
    previous: str
    originator_id: str
    originator_version: int
    recorded_at: datetime
    recorded_by: str
    reason: str | None = None
    source: SourceRef | None = None
    memo: Memo | None = None
    evidence: Annotated[Evidence, Field(discriminator="event")] | None = None

    @property
    def reading(self) -> Reading | None:
        return self.memo or self.evidence

    @property
    def type(self) -> str:
        return self.TOPIC.removeprefix("caledger.")


class Anticipated(Event):
    TOPIC = "caledger.anticipated"


class Updated(Event):
    TOPIC = "caledger.updated"


class Effective(Event):
    TOPIC = "caledger.effective"


class CashInLieuDetermined(Event):
    TOPIC = "caledger.cash_in_lieu_determined"


class Cancelled(Event):
    TOPIC = "caledger.cancelled"


class PricingNoticed(Event):
    TOPIC = "caledger.pricing_noticed"


class SettlementChanged(Event):
    TOPIC = "caledger.settlement_changed"


class Noted(Event):
    TOPIC = "caledger.noted"


class Held(Event):
    TOPIC = "caledger.held"


class Reported(Event):
    TOPIC = "caledger.reported"


class Indexed(Event):
    TOPIC = "caledger.indexed"


class Corrected(Event):
    TOPIC = "caledger.corrected"


class Retracted(Event):
    TOPIC = "caledger.retracted"


BY_TOPIC: dict[str, type[Event]] = {cls.TOPIC: cls for cls in Event.__subclasses__()}


class Unreadable(Event):
    """Never stored. It stands in for an event whose reading is not valid, and its `memo` is held for review."""

    TOPIC = "caledger.unreadable"


def format_for(reading: Reading | None) -> Literal[1, 2, 3]:
    """The oldest format that can hold the reading. Test for the newest first."""
    if reading and any(map(_needs_format_3, reading.steps)):
        return 3
    return 2 if reading and (not isinstance(reading, Memo) or reading.currency or notes_of(reading)) else 1


def _needs_format_3(step: Step) -> bool:
    deliverables = (step.deliverable, step.recap.deliverable if step.recap else None)
    has_unlisted = any(deliverable and deliverable.unlisted for deliverable in deliverables)
    return has_unlisted or bool(step.more_settlement or step.automatic_exercise)


def first_event_for(memo: Reading) -> type[Event]:
    return Held if memo.problems else BY_TOPIC[f"caledger.{memo.event}"]


@dataclass(frozen=True)
class MemoHistory:
    """Every event about one memo, oldest first."""

    events: tuple[Event, ...]

    @property
    def id(self) -> str:
        return self.events[0].originator_id

    @property
    def version(self) -> int:
        return self.events[-1].originator_version

    @property
    def reading(self) -> Reading | None:
        """The reading in force; none once retracted."""
        return self.events[-1].reading

"""What OCC publishes beside its memos: the daily settlements report and the memo index, as they are stored."""

import hashlib
from abc import ABC, abstractmethod
from datetime import date
from typing import ClassVar, Literal, NamedTuple

from ledger.model.frozen import Frozen
from ledger.model.memo import Day, Memo, Problem, Step

MOST_LISTED = 2500
"""An export of OCC's search stops here, without saying so."""


class _Evidence(Frozen, ABC):
    """The log takes one as it takes a memo that is read in full and has no steps."""

    venue: Literal["OCC"] = "OCC"
    published: Day

    problems: ClassVar[tuple[Problem, ...]] = ()
    doubts: ClassVar[None] = None
    flags: ClassVar[tuple[str, ...]] = ()
    steps: ClassVar[tuple[Step, ...]] = ()

    @property
    @abstractmethod
    def number(self) -> str:
        """No memo's number has an @."""

    @property
    def id(self) -> str:
        return f"{self.venue}:{self.number}"


class Record(NamedTuple):
    """One component of one root's deliverable, with its figures as printed."""

    root: str
    currency: str
    group: str
    components: int
    component: int
    security: str
    units: str
    method: str
    strike_percent: str
    fixed_amount: str
    settlement_date: str


class Report(_Evidence):
    """Every non-standard equity option root on the activity date, which is `published`."""

    event: Literal["reported"] = "reported"
    records: tuple[Record, ...]

    @property
    def number(self) -> str:
        return f"report@{self.published}"

    @property
    def subject(self) -> str:
        return f"Settlements report of {len({record.root for record in self.records}):,} roots"


class Listed(NamedTuple):
    """A memo as the index lists it, with what its title says."""

    number: str
    published: date
    effective: date | None
    title: str
    kinds: tuple[str, ...]
    flags: tuple[str, ...]
    symbols: tuple[str, ...]


class Index(_Evidence):
    """One export. Each row is known from its own day, and `published` is the last of those."""

    event: Literal["indexed"] = "indexed"
    rows: tuple[Listed, ...]

    @property
    def number(self) -> str:
        listed = sorted(f"{row.number} {row.published} {row.effective} {row.title}" for row in self.rows)
        return f"index@{hashlib.sha256(chr(10).join(listed).encode()).hexdigest()[:12]}"

    @property
    def subject(self) -> str:
        return f"Index of {len(self.rows):,} memos from {min(row.published for row in self.rows)}"


Evidence = Report | Index
Reading = Memo | Evidence


def remarks_on(reading: Reading) -> list[str]:
    if isinstance(reading, Index) and len(reading.rows) == MOST_LISTED:
        return [f"it has exactly {MOST_LISTED:,} rows, so it is probably cut off. Export a year at a time"]
    return []

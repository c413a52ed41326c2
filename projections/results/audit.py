"""The answers to "how complete and how sound is this ledger?"."""

from datetime import date
from typing import Literal

from pydantic import Field

from ledger.model.deliverable import Deliverable
from ledger.model.result import Result
from projections.results.caveat import Answer, Caveats, Warnings
from projections.results.fields import Memos, VenueCode

GapType = Literal["missing", "held", "overdue", "long_delay", "doubt", "not_appended"]
Agreement = Literal["agrees", "differs", "not_in_ledger", "not_in_report", "incomplete"]


class Gap(Result):
    """Something that the ledger lacks, or has left open for too long."""

    type: GapType = Field(description="What kind of gap it is. For a `doubt`, the caveat's code says more.")
    venue: VenueCode
    memo: str = Field(description="The memo to fetch or to look at.")
    symbols: tuple[str, ...] = Field(description="The roots that it bears on.")
    detail: str = Field(description="What is lacking, in words.")
    published: date | None = Field(default=None, description="The memo's date, where it is known.")
    kinds: tuple[str, ...] | None = Field(
        default=None, description="For a memo in the index, the kinds of action in its title."
    )
    flags: tuple[str, ...] | None = Field(default=None, description="For a memo in the index, the flags in its title.")
    link: str | None = Field(default=None, description="Where to fetch the memo.")
    caveats: Caveats = ()

    def _summary(self) -> str:
        return f"{self.type.replace('_', ' ')} #{self.memo}: {self.detail}"


class Reconciled(Answer):
    """One root on the day of a settlements report, or of a vendor's records."""

    symbol: str = Field(description="The root.")
    status: Agreement = Field(description="How the ledger stands to the report.")
    report: date = Field(description="The report's day, or the day with which a vendor's records were compared.")
    ledger: Deliverable | None = Field(default=None, description="What the memos say that it delivers.")
    reported: Deliverable | None = Field(
        default=None,
        description="What the report says; absent if it is left out or incomplete. Of a vendor, the parts it states.",
    )
    memos: Memos = ()
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        return f"{self.symbol} on {self.report}: {self.status.replace('_', ' ')}"


class Holdings(Result):
    """How many documents of one kind the ledger holds, and of which days."""

    NULLABLE = ("first", "last")

    count: int = Field(default=0, description="Of memos or reports. For the index, of the memos that it lists.")
    first: date | None = Field(default=None, description="The earliest one's date.")
    last: date | None = Field(default=None, description="The latest one's date.")

    def _summary(self) -> str:
        return f"{self.count:,} from {self.first} to {self.last}" if self.count else "none"


class VenueStatus(Result):
    """What the ledger holds of one venue's documents."""

    venue: VenueCode
    memos: Holdings = Field(description="Its memos.")
    reports: Holdings = Field(description="Its settlements reports.")
    index: Holdings = Field(description="The memos that its index lists.")
    held: int = Field(description="Memos held for review.")
    doubted: int = Field(description="Memos that apply, with a figure that no term accounts for.")
    lacking: int = Field(description="Adjusting memos that the index lists and the ledger does not hold.")

    def _summary(self) -> str:
        return f"{self.venue}: {self.memos.count:,} memos, {self.held:,} held, {self.lacking:,} lacking"


class Status(Result):
    """What the ledger holds."""

    NULLABLE = ("last_document",)

    events: int = Field(description="How many the log has.")
    head: str = Field(description="The hash of the last one.")
    last_document: date | None = Field(description="The date of the latest memo, report or index.")
    venues: tuple[VenueStatus, ...] = Field(description="The same by venue.")

    def _summary(self) -> str:
        return "; ".join([f"{self.events:,} events", *map(str, self.venues)])


class Verification(Answer):
    """The result of checking the log and its tables."""

    NULLABLE = ("problem",)

    ok: bool = Field(description="Whether both are sound.")
    events: int = Field(description="How many events are sound, from the first.")
    head: str = Field(description="The hash of the last of those.")
    problem: str | None = Field(default=None, description="The first fault found.")
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        return f"sound, with {self.events:,} events" if self.ok else f"FAILED. {self.problem}"

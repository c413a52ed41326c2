"""The answers to "what changed?": between two points, and day by day."""

import datetime
from typing import Literal

from pydantic import Field

from ledger.model.memo import Kind, ListedSeries
from ledger.model.result import Result
from projections.results.fields import VenueCode
from projections.results.terms import Terms, Upcoming

ChangeType = Literal["cancelled", "renamed", "terms_changed", "delayed", "released", "announced", "held"]


class Changed(Result):
    """One term, in words, at two points."""

    NULLABLE = ("before", "after")

    term: str = Field(description="Its label, as `caledger terms` prints it.")
    before: str | None = Field(default=None, description="Null where there was none.")
    after: str | None = Field(default=None, description="Null where there is none.")

    def _summary(self) -> str:
        return f"{self.term}: {self.before or 'none'} => {self.after or 'none'}"


class Difference(Result):
    """How one root differs between two points."""

    NULLABLE = ("before", "after")

    venue: VenueCode
    kind: Kind = Field(description="Option, future or CFD.")
    symbol: str = Field(description="The root.")
    memos: tuple[str, ...] = Field(description="The memos that are the cause.")
    changes: tuple[Changed, ...] = Field(description="Each term that differs.")
    before: Terms | None = Field(default=None, description="At the first point; null if the root was not in force.")
    after: Terms | None = Field(default=None, description="At the second point; null if the root was not in force.")

    def _summary(self) -> str:
        return f"{self.symbol}: {'; '.join(map(str, self.changes))}"


class Change(Result):
    """One change to one root, on the first day that it was both known and in force."""

    NULLABLE = ("before", "after")

    date: datetime.date = Field(description="That day.")
    type: ChangeType = Field(description="What happened.")
    venue: VenueCode
    kind: Kind = Field(description="Option, future or CFD.")
    symbol: str = Field(description="The root; for a rename, the old one.")
    contract_id: str | None = Field(default=None, description="Of the contract that the change happens to.")
    memo: str | None = Field(default=None, description="The memo that is the cause.")
    before: Terms | None = Field(
        default=None, description="The day before's answer; null if the root was not in force."
    )
    after: Terms | None = Field(default=None, description="That day's answer; null if the root is not in force.")
    new_symbol: str | None = Field(default=None, description="For a rename, the new root.")
    vacated: Terms | None = Field(default=None, description="For a rename, what the old root now is.")
    series: tuple[ListedSeries, ...] | None = Field(
        default=None, description="For a rename, set if only these series moved."
    )
    parts: tuple[str, ...] | None = Field(default=None, description="The parts whose settlement has changed.")
    announcement: Upcoming | None = Field(default=None, description="The action that is announced or cancelled.")
    cursor: str = Field(description="Pass it as `after` to resume from here.")

    def _summary(self) -> str:
        moved = f" -> {self.new_symbol}" if self.new_symbol else ""
        return f"{self.date} {self.type} {self.symbol}{moved}" + (f" (#{self.memo})" if self.memo else "")

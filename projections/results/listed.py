"""Memos as the lines of a list: those that wait for review, and those that a search finds."""

from datetime import date
from typing import Literal

from pydantic import Field

from ledger.model.result import Result
from projections.results.fields import VenueCode


class InReview(Result):
    """A memo that someone should look at."""

    venue: VenueCode
    memo: str = Field(description="The memo's number.")
    published: date = Field(description="The memo's date.")
    subject: str = Field(description="Its subject line.")
    state: Literal["held", "doubted"] = Field(description="A held memo does not apply. A doubted one does, and warns.")
    reasons: tuple[str, ...] = Field(description="What could not be read, or what is in doubt.")

    def _summary(self) -> str:
        return f"{self.state} #{self.memo}: {'; '.join(self.reasons)}"

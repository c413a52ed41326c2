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


class Hit(Result):
    """A memo that a search found."""

    venue: VenueCode
    memo: str = Field(description="The memo's number.")
    published: date = Field(description="The memo's date.")
    subject: str = Field(description="Its subject line.")
    symbols: tuple[str, ...] = Field(description="The roots that it names, old and new.")
    matched: Literal["memo", "symbol", "subject"] = Field(description="What the words were found as.")
    held: bool = Field(description="Whether it is held for review, and so does not apply.")

    def _summary(self) -> str:
        return f"#{self.memo} of {self.published}: {self.subject}"

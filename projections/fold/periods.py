"""Days on two clocks: when something is in force, and when it is known. Each interval leaves out its last day."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

FOREVER = date.max
"""The open end of an interval."""


class Period(NamedTuple):
    """Some effective days, as known on some days of publication."""

    effective_from: date
    effective_to: date
    known_from: date
    known_to: date

    @property
    def is_empty(self) -> bool:
        return self.effective_from >= self.effective_to or self.known_from >= self.known_to

    def is_known_with(self, other: "Period") -> bool:
        return self.known_from < other.known_to and other.known_from < self.known_to

    def starting(self, day: date) -> "Period":
        return Period(max(self.effective_from, day), self.effective_to, self.known_from, self.known_to)

    def known_between(self, start: date, end: date) -> "Period":
        return Period(self.effective_from, self.effective_to, max(self.known_from, start), min(self.known_to, end))

    def while_known(self, other: "Period") -> "Period":
        """Cut to the days of publication on which the other is believed too."""
        return self.known_between(other.known_from, other.known_to)

    def while_none_known(self, others: Iterable["Period"]) -> Iterator["Period"]:
        """Its parts, some of them empty, on the days of publication that none of the others covers."""
        start = self.known_from
        for other in sorted(others, key=lambda each: each.known_from):
            yield self.known_between(start, other.known_from)
            start = max(start, other.known_to)
        yield self.known_between(start, FOREVER)

"""What the fold believed, each with the days of publication on which it believed it. Intervals are half-open."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ledger.model.memo import Kind
from projections.fold.actions import Operation
from projections.fold.contracts import Contract
from projections.fold.day import Placement
from projections.fold.notices import Notice
from projections.fold.obligations import Obligation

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

    def starting(self, day: date) -> "Period":
        return Period(max(self.effective_from, day), *self[1:])

    def while_known(self, start: date, end: date) -> "Period":
        return Period(self.effective_from, self.effective_to, max(self.known_from, start), min(self.known_to, end))

    def while_none_known(self, others: Iterable["Period"]) -> Iterator["Period"]:
        """Its parts, some of them empty, on the days of publication that none of the others covers."""
        start = self.known_from
        for other in sorted(others, key=lambda each: each.known_from):
            yield self.while_known(start, other.known_from)
            start = max(start, other.known_to)
        yield self.while_known(start, FOREVER)


class Span(NamedTuple):
    """A root's contract. It is None until a memo names the root."""

    root: str
    contract: Contract | None
    period: Period


class Leg(NamedTuple):
    """A step under one of its contract's roots. The period is that in which it is still to come there."""

    root: str
    step: Operation
    placement: Placement | None
    """Set for the root under which it takes effect."""
    period: Period
    ended_by: Notice | None

    @property
    def new_root(self) -> str | None:
        return self.root if self.step.new == self.step.old else self.step.new

    @property
    def warnings(self) -> tuple[str, ...]:
        return (self.placement and self.placement.warnings) or self.step.warnings


class History(NamedTuple):
    """All that was believed about one family."""

    kind: Kind
    spans: list[Span]
    legs: list[Leg]
    obligations: list[tuple[Obligation, date, date]]


def legs_of(step: Operation, placement: Placement, known_from: date, known_to: date, by: Notice | None) -> list[Leg]:
    legs, root, since = [], step.old, date.min
    for later, moved_on in placement.route:
        legs.append(Leg(root, step, None, Period(since, moved_on, known_from, known_to), by))
        root, since = later, moved_on
    until = placement.lapsed_on or step.day or FOREVER
    return [*legs, Leg(root, step, placement, Period(since, until, known_from, known_to), by)]

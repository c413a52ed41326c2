"""A family's contracts in effective time, kept current as operations come and go.

A new memo rewinds the timeline only to the first day that it touches, so a long history folds in linear time.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from ledger.venues import Venue
from projections.fold.actions import Operation, Role
from projections.fold.contracts import Contract
from projections.fold.day import Day, Placement
from projections.fold.obligations import Obligation, Payment
from projections.fold.terms import Terms, expires_by

_PASSES = 3
"""A correction is found on its own day and applied on an earlier one, which takes a second pass."""


class Refreshed(NamedTuple):
    roots: dict[str, int]
    """For each root whose versions may have changed, the first that may have."""
    steps: dict[Operation, None]
    obligations: dict[str, None]


class Timeline:
    def __init__(self, venue: Venue, roots: Iterable[str]) -> None:
        self.versions: dict[str, list[tuple[date, Contract | None]]] = {root: [(date.min, None)] for root in roots}
        self.obligations: dict[str, list[Obligation]] = {}
        """Each one's states, in order."""
        self.placements: dict[Operation, Placement] = {}
        self.ended_roots: set[str] = set()
        """Those that a contract has at some time been thought to leave or to end under."""
        self._venue = venue
        self._operations: dict[date, list[Operation]] = {}
        self._days: list[date] = []
        self._undated: list[Operation] = []
        self._followed: dict[Operation, None] = {}
        self._applied: list[tuple[date, list[str], list[str]]] = []
        self._arrivals: dict[str, list[int]] = {}
        self._recitals: dict[str, list[tuple[int, date]]] = {}
        self._corrected: dict[Operation, tuple[tuple[Obligation, Payment], ...]] = {}
        self._corrections: dict[str, list[Payment]] = {}
        self._stale_from = date.max

    def followed_to(self, root: str) -> list[Operation]:
        """The steps that named another root, and whose contract has since taken this one."""
        return [step for step in self._followed if root in dict(self.placements[step].route)]

    def steps_between(self, after: date, until: date) -> list[Operation]:
        days = self._days[bisect_right(self._days, after) : bisect_right(self._days, until)]
        return [each for day in days for each in self._operations[day] if each.role is Role.STEP]

    def terms_on(self, root: str, day: date) -> Terms | None:
        """As of the last refresh."""
        versions = self.versions[root]
        contract = versions[bisect_right(versions, day, key=lambda each: each[0]) - 1][1]
        return contract.adjusted_terms if contract else None

    def add(self, operation: Operation) -> None:
        if (day := operation.day) is None:
            self._undated.append(operation)
            return
        if day not in self._operations:
            insort(self._days, day)
        self._operations.setdefault(day, []).append(operation)
        if operation.role is Role.RECITAL:
            insort(self._recitals.setdefault(operation.old, []), (_recited_until(operation), day))
            if self._is_superseded(operation, day):
                return  # As nearly all are, and then it changes nothing.
        elif (arrival := _arrival(operation, day)) and operation.new:
            insort(self._arrivals.setdefault(operation.new, []), arrival)
        self._invalidate(operation, day)

    def remove(self, operation: Operation) -> None:
        self.placements.pop(operation, None)
        self._followed.pop(operation, None)
        if (day := operation.day) is None:
            self._undated.remove(operation)
            return
        self._operations[day].remove(operation)
        if operation.role is Role.RECITAL:
            self._recitals[operation.old].remove((_recited_until(operation), day))
        elif (arrival := _arrival(operation, day)) and operation.new:
            self._arrivals[operation.new].remove(arrival)
        self._note_corrections(operation, ())
        self._invalidate(operation, day)

    def _invalidate(self, operation: Operation, day: date) -> None:
        self._stale_from = min(self._stale_from, day)
        # Whether a recital applies depends on what arrives after it, so those are looked at again too.
        if recitals := self._recitals.get(operation.new or ""):
            for _, recited_day in recitals[bisect_left(recitals, (2 * day.toordinal() - 1,)) :]:
                self._stale_from = min(self._stale_from, recited_day)

    def refresh(self) -> Refreshed:
        """Apply what has changed."""
        refreshed = Refreshed({}, {}, {})
        for _ in range(_PASSES):
            first, self._stale_from = self._stale_from, date.max
            self._rewind(first, refreshed)
            for day in self._days[bisect_left(self._days, first) :]:
                self._apply(day, refreshed)
            if self._stale_from == date.max:
                break
        for step in self._undated:
            self.placements[step], refreshed.steps[step] = self._route(step), None
        for step in refreshed.steps:
            if self.placements[step].route:
                self._followed[step] = None
        return refreshed

    def _rewind(self, first: date, refreshed: Refreshed) -> None:
        while self._applied and self._applied[-1][0] >= first:
            _, roots, obligations = self._applied.pop()
            for root in roots:
                self.versions[root].pop()
                refreshed.roots[root] = min(
                    len(self.versions[root]), refreshed.roots.get(root, len(self.versions[root]))
                )
            for obligation_id in obligations:
                self.obligations[obligation_id].pop()
                refreshed.obligations[obligation_id] = None

    def _apply(self, day: date, refreshed: Refreshed) -> None:
        if not (operations := self._operations[day]):
            return
        today = Day(day, self._venue, self.versions, self.placements, self._corrections, self._is_superseded)
        today.apply(operations)
        for root, contract in today.contracts.items():
            refreshed.roots.setdefault(root, len(self.versions[root]))
            self.versions[root].append((day, contract))
            if contract.last_day:
                self.ended_roots.add(root)
        for obligation_id, obligation in today.obligations.items():
            self.obligations.setdefault(obligation_id, []).append(obligation)
            refreshed.obligations[obligation_id] = None
        self._applied.append((day, list(today.contracts), list(today.obligations)))
        for operation in operations:
            if operation.role is Role.STEP:
                refreshed.steps[operation] = None
            if operation.change.paid:
                self._note_corrections(operation, today.corrected.get(operation, ()))

    def _note_corrections(self, operation: Operation, corrected: tuple[tuple[Obligation, Payment], ...]) -> None:
        """A correction replaces the amount from the first determination's day, so that day is applied again."""
        before = self._corrected.pop(operation, ())
        if corrected:
            self._corrected[operation] = corrected
        if [(owed.id, payment) for owed, payment in before] == [(owed.id, payment) for owed, payment in corrected]:
            return
        self._stale_from = min(self._stale_from, *(owed.opened for owed, _ in (*before, *corrected)))
        self._corrections.clear()
        for owed, payment in sorted(
            (each for pairs in self._corrected.values() for each in pairs), key=lambda each: each[1].order
        ):
            self._corrections.setdefault(owed.id, []).append(payment)

    def _route(self, step: Operation) -> Placement:
        """An undated action goes wherever its contract does when its root is retired, and ends with it."""
        root, since, route = step.old, step.announced_on, list[tuple[str, date]]()
        while True:
            later = (each for day, each in self.versions[root] if each and day >= since and each.last_day)
            exit = next(
                (each.terms for each in later if each.terms and (each.is_retired or expires_by(each.terms))), None
            )
            if exit is None or exit.successor in (step.old, *dict(route)):
                return Placement(route=tuple(route))
            if not (exit.successor and exit.moved_on):
                return Placement(route=tuple(route), lapsed_on=(expires_by(exit) or since) + timedelta(days=1))
            root, since = exit.successor, exit.moved_on
            route.append((root, since))

    def _is_superseded(self, recital: Operation, day: date) -> bool:
        """Whether the ledger has its own memo for this root between the recited day and the reciting step."""
        arrivals = self._arrivals.get(recital.old, [])
        index = bisect_left(arrivals, 2 * day.toordinal() - 1)
        return index < len(arrivals) and arrivals[index] <= _recited_until(recital)


def _arrival(operation: Operation, day: date) -> int:
    """When terms arrive under the new root, in half days: a move comes before a change in place."""
    if operation.role is not Role.STEP:
        return 0
    if operation.moves:
        return 2 * day.toordinal() - 1
    return 2 * day.toordinal() if operation.change.deliverable is not None else 0


def _recited_until(recital: Operation) -> int:
    return 2 * (recital.change.effective or recital.notice.published).toordinal() - 1

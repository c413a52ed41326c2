"""The versions of some related roots in effective time, kept current as operations come and go.

A new memo rewinds the timeline only to the first day that it touches, so a long history folds in linear time.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator
from datetime import date

from ledger.memo import price_change
from ledger.venues import Venue
from projections.fold.announcements import Operation, order_of
from projections.fold.effects import adjusted, recited, vacated
from projections.fold.terms import Terms


class Timeline:
    def __init__(self, venue: Venue) -> None:
        self.versions: dict[str, list[tuple[date, Terms]]] = {}
        self.sequence: dict[Operation, int] = {}
        """Each operation's place within its day, among those that touch the same roots."""
        self._venue = venue
        self._operations: dict[date, list[Operation]] = {}
        self._days: list[date] = []
        self._applied: list[tuple[date, list[str]]] = []
        self._arrivals: dict[str, list[int]] = {}
        self._recitals: dict[str, list[tuple[int, date]]] = {}
        self._stale_from = date.max

    def add(self, operation: Operation, day: date) -> None:
        if day not in self._operations:
            insort(self._days, day)
        self._operations.setdefault(day, []).append(operation)
        if operation.is_recital:
            insort(self._recitals.setdefault(operation.old, []), (_recited_until(operation), day))
        elif (arrival := _arrival(operation, day)) and operation.new:
            insort(self._arrivals.setdefault(operation.new, []), arrival)
        self._invalidate(operation, day)

    def remove(self, operation: Operation, day: date) -> None:
        self._operations[day].remove(operation)
        self.sequence.pop(operation, None)
        if operation.is_recital:
            self._recitals[operation.old].remove((_recited_until(operation), day))
        elif (arrival := _arrival(operation, day)) and operation.new:
            self._arrivals[operation.new].remove(arrival)
        self._invalidate(operation, day)

    def _invalidate(self, operation: Operation, day: date) -> None:
        self._stale_from = min(self._stale_from, day)
        # Whether a recital applies depends on what arrives after it, so those are looked at again too.
        if recitals := self._recitals.get(operation.new or ""):
            for _, recited_day in recitals[bisect_left(recitals, (2 * day.toordinal() - 1,)) :]:
                self._stale_from = min(self._stale_from, recited_day)

    def refresh(self) -> tuple[dict[str, int], list[Operation]]:
        """Apply what changed. Returns each touched root's first stale version, and the operations applied."""
        stale: dict[str, int] = {}
        while self._applied and self._applied[-1][0] >= self._stale_from:
            for root in self._applied.pop()[1]:
                self.versions[root].pop()
                stale[root] = len(self.versions[root])
        applied: list[Operation] = []
        for day in self._days[bisect_left(self._days, self._stale_from) :]:
            changed = self._apply_day(day, self._operations[day])
            for root, terms in changed.items():
                versions = self.versions.setdefault(root, [])
                stale.setdefault(root, len(versions))
                versions.append((day, terms))
            self._applied.append((day, list(changed)))
            applied += self._operations[day]
        self._stale_from = date.max
        return stale, applied

    def _apply_day(self, day: date, operations: list[Operation]) -> dict[str, Terms]:
        changed: dict[str, Terms] = {}
        depth: dict[str | None, int] = {}
        for group in self._in_order(operations, changed) if len(operations) > 1 else [operations]:
            sequence = 1 + max((depth.get(root, -1) for each in group for root in (each.old, each.new)), default=0)
            left, arrived = {}, {}
            for operation in group:
                self.sequence[operation] = depth[operation.old] = depth[operation.new] = sequence
                if operation.step.series:
                    continue
                before = self._current(operation.old, changed)
                if operation.is_recital:
                    after = before if self._is_superseded(operation, day) else recited(before, operation, day)
                else:
                    after = adjusted(
                        before, operation, day, (terms for _, terms in reversed(self.versions.get(operation.old, ())))
                    )
                    if operation.moves:
                        left[operation.old] = vacated(after, operation, day)
                if after is not None and after is not before:
                    arrived[after.symbol] = after
            changed |= left | arrived
        return changed

    def _current(self, root: str, changed: dict[str, Terms]) -> Terms | None:
        versions = self.versions.get(root)
        return changed.get(root) or (versions[-1][1] if versions else None)

    def _is_superseded(self, recital: Operation, day: date) -> bool:
        """Whether the ledger has its own memo for this root between the recited day and the reciting step."""
        arrivals = self._arrivals.get(recital.old, [])
        index = bisect_left(arrivals, 2 * day.toordinal() - 1)
        return index < len(arrivals) and arrivals[index] <= _recited_until(recital)

    def _in_order(self, operations: list[Operation], changed: dict[str, Terms]) -> Iterator[list[Operation]]:
        """Same-day order: recitals, changes in place, moves, then notices; by memo within each.

        A root in use is vacated before others move in, and a root not in use is filled before it is adjusted.
        Roots that swap move at once.
        """

        def is_in_use(root: str) -> bool:
            terms = self._current(root, changed)
            return terms.basis != "retired" if terms else not self._venue.is_adjusted(root)

        def waits(operation: Operation) -> bool:
            moves = [other for other in pending if other is not operation and other.moves and not other.is_recital]
            if operation.is_recital:
                return False
            if not is_in_use(operation.old) and any(other.new == operation.old for other in moves):
                return True
            is_blocked = any(
                other.old == operation.new and (other.memo is operation.memo or is_in_use(other.old)) for other in moves
            )
            return operation.moves and is_blocked

        pending = sorted(operations, key=_rank)
        while pending:
            group = next(([each] for each in pending if not waits(each)), pending)
            pending = [each for each in pending if each not in group]
            yield group


def _rank(operation: Operation) -> tuple[object, ...]:
    step = operation.step
    if operation.is_recital:
        stage = 0
    elif operation.moves:
        stage = 2
    elif operation.is_announced and (step.deliverable is not None or step.contract_factor or price_change(step)):
        stage = 1
    else:
        stage = 3
    return stage, order_of(operation.memo), operation.old


def _arrival(operation: Operation, day: date) -> int:
    """When terms arrive under the new root, in half days: a move comes before a change in place."""
    if operation.moves:
        return 2 * day.toordinal() - 1
    return 2 * day.toordinal() if operation.step.deliverable is not None else 0


def _recited_until(recital: Operation) -> int:
    return 2 * (recital.step.effective or recital.memo.published).toordinal() - 1

"""A family's contracts day by day, kept current as `link` adds and removes steps.

A new memo rewinds the timeline only to the first day that it touches, so a long history folds in linear time.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from ledger.venues import Venue
from projections.fold.apply.corrections import Corrections
from projections.fold.apply.day import Day
from projections.fold.apply.following import route_of_undated
from projections.fold.apply.placement import Placement
from projections.fold.apply.recap_index import RecapIndex
from projections.fold.apply.roots import ContractFrom, Roots
from projections.fold.periods import FOREVER
from projections.fold.settlement.obligation import Obligation
from projections.fold.steps import Role, RootStep
from projections.results.terms import Terms

_MOST_PASSES = 3
"""A corrected amount is found on its own day and applied on an earlier one, which takes another pass."""


@dataclass
class Changed:
    """What may differ from the last time. The dicts with no values are sets that keep their order."""

    first_entry_by_root: dict[str, int] = field(default_factory=dict)
    steps: dict[RootStep, None] = field(default_factory=dict)
    obligation_ids: dict[str, None] = field(default_factory=dict)

    def note_root(self, root: str, entry: int) -> None:
        self.first_entry_by_root[root] = min(entry, self.first_entry_by_root.get(root, entry))


class Timeline:
    def __init__(self, venue: Venue, roots: Iterable[str]) -> None:
        self.roots = Roots(roots)
        self.obligations: dict[str, list[Obligation]] = {}
        """By id, each one's states in order."""
        self.placements: dict[RootStep, Placement] = {}
        self.ended_roots: set[str] = set()
        """Those that a contract has at some time been thought to leave or to end under."""
        self._venue = venue
        self._steps: dict[date, list[RootStep]] = {}
        self._days: list[date] = []
        self._undated: list[RootStep] = []
        self._followed: dict[RootStep, None] = {}
        self._applied: list[Day] = []
        self._recaps, self._corrections = RecapIndex(), Corrections()
        self._stale_from = FOREVER

    def add(self, step: RootStep) -> None:
        if step.day is None:
            self._undated.append(step)
            return
        if step.day not in self._steps:
            insort(self._days, step.day)
        self._steps.setdefault(step.day, []).append(step)
        self._recaps.add(step, step.day)
        # Nearly every recap is of a memo that the ledger has, and then it changes nothing.
        if not (step.role is Role.RECAP and self._recaps.has_own_memo(step, step.day)):
            self._go_back_to(self._recaps.first_day_touched_by(step, step.day))

    def remove(self, step: RootStep) -> None:
        self.placements.pop(step, None)
        self._followed.pop(step, None)
        if step.day is None:
            self._undated.remove(step)
            return
        self._steps[step.day].remove(step)
        self._recaps.remove(step, step.day)
        self._go_back_to(self._corrections.replace(step, []))
        self._go_back_to(self._recaps.first_day_touched_by(step, step.day))

    def _go_back_to(self, day: date) -> None:
        self._stale_from = min(self._stale_from, day)

    def apply(self) -> Changed:
        """Apply every day again, from the first that the added and removed steps touch."""
        changed = Changed()
        for _ in range(_MOST_PASSES):
            first, self._stale_from = self._stale_from, FOREVER
            while self._applied and self._applied[-1].day >= first:
                self._undo(self._applied.pop(), changed)
            for day in self._days[bisect_left(self._days, first) :]:
                self._apply_day(day, changed)
            if self._stale_from == FOREVER:
                break
        for step in self._undated:
            self.placements[step] = route_of_undated(step, self.roots)
            changed.steps[step] = None
        self._followed.update((step, None) for step in changed.steps if self.placements[step].route)
        return changed

    def _undo(self, day: Day, changed: Changed) -> None:
        for root in day.contracts:
            self.roots[root].pop()
            changed.note_root(root, len(self.roots[root]))
        for obligation_id in day.obligations:
            self.obligations[obligation_id].pop()
            changed.obligation_ids[obligation_id] = None

    def _apply_day(self, day: date, changed: Changed) -> None:
        steps = self._steps[day]
        today = Day(day, self._venue, self.roots, self.placements, self._recaps, self._corrections.by_obligation)
        today.apply(steps)
        self._applied.append(today)
        for root, contract in today.contracts.items():
            changed.note_root(root, len(self.roots[root]))
            self.roots[root].append(ContractFrom(day, contract))
            if contract.last_day:
                self.ended_roots.add(root)
        for obligation_id, obligation in today.obligations.items():
            self.obligations.setdefault(obligation_id, []).append(obligation)
            changed.obligation_ids[obligation_id] = None
        for step in steps:
            if step.role is Role.STATED:
                changed.steps[step] = None
            if step.stated.paid:
                self._go_back_to(self._corrections.replace(step, today.corrections.get(step, [])))

    def followed_to(self, root: str) -> list[RootStep]:
        """The steps that named another root, and whose contract has since taken this one."""
        return [step for step in self._followed if root in self.placements[step].later_roots]

    def steps_between(self, after: date, until: date) -> list[RootStep]:
        days = self._days[bisect_right(self._days, after) : bisect_right(self._days, until)]
        return [step for day in days for step in self._steps[day] if step.role is Role.STATED]

    def terms_on(self, root: str, day: date) -> Terms | None:
        """What memos gave the root, as of the last `apply`."""
        contract = self.roots.on(root, day)
        return contract.adjusted_terms if contract else None

    def outcomes_of_open(self, root: str, day: date) -> list[Obligation]:
        """The latest state of each obligation that the root had open on that day, as of the last `apply`."""
        contract = self.roots.on(root, day)
        still_open = [each for each in contract.obligations if each.state == "open"] if contract else []
        return [self.obligations[each.id][-1] for each in still_open]

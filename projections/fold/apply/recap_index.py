"""Which recaps the ledger has no use for, because it has the memo that they recite or a later one."""

from bisect import bisect_left, insort
from datetime import date
from typing import NamedTuple

from projections.fold.steps import Role, RootStep


class _Moment(NamedTuple):
    """Contracts move into a root at the start of a day, and are changed in place after that."""

    day: date
    is_after_moves: bool = False


class _Recap(NamedTuple):
    until: _Moment
    """It speaks of the terms up to the step that recaps them."""
    since: date


class RecapIndex:
    def __init__(self) -> None:
        self._arrivals: dict[str, list[_Moment]] = {}
        """By root, when a stated step gives it terms."""
        self._recaps: dict[str, list[_Recap]] = {}

    def add(self, step: RootStep, day: date) -> None:
        if step.role is Role.RECAP:
            insort(self._recaps.setdefault(step.old, []), _Recap(_end_of(step), day))
        elif arrival := _arrival_of(step, day):
            insort(self._arrivals.setdefault(step.final_root, []), arrival)

    def remove(self, step: RootStep, day: date) -> None:
        if step.role is Role.RECAP:
            self._recaps[step.old].remove(_Recap(_end_of(step), day))
        elif arrival := _arrival_of(step, day):
            self._arrivals[step.final_root].remove(arrival)

    def has_own_memo(self, recap: RootStep, day: date) -> bool:
        """Whether a stated step gives the root terms between the recapped day and the step that recaps it."""
        arrivals = self._arrivals.get(recap.old, [])
        first = bisect_left(arrivals, _Moment(day))
        return first < len(arrivals) and arrivals[first] <= _end_of(recap)

    def first_day_touched_by(self, step: RootStep, day: date) -> date:
        """A step of June 10 can make a recap of June 1 needless, so adding or removing it reaches back to then."""
        recaps = self._recaps.get(step.new or "", [])
        first = bisect_left(recaps, _Moment(day), key=lambda recap: recap.until)
        return min([day, *(recap.since for recap in recaps[first:])])


def _arrival_of(step: RootStep, day: date) -> _Moment | None:
    if step.role is not Role.STATED or step.new is None:
        return None
    if step.moves:
        return _Moment(day)
    return _Moment(day, is_after_moves=True) if step.stated.deliverable is not None else None


def _end_of(recap: RootStep) -> _Moment:
    return _Moment(recap.stated.effective or recap.memo.published)

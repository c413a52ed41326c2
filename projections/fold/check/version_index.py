"""Finding the versions that go on past a day with terms from before it, without going through a long history."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from itertools import accumulate

from projections.fold.endings import has_ended
from projections.fold.history import Version
from projections.fold.periods import FOREVER, Period


class VersionIndex:
    """Of one root. An old version is passed over because it is no longer in force, or because it was revised."""

    def __init__(self, versions: list[Version]) -> None:
        believed = (each for each in versions if each.period.known_to == FOREVER)
        revised = (each for each in versions if each.period.known_to != FOREVER)
        self._believed = _Sorted(believed, end_of=lambda period: period.effective_to)
        self._revised = _Sorted(revised, end_of=lambda period: period.known_to)

    def untouched_by(self, memo: str, event: Period) -> Iterator[Version]:
        """Those that nothing adjusts for an event that the memo tells of, from its first day and while it is known."""
        day = event.effective_from
        for version in (*self._believed.between(day, day), *self._revised.between(day, event.known_from)):
            period = version.period
            if period.effective_to > day and period.is_known_with(event) and _goes_on(version, memo, day):
                yield version._replace(period=period.starting(day).while_known(event))


def _goes_on(version: Version, memo: str, day: date) -> bool:
    contract = version.contract
    if contract is None:
        return True
    return contract.terms is not None and not has_ended(contract, day) and memo not in contract.terms.memos


class _Sorted:
    """Versions by the day that their terms were stated, each with the latest end of any so far."""

    def __init__(self, versions: Iterable[Version], end_of: Callable[[Period], date]) -> None:
        self._versions = sorted(versions, key=_stated_on)
        self._latest_ends = list(accumulate((end_of(each.period) for each in self._versions), max))

    def between(self, stated_before: date, ending_after: date) -> list[Version]:
        """All that were stated before the one day and end after the other, and perhaps a few that end sooner."""
        first = bisect_right(self._latest_ends, ending_after)
        return self._versions[first : bisect_left(self._versions, stated_before, key=_stated_on)]


def _stated_on(version: Version) -> date:
    return version.contract.stated_on if version.contract else date.min

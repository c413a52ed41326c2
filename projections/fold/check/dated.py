"""A caveat with the root and the days that it is about, so that every question shows the same ones."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from projections.fold.periods import Period
from projections.results.caveat import Caveat


class DatedCaveat(NamedTuple):
    root: str
    caveat: Caveat
    period: Period
    holders_only: bool = False
    """The root's terms stand, but a holding from before the period may have been adjusted."""
    is_listed_in_gaps: bool = True
    """False where there is likely no such contract, or nothing to do. `gaps` then lists it only if asked."""

    def apart_from_when_known(self) -> "DatedCaveat":
        return self._replace(period=self.period._replace(known_from=date.min, known_to=date.min))


def in_runs(caveats: Iterable[DatedCaveat]) -> Iterator[DatedCaveat]:
    """One for each run of days of publication. The versions behind a caveat change far more often than it does."""
    alike: dict[DatedCaveat, list[Period]] = {}
    for each in caveats:
        if not each.period.is_empty:
            alike.setdefault(each.apart_from_when_known(), []).append(each.period)
    for each, periods in alike.items():
        yield from (each._replace(period=run) for run in _joined(periods))


def _joined(periods: list[Period]) -> Iterator[Period]:
    run, *later = sorted(periods, key=lambda period: period.known_from)
    for period in later:
        if period.known_from > run.known_to:
            yield run
            run = period
        else:
            run = run._replace(known_to=max(run.known_to, period.known_to))
    yield run

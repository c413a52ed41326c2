"""The clocks of a question: the effective day, and the last day of publication to use."""

from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.moments import Day, Moment, to_day, to_knowledge, to_moment
from ledger.venues import OCC
from ledger.venues.venue import count_days
from projections.fold.periods import FOREVER

KNOWN = "known_from <= :known AND :known < known_to"
IN_FORCE = f"effective_from <= :as_of AND :as_of < effective_to AND {KNOWN}"


class Clocks(NamedTuple):
    as_of: date
    known_on: date

    @property
    def as_text(self) -> tuple[str, str]:
        """As the tables have dates."""
        return _as_text(self)

    @property
    def parameters(self) -> dict[str, str | None]:
        """For KNOWN and IN_FORCE."""
        return dict(zip(("as_of", "known"), self.as_text, strict=True))

    @classmethod
    def of(cls, as_of: Day | None, known_on: Day | None, recorded_at: Moment | None = None) -> "Clocks":
        # To reproduce an old answer, "today" is the day on which it was given.
        today = to_moment(recorded_at).astimezone().date() if recorded_at else date.today()
        day = min(today, date.today()) if as_of is None else to_day(as_of)
        return cls(day, day if known_on is None else to_knowledge(known_on))


@lru_cache(maxsize=256)
def _as_text(clocks: Clocks) -> tuple[str, str]:
    return clocks.as_of.isoformat(), clocks.known_on.isoformat()


def check_order(held_since: date | None, clocks: Clocks) -> None:
    if held_since and held_since > clocks.as_of:
        raise LedgerError(f"Held since {held_since} is after the as-of date, {clocks.as_of}. Swap the two dates.")


def check_lag(lag: int) -> None:
    if lag < 0:
        raise LedgerError(f"A lag of {lag} would look ahead. Give 0 or more business days.")


@lru_cache(maxsize=20_000)
def known_by(day: date, lag: int) -> date:
    """The last publication day that can be acted on by `day`, `lag` US trading days later."""
    check_lag(lag)
    if not lag:
        return day
    return count_days(day + timedelta(days=1), -lag - 1, OCC.trades_on)


@lru_cache(maxsize=20_000)
def first_usable(published: date, lag: int) -> date:
    """The first day for which `known_by` reaches `published`."""
    if not lag or published == FOREVER:
        return published
    return count_days(published - timedelta(days=1), lag + 1, OCC.trades_on)

"""The clocks of a question: the effective day, and the last day of publication to use."""

from datetime import date
from typing import NamedTuple

from ledger.moments import Day, Moment, to_day, to_knowledge, to_moment

FOREVER = date.max
"""The open end of an interval."""


class Clocks(NamedTuple):
    as_of: date
    known_on: date

    @classmethod
    def of(cls, as_of: Day | None, known_on: Day | None, recorded_at: Moment | None = None) -> "Clocks":
        # To reproduce an old answer, "today" is the day on which it was given.
        today = to_moment(recorded_at).astimezone().date() if recorded_at else date.today()
        day = min(today, date.today()) if as_of is None else to_day(as_of)
        return cls(day, day if known_on is None else to_knowledge(known_on))

"""Dates and recorded times as callers give them."""

import re
from datetime import UTC, date, datetime, time

from ledger.errors import LedgerError

LATEST = date(9999, 12, 30)

Day = date | str
Moment = datetime | date | str


def to_day(given: Day) -> date:
    """A timestamp counts as its own day. Going through text also takes NumPy's and pandas' dates."""
    try:
        return min(given if type(given) is date else datetime.fromisoformat(str(given).strip()).date(), LATEST)
    except ValueError:
        raise LedgerError(f"{given!r} is not a date. Write it as YYYY-MM-DD, such as 2017-07-26.") from None


def to_knowledge(given: Day) -> date:
    return LATEST if isinstance(given, str) and given.strip().lower() == "latest" else to_day(given)


def to_moment(given: Moment) -> datetime:
    """A time with no zone is UTC. A date alone means the end of that day."""
    try:
        if given == "now":
            return datetime.now(UTC)
        if isinstance(given, str):
            is_day = re.fullmatch(r"[\d-]{8,10}", given.strip())
            given = (date if is_day else datetime).fromisoformat(given.strip())
        moment = given if isinstance(given, datetime) else datetime.combine(given, time.max)
        if 1970 <= moment.year < 9999:
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    except ValueError:
        pass
    raise LedgerError(f"{str(given)!r} is not a time from 1970 on. Write it like 2026-01-31T17:30:00Z.")

"""The days of an index's rows. OCC writes Dec-01-2025, but a spreadsheet saves that as 12/01/2025 or 01/12/2025."""

import re
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from ledger.errors import LedgerError, UnreadableFile
from ledger.readers.date_cells import is_day_first, to_date

_MEND = "Use the export as OCC gave it, or save its dates as YYYY-MM-DD"
_SHORT_DATE = re.compile(r"^(\d\d)([/.-])(\d\d?|[A-Za-z]{3})\2(\d\d)(?!\d)")
_FOUR_WEEKS = timedelta(weeks=4)
_TELLING = 2
"""The oddities that rule a reading out. One alone, such as a month's notice, does happen."""


class Written(NamedTuple):
    """A row's cells."""

    line: int
    number: str
    posted: str
    effective: str
    title: str


class Days(NamedTuple):
    number: int
    posted: date
    effective: date | None


def days_of(rows: list[Written]) -> list[Days]:
    """One order of day and month holds for the whole file."""
    day_first = is_day_first(cell for row in rows for cell in (row.posted, row.effective))
    if day_first is None:
        day_first = _order_that_fits(rows)
    days = _read(rows, day_first)
    _check_is_not_year_first(rows, days)
    return days


def _read(rows: list[Written], day_first: bool | None) -> list[Days]:
    return [_days(row, day_first) for row in rows]


def _days(row: Written, day_first: bool | None) -> Days:
    # TBD and N/A are no date. A spreadsheet's #### or #VALUE! hides one.
    has_effective = re.search(r"\d|^#", row.effective)
    try:
        posted = to_date(row.posted, "post date", day_first)
        effective = to_date(row.effective, "effective date", day_first) if has_effective else None
    except LedgerError as error:
        raise UnreadableFile(f"line {row.line}: {error}, or use the export as OCC gave it") from None
    return Days(int(row.number), posted, effective)


def _order_that_fits(rows: list[Written]) -> bool | None:
    """Whether days come first, where no day is over 12. 01/12/2025 is December 1, since January 12 was a Sunday."""
    with suppress(UnreadableFile):
        month_first, day_first = _read(rows, day_first=False), _read(rows, day_first=True)
        if _rules_out(month_first, day_first):
            return False
        if _rules_out(day_first, month_first):
            return True
    return None


def _check_is_not_year_first(rows: list[Written], days: list[Days]) -> None:
    """25/12/01 passes for Christmas of 2001."""

    def reversed_date(cell: str) -> str:
        return _SHORT_DATE.sub(r"\4\2\3\2\1", cell)

    turned = [row._replace(posted=reversed_date(row.posted), effective=reversed_date(row.effective)) for row in rows]
    try:
        year_first = days if turned == rows else _read(turned, day_first=True)
    except UnreadableFile:
        return
    if _oddities(year_first) < _oddities(days):
        raise UnreadableFile(f"line {rows[0].line}: dates such as {rows[0].posted!r} may start with the year. {_MEND}")


def _rules_out(reading: list[Days], other: list[Days]) -> bool:
    return not _oddities(reading) and _oddities(other) >= _TELLING


def _oddities(reading: list[Days]) -> int:
    """How unlike OCC's habits the days are. Of 2,500 real memos, none was posted or took effect at a weekend."""
    in_order = sorted(reading, key=lambda each: each.number)
    return (
        sum(_is_weekend(each.posted) for each in reading) * _TELLING
        + sum(_is_weekend(each.effective) for each in reading if each.effective)
        + sum(abs(each.effective - each.posted) >= _FOUR_WEEKS for each in reading if each.effective)
        + sum(_is_out_of_step(earlier, later) for earlier, later in pairwise(in_order))
    )


def _is_weekend(day: date) -> bool:
    return day.weekday() >= 5


def _is_out_of_step(earlier: Days, later: Days) -> bool:
    """Memos are numbered as they are posted, several a day, so #93905 is never a month from #93901."""
    days, numbers = (later.posted - earlier.posted).days, later.number - earlier.number
    return not -7 <= days <= numbers + 14

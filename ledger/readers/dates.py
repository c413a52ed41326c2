"""Dates and periods as memos spell them."""

import calendar
import re
from datetime import date

from ledger.model.memo import Expected
from ledger.model.symbols import MONTHS

MONTH = (
    r"(?i:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?"
    r"|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)"
)
_DAY = r"[0-9]{1,2}(?: ?(?i:st|nd|rd|th))?"
DATE = (
    # The first test spares most letters of a text the slow ones.
    r"(?=\d|[ADFJMNOSTWadfjmnostw][ACEHOPRUacehopru][A-Ya-y])(?:(?i:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day),?\s)?(?<!\d)"
    rf"(?:[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}[/-][0-9]{{1,2}}[/-](?:[0-9]{{4}}|[0-9]{{2}})"
    rf"|{MONTH}\.?[\s-]{_DAY}(?:\s?,\s?|[\s-])[0-9]{{4}}|{_DAY}\s(?:of\s)?{MONTH},?\s[0-9]{{4}})(?!\d)"
)
ANY_DATE = re.compile(DATE)
_DIGIT = re.compile(r"\d")
_NAMED_MONTH = re.compile(rf"\b{MONTH}\b")

_ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3, "fourth": 4, "4th": 4}
_PERIOD = re.compile(
    rf"(?P<date>{DATE})"
    rf"|(?:\b(?P<nth>{'|'.join(_ORDINALS)}|last|latter) (?:calendar )?(?P<part>quarter|half)"
    rf"|\bQ(?P<quarter>[1-4])|\b(?P<month>{MONTH})|\b(?P<season>early|mid|middle|late|end)|\b(?:in|during))"
    r",?[ -](?:of |in )?(?:calendar )?(?:year )?(?P<year>20\d\d)\b",
    re.I,
)


class BadDate(ValueError):
    """Spelled like a date, but not on the calendar."""

    def __init__(self, spelled: str) -> None:
        self.spelled = " ".join(spelled.split())
        super().__init__(self.spelled)

    def __str__(self) -> str:
        return f"{self.spelled!r} is not a date"


def parse_date(spelled: str) -> date:
    """A match of DATE. All-digit dates are month first, as OCC writes them, unless the year leads."""
    numbers = [int(digits) for digits in re.findall(r"\d+", spelled)]
    if named := _NAMED_MONTH.search(spelled):
        month, (day, year) = _month(named[0]), numbers
    elif numbers[0] > 999:
        year, month, day = numbers
    else:
        month, day, year = numbers
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        if 1970 <= year < 2200:
            return date(year, month, day)
    except ValueError:
        pass
    raise BadDate(spelled)


def dates_in(words: str) -> list[date]:
    found = []
    for spelled in ANY_DATE.findall(words) if _DIGIT.search(words) else ():
        try:
            found.append(parse_date(spelled))
        except BadDate:
            continue
    return found


def expected_period(words: str) -> Expected | None:
    """The last period that the words name, and the day on which it ends."""
    for found in reversed(list(_PERIOD.finditer(words))):
        if found["date"]:
            return Expected(period=found[0], by=next(iter(dates_in(found[0])), None))
        year, month = int(found["year"]), _last_month(found)
        period = re.sub(r"(?i)^(in|during) ", "", found[0])
        return Expected(period=period, by=date(year, month, calendar.monthrange(year, month)[1]))
    return None


def _month(name: str) -> int:
    return MONTHS.index(name[:3].upper()) + 1


def _last_month(period: re.Match[str]) -> int:
    if period["nth"]:
        months = 3 if period["part"].lower() == "quarter" else 6
        return min(12, months * _ORDINALS.get(period["nth"].lower(), 4))
    if period["quarter"]:
        return 3 * int(period["quarter"])
    if period["month"]:
        return _month(period["month"])
    return {"early": 4, "mid": 8, "middle": 8}.get((period["season"] or "").lower(), 12)

"""Numbers and dates as spreadsheets write them. What could mean two things is refused."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from ledger.errors import LedgerError
from ledger.readers.dates import dates_in

BLANKS = ("", "--", "-", "N/A", "n/a")
_SLASHED = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_TIME = re.compile(r"(?:T|,? |;)\d{1,2}:\d\d.*|;\d{6}$")
DATE = r"\d{1,4}[/.-]\d{1,2}[/.-]\d{2,4}|[A-Za-z]{3,9}[ -]\d{1,2},?[ -]\d{4}"
"""A date among other words."""


def to_number(cell: str, name: str, *, comma_is_decimal: bool) -> Decimal:
    """`comma_is_decimal` says that it may be, as in a file with semicolons."""
    text = re.sub(r"[ '’$]|^R(?= ?\d)", "", cell.replace("−", "-").replace("–", "-"))
    if signed := re.fullmatch(r"\((.*)\)|(.*)-", text):
        text = f"-{signed[1] or signed[2]}"
    if comma_is_decimal and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
        raise LedgerError(f"the {name} {cell!r} could be a thousands or a decimal figure. Write it without the mark")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    elif re.fullmatch(r"[-+]?(\d+|\d{1,3}(\.\d{3})+),\d+", text):
        text = text.replace(".", "").replace(",", ".")
    if not re.fullmatch(r"[-+]?([0-9]{1,12}\.?[0-9]{0,12}|\.[0-9]{1,12})([eE][-+]?0?[0-9])?", text):
        raise LedgerError(f"the {name} {cell!r} is not a number. Write plain digits, such as -5 or 52.50")
    return Decimal(f"{Decimal(text):f}")


def is_day_first(cells: Iterable[str]) -> bool | None:
    """What a column's own dates show about 01/02/2024; none if they show neither, or both."""
    found = [(int(each[1]), int(each[3])) for cell in cells if (each := _SLASHED.fullmatch(_TIME.sub("", cell)))]
    signs = {first > 12 for first, second in found if max(first, second) > 12}
    return signs.pop() if len(signs) == 1 else None


def to_date(cell: str, name: str, day_first: bool | None, *, is_american: bool = False) -> date:
    """`is_american` says that months come first where nothing shows otherwise."""
    text = _TIME.sub("", cell)
    if found := re.fullmatch(r"(\d{4})[/.-]?(\d\d)[/.-]?(\d\d)|(\d{4})[/.-](\d\d?)[/.-](\d\d?)", text):
        text = "{}-{:0>2}-{:0>2}".format(*filter(None, found.groups()))
    elif found := _SLASHED.fullmatch(text):
        first, mark, second, year = found.groups()
        if day_first is None and mark == ".":
            day_first = True
        if day_first is None and not is_american and int(first) != int(second):
            raise LedgerError(f"the {name} {cell!r} could be day first or month first. Write it as YYYY-MM-DD")
        text = f"{second}/{first}/{year}" if day_first else f"{first}/{second}/{year}"
    elif found := re.fullmatch(r"(\d{1,2})[ -]?([A-Za-z]{3,9})[ -]?(?:20)?(\d\d)", text):
        text = "{} {} 20{}".format(*found.groups())
    elif found := re.fullmatch(r"([A-Za-z]{3,9})[ -](\d{1,2}),?[ -](\d{4})", text):
        text = "{} {}, {}".format(*found.groups())
    if len(days := dates_in(text)) != 1:
        raise LedgerError(f"the {name} {cell!r} is not a date. Write it as YYYY-MM-DD")
    return days[0]


def in_new_york(cell: str) -> str:
    """A time with an offset as the market's day: in Sydney, Monday's trades are made on Tuesday."""
    if re.search(r":\d\d(\.\d+)? ?(Z|[-+]\d\d:?\d\d)$", cell):
        with suppress(ValueError, OverflowError):
            return datetime.fromisoformat(cell).astimezone(ZoneInfo("America/New_York")).date().isoformat()
    return cell

"""Dates as spreadsheets write them, in a book or an index. What could mean two days is refused."""

import re
from collections.abc import Iterable
from datetime import date

from ledger.errors import LedgerError
from ledger.readers.dates import dates_in

_SLASHED = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_TIME = re.compile(r"(?:T|,? |;)\d{1,2}:\d\d.*|;\d{6}$")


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
    elif found := re.fullmatch(r"(\d{1,2})[ /-]?([A-Za-z]{3,9})[ /-]?(?:20)?(\d\d)", text):
        text = "{} {} 20{}".format(*found.groups())
    elif found := re.fullmatch(r"([A-Za-z]{3,9})[ -](\d{1,2}),?[ -](?:20)?(\d\d)", text):
        text = "{} {}, 20{}".format(*found.groups())
    if len(days := dates_in(text)) != 1:
        raise LedgerError(f"the {name} {cell!r} is not a date. Write it as YYYY-MM-DD")
    return days[0]

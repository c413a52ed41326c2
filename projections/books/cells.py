"""Numbers and times as spreadsheets write them. What could mean two things is refused."""

import re
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from ledger.errors import LedgerError

BLANKS = ("", "--", "-", "N/A", "n/a")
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


def in_new_york(cell: str) -> str:
    """A time with an offset as the market's day: in Sydney, Monday's trades are made on Tuesday."""
    if re.search(r":\d\d(\.\d+)? ?(Z|[-+]\d\d:?\d\d)$", cell):
        with suppress(ValueError, OverflowError):
            return datetime.fromisoformat(cell).astimezone(ZoneInfo("America/New_York")).date().isoformat()
    return cell

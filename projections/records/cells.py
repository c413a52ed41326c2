"""One root, ticker or amount of a vendor's file. What could mean two things is refused."""

import re
from decimal import Decimal

from ledger.errors import UnreadableFile
from ledger.inputs.formats.tabular import plain
from ledger.model.deliverable import bare

_TICKER = re.compile(r"[A-Z0-9](?:[A-Z0-9&._-]{0,22}[A-Z0-9])?")
_ROOT = re.compile(r"[A-Z0-9]{1,8}")
# ZAA1_011626C5 at TD Ameritrade. Elsewhere ZAA1260116C00005000, with or without spaces and O:.
_SERIES = re.compile(r"(?:O:)?(.{1,10}?)(?:_[0-9]{6}[CP][0-9.]+| *[0-9]{6}[CP][0-9]{8})")
_AMOUNT = re.compile(r"\+?([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20})([eE][-+]?0?[0-9])?")
_SMALLEST, _LARGEST = Decimal("1e-9"), Decimal("1e9")


def quoted(value: object) -> str:
    return "null" if value is None else repr(str(value)[:40])


def word(value: object) -> str:
    return plain(value).strip().upper() if isinstance(value, str) else ""


def ticker_in(value: object) -> str | None:
    """BRK/B and BRK B are BRK.B."""
    ticker = re.sub(r"[/ ]", ".", word(value))
    return ticker if _TICKER.fullmatch(ticker) else None


def to_root(value: object, place: str) -> str:
    root = bare(ticker_in(value) or "")
    if not _ROOT.fullmatch(root):
        raise UnreadableFile(f"{place}: the root {quoted(value)} is not an option's root. Write one such as ZAA1")
    return root


def root_of_series(value: object, place: str) -> str:
    if not (series := _SERIES.fullmatch(word(value))):
        raise UnreadableFile(
            f"{place}: it has no root, and {quoted(value)} is not an option's symbol. Save the vendor's response again"
        )
    return to_root(series[1], place)


def to_amount(value: object, place: str) -> Decimal:
    is_number = isinstance(value, str) and _AMOUNT.fullmatch(value.strip())
    amount = Decimal(str(value)) if is_number else None
    if amount is None or (amount and not _SMALLEST <= amount < _LARGEST):
        raise UnreadableFile(
            f"{place}: {quoted(value)} is not an amount for one contract. Write zero or more, such as 11 or 14.32"
        )
    return amount


def typed_amount(cell: str, place: str, *, comma_is_decimal: bool) -> Decimal:
    """As a spreadsheet writes it. `comma_is_decimal` says that it may be, as in a file with semicolons."""
    text = re.sub(r"[ '’$]", "", plain(cell))
    if comma_is_decimal and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise UnreadableFile(
            f"{place}: {quoted(cell)} could be a thousands or a decimal figure. Write it as 1234 or as 1.2340"
        )
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    elif re.fullmatch(r"(\d+|\d{1,3}(\.\d{3})+),\d+", text):
        text = text.replace(".", "").replace(",", ".")
    return to_amount(text if _AMOUNT.fullmatch(text) else cell, place)

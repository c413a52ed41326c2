"""Roots and option series, in the spellings of OCC, data vendors and brokers."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.deliverable import bare
from ledger.model.memo import Right
from ledger.system.entry import entry_point

_CLASS_TICKER = r"^[0-9]?[A-Z]+[./ ][A-Z]$"
ROOT = r"[A-Z0-9][A-Z0-9&._-]{0,23}"
_ROOT = r"[A-Z0-9][A-Z0-9&._/-]{0,23}?(?: [A-Z])??"
_STRIKE = r"[0-9]{1,9}(?:\.[0-9]{1,6})?"
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_NAMED_RIGHT = r"(?P<right>C(?:ALL)?|P(?:UT)?)"
_SLASHED = r"(?P<month>[0-9]{1,2})/(?P<day>[0-9]{1,2})/(?:20)?(?P<year>[0-9]{2})"
_IN_WORDS = r"(?P<month>[A-Z]{3}) (?P<day>[0-9]{1,2}),? (?:'|20)?(?P<year>[0-9]{2})"
_SPELLINGS = (
    # OCC, Polygon, Tastytrade, thinkorswim, Fidelity, OptionMetrics. A root can end in a digit, so the end decides.
    rf"(?:O:|[.-])?(?P<root>{_ROOT})(?P<gap> *)(?P<year>[0-9]{{2}})(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})"
    rf"(?P<right>[CP])(?P<strike>{_STRIKE})",
    # Schwab
    rf"(?P<root>{_ROOT}) {_SLASHED} \$?(?P<strike>{_STRIKE}) {_NAMED_RIGHT}",
    # IBKR
    rf"(?P<root>{_ROOT}) (?P<day>[0-9]{{1,2}})(?P<month>[A-Z]{{3}})(?P<year>[0-9]{{2}}) "
    rf"(?P<strike>{_STRIKE}) (?P<right>[CP])",
    # E*Trade
    rf"(?P<root>{_ROOT}) {_IN_WORDS} \$?(?P<strike>{_STRIKE}) {_NAMED_RIGHT}",
    # Robinhood
    rf"(?P<root>{_ROOT}) {_SLASHED} {_NAMED_RIGHT} \$(?P<strike>{_STRIKE})",
    # Fidelity's statement
    rf"(?P<right>CALL|PUT) \((?P<root>{_ROOT})\) (?:.{{0,80}} ?)??{_IN_WORDS} \$(?P<strike>{_STRIKE})"
    r"(?: \(.{0,80}\))?",
)
# TD Ameritrade: the month comes first, so this is tried before a root is allowed to end in an underscore.
_MONTH_FIRST = (
    rf"(?P<root>{_ROOT})_(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})(?P<year>[0-9]{{2}})"
    rf"(?P<right>[CP])(?P<strike>{_STRIKE})"
)


class AmbiguousStrike(LedgerError):
    """The root is plain, but the strike could be in dollars or in thousandths."""

    def __init__(self, message: str, root: str = "") -> None:
        super().__init__(message)
        self.root = root


class Series(NamedTuple):
    """One expiry, right and strike of a root."""

    root: str
    expiry: date
    right: Right
    strike: Decimal

    def __str__(self) -> str:
        """The compact OCC spelling."""
        return f"{self.root}{self.expiry:%y%m%d}{self.right[0].upper()}{spelled_strike(self.strike)}"


@entry_point
def spelled_strike(strike: Decimal) -> str:
    """In thousandths, or literally where eight digits cannot hold it."""
    thousandths = strike * 1000
    if thousandths == (whole := int(thousandths)) and 0 <= whole < 10**8:
        return f"{whole:08d}"
    return f"{strike:f}" + ".00" * ("." not in f"{strike:f}")


def parse_symbol(text: str) -> str | Series:
    """A root, or a series in any known spelling and letter case."""
    if not isinstance(text, str):
        raise LedgerError(not_a_symbol(text))
    spelled = " ".join(text.upper().replace("’", "'").split())
    if len(spelled) > 5:
        spelled = re.sub(r"(?:(?<=[ $]\d)|(?<=[ $]\d\d)),(?=\d{3})|\.OPRA$", "", spelled)
    spelled = spelled.removeprefix("^")
    for spelling in (_MONTH_FIRST, *_SPELLINGS) if len(spelled) > 5 else ():
        if found := re.fullmatch(spelling, spelled):
            return _series(text, found)
    return _root(text, spelled)


def _root(text: str, spelled: str) -> str:
    if re.match(_CLASS_TICKER, spelled):
        return bare(spelled)
    if re.fullmatch(ROOT, spelled):
        return spelled
    raise LedgerError(not_a_symbol(text))


def not_a_symbol(text: str) -> str:
    return f"{text!r} is not a root or a series. Write a root like BTI1, or a series like BTI1170818C00065000."


def _series(text: str, found: re.Match[str]) -> Series:
    month = found["month"]
    try:
        expiry = date(
            2000 + int(found["year"]),
            int(month) if month.isdigit() else MONTHS.index(month) + 1,
            int(found["day"]),
        )
    except ValueError:
        raise LedgerError(f"{text!r} is spelled like a series, but its expiry is not a date.") from None
    root, strike = _root(text, found["root"]), Decimal(found["strike"])
    if not strike:
        raise LedgerError(f"{text!r} is spelled like a series, but its strike is zero.")
    series = Series(root, expiry, "call" if found["right"][0] == "C" else "put", strike)
    return _in_its_unit(text, found, series) if "gap" in found.groupdict() and found["strike"].isdigit() else series


@entry_point
def _in_its_unit(text: str, found: re.Match[str], series: Series) -> Series:
    """Eight digits are thousandths and brokers' short forms are dollars, but OptionMetrics has short thousandths.

    It always has a space after the root, and the brokers have none.
    """
    digits, thousandths = len(found["strike"]), series._replace(strike=series.strike / 1000)
    if digits == 8 or (found["gap"] and digits > 5):
        return thousandths
    if digits > 5 or (found["gap"] and (digits > 3 or series.strike == 500)):
        raise AmbiguousStrike(
            f"The strike of {text!r} could be {thousandths.strike:f} or {series.strike:f}. "
            f"Write {thousandths} for the first, or {series} for the second.",
            series.root,
        )
    return series

"""Roots and option series, in the spellings of OCC, data vendors and brokers."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.deliverable import bare
from ledger.model.memo import Right

_CLASS_TICKER = r"^[0-9]?[A-Z]+[./ ][A-Z]$"
ROOT = r"[A-Z0-9][A-Z0-9&._-]{0,23}"
_ROOT = r"[A-Z0-9][A-Z0-9&._/-]{0,23}?(?: [A-Z])??"
_STRIKE = r"[0-9]{1,9}(?:\.[0-9]{1,6})?"
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_SPELLINGS = (
    # OCC, Polygon, Tastytrade, thinkorswim, Fidelity. Roots can end in a digit, so the right end decides.
    rf"^(?:O:|[.-])?(?P<root>{_ROOT}) *(?P<year>[0-9]{{2}})(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})"
    rf"(?P<right>[CP])(?P<strike>{_STRIKE})$",
    # Schwab
    rf"^(?P<root>{_ROOT}) +(?P<month>[0-9]{{1,2}})/(?P<day>[0-9]{{1,2}})/(?:20)?(?P<year>[0-9]{{2}}) +"
    rf"(?P<strike>{_STRIKE}) +(?P<right>[CP])$",
    # IBKR
    rf"^(?P<root>{_ROOT}) +(?P<day>[0-9]{{1,2}})(?P<month>[A-Z]{{3}})(?P<year>[0-9]{{2}}) +"
    rf"(?P<strike>{_STRIKE}) +(?P<right>[CP])$",
)


class Series(NamedTuple):
    """One expiry, right and strike of a root."""

    root: str
    expiry: date
    right: Right
    strike: Decimal

    def __str__(self) -> str:
        """The compact OCC spelling, or the literal strike where eight digits cannot hold it."""
        thousandths = self.strike * 1000
        fits = thousandths == int(thousandths) and 0 <= thousandths < 10**8
        strike = f"{int(thousandths):08d}" if fits else f"{self.strike:f}"
        return f"{self.root}{self.expiry:%y%m%d}{self.right[0].upper()}{strike}"


def parse_symbol(text: str) -> str | Series:
    """A root, or a series in any known spelling and letter case."""
    if not isinstance(text, str):
        raise LedgerError(not_a_symbol(text))
    spelled = re.sub(r"(?<= \d),(?=\d{3})|(?<= \d\d),(?=\d{3})", "", " ".join(text.upper().split()))
    if len(spelled) > 5:
        for spelling in _SPELLINGS:
            if found := re.match(spelling, spelled):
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
    strike = Decimal(found["strike"])
    if len(found["strike"]) == 8 and found["strike"].isdigit():
        strike /= 1000
    if not strike:
        raise LedgerError(f"{text!r} is spelled like a series, but its strike is zero.")
    return Series(_root(text, found["root"]), expiry, "call" if found["right"] == "C" else "put", strike)

"""OCC: US listed options, and OneChicago futures."""

import re
from calendar import MONDAY, SUNDAY
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from ledger.model.memo import Kind
from ledger.venues.venue import STANDARD_SIZE, Specification, Venue, count_days

ROOT = r"[0-9]?[A-Z]{1,6}(?:[0-9][A-Z]?)?"
# A futures suffix is a product code. Monthlies (C, D, I, J, K) are standard with 1; weeklies
# (Monday to Friday) use 1 to 5 for the week, and adjusted ones start at 6.
STANDARD_ROOT = r"[0-9]?[A-Z]{1,6}(?:1[A-Z]|[2-5][MTWHF])?"
_ROOT = re.compile(ROOT)
_STANDARD = re.compile(STANDARD_ROOT)
_TICKER = re.compile(r"[A-Z]+")
_FUTURE = re.compile(r"[A-Z][0-9][A-Z]$")

# The exchanges closed at short notice on these days, and NSCC settled as usual.
_CLOSED_BUT_SETTLING = {date(2012, 10, 29), date(2018, 12, 5), date(2025, 1, 9)}

# An exchange's page says that each of these settles in cash.
_SPECIFIED_INDEX_ROOTS = """
    SPX SPXW SPXPM SPXQ XSP SPEQX NDX NDXP MNX XND RUT RUTW MRUT RUI RLG RLV VIX VIXW SPIKE OEX XEO DJX XNG
    MXEA MXEF MXACW MXUSA MXWLD CBTX CBTXW MBTX MBTXW SIXB SIXC SIXE SIXI SIXM SIXR SIXRE SIXT SIXU SIXV SIXY
"""
# These are known only from fee schedules, filings, the press or other people's code.
_UNSPECIFIED_INDEX_ROOTS = "SPEQW SPESG MGTN MGTNW DJXW NQX SOX OSX XAU BKX HGX UTY NYFANG"
# Any other root is priced by its own level, even a small version: MRUT is a tenth of RUT.
_SHARED_INDEXES = {
    **dict.fromkeys(("SPXW", "SPXPM", "SPXQ"), "SPX"),
    "NDXP": "NDX",
    "RUTW": "RUT",
    "VIXW": "VIX",
    "XEO": "OEX",
    "DJXW": "DJX",
    "CBTXW": "CBTX",
    "MBTXW": "MBTX",
    "SPEQW": "SPEQX",
    "MGTNW": "MGTN",
}
_FLEX_DIGITS = ("", "1", "2", "3", "4")
_MINIS = ("AAPL", "AMZN", "GLD", "GOOG", "SPY")
_SPECIFICATIONS = {
    **{
        digit + root: Specification(_SHARED_INDEXES.get(root, root), STANDARD_SIZE, is_cash_settled=True)
        for root in (*_SPECIFIED_INDEX_ROOTS.split(), *_UNSPECIFIED_INDEX_ROOTS.split())
        for digit in _FLEX_DIGITS
    },
    "NANOS": Specification("NANOS", Decimal(1), is_cash_settled=True),
    **{f"{ticker}7": Specification(ticker, Decimal(10), is_cash_settled=False) for ticker in _MINIS},
}


class Occ(Venue):
    currency = "USD"
    specifications = _SPECIFICATIONS
    presumed_indexes = frozenset(digit + root for root in _UNSPECIFIED_INDEX_ROOTS.split() for digit in _FLEX_DIGITS)
    former_rules = (
        date(2010, 5, 17),
        "Before the symbology of May 2010 a root was often not its ticker, and strikes were rounded to eighths.",
    )

    def link_to(self, number: str) -> str:
        return f"https://infomemo.theocc.com/infomemos?number={number}"

    def is_root(self, root: str) -> bool:
        return bool(_ROOT.fullmatch(root))

    def is_adjusted(self, root: str) -> bool:
        return not (_STANDARD.fullmatch(root) or root in _SPECIFICATIONS)

    def standard_root(self, root: str) -> str:
        return root.rstrip("0123456789")

    def ticker(self, root: str) -> str:
        letters = _TICKER.search(root)
        return letters[0] if letters else root

    def kinds(self, root: str) -> tuple[Kind, ...]:
        return ("future",) if _FUTURE.search(root) else ("option",)

    def trades_on(self, day: date) -> bool:
        return day.weekday() < 5 and day not in _exchange_holidays(day.year)

    def settles_on(self, day: date) -> bool:
        return day in _CLOSED_BUT_SETTLING or (self.trades_on(day) and day not in _bank_holidays(day.year))

    def takes_exercises_on(self, day: date) -> bool:
        return day in _CLOSED_BUT_SETTLING or self.trades_on(day)

    def settlement_day(self, exercised: date, *, in_cash: bool = False) -> date:
        cycle = 1 if in_cash or exercised >= date(2024, 5, 28) else 2 if exercised >= date(2017, 9, 5) else 3
        return count_days(exercised, cycle, self.settles_on)

    def exercise_threshold(self, day: date) -> Decimal:
        return Decimal("0.01" if day >= date(2008, 6, 1) else "0.05" if day >= date(2006, 10, 1) else "0.25")


@cache
def _exchange_holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.financial_holidays("NYSE", years=year))


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    """Columbus Day and Veterans Day. Banks move a Sunday holiday to Monday, but not a Saturday one.

    They are worked out here because `holidays` tells them apart only by name, in the language of the caller's locale.
    """
    columbus = count_days(date(year, 9, 30), 2, lambda day: day.weekday() == MONDAY)
    veterans = date(year, 11, 11)
    return frozenset((columbus, veterans + timedelta(days=veterans.weekday() == SUNDAY)))

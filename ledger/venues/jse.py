"""JSE: single stock futures, options on them and CFDs. Notices name the share, and members name the contract."""

import re
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from ledger.errors import LedgerError
from ledger.model.memo import Kind
from ledger.model.symbols import MONTHS, Series
from ledger.venues.venue import ContractCode, Named, Venue, count_days

# That Q is physical and S is cash is inferred from published codes. No specification was seen.
_IS_CASH = {"Q": False, "S": True, ".PHY": False, ".CSH": True}
_CODE = re.compile(r"([A-Z0-9]{3,6})([QS])|([A-Z0-9]{2,6})(\.PHY|\.CSH)")
_MONTH = "|".join(MONTHS)
_STRIKE = r"(?P<strike>[0-9]{1,9}(?:\.[0-9]{1,6})?) ?(?P<right>[CP])"
_SPELLINGS = (
    # Jun 15 SBKQ F, Jun 15 SBKQ 850.00 P
    re.compile(rf"(?P<month>{_MONTH}) ?(?P<year>[0-9]{{2}}) (?P<root>[A-Z0-9]{{2,7}}) (?:F|{_STRIKE})"),
    # 13DEC19 TRU CSH
    re.compile(
        rf"(?P<day>[0-9]{{1,2}})(?P<month>{_MONTH})(?P<year>[0-9]{{2}}) (?P<root>[A-Z0-9]{{2,6}} (?:CSH|PHY))"
        rf"(?: {_STRIKE})?"
    ),
)


class Jse(Venue):
    currency = "ZAR"
    whole_contracts = True
    options_deliver_futures = True
    roots_are_share_codes = True
    suffixes = tuple(_IS_CASH)

    def kinds(self, root: str) -> tuple[Kind, ...]:
        return ("option", "future", "cfd")

    def contract_code(self, root: str) -> ContractCode | None:
        if found := _CODE.fullmatch(root):
            share, suffix = filter(None, found.groups())
            return ContractCode("JSE", share, suffix, _IS_CASH[suffix])
        return None

    def named(self, spelled: str) -> Named | None:
        found = next(filter(None, (spelling.fullmatch(spelled) for spelling in _SPELLINGS)), None)
        if found is None:
            return None
        year, month, day = 2000 + int(found["year"]), MONTHS.index(found["month"]) + 1, found.groupdict().get("day")
        try:
            expiry = date(year, month, int(day)) if day else _close_out(year, month)
        except ValueError:
            raise LedgerError(f"{spelled!r} is spelled like a JSE contract, but its expiry is not a date.") from None
        root = found["root"].replace(" ", ".")
        if not found["strike"]:
            return Named(root, "JSE", "future", expiry)
        if not (strike := Decimal(found["strike"])):
            raise LedgerError(f"{spelled!r} is spelled like a series, but its strike is zero.")
        return Named(Series(root, expiry, "call" if found["right"] == "C" else "put", strike), "JSE", "option", expiry)


@cache
def _close_out(year: int, month: int) -> date:
    """The third Thursday, or the business day before it if that is a holiday."""
    import holidays

    closed = holidays.country_holidays("ZA", years=year)
    friday = date(year, month, 16) + timedelta(days=(3 - date(year, month, 15).weekday()) % 7)
    return count_days(friday, -1, lambda day: day.weekday() < 5 and day not in closed)

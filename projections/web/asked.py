"""The question in a contract page's address, and the addresses that carry it on."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

from flask import url_for

from ledger import LedgerError
from ledger.model.decimals import to_price
from ledger.model.moments import to_day
from ledger.model.symbols import Series
from projections.results.terms import IfHeld
from projections.web.site import given

CLOCKS = ("as_of", "known_on", "recorded_at")
OPTIONS = (*CLOCKS, "held_since", "venue", "kind")
SERIES_FIELDS = ("expiry", "right", "strike")


@dataclass(frozen=True)
class Asked:
    symbol: str
    options: dict[str, Any]
    """Those of OPTIONS that were given. They have the names that `Contracts.terms` takes."""

    @classmethod
    def in_address(cls, symbol: str) -> Self:
        return cls(symbol, {name: value for name in OPTIONS if (value := given(name))})

    def only(self, *names: str) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name in names}

    def held_through(self, held: IfHeld) -> "Asked":
        return Asked(self.symbol, self.options | {"held_since": held.before - timedelta(days=1)})

    def contract(self, venue: str, symbol: str) -> str:
        """The address of another contract, on the same days."""
        return url_for("contract.show", symbol=symbol, venue=None if venue == "OCC" else venue, **self.only(*CLOCKS))

    def memo(self, venue: str, number: str) -> str:
        return url_for("memo.show", venue=venue, number=number, **self.only("recorded_at"))


def series_in_form(root: str) -> Series:
    expiry, right, strike = map(given, SERIES_FIELDS)
    if not (expiry and right and strike):
        raise LedgerError("A series needs an expiry, a right and a strike. Go back and give all three.")
    if right not in ("call", "put"):
        raise LedgerError(f"{right!r} is not a right. Choose call or put.")
    day, price = to_day(expiry), to_price(strike, "the strike")
    if not date(2000, 1, 1) <= day < date(2100, 1, 1):
        raise LedgerError(f"A series symbol cannot spell the expiry {day}. Give one from 2000 to 2099.")
    return Series(root, day, "call" if right == "call" else "put", price)

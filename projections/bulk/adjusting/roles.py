"""What each column of a chain holds, which decides how it is adjusted."""

import re
from enum import Enum, auto

from ledger.errors import LedgerError
from projections.bulk.columns import ROOTS, Columns, holds_series, names_a_ticker, part_names, strike_names
from projections.bulk.extra import pl
from projections.bulk.parts import PartNames, strike_divisor
from projections.bulk.request import Request
from projections.bulk.source import Source
from projections.bulk.values import cleaned


class Role(Enum):
    LABEL = auto()
    """A ticker or a root."""
    SERIES = auto()
    STRIKE = auto()
    PRICE = auto()
    DECAY = auto()
    """Theta, vega and rho are in money, as prices are, but are nothing once a series is cash."""
    GAMMA = auto()
    COUNT = auto()
    UNDERLYING = auto()


NUMERIC = (Role.STRIKE, Role.PRICE, Role.DECAY, Role.GAMMA, Role.COUNT, Role.UNDERLYING)

_OF_THE_STOCK = {"underlying", "under", "und", "stock", "stk", "spot"}
_PRICES = {"bid", "ask", "offer", "last", "mark", "mid", "open", "high", "low", "close", "vwap", "price", "premium"}
_COUNTS = {"volume", "size", "interest", "oi", "sz"}
_NO_PRICE = {"iv", "vol", "volatility", "date", "time", "delta", "strike", "exchange", "id", "pct", "percent", "rate"}
_RUN_TOGETHER = r"(?i)(underlying|openinterest|bid|ask|last)(?=[a-z]{4})"
_NUMBER = r"^[-+$]?[\d.,'\s]*\d(?:[eE][-+]?\d+)?$"


def role_of_number(name: str) -> Role | None:
    """By its words, as in `best_bid`, `bidSize`, `open_interest` or `underlying_ask_1545`."""
    spaced = re.sub(_RUN_TOGETHER, r"\1 ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    words = set(re.findall(r"[a-z]+", spaced.lower().replace("openinterest", "oi")))
    if words & _NO_PRICE:
        return None
    if words & _OF_THE_STOCK:
        return Role.UNDERLYING if words & {*_PRICES, "px"} or words <= _OF_THE_STOCK else None
    if words & _COUNTS:
        return Role.COUNT
    if words & {"theta", "vega", "rho"}:
        return Role.DECAY
    if "gamma" in words:
        return Role.GAMMA
    return Role.PRICE if words & _PRICES else None


class Roles:
    def __init__(
        self, source: Source, columns: Columns, request: Request, price_columns: tuple[str, ...], venue: str | None
    ) -> None:
        self._source = source
        parts = columns.parts.names if columns.parts else part_names(source, request, is_asked=False)
        strike = parts.strike if parts else source.find(strike_names())
        self.of: dict[str, Role] = {}
        self.unrecognised: list[str] = []
        """The columns of numbers that are left as they are."""
        fixed = {columns.date, *((parts.expiry, parts.right) if parts else ())}
        named = {source.require([name], "Check --price-columns.") for name in price_columns}
        for name in source.names:
            if name in fixed or not isinstance(name, str) or source.names.count(name) > 1:
                continue
            role = Role.PRICE if name in named else Role.STRIKE if name == strike else self._role(name, columns)
            if role:
                self.of[name] = role
            elif self._holds_numbers(name):
                self.unrecognised.append(name)
        self.strike_divisor = self._strike_divisor(parts or PartNames("", "", strike or "", None), venue)
        if wrong := [name for name in named if not self._holds_numbers(name)]:
            raise LedgerError(f"The column {min(wrong)!r} does not hold numbers. Check --price-columns.")

    def named(self, *roles: Role) -> list[str]:
        return [name for name, role in self.of.items() if role in roles]

    def _role(self, name: str, columns: Columns) -> Role | None:
        if holds_series(self._source, name):
            return Role.SERIES
        if name == columns.symbol:
            return Role.LABEL
        if self._holds_numbers(name):
            return role_of_number(name)
        is_label = names_a_ticker(name) or name == self._source.find(ROOTS) or name == self._source.find(["symbol"])
        return Role.LABEL if is_label and self._source.is_text(name) else None

    def _holds_numbers(self, name: str) -> bool:
        """A CSV's columns are all text. One whose first rows are blank counts, as a price may come later."""
        if not self._source.is_text(name):
            return self._source.dtype(name).is_numeric()
        given = cleaned(self._source.sample[name]).drop_nulls()
        if given.is_empty():
            return role_of_number(name) is not None
        return bool(given.str.contains(_NUMBER).sum() * 2 > len(given))

    def _strike_divisor(self, parts: PartNames, venue: str | None) -> int:
        if not parts.strike:
            return 1
        written: pl.Series = self._source.distinct(parts.strike)
        return strike_divisor(written, self._source.sample, parts.unit_at(venue))

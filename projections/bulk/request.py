"""What a join or a back-adjustment is asked for."""

import datetime
from collections.abc import Iterable
from typing import NamedTuple

from ledger.model.moments import Day, to_day, to_knowledge
from projections.lookup.clocks import check_lag
from projections.lookup.symbols import check_kind


class Choice(NamedTuple):
    """The clocks and the market, which decide the lookup table."""

    known_on: datetime.date | None
    lag: int
    venue: str | None
    kind: str | None

    @classmethod
    def of(cls, known_on: Day | None, lag: int, venue: str | None, kind: str | None) -> "Choice":
        check_kind(kind)
        check_lag(lag)
        return cls(None if known_on is None else to_knowledge(known_on), lag, venue, kind)


class Request(NamedTuple):
    symbol: str = "symbol"
    date: str = "date"
    date_format: str | None = None
    expiry: str | None = None
    strike: str | None = None
    right: str | None = None
    lineage: bool = False
    prices: object = None
    """A frame or a file, with symbol, date and close."""
    floats: bool = False
    on: Day | None = None
    """The one day of a snapshot that has no column of dates."""


class Adjusting(NamedTuple):
    """What only a back-adjustment is asked for."""

    as_of: datetime.date | None
    every_day: bool
    price_columns: tuple[str, ...]

    @classmethod
    def of(cls, as_of: Day | None, every_day: bool, price_columns: Iterable[str]) -> "Adjusting":
        names = (price_columns,) if isinstance(price_columns, str) else tuple(price_columns)
        return cls(None if as_of is None else to_day(as_of), every_day, names)

"""What a join is asked for, beyond its clocks."""

from typing import NamedTuple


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

"""A series that is given in columns: a root, an expiry, a strike and a right."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.symbols import Series
from projections.bulk.dates import Dates
from projections.bulk.extra import pl
from projections.bulk.request import Request
from projections.bulk.source import Source
from projections.bulk.symbols import is_ambiguous, name_of, strike_text
from projections.bulk.values import BadValue, cleaned, encoded, numbers, refuse
from projections.caveats import about_quotes

UNITS = ("dollars", "thousandths")
_RIGHTS = {"C": "C", "CALL": "C", "CALLS": "C", "CE": "C", "P": "P", "PUT": "P", "PUTS": "P", "PE": "P"}
_LEAST_THOUSANDTHS, _MOST_DOLLARS = 500, 99_999
"""The lowest strike listed is $0.50, and the highest that an OCC symbol can hold is under $100,000."""


class PartNames(NamedTuple):
    expiry: str
    right: str
    strike: str
    unit: str | None

    def unit_at(self, venue: str | None) -> str | None:
        """Only OCC's strikes are ever given in thousandths."""
        return self.unit or (None if venue in (None, "OCC") else "dollars")


class Parts:
    """Each column's distinct values are read once, for the whole source, as their piece of an OCC symbol."""

    def __init__(self, source: Source, names: PartNames, request: Request, venue: str | None) -> None:
        expiries, rights, strikes = map(source.distinct, (names.expiry, names.right, names.strike))
        unit = names.unit_at(venue)
        self.names = names
        self._pieces = [
            (names.expiry, expiries, _expiries(source, expiries, request.date_format, venue)),
            (names.right, rights, _rights(rights)),
            (names.strike, strikes, _strikes(strikes, source.sample, unit)),
        ]

    def series(self, symbols: pl.Series, column: Callable[[str], pl.Series]) -> pl.Series:
        """Null where a part is blank, as on a stock's own row, or the symbol is a whole series already."""
        distinct, places = encoded(symbols)
        roots = pl.Series(list(map(_root, distinct)), dtype=pl.String).gather(places)
        pieces = [_spelled(column(name), written, read) for name, written, read in self._pieces]
        return pl.select(pl.concat_str(roots, *pieces)).to_series()


def _spelled(column: pl.Series, written: pl.Series, read: pl.Series) -> pl.Series:
    if not read.count():
        return pl.repeat(None, len(column), dtype=pl.String, eager=True)
    if written.dtype in (pl.Categorical, pl.Enum):
        column, written = column.cast(pl.String), written.cast(pl.String)
    return column.replace_strict(written, read, default=None, return_dtype=pl.String)


def _root(symbol: str | None) -> str | None:
    name = name_of(symbol)
    if name is None or isinstance(name.symbol, Series) or (name.expiry and not is_ambiguous(name)):
        return None
    return name.root


def _expiries(source: Source, written: pl.Series, date_format: str | None, venue: str | None) -> pl.Series:
    days = None
    with suppress(BadValue):
        days = Dates(source, written.name, date_format, venue).read(written) if date_format else None
    reader = Dates(source, written.name, None, venue)
    days = reader.read(written) if days is None else days
    if reader.is_all_midnight_utc:
        raise LedgerError(about_quotes.all_midnight_utc(written.name, was_read=False).message)
    refuse(written, ~days.dt.year().is_between(2000, 2099), "is not an expiry from 2000 to 2099. Correct it.")
    return days.dt.strftime("%y%m%d")


def _rights(written: pl.Series) -> pl.Series:
    text = cleaned(written).str.to_uppercase()
    rights = text.replace_strict(_RIGHTS, default=None, return_dtype=pl.String)
    refuse(written, rights.is_null() & text.is_not_null(), "is not a right. Write C, P, call or put.")
    return rights


def _strikes(written: pl.Series, context: pl.DataFrame, unit: str | None) -> pl.Series:
    divisor = strike_divisor(written, context, unit)
    strikes = numbers(written, context).to_list()
    # A computed float is off in its last places.
    return pl.Series([strike_text(round(each / divisor, 6)) if each else None for each in strikes], dtype=pl.String)


def strike_divisor(written: pl.Series, context: pl.DataFrame, unit: str | None) -> int:
    """1 for a column of strikes in dollars, and 1,000 for one in thousandths."""
    strikes = numbers(written, context).to_list()
    given = [each for each in strikes if each]
    if unit or not given:
        return 1000 if unit == "thousandths" else 1
    # A strike in thousandths is a whole number of cents, or of eighths before 2010.
    is_dollars = any(each < _LEAST_THOUSANDTHS or (each % 10 and each % 125) for each in given)
    if is_dollars == (max(given) > _MOST_DOLLARS):
        raise BadValue(
            written.name,
            str(written[strikes.index(max(given))]),
            f"could be a strike of {max(given).normalize():f} or, in thousandths, of "
            f"{(max(given) / 1000).normalize():f}. Say which with --strike {written.name}:dollars or "
            f"--strike {written.name}:thousandths.",
        )
    return 1 if is_dollars else 1000

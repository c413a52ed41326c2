"""A user's closing prices, from a frame or a file."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.system.locations import check_is_file
from projections.bulk.dates import Dates
from projections.bulk.extra import pl
from projections.bulk.quotes import scanned
from projections.bulk.source import Source, source_of
from projections.bulk.values import BadValue, by_distinct, cleaned, numbers
from projections.results.caveat import Caveat

_COLUMNS = (("symbol", "ticker"), ("date", "quote_date", "trade_date"), ("close",))
_ADVICE = "Prices need the columns symbol, date and close"


class Closes(NamedTuple):
    table: pl.DataFrame
    """One `close` for each `ticker` and `day`."""
    caveats: list[Caveat]


def read_prices(given: object, date_format: str | None, venue: str | None) -> Closes:
    if not isinstance(given, str | PathLike):
        return _closes(source_of(given), date_format, venue)
    check_is_file(path := Path(given))
    with scanned(path, _COLUMNS, _ADVICE) as file, file.reading():
        return _closes(Source(file.rows.collect()), date_format, venue)


def _closes(source: Source, date_format: str | None, venue: str | None) -> Closes:
    symbol, date, close = (source.require(names, f"{_ADVICE}.") for names in _COLUMNS)
    written = source.column(date)
    try:
        days = (dates := Dates(source, date, date_format, venue)).read(written)
    except BadValue:
        # The format is given for the quotes, and the prices may come from another vendor.
        days = (dates := Dates(source, date, None, venue)).read(written)
    prices = pl.DataFrame(
        {
            "ticker": by_distinct(source.column(symbol).cast(pl.String), _tickers),
            "day": days,
            "close": numbers(source.column(close), source.sample),
        }
    )
    prices = prices.drop_nulls().unique(maintain_order=True)
    if len(twice := prices.filter(pl.struct("ticker", "day").is_duplicated())):
        raise LedgerError(f"The prices give {twice['ticker'][0]} two closes on {twice['day'][0]}. Keep one.")
    return Closes(prices, dates.caveats())


def _tickers(symbols: pl.Series) -> pl.Series:
    """As `bare` spells them. NA is a ticker, not a blank."""
    return cleaned(symbols).fill_null(symbols).str.to_uppercase().str.replace_all(r"[^A-Z0-9]", "")

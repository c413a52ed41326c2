"""Caveats about a user's table of quotes as a whole."""

from projections.results.caveat import Caveat


def stock_column_used(used: str, better: str) -> Caveat:
    message = (
        f"The column {used!r} seems to hold the stock, and {better!r} the option. An adjusted series has been "
        f"given the terms of the stock's standard contract. Add --symbol {better}."
    )
    return Caveat(code="file", message=message)


def series_not_read(cause: str) -> Caveat:
    message = f"Only the roots were read, not the series: {cause}"
    return Caveat(code="file", message=message)


def strikes_not_read(cause: str) -> Caveat:
    message = f"Some series were read as far as their root and expiry. {cause}"
    return Caveat(code="file", message=message)


def all_midnight_utc(column: str, *, was_read: bool = True) -> Caveat:
    verb = "was" if was_read else "would be"
    message = (
        f"Every time in the column {column!r} is midnight UTC, and {verb} read as the evening before in New York. "
        "If they stand for UTC dates, add --date-format UTC."
    )
    return Caveat(code="file", message=message)


def only_roots() -> Caveat:
    message = (
        "Rows that give only a root have no series_id. Name a column of series with --symbol, or their parts with "
        "--expiry, --strike and --right."
    )
    return Caveat(code="lineage", message=message)


def factor_rebased(series_id: str) -> Caveat:
    message = (
        f"The contract_factor of some series, such as {series_id}, does not count their contracts throughout: they "
        "join a contract with other past splits, or a split was published late. `caledger terms --held-since` "
        "gives the count."
    )
    return Caveat(code="lineage", message=message)


def series_merged(series_id: str) -> Caveat:
    message = (
        f"Some series share a series_id on one day, such as {series_id}, because an acceleration, a consolidation "
        "or rounding makes them one. Tell them apart by their symbols until then."
    )
    return Caveat(code="lineage", message=message)


def tickers_not_roots(column: str, ticker: str) -> Caveat:
    message = (
        f"The column {column!r} holds tickers, and some rows, such as those of {ticker}, could belong to an adjusted "
        "root. They have the caveat `ticker`. Name a column of roots or series with --symbol, if there is one."
    )
    return Caveat(code="ticker", message=message)

"""Caveats about a chain of quotes that has been back-adjusted."""

from datetime import date

from projections.results.caveat import Caveat


def break_with_no_memo(root: str, before: date, after: date) -> Caveat:
    message = (
        f"Most of {root}'s unexpired series vanish on {after}, after their quotes of {before}, and the ledger knows no "
        f"reason. Look for a memo about {root} that takes effect then."
    )
    return Caveat(code="break", message=message)


def more_breaks(count: int) -> Caveat:
    message = f"There are {count:,} later breaks too. If the file lists only series that traded, most mean nothing."
    return Caveat(code="break", message=message)


def series_merged(count: int, example: str) -> Caveat:
    message = (
        f"Two series land on one key on the same day, as at {example} ({count:,} in all), because rounding or a "
        "consolidation makes them one. All rows are kept, with the caveat `lineage`. `as_traded` tells them apart."
    )
    return Caveat(code="lineage", message=message)


def cash_not_final(count: int, example: str) -> Caveat:
    message = (
        f"Some series became cash and have no closing row, such as {example} ({count:,} in all), because the amount "
        "is an estimate or is in another currency. Their trades will vanish from a backtest."
    )
    return Caveat(code="unvalued", message=message)


def not_recognised(columns: list[str]) -> Caveat:
    message = (
        f"These columns of numbers are left as they were: {', '.join(columns)}. If any is a price of the option, name "
        "it with --price-columns."
    )
    return Caveat(code="file", message=message)


def widened(columns: list[str]) -> Caveat:
    message = f"These columns have been given a wider type, to hold their adjusted values: {', '.join(columns)}."
    return Caveat(code="file", message=message)


def no_underlying_price(roots: list[str]) -> Caveat:
    message = (
        f"Some rows of {', '.join(roots)} now have no underlying price, as they deliver a basket or something that is "
        "not yet known. For a basket, give each security's closes with --prices."
    )
    return Caveat(code="unvalued", message=message)


def unplaced(count: int, symbols: list[str]) -> Caveat:
    examples = f", such as those of {', '.join(symbols)}" if symbols else ""
    message = f"{_rows(count)} could not be placed{examples}. Such rows are as they were, and have `warning`."
    return Caveat(code="unplaced", message=message)


def some_warned(count: int) -> Caveat:
    return Caveat(code="file", message=f"The column `warning` marks {_rows(count)}, and `caveats` says why.")


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"

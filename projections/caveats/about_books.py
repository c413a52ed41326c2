"""Caveats about how a user's file of positions or trades was read."""

from datetime import date
from decimal import Decimal

from projections.results.caveat import Caveat


def held_since_unused() -> Caveat:
    message = "Each trade is carried from its own date, so --held-since is not used."
    return Caveat(code="file", message=message)


def read_as_trades() -> Caveat:
    message = (
        "It has a date column, so its rows are read as trades: each is carried from its own date, and they are "
        "netted. If they are positions, add --held-since."
    )
    return Caveat(code="file", message=message)


def read_as_positions() -> Caveat:
    message = (
        "Its rows are read as positions, each carried from --held-since or from its own date if that is later. If "
        "they are trades, leave out --held-since."
    )
    return Caveat(code="file", message=message)


def own_date_overruled(own: date, held_since: date) -> Caveat:
    message = f"The file is dated {own}, but --held-since {held_since} is used."
    return Caveat(code="file", message=message)


def taken_as_options(root: str) -> Caveat:
    message = f"{root} has no series and no kind, so it is taken as option contracts, not shares."
    return Caveat(code="guessed", message=message)


def multiplier_differs(root: str, stated: Decimal, known: Decimal | None) -> Caveat:
    message = f"The file gives {root} a multiplier of {stated}, but the ledger has {known}."
    return Caveat(code="file", message=message)


def row_refused(line: int, cause: str) -> Caveat:
    message = f"Line {line}: {cause.rstrip('.')}."
    return Caveat(code="file", message=message)

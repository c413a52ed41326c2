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


def blind_spot(message: str) -> Caveat:
    return Caveat(code="file", message=message)


def held_before(line: int, series: str, quantity: Decimal, *, is_guess: bool) -> Caveat:
    side = "long" if quantity > 0 else "short"
    message = (
        f"Line {line}: the broker's adjustment shows that {abs(quantity):f} {series} "
        f"{'was' if abs(quantity) == 1 else 'were'} held before the file starts ({side})."
    )
    doubt = f" How this broker signs the adjustment of a {side} is unconfirmed, so check the side in your account."
    return Caveat(code="file", message=message + doubt * is_guess)


def no_memo(line: int, old: str, new: str, day: date) -> Caveat:
    message = (
        f"Line {line}: the broker has changed {old} to {new} by {day}, and no memo gives its terms, so the "
        "deliverable is not known. Append the memo."
    )
    return Caveat(code="file", message=message)


def old_name(line: int, old: str, new: str) -> Caveat:
    message = (
        f"Line {line}: it trades {old} after yours became {new}. How this broker spells an adjusted series is "
        f"unconfirmed. If the trade was in {new}, write that in the row."
    )
    return Caveat(code="file", message=message)

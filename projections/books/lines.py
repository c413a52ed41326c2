"""What a row of a book becomes: a line to carry, or a note of why it is left out."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.errors import LedgerError
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from projections.results.book import Skipped

Event = Literal["open", "close", "assignment", "exercise", "expiry", "adjustment", "notice", "cancel", "cash"]
"""What a history's row does. An `adjustment` is a signed half of the broker's close-and-open pair, and a `notice` only
tells of one, unless it has another half. A `cancel` undoes another row. `cash` moves no contracts."""
Side = Literal["long", "short"]


class Habits(NamedTuple):
    """What is known, and not known, of how a broker books an adjustment."""

    lowers_strike: bool = False
    """Of the two rows, the one with the higher strike is the old series."""
    unseen_side: Side | None = None
    """No real pair of this side has been seen, so its signs are a guess."""
    may_keep_old_root: bool = False
    """How it spells an adjusted root has not been seen, so the old root could mean either series."""


class Line(NamedTuple):
    """A position or a trade as its file states it."""

    number: int
    account: str
    root: str
    quantity: Decimal
    venue: str | None = None
    kind: Kind | None = None
    expiry: date | None = None
    right: Right | None = None
    strike: Decimal | None = None
    price: Decimal | None = None
    multiplier: Decimal | None = None
    day: date | None = None
    """The day of a trade, or the day on which the file says that a position was held."""
    event: Event | None = None
    closes: bool | None = None
    """Which half of an adjustment it is, where the broker says. On an `open`, it closes the other side first."""
    trade_price: str = ""
    """Its digits, which tell two trades of one size on one day apart."""
    may_be_shares: bool = False
    columns: dict[str, str] | None = None
    """The cells that the layout has no use for, by their headings."""
    habits: Habits = Habits()
    broker_id: str = ""
    """IBKR's `conid`, which a series keeps through an adjustment."""


def uncounted(line: Line, reason: str) -> Skipped:
    """A row that was read in full, and rightly changes nothing."""
    if line.expiry and line.right and line.strike is not None:
        name = str(Series(line.root, line.expiry, line.right, line.strike))
    else:
        name = line.root
    return Skipped(line=line.number, reason=reason, option=name)


def refusal(line: int, cause: LedgerError | str) -> Skipped:
    return Skipped(line=line, reason=str(cause).rstrip("."), refused=True)

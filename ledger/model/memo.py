"""What one memo says. This is the stored format and the JSON that `read` prints."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from ledger.model.decimals import half_up
from ledger.model.deliverable import Amount, CashPart, Currency, Deliverable, Formula, Positive, Symbol
from ledger.model.frozen import Frozen
from ledger.system.entry import entry_point

Kind = Literal["option", "future", "cfd"]
Right = Literal["call", "put"]
MemoNumber = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9/._-]{0,39}$")]
Day = Annotated[date, Field(ge=date(1900, 1, 1), lt=date(3000, 1, 1))]

Meaning = Literal[
    "anticipated",
    "updated",
    "effective",
    "cash_in_lieu_determined",
    "cancelled",
    "pricing_noticed",
    "settlement_changed",
    "noted",
]

Action = Literal[
    "split",
    "stock_dividend",
    "reverse_split",
    "special_dividend",
    "merger",
    "distribution",
    "rights",
    "rights_expiration",
    "symbol_change",
    "shares_cancelled",
    "determination",
    "consolidation",
    "acceleration",
    "cash_in_lieu",
    "pricing",
    "settlement",
    "adjustment",
]


class TableRow(Frozen):
    old: Positive
    new: Amount


class PriceChange(Frozen):
    """How strikes, or futures' settlement prices, change. A row of `table` beats the arithmetic."""

    operation: Literal["divide", "multiply", "subtract"]
    by: Positive
    places: Annotated[int, Field(ge=0, le=12)] = 2
    table: tuple[TableRow, ...] | None = None

    @entry_point
    def exact(self, price: Decimal) -> Decimal:
        if self.operation == "divide":
            return price / self.by
        return price * self.by if self.operation == "multiply" else price - self.by

    def apply(self, price: Decimal) -> Decimal:
        for row in self.table or ():
            if row.old == price:
                return row.new
        return half_up(self.exact(price), self.places)

    def __str__(self) -> str:
        verb = {"divide": "divided by", "multiply": "times", "subtract": "less"}[self.operation]
        return f"{verb} {self.by:f}"


class SettlementChange(Frozen):
    """A delay begun or lifted, or a new method. `parts` holds tickers, "cash" or "all"."""

    delayed: bool | None = None
    parts: tuple[str, ...] | None = None
    reason: str | None = None
    since: Day | None = None
    until: Day | None = None
    method: Literal["clearing", "broker_to_broker"] | None = None


class Acceleration(Frozen):
    """Series that expire after `after` (by default, after `to`) now expire on `to`, once it is stated."""

    to: Day | None = None
    after: Day | None = None

    def apply(self, expiry: date) -> date:
        return self.to if self.to and expiry > (self.after or self.to) else expiry


class ListedSeries(Frozen):
    expiry: Day
    right: Right
    strike: Positive


class Recap(Frozen):
    """Earlier terms as this memo recites them: evidence when the adjusting memo is missing."""

    deliverable: Deliverable
    adjusted_on: Day | None = None
    memo: MemoNumber | None = None


class Step(Frozen):
    """One change to some roots of one kind on one day. A term left out is unchanged."""

    NULLABLE = ("effective",)

    kind: Kind = "option"
    symbols: Annotated[dict[Symbol, Symbol | None], Field(min_length=1)]
    """Old root to new root: the same root if it stays, null if the new one is not yet named."""
    effective: Day | None = None
    deliverable: Deliverable | None = None
    multiplier: Positive | None = None
    contract_factor: Positive | None = None
    strike: PriceChange | None = None
    settlement_price: PriceChange | None = None
    allocation: dict[Symbol, Amount] | None = None
    formula: Formula | None = None
    settlement: SettlementChange | None = None
    acceleration: Acceleration | None = None
    paid: tuple[CashPart, ...] | None = None
    """The fractions that this step turns into fixed cash."""
    priced_expiry: Day | None = None
    """Set when `formula` is for this expiry's processing alone."""
    series: tuple[ListedSeries, ...] | None = None
    """Set when only these series move to the new root."""
    recap: Recap | None = None
    lines: dict[str, tuple[int, ...]] | None = None
    """The source lines behind each term; for the deliverable, one for each component."""


def price_change(step: Step) -> PriceChange | None:
    """What the step does to an option's strikes or to a future's settlement prices."""
    return step.strike or step.settlement_price


def without_table(change: PriceChange | None) -> PriceChange | None:
    """The rule alone. A memo's table can have hundreds of rows."""
    return change.replace(table=None) if change and change.table else change


def shown_moves(symbols: Mapping[str, str | None]) -> str:
    return ", ".join(old if old == new else f"{old} -> {new or '?'}" for old, new in symbols.items())


class Expected(Frozen):
    """When an undated action is expected, in the memo's words, and that period's last day."""

    period: str
    by: Day | None = None


class Problem(Frozen):
    message: str
    lines: tuple[int, ...] = ()


class Memo(Frozen):
    """One memo as read. With `problems` it is held for review and changes no terms."""

    venue: Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,19}$", to_upper=True)]
    number: MemoNumber
    published: Day
    event: Meaning
    subject: str = ""
    actions: tuple[Action, ...] = ()
    flags: tuple[str, ...] = ()
    cites: tuple[MemoNumber, ...] = ()
    mentions: tuple[Symbol, ...] = ()
    """Roots that the memo names and no step holds."""
    expected: Expected | None = None
    steps: tuple[Step, ...] = ()
    problems: tuple[Problem, ...] = ()
    doubts: Annotated[tuple[Problem, ...], Field(min_length=1)] | None = None
    """Sentences with a figure that the steps do not account for. The memo applies, and its answers quote them."""
    currency: Currency | None = None
    """Of its strikes, and of any cash that names none. By default the venue's."""

    @property
    def id(self) -> str:
        return f"{self.venue}:{self.number}"

    @property
    def symbols(self) -> list[str]:
        named = [root for step in self.steps for pair in step.symbols.items() for root in pair if root]
        return list(dict.fromkeys([*named, *self.mentions]))

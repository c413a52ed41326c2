"""What one memo says. This is the stored format and the JSON that `read` prints."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from ledger.model.decimals import half_up
from ledger.model.deliverable import Amount, CashPart, Currency, Deliverable, Formula, Positive, Symbol
from ledger.model.result import Result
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


class TableRow(Result):
    """One row of a memo's table of prices."""

    old: Positive = Field(description="The price before the adjustment.")
    new: Amount = Field(description="The price after it, as published.")

    def _summary(self) -> str:
        return f"{self.old:f} -> {self.new:f}"


class PriceChange(Result):
    """How strikes, or futures' settlement prices, change. A row of `table` beats the arithmetic."""

    operation: Literal["divide", "multiply", "subtract"] = Field(description="What is done to each price.")
    by: Positive = Field(description="The divisor, the factor or the amount taken off.")
    places: Annotated[int, Field(ge=0, le=12)] = Field(
        default=2, description="The decimal places that a new price is rounded to."
    )
    table: tuple[TableRow, ...] | None = Field(default=None, description="The old and new prices that the memo lists.")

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

    def _summary(self) -> str:
        verb = {"divide": "divided by", "multiply": "times", "subtract": "less"}[self.operation]
        return f"{verb} {self.by:f}"


class SettlementChange(Result):
    """One statement about settlement: a delay begun or lifted, or a new method. Other parts stay as they were."""

    delayed: bool | None = Field(default=None, description="True if a delay begins, and false if one is lifted.")
    parts: tuple[str, ...] | None = Field(
        default=None,
        description='Tickers, the names of unlisted securities, words such as "warrants", "cash", "strike" or "all". '
        "By default all. A method that is stated together with a new delay is for all parts.",
    )
    reason: str | None = Field(default=None, description="Why settlement is delayed.")
    since: Day | None = Field(default=None, description="The first day of the exercises that it covers.")
    until: Day | None = Field(default=None, description="The day on which the delay ends, if stated.")
    method: Literal["clearing", "broker_to_broker"] | None = Field(
        default=None, description="How exercises now settle, if that changes."
    )

    def _summary(self) -> str:
        words = ["settlement"]
        if self.parts:
            words.append(f"of {', '.join(self.parts)}")
        if self.delayed is not None:
            words.append("delayed" if self.delayed else "no longer delayed")
        if self.method:
            words.append("through clearing" if self.method == "clearing" else "broker to broker")
        if self.since:
            words.append(f"from {self.since}")
        if self.until:
            words.append(f"until {self.until}")
        return " ".join(words)


class AutomaticExercise(Result):
    """Options are taken out of exercise by exception, or put back."""

    applies: bool = Field(description="False if holders must now give an instruction, and true once they need not.")
    from_expiry: Day | None = Field(default=None, description="The first expiry that it is for. By default, any.")

    def _summary(self) -> str:
        beginning = f" from the expiry of {self.from_expiry}" if self.from_expiry else ""
        return ("exercised by exception" if self.applies else "exercised only on instruction") + beginning


class Acceleration(Result):
    """Series that expire after `after` (by default, after `to`) now expire on `to`, once it is stated."""

    to: Day | None = Field(default=None, description="The new expiry, once it is stated.")
    after: Day | None = Field(default=None, description="Only series that expire after this day move.")

    def apply(self, expiry: date) -> date:
        return self.to if self.to and expiry > (self.after or self.to) else expiry

    def _summary(self) -> str:
        if not self.to:
            return "expirations are accelerated, to a day not yet stated"
        return f"series that expire after {self.after or self.to} now expire on {self.to}"


class ListedSeries(Result):
    """One series that a memo names."""

    expiry: Day = Field(description="The day on which the series expires.")
    right: Right = Field(description="Call or put.")
    strike: Positive = Field(description="The strike price.")

    def _summary(self) -> str:
        return f"{self.expiry} {self.strike:f} {self.right}"


class Recap(Result):
    """Earlier terms as this memo recites them: evidence when the adjusting memo is missing."""

    deliverable: Deliverable = Field(description="What one contract delivered before this memo.")
    adjusted_on: Day | None = Field(default=None, description="When those terms took effect.")
    memo: MemoNumber | None = Field(default=None, description="The number of the memo that set them.")

    def _summary(self) -> str:
        since = f" from {self.adjusted_on}" if self.adjusted_on else ""
        memo = f" (memo {self.memo})" if self.memo else ""
        return f"delivered {self.deliverable}{since}{memo}"


class Step(Result):
    """One change to some roots of one kind on one day. A term left out is unchanged."""

    NULLABLE = ("effective",)

    kind: Kind = Field(default="option", description="The kind of contract that changes.")
    symbols: Annotated[dict[Symbol, Symbol | None], Field(min_length=1)] = Field(
        description="Old root to new root: the same root if it stays, null if the new one is not yet named."
    )
    effective: Day | None = Field(default=None, description="The first day of the change, or null until that is fixed.")
    deliverable: Deliverable | None = Field(default=None, description="What one contract delivers from then on.")
    multiplier: Positive | None = Field(
        default=None, description="What a premium or a strike is multiplied by, to give cash."
    )
    contract_factor: Positive | None = Field(default=None, description="How many contracts each one becomes.")
    strike: PriceChange | None = Field(default=None, description="How an option's strikes change.")
    settlement_price: PriceChange | None = Field(default=None, description="How a future's settlement prices change.")
    allocation: dict[Symbol, Amount] | None = Field(
        default=None, description="By ticker, the percentage of the strike amount that settles with it."
    )
    formula: Formula | None = Field(default=None, description="The underlying price, as the memo states it.")
    settlement: SettlementChange | None = Field(default=None, description="A delay begun or lifted, or a new method.")
    more_settlement: Annotated[tuple[SettlementChange, ...], Field(min_length=1, max_length=50)] | None = Field(
        default=None, description="Further statements about settlement, for other parts or other days."
    )
    automatic_exercise: AutomaticExercise | None = Field(
        default=None, description="The options leave exercise by exception, or return to it."
    )
    acceleration: Acceleration | None = Field(default=None, description="Expirations that are brought forward.")
    paid: tuple[CashPart, ...] | None = Field(
        default=None, description="The fractions that this step turns into fixed cash."
    )
    priced_expiry: Day | None = Field(
        default=None, description="Set when `formula` is for this expiry's processing alone."
    )
    series: tuple[ListedSeries, ...] | None = Field(
        default=None, description="Set when only these series move to the new root."
    )
    recap: Recap | None = Field(default=None, description="The earlier terms, as this memo recites them.")
    lines: dict[str, tuple[int, ...]] | None = Field(
        default=None, description="The source lines behind each term; for the deliverable, one for each component."
    )

    def _summary(self) -> str:
        when = f"on {self.effective}" if self.effective else "on a day not yet fixed"
        heading, terms = f"{self.kind} {shown_moves(self.symbols)} {when}", "; ".join(self._terms())
        return f"{heading}: {terms}" if terms else heading

    def _terms(self) -> Iterator[str]:
        if self.deliverable is not None:
            yield f"delivers {self.deliverable}"
        labelled = {
            "multiplier": self.multiplier,
            "contracts times": self.contract_factor,
            "strikes": self.strike,
            "settlement prices": self.settlement_price,
            "priced as": self.formula,
            "pays": ", ".join(map(str, self.paid or ())),
        }
        yield from (f"{label} {term}" for label, term in labelled.items() if term)
        yield from (
            str(change) for change in (*statements_of(self), self.automatic_exercise, self.acceleration) if change
        )
        if self.series:
            yield f"only {len(self.series)} series"


def statements_of(step: Step) -> tuple[SettlementChange, ...]:
    """All that the step says about settlement, in its memo's order."""
    return (*filter(None, [step.settlement]), *(step.more_settlement or ()))


def price_change(step: Step) -> PriceChange | None:
    """What the step does to an option's strikes or to a future's settlement prices."""
    return step.strike or step.settlement_price


def without_table(change: PriceChange | None) -> PriceChange | None:
    """The rule alone. A memo's table can have hundreds of rows."""
    return change.replace(table=None) if change and change.table else change


def shown_moves(symbols: Mapping[str, str | None]) -> str:
    return ", ".join(old if old == new else f"{old} -> {new or '?'}" for old, new in symbols.items())


class Expected(Result):
    """When an undated action is expected, in the memo's words, and that period's last day."""

    period: str = Field(description='The period in the memo\'s words, such as "third quarter of 2021".')
    by: Day | None = Field(default=None, description="The last day of that period.")

    def _summary(self) -> str:
        return f"{self.period} (by {self.by})" if self.by else self.period


class Problem(Result):
    """Something in a memo that could not be read, or that fails a check."""

    message: str = Field(description="What is wrong, and where.")
    lines: tuple[int, ...] = Field(default=(), description="The source lines that it concerns.")

    def _summary(self) -> str:
        return self.message


class Memo(Result):
    """One memo as read. With `problems` it is held for review and changes no terms."""

    venue: Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,19}$", to_upper=True)] = Field(
        description="Who published it, such as OCC."
    )
    number: MemoNumber = Field(description="The venue's number for it, such as 41556.")
    published: Day = Field(description="The day on which it was published.")
    event: Meaning = Field(description="What it amounts to.")
    subject: str = Field(default="", description="Its subject line.")
    actions: tuple[Action, ...] = Field(default=(), description="The kinds of corporate action that it announces.")
    flags: tuple[str, ...] = Field(default=(), description="Its banners, such as UPDATE or CORRECTION.")
    cites: tuple[MemoNumber, ...] = Field(default=(), description="The numbers of the memos that it refers to.")
    mentions: tuple[Symbol, ...] = Field(default=(), description="Roots that the memo names and no step holds.")
    expected: Expected | None = Field(default=None, description="When an undated action is expected.")
    steps: tuple[Step, ...] = Field(default=(), description="The changes that it makes to roots.")
    problems: tuple[Problem, ...] = Field(default=(), description="Why it is held for review. Empty if it is not.")
    doubts: Annotated[tuple[Problem, ...], Field(min_length=1)] | None = Field(
        default=None,
        description="Sentences with a figure that the steps do not account for. "
        "The memo applies, and its answers quote them.",
    )
    currency: Currency | None = Field(
        default=None, description="Of its strikes, and of any cash that names none. By default the venue's."
    )

    @property
    def id(self) -> str:
        return f"{self.venue}:{self.number}"

    @property
    def symbols(self) -> list[str]:
        named = [root for step in self.steps for pair in step.symbols.items() for root in pair if root]
        return list(dict.fromkeys([*named, *self.mentions]))

    def _summary(self) -> str:
        state = "held for review" if self.problems else self.event.replace("_", " ")
        subject = f": {self.subject}" if self.subject else ""
        heading = f"{self.id} of {self.published}, {state}{subject}"
        return "\n".join([heading, *(f"  {step}" for step in self.steps)])

    def _warnings(self) -> tuple[str, ...]:
        return tuple(each.message for each in (*self.problems, *(self.doubts or ())))

"""The answer to "what do these positions come to now?"."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ledger.model.decimals import money
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Kind, Right
from ledger.model.result import FrozenDict, Result
from projections.results.caveat import Answer, Caveats, Warnings
from projections.results.cover import Cover
from projections.results.fields import Basis, Confirmed, ContractId, Memos, Related, SeriesSymbol, VenueCode
from projections.results.terms import Settlement, Upcoming

_Cells = Annotated[dict[str, str], AfterValidator(FrozenDict)]
_File = Annotated[str | None, Field(description="Which file that is, where several were given.")]


class Booking(Result):
    """A trade at zero value by which the venue makes an adjustment."""

    type: Literal["additional", "reduction", "close", "reopen"] = Field(description="What the trade does.")
    on: date = Field(description="The adjustment's day.")
    memo: str = Field(description="The adjustment's memo.")
    quantity: Decimal = Field(description="Contracts bought; negative if sold.")
    strike: Decimal | None = Field(default=None, description="Of the series traded.")
    value: Decimal = Field(default=Decimal(0), description="Always zero.")
    symbol: str | None = Field(default=None, description="The root traded, where the root changes.")

    def _summary(self) -> str:
        return f"{self.type} {self.quantity:+f} on {self.on} (#{self.memo})"


class Stake(Result):
    """Some contracts of one series or root."""

    symbol: str = Field(description="The root.")
    quantity: Decimal = Field(description="Contracts; negative if short.")
    series: SeriesSymbol = None
    right: Right | None = Field(default=None, description="Call or put.")
    strike: Decimal | None = Field(default=None, description="Of the series.")
    expiry: date | None = Field(default=None, description="Of the series or the future.")
    settlement_price: Decimal | None = Field(default=None, description="A future's price, if the file gave one.")

    def _summary(self) -> str:
        return f"{self.quantity:f} {self.series or self.symbol}"


class Position(Stake, Answer):
    """A position as it is now. `old` is how the file stated it."""

    account: str = Field(description="As the file names it.")
    line: int = Field(description="Its line in the file.")
    file: _File = None
    venue: VenueCode
    kind: Kind = Field(description="Option, future or CFD.")
    contract_id: ContractId
    basis: Basis
    confirmed: Confirmed = None
    expired: bool = Field(description="Whether its expiry is before the as-of day.")
    multiplier: Decimal | None = Field(description="What a premium or a strike is multiplied by.")
    currency: str | None = Field(default=None, description="Where a memo states it.")
    deliverable: Deliverable = Field(description="What one contract delivers.")
    assumed: tuple[str, ...] = Field(description="The terms that no memo states.")
    settlement: Settlement = Field(description="How an exercise settles.")
    cash_settled: Literal[True] | None = Field(default=None, description="Only a difference in cash is paid.")
    old: Stake = Field(description="The position as the file stated it.")
    memos: Memos
    bookings: tuple[Booking, ...] = Field(description="The trades that take `old` to this.")
    warnings: Warnings = ()
    caveats: Caveats = ()
    related: Related
    upcoming: tuple[Upcoming, ...] = Field(default=(), description="The actions announced for it before it expires.")
    columns: _Cells | None = Field(default=None, description="The user's own columns, as the file had them.")

    def _summary(self) -> str:
        return f"{super()._summary()}, each delivering {self.deliverable}"


class Skipped(Result):
    """A row that is not in the result."""

    line: int = Field(description="Its line in the file.")
    file: _File = None
    reason: str = Field(description="Why it is left out.")
    refused: bool = Field(default=False, description="It should have been in the result, and could not be used.")
    option: str | None = Field(default=None, description="What looks like an option in a row that is rightly left out.")

    def _summary(self) -> str:
        return f"line {self.line} is {'refused' if self.refused else 'skipped'}: {self.reason}"


class DelayedCash(Answer):
    """One delayed part of an assignment or an exercise, for all of a row's contracts."""

    NULLABLE = ("amount", "released")

    account: str = Field(description="As the file names it.")
    line: int = Field(description="Its line in the file.")
    file: _File = None
    series: str = Field(description="The OCC symbol of the series.")
    event: str = Field(description="Assignment or exercise.")
    on: date = Field(description="Its day.")
    contracts: Decimal = Field(description="How many.")
    direction: Literal["owed", "owes"] = Field(description="Whether the account is owed the cash, or owes it.")
    type: str = Field(description="Which leg of the exercise it is.")
    amount: Decimal | None = Field(description="Null until it is determined.")
    currency: str | None = Field(description="Of the amount.")
    estimate: Literal[True] | None = Field(description="The amount is not yet final.")
    released: date | None = Field(description="The day on which the delay ended; null until then.")
    released_by: str | None = Field(description="The memo that ended it.")
    memos: Memos
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        amount = "cash not yet determined" if self.amount is None else money(self.amount, self.currency or "USD")
        return f"{self.direction} {amount} for the {self.event} of {self.series} on {self.on}"


class Book(Answer):
    """A file of positions or trades, carried to the as-of day."""

    positions: tuple[Position, ...] = Field(description="What is held.")
    skipped: tuple[Skipped, ...] = Field(description="The rows that are left out. Check for `refused` ones.")
    layout: str = Field(default="plain", description="The kind of file that it was read as.")
    held_since: date | None = Field(
        default=None, description="The day that the positions are carried from. None for trades."
    )
    delayed_cash: tuple[DelayedCash, ...] = Field(
        default=(), description="What a history's assignments left to be settled."
    )
    cover: tuple[Cover, ...] | None = Field(
        default=None, description="If asked for: what its short calls must deliver."
    )
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        doubted, refused = (
            sum(bool(each.caveats) for each in self.positions),
            sum(each.refused for each in self.skipped),
        )
        return f"{len(self.positions)} positions, {doubted} with warnings; {refused} rows refused"

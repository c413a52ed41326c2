"""The answer to "what changes hands, and when?"."""

from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.model.deliverable import Deliverable
from ledger.model.memo import Right
from ledger.model.result import Result
from projections.results.caveat import Answer, Caveats, Warnings
from projections.results.fields import Basis, Confirmed, ContractId, Memos, Related, SeriesSymbol
from projections.results.terms import BySecurity, IfHelds

LegType = Literal[
    "strike", "settlement_price", "security", "unlisted", "cash", "cash_in_lieu", "pending", "net_cash", "future"
]


class Leg(Result):
    """One thing that changes hands, for all the contracts."""

    NULLABLE = ("settles",)

    type: LegType = Field(description="What it is.")
    symbol: str | None = Field(default=None, description="The security that it is, or that it pays for.")
    name: str | None = Field(default=None, description="Of a security with no ticker.")
    quantity: Decimal | None = Field(default=None, description="Of shares, fractions or futures.")
    amount: Decimal | None = Field(default=None, description="Of cash; absent until it is determined.")
    currency: str | None = Field(default=None, description="Set where it differs from the exercise's.")
    description: str | None = Field(default=None, description="A pending part, in its memo's words.")
    estimate: Literal[True] | None = Field(default=None, description="The amount is not yet final.")
    settles: date | None = Field(
        default=None, description="Its settlement day. A delayed leg has none, and follows `released`."
    )
    delayed: bool = Field(default=False, description="Whether it had to wait on the day of the exercise.")
    method: Literal["broker_to_broker"] | None = Field(default=None, description="Set if it settles that way.")
    released: date | None = Field(default=None, description="The day on which the wait ended, once that is known.")
    released_by: str | None = Field(default=None, description="The memo that ended it.")

    def _summary(self) -> str:
        name = None if self.type in ("security", "unlisted") else self.type.replace("_", " ")
        words = (
            name,
            self.quantity,
            self.symbol,
            self.name,
            self.description,
            self.amount,
            "(delayed)" if self.delayed else None,
        )
        return " ".join(str(word) for word in words if word is not None)


class Future(Result):
    """The position that an option on a future opens, at the strike."""

    side: Literal["long", "short"] = Field(description="Of the future.")
    price: Decimal = Field(description="The option's strike.")
    strike_amount: Decimal = Field(description="For all the contracts. It is not paid on exercise.")
    deliverable: Deliverable = Field(description="Of one future.")

    def _summary(self) -> str:
        return f"{self.side} at {self.price}, on {self.deliverable}"


class Exercise(Answer):
    """What an exercise, an assignment or a futures delivery pays and delivers."""

    NULLABLE = ("settles",)

    symbol: str = Field(description="The contract's root on that day.")
    contract_id: ContractId
    basis: Basis
    confirmed: Confirmed = None
    series: SeriesSymbol = None
    right: Right | None = Field(default=None, description="Call or put.")
    on: date = Field(description="The day of the exercise.")
    side: Literal["long", "short"] = Field(description="Short is the assigned side.")
    contracts: Decimal = Field(description="How many, after any adjustment to the holding.")
    currency: str | None = Field(default=None, description="Of the amounts.")
    settles: date | None = Field(default=None, description="The usual settlement day.")
    pay: tuple[Leg, ...] = Field(description="What this side gives.")
    receive: tuple[Leg, ...] = Field(description="What this side gets.")
    future: Future | None = Field(default=None, description="For an option on a future, the position that it opens.")
    in_the_money: bool | None = Field(
        default=None, description="Known for an all-cash deliverable, or with a settlement price."
    )
    total_cash: Decimal | None = Field(
        default=None, description="All the cash of the deliverable, once none of it is pending."
    )
    allocation: BySecurity | None = Field(
        default=None, description="The strike amount by security, as NSCC divides it."
    )
    memos: Memos
    warnings: Warnings = ()
    caveats: Caveats = ()
    related: Related
    if_held: IfHelds = None

    def _summary(self) -> str:
        pays, receives = (" + ".join(map(str, legs)) or "nothing" for legs in (self.pay, self.receive))
        return (
            f"{self.side} {self.contracts} {self.series or self.symbol} on {self.on} pays {pays}, and gets {receives}"
        )

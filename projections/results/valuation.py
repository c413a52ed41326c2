"""The answer to "what is it worth?"."""

from decimal import Decimal

from pydantic import Field

from ledger.model.memo import Right
from projections.results.caveat import Answer, Caveats, Warnings
from projections.results.fields import Basis, Confirmed, ContractId, Memos, Related, SeriesSymbol
from projections.results.terms import IfHelds, Upcoming


class Valuation(Answer):
    """`price`, `strike`, `intrinsic` and `break_even` are per unit, as premiums are. Values are per contract."""

    symbol: str = Field(description="The contract's root.")
    contract_id: ContractId
    basis: Basis
    confirmed: Confirmed = None
    price: Decimal = Field(description="The underlying price, which a strike is compared with.")
    currency: str | None = Field(default=None, description="Where a memo states it.")
    formula: str = Field(description="How the price is worked out.")
    estimate: bool = Field(description="Some of the cash is not yet final.")
    deliverable_value: Decimal = Field(description="What one contract's deliverable is worth.")
    memos: Memos
    warnings: Warnings = ()
    caveats: Caveats = ()
    related: Related
    series: SeriesSymbol = None
    right: Right | None = Field(default=None, description="Call or put.")
    strike: Decimal | None = Field(default=None, description="After every adjustment.")
    contracts: Decimal | None = Field(default=None, description="How many each contract held has become.")
    strike_amount: Decimal | None = Field(default=None, description="What is paid on exercising one contract.")
    in_the_money: bool | None = Field(default=None, description="Whether it has an intrinsic value.")
    intrinsic: Decimal | None = Field(default=None, description="How far in the money it is.")
    intrinsic_value: Decimal | None = Field(default=None, description="The same for one contract.")
    break_even: Decimal | None = Field(
        default=None, description="The one security's price at which it is at the money."
    )
    exercise_by_exception: bool | None = Field(
        default=None, description="Whether it would be exercised with no instruction."
    )
    upcoming: tuple[Upcoming, ...] = Field(default=(), description="The actions announced for it and not yet in force.")
    if_held: IfHelds = None

    def _summary(self) -> str:
        priced = f"{self.symbol} is at {self.price}" + (" (an estimate)" if self.estimate else "")
        if self.series is None:
            return priced
        worth = f"{self.intrinsic_value:,} a contract in the money" if self.in_the_money else "not in the money"
        return f"{priced}; {self.series} is {worth}"

"""The answer to "what is this contract?"."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ledger.model.decimals import cents, money
from ledger.model.deliverable import Deliverable, Figure, Formula
from ledger.model.memo import Acceleration, AutomaticExercise, Kind, PriceChange, Right, shown_moves
from ledger.model.result import FrozenDict, Result
from projections.results.caveat import Answer, Caveats, Warnings
from projections.results.fields import Confirmed, ContractId, Memos, Related, SeriesSymbol, VenueCode


def frozen_formula(formula: Formula) -> Formula:
    """An answer can be handed to many callers from one cache, so none may change it for the others."""
    return formula.replace(weights=FrozenDict(formula.weights))


_Formula = Annotated[Formula, AfterValidator(frozen_formula)]
BySecurity = Annotated[dict[str, Figure], AfterValidator(FrozenDict)]
_Moves = Annotated[dict[str, str | None], AfterValidator(FrozenDict)]


Method = Literal["clearing", "broker_to_broker"]


class PartSettlement(Result):
    """How one part of an exercise settles."""

    part: str = Field(description="A ticker, the name of an unlisted security, cash or strike.")
    state: Literal["regular", "delayed"] = Field(description="Whether it settles on the usual day.")
    method: Method = Field(description="Through the clearing house, or between two clearing members.")
    since: date | None = Field(default=None, description="From when it has settled so, if it once did otherwise.")

    @property
    def is_unusual(self) -> bool:
        return self.state == "delayed" or self.method == "broker_to_broker"

    def _summary(self) -> str:
        method = ", broker to broker" if self.method == "broker_to_broker" else ""
        return f"{self.part} {self.state}{method}" + (f" since {self.since}" if self.since else "")


class Settlement(Result):
    """How an exercise settles, in summary."""

    NULLABLE = ("since",)

    state: Literal["regular", "delayed"] = Field(description="Delayed while any part waits.")
    since: date | None = Field(default=None, description="The first day of the delay.")
    reason: str | None = Field(default=None, description="Why it is delayed.")
    parts: tuple[str, ...] | None = Field(default=None, description="What waits: securities, cash, strike or all.")
    method: Literal["broker_to_broker"] | None = Field(
        default=None, description="Set if any part does not go through the clearing house."
    )
    released: date | None = Field(default=None, description="The day on which the last delay ended.")
    released_by: str | None = Field(default=None, description="The memo that ended it.")

    def _summary(self) -> str:
        method = ", broker to broker" if self.method else ""
        if self.state == "delayed":
            return f"delayed since {self.since} ({', '.join(self.parts or ())}): {self.reason}{method}"
        ended = f"; delay ended {self.released} by #{self.released_by}" if self.released else ""
        return f"regular{method}{ended}"


class Proposal(Result):
    """What one step of an upcoming action would bring to one root. A term left out would not change."""

    NULLABLE = ("new_symbol", "effective")

    kind: Kind = Field(description="Option, future or CFD.")
    symbol: str = Field(description="The root before the step.")
    new_symbol: str | None = Field(description="The root after it; null while no memo names it.")
    effective: date | None = Field(description="The day of the step; null while it has none.")
    deliverable: Deliverable | None = Field(default=None, description="What one contract would deliver.")
    multiplier: Figure | None = Field(default=None, description="What a premium or a strike would be multiplied by.")
    contract_factor: Figure | None = Field(default=None, description="How many contracts each one would become.")
    strike_change: PriceChange | None = Field(default=None, description="How strikes would change.")
    settlement_price_change: PriceChange | None = Field(
        default=None, description="How futures' settlement prices would change."
    )
    acceleration: Acceleration | None = Field(default=None, description="How expirations would be advanced.")

    def _summary(self) -> str:
        brings = "" if self.deliverable is None else f": {self.deliverable}"
        return f"{shown_moves({self.symbol: self.new_symbol})} on {self.effective or 'no date yet'}{brings}"


class Upcoming(Answer):
    """An action announced and not yet in force."""

    NULLABLE = ("effective",)

    memo: str = Field(description="The latest memo to announce it.")
    effective: date | None = Field(description="Its first day; null while it has none.")
    venue: VenueCode
    published: date = Field(description="The memo's date.")
    subject: str = Field(description="The memo's subject.")
    symbols: _Moves = Field(description="Each root, to the root that it would become.")
    expected: str | None = Field(default=None, description="When an undated action is expected, in the memo's words.")
    expected_by: date | None = Field(default=None, description="The last day of that period.")
    overdue: bool = Field(default=False, description="That day has passed.")
    stale: bool = Field(default=False, description="It is overdue, is over a year old, or has evidently happened.")
    warnings: Warnings = ()
    caveats: Caveats = ()
    terms: tuple[Proposal, ...] = Field(default=(), description="What each of its steps would bring.")

    def _summary(self) -> str:
        return f"#{self.memo}: {shown_moves(self.symbols)} on {self.effective or 'no date yet'}"


class IfHeld(Answer):
    """What one contract of the series asked about has become, if it was held through an adjustment."""

    before: date = Field(description="The adjustment's day. This is for a contract that was held before it.")
    series: str = Field(description="The OCC symbol that it now has.")
    contracts: Figure = Field(description="How many each one has become.")
    deliverable: Deliverable = Field(description="What each of those delivers.")
    intrinsic_value: Figure | None = Field(default=None, description="In `price`: of each of those, if prices allow.")
    needs: tuple[str, ...] | None = Field(default=None, description="In `price`: the tickers whose prices it lacks.")
    memos: Memos = ()
    warnings: Warnings = ()
    caveats: Caveats = ()

    def _summary(self) -> str:
        each = "each " * (self.contracts != 1)
        words = (
            f"If you held this before {self.before:%B} {self.before.day}, {self.before.year}, you now have "
            f"{self.contracts:f} {self.series}, {each}delivering {self.deliverable}"
        )
        if self.needs:
            return f"{words}. For its worth, add the price of {' and '.join(self.needs)}."
        if self.intrinsic_value is None:
            return f"{words}."
        in_all = money(cents(self.intrinsic_value * self.contracts), self.deliverable.currency or "USD")
        worth = f"{in_all} in the money{' in all' * bool(each)}" if self.intrinsic_value else "not in the money"
        return f"{words}: {worth}."


IfHelds = Annotated[
    tuple[IfHeld, ...] | None, Field(description="For each adjustment that the series could have been held through.")
]


class Terms(Answer):
    """One contract's terms on one day. Keys from `series` on are set when a series or a holding is asked for."""

    NULLABLE = ("multiplier",)

    venue: VenueCode
    kind: Kind = Field(description="Option, future or CFD.")
    symbol: str = Field(description="Its root on that day.")
    contract_id: ContractId = ""
    basis: Literal["memo", "report", "assumed", "retired"] = Field(description="Where the terms come from.")
    confirmed: Confirmed = None
    multiplier: Figure | None = Field(
        default=None, description="What a premium or a strike is multiplied by. Null if retired."
    )
    currency: str | None = Field(default=None, description="Of its strikes and prices, where a memo states it.")
    deliverable: Deliverable = Field(description="What one contract delivers.")
    settlement: Settlement = Field(description="How an exercise settles.")
    settlement_by_part: tuple[PartSettlement, ...] | None = Field(
        default=None, description="Every part, unless all are regular and go through the clearing house."
    )
    cash_settled: Literal[True] | None = Field(default=None, description="Only a difference in cash is paid.")
    obligations: tuple[str, ...] | None = Field(default=None, description="The ids of those that are open.")
    stale: bool | None = Field(default=None, description="While delayed: whether it has been so for implausibly long.")
    memos: Memos = ()
    upcoming: tuple[Upcoming, ...] = Field(default=(), description="The actions announced for it and not yet in force.")
    warnings: Warnings = ()
    caveats: Caveats = ()
    related: Related = ()
    assumed: tuple[str, ...] = Field(default=(), description="The terms that no memo states.")
    effective_from: date | None = Field(default=None, description="The first day of these terms.")
    effective_to: date | None = Field(default=None, description="In a history, the first day of the next terms.")
    allocation: BySecurity | None = Field(default=None, description="Each security's percentage of the strike amount.")
    formula: _Formula | None = Field(
        default=None, description="The underlying price, from the prices of what it delivers."
    )
    expiry_formula: _Formula | None = Field(
        default=None, description="The formula that a notice gives for `priced_expiry`."
    )
    priced_expiry: date | None = Field(default=None, description="The one expiry that `expiry_formula` is for.")
    contract_factor: Figure | None = Field(
        default=None, description="What the last adjustment multiplied positions by."
    )
    strike_change: PriceChange | None = Field(default=None, description="What it did to strikes.")
    settlement_price_change: PriceChange | None = Field(
        default=None, description="What it did to futures' settlement prices."
    )
    acceleration: Acceleration | None = Field(default=None, description="How expirations are advanced.")
    automatic_exercise: AutomaticExercise | None = Field(
        default=None, description="Set while some series are out of exercise by exception."
    )
    predecessor: str | None = Field(default=None, description="The root that these contracts came from.")
    successor: str | None = Field(default=None, description="The root that this root's earlier contracts went to.")
    moved_on: date | None = Field(default=None, description="The day on which they went.")
    ended: date | None = Field(
        default=None, description="The day by which its series had expired, or its root was gone."
    )
    series: SeriesSymbol = None
    right: Right | None = Field(default=None, description="Call or put.")
    strike: Figure | None = Field(default=None, description="After every adjustment.")
    expiry: date | None = Field(default=None, description="After any acceleration.")
    expired: bool | None = Field(default=None, description="Whether the expiry is before the as-of day.")
    contracts: Figure | None = Field(default=None, description="How many each contract held has become.")
    settlement_price: Figure | None = Field(default=None, description="A future's price, carried through adjustments.")
    if_held: IfHelds = None

    def _summary(self) -> str:
        name = self.series or self.symbol
        if self.basis == "retired":
            return f"{name} is retired; its contracts became {self.successor} on {self.moved_on}"
        what = "settles in cash" if self.cash_settled else f"delivers {self.deliverable}"
        assumed = " (assumed)" if self.basis == "assumed" else ""
        delayed = "; settlement is delayed" if self.settlement.state == "delayed" else ""
        return f"{name} {what}{assumed}{delayed}"


def some_by_brokers(terms: Terms) -> list[str]:
    """The parts that settle broker to broker, unless that is all of them."""
    every = terms.settlement_by_part or ()
    parts = [each.part for each in every if each.method == "broker_to_broker"]
    return parts if len(parts) < len(every) else []

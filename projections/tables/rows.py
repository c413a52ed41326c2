"""The rows that hold the fold's result. Dates are ISO text, and docs/tables.md describes each column."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pydantic import ConfigDict, RootModel

from ledger.model.decimals import ONE
from ledger.model.frozen import Frozen
from ledger.model.memo import Acceleration, Kind, ListedSeries, PriceChange
from projections.fold.periods import FOREVER
from projections.results.caveat import Caveat, Code

OPEN = FOREVER.isoformat()

_AFTER_EVERY_STEP = 10**9


class Place(NamedTuple):
    """Where a step comes in time."""

    day: str
    sequence: int

    @classmethod
    def end_of(cls, day: date) -> "Place":
        return cls(day.isoformat(), _AFTER_EVERY_STEP)


class HoldingTerms(Frozen):
    """What a step does to a holding: its `change` column."""

    contract_factor: Decimal = ONE
    strike: PriceChange | None = None
    settlement_price: PriceChange | None = None
    acceleration: Acceleration | None = None
    series: tuple[ListedSeries, ...] | None = None


class StoredCaveats(RootModel[tuple[Caveat, ...]]):
    """A `caveats` column."""

    model_config = ConfigDict(defer_build=True)


class TermsRow(NamedTuple):
    venue: str
    kind: Kind
    symbol: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    basis: str
    multiplier: str | None
    deliverable: str | None
    underlying: str | None
    shares: str | None
    cash: str | None
    cash_in_lieu: str | None
    settlement: str | None
    successor: str | None
    memos: str | None
    terms: str | None
    contract_id: str
    factor: str
    last_day: str | None


class StepRow(NamedTuple):
    """A row of `adjustments`."""

    venue: str
    kind: Kind
    symbol: str
    new_symbol: str | None
    memo: str
    published: str
    effective: str | None
    sequence: int
    known_from: str
    known_to: str
    announced: int
    expected: str | None
    expected_by: str | None
    ended_by: str | None
    cancelled: int
    warning: str | None
    change: str | None
    contract_id: str | None
    new_contract_id: str | None
    absorbed: str | None
    pending_from: str
    pending_to: str
    deliverable: str | None
    multiplier: str | None
    caveats: str | None

    @property
    def place(self) -> Place:
        return Place(self.effective or "", self.sequence)

    @property
    def holding_terms(self) -> HoldingTerms:
        return _holding_terms_in(self.change)

    @property
    def own_caveats(self) -> tuple[Caveat, ...]:
        return _caveats_in(self.caveats)

    @property
    def is_whole_move(self) -> bool:
        """Whether it took effect, and took all of a contract's series to another root."""
        return bool(self.contract_id) and self.symbol != self.new_symbol and not self.holding_terms.series


class ObligationRow(NamedTuple):
    venue: str
    kind: Kind
    symbol: str
    obligation_id: str
    contract_id: str
    type: str
    security: str | None
    quantity: str | None
    parts: str
    opened: str
    opened_by: str
    state: str
    closed: str | None
    closed_by: str | None
    amount: str | None
    amount_by: str | None
    outcome: str | None
    heirs: str
    factor: str | None
    warning: str | None
    known_from: str
    known_to: str
    caveats: str | None

    @property
    def own_caveats(self) -> tuple[Caveat, ...]:
        return _caveats_in(self.caveats)


class CaveatRow(NamedTuple):
    """A row of `doubts`."""

    venue: str
    kind: Kind
    symbol: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    type: Code
    memo: str
    message: str
    holders_only: int
    is_gap: int

    @property
    def caveat(self) -> Caveat:
        return _caveat(self.type, self.memo, self.message)


class DeliveryRow(NamedTuple):
    venue: str
    kind: Kind
    security: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    symbol: str


def as_one_word(part: str) -> str:
    """A column of parts has spaces between them, and an unlisted security's name has spaces of its own."""
    return "_".join(part.split())


@lru_cache(maxsize=4096)
def _holding_terms_in(column: str | None) -> HoldingTerms:
    return HoldingTerms.model_validate_json(column or "{}")


def _caveats_in(column: str | None) -> tuple[Caveat, ...]:
    return StoredCaveats.model_validate_json(column).root if column else ()


@lru_cache(maxsize=4096)
def _caveat(code: Code, memo: str, message: str) -> Caveat:
    return Caveat(code=code, memo=memo or None, message=message)

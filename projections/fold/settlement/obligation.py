"""An obligation: something that an exercise waits for."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.model.decimals import last_place
from ledger.model.deliverable import CashInLieu, CashPart, Deliverable
from projections.fold.memos import MemoOrder
from projections.fold.thresholds import LONG_DELAY
from projections.results.caveat import Caveat

Type = Literal["fraction", "election", "net_amount", "delay"]
"""A `delay` is one that the clearing house states, of something that no other obligation holds back."""

State = Literal["open", "determined", "lapsed"]
"""One has `lapsed` if the terms stopped listing it, or the contract ended, and no known memo determines it."""

ALL = "all"
CASH = "cash"
STRIKE = "strike"
"""With the tickers and the names of unlisted securities, these name the parts of an exercise that can wait."""

_FOUR_PLACES = Decimal("0.0001")


class Payment(NamedTuple):
    """A determination of cash in lieu, or a correction of one."""

    order: MemoOrder
    part: CashPart

    @property
    def memo(self) -> str:
        return self.order.number


class Obligation(NamedTuple):
    id: str
    contract_id: str
    root: str
    """The one under which it was opened."""
    type: Type
    opened: date
    opened_by: str
    parts: tuple[str, ...]
    """What waits for it: ALL, CASH, or a security under each ticker that it has had."""
    fraction: CashInLieu | None = None
    reason: str | None = None
    """In its memo's words."""
    until: date | None = None
    awaited_memo: str | None = None
    """Set where a backdated memo had fixed the terms, and only its publication on `until` was waited for."""
    waits_for: tuple[str, ...] = ()
    """For a delay, the obligations that it was stated with, and ends with."""
    state: State = "open"
    closed: date | None = None
    closed_by: str | None = None
    factor: Decimal | None = None
    """The contract's factor when it closed: amounts are for one contract of that day."""
    payments: tuple[Payment, ...] = ()
    """The determination, and then its corrections."""
    cash_before: Decimal | None = None
    """The deliverable's cash without the payment."""
    outcome: Deliverable | None = None
    heirs: tuple[str, ...] = ()
    """The obligations that its outcome opened, such as the fraction that an election leaves."""
    caveat: Caveat | None = None

    @property
    def part(self) -> str:
        """What waits for it, under today's ticker."""
        return self.parts[-1]

    @property
    def first_payment(self) -> Payment:
        return self.payments[0]

    @property
    def latest_payment(self) -> Payment:
        return self.payments[-1]

    def is_overdue(self, day: date) -> bool:
        return self.state == "open" and day - self.opened > LONG_DELAY

    def has_run_out(self, day: date) -> bool:
        return self.state == "open" and self.until is not None and self.until <= day

    def is_fraction_of_size(self, quantity: Decimal, *, is_approximate: bool = False) -> bool:
        """Memos cut and round a third in different places: 0.3333, 0.333333, or "approximately 0.33"."""
        if self.fraction is None:
            return False
        difference = abs(self.fraction.quantity - quantity)
        is_ours_rough = bool(self.fraction.approximate) and difference < last_place(self.fraction.quantity)
        is_theirs_rough = is_approximate and difference < last_place(quantity)
        return difference <= _FOUR_PLACES or is_ours_rough or is_theirs_rough

    def is_size_of(self, fraction: CashInLieu) -> bool:
        return self.is_fraction_of_size(fraction.quantity, is_approximate=bool(fraction.approximate))

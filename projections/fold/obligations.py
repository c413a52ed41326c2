"""What a contract owes that is not yet known. A contract is delayed exactly while one of these is open."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.model.decimals import last_place
from ledger.model.deliverable import CashInLieu, CashPart, Deliverable
from projections.fold.notices import Order

Type = Literal["fraction", "election", "net_amount", "delay"]
"""A `delay` is one that the clearing house states, of something that no other obligation holds back."""
State = Literal["open", "determined", "lapsed"]
"""One has `lapsed` if the terms stopped listing it, or the contract ended, and no known memo determines it."""

LONG_DELAY_DAYS = 30
_FOUR_PLACES = Decimal("0.0001")


class Payment(NamedTuple):
    """A determination of cash in lieu, or a correction of one."""

    order: Order
    memo: str
    part: CashPart


class Obligation(NamedTuple):
    id: str
    contract_id: str
    root: str
    """The one under which it was opened."""
    type: Type
    opened: date
    opened_by: str
    parts: tuple[str, ...]
    """What waits for it: "all", "cash", or a security under each ticker that it has had."""
    fraction: CashInLieu | None = None
    reason: str | None = None
    until: date | None = None
    ended_by: str | None = None
    """The memo that was published on `until`, which a correction may since have replaced."""
    waits_for: tuple[str, ...] = ()
    """For a delay, the obligations that it was stated with, and ends with."""
    state: State = "open"
    closed: date | None = None
    closed_by: str | None = None
    factor: Decimal | None = None
    """The contract's factor when it closed: amounts are for one contract of that day."""
    payments: tuple[Payment, ...] = ()
    cash_before: Decimal | None = None
    """The deliverable's cash without the payment."""
    outcome: Deliverable | None = None
    heirs: tuple[str, ...] = ()
    """The obligations that its outcome opened, such as the fraction that an election leaves."""
    warning: str | None = None

    def is_overdue(self, day: date) -> bool:
        return self.state == "open" and (day - self.opened).days > LONG_DELAY_DAYS

    def is_for(self, quantity: Decimal, is_approximate: bool = False) -> bool:
        """Whether this is a fraction of that size. Memos cut and round a third in different places."""
        if self.fraction is None:
            return False
        own = self.fraction.quantity
        rough = [
            last_place(each) for each, flag in ((own, self.fraction.approximate), (quantity, is_approximate)) if flag
        ]
        return abs(own - quantity) <= _FOUR_PLACES or abs(own - quantity) < max(rough, default=0)


def waiting_parts(owed: Sequence[Obligation]) -> tuple[str, ...]:
    parts = dict.fromkeys(each.parts[-1] for each in sorted(owed, key=lambda each: each.type != "delay"))
    return ("all",) if "all" in parts else tuple(parts)


def reason_for(owed: Sequence[Obligation]) -> str:
    if stated := next((each.reason for each in reversed(owed) if each.reason), None):
        return stated
    types = {each.type for each in owed}
    if "election" in types:
        return "the deliverable is not yet determined"
    if tickers := dict.fromkeys(each.fraction.symbol for each in owed if each.fraction):
        return f"cash in lieu of {' and '.join(tickers)} is not yet determined"
    return "the net cash is not yet determined" if "net_amount" in types else "the clearing house has delayed it"

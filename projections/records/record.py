"""What a file states, in the same form for every vendor."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ZERO, trimmed
from ledger.model.deliverable import Cash, Component, Deliverable, Pending, Security
from projections.records.vendors import Vendor


class Part(NamedTuple):
    symbol: str
    """A ticker, or for cash a currency."""
    amount: Decimal | None
    """None for cash that is pending, which is not zero."""
    is_cash: bool = False


class Record(NamedTuple):
    """What a vendor says of one contract. The series of a root normally give equal records."""

    parts: tuple[Part, ...] = ()
    unread: tuple[str, ...] = ()
    """The parts that are neither a number of shares nor cash, in words."""
    is_called_standard: bool = False
    multiplier: Decimal | None = None
    size: Decimal | None = None
    """The multiplier or the number of shares: which one is not known."""
    underlying: str = ""

    @property
    def shares(self) -> dict[str, Decimal]:
        return totals((part.symbol, part.amount) for part in self.parts if not part.is_cash)

    @property
    def cash(self) -> dict[str, Decimal]:
        return totals((part.symbol, part.amount) for part in self.parts if part.is_cash)

    @property
    def has_pending_cash(self) -> bool:
        return any(part.amount is None for part in self.parts)

    @property
    def deliverable(self) -> Deliverable | None:
        """None where it lists nothing."""
        parts: list[Component] = [Security(symbol=key, quantity=trimmed(count)) for key, count in self.shares.items()]
        parts += [Cash(amount=trimmed(amount, 2), currency=currency) for currency, amount in self.cash.items()]
        if self.has_pending_cash:
            parts.append(Pending(description="cash"))
        return Deliverable(tuple(parts)) if parts else None


class RecordFile(NamedTuple):
    vendor: Vendor
    records: dict[str, list[Record]]
    """By root, the records that are not alike."""
    days: tuple[date, ...] = ()
    """The days on which it seems to have been saved, the best attested first."""
    has_more_pages: bool = False


def totals(amounts: Iterable[tuple[str, Decimal | None]]) -> dict[str, Decimal]:
    """By symbol, leaving out what is zero or unknown."""
    found: dict[str, Decimal] = {}
    for symbol, amount in amounts:
        if amount:
            found[symbol] = found.get(symbol, ZERO) + amount
    return found

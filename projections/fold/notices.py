"""What the fold keeps of a memo. A rebuild holds every memo at once, and this is a fifth of the size of the model."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.checks.bounds import unusable_figure
from ledger.model.deliverable import CashPart, Deliverable, Formula
from ledger.model.flags import Flags, flags_of
from ledger.model.memo import (
    Acceleration,
    Expected,
    Kind,
    Memo,
    PriceChange,
    Recap,
    SettlementChange,
    Step,
    price_change,
)

Order = tuple[date, int, str]
"""Memos are taken by date, then by number; never in the order of appending."""

HOLDING_TERMS = ("contract_factor", "strike", "settlement_price", "acceleration", "series")


class Change(NamedTuple):
    """A step of a memo. Its strike table and its series are only in `to_holdings`."""

    kind: Kind
    symbols: dict[str, str | None]
    effective: date | None
    deliverable: Deliverable | None = None
    multiplier: Decimal | None = None
    contract_factor: Decimal | None = None
    strike: PriceChange | None = None
    settlement_price: PriceChange | None = None
    allocation: dict[str, Decimal] | None = None
    formula: Formula | None = None
    settlement: SettlementChange | None = None
    acceleration: Acceleration | None = None
    paid: tuple[CashPart, ...] | None = None
    priced_expiry: date | None = None
    recap: Recap | None = None
    is_by_series: bool = False
    to_holdings: str | None = None
    """What the step does to a holding, as JSON."""

    @property
    def price_change(self) -> PriceChange | None:
        return self.strike or self.settlement_price

    @property
    def rescales(self) -> bool:
        """Whether it changes the number of contracts or their prices."""
        return self.contract_factor not in (None, 1) or self.price_change is not None

    @property
    def adjusts(self) -> bool:
        return self.deliverable is not None or bool(self.contract_factor or self.price_change)


class Notice(NamedTuple):
    venue: str
    number: str
    published: date
    order: Order
    event: str
    actions: tuple[str, ...]
    flags: Flags
    cites: tuple[str, ...]
    mentions: tuple[str, ...]
    expected: Expected | None
    changes: tuple[Change, ...]
    fault: str | None
    """Why its figures cannot be used. Its changes then hold only roots and days."""
    doubts: tuple[str, ...] = ()
    currency: str | None = None
    is_further: bool = False
    """It is about another event in a delivered security, so it does not determine what an earlier one left open."""

    @property
    def roots(self) -> set[str]:
        moved = {root for change in self.changes for pair in change.symbols.items() for root in pair if root}
        return moved.union(self.mentions)

    @property
    def recited(self) -> list[str]:
        """The memos whose terms this one recaps."""
        return [change.recap.memo for change in self.changes if change.recap and change.recap.memo]

    @property
    def is_update(self) -> bool:
        """A correction is one, whichever event its reader or its writer gave it."""
        return self.event == "updated" or (self.flags.corrects and self.event in ("anticipated", "effective"))


def notice_of(memo: Memo) -> Notice:
    fault, flags = unusable_figure(memo), flags_of(memo)
    return Notice(
        memo.venue,
        memo.number,
        memo.published,
        (memo.published, len(memo.number.partition("/")[0]), memo.number),
        memo.event,
        memo.actions,
        flags,
        memo.cites,
        memo.mentions,
        memo.expected,
        tuple(Change(step.kind, step.symbols, step.effective) if fault else _change_of(step) for step in memo.steps),
        fault,
        tuple(doubt.message for doubt in memo.doubts) if memo.doubts else (),
        memo.currency,
        memo.actions in (("split",), ("reverse_split",)) or flags.is_further_adjustment,
    )


def _change_of(step: Step) -> Change:
    affects_holdings = step.contract_factor or price_change(step) or step.acceleration or step.series
    return Change(
        step.kind,
        step.symbols,
        step.effective,
        step.deliverable,
        step.multiplier,
        step.contract_factor,
        without_table(step.strike),
        without_table(step.settlement_price),
        step.allocation,
        step.formula,
        step.settlement,
        step.acceleration,
        step.paid,
        step.priced_expiry,
        step.recap,
        bool(step.series),
        step.model_dump_json(include=set(HOLDING_TERMS), exclude_none=True) if affects_holdings else None,
    )


def without_table(change: PriceChange | None) -> PriceChange | None:
    return change.replace(table=None) if change and change.table else change

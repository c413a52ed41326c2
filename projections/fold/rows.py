"""The rows that the fold writes. Intervals are half-open, and dates are ISO text."""

from datetime import date
from typing import NamedTuple

from ledger.memo import Step, price_change
from projections.fold.terms import Terms

OPEN = date.max.isoformat()


class TermsRow(NamedTuple):
    venue: str
    kind: str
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
    settlement: str
    successor: str | None
    memos: str
    terms: str


class AdjustmentRow(NamedTuple):
    venue: str
    kind: str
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


Columns = tuple[str, str | None, str | None, str | None, str | None, str | None, str | None, str, str | None, str, str]


def columns_of(terms: Terms) -> Columns:
    """The columns of a terms row from `basis` on. Undetermined cash is null or a fraction, never zero alone."""
    document, memos = terms.model_dump_json(exclude_none=True), " ".join(terms.memos)
    if terms.basis == "retired":
        return "retired", None, None, None, None, None, None, "regular", terms.successor, memos, document
    deliverable = terms.deliverable
    securities, fractions = deliverable.securities, deliverable.fractions
    lead = securities[0] if securities else None
    return (
        terms.basis,
        f"{terms.multiplier:f}",
        str(deliverable),
        lead.symbol if lead else None,
        f"{lead.quantity:f}" if lead else None,
        f"{deliverable.cash:f}" if deliverable.is_described else None,
        f"{fractions[0].quantity:f}" if fractions else None,
        terms.settlement.state,
        terms.successor,
        memos,
        document,
    )


_HOLDING_TERMS = {"contract_factor", "strike", "settlement_price", "acceleration", "series"}


def change_of(step: Step) -> str | None:
    """What the step does to a holding, as JSON."""
    if step.contract_factor or price_change(step) or step.acceleration or step.series:
        return step.model_dump_json(include=_HOLDING_TERMS, exclude_none=True)
    return None

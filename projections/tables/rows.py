"""The rows that the fold writes. Dates are ISO text, and docs/tables.md describes each column."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from ledger.model.deliverable import bare
from projections.fold.contracts import Contract
from projections.fold.doubts import Doubt
from projections.fold.obligations import Obligation
from projections.fold.spans import FOREVER, Leg, Period, Span
from projections.fold.terms import Terms

OPEN = FOREVER.isoformat()

Market = tuple[str, str]
"""Venue and kind."""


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
    settlement: str | None
    successor: str | None
    memos: str | None
    terms: str | None
    contract_id: str
    factor: str
    last_day: str | None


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
    contract_id: str | None
    new_contract_id: str | None
    absorbed: str | None
    pending_from: str
    pending_to: str
    deliverable: str | None
    multiplier: str | None


class ObligationRow(NamedTuple):
    venue: str
    kind: str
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


class DoubtRow(NamedTuple):
    venue: str
    kind: str
    symbol: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    type: str
    memo: str
    message: str
    holders_only: int
    is_gap: int


class DeliveryRow(NamedTuple):
    venue: str
    kind: str
    security: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    symbol: str


class Rows(NamedTuple):
    """By the name of their table."""

    terms: list[TermsRow]
    adjustments: list[AdjustmentRow]
    obligations: list[ObligationRow]
    doubts: list[DoubtRow]
    deliveries: list[DeliveryRow]


_iso = lru_cache(maxsize=50_000)(date.isoformat)


def _day(day: date | None) -> str | None:
    return None if day is None else _iso(day)


def _days(period: Period) -> tuple[str, str, str, str]:
    return _iso(period[0]), _iso(period[1]), _iso(period[2]), _iso(period[3])


def _figure(figure: Decimal | None) -> str | None:
    return None if figure is None else f"{figure:f}"


def document_of(terms: Terms | None) -> str | None:
    return _json(terms) if terms else None


def _json(model: BaseModel) -> str:
    return model.__pydantic_serializer__.to_json(model, exclude_none=True).decode()


def add_terms(rows: Rows, market: Market, spans: list[Span]) -> None:
    """One version is usually believed with several ends, as later ones become known."""
    known: dict[int, tuple[tuple[Any, ...], list[str]]] = {}
    for root, contract, period in spans:
        if contract is None:
            continue
        if id(contract) not in known:
            known[id(contract)] = _columns(contract), _securities(contract, root)
        (columns, securities), days = known[id(contract)], _days(period)
        rows.terms.append(TermsRow._make((*market, root, *days, *columns)))
        for security in securities:
            rows.deliveries.append(DeliveryRow(*market, security, *days, root))


def _columns(contract: Contract) -> tuple[str | None, ...]:
    """From `basis` on. Undetermined cash is null or a fraction, never zero alone."""
    terms, identity = contract.terms, (contract.id, f"{contract.factor:f}", _day(contract.last_day))
    if terms is None:
        return ("unknown", *[None] * 10, *identity)
    state = (terms.settlement.state, terms.successor, " ".join(terms.memos), _json(terms))
    if terms.basis == "retired":
        return ("retired", *[None] * 6, *state, *identity)
    return (terms.basis, *figures_of(terms), *state, *identity)


def figures_of(terms: Terms) -> tuple[str | None, ...]:
    """The columns from `multiplier` to `cash_in_lieu`."""
    deliverable = terms.deliverable
    securities, fractions = deliverable.securities, deliverable.fractions
    return (
        f"{terms.multiplier:f}",
        str(deliverable),
        securities[0].symbol if securities else None,
        f"{securities[0].quantity:f}" if securities else None,
        f"{deliverable.cash:f}" if deliverable.is_described else None,
        f"{fractions[0].quantity:f}" if fractions else None,
    )


def _securities(contract: Contract, root: str) -> list[str]:
    terms = contract.adjusted_terms
    return [each for each in dict.fromkeys(map(bare, terms.deliverable.shares)) if each != root] if terms else []


def adjustment_row(market: Market, leg: Leg) -> AdjustmentRow:
    step, placement, by = leg.step, leg.placement, leg.ended_by
    notice, change = step.notice, step.change
    expected = notice.expected if step.day is None else None
    pending_from, pending_to, known_from, known_to = _days(leg.period)
    brought = change.deliverable if step.is_announced else None
    return AdjustmentRow(
        *market,
        leg.root,
        leg.new_root,
        notice.number,
        _iso(notice.published),
        _day(step.day),
        placement.sequence if placement else 0,
        known_from,
        known_to,
        int(step.is_announced),
        expected.period if expected else None,
        _day(expected.by) if expected else None,
        by.number if by else None,
        int(by is not None and by.event == "cancelled"),
        "\n".join(leg.warnings) or None,
        change.to_holdings,
        placement.contract_id if placement else None,
        placement.new_contract_id if placement else None,
        placement.absorbed if placement else None,
        pending_from,
        pending_to,
        None if brought is None else _json(brought),
        _figure(change.multiplier),
    )


def obligation_row(market: Market, owed: Obligation, known_from: date, known_to: date) -> ObligationRow:
    payment = owed.payments[-1] if owed.payments else None
    return ObligationRow(
        *market,
        owed.root,
        owed.id,
        owed.contract_id,
        owed.type,
        owed.fraction.symbol if owed.fraction else None,
        _figure(owed.fraction.quantity) if owed.fraction else None,
        " ".join(owed.parts),
        _iso(owed.opened),
        owed.opened_by,
        owed.state,
        _day(owed.closed),
        owed.closed_by,
        _figure(payment.part.amount) if payment else None,
        payment.memo if payment else None,
        None if owed.outcome is None else _json(owed.outcome),
        " ".join(owed.heirs),
        _figure(owed.factor),
        owed.warning,
        _iso(known_from),
        _iso(known_to),
    )


def doubt_row(market: Market, doubt: Doubt) -> DoubtRow:
    flags = int(doubt.holders_only), int(doubt.is_gap)
    return DoubtRow(*market, doubt.root, *_days(doubt.period), doubt.type, doubt.memo, doubt.message, *flags)

"""Folding families, and turning the result into rows."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.model.deliverable import Deliverable, bare
from projections.fold.check.dated import DatedCaveat
from projections.fold.contract import Contract
from projections.fold.family import Family, Kin
from projections.fold.history import History, KnownObligation, PlacedStep, document_of
from projections.fold.periods import Period
from projections.fold.pipeline import fold
from projections.fold.steps import holding_terms_as_json
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.rows import CaveatRow, DeliveryRow, ObligationRow, StepRow, StoredCaveats, TermsRow, as_one_word


@dataclass
class FoldedRows:
    """By the name of their table."""

    terms: list[TermsRow] = field(default_factory=list)
    adjustments: list[StepRow] = field(default_factory=list)
    obligations: list[ObligationRow] = field(default_factory=list)
    doubts: list[CaveatRow] = field(default_factory=list)
    deliveries: list[DeliveryRow] = field(default_factory=list)


def rows_of(groups: Iterable[Kin]) -> FoldedRows:
    rows = FoldedRows()
    for kin in groups:
        for history, caveats in fold(kin):
            _add_versions(rows, history)
            rows.adjustments += (_step_row(history.family, placed) for placed in history.steps)
            rows.obligations += (_obligation_row(history.family, each) for each in history.obligations)
            rows.doubts += (_caveat_row(history.family, each) for each in caveats)
    return rows


class Figures(NamedTuple):
    """A deliverable as plain columns. Undetermined cash is null or a fraction, never zero alone."""

    multiplier: str | None = None
    deliverable: str | None = None
    underlying: str | None = None
    shares: str | None = None
    cash: str | None = None
    cash_in_lieu: str | None = None


def figures_of(terms: Terms) -> Figures:
    deliverable = terms.deliverable
    securities, fractions = deliverable.securities, deliverable.fractions
    return Figures(
        multiplier=_figure(terms.multiplier),
        deliverable=str(deliverable),
        underlying=securities[0].symbol if securities else None,
        shares=_figure(securities[0].quantity) if securities else None,
        cash=_figure(deliverable.cash) if deliverable.is_described else None,
        cash_in_lieu=_figure(fractions[0].quantity) if fractions else None,
    )


def _add_versions(rows: FoldedRows, history: History) -> None:
    """One contract is usually believed with several ends, as later ones become known. Its columns are made once."""
    family = history.family
    made: dict[int, tuple[tuple[str | None, ...], list[str]]] = {}
    for root, contract, period in history.versions:
        if contract is None:
            continue
        if id(contract) not in made:
            made[id(contract)] = _columns_from_basis_on(contract), _other_securities(contract, root)
        (columns, securities), days = made[id(contract)], _days(period)
        rows.terms.append(TermsRow._make((family.venue, family.kind, root, *days, *columns)))
        rows.deliveries += (DeliveryRow(family.venue, family.kind, each, *days, root) for each in securities)


def _columns_from_basis_on(contract: Contract) -> tuple[str | None, ...]:
    terms = contract.terms
    return (
        terms.basis if terms else "unknown",
        *(figures_of(terms) if terms and not contract.is_retired else Figures()),
        terms.settlement.state if terms else None,
        terms.successor if terms else None,
        " ".join(terms.memos) if terms else None,
        document_of(terms),
        contract.id,
        _figure(contract.factor),
        _day(contract.last_day),
    )


def _other_securities(contract: Contract, root: str) -> list[str]:
    terms = contract.adjusted_terms
    return [each for each in dict.fromkeys(map(bare, terms.deliverable.shares)) if each != root] if terms else []


def _step_row(family: Family, placed: PlacedStep) -> StepRow:
    step, placement, by, memo = placed.step, placed.placement, placed.withdrawn_by, placed.step.memo
    expected = memo.expected if step.day is None else None
    pending_from, pending_to, known_from, known_to = _days(placed.period)
    return StepRow(
        venue=family.venue,
        kind=family.kind,
        symbol=placed.root,
        new_symbol=placed.new_root,
        memo=memo.number,
        published=_iso(memo.published),
        effective=_day(step.day),
        sequence=placement.sequence if placement else 0,
        known_from=known_from,
        known_to=known_to,
        announced=int(step.is_announced),
        expected=expected.period if expected else None,
        expected_by=_day(expected.by) if expected else None,
        ended_by=by.number if by else None,
        cancelled=int(by is not None and by.cancels),
        warning="\n".join(each.message for each in placed.caveats) or None,
        change=holding_terms_as_json(step.stated),
        contract_id=placement.contract_before if placement else None,
        new_contract_id=placement.contract_after if placement else None,
        absorbed=placement.absorbed if placement else None,
        pending_from=pending_from,
        pending_to=pending_to,
        deliverable=_deliverable(step.stated.deliverable) if step.is_announced else None,
        multiplier=_figure(step.stated.multiplier),
        caveats=_caveats(placed.caveats),
    )


def _obligation_row(family: Family, known: KnownObligation) -> ObligationRow:
    obligation = known.obligation
    payment, fraction = obligation.latest_payment if obligation.payments else None, obligation.fraction
    return ObligationRow(
        venue=family.venue,
        kind=family.kind,
        symbol=obligation.root,
        obligation_id=obligation.id,
        contract_id=obligation.contract_id,
        type=obligation.type,
        security=fraction.symbol if fraction else None,
        quantity=_figure(fraction.quantity) if fraction else None,
        parts=" ".join(map(as_one_word, obligation.parts)),
        opened=_iso(obligation.opened),
        opened_by=obligation.opened_by,
        state=obligation.state,
        closed=_day(obligation.closed),
        closed_by=obligation.closed_by,
        amount=_figure(payment.part.amount) if payment else None,
        amount_by=payment.memo if payment else None,
        outcome=_deliverable(obligation.outcome),
        heirs=" ".join(obligation.heirs),
        factor=_figure(obligation.factor),
        warning=obligation.caveat.message if obligation.caveat else None,
        known_from=_iso(known.known_from),
        known_to=_iso(known.known_to),
        caveats=_caveats((obligation.caveat,) if obligation.caveat else ()),
    )


def _caveat_row(family: Family, dated: DatedCaveat) -> CaveatRow:
    caveat = dated.caveat
    return CaveatRow(
        family.venue,
        family.kind,
        dated.root,
        *_days(dated.period),
        type=caveat.code,
        memo=caveat.memo or "",
        message=caveat.message,
        holders_only=int(dated.holders_only),
        is_gap=int(dated.is_listed_in_gaps),
    )


_iso = lru_cache(maxsize=50_000)(date.isoformat)


def _day(day: date | None) -> str | None:
    return None if day is None else _iso(day)


def _days(period: Period) -> tuple[str, str, str, str]:
    return _iso(period.effective_from), _iso(period.effective_to), _iso(period.known_from), _iso(period.known_to)


def _figure(figure: Decimal | None) -> str | None:
    return None if figure is None else f"{figure:f}"


def _deliverable(deliverable: Deliverable | None) -> str | None:
    return None if deliverable is None else deliverable.model_dump_json(exclude_none=True)


def _caveats(caveats: tuple[Caveat, ...]) -> str | None:
    return StoredCaveats(caveats).model_dump_json() if caveats else None

"""What one step does to one contract."""

from datetime import date
from typing import NamedTuple

from ledger.model.deliverable import Deliverable
from ledger.venues import venue_of
from projections.caveats import about_memos
from projections.fold.apply.clues import clues_from
from projections.fold.apply.new_terms import terms_after
from projections.fold.apply.recaps import dispute_over
from projections.fold.apply.step_caveats import caveats_of_step
from projections.fold.contract import Contract, PastDeliverable
from projections.fold.endings import expires_by
from projections.fold.settlement.obligation import Obligation
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.payments import Correction, LaterPayments
from projections.fold.settlement.settle import Before, settle
from projections.fold.standard import NOTHING, REGULAR, standard
from projections.fold.steps import RootStep
from projections.results.terms import Terms

_PAST_DELIVERABLES_KEPT = 12


class Effect(NamedTuple):
    contract: Contract
    obligations: tuple[Obligation, ...] = ()
    """Those that the step opened, changed or closed."""
    corrections: tuple[Correction, ...] = ()


def effect_of(before: Contract, step: RootStep, day: date, later_payments: LaterPayments) -> Effect:
    """A memo that cannot be applied leaves a fault on its own contract, so that every other one still answers."""
    cause = step.memo.fault
    if cause is None:
        try:
            return _effect(before, step, day, later_payments)
        except (ArithmeticError, ValueError):  # pydantic's errors are ValueErrors.
            cause = "a figure that follows from it is out of range"
    return Effect(Contract(before.id, terms=None, stated_on=day, fault=about_memos.fault(step.memo.number, cause)))


def _effect(before: Contract, step: RootStep, day: date, later_payments: LaterPayments) -> Effect:
    """Settle the obligations first, since the deliverable depends on them. Then make the new terms and contract."""
    earlier_terms = before.adjusted_terms
    if earlier_terms is None and step.stated.deliverable is None:
        if before.fault or venue_of(step.memo.venue).is_adjusted(step.old):
            return Effect(before)  # Nothing says what it delivers, so there is nothing to change.
        earlier_terms = standard(step.memo.venue, step.stated.kind, step.old)

    dispute = dispute_over(before, step)
    factor = before.factor * step.stated.contract_factor if step.stated.contract_factor else before.factor
    obligations = Obligations(before.id, before.obligations, factor, step, day)
    settled = settle(obligations, _to_settle_from(earlier_terms, step, is_disputed=dispute is not None), later_payments)
    terms = terms_after(before.id, step, day, earlier_terms, settled, obligations)
    terms = terms.with_caveats(*step.caveats, *caveats_of_step(step, day, before, earlier_terms, settled, dispute))
    after = Contract(
        id=before.id,
        terms=terms,
        stated_on=day if step.adjusts else before.stated_on,
        restated_by=step.memo.number if _restates(step) and not dispute else before.restated_by,
        obligations=obligations.to_keep() if obligations.changed else before.obligations,
        factor=factor,
        last_day=_last_day(before, terms, day),
        past=_past_deliverables(before, step, terms, day),
        clues=clues_from(step, before, terms, dispute),
    )
    corrections = tuple(settled.payments.corrections) if settled.payments else ()
    return Effect(after, tuple(obligations.changed.values()), corrections)


def _to_settle_from(earlier_terms: Terms | None, step: RootStep, *, is_disputed: bool) -> Before:
    """The earlier deliverable, with any new contract size or share code that the step implies."""
    if earlier_terms is None:
        return Before(NOTHING, REGULAR, currency=None, is_disputed=is_disputed)
    return Before(
        _with_new_code(_with_new_size(earlier_terms, step), step),
        earlier_terms.settlement,
        earlier_terms.currency,
        is_disputed,
        earlier_terms.settlement_by_part,
    )


def _with_new_size(earlier_terms: Terms, step: RootStep) -> Deliverable:
    """A JSE notice gives only a new contract size of 105. The shares that were assumed follow it."""
    size = step.stated.multiplier
    if (
        size is None
        or step.stated.deliverable is not None
        or "deliverable" not in earlier_terms.assumed
        or not earlier_terms.deliverable
    ):
        return earlier_terms.deliverable
    shares, *rest = earlier_terms.deliverable
    return Deliverable((shares.replace(quantity=size), *rest))


def _with_new_code(deliverable: Deliverable, step: RootStep) -> Deliverable:
    """At the JSE the root is the share's code, so a change of symbol renames the share too."""
    if not (step.moves and step.memo.kinds.renames and venue_of(step.memo.venue).roots_are_share_codes):
        return deliverable
    renamed = (
        part.replace(symbol=step.new) if getattr(part, "symbol", None) == step.old else part for part in deliverable
    )
    return Deliverable(tuple(renamed))


def _restates(step: RootStep) -> bool:
    """A new adjustment that gives the whole deliverable. A payment or an update only builds on the terms before."""
    return step.is_announced and step.stated.deliverable is not None and not step.earlier_memos


def _last_day(before: Contract, terms: Terms, day: date) -> date | None:
    """The last expiry that an acceleration leaves; with none, the day on which it became all cash."""
    is_all_cash = all(part.type == "cash" for part in terms.deliverable)
    return expires_by(terms) or ((before.last_day or day) if is_all_cash else None)


def _past_deliverables(before: Contract, step: RootStep, terms: Terms, day: date) -> tuple[PastDeliverable, ...]:
    """A recap may recite the deliverable as its memo stated it, or as it stood with later payments."""
    stated, past = step.stated.deliverable, before.past
    if stated is not None and stated is not terms.deliverable:
        past += (PastDeliverable(day, stated),)
    return (*past, PastDeliverable(day, terms.deliverable))[-_PAST_DELIVERABLES_KEPT:]

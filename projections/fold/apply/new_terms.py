"""The terms after a step: what it states, and what outlives it from the terms before."""

from datetime import date
from typing import Any

from ledger.model.deliverable import Deliverable
from ledger.model.memo import AutomaticExercise, Step, price_change, without_table
from ledger.venues.venue import STANDARD_SIZE
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.settle import Settled
from projections.fold.standard import whole_shares
from projections.fold.steps import Role, RootStep
from projections.results.terms import Terms

MOST_MEMOS = 20
"""An answer cites a contract's latest memos. `history` has them all."""


def terms_after(
    contract_id: str, step: RootStep, day: date, was: Terms | None, settled: Settled, obligations: Obligations
) -> Terms:
    stated = step.stated
    # A recap that stands in for a missing memo replaces the terms. Only the obligations go on.
    kept = None if step.role is Role.RECAP else was
    fields: dict[str, Any] = {"multiplier": STANDARD_SIZE, "effective_from": day}
    if kept:
        fields |= {name: getattr(kept, name) for name in _fields_carried_over(kept, stated, settled.deliverable)}
    fields |= _stated_terms(stated, settled.deliverable)
    if step.moves:
        fields["predecessor"] = step.old
    assumed = kept.assumed if kept else ("multiplier",)
    is_delayed = settled.settlement.state == "delayed"
    return Terms(
        venue=step.memo.venue,
        kind=stated.kind,
        symbol=step.final_root,
        contract_id=contract_id,
        basis="memo",
        currency=step.memo.currency or (was.currency if was else None),
        deliverable=settled.deliverable,
        settlement=settled.settlement,
        settlement_by_part=settled.by_part,
        obligations=tuple(each.id for each in obligations.still_open()) if is_delayed else None,
        memos=_memos_behind(kept, obligations),
        assumed=tuple(term for term in assumed if getattr(stated, term) is None),
        automatic_exercise=_automatic_exercise(kept, stated),
        **fields,
    )


def _fields_carried_over(was: Terms, stated: Step, deliverable: Deliverable) -> list[str]:
    """The names of the earlier terms that still hold, unless the step states them."""
    keeps_deliverable, pays = stated.deliverable is None, bool(stated.paid)
    names = ["predecessor", "multiplier"]
    if keeps_deliverable:
        names.append("cash_settled")
    if keeps_deliverable and not pays:
        names += ("formula", "expiry_formula", "priced_expiry", "warnings", "caveats")
    if keeps_deliverable or pays or not (deliverable.securities or deliverable.unlisted):
        names.append("acceleration")
    if was.allocation and whole_shares(was.deliverable) == whole_shares(deliverable):
        names.append("allocation")
    # The answer describes the last adjustment, and a payment or a notice is not one.
    if (keeps_deliverable or pays) and not (stated.contract_factor or price_change(stated)):
        names += ("contract_factor", "strike_change", "settlement_price_change")
    # A pricing notice changes no term, so the version that it is about goes on.
    if stated.priced_expiry and was.effective_from:
        names.append("effective_from")
    return names


def _stated_terms(stated: Step, deliverable: Deliverable) -> dict[str, Any]:
    # A formula goes with the deliverable as its memo knew it, and a later payment may have changed that.
    known_to_memo = stated.deliverable
    is_formula_stale = (
        known_to_memo is not None and known_to_memo is not deliverable and not known_to_memo.same_as(deliverable)
    )
    terms = {
        "multiplier": stated.multiplier,
        "expiry_formula" if stated.priced_expiry else "formula": None if is_formula_stale else stated.formula,
        "priced_expiry": stated.priced_expiry,
        "allocation": stated.allocation,
        "acceleration": stated.acceleration,
        "contract_factor": stated.contract_factor,
        "strike_change": without_table(stated.strike),
        "settlement_price_change": without_table(stated.settlement_price),
    }
    return {name: value for name, value in terms.items() if value is not None}


def _automatic_exercise(kept: Terms | None, stated: Step) -> AutomaticExercise | None:
    """None while every series is exercised by exception, as is usual."""
    was, now = kept.automatic_exercise if kept else None, stated.automatic_exercise
    if now is None:
        return was
    is_back_for_every_series = now.applies and (now.from_expiry is None or was is None)
    return None if is_back_for_every_series else now


def _memos_behind(kept: Terms | None, obligations: Obligations) -> tuple[str, ...]:
    step = obligations.step
    corrections = [payment.memo for each in obligations.changed.values() for payment in each.payments[1:]]
    memos = (*(kept.memos if kept else ()), *step.earlier_memos, step.memo.number, *corrections)
    return tuple(dict.fromkeys(memos))[-MOST_MEMOS:]

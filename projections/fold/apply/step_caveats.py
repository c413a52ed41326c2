"""The caveats that applying a step puts on the terms that it makes."""

from collections.abc import Iterator
from datetime import date

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.venues import venue_of
from projections.caveats import about_payments, about_terms
from projections.fold.contract import Contract, Dispute
from projections.fold.settlement.settle import Settled
from projections.fold.steps import RootStep
from projections.results.caveat import Caveat
from projections.results.terms import Terms


def caveats_of_step(
    step: RootStep, day: date, before: Contract, was: Terms | None, settled: Settled, dispute: Dispute | None
) -> Iterator[Caveat]:
    # With no terms of its own, the ledger has nothing that a payment could fail to fit.
    payments = settled.payments if before.adjusted_terms else None
    if dispute:
        yield dispute.caveat
    elif payments:
        yield from payments.caveats
    yield from settled.caveats
    if was:
        yield from _paid_in_another_currency(step, was)
        yield from _moved_with_no_terms(step, was)
    if payments and day < step.memo.published:
        yield from _dated_back_with_later_terms(step, day, payments.deliverable, settled.deliverable)


def _paid_in_another_currency(step: RootStep, was: Terms) -> Iterator[Caveat]:
    """The deliverable has dollars and the fraction is paid in rand. It has one sum of cash, and no exchange rate."""
    held, paid = was.deliverable.currency, step.memo.currency
    if step.stated.paid and held and paid and held != paid:
        yield about_payments.paid_in_another_currency(step.memo.number, paid, held)


def _moved_with_no_terms(step: RootStep, was: Terms) -> Iterator[Caveat]:
    """ZA becomes ZA1, and the memo states no change. A root gets its digit only if something is not standard."""
    venue = venue_of(step.memo.venue)
    becomes_adjusted = step.moves and venue.is_adjusted(step.final_root) and not venue.is_adjusted(step.old)
    states_a_change = step.stated.deliverable is not None or step.rescales or step.stated.multiplier
    if becomes_adjusted and "deliverable" in was.assumed and not states_a_change:
        yield about_terms.moved_with_no_terms(step.memo.number, step.old, step.final_root)


def _dated_back_with_later_terms(
    step: RootStep, day: date, worked_out: Deliverable, stated: Deliverable
) -> Iterator[Caveat]:
    """A payment "as of June 1" states a deliverable that June 1's terms and the payment do not add up to."""
    can_be_checked = worked_out.is_described and not is_estimated(worked_out)
    if can_be_checked and not stated.same_as(worked_out):
        yield about_payments.dated_back_with_later_terms(step.memo.number, day, stated, worked_out)

"""One step's deliverable and settlement: first its payments, then the deliverable that it states, then its delays."""

from typing import NamedTuple

from ledger.model.deliverable import Deliverable, changed_tickers
from ledger.venues import venue_of
from projections.fold.settlement.cash import with_known_details
from projections.fold.settlement.delays import apply_delays, lifts_a_delay, statement_in_force
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.payments import LaterPayments, Payments
from projections.fold.settlement.restating import Restatement
from projections.fold.settlement.summary import reason_for, waiting_parts
from projections.fold.steps import Role
from projections.results.terms import Settlement


class Before(NamedTuple):
    """What the step finds."""

    deliverable: Deliverable
    settlement: Settlement
    currency: str | None
    is_disputed: bool
    """The step's recap disagrees with the ledger about it."""


class Settled(NamedTuple):
    deliverable: Deliverable
    settlement: Settlement
    payments: Payments | None = None


def settle(obligations: Obligations, before: Before, later: LaterPayments) -> Settled:
    """Also opens, carries and closes the obligations."""
    step, stated = obligations.step, obligations.step.stated.deliverable
    if _has_nothing_to_settle(obligations, before.settlement):
        return Settled(before.deliverable if stated is None else stated, before.settlement)
    currency, deliverable, payments = _currency_of_cash(obligations, before), before.deliverable, None
    if step.stated.paid:
        payments = Payments(obligations, deliverable, later, currency)
        for part in step.stated.paid:
            payments.pay(part, is_disputed=before.is_disputed)
        deliverable = payments.deliverable
    if stated is not None:
        restated = Restatement(obligations, deliverable, stated, before.is_disputed).apply(currency)
        deliverable = with_known_details(restated, deliverable) if payments else restated
    apply_delays(obligations, deliverable, renamed=changed_tickers(before.deliverable.shares, deliverable.shares))
    return Settled(deliverable, _settlement_after(obligations, before.settlement), payments)


def _has_nothing_to_settle(obligations: Obligations, was: Settlement) -> bool:
    """As with most splits: nothing was ever delayed, and the step leaves nothing open."""
    step, stated = obligations.step, obligations.step.stated
    has_a_past = was.since or was.released or obligations.paid() or step.past_obligations
    is_determined = stated.deliverable is None or stated.deliverable.is_determined
    return is_determined and not (has_a_past or stated.paid or stated.settlement)


def _currency_of_cash(obligations: Obligations, before: Before) -> str:
    memo = obligations.memo
    return before.deliverable.currency or memo.currency or before.currency or venue_of(memo.venue).currency or "USD"


def _settlement_after(obligations: Obligations, was: Settlement) -> Settlement:
    statement = statement_in_force(obligations)
    method = was.method if statement.method is None else None if statement.method == "clearing" else statement.method
    if still_open := obligations.still_open():
        since = was.since or (statement.since if statement.delayed else None) or obligations.day
        reason, parts = reason_for(still_open), waiting_parts(still_open)
        return Settlement(state="delayed", since=since, reason=reason, parts=parts, method=method)
    if was.state == "delayed" or lifts_a_delay(statement, obligations) or _pays_out(obligations, was):
        # A corrected determination does not move the day on which the cash was first released.
        if was.released:
            return Settlement(state="regular", method=method, released=was.released, released_by=was.released_by)
        return Settlement(state="regular", method=method, released=obligations.day, released_by=_releaser(obligations))
    if obligations.step.stated.deliverable is not None:
        return Settlement(state="regular", method=method)
    return was.replace(method=method)


def _pays_out(obligations: Obligations, was: Settlement) -> bool:
    """Whether the step pays a fraction, or corrects the payment that ended the last delay."""
    closes_one = any(each.closed_by == obligations.memo.number for each in obligations.changed.values())
    return bool(obligations.step.stated.paid) and (closes_one or was.released is not None)


def _releaser(obligations: Obligations) -> str:
    """The memo that ended the delay. A wait for a backdated memo is ended by that memo, not by its correction."""
    awaited = [each.awaited_memo for each in obligations.changed.values() if each.awaited_memo]
    return awaited[-1] if awaited and obligations.step.role is Role.DELAY_ENDS else obligations.memo.number

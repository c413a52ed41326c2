"""One step's deliverable and settlement: first its payments, then the deliverable that it states, then its delays."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.model.deliverable import Deliverable
from ledger.model.memo import SettlementChange
from ledger.venues import venue_of
from projections.caveats import about_terms
from projections.fold.settlement.by_part import by_part
from projections.fold.settlement.cash import with_known_details
from projections.fold.settlement.delays import apply_delays, lifts_a_delay
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.parts import part_meant
from projections.fold.settlement.payments import LaterPayments, Payments
from projections.fold.settlement.restating import Restatement
from projections.fold.settlement.summary import reason_for, waiting_parts
from projections.fold.steps import Role
from projections.results.caveat import Caveat
from projections.results.terms import PartSettlement, Settlement


class Before(NamedTuple):
    """What the step finds."""

    deliverable: Deliverable
    settlement: Settlement
    currency: str | None
    is_disputed: bool
    """The step's recap disagrees with the ledger about it."""
    by_part: tuple[PartSettlement, ...] | None = None


class Settled(NamedTuple):
    deliverable: Deliverable
    settlement: Settlement
    by_part: tuple[PartSettlement, ...] | None = None
    payments: Payments | None = None
    caveats: tuple[Caveat, ...] = ()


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
    said = step.statements_starting(obligations.day)
    statements = [_with_known_parts(each, deliverable) for each in said]
    apply_delays(obligations, statements, before.deliverable, deliverable)
    waiting = waiting_parts(obligations.still_open())
    parts = by_part(before.by_part, before.deliverable, deliverable, statements, waiting, obligations.day)
    is_by_brokers = any(each.method == "broker_to_broker" for each in parts or ())
    settlement = _summary(obligations, before.settlement, statements)
    settlement = settlement.replace(method="broker_to_broker" if is_by_brokers else None)
    return Settled(deliverable, settlement, parts, payments, tuple(_unknown_parts(obligations, said, deliverable)))


def _with_known_parts(statement: SettlementChange, deliverable: Deliverable) -> SettlementChange:
    """With "the warrants" as the deliverable names them. Words that fit nothing stay, and are never taken for all."""
    parts = statement.parts and tuple(part_meant(words, deliverable) or words for words in statement.parts)
    return statement.replace(parts=parts)


def _unknown_parts(
    obligations: Obligations, said: list[SettlementChange], deliverable: Deliverable
) -> Iterator[Caveat]:
    """Words for a part that is not in the deliverable, nor was under an earlier ticker."""
    earlier_names = {
        part for each in obligations.changed.values() for part in each.parts if not obligations.is_new(each)
    }
    for words in (words for each in said for words in each.parts or ()):
        if deliverable.is_described and not part_meant(words, deliverable) and words not in earlier_names:
            yield about_terms.part_unknown(obligations.memo.number, words, deliverable)


def _has_nothing_to_settle(obligations: Obligations, was: Settlement) -> bool:
    """As with most splits: nothing was ever delayed, and the step leaves nothing open."""
    step, stated = obligations.step, obligations.step.stated
    has_a_past = was.since or was.released or was.method or obligations.paid() or step.past_obligations
    is_determined = stated.deliverable is None or stated.deliverable.is_determined
    return is_determined and not (has_a_past or stated.paid or step.statements)


def _currency_of_cash(obligations: Obligations, before: Before) -> str:
    memo = obligations.memo
    return before.deliverable.currency or memo.currency or before.currency or venue_of(memo.venue).currency or "USD"


def _summary(obligations: Obligations, was: Settlement, statements: list[SettlementChange]) -> Settlement:
    """Whether anything is delayed and since when, or when the last delay ended."""
    if still_open := obligations.still_open():
        stated_since = min((each.since for each in statements if each.delayed and each.since), default=obligations.day)
        reason, parts = reason_for(still_open), waiting_parts(still_open)
        return Settlement(state="delayed", since=was.since or stated_since, reason=reason, parts=parts)
    is_lifted = any(lifts_a_delay(each, obligations) for each in statements)
    if was.state == "delayed" or is_lifted or _pays_out(obligations, was):
        # A corrected determination does not move the day on which the cash was first released.
        if was.released:
            return was
        return Settlement(state="regular", released=obligations.day, released_by=_releaser(obligations))
    return was if obligations.step.stated.deliverable is None else Settlement(state="regular")


def _pays_out(obligations: Obligations, was: Settlement) -> bool:
    """Whether the step pays a fraction, or corrects the payment that ended the last delay."""
    closes_one = any(each.closed_by == obligations.memo.number for each in obligations.changed.values())
    return bool(obligations.step.stated.paid) and (closes_one or was.released is not None)


def _releaser(obligations: Obligations) -> str:
    """The memo that ended the delay. A wait for a backdated memo is ended by that memo, not by its correction."""
    awaited = [each.awaited_memo for each in obligations.changed.values() if each.awaited_memo]
    return awaited[-1] if awaited and obligations.step.role is Role.DELAY_ENDS else obligations.memo.number

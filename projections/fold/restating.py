"""A memo states a whole deliverable. Which of its open parts are old obligations, and which are new?"""

from decimal import Decimal

from ledger.model.decimals import ZERO, cents
from ledger.model.deliverable import CashInLieu, CashPart, Deliverable, bare, is_estimated
from projections.fold.account import Account
from projections.fold.actions import Role
from projections.fold.obligations import Obligation
from projections.fold.payments import is_fresh, whole_shares, with_payment


def restate(
    account: Account, earlier: Deliverable, stated: Deliverable, is_disputed: bool, currency: str
) -> Deliverable:
    """Carry, open and close obligations to fit `stated`, and return it with what its memo could not yet know.

    `is_disputed` says that the memo's recap disagrees with the ledger.
    """
    deliverable, unmatched = stated, _carry_fractions(account, earlier, stated, is_disputed)
    for settled in reversed(account.paid()):
        if stale := next((each for each in unmatched if _is_already_paid(account, settled, each, stated)), None):
            unmatched.remove(stale)
            deliverable = with_payment(
                deliverable, stale, None, _now(account, settled, settled.payments[-1].part), currency
            )
        else:
            deliverable = _with_later_correction(account, settled, deliverable, currency)
    for fraction in unmatched:
        account.begin("fraction", f"{fraction.symbol}/{fraction.quantity:f}", ("cash",), fraction=fraction)
    for owed in account.open("election") if _is_another_election(account, earlier, stated) else ():
        account.close(owed, "lapsed")
    if not stated.is_described and not account.open("election"):
        account.begin("election", "election", ("all",))
    notice, change = account.operation.notice, account.operation.change
    skips_ahead = notice.is_further and not change.recap and "determination" not in notice.actions
    _determine_the_rest(account, deliverable, is_lost=(is_disputed or skips_ahead) and not change.paid)
    return deliverable


def _is_another_election(account: Account, earlier: Deliverable, stated: Deliverable) -> bool:
    """Whether a new payout is pending, in other words, and the memo no longer lists the one that was."""
    was, now = ({part.description for part in each if part.type == "pending"} for each in (earlier, stated))
    notice = account.operation.notice
    is_payout = set(notice.actions) <= {"special_dividend", "stock_dividend", "distribution"} and bool(notice.actions)
    return notice.event == "effective" and is_payout and bool(now) and was.isdisjoint(now)


def _carry_fractions(
    account: Account, earlier: Deliverable, stated: Deliverable, is_disputed: bool
) -> list[CashInLieu]:
    """Returns the stated fractions that are not open ones. An open one that is not stated lapses."""
    unmatched, recap = stated.fractions, account.operation.change.recap
    recapped = recap.deliverable.fractions if recap and is_disputed else None
    fractions = account.open("fraction")
    equal = {owed.id: [each for each in fractions if each.fraction == owed.fraction] for owed in fractions}
    for owed in fractions:
        is_recapped = recapped is None or any(owed.is_for(each.quantity, bool(each.approximate)) for each in recapped)
        fitting = [each for each in unmatched if is_recapped and _continues(owed, each, stated)]
        # Where the cash has grown, an equal fraction beside a new number of shares is that number's own.
        if len(fitting) == 1 and stated.cash > earlier.cash and _is_recounted(fitting[0].symbol, earlier, stated):
            fitting = []
        # A missing adjustment that came long after it was due has left a fraction of its own.
        if account.operation.role is Role.RECITAL and owed.is_overdue(account.day):
            fitting = []
        # With fewer equal fractions listed than are open, a missing memo paid one, and it cannot be told which.
        if not fitting or len(equal[owed.id]) > sum(_continues(owed, each, stated) for each in stated.fractions):
            account.close(owed, "lapsed")
            continue
        # Under a new ticker, it is not the fraction that the memo lists only for being written before its payment.
        paid = [each.fraction for each in account.paid()]
        heir = fitting[0] if fitting[0] == owed.fraction else min(fitting, key=lambda each: each in paid)
        unmatched.remove(heir)
        if heir != owed.fraction:
            account.update(owed, fraction=heir)
    return unmatched


def _continues(owed: Obligation, fraction: CashInLieu, stated: Deliverable) -> bool:
    """The same size, of the same security or of one that has taken its place."""
    if not (owed.fraction and owed.is_for(fraction.quantity, bool(fraction.approximate))):
        return False
    ticker = bare(owed.fraction.symbol)
    return ticker == bare(fraction.symbol) or ticker not in map(bare, stated.shares)


def _is_recounted(symbol: str, earlier: Deliverable, stated: Deliverable) -> bool:
    return whole_shares(stated).get(bare(symbol)) not in (None, whole_shares(earlier).get(bare(symbol)))


def _is_already_paid(account: Account, settled: Obligation, fraction: CashInLieu, stated: Deliverable) -> bool:
    """Whether the memo lists a paid fraction: it was written before the payment, or its cash lacks the payment."""
    first, operation = settled.payments[0], account.operation
    was_written_before = operation.notice.order < first.order
    # A recap of a missing memo may be about a later contract under the same root, which never had that cash.
    could_be_stale = is_fresh(settled, account.day) and (operation.role is Role.STEP or operation.notice.flags.corrects)
    lacks_the_cash = (
        stated.cash == settled.cash_before and bool(first.part.amount) and settled.id not in account.touched
    )
    return (was_written_before or (could_be_stale and lacks_the_cash)) and _continues(settled, fraction, stated)


def _with_later_correction(account: Account, settled: Obligation, stated: Deliverable, currency: str) -> Deliverable:
    known = [each.part for each in settled.payments if each.order <= account.operation.notice.order]
    if not known or known[-1].amount == (final := settled.payments[-1].part).amount:
        return stated
    return with_payment(stated, None, _now(account, settled, known[-1]), _now(account, settled, final), currency)


def _now(account: Account, settled: Obligation, part: CashPart) -> CashPart:
    """The payment for one of today's contracts, which may be several for each one of its own day."""
    share: Decimal = (settled.factor or account.factor) / account.factor
    return part if share == 1 else CashPart(amount=max(ZERO, cents(part.amount * share)), symbol=part.symbol)


def _determine_the_rest(account: Account, deliverable: Deliverable, *, is_lost: bool) -> None:
    for owed in account.open("election", "net_amount"):
        if not deliverable.is_described or (owed.type == "net_amount" and is_estimated(deliverable)):
            continue
        if is_lost:
            account.close(owed, "lapsed")
        else:
            account.close(owed, outcome=deliverable)

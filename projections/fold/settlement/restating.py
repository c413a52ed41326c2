"""A memo states a whole deliverable. Which of its open parts are old obligations, and which are new?"""

from ledger.model.decimals import ZERO, cents
from ledger.model.deliverable import CashInLieu, CashPart, Deliverable, bare, is_estimated
from projections.fold.settlement.cash import with_payment
from projections.fold.settlement.matching import is_recently_paid
from projections.fold.settlement.obligation import ALL, CASH, Obligation
from projections.fold.settlement.obligations import Obligations
from projections.fold.standard import whole_shares
from projections.fold.steps import Role


class Restatement:
    def __init__(self, obligations: Obligations, earlier: Deliverable, stated: Deliverable, is_disputed: bool) -> None:
        """`is_disputed` says that the memo's recap disagrees with the ledger."""
        self._obligations, self._step, self._memo = obligations, obligations.step, obligations.memo
        self._earlier, self._stated, self._is_disputed = earlier, stated, is_disputed
        self._unmatched = stated.fractions
        """The stated fractions that no earlier obligation has yet been found to be."""

    def apply(self, currency: str) -> Deliverable:
        """Carry, open and close obligations to fit. Returns the deliverable, with what its memo could not yet know."""
        self._carry_open_fractions()
        deliverable = self._with_later_payments(currency)
        for fraction in self._unmatched:
            self._obligations.begin("fraction", f"{fraction.symbol}/{fraction.quantity:f}", CASH, fraction=fraction)
        self._open_election()
        self._determine_amounts(deliverable)
        return deliverable

    def _carry_open_fractions(self) -> None:
        """An open fraction goes on if the memo still lists it. If not, a memo that paid it is missing."""
        fractions = self._obligations.still_open("fraction")
        for obligation in fractions:
            successor = None if self._is_one_too_many(obligation, fractions) else self._successor_of(obligation)
            if successor is None:
                self._obligations.close(obligation, "lapsed")
                continue
            self._unmatched.remove(successor)
            if successor != obligation.fraction:
                self._obligations.update(obligation, fraction=successor)

    def _is_one_too_many(self, obligation: Obligation, fractions: list[Obligation]) -> bool:
        """Two equal fractions are open and one is listed. A missing memo paid one, and it cannot be told which."""
        still_open = sum(each.fraction == obligation.fraction for each in fractions)
        listed = sum(self._continues(obligation, each) for each in self._stated.fractions)
        return still_open > listed

    def _successor_of(self, obligation: Obligation) -> CashInLieu | None:
        fitting = [each for each in self._unmatched if self._continues(obligation, each)]
        if not fitting or self._is_gone_by_the_recap(obligation) or self._is_left_by_a_new_count(fitting):
            return None
        if fitting[0] == obligation.fraction:
            return fitting[0]
        # Under a new ticker, it is not the fraction that the memo lists only for being written before its payment.
        paid = [each.fraction for each in self._obligations.paid()]
        return next((each for each in fitting if each not in paid), fitting[0])

    def _continues(self, obligation: Obligation, fraction: CashInLieu) -> bool:
        """The same size, of the same security or of one that has taken its place."""
        if not (obligation.fraction and obligation.is_size_of(fraction)):
            return False
        ticker = bare(obligation.fraction.symbol)
        return ticker == bare(fraction.symbol) or ticker not in map(bare, self._stated.shares)

    def _is_gone_by_the_recap(self, obligation: Obligation) -> bool:
        """The recap does not list it, or is of a missing adjustment that came long after it was due."""
        recap = self._step.stated.recap
        if self._step.role is Role.RECAP and obligation.is_overdue(self._obligations.day):
            return True
        return bool(recap and self._is_disputed and not any(map(obligation.is_size_of, recap.deliverable.fractions)))

    def _is_left_by_a_new_count(self, fitting: list[CashInLieu]) -> bool:
        """12 ZA + 0.5 becomes 1 ZA + 0.5 + $20. The old half was paid, and this one is the new reverse split's."""
        if len(fitting) > 1 or self._stated.cash <= self._earlier.cash:
            return False
        ticker = bare(fitting[0].symbol)
        count = whole_shares(self._stated).get(ticker)
        return count is not None and count != whole_shares(self._earlier).get(ticker)

    def _with_later_payments(self, currency: str) -> Deliverable:
        """A memo written before a payment, or before its correction, states terms that lack it."""
        deliverable = self._stated
        for paid in reversed(self._obligations.paid()):
            latest = paid.latest_payment.part
            known = [each.part for each in paid.payments if each.order <= self._step.written]
            if stale := next((each for each in self._unmatched if self._is_already_paid(paid, each)), None):
                self._unmatched.remove(stale)
                deliverable = with_payment(deliverable, self._for_today(paid, latest), currency, in_place_of=stale)
            elif known and known[-1].amount != latest.amount:
                outdated = self._for_today(paid, known[-1])
                deliverable = with_payment(deliverable, self._for_today(paid, latest), currency, in_place_of=outdated)
        return deliverable

    def _is_already_paid(self, paid: Obligation, fraction: CashInLieu) -> bool:
        """Whether the memo lists a paid fraction: it was written before the payment, or its cash lacks the payment."""
        was_written_before = self._step.written < paid.first_payment.order
        return self._continues(paid, fraction) and (was_written_before or self._overlooks_payment(paid))

    def _overlooks_payment(self, paid: Obligation) -> bool:
        """0.5 ZA was paid last week, and this memo still has the cash as it was before."""
        lacks_the_cash = bool(paid.first_payment.part.amount) and self._stated.cash == paid.cash_before
        is_paid_by_this_step = paid.id in self._obligations.changed
        # A recap of a missing memo may be about a later contract under the same root, which never had that cash.
        is_surely_this_contract = self._step.role is Role.STATED or self._memo.flags.corrects
        is_recent = is_recently_paid(paid, self._obligations.day)
        return lacks_the_cash and is_recent and is_surely_this_contract and not is_paid_by_this_step

    def _for_today(self, paid: Obligation, part: CashPart) -> CashPart:
        """$20 was paid for each contract, and each has since become two. Each of today's has $10."""
        share = (paid.factor or self._obligations.factor) / self._obligations.factor
        return part if share == 1 else CashPart(amount=max(ZERO, cents(part.amount * share)), symbol=part.symbol)

    def _open_election(self) -> None:
        """A part that the memo gives only in words holds back everything."""
        if self._is_another_payout():
            for election in self._obligations.still_open("election"):
                self._obligations.close(election, "lapsed")
        if not self._stated.is_described and not self._obligations.still_open("election"):
            self._obligations.begin("election", "election", ALL)

    def _is_another_payout(self) -> bool:
        """A new dividend is pending, and the memo no longer lists the one that was. That one's result is missing."""
        was, now = _pending_in(self._earlier), _pending_in(self._stated)
        is_a_new_payout = self._memo.event == "effective" and self._memo.kinds.only_pays_out
        return is_a_new_payout and bool(now) and was.isdisjoint(now)

    def _determine_amounts(self, deliverable: Deliverable) -> None:
        """A deliverable in figures is the outcome of an open election, and of an estimate unless it is one itself."""
        if not deliverable.is_described:
            return
        for obligation in self._obligations.still_open("election", "net_amount"):
            if obligation.type == "net_amount" and is_estimated(deliverable):
                continue
            if self._skips_the_outcome():
                self._obligations.close(obligation, "lapsed")
            else:
                self._obligations.close(obligation, outcome=deliverable)

    def _skips_the_outcome(self) -> bool:
        """The election's own memo is missing, and these are already the terms after a later split."""
        memo, stated = self._memo, self._step.stated
        is_a_later_event = memo.is_about_another_event and not stated.recap and not memo.kinds.determines
        return (self._is_disputed or is_a_later_event) and not stated.paid


def _pending_in(deliverable: Deliverable) -> set[str]:
    return {part.description for part in deliverable if part.type == "pending"}

"""Applying a step's determinations of cash in lieu, and its corrections of earlier ones."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.model.deliverable import CashPart, Deliverable
from projections.caveats import about_payments
from projections.fold.settlement import matching
from projections.fold.settlement.cash import with_payment
from projections.fold.settlement.obligation import Obligation, Payment
from projections.fold.settlement.obligations import Obligations
from projections.results.caveat import Caveat

LaterPayments = Mapping[str, Sequence[Payment]]
"""By obligation, the corrections that replace its first determination from that one's own day."""


class Correction(NamedTuple):
    obligation_id: str
    opened: date
    payment: Payment


class Payments:
    """After `pay`, `deliverable` is the earlier one with the payments made."""

    def __init__(self, obligations: Obligations, earlier: Deliverable, later: LaterPayments, currency: str) -> None:
        self.deliverable = earlier
        self.corrections: list[Correction] = []
        self.caveats: list[Caveat] = []
        self._obligations, self._earlier, self._later, self._currency = obligations, earlier, later, currency

    def pay(self, part: CashPart, *, is_disputed: bool) -> None:
        """Pay an open fraction, or correct an earlier payment. `is_disputed`: the memo's recap disagrees."""
        obligations, payment = self._obligations, Payment(self._obligations.memo.order, part)
        fitting = matching.open_fractions_fitting(obligations, part)
        if is_disputed and len(fitting) > 1:
            # A missing memo may have paid any of them, so this cash is given to none.
            for each in fitting:
                obligations.close(each, "lapsed")
            fitting = []
        already_paid = matching.fraction_corrected(obligations, part, fitting, self._earlier)
        if already_paid is None:
            self._determine(payment, fitting)
        elif rivals := matching.rivals_for_correction(obligations, already_paid, fitting):
            self._leave_unapplied(payment, already_paid, rivals)
        else:
            self._correct(payment, already_paid)

    def _determine(self, payment: Payment, fitting: list[Obligation]) -> None:
        """The fraction becomes cash: the corrected amount, if a correction is already known."""
        obligations = self._obligations
        if fitting:
            fraction = matching.fraction_to_pay(obligations, fitting)
        else:
            fraction = matching.fraction_never_seen(obligations, payment.part)
        payments = (payment, *self._later.get(fraction.id, ()))
        paid = obligations.close(fraction, payments=payments, cash_before=self.deliverable.cash)
        if paid.caveat:
            self.caveats.append(paid.caveat)
        listed = paid.fraction if fitting else None
        self.deliverable = with_payment(self.deliverable, paid.latest_payment.part, self._currency, in_place_of=listed)

    def _correct(self, payment: Payment, paid: Obligation) -> None:
        """The amount replaces the one paid. If it differs, the timeline goes back to apply it from the first day."""
        others = [each for each in paid.payments if each.memo != payment.memo]
        earlier = [each for each in others if each.order < payment.order]
        if earlier and earlier[-1].part.amount != payment.part.amount:
            self.corrections.append(Correction(paid.id, paid.opened, payment))
        in_order = tuple(sorted([*others, payment], key=lambda each: each.order))
        corrected = self._obligations.update(paid, payments=in_order)
        self.deliverable = with_payment(
            self.deliverable, corrected.latest_payment.part, self._currency, in_place_of=paid.latest_payment.part
        )

    def _leave_unapplied(self, payment: Payment, paid: Obligation, rivals: list[Obligation]) -> None:
        """A correction that fits two fractions is given to neither, and each of them says so."""
        caveat = about_payments.correction_withheld(
            payment.memo, payment.part, paid.first_payment.memo, rivals[0].opened_by
        )
        for each in (paid, *rivals):
            self._obligations.update(each, caveat=caveat)
        self.caveats.append(caveat)

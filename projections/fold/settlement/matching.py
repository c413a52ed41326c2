"""Which fraction a determination of cash in lieu is about. Each settles the one that it recites, and no other."""

from datetime import date

from ledger.model.deliverable import CashInLieu, CashPart, Deliverable, bare
from projections.caveats import about_payments
from projections.fold.settlement.obligation import CASH, Obligation
from projections.fold.settlement.obligations import Obligations
from projections.fold.standard import whole_shares
from projections.fold.thresholds import CORRECTED_WITHIN, DETERMINED_WITHIN


def open_fractions_fitting(obligations: Obligations, part: CashPart) -> list[Obligation]:
    """Those of the payment's security, and of its size if it gives one."""
    return [
        each
        for each in obligations.still_open("fraction")
        if each.fraction and bare(each.fraction.symbol) == bare(part.symbol or "") and _has_its_size(each, part)
    ]


def _has_its_size(obligation: Obligation, part: CashPart) -> bool:
    return part.quantity is None or obligation.fraction is None or obligation.is_fraction_of_size(part.quantity)


def fraction_to_pay(obligations: Obligations, fitting: list[Obligation]) -> Obligation:
    """Two reverse splits each left 0.5 ZA. The older is paid first, with a caveat unless the memo cites it alone.

    A recap cites the latest adjustment whichever fraction is paid, so citing only the newer one is no sign.
    """
    memo, oldest = obligations.memo, fitting[0]
    rivals = [each for each in fitting if each.opened != oldest.opened]
    is_cited = oldest.opened_by in memo.referred_to
    is_rival_cited = any(each.opened_by in memo.referred_to for each in rivals)
    if rivals and (is_rival_cited or not is_cited):
        caveat = about_payments.fits_two_fractions(memo.number, oldest.opened_by, rivals[0].opened_by)
        for rival in rivals:
            obligations.update(rival, caveat=caveat)
        return oldest._replace(caveat=caveat)
    if not is_cited and obligations.day - oldest.opened > DETERMINED_WITHIN:
        return oldest._replace(caveat=about_payments.pays_an_old_fraction(memo.number, oldest.opened_by, oldest.opened))
    return oldest


def fraction_never_seen(obligations: Obligations, part: CashPart) -> Obligation:
    """The memo that left the fraction is missing, so no exercise is known to wait for this payment."""
    fraction = CashInLieu(symbol=part.symbol, quantity=part.quantity) if part.symbol and part.quantity else None
    caveat = about_payments.pays_an_unknown_fraction(obligations.memo.number, part.symbol, obligations.step.old)
    return obligations.begin("fraction", f"{part.symbol}/{part.quantity}", CASH, fraction=fraction, caveat=caveat)


def fraction_corrected(
    obligations: Obligations, part: CashPart, fitting: list[Obligation], earlier: Deliverable
) -> Obligation | None:
    """#2 paid $20 for 0.5 ZA, and #3 now says $19. This is that paid fraction, or None if the payment is a new one."""
    paid = _last_paid_alike(obligations, part, fitting, earlier)
    says_it_corrects, stated = obligations.memo.flags.corrects, obligations.step.stated.deliverable
    if paid is None or not (says_it_corrects or is_recently_paid(paid, obligations.day)):
        return None
    if stated is None:
        return paid if says_it_corrects or not fitting else None
    # A new payment takes a fraction off the list and adds to the cash. A correction does neither.
    is_added = stated.cash - earlier.cash == part.amount or len(stated.fractions) < len(earlier.fractions)
    return None if is_added or whole_shares(stated) != whole_shares(earlier) else paid


def _last_paid_alike(
    obligations: Obligations, part: CashPart, fitting: list[Obligation], earlier: Deliverable
) -> Obligation | None:
    """The latest paid fraction of that size, in that security or in one that has since been renamed."""
    delivered = set(map(bare, earlier.shares))
    for paid in obligations.paid():
        ticker = bare(paid.first_payment.part.symbol or "")
        may_be_renamed = ticker not in delivered and not fitting
        if _has_its_size(paid, part) and (ticker == bare(part.symbol or "") or may_be_renamed):
            return paid
    return None


def is_recently_paid(paid: Obligation, day: date) -> bool:
    return day - (paid.closed or day) <= CORRECTED_WITHIN


def rivals_for_correction(obligations: Obligations, paid: Obligation, fitting: list[Obligation]) -> list[Obligation]:
    """One 0.5 ZA is paid and another is open. A bare correction may be of the second, paid by a missing memo."""
    memo = obligations.memo
    memos_of_the_paid = {paid.opened_by, *(payment.memo for payment in paid.payments)}
    is_bare = obligations.step.stated.deliverable is None and memos_of_the_paid.isdisjoint(memo.referred_to)
    return [each for each in fitting if each.opened < memo.published] if is_bare else []

"""Caveats about cash in lieu: which fraction a payment is for, and what an exercise is still owed."""

from datetime import date

from ledger.model.deliverable import CashPart, Deliverable
from projections.results.caveat import Caveat


def fits_two_fractions(memo: str, taken: str, rival: str) -> Caveat:
    message = (
        f"Memo #{memo} is taken to pay the fraction left by #{taken}, but fits that of #{rival} too. Check the memo."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def pays_an_old_fraction(memo: str, left_by: str, left_on: date) -> Caveat:
    message = (
        f"Memo #{memo} is taken to pay the fraction left by #{left_by} on {left_on}, over a year before. It may be "
        "about a later one that is missing."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def pays_an_unknown_fraction(memo: str, security: str | None, root: str) -> Caveat:
    message = (
        f"Memo #{memo} pays cash in lieu of {security} that no known memo left open on {root}. A memo may be missing."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def correction_withheld(memo: str, part: CashPart, paid_by: str, rival: str) -> Caveat:
    message = (
        f"Memo #{memo} corrects cash in lieu of {part.symbol} to {part.amount:f}, and is not applied: it fits both "
        f"the payment of #{paid_by} and the fraction left by #{rival}. Append that fraction's determination, or "
        "make the memo cite the one that it corrects."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def paid_in_another_currency(memo: str, paid_in: str, held_in: str) -> Caveat:
    message = (
        f"Memo #{memo} pays cash in lieu in {paid_in}, which is added unconverted to cash in {held_in}. Correct it "
        "with the amount converted."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def dated_back_with_later_terms(memo: str, day: date, stated: Deliverable, worked_out: Deliverable) -> Caveat:
    message = (
        f"Memo #{memo} dates {stated} back to {day}, but that day's terms and its payment make {worked_out}. Its "
        "terms may be those of a later day."
    )
    return Caveat(code="cash_in_lieu", memo=memo, message=message)


def never_determined(memo: str | None, ended: str | None, quantity: str | None, security: str | None) -> Caveat:
    what = f"the cash in lieu of {quantity} {security}" if security else "what was open"
    message = f"The delay had ended by {ended} (#{memo}), but no known memo gives {what}. A memo may be missing."
    return Caveat(code="lapsed", memo=memo, message=message)

"""Caveats about an action that may have happened, or reached a contract, with no memo in the ledger."""

from datetime import date

from projections.results.caveat import Caveat


def overdue(memo: str, root: str, expected: str) -> Caveat:
    message = (
        f"The action that memo #{memo} announces for {root} was expected {expected}, and no known memo makes it "
        "effective or calls it off."
    )
    return Caveat(code="overdue", memo=memo, message=message)


def long_undated(memo: str, root: str) -> Caveat:
    message = (
        f"The action that memo #{memo} announces for {root} is over a year old, and no known memo makes it "
        "effective or calls it off."
    )
    return Caveat(code="overdue", memo=memo, message=message)


def happened(memo: str, root: str, later_memo: str, new_root: str, since: date) -> Caveat:
    message = (
        f"The action that memo #{memo} announces for {root} has evidently happened: memo #{later_memo} has "
        f"{new_root} in force from {since}. The memo that made it effective is missing."
    )
    return Caveat(code="happened", memo=memo, message=message)


def security_changed(memo: str, adjusted: str, security: str, day: date, root: str) -> Caveat:
    message = (
        f"{root} delivers {security}, and memo #{memo} adjusted {adjusted} for a change to {security} on {day}. No "
        f"known memo adjusts {root} for it, so one may be missing."
    )
    return Caveat(code="unadjusted", memo=memo, message=message)


def begun_by_a_missing_memo(memo: str, root: str, day: date, plain_root: str) -> Caveat:
    message = f"{root} began on {day} by a memo that is missing. It may have adjusted {plain_root}."
    return Caveat(code="unadjusted", memo=memo, message=message)


def left_out_when_completed(memo: str, root: str) -> Caveat:
    message = (
        f"Memo #{memo} completes an action that was also announced for {root}, but leaves it out. It may still apply."
    )
    return Caveat(code="unadjusted", memo=memo, message=message)


def adjusted_after_it_moved(memo: str, named: str, day: date, root: str) -> Caveat:
    message = f"Memo #{memo} adjusts {named} on {day}, after its contracts became {root}. It may still apply."
    return Caveat(code="unadjusted", memo=memo, message=message)


def recapped_under_another_root(memo: str, recapped: str, other_root: str, root: str) -> Caveat:
    message = (
        f"Memo #{memo} recaps #{recapped} under {other_root}, and no known memo moves {root} there. One may be missing."
    )
    return Caveat(code="unadjusted", memo=memo, message=message)

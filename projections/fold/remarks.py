"""The warnings that one operation puts on the terms that it makes."""

from datetime import date

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.venues import venue_of
from projections.fold.actions import Operation
from projections.fold.terms import Terms


def mixed_currencies(was: Terms | None, operation: Operation) -> list[str]:
    """A deliverable has one sum of cash, and the ledger has no exchange rates."""
    notice, held = operation.notice, was.deliverable.currency if was else None
    if not (operation.change.paid and held and notice.currency and held != notice.currency):
        return []
    return [
        f"Memo #{notice.number} pays cash in lieu in {notice.currency}, which is added unconverted to cash in {held}. "
        "Correct it with the amount converted."
    ]


def undescribed(was: Terms | None, move: Operation) -> list[str]:
    """A root is adjusted because something about its contracts is not standard."""
    venue, root = venue_of(move.notice.venue), move.new or move.old
    if not (was and "deliverable" in was.assumed and venue.is_adjusted(root)) or venue.is_adjusted(move.old):
        return []
    doubt = f"moves {move.old} to the adjusted root {root}, and no known memo says what changed. One may be missing."
    return [] if move.change.rescales or move.change.multiplier else [f"Memo #{move.notice.number} {doubt}"]


def misdated(worked_out: Deliverable, stated: Deliverable, number: str, day: date) -> list[str]:
    """A payment that is dated back may state the terms of the day that it was written."""
    if stated.same_as(worked_out) or is_estimated(worked_out) or not worked_out.is_described:
        return []
    return [
        f"Memo #{number} dates {stated} back to {day}, but that day's terms and its payment make {worked_out}. "
        "Its terms may be those of a later day."
    ]

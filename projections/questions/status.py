"""What the ledger holds, and how far its documents reach."""

from datetime import date

from ledger.model.frozen import Frozen
from projections.questions.clocks import KNOWN
from projections.tables.view import View

STALE_DAYS = 30
"""OCC publishes memos on nearly every business day, so a ledger this far behind lacks many."""


class Holdings(Frozen):
    """Of an index, `count` is the memos listed."""

    NULLABLE = ("first", "last")

    count: int = 0
    first: date | None = None
    last: date | None = None


class VenueStatus(Frozen):
    venue: str
    memos: Holdings
    reports: Holdings
    index: Holdings
    held: int
    doubted: int
    lacking: int
    """Adjusting memos that the index lists and the ledger does not hold."""


class Status(Frozen):
    NULLABLE = ("last_document",)

    events: int
    head: str
    last_document: date | None
    venues: tuple[VenueStatus, ...]


_COUNTED = {
    "memos": "SELECT venue, count(*), min(published), max(published) FROM readings "
    "WHERE published <= :known AND {live}",
    "reports": "SELECT venue, count(*), min(last_day), max(last_day) FROM evidence "
    "WHERE type = 'reported' AND last_day <= :known AND {live}",
    "index": "SELECT venue, count(DISTINCT memo), min(published), max(published) FROM listed JOIN evidence "
    "USING (position) WHERE published <= :known AND {live}",
}


def status(view: View, known_on: date) -> Status:
    known = known_on.isoformat()
    counted = {
        name: {
            venue: Holdings(count=count, first=first, last=last)
            for venue, count, first, last in view.live(f"{select} GROUP BY 1", known=known)
        }
        for name, select in _COUNTED.items()
    }
    select = "SELECT venue, count(*) FROM readings WHERE event = 'held' AND published <= :known AND {live} GROUP BY 1"
    held = dict(view.live(select, known=known))
    select = f"SELECT venue, count(DISTINCT memo) FROM doubts WHERE type = 'unaccounted' AND {KNOWN} GROUP BY 1"
    doubted = dict(view.tables.execute(select, {"known": known}))
    lacking = {each.memo for each in view.evidence.all_lacking() if each.published <= known}
    venues = tuple(
        VenueStatus(
            venue=venue,
            memos=counted["memos"].get(venue, Holdings()),
            reports=counted["reports"].get(venue, Holdings()),
            index=counted["index"].get(venue, Holdings()),
            held=held.get(venue, 0),
            doubted=doubted.get(venue, 0),
            lacking=len(lacking) if venue == "OCC" else 0,
        )
        for venue in sorted({venue for each in counted.values() for venue in each})
    )
    head = view.log.hash_at(view.position) or ""
    return Status(events=view.position, head=head, last_document=last_document(view, known_on), venues=venues)


def last_document(view: View, known_on: date) -> date | None:
    days = [row[3] for select in _COUNTED.values() for row in view.live(select, known=known_on.isoformat()) if row[3]]
    return date.fromisoformat(max(days)) if days else None


def caveats(view: View, as_of: date, known_on: date) -> list[str]:
    """Why a list of contracts or actions may be incomplete. It has no answer of its own to carry a warning."""
    known, notes = known_on.isoformat(), []
    select = "SELECT count(*) FROM readings WHERE event = 'held' AND published <= :known AND {live}"
    if waiting := view.live(select, known=known)[0][0]:
        notes.append(f"Memos held for review: {waiting}. See `caledger held`.")
    if lacking := {each.memo for each in view.evidence.all_lacking() if each.published <= known}:
        notes.append(f"Memos in the index that the ledger lacks: {len(lacking)}. See `caledger gaps`.")
    if (last := last_document(view, known_on)) and (behind := (min(as_of, known_on) - last).days) > STALE_DAYS:
        notes.append(
            f"The ledger's last document by then is of {last}, {behind:,} days earlier. See `caledger status`."
        )
    return [f"This list may be incomplete. {note}" for note in notes]

"""What the ledger holds, and how far its documents reach."""

from datetime import date

from ledger.model.frozen import Frozen
from projections.lookup.clocks import KNOWN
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
    counted = _counted(view, known)
    held, lacking = _held(view, known), _lacking(view, known)
    select = f"SELECT venue, count(DISTINCT memo) FROM doubts WHERE type = 'unaccounted' AND {KNOWN} GROUP BY 1"
    doubted = dict(view.tables.execute(select, {"known": known}))
    venues = tuple(
        VenueStatus(
            venue=venue,
            memos=counted["memos"].get(venue, Holdings()),
            reports=counted["reports"].get(venue, Holdings()),
            index=counted["index"].get(venue, Holdings()),
            held=held.get(venue, 0),
            doubted=doubted.get(venue, 0),
            lacking=lacking if venue == "OCC" else 0,
        )
        for venue in sorted({venue for each in counted.values() for venue in each})
    )
    head = view.log.hash_at(view.position) or ""
    return Status(events=view.position, head=head, last_document=_last_day(counted), venues=venues)


def _counted(view: View, known: str) -> dict[str, dict[str, Holdings]]:
    """By kind of document, then by venue."""
    return {
        name: {
            venue: Holdings(count=count, first=first, last=last)
            for venue, count, first, last in view.live(f"{select} GROUP BY 1", known=known)
        }
        for name, select in _COUNTED.items()
    }


def _last_day(counted: dict[str, dict[str, Holdings]]) -> date | None:
    return max((each.last for by_venue in counted.values() for each in by_venue.values() if each.last), default=None)


def _held(view: View, known: str) -> dict[str, int]:
    select = "SELECT venue, count(*) FROM readings WHERE event = 'held' AND published <= :known AND {live} GROUP BY 1"
    return dict(view.live(select, known=known))


def _lacking(view: View, known: str) -> int:
    return len({each.memo for each in view.evidence.all_lacking() if each.published <= known})


def caveats(view: View, as_of: date, known_on: date) -> list[str]:
    """Why a list of contracts or actions may be incomplete. It has no answer of its own to carry a warning."""
    known, notes = known_on.isoformat(), []
    if waiting := sum(_held(view, known).values()):
        notes.append(f"Memos held for review: {waiting}. See `caledger held`.")
    if lacking := _lacking(view, known):
        notes.append(f"Memos in the index that the ledger lacks: {lacking}. See `caledger gaps`.")
    if (last := _last_day(_counted(view, known))) and (behind := (min(as_of, known_on) - last).days) > STALE_DAYS:
        notes.append(
            f"The ledger's last document by then is of {last}, {behind:,} days earlier. See `caledger status`."
        )
    return [f"This list may be incomplete. {note}" for note in notes]

"""What the ledger holds, and how far its documents reach."""

from collections.abc import Collection
from datetime import date

from projections.caveats import about_ledger
from projections.fold.thresholds import STALE_LEDGER
from projections.lookup.caveats import held_roots
from projections.lookup.clocks import KNOWN, Clocks
from projections.lookup.lacking import lacking_about
from projections.results.audit import Holdings, Status, VenueStatus
from projections.results.caveat import Caveat
from projections.tables.view import View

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


def caveats_of_a_list(view: View, clocks: Clocks, roots: Collection[str]) -> list[Caveat]:
    """Why a list of contracts or actions may be incomplete: for those roots, or with none for the whole ledger."""
    known, found = clocks.known_on.isoformat(), []
    if roots:
        held = len({each for _, each in held_roots(view, roots) if each.published <= known})
        lacking = len(lacking_about(view, roots, clocks))
    else:
        held, lacking = sum(_held(view, known).values()), _lacking(view, known)
    if held:
        found.append(about_ledger.some_held(held))
    if lacking:
        found.append(about_ledger.some_lacking(lacking))
    last = _last_day(_counted(view, known))
    if last and min(clocks) - last > STALE_LEDGER:
        found.append(about_ledger.stale(last, (min(clocks) - last).days))
    return found

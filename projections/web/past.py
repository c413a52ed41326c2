"""A contract's timeline and gaps, from questions about its own roots alone, so that a large ledger is no slower."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from ledger import UnknownContract
from ledger.model.moments import LATEST
from ledger.venues import OCC
from projections.display.timeline import MOST_LANES, Knowledge, Timeline, laid_out
from projections.results.audit import Gap, GapType
from projections.results.caveat import Caveat, Code, fact_of
from projections.results.terms import Terms
from projections.web.asked import Asked
from projections.web.site import site

_GAP_TYPES: dict[Code, GapType] = {
    "missing": "missing",
    "held": "held",
    "overdue": "overdue",
    "long_delay": "long_delay",
    "lacking": "not_appended",
}


def versions_of(asked: Asked) -> list[Terms]:
    """There are none if a holding was followed from a root that has no terms of its own."""
    with suppress(UnknownContract):
        return site().contracts.history(asked.symbol, **asked.only("as_of", "known_on", "recorded_at", "venue", "kind"))
    return []


def timelines_of(asked: Asked, versions: list[Terms]) -> list[Timeline]:
    markets: dict[tuple[str, str], list[Terms]] = {}
    for terms in versions:
        markets.setdefault((terms.venue, terms.kind), []).append(terms)
    return [laid_out(venue, kind, _day_by_day(asked, each)) for (venue, kind), each in markets.items()]


def _day_by_day(asked: Asked, versions: list[Terms]) -> list[Knowledge]:
    """Walk back from the last memo. The day before a merger's memo, the answer cites the memo that anticipated it."""
    origin = versions[0]
    published: dict[str, date] = {}
    known: list[Knowledge] = []
    last_day = LATEST
    while len(known) < MOST_LANES:
        published |= _publication_days(asked, versions, but=published)
        day = max((each for each in published.values() if each <= last_day), default=None)
        if day is None:
            break
        then = _as_known_on(asked, origin, day)
        known.append(
            Knowledge(
                known_on=day,
                memos=sorted(number for number, each in published.items() if each == day),
                life=[terms for terms in then if not terms.successor],
                undated=[action for terms in then for action in terms.upcoming],
            )
        )
        last_day = day - timedelta(days=1)
        versions = _as_known_on(asked, origin, last_day)
    return known[::-1]


def _publication_days(asked: Asked, versions: list[Terms], but: dict[str, date]) -> dict[str, date]:
    days = {action.memo: action.published for terms in versions for action in terms.upcoming}
    cited = list(dict.fromkeys((terms.venue, number) for terms in versions for number in terms.memos))
    for venue, number in cited[-MOST_LANES:]:
        if number not in but and number not in days:
            reading = site().ledger.show(number, venue=venue, **asked.only("recorded_at")).reading
            days |= {number: reading.published} if reading else {}
    return days


def _as_known_on(asked: Asked, origin: Terms, day: date) -> list[Terms]:
    """Before the symbol exists, its contracts are under the first root of their lineage."""
    for symbol in (asked.symbol, origin.symbol):
        with suppress(UnknownContract):
            return site().contracts.history(
                symbol, LATEST, known_on=day, venue=origin.venue, kind=origin.kind, **asked.only("recorded_at")
            )
    return []


def gaps_of(versions: list[Terms], shown: Iterable[Caveat]) -> list[Gap]:
    """The caveats of the whole lineage, but for those already shown. `Contracts.gaps` would read every memo."""
    gaps = {fact_of(caveat): _as_gap(terms, caveat) for terms in versions for caveat in terms.caveats}
    already = set(map(fact_of, shown))
    return [gap for fact, gap in gaps.items() if fact not in already]


def _as_gap(terms: Terms, caveat: Caveat) -> Gap:
    return Gap(
        type=_GAP_TYPES.get(caveat.code, "doubt"),
        venue=terms.venue,
        memo=caveat.memo or "",
        symbols=(terms.symbol,),
        detail=caveat.message,
        link=where_to_fetch(terms.venue, caveat),
    )


def where_to_fetch(venue: str, caveat: Caveat) -> str | None:
    is_absent = caveat.code in ("missing", "lacking")
    return OCC.link_to(caveat.memo) if is_absent and caveat.memo and venue == "OCC" else None

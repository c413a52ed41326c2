"""What the ledger lacks, or has left open for too long."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import groupby

from ledger.inputs.documents import File
from ledger.model.evidence import Listed
from ledger.readers.occ.index import read_index
from ledger.venues import OCC
from projections.caveats import about_actions, about_memos, about_reports, about_terms
from projections.fold.thresholds import LONG_UNDATED
from projections.lookup.clocks import IN_FORCE, KNOWN, Clocks
from projections.lookup.lacking import lacking_about
from projections.questions.delayed import delayed
from projections.questions.paging import Page
from projections.questions.reconcile import reconcile
from projections.questions.upcoming import upcoming
from projections.results.audit import Gap
from projections.results.caveat import fact_of
from projections.results.terms import Terms
from projections.tables.evidence import Lacking
from projections.tables.lacking import CITED, LISTED
from projections.tables.rows import CaveatRow
from projections.tables.view import View, among_roots, as_parameter


def gaps_in(view: View, clocks: Clocks, symbols: Collection[str], index: list[Gap], delay_days: int) -> list[Gap]:
    known = clocks.known_on.isoformat()
    stored = set(view.live("SELECT venue, memo FROM readings WHERE published <= :known AND {live}", known=known))
    found = [
        *_missing(view, known, stored),
        *held(view, clocks),
        *_overdue(view, clocks),
        *_long_delays(view, clocks, delay_days),
        *_doubts(view, clocks, symbols),
        *_disputes(view, clocks, symbols),
        *_not_appended(view, index, stored, clocks, symbols),
    ]
    return [gap for gap in found if not symbols or not set(gap.symbols).isdisjoint(symbols)]


def _symbols(view: View, position: int) -> list[str]:
    return [
        root for (root,) in view.live("SELECT DISTINCT symbol FROM links WHERE position = :p ORDER BY 1", p=position)
    ]


def _missing(view: View, known: str, stored: set[tuple[str, str]]) -> Iterator[Gap]:
    select = (
        "SELECT venue, cited, memo, position FROM citations JOIN readings USING (position, venue) "
        "WHERE published <= :known AND {live} ORDER BY venue, cited, memo"
    )
    positions_by_citing: dict[tuple[str, str], dict[str, int]] = {}
    for venue, cited, citing, position in view.live(select, known=known):
        if (venue, cited) not in stored:
            positions_by_citing.setdefault((venue, cited), {})[citing] = position
    for (venue, cited), positions in positions_by_citing.items():
        yield _cited(view, venue, cited, positions)


def _cited(view: View, venue: str, cited: str, positions: dict[str, int]) -> Gap:
    """`positions` are of the memos that cite it, by their numbers."""
    return Gap(
        type="missing",
        venue=venue,
        memo=cited,
        symbols=tuple(dict.fromkeys(root for position in positions.values() for root in _symbols(view, position))),
        detail=f"cited by {', '.join(f'#{number}' for number in positions)}",
        caveats=(about_memos.cited_and_missing(cited, next(iter(positions))),),
    )


def lacking(view: View, known_on: date, page: Page) -> list[Gap]:
    """The `not_appended` and `missing` gaps, newest first. A memo that is both is given as the index has it."""
    select = (
        "SELECT venue, memo FROM lacking WHERE since <= :known "
        "ORDER BY since DESC, memo DESC, venue DESC LIMIT :limit OFFSET :offset"
    )
    known = known_on.isoformat()
    return [_lacking(view, venue, number, known) for venue, number in view.live(select, known=known, **page.parameters)]


def _lacking(view: View, venue: str, number: str, known: str) -> Gap:
    in_index = (
        f"SELECT memo, symbol, min(published), effective, kinds, flags, title FROM {LISTED} "
        "WHERE memo = :memo AND published <= :known GROUP BY +symbol ORDER BY 3, symbol"
    )
    if venue == "OCC" and (rows := view.live(in_index, memo=number, known=known)):
        return next(_from_index_rows(map(Lacking._make, rows)))
    citing = (
        f"SELECT memo, readings.position FROM {CITED} "
        "WHERE cited = :memo AND citations.venue = :venue AND published <= :known ORDER BY memo"
    )
    gap = _cited(view, venue, number, dict(view.live(citing, memo=number, venue=venue, known=known)))
    return gap.replace(link=OCC.link_to(number)) if venue == "OCC" else gap


def held(view: View, clocks: Clocks) -> list[Gap]:
    select = (
        "SELECT position FROM readings WHERE event = 'held' AND published <= :known AND {live} ORDER BY published, memo"
    )
    memos = [view.log.event(position).memo for (position,) in view.live(select, known=clocks.known_on.isoformat())]
    return [
        Gap(
            type="held",
            venue=memo.venue,
            memo=memo.number,
            symbols=tuple(memo.symbols),
            detail="; ".join(problem.message for problem in memo.problems),
            published=memo.published,
            caveats=(about_memos.held(memo.number, _named(memo.symbols)),),
        )
        for memo in memos
        if memo
    ]


def _named(roots: Collection[str]) -> str:
    return ", ".join(roots) or "no known root"


def _overdue(view: View, clocks: Clocks) -> Iterator[Gap]:
    for action in upcoming(view, clocks):
        is_long_undated = action.stale and not action.expected_by and clocks.as_of - action.published > LONG_UNDATED
        if action.overdue:
            why, caveat = (
                f"expected {action.expected}",
                about_actions.overdue(action.memo, _named(action.symbols), action.expected or ""),
            )
        elif is_long_undated:
            why, caveat = "announced over a year ago", about_actions.long_undated(action.memo, _named(action.symbols))
        else:
            continue
        yield Gap(
            type="overdue",
            venue=action.venue,
            memo=action.memo,
            symbols=tuple(dict.fromkeys(root for pair in action.symbols.items() for root in pair if root)),
            detail=f"{why}, and no memo makes it effective or calls it off",
            published=action.published,
            caveats=(caveat,),
        )


def _long_delays(view: View, clocks: Clocks, days: int) -> Iterator[Gap]:
    """One for all the roots that one memo delays alike."""
    alike: dict[tuple[str, str, date, str | None], list[Terms]] = {}
    for terms in delayed(view, clocks):
        since = terms.settlement.since or clocks.as_of
        if (clocks.as_of - since).days > days:
            alike.setdefault((terms.venue, terms.memos[-1], since, terms.settlement.reason), []).append(terms)
    for (venue, number, since, reason), found in alike.items():
        yield Gap(
            type="long_delay",
            venue=venue,
            memo=number,
            symbols=tuple(terms.symbol for terms in found),
            detail=f"delayed since {since}: {reason}",
            caveats=(about_terms.long_delay(found[0], since, days),),
        )


def _doubts(view: View, clocks: Clocks, symbols: Collection[str]) -> Iterator[Gap]:
    """The caveats that are no other kind of gap. Asking about a root also brings those that likely need no action."""
    select = (
        f"SELECT * FROM doubts WHERE {among_roots('symbol')} AND ({IN_FORCE} OR type = 'unaccounted' AND {KNOWN}) "
        "AND type NOT IN ('missing', 'overdue', 'long_delay', 'ended') AND (is_gap OR :roots IS NOT NULL) "
        "ORDER BY venue, memo, message, symbol"
    )
    rows = view.tables_for(symbols).execute(select, clocks.parameters | {"roots": as_parameter(symbols)})
    first_of_each_fact: dict[tuple[object, ...], CaveatRow] = {}
    for row in map(CaveatRow._make, rows):
        first_of_each_fact.setdefault((row.venue, row.symbol, fact_of(row.caveat)), row)
    for (venue, caveat), alike in groupby(first_of_each_fact.values(), key=lambda row: (row.venue, row.caveat)):
        roots = tuple(row.symbol for row in alike)
        yield Gap(
            type="doubt", venue=venue, memo=caveat.memo or "", symbols=roots, detail=caveat.message, caveats=(caveat,)
        )


def _disputes(view: View, clocks: Clocks, symbols: Collection[str]) -> Iterator[Gap]:
    for each in reconcile(view, clocks, symbols) if view.evidence.latest_report(min(clocks)) else ():
        if each.status == "differs":
            caveat = about_reports.differs(each.symbol, each.memos, each.report, each.reported, each.ledger)
            detail = f"the report of {each.report} has {each.reported}, but the ledger has {each.ledger}"
            yield Gap(
                type="doubt",
                venue="OCC",
                memo=caveat.memo or "",
                symbols=(each.symbol,),
                detail=detail,
                caveats=(caveat,),
            )


def _not_appended(
    view: View, given: list[Gap], stored: set[tuple[str, str]], clocks: Clocks, roots: Collection[str]
) -> list[Gap]:
    """From the stored indexes, as the answers about those roots have them; and all of an index that is given."""
    in_stored = list(_from_index_rows(view.evidence.all_lacking()))
    if roots:
        bearing = lacking_about(view, roots, clocks._replace(as_of=max(clocks)))
        in_stored = [gap for gap in in_stored if gap.memo in bearing]
    listed = {gap.memo: gap for gap in (*in_stored, *given)}.values()
    return [
        gap for gap in listed if (gap.venue, gap.memo) not in stored and (gap.published or date.min) <= clocks.known_on
    ]


def _from_index_rows(rows: Iterable[Lacking]) -> Iterator[Gap]:
    for number, alike in groupby(rows, key=lambda each: each.memo):
        first, *rest = alike
        yield _as_gap(
            Listed(
                number=number,
                published=date.fromisoformat(first.published),
                effective=None,
                title=first.title,
                kinds=tuple(first.kinds.split()),
                flags=tuple(first.flags.splitlines()),
                symbols=tuple(each.symbol for each in (first, *rest) if each.symbol),
            )
        )


def listed_in(index: File) -> list[Gap]:
    """Every memo of an index, as the gap that it is if the ledger lacks it."""
    return list(map(_as_gap, read_index(index).rows))


def _as_gap(listed: Listed) -> Gap:
    link = OCC.link_to(listed.number)
    return Gap(
        type="not_appended",
        venue="OCC",
        memo=listed.number,
        symbols=listed.symbols,
        detail=listed.title,
        published=listed.published,
        kinds=listed.kinds,
        flags=listed.flags,
        link=link,
        caveats=(
            about_memos.lacking(listed.number, str(listed.published), _named(listed.symbols), listed.title, link),
        ),
    )

"""What the ledger lacks, or has left open for too long."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby
from typing import Literal

from ledger.inputs.documents import File
from ledger.model.frozen import Frozen
from ledger.readers.occ.index import read_index
from ledger.venues import OCC
from projections.fold.doubts import LONG_UNDATED
from projections.lookup.clocks import IN_FORCE, KNOWN, Clocks
from projections.questions.delayed import delayed
from projections.questions.reconcile import reconcile
from projections.questions.upcoming import upcoming
from projections.tables.view import View, among_roots, as_parameter


class Gap(Frozen):
    type: Literal["missing", "held", "overdue", "long_delay", "doubt", "not_appended"]
    venue: str
    memo: str
    symbols: tuple[str, ...]
    detail: str
    published: date | None = None
    kinds: tuple[str, ...] | None = None
    flags: tuple[str, ...] | None = None
    link: str | None = None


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
        *(
            gap
            for gap in {each.memo: each for each in (*_lacking(view), *index)}.values()
            if (gap.venue, gap.memo) not in stored and (gap.published or date.min) <= clocks.known_on
        ),
    ]
    return [gap for gap in found if not symbols or not set(gap.symbols).isdisjoint(symbols)]


def _symbols(view: View, position: int) -> list[str]:
    return [
        root for (root,) in view.live("SELECT DISTINCT symbol FROM links WHERE position = :p ORDER BY 1", p=position)
    ]


def _missing(view: View, known: str, stored: set[tuple[str, str]]) -> Iterator[Gap]:
    citing: dict[tuple[str, str], list[tuple[int, str]]] = {}
    select = (
        "SELECT venue, cited, position, memo FROM citations JOIN readings USING (position, venue) "
        "WHERE published <= :known AND {live} ORDER BY venue, cited, memo"
    )
    for venue, cited, position, number in view.live(select, known=known):
        if (venue, cited) not in stored:
            citing.setdefault((venue, cited), []).append((position, number))
    for (venue, cited), memos in citing.items():
        symbols = dict.fromkeys(root for position, _ in memos for root in _symbols(view, position))
        detail = f"cited by {', '.join(f'#{number}' for _, number in memos)}"
        yield Gap(type="missing", venue=venue, memo=cited, symbols=tuple(symbols), detail=detail)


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
        )
        for memo in memos
        if memo
    ]


def _overdue(view: View, clocks: Clocks) -> Iterator[Gap]:
    for action in upcoming(view, clocks):
        if action.overdue or (
            action.stale and not action.expected_by and clocks.as_of - action.published > LONG_UNDATED
        ):
            roots = dict.fromkeys(root for pair in action.symbols.items() for root in pair if root)
            detail = f"expected {action.expected}" if action.overdue else "announced over a year ago"
            detail += ", and no memo makes it effective or calls it off"
            yield Gap(
                type="overdue",
                venue=action.venue,
                memo=action.memo,
                symbols=tuple(roots),
                detail=detail,
                published=action.published,
            )


def _long_delays(view: View, clocks: Clocks, days: int) -> Iterator[Gap]:
    roots: dict[tuple[str, str, str], list[str]] = {}
    for terms in delayed(view, clocks):
        since = terms.settlement.since or clocks.as_of
        if (clocks.as_of - since).days > days:
            detail = f"delayed since {since}: {terms.settlement.reason}"
            roots.setdefault((terms.venue, terms.memos[-1], detail), []).append(terms.symbol)
    for (venue, number, detail), symbols in roots.items():
        yield Gap(type="long_delay", venue=venue, memo=number, symbols=tuple(symbols), detail=detail)


def _doubts(view: View, clocks: Clocks, symbols: Collection[str]) -> Iterator[Gap]:
    """Those that are no other kind of gap. Asking about a root also brings the ones that likely need no action."""
    select = (
        f"SELECT DISTINCT venue, memo, message, symbol FROM doubts WHERE {among_roots('symbol')} "
        f"AND ({IN_FORCE} OR type = 'unaccounted' AND {KNOWN}) "
        "AND type NOT IN ('missing', 'overdue', 'long_delay', 'ended') AND (is_gap OR :roots IS NOT NULL) "
        "ORDER BY 1, 2, 3, 4"
    )
    rows = view.tables_for(symbols).execute(select, clocks.parameters | {"roots": as_parameter(symbols)})
    for (venue, number, message), alike in groupby(rows, key=lambda row: row[:3]):
        yield Gap(type="doubt", venue=venue, memo=number, symbols=tuple(row[3] for row in alike), detail=message)


def _disputes(view: View, clocks: Clocks, symbols: Collection[str]) -> Iterator[Gap]:
    for each in reconcile(view, clocks, symbols) if view.evidence.latest_report(min(clocks)) else ():
        if each.status == "differs":
            detail = f"the report of {each.report} has {each.reported}, but the ledger has {each.ledger}"
            yield Gap(type="doubt", venue="OCC", memo="".join(each.memos[-1:]), symbols=(each.symbol,), detail=detail)


def _lacking(view: View) -> Iterator[Gap]:
    for number, alike in groupby(view.evidence.all_lacking(), key=lambda each: each.memo):
        first, *rest = alike
        yield Gap(
            type="not_appended",
            venue="OCC",
            memo=number,
            symbols=tuple(each.symbol for each in (first, *rest) if each.symbol),
            detail=first.title,
            published=date.fromisoformat(first.published),
            kinds=tuple(first.kinds.split()),
            flags=tuple(first.flags.splitlines()),
            link=OCC.link_to(number),
        )


def listed_in(index: File) -> list[Gap]:
    """Every memo of an index, as the gap that it is if the ledger lacks it."""
    return [
        Gap(
            type="not_appended",
            venue="OCC",
            memo=listed.number,
            symbols=listed.symbols,
            detail=listed.title,
            published=listed.published,
            kinds=listed.kinds,
            flags=listed.flags,
            link=OCC.link_to(listed.number),
        )
        for listed in read_index(index).rows
    ]

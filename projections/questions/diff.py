"""What changed between two points on one clock, and which memo caused it."""

from collections.abc import Collection
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.frozen import Frozen
from ledger.model.memo import Kind
from ledger.model.moments import Day, Moment, to_day
from projections.fold.doubts import LASTING
from projections.fold.terms import Terms
from projections.lookup.clocks import IN_FORCE, Clocks
from projections.questions import terms as answers
from projections.questions.history import with_successors
from projections.questions.upcoming import PENDING
from projections.questions.wording import described
from projections.tables.graph import Key
from projections.tables.session import Session
from projections.tables.view import View, among_roots, as_parameter


class Changed(Frozen):
    NULLABLE = ("before", "after")

    term: str
    before: str | None = None
    after: str | None = None


class Difference(Frozen):
    """`memos` are the cause. `before` or `after` is null where the root was not in force."""

    NULLABLE = ("before", "after")

    venue: str
    kind: Kind
    symbol: str
    memos: tuple[str, ...]
    changes: tuple[Changed, ...]
    before: Terms | None = None
    after: Terms | None = None


class Point(NamedTuple):
    clocks: Clocks
    position: int


def points(
    session: Session,
    span: tuple[Moment, Moment | None],
    clock: str | None,
    as_of: Day | None,
    known_on: Day | None,
    recorded_at: Moment | None,
) -> list[Point]:
    """The two ends. One clock moves, and the other two stay where they are put."""
    has_time = isinstance(span[0], datetime) or ":" in str(span[0])
    clock = clock or ("recorded" if has_time else "effective")
    fixed = {"effective": as_of, "published": known_on, "recorded": recorded_at}
    if clock not in fixed:
        raise LedgerError(f"{clock!r} is not a clock. Use effective, published or recorded.")
    if fixed[clock] is not None:
        raise LedgerError(f"--from and --to already move the {clock} clock. Leave out its other option.")
    head = session.read(lambda view: view.position)

    def point(end: Moment | None) -> Point:
        position = session.position(end if clock == "recorded" else recorded_at)
        day = (date.today() if end is None else to_day(end)) if clock == "effective" else as_of
        known = ("latest" if end is None else end) if clock == "published" else known_on
        return Point(Clocks.of(day, known, recorded_at), head if position is None else position)

    return list(map(point, span))


def diff(session: Session, symbols: Collection[str], start: Point, end: Point) -> list[Difference]:
    ends = (start, end)
    roots = {root for at in ends for root in session.read(partial(with_successors, symbols=symbols), at.position)}
    earlier, later = (session.read(partial(_marks, roots=roots, clocks=at.clocks), at.position) for at in ends)
    causes: dict[Key, set[str]] = {}
    for mark in earlier ^ later:
        causes.setdefault(mark.key, set()).update(filter(None, [mark.memo]))
    before, after = (session.read(partial(_answers, keys=causes, clocks=at.clocks), at.position) for at in ends)
    recorded = {event.originator_id for event in session.projection.log.events(*sorted(at.position for at in ends))}
    found = []
    for key in sorted(causes, key=lambda key: (key[2], key)):
        (venue, kind, symbol), old, new = key, before[key], after[key]
        was, now = (described(terms) if terms else {} for terms in (old, new))
        changes = [Changed(term=t, before=was.get(t), after=now.get(t)) for t in was | now if was.get(t) != now.get(t)]
        cited = [terms.memos if terms else () for terms in (old, new)]
        involved = causes[key].union(*cited)
        memos = (
            {memo for memo in involved if f"{venue}:{memo}" in recorded}
            or causes[key] | (set(cited[0]) ^ set(cited[1]))
            or set(cited[1][-1:])
        )
        if changes:
            fields = {"venue": venue, "kind": kind, "symbol": symbol, "before": old, "after": new}
            found.append(Difference.model_validate({**fields, "memos": sorted(memos), "changes": changes}))
    return found


class _Mark(NamedTuple):
    """A piece of a root's state: enough to tell that it differs, without building its answer."""

    key: Key
    state: object
    memo: str | None = None


def _marks(view: View, roots: Collection[str], clocks: Clocks) -> set[_Mark]:
    known = clocks.known_on.isoformat()
    tables, parameters = view.tables_for(roots), clocks.parameters | {"roots": as_parameter(roots)}
    in_force = f"SELECT venue, kind, symbol, terms FROM terms WHERE {IN_FORCE} AND {among_roots('symbol')}"
    marks = {
        _Mark((venue, kind, symbol), hash(terms)) for venue, kind, symbol, terms in tables.execute(in_force, parameters)
    }
    pending = f"SELECT venue, kind, symbol, new_symbol, effective, memo FROM adjustments WHERE {PENDING}"
    for venue, kind, symbol, *state, memo in tables.execute(f"{pending} AND {among_roots('symbol')}", parameters):
        marks.add(_Mark((venue, kind, symbol), tuple(state), memo))
    doubted = f"SELECT venue, kind, symbol, message, memo FROM doubts WHERE {IN_FORCE} AND NOT holders_only"
    for venue, kind, symbol, message, memo in tables.execute(
        f"{doubted} AND type IN {LASTING} AND {among_roots('symbol')}", parameters
    ):
        marks.add(_Mark((venue, kind, symbol), message, memo))
    for key, held in answers.held_roots(view, roots):
        if held.published <= known:
            marks.add(_Mark(key, "held", held.memo))
    return marks


def _answers(view: View, keys: Collection[Key], clocks: Clocks) -> dict[Key, Terms | None]:
    return {key: answers.by_memos(view, key[2], key[0], key[1], clocks) for key in keys}

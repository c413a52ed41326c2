"""What changed between two points on one clock, and which memo caused it."""

from collections.abc import Collection
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.moments import Day, Moment, to_day
from projections.fold.family import RootKey
from projections.lookup.announcements import PENDING
from projections.lookup.answer import terms_by_memos
from projections.lookup.caveats import held_roots
from projections.lookup.clocks import IN_FORCE, Clocks
from projections.lookup.relatives import with_successors
from projections.questions.wording import described
from projections.results.caveat import LASTING
from projections.results.changes import Changed, Difference
from projections.results.terms import Terms
from projections.tables.session import Session
from projections.tables.view import View, among_roots, as_parameter

_CAUSES = tuple(code for code in LASTING if code != "missing")
"""The caveats whose memo can be to blame for a difference. One that the ledger lacks has changed nothing in it."""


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
    causes: dict[RootKey, set[str]] = {}
    for mark in earlier ^ later:
        causes.setdefault(mark.key, set()).update(filter(None, [mark.memo]))
    before, after = (session.read(partial(_answers, keys=causes, clocks=at.clocks), at.position) for at in ends)
    recorded = {event.originator_id for event in session.projection.log.events(*sorted(at.position for at in ends))}
    found = []
    for key in sorted(causes, key=lambda key: (key.root, key)):
        old, new = before[key], after[key]
        if changes := _changed_terms(old, new):
            memos = _to_blame(key.venue, causes[key], old, new, recorded)
            found.append(
                Difference(
                    venue=key.venue, kind=key.kind, symbol=key.root, memos=memos, changes=changes, before=old, after=new
                )
            )
    return found


def _changed_terms(old: Terms | None, new: Terms | None) -> tuple[Changed, ...]:
    was, now = described(old) if old else {}, described(new) if new else {}
    differing = [term for term in was | now if was.get(term) != now.get(term)]
    return tuple(Changed(term=term, before=was.get(term), after=now.get(term)) for term in differing)


def _to_blame(
    venue: str, suspects: set[str], old: Terms | None, new: Terms | None, recorded: set[str]
) -> tuple[str, ...]:
    """The memos recorded between the two points; failing that, those that only one side has; failing that, the last."""
    cited_before, cited_after = old.memos if old else (), new.memos if new else ()
    recorded_between = {memo for memo in suspects.union(cited_before, cited_after) if f"{venue}:{memo}" in recorded}
    on_one_side = suspects | (set(cited_before) ^ set(cited_after))
    return tuple(sorted(recorded_between or on_one_side or cited_after[-1:]))


class _Mark(NamedTuple):
    """A piece of a root's state: enough to tell that it differs, without building its answer."""

    key: RootKey
    state: object
    memo: str | None = None


def _marks(view: View, roots: Collection[str], clocks: Clocks) -> set[_Mark]:
    known = clocks.known_on.isoformat()
    tables, parameters = view.tables_for(roots), clocks.parameters | {"roots": as_parameter(roots)}
    in_force = f"SELECT venue, kind, symbol, terms FROM terms WHERE {IN_FORCE} AND {among_roots('symbol')}"
    marks = {
        _Mark(RootKey(venue, kind, symbol), hash(terms))
        for venue, kind, symbol, terms in tables.execute(in_force, parameters)
    }
    pending = f"SELECT venue, kind, symbol, new_symbol, effective, memo FROM adjustments WHERE {PENDING}"
    for venue, kind, symbol, *state, memo in tables.execute(f"{pending} AND {among_roots('symbol')}", parameters):
        marks.add(_Mark(RootKey(venue, kind, symbol), tuple(state), memo))
    doubted = f"SELECT venue, kind, symbol, message, memo FROM doubts WHERE {IN_FORCE} AND NOT holders_only"
    for venue, kind, symbol, message, memo in tables.execute(
        f"{doubted} AND type IN {_CAUSES} AND {among_roots('symbol')}", parameters
    ):
        marks.add(_Mark(RootKey(venue, kind, symbol), message, memo))
    for key, held in held_roots(view, roots):
        if held.published <= known:
            marks.add(_Mark(key, "held", held.memo))
    return marks


def _answers(view: View, keys: Collection[RootKey], clocks: Clocks) -> dict[RootKey, Terms | None]:
    return {key: terms_by_memos(view, key, clocks) for key in keys}

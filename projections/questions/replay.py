"""The changes to contracts in time order, each on the first day that it was both known and in force."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache, partial
from typing import Literal, get_args

from ledger.errors import LedgerError
from ledger.model.frozen import Frozen
from ledger.model.memo import Kind, ListedSeries
from projections.fold.rows import AdjustmentRow
from projections.fold.terms import Terms, Upcoming
from projections.questions import terms as answers
from projections.questions.clocks import Clocks, check_lag, first_usable, known_by
from projections.questions.history import with_successors
from projections.questions.upcoming import announcement, effect_of, is_pending
from projections.tables.graph import Key
from projections.tables.root import Root
from projections.tables.session import Session
from projections.tables.view import View, among_roots, as_parameter

Type = Literal["cancelled", "renamed", "terms_changed", "delayed", "released", "announced", "held"]
_TYPES: tuple[Type, ...] = get_args(Type)


class Change(Frozen):
    """`before` is the day before's answer and `after` that day's; null where the root was not in force."""

    NULLABLE = ("before", "after")

    date: date
    type: Type
    venue: str
    kind: Kind
    symbol: str
    contract_id: str | None = None
    """Of the contract that the change happens to."""
    memo: str | None = None
    before: Terms | None = None
    after: Terms | None = None
    new_symbol: str | None = None
    vacated: Terms | None = None
    """For a rename, what the old root now is."""
    series: tuple[ListedSeries, ...] | None = None
    """For a rename, set if only these series moved."""
    announcement: Upcoming | None = None
    cursor: str


def replay(
    session: Session,
    start: date,
    end: date,
    symbols: Collection[str],
    lag: int,
    after: str | None,
    position: int | None,
) -> Iterator[Change]:
    resumed = _parsed(after) if after else []
    check_lag(lag)
    first = max(start, date.fromisoformat(resumed[0])) if resumed else start

    def stream() -> Iterator[Change]:
        # The stream keeps to the log position at which it began, whatever is appended meanwhile.
        at, days = session.read(lambda view: (view.position, _busy_days(view, first, end, symbols, lag)), position)
        for day in sorted(days):
            changes = session.read(partial(_changes_on, day=day, keys=days.pop(day), lag=lag), at)
            yield from (change for change in changes if not resumed or change.cursor.split(":") > resumed)

    return stream()


def _parsed(cursor: str) -> list[str]:
    parts = cursor.split(":")
    try:
        if len(parts) == 7 and date.fromisoformat(parts[0]):
            return parts
    except ValueError:
        pass
    raise LedgerError(f"{cursor!r} is not a cursor. Pass the `cursor` of the last change that you handled.")


def _busy_days(view: View, start: date, end: date, symbols: Collection[str], lag: int) -> dict[date, set[Key]]:
    """For each day, the roots that may change on it."""
    usable: Callable[[str], str] = cache(lambda day: first_usable(date.fromisoformat(day), lag).isoformat())
    roots = with_successors(view, symbols)
    tables, chosen = view.tables_for(roots), {"roots": as_parameter(roots)}
    days: dict[str, set[Key]] = {}
    first, last = start.isoformat(), end.isoformat()

    def note(key: Key, *candidates: str) -> None:
        for day in candidates:
            if first <= day <= last:
                days.setdefault(day, set()).add(key)

    select = "SELECT venue, kind, symbol, effective_from, effective_to, known_from, known_to FROM terms"
    for venue, kind, symbol, since, until, known_from, known_to in tables.execute(
        f"{select} WHERE {among_roots('symbol')}", chosen
    ):
        if (opens := max(since, usable(known_from))) < (closes := min(until, usable(known_to))):
            note((venue, kind, symbol), opens, closes)
    select = (
        "SELECT venue, kind, symbol, new_symbol, effective, known_from, known_to FROM adjustments "
        f"WHERE {among_roots('symbol')} OR {among_roots('new_symbol')}"
    )
    for venue, kind, old, new, effective, known_from, known_to in tables.execute(select, chosen):
        note((venue, kind, old), usable(known_from), usable(known_to))
        if effective and new != old:
            note((venue, kind, new), max(effective, usable(known_from)))
    for key, held in answers.held_roots(view, roots):
        note(key, usable(held.published))
    return {date.fromisoformat(day): keys for day, keys in days.items()}


def _changes_on(view: View, day: date, keys: set[Key], lag: int) -> list[Change]:
    eve = day - timedelta(days=1)
    before, after = Clocks(eve, known_by(eve, lag)), Clocks(day, known_by(day, lag))
    changes = [change for key in keys for change in _Turn(view, key, before, after).changes()]
    return sorted(changes, key=lambda change: change.cursor.split(":"))


class _Turn:
    """One root, from one day to the next."""

    def __init__(self, view: View, key: Key, eve: Clocks, day: Clocks) -> None:
        self._view, self._eve, self._day = view, eve, day
        self._venue, self._kind, self._symbol = key
        self._root: Root = view.root(self._symbol)
        self._was, self._is = (
            self._root.known_adjustments(*key[:2], clocks.known_on.isoformat()) for clocks in (eve, day)
        )
        self._answers: dict[tuple[str, Clocks], Terms | None] = {}

    def _terms(self, symbol: str, clocks: Clocks) -> Terms | None:
        if (symbol, clocks) not in self._answers:
            self._answers[symbol, clocks] = answers.by_memos(self._view, symbol, self._venue, self._kind, clocks)
        return self._answers[symbol, clocks]

    def _change(self, type: Type, memo: str | None, source: str | None = None, **more: object) -> Change:
        """`source` is the root that these contracts had the day before."""
        source, day = source or self._symbol, self._day.as_of
        before, after = self._terms(source, self._eve), self._terms(self._symbol, self._day)
        return Change(
            date=day,
            type=type,
            venue=self._venue,
            kind=self._kind,
            symbol=source if type == "renamed" else self._symbol,
            memo=memo,
            contract_id=next(
                (terms.contract_id for terms in ((before, after) if type == "renamed" else (after, before)) if terms),
                None,
            ),
            before=before,
            after=after,
            cursor=f"{day}:{self._venue}:{self._kind}:{self._symbol}:{_TYPES.index(type)}:{memo or ''}:{source}",
            **more,  # type: ignore[arg-type]
        )

    def changes(self) -> Iterator[Change]:
        yield from self._announcements()
        moves = self._new_moves()
        arrivals = {(row.symbol, row.memo): row for row in moves if row.new_symbol == self._symbol}
        for row in arrivals.values():
            series = effect_of(row.change).series
            vacated = None if series else self._terms(row.symbol, self._day)
            yield self._change("renamed", row.memo, row.symbol, new_symbol=self._symbol, vacated=vacated, series=series)
        whole = [row for row in moves if not effect_of(row.change).series]
        source = next((row.symbol for row in reversed(whole) if row.new_symbol == self._symbol), None)
        # A root that its contracts have just left is described by the rename's `vacated`.
        if source or (not whole and self._stored(self._eve) != self._stored(self._day)):
            yield from self._differences(source)

    def _stored(self, clocks: Clocks) -> str | None:
        version = self._root.version(self._venue, self._kind, clocks.as_of.isoformat(), clocks.known_on.isoformat())
        return version.json if version else None

    def _new_moves(self) -> list[AdjustmentRow]:
        def in_force(rows: list[AdjustmentRow], clocks: Clocks) -> list[AdjustmentRow]:
            as_of = clocks.as_of.isoformat()
            return [
                row
                for row in rows
                if row.symbol != row.new_symbol and row.contract_id and (row.effective or "") <= as_of
            ]

        earlier, now = in_force(self._was, self._eve), in_force(self._is, self._day)
        kept = set(earlier) & set(now)
        # An update of a move that has already happened is not a second rename.
        restated = {(row.symbol, row.new_symbol, row.change) for row in earlier if row not in kept}
        return [row for row in now if row not in kept and (row.symbol, row.new_symbol, row.change) not in restated]

    def _differences(self, source: str | None) -> Iterator[Change]:
        before, after = self._terms(source or self._symbol, self._eve), self._terms(self._symbol, self._day)
        memo = after.memos[-1] if after and after.memos else None
        was_delayed, is_delayed = (bool(terms and terms.settlement.state == "delayed") for terms in (before, after))
        is_adjusted = not (before and after) or _substance(before) != _substance(after) or self._has_new_factor(after)
        if is_adjusted or (not source and was_delayed == is_delayed):
            yield self._change("terms_changed", memo, source)
        if after and was_delayed != is_delayed:
            yield self._change("delayed" if is_delayed else "released", memo, source)

    def _has_new_factor(self, after: Terms) -> bool:
        since = str(after.effective_from)
        return any(row.effective == since and row.change and row.memo in after.memos[-1:] for row in self._is)

    def _announcements(self) -> Iterator[Change]:
        as_of, known = self._day.as_of.isoformat(), self._day.known_on.isoformat()
        own = [row for row in self._was if row.symbol == self._symbol]
        for memo in dict.fromkeys(
            row.ended_by for row in own if row.cancelled and row.known_to <= known and row.pending_from <= as_of
        ):
            rows = [row for row in own if row.ended_by == memo]
            yield self._change("cancelled", memo, announcement=announcement(self._view, rows, self._day))
        heard = {row.memo for row in own}
        fresh: dict[str, list[AdjustmentRow]] = {}
        for row in self._is:
            if is_pending(row, as_of) and row.symbol == self._symbol and row.memo not in heard:
                fresh.setdefault(row.memo, []).append(row)
        for memo, rows in fresh.items():
            yield self._change("announced", memo, announcement=announcement(self._view, rows, self._day))
        for held in self._root.held:
            if held.venue == self._venue and self._eve.known_on.isoformat() < held.published <= known:
                yield self._change("held", held.memo)


def _substance(terms: Terms | None) -> tuple[object, ...]:
    return (terms.deliverable, terms.multiplier, terms.allocation, terms.acceleration) if terms else ()

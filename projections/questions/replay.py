"""The changes to contracts in time order, each on the first day that it was both known and in force."""

from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta
from functools import cache, partial
from typing import Any, NamedTuple, get_args

from ledger.errors import LedgerError
from projections.fold.family import RootKey
from projections.lookup.announcements import announcement
from projections.lookup.answer import terms_by_memos
from projections.lookup.caveats import held_roots
from projections.lookup.clocks import Clocks, check_lag, first_usable, known_by
from projections.lookup.relatives import with_successors
from projections.results.changes import Change, ChangeType
from projections.results.terms import Terms
from projections.tables.collector import spare_young_objects, without_collection
from projections.tables.root import is_known
from projections.tables.rows import StepRow
from projections.tables.session import Session
from projections.tables.view import View, among_roots, as_parameter

_ORDER_IN_A_DAY: tuple[ChangeType, ...] = get_args(ChangeType)
_ROOTS_AT_ONCE = 500


class _Cursor(NamedTuple):
    """Changes come in this order."""

    day: str
    venue: str
    kind: str
    root: str
    type: str
    memo: str
    old_root: str

    def __str__(self) -> str:
        return ":".join(self)

    @classmethod
    def of(cls, text: str) -> "_Cursor":
        try:
            cursor = cls(*text.split(":"))
            date.fromisoformat(cursor.day)
        except (TypeError, ValueError):
            raise LedgerError(
                f"{text!r} is not a cursor. Pass the `cursor` of the last change that you handled."
            ) from None
        return cursor


def replay(
    session: Session,
    start: date,
    end: date,
    symbols: Collection[str],
    lag: int,
    after: str | None,
    position: int | None,
) -> Iterator[Change]:
    resumed = _Cursor.of(after) if after else None
    check_lag(lag)
    first = max(start, date.fromisoformat(resumed.day)) if resumed else start

    def stream() -> Iterator[Change]:
        # The stream keeps to the log position at which it began, whatever is appended meanwhile.
        at, days = session.read(lambda view: (view.position, _busy_days(view, first, end, symbols, lag)), position)
        last_days = {symbol: day for day in sorted(days) for _, _, symbol in days[day]}
        for run in _runs_of(days):
            changes = session.read(partial(_changes_in, run=run, last_days=last_days, lag=lag), at)
            yield from (each for each in changes if _Cursor.of(each.cursor) > resumed) if resumed else changes

    return stream()


@without_collection()
def _busy_days(view: View, start: date, end: date, symbols: Collection[str], lag: int) -> dict[date, set[RootKey]]:
    """For each day, the roots that may change on it."""
    usable: Callable[[str], str] = cache(lambda day: first_usable(date.fromisoformat(day), lag).isoformat())
    roots = with_successors(view, symbols)
    tables, chosen = view.tables_for(roots), {"roots": as_parameter(roots)}
    days: dict[str, set[RootKey]] = {}
    first, last = start.isoformat(), end.isoformat()

    def note(key: RootKey, *candidates: str) -> None:
        for day in candidates:
            if first <= day <= last:
                days.setdefault(day, set()).add(key)

    select = "SELECT venue, kind, symbol, effective_from, effective_to, known_from, known_to FROM terms"
    for venue, kind, symbol, since, until, known_from, known_to in tables.execute(
        f"{select} WHERE {among_roots('symbol')}", chosen
    ):
        if (opens := max(since, usable(known_from))) < (closes := min(until, usable(known_to))):
            note(RootKey(venue, kind, symbol), opens, closes)
    select = (
        "SELECT venue, kind, symbol, new_symbol, effective, known_from, known_to FROM adjustments "
        f"WHERE {among_roots('symbol')} OR {among_roots('new_symbol')}"
    )
    for venue, kind, old, new, effective, known_from, known_to in tables.execute(select, chosen):
        note(RootKey(venue, kind, old), usable(known_from), usable(known_to))
        if effective and new != old:
            note(RootKey(venue, kind, new), max(effective, usable(known_from)))
    for key, held in held_roots(view, roots):
        note(key, usable(held.published))
    return {date.fromisoformat(day): keys for day, keys in days.items()}


def _runs_of(days: dict[date, set[RootKey]]) -> Iterator[dict[date, set[RootKey]]]:
    """Consecutive days with enough work for one read of the ledger."""
    run, size = dict[date, set[RootKey]](), 0
    for day in sorted(days):
        run[day] = days.pop(day)
        if (size := size + len(run[day])) >= _ROOTS_AT_ONCE or not days:
            yield run
            run, size = {}, 0


@without_collection()
def _changes_in(view: View, run: dict[date, set[RootKey]], last_days: dict[str, date], lag: int) -> list[Change]:
    changes: list[Change] = []
    symbols = {symbol for keys in run.values() for _, _, symbol in keys}
    view.load(symbols)
    for day, keys in run.items():
        eve = day - timedelta(days=1)
        before, after = Clocks(eve, known_by(eve, lag)), Clocks(day, known_by(day, lag))
        for key in keys:
            changes += _Turn(view, key, before, after).changes()
    view.forget(symbol for symbol in symbols if last_days[symbol] in run)
    changes.sort(key=lambda change: _Cursor.of(change.cursor))
    if len(changes) > _ROOTS_AT_ONCE // 2:
        spare_young_objects()
    return changes


class _Turn:
    """One root, from one day to the next."""

    def __init__(self, view: View, key: RootKey, eve: Clocks, day: Clocks) -> None:
        self._view, self._eve, self._day = view, eve, day
        self._venue, self._kind, self._symbol = key
        self._root = view.root(key.root)
        (self._yesterday, self._knew), (self._today, self._knows) = eve.as_text, day.as_text
        self._answers: dict[tuple[str, Clocks], Terms | None] = {}
        self._forgotten: list[StepRow] = []
        self._learnt: list[StepRow] = []
        self._arrived: list[StepRow] = []
        """Those that are both known and in force for the first time."""
        for row in self._root.unsettled(self._knew, self._knows):
            self._sort(row)

    def _sort(self, row: StepRow) -> None:
        was_known = is_known(row, self._venue, self._kind, self._knew)
        is_known_now = is_known(row, self._venue, self._kind, self._knows)
        if was_known != is_known_now:
            (self._forgotten if was_known else self._learnt).append(row)
        had_arrived = was_known and row.place.day <= self._yesterday
        if is_known_now and row.place.day <= self._today and not had_arrived:
            self._arrived.append(row)

    def _terms(self, symbol: str, clocks: Clocks) -> Terms | None:
        if (symbol, clocks) not in self._answers:
            self._answers[symbol, clocks] = terms_by_memos(self._view, RootKey(self._venue, self._kind, symbol), clocks)
        return self._answers[symbol, clocks]

    def _change(self, type: ChangeType, memo: str | None, source: str | None = None, **more: Any) -> Change:
        """`source` is the root that these contracts had the day before."""
        source = source or self._symbol
        before, after = self._terms(source, self._eve), self._terms(self._symbol, self._day)
        changed = (before or after) if type == "renamed" else (after or before)
        rank = str(_ORDER_IN_A_DAY.index(type))
        return Change(
            date=self._day.as_of,
            type=type,
            venue=self._venue,
            kind=self._kind,
            symbol=source if type == "renamed" else self._symbol,
            memo=memo,
            contract_id=changed.contract_id if changed else None,
            before=before,
            after=after,
            cursor=str(_Cursor(self._today, self._venue, self._kind, self._symbol, rank, memo or "", source)),
            **more,
        )

    def changes(self) -> Iterator[Change]:
        if self._forgotten:
            yield from self._cancellations()
        if self._learnt:
            yield from self._announcements()
        for held in self._root.held:
            if held.venue == self._venue and self._knew < held.published <= self._knows:
                yield self._change("held", held.memo)
        source, whole = None, []
        if self._arrived and (moves := self._new_moves()):
            yield from self._renames(moves)
            whole = [row for row in moves if not row.holding_terms.series]
            source = next((row.symbol for row in reversed(whole) if row.new_symbol == self._symbol), None)
        # A root that its contracts have just left is described by the rename's `vacated`.
        if source or (not whole and self._stored(self._eve) != self._stored(self._day)):
            yield from self._differences(source)

    def _stored(self, clocks: Clocks) -> str | None:
        version = self._root.version(self._venue, self._kind, *clocks.as_text)
        return version.json if version else None

    def _new_moves(self) -> list[StepRow]:
        # An update of a move that has already happened is not a second rename.
        restated = {
            (row.symbol, row.new_symbol, row.change)
            for row in self._forgotten
            if row.contract_id and (row.effective or "") <= self._yesterday
        }
        return [
            row
            for row in self._arrived
            if row.symbol != row.new_symbol
            and row.contract_id
            and (row.symbol, row.new_symbol, row.change) not in restated
        ]

    def _renames(self, moves: list[StepRow]) -> Iterator[Change]:
        for row in {(row.symbol, row.memo): row for row in moves if row.new_symbol == self._symbol}.values():
            series = row.holding_terms.series
            vacated = None if series else self._terms(row.symbol, self._day)
            yield self._change("renamed", row.memo, row.symbol, new_symbol=self._symbol, vacated=vacated, series=series)

    def _differences(self, source: str | None) -> Iterator[Change]:
        before, after = self._terms(source or self._symbol, self._eve), self._terms(self._symbol, self._day)
        memo = after.memos[-1] if after and after.memos else None
        was_delayed, is_delayed = (bool(terms and terms.settlement.state == "delayed") for terms in (before, after))
        is_adjusted = not (before and after) or _substance(before) != _substance(after) or self._has_new_factor(after)
        parts = _resettled_parts(before, after)
        if is_adjusted or (not source and was_delayed == is_delayed):
            yield self._change("terms_changed", memo, source, parts=parts)
        if after and was_delayed != is_delayed:
            yield self._change("delayed" if is_delayed else "released", memo, source, parts=parts)

    def _has_new_factor(self, after: Terms) -> bool:
        return any(
            row.effective == str(after.effective_from) and row.change
            for memo in after.memos[-1:]
            for row in self._rows_of(memo, self._day)
        )

    def _rows_of(self, memo: str, clocks: Clocks) -> list[StepRow]:
        known = clocks.known_on.isoformat()
        return [row for row in self._root.steps if row.memo == memo and is_known(row, self._venue, self._kind, known)]

    def _cancellations(self) -> Iterator[Change]:
        as_of, own = self._today, [row for row in self._forgotten if row.symbol == self._symbol]
        for memo in dict.fromkeys(row.ended_by for row in own if row.cancelled and row.pending_from <= as_of):
            rows = [row for row in own if row.ended_by == memo]
            yield self._change("cancelled", memo, announcement=announcement(self._view, rows, self._day))

    def _announcements(self) -> Iterator[Change]:
        as_of, fresh = self._today, dict[str, list[StepRow]]()
        for row in self._learnt:
            if row.symbol == self._symbol and row.announced and row.pending_from <= as_of < row.pending_to:
                fresh.setdefault(row.memo, []).append(row)
        for memo, rows in fresh.items():
            is_news = rows[0].published > self._knew
            if is_news or not any(row.symbol == self._symbol for row in self._rows_of(memo, self._eve)):
                yield self._change("announced", memo, announcement=announcement(self._view, rows, self._day))


def _substance(terms: Terms | None) -> tuple[object, ...]:
    return (terms.deliverable, terms.multiplier, terms.allocation, terms.acceleration) if terms else ()


def _resettled_parts(before: Terms | None, after: Terms | None) -> tuple[str, ...] | None:
    """Those that have become delayed or regular, or have taken another method."""
    was, now = (
        {(each.part, each.state, each.method) for each in terms.settlement_by_part or () if each.is_unusual}
        if terms
        else set()
        for terms in (before, after)
    )
    return tuple(sorted({part for part, _, _ in was ^ now})) or None

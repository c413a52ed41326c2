"""Netting a trade history. A day is taken whole, so the order of the file's rows cannot matter."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO
from projections.books.cancellations import without_cancelled
from projections.books.carry import book_of, lot_of
from projections.books.delayed_cash import delayed_cash
from projections.books.lines import Line, refusal, uncounted
from projections.books.open_lots import Key, OpenLots, key_of
from projections.books.reorganising import Reorganiser
from projections.books.tally import Tally
from projections.caveats import about_books
from projections.lookup.clocks import Clocks
from projections.results.book import Book, DelayedCash, Skipped
from projections.tables.view import View

TOO_LATE = "after the as-of date"
_EARLIER = "Export it from before the opening trade"
_BOOKED_WITHIN = timedelta(days=5)
"""How far from its day a broker may book an adjustment or an assignment: a long weekend, and a day."""
_ENDINGS = ("assignment", "exercise", "expiry")
_REORGANISATIONS = ("adjustment", "notice")
_ORDER = ("open", "close", *_ENDINGS)


def net(view: View, rows: Iterable[Line | Skipped], clocks: Clocks) -> Book:
    skipped: list[Skipped] = []
    days: dict[date, list[Line]] = defaultdict(list)
    for row in without_cancelled(rows):
        if isinstance(row, Skipped):
            skipped.append(row)
        elif (day := _day_of(view, row, clocks)) > clocks.as_of:
            skipped.append(uncounted(row, TOO_LATE))
        else:
            days[day].append(row)
    last_traded = {key_of(row.account, row): day for day in sorted(days) for row in days[day] if row.event in _ORDER}
    history = _History(view, clocks, skipped, last_traded)
    for day in sorted(days):
        history.take(day, days[day])
    return history.book()


def net_plain(view: View, rows: list[Line | Skipped], clocks: Clocks) -> Book:
    """Plain trades say only how many were bought or sold, so there is nothing to check them against."""
    lots, skipped = OpenLots(view, clocks), [row for row in rows if isinstance(row, Skipped)]
    trades = [(row.day or clocks.as_of, row) for row in rows if isinstance(row, Line)]
    for day, line in sorted(trades, key=lambda trade: trade[0]):
        if day > clocks.as_of:
            skipped.append(uncounted(line, TOO_LATE))
            continue
        lots.advance(day)
        try:
            # The row may leave its venue and kind to the ledger.
            key = key_of(line.account, lot_of(view, line, day, clocks).now)
            lots.add(key, line.quantity, line._replace(columns=None), day)
        except LedgerError as error:
            skipped.append(refusal(line.number, error))
    lots.advance(clocks.as_of)
    return book_of(view, lots.in_order(), skipped, clocks)


def _day_of(view: View, line: Line, clocks: Clocks) -> date:
    """The day on which it happened, which is not always the day on which it was booked."""
    booked = line.day or clocks.as_of
    if line.event in _ENDINGS:
        return min(booked, line.expiry or booked)
    if line.event in _REORGANISATIONS:
        rows = view.root(line.root).known_steps("OCC", "option", clocks.known_on.isoformat())
        days = [date.fromisoformat(row.effective) for row in rows if row.effective and row.contract_id]
        near = [day for day in days if abs(day - booked) <= _BOOKED_WITHIN]
        return min(near, key=lambda day: abs(day - booked), default=booked)
    return booked


def _turn(line: Line) -> tuple[int, bool]:
    return _ORDER.index(line.event), bool(line.closes)


class _History:
    def __init__(self, view: View, clocks: Clocks, skipped: list[Skipped], last_traded: dict[Key, date]) -> None:
        self._view, self._clocks, self._tally = view, clocks, Tally(view, clocks, skipped)
        self._reorganiser = Reorganiser(view, clocks, self._tally, last_traded)
        self._cash: list[DelayedCash] = []
        self._named: dict[tuple[str, str], Key] = {}
        """The series that each of an account's broker ids last stood for."""

    def take(self, day: date, lines: list[Line]) -> None:
        self._reorganiser.take(day, [line for line in lines if line.event in _REORGANISATIONS])
        for line in (each for each in lines if each.event == "cancel"):
            cause = "it cancels a trade that is not in the file, so it is not counted. Export from an earlier day"
            self._tally.report(line, cause, key_of(line.account, line))
        # How many each side of a series can still close: what it began the day with, and what it opened since.
        room: dict[tuple[Key, bool], Decimal] = {}
        for line in sorted((each for each in lines if each.event in _ORDER), key=_turn):
            try:
                self._check_name(line, day)
                self._trade(line, day, room)
            except LedgerError as error:
                self._tally.report(line, str(error), key_of(line.account, line))

    def _check_name(self, line: Line, day: date) -> None:
        """Where an adjustment leaves no row, a later trade's name for the series is the only sign of it."""
        key = key_of(line.account, line)
        move = self._tally.moved.get(key)
        if line.habits.may_keep_old_root and line.event == "open" and move and self._tally.open.held(move.new):
            for doubted in (key, move.new):
                self._tally.caveats[doubted].append(
                    about_books.old_name(line.number, str(key.series), str(move.new.series))
                )
        if not line.broker_id:
            return
        old = self._named.get((line.account, line.broker_id), key)
        self._named[line.account, line.broker_id] = key
        if old != key and (held := self._tally.open.held(old)):
            caveat = about_books.no_memo(line.number, str(old.series), str(key.series), day)
            self._tally.caveats[old].append(caveat)
            self._tally.caveats[key] += self._tally.caveats[old]
            self._tally.without_memo.add(key)
            if old.strike == key.strike:  # With another strike, the count may have changed too.
                self._tally.open.add(key, held, line, day)
                self._tally.open.add(old, -held, line, day)

    def _trade(self, line: Line, day: date, room: dict[tuple[Key, bool], Decimal]) -> None:
        stated = key = key_of(line.account, line)
        quantity, happened = line.quantity, day
        if line.event != "open" and key not in self._tally.open.lots and (move := self._tally.moved.get(key)):
            is_accelerated = move.new.series._replace(expiry=key.series.expiry) == key.series
            if is_accelerated or (line.event in _ENDINGS and day - move.on <= _BOOKED_WITHIN):
                # The broker still uses the name that the series had.
                key, quantity = move.new, quantity * move.now / move.was
                happened = min(day, key.series.expiry) if is_accelerated else move.on - timedelta(days=1)
        held = self._tally.open.held(key)
        room.setdefault((key, True), max(held, ZERO))
        room.setdefault((key, False), max(-held, ZERO))
        if line.event == "expiry":
            quantity = -abs(quantity) if held > 0 else abs(quantity)
        if line.event == "open":
            if line.closes and not room[key, quantity < 0]:
                cause = f"it closes some {key.series} and opens the rest, but the history has none open. {_EARLIER}"
                self._tally.report(line, cause, key)
            room[key, quantity > 0] += abs(quantity)
        else:
            closed = min(abs(quantity), abs(held) if line.event == "expiry" else room[key, quantity < 0])
            room[key, quantity < 0] = max(room[key, quantity < 0] - closed, ZERO)
            if closed < abs(quantity):
                cause = (
                    f"it closes {abs(quantity):f} {key.series}, but the history has {closed:f} open. Export it from "
                    "before the opening trade, or append the memo that adjusted the series"
                )
                self._tally.report(
                    line, cause, key, *([self._tally.moved[key].new] if key in self._tally.moved else [])
                )
                if line.event == "close" and key not in self._tally.moved:
                    missing = (abs(quantity) - closed).copy_sign(-quantity)
                    self._tally.unopened[key].append((missing, self._tally.skipped[-1], self._tally.caveats[key][-1]))
            quantity = closed.copy_sign(quantity)
        self._tally.open.add(key, quantity, line, day)
        if line.event in ("assignment", "exercise"):
            try:
                self._cash += delayed_cash(self._view, line, stated.series, happened, self._clocks.known_on)
            except LedgerError as error:
                self._tally.report(line, f"it is counted, but whether it left cash delayed is not known. {error}")

    def book(self) -> Book:
        self._tally.advance(self._clocks.as_of)
        for key, lot in self._tally.open.lots.items():
            lot.now = lot.now.with_caveats(*self._tally.caveats.get(key, ()))
            lot.is_on_brokers_word = key in self._tally.without_memo
        lots = self._tally.open.in_order()
        skipped = [each for each in self._tally.skipped if not (each.refused and each in self._tally.withdrawn)]
        return book_of(self._view, lots, skipped, self._clocks).replace(delayed_cash=tuple(self._cash))

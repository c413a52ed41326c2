"""Netting a trade history. A day is taken whole, so the order of the file's rows cannot matter."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO
from projections.books.carry import book_of, lot_of
from projections.books.delayed_cash import delayed_cash
from projections.books.lines import Line, refusal, uncounted
from projections.books.open_lots import Key, Move, OpenLots, key_of
from projections.caveats import about_books
from projections.lookup.clocks import Clocks
from projections.results.book import Book, DelayedCash, Skipped
from projections.results.caveat import Caveat
from projections.tables.view import View

TOO_LATE = "after the as-of date"
_AGREES = "an adjustment that agrees with the ledger's"
_BOOKED_WITHIN = timedelta(days=5)
"""How far from its day a broker may book an adjustment or an assignment: a long weekend, and a day."""
_ENDINGS = ("assignment", "exercise", "expiry")
_REORGANISATIONS = ("adjustment", "notice")
_ORDER = ("open", "close", *_ENDINGS)


def net(view: View, rows: Iterable[Line | Skipped], clocks: Clocks) -> Book:
    history = _History(view, clocks)
    days: dict[date, list[Line]] = defaultdict(list)
    for row in rows:
        if isinstance(row, Skipped):
            history.skipped.append(row)
        elif (day := _day_of(view, row, clocks)) > clocks.as_of:
            history.skipped.append(uncounted(row, TOO_LATE))
        else:
            days[day].append(row)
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


class _History:
    def __init__(self, view: View, clocks: Clocks) -> None:
        self._view, self._clocks, self._open = view, clocks, OpenLots(view, clocks)
        self.skipped: list[Skipped] = []
        self._cash: list[DelayedCash] = []
        self._moved: dict[Key, Move] = {}
        self._caveats: dict[Key, list[Caveat]] = defaultdict(list)

    def take(self, day: date, lines: list[Line]) -> None:
        moves = self._advance(day)
        self._check([line for line in lines if line.event in _REORGANISATIONS], [m for m in moves if m.on == day], day)
        # How many each side of a series can still close: what it began the day with, and what it opened since.
        room: dict[tuple[Key, bool], Decimal] = {}
        for line in sorted((each for each in lines if each.event in _ORDER), key=lambda each: _ORDER.index(each.event)):
            try:
                self._trade(line, day, room)
            except LedgerError as error:
                self._report(line, str(error), key_of(line.account, line))

    def _advance(self, day: date) -> list[Move]:
        moves = self._open.advance(day)
        self._moved |= {move.old: move for move in moves if move.old != move.new}
        for new, caveats in [(move.new, list(self._caveats.get(move.old, ()))) for move in moves]:
            self._caveats[new] += caveats
        return moves

    def _report(self, line: Line, cause: str, *doubted: Key) -> None:
        self.skipped.append(refusal(line.number, cause))
        for key in doubted:
            self._caveats[key].append(about_books.row_refused(line.number, cause))

    def _trade(self, line: Line, day: date, room: dict[tuple[Key, bool], Decimal]) -> None:
        stated = key = key_of(line.account, line)
        quantity, happened = line.quantity, day
        if line.event != "open" and key not in self._open.lots and (move := self._moved.get(key)):
            is_accelerated = move.new.series._replace(expiry=key.series.expiry) == key.series
            if is_accelerated or (line.event in _ENDINGS and day - move.on <= _BOOKED_WITHIN):
                # The broker still uses the name that the series had.
                key, quantity = move.new, quantity * move.now / move.was
                happened = min(day, key.series.expiry) if is_accelerated else move.on - timedelta(days=1)
        held = self._open.held(key)
        room.setdefault((key, True), max(held, ZERO))
        room.setdefault((key, False), max(-held, ZERO))
        if line.event == "expiry":
            quantity = -abs(quantity) if held > 0 else abs(quantity)
        if line.event == "open":
            room[key, quantity > 0] += abs(quantity)
        else:
            closed = min(abs(quantity), abs(held) if line.event == "expiry" else room[key, quantity < 0])
            room[key, quantity < 0] = max(room[key, quantity < 0] - closed, ZERO)
            if closed < abs(quantity):
                cause = (
                    f"it closes {abs(quantity):f} {key.series}, but the history has {closed:f} open. Export it from "
                    "before the opening trade, or append the memo that adjusted the series"
                )
                self._report(line, cause, key, *([self._moved[key].new] if key in self._moved else []))
            quantity = closed.copy_sign(quantity)
        self._open.add(key, quantity, line, day)
        if line.event in ("assignment", "exercise"):
            try:
                self._cash += delayed_cash(self._view, line, stated.series, happened, self._clocks.known_on)
            except LedgerError as error:
                self._report(line, f"it is counted, but whether it left cash delayed is not known. {error}")

    def _check(self, lines: list[Line], moves: list[Move], day: date) -> None:
        """The ledger has made the day's adjustments already, so the broker's rows count only where they differ."""
        booked: dict[Key, Decimal] = defaultdict(Decimal)
        made: dict[Key, Decimal] = defaultdict(Decimal)
        sources: dict[Key, Line] = {}
        for line in lines:
            key = key_of(line.account, line)
            if line.event == "adjustment":
                booked[key] += line.quantity
                sources[key] = line
            else:
                self._check_notice(line, key, moves, day)
        for move in moves:
            if source := sources.get(move.old) or sources.get(move.new):
                made[move.old] -= move.was
                made[move.new] += move.now
                sources = {move.old: source, move.new: source} | sources
        for key, line in sources.items():
            if difference := booked[key] - made[key]:
                self._report(line, self._dispute(line, key, booked[key], made[key], day), key)
                self._follow(line, key, difference, day, is_old=self._is_old(line, key, day))
            elif key == key_of(line.account, line):
                self.skipped.append(uncounted(line, _AGREES))

    def _check_notice(self, line: Line, key: Key, moves: list[Move], day: date) -> None:
        """It may give the old contracts, the new ones, or those added."""
        sizes = [(m.was, m.now, m.now - m.was) for m in moves if key in (m.old, m.new)]
        if any(abs(size) == abs(line.quantity) for each in sizes for size in each):
            self.skipped.append(uncounted(line, _AGREES))
            return
        cause = (
            f"the broker adjusts {abs(line.quantity):f} {key.series} on {day}, and the ledger makes no such adjustment "
            "to what the history has open. The row is not counted. Append the memo, or export from an earlier day"
        )
        stem = line.root.rstrip("0123456789")
        akin = [each for each in self._open.lots if each.account == key.account and each.series.root.startswith(stem)]
        self._report(line, cause, key, *akin)

    def _is_old(self, line: Line, key: Key, day: date) -> bool:
        """Whether the row closes. Where the broker does not say, the ledger knows which root was left behind."""
        if key != key_of(line.account, line):
            return False
        if line.closes is not None:
            return line.closes
        rows = self._view.root(line.root).departures("OCC", "option", self._clocks.known_on.isoformat())
        return any(row.effective == day.isoformat() and row.new_symbol != line.root for row in rows)

    def _adjusts(self, root: str, day: date) -> bool:
        rows = self._view.root(root).known_steps("OCC", "option", self._clocks.known_on.isoformat())
        return any(row.effective == day.isoformat() for row in rows)

    def _dispute(self, line: Line, key: Key, booked: Decimal, made: Decimal, day: date) -> str:
        start = f"the broker's adjustment books {booked:+f} {key.series} on {day}"
        if not self._adjusts(line.root, day):
            return f"{start}, and the ledger lacks it. The broker is followed. Append the memo"
        return (
            f"{start}, where the ledger gives {made:+f}. The broker is followed. Check the memo, and that the history "
            "starts before the opening trade"
        )

    def _follow(self, line: Line, key: Key, difference: Decimal, day: date, *, is_old: bool) -> None:
        held = self._open.held(key)
        if is_old:
            # Closing what the history never opened leaves nothing, not the opposite position.
            difference = min(abs(difference), abs(held)).copy_sign(difference) if held * difference < 0 else ZERO
        try:
            self._open.add(key, difference, line, day)
        except LedgerError as error:
            self._report(line, str(error), key)

    def book(self) -> Book:
        self._advance(self._clocks.as_of)
        for key, lot in self._open.lots.items():
            lot.now = lot.now.with_caveats(*self._caveats.get(key, ()))
        lots = self._open.in_order()
        return book_of(self._view, lots, self.skipped, self._clocks).replace(delayed_cash=tuple(self._cash))

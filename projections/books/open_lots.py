"""The open positions of a trade history, one for each account and series, as the days go by."""

import heapq
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from ledger.model.decimals import ZERO
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from projections.books.carry import Lot, adjust, lot_of
from projections.books.lines import Line
from projections.lookup import holdings
from projections.lookup.clocks import Clocks
from projections.lookup.holdings import Holding
from projections.tables.rows import StepRow
from projections.tables.view import View


class Key(NamedTuple):
    """One account's position. A future has no right or strike."""

    account: str
    root: str
    expiry: date | None
    right: Right | None
    strike: Decimal | None
    venue: str | None
    kind: Kind | None

    @property
    def series(self) -> Series:
        if not (self.expiry and self.right and self.strike is not None):
            raise ValueError("A broker's history holds only series.")
        return Series(self.root, self.expiry, self.right, self.strike)

    @property
    def place(self) -> tuple[str, str, date, str, Decimal]:
        """Where it is listed."""
        return self.account, self.root, self.expiry or date.max, self.right or "", self.strike or ZERO


class Move(NamedTuple):
    """What one of the ledger's adjustments did to one position."""

    on: date
    old: Key
    new: Key
    was: Decimal
    now: Decimal


def key_of(account: str, held: Line | Holding) -> Key:
    return Key(account, held.root, held.expiry, held.right, held.strike, held.venue, held.kind)


class OpenLots:
    def __init__(self, view: View, clocks: Clocks) -> None:
        self._view, self._clocks = view, clocks
        self.lots: dict[Key, Lot] = {}
        self._waiting: dict[StepRow, list[Key]] = {}
        self._queue: list[tuple[tuple[str, int], int, StepRow]] = []
        self._count = count()

    def held(self, key: Key) -> Decimal:
        return self.lots[key].now.quantity if key in self.lots else ZERO

    def in_order(self) -> list[Lot]:
        return [self.lots[key] for key in sorted(self.lots, key=lambda key: key.place)]

    def add(self, key: Key, quantity: Decimal, line: Line, day: date) -> None:
        """The position is from now on as this row left it."""
        line = line._replace(
            quantity=self.held(key) + quantity, root=key.root, expiry=key.expiry, right=key.right, strike=key.strike
        )
        if not line.quantity:
            self.lots.pop(key, None)
        elif lot := self.lots.get(key):
            now = lot.now._replace(quantity=line.quantity, price=line.price)
            self.lots[key] = Lot(line, now, now)
        else:
            self._keep(key, lot_of(self._view, line, day, self._clocks))

    def _keep(self, key: Key, lot: Lot) -> None:
        if other := self.lots.pop(key, None):  # Rounding can give two series one strike.
            lot.now = lot.now._replace(quantity=lot.now.quantity + other.now.quantity)
        if not lot.now.quantity:
            return
        self.lots[key] = lot
        if row := holdings.next_step(self._view, lot.now, self._clocks):
            if row not in self._waiting:
                heapq.heappush(self._queue, (row.place, next(self._count), row))
            self._waiting.setdefault(row, []).append(key)

    def advance(self, day: date) -> list[Move]:
        """Apply the ledger's adjustments up to the day's open."""
        moves = []
        while self._queue and self._queue[0][0][0] <= day.isoformat():
            (effective, _), _, row = heapq.heappop(self._queue)
            # All leave before any arrives, since one's new strike can be another's old one.
            due = {key: self.lots.pop(key) for key in self._waiting.pop(row) if self._is_due(key, row)}
            was = {key: lot.now.quantity for key, lot in due.items()}
            adjust(self._view, list(due.values()), row, self._clocks)
            for key, lot in due.items():
                new = key_of(key.account, lot.now)
                moves.append(Move(date.fromisoformat(effective), key, new, was[key], lot.now.quantity))
                self._keep(new, lot)
        return moves

    def _is_due(self, key: Key, row: StepRow) -> bool:
        return key in self.lots and holdings.next_step(self._view, self.lots[key].now, self._clocks) == row

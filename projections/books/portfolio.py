"""A book that a backtest advances day by day."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.moments import Day, to_day
from ledger.model.symbols import Series
from ledger.venues import named
from projections.books.carry import Position, carry
from projections.books.lines import Line
from projections.questions.clocks import Clocks, known_by
from projections.tables.session import Session


class Portfolio:
    """Positions as they stood on `day`, going only by what was published by then. From `Contracts.portfolio`."""

    def __init__(self, session: Session, start: date, lag: int, position: int | None, held: Mapping[str, int]) -> None:
        self._session, self._lag, self._position = session, lag, position
        self.day = start
        self._trades = [(_line(number, *each), start) for number, each in enumerate(held.items(), start=1)]
        self.positions: list[Position] = self._carried(self._trades, start)

    def advance(self, day: Day) -> list[Position]:
        """Move on to a later day, and return the positions at its open."""
        day = to_day(day)
        if day < self.day:
            raise LedgerError(f"The portfolio is at {self.day} and cannot go back to {day}. Start a new one.")
        self.positions, self.day = self._carried(self._trades, day), day
        return self.positions

    def trade(self, symbol: str, quantity: int, *, account: str = "") -> list[Position]:
        """Buy, or with a negative quantity sell, what the symbol means on the current day."""
        trades = [*self._trades, (_line(len(self._trades) + 1, symbol, quantity, account), self.day)]
        self.positions, self._trades = self._carried(trades, self.day), trades
        return self.positions

    def _carried(self, trades: list[tuple[Line, date]], day: date) -> list[Position]:
        # Every trade is carried again from its own day, which is what lets a backdated memo or an update take hold.
        clocks = Clocks(day, known_by(day, self._lag))
        book = self._session.read(lambda view: carry(view, trades, clocks), self._position)
        if book.skipped:
            raise LedgerError(f"{book.skipped[0].reason}.")
        net: dict[tuple[object, ...], Position] = {}
        for each in book.positions:
            earlier = net.get(key := (each.account, each.contract_id, each.symbol, each.series))
            net[key] = earlier.replace(quantity=earlier.quantity + each.quantity) if earlier else each
        return [position for position in net.values() if position.quantity]


def _line(number: int, symbol: str, quantity: int, account: str = "") -> Line:
    (parsed, venue, kind, expiry), name = named(symbol), account or "portfolio"
    if isinstance(parsed, Series):
        return Line(number, name, parsed.root, Decimal(quantity), venue, "option", *parsed[1:])
    return Line(number, name, parsed, Decimal(quantity), venue, kind, expiry)

"""A book that a backtest advances day by day."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.moments import Day, to_day
from ledger.model.symbols import Series
from ledger.system.entry import entry_points
from ledger.venues import named
from projections.books.carry import carry
from projections.books.lines import Line
from projections.lookup.clocks import Clocks, known_by
from projections.results.book import Position
from projections.tables.session import Session
from projections.tables.view import View

_Trade = tuple[Line, date]
_Key = tuple[object, ...]


@entry_points()
class Portfolio:
    """Positions as they stood on `day`, going only by what was published by then. From `Contracts.portfolio`."""

    def __init__(self, session: Session, start: date, lag: int, position: int | None, held: Mapping[str, int]) -> None:
        self._session, self._lag, self._position = session, lag, position
        self.day = start
        self._trades = [(_line(number, *each), start) for number, each in enumerate(held.items(), start=1)]
        self._view: View | None = None
        self._runs: dict[_Key, _Trade] = {}
        self._net: dict[_Key, Position] = {}
        self.positions: list[Position] = []
        self.advance(start)

    def __repr__(self) -> str:
        return f"<Portfolio of {len(self.positions)} positions on {self.day}>"

    def advance(self, day: Day) -> list[Position]:
        """Move on to a later day, and return the positions at its open."""
        later = to_day(day)
        if later < self.day:
            raise LedgerError(f"The portfolio is at {self.day} and cannot go back to {later}. Start a new one.")
        self._session.read(lambda view: self._carry_all(view, later), self._position)
        self.positions, self.day = list(self._net.values()), later
        return self.positions

    def trade(self, symbol: str, quantity: int, *, account: str = "") -> list[Position]:
        """Buy, or with a negative quantity sell, what the symbol means on the current day."""
        trade = (_line(len(self._trades) + 1, symbol, quantity, account), self.day)

        def carried(view: View) -> tuple[_Key, tuple[Position, ...]]:
            if view is not self._view:
                self._carry_all(view, self.day)
            return _run_of(view, trade), self._carried(view, [trade], self.day)

        run, positions = self._session.read(carried, self._position)
        self._trades.append(trade)
        _join(self._runs, run, trade)
        _net(self._net, positions)
        self.positions = list(self._net.values())
        return self.positions

    def _carry_all(self, view: View, day: date) -> None:
        # Every run is carried again from its own day, which is what lets a backdated memo or an update take hold.
        runs = self._runs
        if view is not self._view:
            runs = {}
            for trade in self._trades:
                _join(runs, _run_of(view, trade), trade)
        positions = self._carried(view, list(runs.values()), day)
        self._view, self._runs, self._net = view, runs, {}
        _net(self._net, positions)

    def _carried(self, view: View, trades: list[_Trade], day: date) -> tuple[Position, ...]:
        book = carry(view, trades, Clocks(day, known_by(day, self._lag)))
        if book.skipped:
            raise LedgerError(f"{book.skipped[0].reason}.")
        return book.positions


def _run_of(view: View, trade: _Trade) -> _Key:
    """An account's trades in a series fare alike if nothing in the ledger falls between them, so they go as one."""
    line, day = trade
    root, today = view.root(line.root), day.isoformat()
    turns = (
        *(row.effective for row in root.steps),
        *(version.effective_from for version in root.versions),
        *(caveat.effective_from for caveat in root.caveats),
    )
    since = max((turn for turn in turns if turn and turn <= today), default="") if line.expiry else today
    return line.account, line.venue, line.kind, line.root, line.expiry, line.right, line.strike, since


def _join(runs: dict[_Key, _Trade], run: _Key, trade: _Trade) -> None:
    line, day = trade
    if run in runs:
        earlier, day = runs[run]
        line = earlier._replace(quantity=earlier.quantity + line.quantity)
    runs[run] = line, day
    if not line.quantity:
        del runs[run]


def _net(net: dict[_Key, Position], positions: tuple[Position, ...]) -> None:
    for each in positions:
        earlier = net.get(key := (each.account, each.contract_id, each.symbol, each.series))
        net[key] = earlier.replace(quantity=earlier.quantity + each.quantity) if earlier else each
        if not net[key].quantity:
            del net[key]


def _line(number: int, symbol: str, quantity: int, account: str = "") -> Line:
    (parsed, venue, kind, expiry), name = named(symbol), account or "portfolio"
    if isinstance(parsed, Series):
        return Line(
            number, name, parsed.root, Decimal(quantity), venue, "option", parsed.expiry, parsed.right, parsed.strike
        )
    return Line(number, name, parsed, Decimal(quantity), venue, kind, expiry)

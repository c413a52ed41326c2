"""Finding a broker's adjustment pairs among a day's rows, and which half of each is the old series."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from projections.books.carry import lot_of
from projections.books.lines import Line
from projections.books.open_lots import Key, OpenLots, key_of
from projections.lookup import holdings
from projections.lookup.clocks import Clocks
from projections.tables.view import View


class Pair(NamedTuple):
    """The row that closes the old series, and the row that opens the new one."""

    old: Line
    new: Line

    @property
    def old_key(self) -> Key:
        return _key(self.old)

    @property
    def new_key(self) -> Key:
        return _key(self.new)

    def as_adjustments(self) -> tuple[Line, Line]:
        return self.old._replace(event="adjustment", closes=True), self.new._replace(event="adjustment", closes=False)


def _key(line: Line) -> Key:
    return key_of(line.account, line)


def _stem(line: Line) -> str:
    return line.root.rstrip("0123456789")


_LIKENESSES: tuple[Callable[[Line], Hashable], ...] = (
    lambda line: (_stem(line), line.strike),  # ZA to ZA1
    lambda line: (_stem(line), abs(line.quantity)),  # The 40 strike to 39.75
    _stem,  # One at 40 to two at 20
    lambda line: (line.strike, abs(line.quantity)),  # ZA to ZB
)
"""What two halves share besides their account, expiry and right, the surest first."""


class Pairing:
    """It looks at the positions as they are on the eve of the day."""

    def __init__(self, view: View, clocks: Clocks, lots: OpenLots, last_traded: dict[Key, date]) -> None:
        self._view, self._clocks, self._lots, self._last_traded = view, clocks, lots, last_traded

    def pairs(self, lines: list[Line], day: date) -> list[Pair]:
        """A row that has no sure partner is in none."""
        found = list(self._by_memo(lines, day))
        for likeness in _LIKENESSES:
            taken = {id(half) for pair in found for half in pair}
            left = [line for line in lines if id(line) not in taken]
            found += filter(None, (self._in_order(*halves, day) for halves in _alike(left, likeness)))
        # A row with the sign of the open position cannot be closing it.
        return [pair for pair in found if self._lots.held(pair.old_key) * pair.old.quantity <= 0]

    def _by_memo(self, lines: list[Line], day: date) -> Iterator[Pair]:
        waiting: dict[tuple[Key, Decimal], list[Line]] = defaultdict(list)
        # A memo lowers a strike, so going down the strikes meets each old row before it could pass for a new one.
        ordered = sorted((line for line in lines if line.quantity), key=lambda line: _key(line).place, reverse=True)
        for line in ordered:
            if not line.closes:
                waiting[_key(line), line.quantity].append(line)
        taken: set[int] = set()
        for line in ordered:
            if id(line) in taken or line.closes is False:
                continue
            new, quantity = self._adjusted(line, day)
            others = [] if new == _key(line) else waiting[new, -quantity]
            while others and id(others[-1]) in taken:
                others.pop()
            if others:
                taken |= {id(line), id(others[-1])}
                yield Pair(line, others.pop())

    def _adjusted(self, line: Line, day: date) -> tuple[Key, Decimal]:
        """What the ledger makes of the row's series and quantity on that day."""
        try:
            before = lot_of(self._view, line, day - timedelta(days=1), self._clocks).now
            after = holdings.carried(self._view, before, Clocks(day, self._clocks.known_on))
        except LedgerError:
            return _key(line), line.quantity
        return key_of(line.account, after), after.quantity

    def _in_order(self, one: Line, other: Line, day: date) -> Pair | None:
        """The first sign that tells the two apart decides which is old."""
        if one.closes is not None and one.closes == other.closes:
            return None
        for first, second in zip(self._signs(one, other, day), self._signs(other, one, day), strict=True):
            if first != second:
                return Pair(one, other) if first else Pair(other, one)
        return None

    def _signs(self, old: Line, new: Line, day: date) -> tuple[bool, ...]:
        """The reasons to think that `old` is the old series, the surest first."""
        return (
            bool(old.closes),
            old.habits.lowers_strike and _key(old).series.strike > _key(new).series.strike,
            self._lots.held(_key(old)) * old.quantity < 0,
            old.root != new.root and old.root == _stem(new),
            old.root != new.root and self._last_traded.get(_key(new), date.min) >= day,
        )


def _alike(lines: list[Line], likeness: Callable[[Line], Hashable]) -> Iterator[tuple[Line, Line]]:
    """A purchase and a sale that are alike. An adjustment keeps the order of strikes, so several are matched by it."""
    groups: dict[Hashable, list[Line]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: (line.strike or Decimal(0), abs(line.quantity))):
        groups[line.account, line.expiry, line.right, likeness(line)].append(line)
    for group in groups.values():
        bought, sold = [line for line in group if line.quantity > 0], [line for line in group if line.quantity < 0]
        is_one_root_each = all(len({line.root for line in side}) == 1 for side in (bought, sold))
        if len(bought) == len(sold) and (is_one_root_each or len({_stem(line) for line in group}) == 1):
            halves = list(zip(bought, sold, strict=True))
            if all(_key(one) != _key(other) for one, other in halves):
                yield from halves

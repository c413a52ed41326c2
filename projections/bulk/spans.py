"""Cutting each root's days into spans in which nothing changes, so that a rule is asked once a span, not once a row."""

from bisect import bisect_right
from datetime import date, timedelta
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.memo import Kind
from ledger.model.moments import LATEST
from projections.bulk.aliases import parts_of
from projections.bulk.extra import pl
from projections.bulk.lookup import DAYS, EPOCH
from projections.bulk.overlay import Overlay
from projections.bulk.request import Choice
from projections.bulk.snapshot import Snapshot
from projections.bulk.symbols import Symbols, expiry_day, expiry_number
from projections.bulk.values import encoded
from projections.fold.family import RootKey
from projections.fold.thresholds import RELISTED_AFTER, longest_expiry
from projections.lookup.clocks import first_usable, known_by
from projections.lookup.holdings import Holding
from projections.lookup.symbols import keys_for
from projections.tables.root import StoredRoot, StoredVersion
from projections.tables.rows import CaveatRow

_FIRST_DAY, _DAY = date(1900, 1, 1), timedelta(days=1)
_ORDINAL_TO_KEY = EPOCH - date(1970, 1, 1).toordinal()
_LAST_YEAR_OF_ENDS = 2095
"""An expiry has two digits for its year, so none can outlive a contract that ends later."""
_EXPIRIES = 1 << 20
"""The room in a key for an expiry, as YYMMDD."""


class Span(NamedTuple):
    venue: str
    kind: Kind
    root: str
    start: date
    end: date
    known_on: date
    """What its rows may use."""
    expiry: date | None
    """Set for the series that run too long to be of a contract that has ended under the root: one such expiry."""

    @property
    def holding(self) -> Holding:
        return self.holding_until(self.expiry)

    def holding_until(self, expiry: date | None) -> Holding:
        holding = Holding.since(self.start, RootKey(self.venue, self.kind, self.root))
        return holding._replace(expiry=expiry) if expiry else holding


class _Cuts(NamedTuple):
    """A root's spans are numbered by their first day, and within each day by their least expiry."""

    key: RootKey | None
    starts: list[date]
    expiries: list[int]
    made: dict[int, Span]
    """Most spans have no rows, so each is made when a row first falls in it."""

    @property
    def size(self) -> int:
        return len(self.starts) * len(self.expiries)


class Spans:
    def __init__(self, snapshot: Snapshot, choice: Choice, overlay: Overlay) -> None:
        self.view, self._choice, self.overlay = snapshot, choice, overlay
        self.hindsight = choice.known_on or LATEST
        self._cuts: dict[str | None, _Cuts] = {}

    def of(self, symbols: Symbols, days: pl.Series) -> tuple[list[Span | None], pl.Series]:
        """The spans that the rows are in, and each row's place in them."""
        keys, codes = encoded(symbols.roots["root"])
        self.view.load([parts_of(key)[0] for key in keys if key and key not in self._cuts])
        cuts = [self._cuts.get(key) or self._cuts.setdefault(key, self._cut(key)) for key in keys]
        firsts = [0, *accumulate(each.size for each in cuts)]
        start_keys, start_places, limit_keys, limit_places = list[int](), list[int](), list[int](), list[int]()
        for code, (each, first) in enumerate(zip(cuts, firsts, strict=False)):
            start_keys += [code * DAYS + day.toordinal() + _ORDINAL_TO_KEY for day in each.starts]
            start_places += range(first, first + each.size, len(each.expiries))
            limit_keys += [code * _EXPIRIES + expiry for expiry in each.expiries]
            limit_places += range(len(each.expiries))
        codes = codes.cast(pl.Int64)
        numbers = _last_up_to(
            start_keys, start_places, (codes * DAYS + EPOCH).gather(symbols.root_at) + days.to_physical()
        )
        if len(limit_keys) > len(cuts):
            expiries = symbols.tails["expiry"].fill_null(0).clip(0, _EXPIRIES - 1).gather(symbols.tail_at)
            numbers += _last_up_to(limit_keys, limit_places, (codes * _EXPIRIES).gather(symbols.root_at) + expiries)
        used, rows = encoded(numbers)
        spans: list[Span | None] = []
        for number in used.drop_nulls().to_list():
            code = bisect_right(firsts, number) - 1
            spans.append(self._span(cuts[code], number - firsts[code]))
        return spans + [None] * used.null_count(), rows

    def _span(self, cuts: _Cuts, number: int) -> Span | None:
        if cuts.key and number not in cuts.made:
            day, nth = divmod(number, len(cuts.expiries))
            start, limit = cuts.starts[day], cuts.expiries[nth]
            end = cuts.starts[day + 1] if day + 1 < len(cuts.starts) else date.max
            cuts.made[number] = Span(*cuts.key, start, end, self._known_on(start), expiry_day(limit) if limit else None)
        return cuts.made.get(number)

    def _cut(self, spelled: str | None) -> _Cuts:
        key = self._key_of(spelled or "")
        if key is None:
            return _Cuts(None, [_FIRST_DAY], [0], {})
        root = self.view.root(key.root)
        last_days = {date.fromisoformat(each.last_day) for each in root.versions if each.last_day}
        last_days = {day for day in last_days if day.year < _LAST_YEAR_OF_ENDS}
        starts = sorted(day for day in self._turning_days(root, last_days) if _FIRST_DAY <= day <= LATEST)
        return _Cuts(key, starts, sorted({0, *map(_first_expiry_beyond, last_days)}), {})

    def _key_of(self, spelled: str) -> RootKey | None:
        """The first contract that the symbol can mean, if the join's own venue and kind allow it."""
        (root, venue, kind), choice = parts_of(spelled), self._choice
        try:
            key, *_ = keys_for(self.view, root, self.hindsight, venue or choice.venue, kind or choice.kind)
        except LedgerError:
            return None
        return key if choice.venue in (None, key.venue) and choice.kind in (None, key.kind) else None

    def _turning_days(self, root: StoredRoot, last_days: set[date]) -> set[date]:
        """Where a row about the root begins, ends or becomes usable, and where a holding shows a new listing."""
        rows: list[StoredVersion | CaveatRow] = [*root.versions, *root.caveats]
        effective = {day for row in rows for day in (row.effective_from, row.effective_to)}
        effective.update(row.effective for row in root.steps if row.effective)
        days = {_FIRST_DAY, *map(date.fromisoformat, effective), *self.overlay.stretches.get(root.symbol, ())}
        if not self._choice.known_on:
            published = {day for row in rows for day in (row.known_from, row.known_to)}
            days.update(first_usable(date.fromisoformat(day), self._choice.lag) for day in published)
        return days.union(*((day + _DAY, day + RELISTED_AFTER + _DAY) for day in last_days))

    def _known_on(self, day: date) -> date:
        return self._choice.known_on or (day if day == _FIRST_DAY else known_by(day, self._choice.lag))


@lru_cache(maxsize=20_000)
def _first_expiry_beyond(last_day: date) -> int:
    """The first, as YYMMDD, that a contract which ended on that day cannot have had."""
    return max(0, expiry_number(longest_expiry(last_day) + _DAY))


def _last_up_to(keys: list[int], places: list[int], wanted: pl.Series) -> pl.Series:
    """The place of the last key up to each wanted one. Null where nothing is wanted."""
    found = pl.Series(keys, dtype=pl.Int64).search_sorted(wanted.fill_null(0), side="right")
    return pl.Series([None if wanted.has_nulls() else 0, *places], dtype=pl.UInt32).gather(found)

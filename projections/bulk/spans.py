"""Cutting each root's days into spans in which nothing changes, so that a rule is asked once a span, not once a row."""

from datetime import date, timedelta
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.memo import Kind
from ledger.model.moments import LATEST
from projections.bulk.aliases import parts_of
from projections.bulk.extra import pl
from projections.bulk.lookup import DAYS, EPOCH, Choice
from projections.bulk.overlay import Overlay
from projections.bulk.snapshot import Snapshot
from projections.bulk.symbols import expiry_day, expiry_number
from projections.bulk.values import encoded
from projections.fold.contracts import RELISTED_AFTER, longest_expiry
from projections.fold.rows import DoubtRow
from projections.questions.clocks import first_usable, known_by
from projections.questions.holdings import Holding
from projections.questions.terms import markets
from projections.tables.root import Version

_FIRST_DAY, _DAY = date(1900, 1, 1), timedelta(days=1)
_EXPIRIES = 1 << 20
"""The room in a key for an expiry, as YYMMDD."""


class Span(NamedTuple):
    venue: str
    kind: Kind
    root: str
    start: date
    known_on: date
    """What its rows may use."""
    expiry: date | None
    """Set for the series that run too long to be of a contract that has ended under the root: one such expiry."""

    @property
    def holding(self) -> Holding:
        return Holding.since(self.start, self.venue, self.kind, self.root)._replace(expiry=self.expiry)


class _Cuts(NamedTuple):
    market: tuple[str, Kind] | None
    root: str
    days: list[date]
    expiries: list[int]


class Spans:
    def __init__(self, snapshot: Snapshot, choice: Choice, overlay: Overlay) -> None:
        self.view, self._choice, self.overlay = snapshot, choice, overlay
        self.hindsight = choice.known_on or LATEST
        self._cuts: dict[str | None, _Cuts] = {}

    def of(self, series: pl.DataFrame, places: pl.Series, days: pl.Series) -> tuple[list[Span | None], pl.Series]:
        """The spans that the rows are in, and each row's place in them. `places` gives each row's in `series`."""
        keys, codes = encoded(series["root"])
        cuts = [self._cuts.get(key) or self._cuts.setdefault(key, self._cut(key)) for key in keys]
        starts = [(code, day) for code, each in enumerate(cuts) for day in each.days]
        limits = [(code, expiry) for code, each in enumerate(cuts) for expiry in each.expiries]
        codes = codes.cast(pl.Int64)
        start_keys = pl.Series([code * DAYS + _number(day) for code, day in starts], dtype=pl.Int64)
        limit_keys = pl.Series([code * _EXPIRIES + expiry for code, expiry in limits], dtype=pl.Int64)
        limit = _last_up_to(limit_keys, codes * _EXPIRIES + series["expiry"].fill_null(0).clip(0, _EXPIRIES - 1))
        start = _last_up_to(start_keys, codes.gather(places) * DAYS + days.cast(pl.Int64) + EPOCH)
        pairs, rows = encoded(start * len(limits) + limit.gather(places))
        spans: list[Span | None] = []
        for pair in pairs:
            (code, day), (_, expiry) = starts[(pair or 0) // len(limits)], limits[(pair or 0) % len(limits)]
            if pair is None or (market := cuts[code].market) is None:
                spans.append(None)
                continue
            known_on = self._choice.known_on or (day if day == _FIRST_DAY else known_by(day, self._choice.lag))
            spans.append(Span(*market, cuts[code].root, day, known_on, expiry_day(expiry) if expiry else None))
        return spans, rows

    def _cut(self, key: str | None) -> _Cuts:
        symbol, venue, kind = parts_of(key or "")
        choice, days, expiries = self._choice, {_FIRST_DAY}, {0}
        try:
            market = markets(self.view, symbol, self.hindsight, venue or choice.venue, kind or choice.kind)[0]
        except LedgerError:
            market = None
        if market is None or choice.venue not in (None, market[0]) or choice.kind not in (None, market[1]):
            return _Cuts(None, symbol, [_FIRST_DAY], [0])
        root = self.view.root(symbol)
        effective = {row.effective for row in root.adjustments}
        published = set[str]()
        periods: list[Version | DoubtRow] = [*root.versions, *root.doubts]
        for period in periods:
            effective.update((period.effective_from, period.effective_to))
            published.update((period.known_from, period.known_to))
        days.update(date.fromisoformat(day) for day in effective if day)
        days.update(self.overlay.stretches.get(symbol, ()))
        if not choice.known_on:
            days.update(first_usable(date.fromisoformat(day), choice.lag) for day in published)
        for last_day in {date.fromisoformat(each.last_day) for each in root.versions if each.last_day}:
            if last_day.year < 2095:
                days.update((last_day + _DAY, last_day + RELISTED_AFTER + _DAY))
                expiries.add(max(0, expiry_number(longest_expiry(last_day) + _DAY)))
        return _Cuts(market, symbol, sorted(day for day in days if _FIRST_DAY <= day <= LATEST), sorted(expiries))


def _number(day: date) -> int:
    return (day - date(1970, 1, 1)).days + EPOCH


def _last_up_to(keys: pl.Series, wanted: pl.Series) -> pl.Series:
    """Null where nothing is wanted."""
    found = keys.search_sorted(wanted.fill_null(0), side="right").cast(pl.Int64) - 1
    return found + wanted * 0 if wanted.has_nulls() else found

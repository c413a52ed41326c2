"""The ids that tie a series' rows together. A series is named for what it is when it expires."""

import threading
from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.venues import venue_of
from projections.bulk.extra import pl
from projections.bulk.following import ACCELERATED, RIGHT, Follower, bounds_of
from projections.bulk.merging import first_merged
from projections.bulk.spans import Span, Spans
from projections.bulk.symbols import Symbols
from projections.bulk.values import by_distinct, encoded, frame_of
from projections.lookup.holdings import Holding, identified, is_in_force
from projections.tables.root import StoredVersion, applies

COLUMNS = ("contract_id", "series_id", "contract_factor")


class _Start(NamedTuple):
    """The first two are as known in the span, and the others with hindsight."""

    contract_id: str | None = None
    contract_factor: str | None = None
    point: int | None = None
    accelerated_after: int | None = None
    accelerated_to: int | None = None


_START = dict.fromkeys(_Start._fields, pl.Int32) | {"contract_id": pl.String, "contract_factor": pl.String}


class _InForce(NamedTuple):
    holding: Holding
    version: StoredVersion | None


class Quoted(NamedTuple):
    """The rows' distinct series, each once for every span that it is quoted in."""

    spans: list[Span | None]
    starts: pl.DataFrame
    """For each span, where its series set out from."""
    in_span: pl.Series
    """Each row's span."""
    series: pl.DataFrame
    """Each one's `expiry`, `right` and `strike`."""
    span_at: pl.Series
    """Each series' span."""
    rows: pl.Series
    """Each row's series."""


class Traced(NamedTuple):
    columns: list[tuple[pl.Series, pl.Series]]
    """Each as some values, and each row's place in them."""
    rebased: str | None
    """The id of a series whose factors cannot all be compared."""
    merged: str | None
    """An id that two series have on one day, because an adjustment makes them one."""


class Lineage:
    def __init__(self, spans: Spans) -> None:
        self._spans, self._view = spans, spans.view
        self.follower = Follower(spans.view, spans.hindsight)
        self._starts: dict[Span | None, _Start] = {None: _Start()}
        self._contracts: dict[int | None, tuple[str | None, float | None]] = {None: (None, None)}
        self.lock = threading.Lock()

    def quoted(self, symbols: Symbols, days: pl.Series) -> Quoted:
        # A row dated after its expiry is of the contract that had the root on that day.
        expiries = as_days(symbols.tails["expiry"]).fill_null(date.max).gather(symbols.tail_at)
        last = pl.select(pl.when(expiries < days).then(expiries).otherwise(days)).to_series()
        spans, in_span = self._spans.of(symbols, last)
        starts = frame_of(list(map(self._start, spans)), _START)
        tails = self._numbered(symbols.tails)
        pairs, rows = encoded(in_span.cast(pl.Int64) * len(tails) + symbols.tail_at)
        span_at = (pairs // max(1, len(tails))).cast(pl.UInt32)
        return Quoted(spans, starts, in_span, tails[pairs - span_at.cast(pl.Int64) * len(tails)], span_at, rows)

    def of(self, symbols: Symbols, days: pl.Series) -> Traced:
        with self.lock:
            spans, starts, in_span, quoted, span_at, rows = self.quoted(symbols, days)
            ends = self._ends(quoted.hstack(starts.select("point", "accelerated_after", "accelerated_to")[span_at]))
        ids = ends["series_id"]
        ratio = starts["contract_factor"].cast(pl.Float64).gather(span_at) * ends["quantity"] / ends["factor"]
        rebased = ids.filter((ratio - 1).abs() > 1e-9).min()
        merged = first_merged(quoted.with_columns(ids), spans, span_at, rows, days)
        columns = [(starts["contract_id"], in_span), (ids, rows), (starts["contract_factor"], in_span)]
        return Traced(columns, str(rebased) if rebased else None, merged)

    def _ends(self, series: pl.DataFrame) -> pl.DataFrame:
        """Each one's id, the `quantity` that one contract has become by then, and the `factor` of its last contract."""
        ends = self.follower.to_the_end(
            series.with_columns(point=pl.when(pl.col("right").is_not_null()).then("point"), expiry=ACCELERATED)
        )
        points, at = encoded(ends["point"])
        contracts = frame_of(list(map(self._end, points)), {"id": pl.String, "factor": pl.Float64})
        pieces = (
            (contracts["id"] + ":").gather(at),
            by_distinct(ends["expiry"], lambda expiries: expiries.cast(pl.String).str.zfill(6)),
            ends["right"].cast(pl.String),
            pl.Series(self.follower.strikes, dtype=pl.String).gather(ends["strike"]),
        )
        return ends.select("quantity", factor=contracts["factor"].gather(at), series_id=pl.concat_str(pieces))

    def _numbered(self, tails: pl.DataFrame) -> pl.DataFrame:
        def numbers(strikes: pl.Series) -> pl.Series:
            return pl.Series([each if each is None else self.follower.strike(each) for each in strikes], dtype=pl.Int32)

        return tails.with_columns(pl.col("right").cast(RIGHT), strike=by_distinct(tails["strike"], numbers))

    def _start(self, span: Span | None) -> _Start:
        if span and span not in self._starts:
            then = self._in_force(span, span.known_on)
            now = then if self._is_never_revised(span) else self._in_force(span, self._spans.hindsight)
            self._starts[span] = _Start(*_contract_and_factor(then), *self._setting_out(now))
        return self._starts[span]

    def _is_never_revised(self, span: Span) -> bool:
        """Whether hindsight finds the version that was known at the time, under a root that has no fault."""
        root, place = self._view.root(span.root), (span.venue, span.kind, span.start.isoformat())
        version = root.version(*place, span.known_on.isoformat())
        if root.caveats or version is not root.version(*place, self._spans.hindsight.isoformat()):
            return False
        # With no version, a later move into an adjusted root can show that it did not yet exist.
        return version is not None or not venue_of(span.venue).is_adjusted(span.root)

    def _setting_out(self, quoted: _InForce | None) -> tuple[int | None, int | None, int | None]:
        """Where the series sets out from, and any acceleration that it is already under."""
        if quoted is None:
            return None, None, None
        return self.follower.point(quoted.holding), *bounds_of(quoted.version.acceleration if quoted.version else None)

    def _in_force(self, span: Span, known_on: date) -> _InForce | None:
        """The contract that a quote is of, and its stored terms. As a holding does, a quote shows that it is listed."""
        root, clocks = self._view.root(span.root), (span.start.isoformat(), known_on.isoformat())
        try:
            holding = identified(self._view, span.holding_until(_no_earlier(span)), known_on)
        except LedgerError:
            return None
        if holding.new_listing:
            return _InForce(holding, None)
        if any(applies(fault, span.venue, span.kind, *clocks) for fault in root.caveats):
            return None
        version = root.version(span.venue, span.kind, *clocks)
        if version is None:
            is_plain = not venue_of(span.venue).is_adjusted(span.root)
            return _InForce(holding, None) if is_plain or is_in_force(self._view, holding, known_on) else None
        is_retired = version.last_day and version.terms and version.terms.basis == "retired"
        return None if is_retired else _InForce(holding, version)

    def _end(self, point: int | None) -> tuple[str | None, float | None]:
        """The contract at a point, and its factor there."""
        if point is not None and point not in self._contracts:
            self._contracts[point] = self._contract_of(self.follower.points[point])
        return self._contracts[point]

    def _contract_of(self, holding: Holding) -> tuple[str, float]:
        clocks = holding.after.day, self._spans.hindsight.isoformat()
        version = self._view.root(holding.root).version(holding.venue, holding.kind, *clocks)
        is_own = version is not None and version.contract_id == holding.contract_id
        return holding.contract_id, float(version.factor) if version and is_own else 1.0


def _contract_and_factor(quoted: _InForce | None) -> tuple[str | None, str | None]:
    if quoted is None or (quoted.version is None and venue_of(quoted.holding.venue).is_adjusted(quoted.holding.root)):
        return None, None
    return quoted.holding.contract_id, quoted.version.factor if quoted.version else "1"


def _no_earlier(span: Span) -> date | None:
    """No row of a span expired before it began."""
    return span.expiry and max(span.expiry, span.start)


def as_days(expiries: pl.Series) -> pl.Series:
    return (expiries + 20_000_000).cast(pl.String).str.to_date("%Y%m%d", strict=False)

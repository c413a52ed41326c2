"""The ids that tie a series' rows together. A series is named for what it is when it expires."""

import threading
from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.venues import venue_of
from projections.bulk.extra import pl
from projections.bulk.following import ACCELERATED, Follower, bounds_of
from projections.bulk.spans import Span, Spans
from projections.bulk.values import by_distinct, encoded
from projections.questions.clocks import Clocks
from projections.questions.holdings import Holding, identified, is_in_force
from projections.tables.root import Version, applies

COLUMNS = ("contract_id", "series_id", "contract_factor")


class _Start(NamedTuple):
    """The first two are as known in the span, and the others with hindsight."""

    contract_id: str | None = None
    contract_factor: str | None = None
    point: int | None = None
    accelerated_after: int | None = None
    accelerated_to: int | None = None


_START = dict.fromkeys(_Start._fields, pl.Int32) | {"contract_id": pl.String, "contract_factor": pl.String}


class Traced(NamedTuple):
    table: pl.DataFrame
    rows: pl.Series
    """Each row's place in the table."""
    rebased: str | None
    """The id of a series whose factors cannot all be compared."""
    merged: str | None
    """An id that two series have on one day, because an adjustment makes them one."""


class Lineage:
    def __init__(self, spans: Spans) -> None:
        self._spans, self._view = spans, spans.view
        self._follower = Follower(spans.view, spans.hindsight)
        self._starts: dict[Span | None, _Start] = {None: _Start()}
        self._lock = threading.Lock()

    def of(self, series: pl.DataFrame, places: pl.Series, days: pl.Series) -> Traced:
        """`series` is the distinct symbols taken apart, and `places` gives each row's."""
        # A row dated after its expiry is of the contract that had the root on that day.
        expiries = by_distinct(series["expiry"], _as_days).gather(places)
        last = pl.select(pl.when(expiries < days).then(expiries).otherwise(days)).to_series()
        with self._lock:
            spans, in_span = self._spans.of(series, places, last)
            starts = pl.DataFrame(list(map(self._start, spans)), schema=_START, orient="row")
            pairs, rows = encoded(places.cast(pl.Int64) * len(spans) + in_span)
            table = series[pairs // len(spans)].hstack(starts[pairs % len(spans)])
            ends = self._follower.to_the_end(
                table.with_columns(point=pl.when(pl.col("right").is_not_null()).then("point"), expiry=ACCELERATED)
            )
            points, at = encoded(ends["point"])
            schema = {"contract": pl.String, "factor": pl.Float64}
            ends = ends.hstack(pl.DataFrame(list(map(self._end, points)), schema=schema, orient="row")[at])
        expiry = pl.col("expiry").cast(pl.String).str.zfill(6)
        table = table.hstack(ends.select(series_id=pl.concat_str("contract", pl.lit(":"), expiry, "right", "strike")))
        ratio = table["contract_factor"].cast(pl.Float64) * ends["quantity"] / ends["factor"]
        rebased = table["series_id"].filter((ratio - 1).abs() > 1e-9).min()
        return Traced(table.select(COLUMNS), rows, str(rebased) if rebased else None, _merged(table, rows, days))

    def _start(self, span: Span | None) -> _Start:
        if span and span not in self._starts:
            known, followed = (self._in_force(span, day) for day in (span.known_on, self._spans.hindsight))
            start = _Start()
            if known and (known[1] or not venue_of(span.venue).is_adjusted(span.root)):
                start = _Start(known[0].contract_id, known[1].factor if known[1] else "1")
            if followed:
                holding, version = followed
                terms = version.terms if version and '"acceleration"' in (version.json or "") else None
                bounds = bounds_of(terms.acceleration if terms else None)
                start = _Start(*start[:2], self._follower.point(holding), *bounds)
            self._starts[span] = start
        return self._starts[span]

    def _in_force(self, span: Span, known_on: date) -> tuple[Holding, Version | None] | None:
        """The contract that a quote is of, and its stored terms. As a holding does, a quote shows that it is listed."""
        root, clocks = self._view.root(span.root), (span.start.isoformat(), known_on.isoformat())
        try:
            holding = identified(self._view, span.holding._replace(expiry=_no_earlier(span)), known_on)
        except LedgerError:
            return None
        if holding.listed:
            return holding, None
        if any(applies(fault, span.venue, span.kind, *clocks) for fault in root.doubts):
            return None
        version = root.version(span.venue, span.kind, *clocks)
        if version is None:
            is_plain = not venue_of(span.venue).is_adjusted(span.root)
            return (
                (holding, None) if is_plain or is_in_force(self._view, holding, Clocks(span.start, known_on)) else None
            )
        is_retired = version.last_day and version.terms and version.terms.basis == "retired"
        return None if is_retired else (holding, version)

    def _end(self, point: int | None) -> tuple[str | None, float | None]:
        """The contract at a point, and its factor there."""
        if point is None:
            return None, None
        holding = self._follower.points[point]
        clocks = holding.after[0], self._spans.hindsight.isoformat()
        version = self._view.root(holding.root).version(holding.venue, holding.kind, *clocks)
        is_own = version is not None and version.contract_id == holding.contract_id
        return holding.contract_id, float(version.factor) if version and is_own else 1.0


def _no_earlier(span: Span) -> date | None:
    """No row of a span expired before it began."""
    return span.expiry and max(span.expiry, span.start)


def _as_days(expiries: pl.Series) -> pl.Series:
    return (expiries + 20_000_000).cast(pl.String).str.to_date("%Y%m%d", strict=False)


def _merged(table: pl.DataFrame, rows: pl.Series, days: pl.Series) -> str | None:
    ids = table.select("series_id", series=pl.struct("root", "expiry", "right", "strike").hash())
    ids = ids.with_columns(pl.col("series_id").hash().alias("id"))
    shared = ids.select(pl.col("series_id").is_not_null() & (pl.min("series") != pl.max("series")).over("id"))
    at = shared.to_series().gather(rows).arg_true()
    quoted = ids.select("id", "series")[rows.gather(at)].with_columns(day=days.gather(at))
    clashes = quoted.group_by("id", "day").agg(is_two=pl.min("series") != pl.max("series")).filter("is_two")
    first = ids.join(clashes, on="id", how="semi")["series_id"].min()
    return str(first) if first else None

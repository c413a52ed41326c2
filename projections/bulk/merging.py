"""Finding two series that share an id on one day, because a later adjustment makes them one."""

from projections.bulk.extra import pl
from projections.bulk.lookup import DAYS
from projections.bulk.spans import Span
from projections.bulk.values import frame_of

_SPAN = {"root": pl.String, "start": pl.UInt64, "end": pl.UInt64}


def first_merged(
    series: pl.DataFrame, spans: list[Span | None], span_at: pl.Series, rows: pl.Series, days: pl.Series
) -> str | None:
    """`series` has a row for each series in each span, `span_at` gives its span, and `rows` each quote's row."""
    periods = frame_of(
        [(each.root, each.start.toordinal(), each.end.toordinal()) if each else (None, 0, 0) for each in spans],
        _SPAN,
    )
    ids = series["series_id"]
    is_suspect = _overlaps_another(ids, periods["start"].gather(span_at), periods["end"].gather(span_at))
    if not is_suspect.any():
        return None
    at = is_suspect.gather(rows).arg_true()
    own = rows.gather(at)
    quotes = series[own].select(
        "series_id",
        day=days.gather(at),
        series=pl.struct("expiry", "right", "strike", root=periods["root"].gather(span_at.gather(own))).hash(),
    )
    clashes = quotes.group_by("series_id", "day").agg(is_two=pl.min("series") != pl.max("series")).filter("is_two")
    first = clashes["series_id"].min()
    return str(first) if first else None


def _overlaps_another(ids: pl.Series, starts: pl.Series, ends: pl.Series) -> pl.Series:
    """Whether a period shares a day with another of its id. Now and then it is another id with the same hash."""
    base = ids.hash() // DAYS * DAYS
    periods = pl.DataFrame({"start": base + starts, "end": base + ends}).with_row_index().filter(ids.is_not_null())
    start, end = pl.col("start"), pl.col("end")
    shared = periods.sort("start").filter((start < end.cum_max().shift(1)) | (start.shift(-1) < end))
    return pl.zeros(len(ids), pl.UInt8, eager=True).scatter(shared["index"], 1) > 0

"""Days on which most of a contract's unexpired series vanish, though every known adjustment has been followed."""

from projections.bulk.extra import pl

_FEWEST_VANISHED = 2
"""One series that is no longer quoted says nothing."""


def breaks_in(series: pl.DataFrame, days: pl.Series) -> pl.DataFrame:
    """Each `contract`, with the last day `before` a break and the first `after`. `days` are the table's, in order.

    A series counts on a day if it is quoted then or both before and after, and does not expire by the next day.
    """

    def place(column: str) -> pl.Series:
        return days.search_sorted(series[column], side="left").cast(pl.Int32)

    lives = pl.DataFrame(
        {"contract": series["contract"], "first": place("first"), "last": place("last"), "limit": place("expiry") - 2}
    ).filter(pl.col("first") <= pl.col("limit"))
    vanished = lives.filter(pl.col("last") <= pl.col("limit")).group_by("contract", day="last").len("vanished")
    vanished = vanished.filter(pl.col("vanished") >= _FEWEST_VANISHED)
    lives = lives.filter(pl.col("contract").is_in(vanished["contract"].unique().implode()))
    changes = pl.concat(
        [
            lives.select("contract", day="first", change=pl.lit(1)),
            lives.select("contract", day=pl.min_horizontal("last", "limit") + 1, change=pl.lit(-1)),
        ]
    )
    # Each contract's changes add up to nothing, so one running sum serves for all.
    counts = changes.group_by(at=_at(days)).agg(pl.sum("change")).sort("at").select("at", live=pl.cum_sum("change"))
    found = vanished.with_columns(at=_at(days)).sort("at").join_asof(counts, on="at")
    found = found.filter(pl.col("vanished") * 2 > pl.col("live"))
    return found.select("contract", before=days.gather(found["day"]), after=days.gather(found["day"] + 1))


def _at(days: pl.Series) -> pl.Expr:
    return pl.col("contract") * (len(days) + 1) + pl.col("day")

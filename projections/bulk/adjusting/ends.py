"""Following series to the last day. All with one strike at one point end alike, so each pair is followed once."""

from datetime import date

from projections.bulk.extra import pl
from projections.bulk.following import RIGHT, Follower
from projections.bulk.values import encoded

_STRIKES = 1 << 31
"""The room in a pair for its strike."""
_KEPT = ("point", "strike", "quantity", "slope", "cut")


class Ends:
    def __init__(self, follower: Follower, last_day: date) -> None:
        self._follower, self._last_day = follower, last_day
        self._known = self._followed(pl.Series(dtype=pl.Int64))
        """In order of their pairs."""

    def of(self, series: pl.DataFrame) -> pl.DataFrame:
        """For each one, what `Follower.to_the_day` gives. One with no point has nulls."""
        pairs, at = encoded(series["point"].cast(pl.Int64) * _STRIKES + series["strike"])
        given = pairs.drop_nulls()
        if len(new := given.filter(~given.is_in(self._known["pair"].implode()))):
            self._known = pl.concat([self._known, self._followed(new)]).sort("pair")
        places = self._known["pair"].search_sorted(given).extend_constant(None, pairs.null_count())
        ends = self._known.select(pl.col(*_KEPT, "met_a_list").gather(places.gather(at)))
        if len(listed := ends["met_a_list"].arg_true()):
            one_by_one = self._follower.to_the_day(series[listed], self._last_day)
            ends = ends.with_columns(ends[name].scatter(listed, one_by_one[name]) for name in _KEPT)
        return ends

    def _followed(self, pairs: pl.Series) -> pl.DataFrame:
        series = pl.DataFrame({"point": pairs // _STRIKES, "strike": pairs % _STRIKES}).cast(pl.Int32)
        series = series.with_columns(expiry=pl.lit(None, pl.Int32), right=pl.lit(None, RIGHT))
        return self._follower.to_the_day(series, self._last_day).with_columns(pair=pairs)

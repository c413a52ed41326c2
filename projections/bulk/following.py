"""Carrying many series forward at once, a step at a time, by the rules of `holdings`.

Series that stand at one point of one contract's history meet the same next adjustment, so that is looked up once for
the point, and the new strike is worked out once for each strike.
"""

from bisect import bisect_right
from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.memo import Acceleration, PriceChange
from projections.bulk.extra import pl
from projections.bulk.symbols import expiry_number, strike_in, strike_text
from projections.questions.clocks import Clocks
from projections.questions.holdings import Holding, adjust, place_of
from projections.questions.upcoming import effect_of
from projections.tables.view import View

_SERIES = ["expiry", "right", "strike"]


class _Step(NamedTuple):
    """What comes next at a point. Days are YYMMDD, as expiries are."""

    day: int | None = None
    to: int | None = None
    """The point that it leads to; none if the series cannot be followed there."""
    past: int | None = None
    """For a step that moves only the series that it lists, the point of the others."""
    factor: float = 1.0
    change: int | None = None
    accelerated_after: int | None = None
    accelerated_to: int | None = None


_STEP = dict.fromkeys(_Step._fields, pl.Int32) | {"factor": pl.Float64}
_LISTED = {"point": pl.Int32, "expiry": pl.Int32, "right": pl.String, "strike": pl.String}


def bounds_of(acceleration: Acceleration | None) -> tuple[int | None, int | None]:
    """Series that expire after the first now expire on the second."""
    if acceleration is None or acceleration.to is None:
        return None, None
    return expiry_number(acceleration.after or acceleration.to), expiry_number(acceleration.to)


ACCELERATED = pl.when(pl.col("expiry") > pl.col("accelerated_after")).then("accelerated_to").otherwise("expiry")


class Follower:
    def __init__(self, view: View, known_on: date) -> None:
        self._view, self._clocks = view, Clocks(known_on, known_on)
        self.points: list[Holding] = []
        self._numbers: dict[Holding, int] = {}
        self._steps: dict[int, _Step] = {}
        self._listed: dict[int, list[tuple[int, int, str, str]]] = {}
        self._changes: list[PriceChange] = []
        self._strikes: dict[tuple[int, str], str | None] = {}

    def point(self, holding: Holding) -> int:
        venue, kind, root, after = holding[:4]
        bare = Holding(venue, kind, root, after, after[0], contract_id=holding.contract_id)
        if bare not in self._numbers:
            self._numbers[bare] = len(self.points)
            self.points.append(bare)
        return self._numbers[bare]

    def to_the_end(self, series: pl.DataFrame) -> pl.DataFrame:
        """Each row's `point`, `expiry`, `right` and `strike` at its expiry, and the `quantity` that one has become."""
        moving = series.select("point", *_SERIES, quantity=pl.lit(1.0)).with_row_index()
        arrived = [moving.clear()]
        while len(moving):
            points = moving["point"].unique().drop_nulls()
            steps = pl.DataFrame(list(map(self._step, points)), schema=_STEP, orient="row").with_columns(point=points)
            ahead = moving.join(steps, on="point", how="left")
            is_due = (ahead["day"] <= ahead["expiry"]).fill_null(False)
            arrived.append(ahead.filter(~is_due).select(moving.columns))
            moving = self._stepped(ahead.filter(is_due), points).select(moving.columns)
        return pl.concat(arrived).sort("index").drop("index")

    def _stepped(self, due: pl.DataFrame, points: pl.Series) -> pl.DataFrame:
        passed = due.clear()
        if due["past"].count():
            rows = [row for point in points for row in self._listed.get(point, ())]
            listed = pl.DataFrame(rows, schema=_LISTED, orient="row")
            passed = due.drop_nulls("past").join(listed, on=list(_LISTED), how="anti")
            due = due.join(passed, on="index", how="anti")
        pairs = due.select("change", "strike").drop_nulls("change").unique()
        strikes = pairs.with_columns(new=pl.Series(list(map(self._new_strike, pairs.iter_rows())), dtype=pl.String))
        strike = pl.when(pl.col("change").is_null()).then("strike").otherwise("new")
        moved = due.join(strikes, on=["change", "strike"], how="left").with_columns(
            point=pl.when(strike.is_not_null()).then("to"),
            strike=strike,
            expiry=ACCELERATED,
            quantity=pl.col("quantity") * pl.col("factor"),
        )
        return pl.concat([moved.drop("new"), passed.with_columns(point="past")])

    def _new_strike(self, pair: tuple[int, str]) -> str | None:
        """None where the step would leave no price. A future has no strike."""
        if pair not in self._strikes:
            change, old = pair
            new = self._changes[change].apply(strike_in(old)) if old else None
            self._strikes[pair] = old if new is None else strike_text(new) if new > 0 else None
        return self._strikes[pair]

    def _step(self, point: int) -> _Step:
        if point not in self._steps:
            self._steps[point] = self._next(point)
        return self._steps[point]

    def _next(self, point: int) -> _Step:
        holding = self.points[point]
        rows = self._view.root(holding.root).departures(holding.venue, holding.kind, self._clocks.as_text[1])
        for row in rows[bisect_right(rows, holding.after, key=place_of) :]:
            effect = effect_of(row.change)
            if not row.effective or (effect.series is None and row.contract_id != holding.contract_id):
                continue
            try:
                after = adjust(self._view, holding, row, self._clocks)
                to = None if after.fault else self.point(after)
            except LedgerError:
                to = None
            past = change = None
            if effect.series is not None:
                past = self.point(holding._replace(after=place_of(row)))
                self._listed[point] = [
                    (point, expiry_number(each.expiry), each.right[0].upper(), strike_text(each.strike))
                    for each in effect.series
                ]
            if effect.strike:
                change = len(self._changes)
                self._changes.append(effect.strike)
            day = expiry_number(date.fromisoformat(row.effective))
            return _Step(day, to, past, float(effect.contract_factor), change, *bounds_of(effect.acceleration))
        return _Step()

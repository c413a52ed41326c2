"""Carrying many series forward at once, a step at a time, by the rules of `holdings`.

Series that stand at one point of one contract's history meet the same next adjustment, so that is looked up once for
the point, and the new strike is worked out once for each strike.
"""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.decimals import ONE, ZERO
from ledger.model.memo import Acceleration, PriceChange
from projections.bulk.extra import pl
from projections.bulk.symbols import expiry_number, strike_in, strike_text
from projections.bulk.values import by_distinct, encoded, frame_of
from projections.lookup.holdings import Holding, after_step, steps_ahead
from projections.tables.rows import StepRow
from projections.tables.view import View

RIGHT = pl.Enum(["C", "P", "F"])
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
    times: float = 1.0
    less: float = 0.0
    """With `times`, the change to strikes before any rounding."""


_STEP = dict.fromkeys(_Step._fields, pl.Int32) | dict.fromkeys(("factor", "times", "less"), pl.Float64)
_LISTED: dict[str, pl.DataType | type[pl.DataType]] = {
    "point": pl.Int32,
    "expiry": pl.Int32,
    "right": RIGHT,
    "strike": pl.Int32,
}


def bounds_of(acceleration: Acceleration | None) -> tuple[int | None, int | None]:
    """Series that expire after the first now expire on the second."""
    if acceleration is None or acceleration.to is None:
        return None, None
    return expiry_number(acceleration.after or acceleration.to), expiry_number(acceleration.to)


@lru_cache(maxsize=4096)
def _as_a_line(change: PriceChange | None) -> tuple[float, float]:
    """What a price is multiplied by, and what then comes off it."""
    if change is None:
        return 1.0, 0.0
    less = -change.exact(ZERO)
    return float(change.exact(ONE) + less), float(less)


ACCELERATED = pl.when(pl.col("expiry") > pl.col("accelerated_after")).then("accelerated_to").otherwise("expiry")


class Follower:
    def __init__(self, view: View, known_on: date) -> None:
        self._view, self._known_on = view, known_on
        self.points: list[Holding] = []
        self._numbers: dict[Holding, int] = {}
        self._steps: dict[int, _Step] = {}
        self._listed: dict[int, list[tuple[int, int, str, int]]] = {}
        self._changes: list[PriceChange] = []
        self._change_numbers: dict[PriceChange, int] = {}
        self.strikes: list[str] = []
        """As they end a series. A strike is followed as its place here."""
        self._strike_numbers: dict[str, int] = {}
        self._new_strikes: dict[tuple[int, int], int | None] = {}

    def strike(self, text: str) -> int:
        if text not in self._strike_numbers:
            self._strike_numbers[text] = len(self.strikes)
            self.strikes.append(text)
        return self._strike_numbers[text]

    def _change(self, change: PriceChange) -> int:
        """Many steps halve their strikes, and share the work."""
        number = self._change_numbers.setdefault(change, len(self._changes))
        if number == len(self._changes):
            self._changes.append(change)
        return number

    def point(self, holding: Holding) -> int:
        bare = Holding(*holding.key, holding.after, entered=holding.after.day, contract_id=holding.contract_id)
        number = self._numbers.setdefault(bare, len(self.points))
        if number == len(self.points):
            self.points.append(bare)
        return number

    def to_the_end(self, series: pl.DataFrame) -> pl.DataFrame:
        """Each row's `point`, `expiry`, `right` and `strike` at its expiry, and the `quantity` that one has become."""
        return self._followed(series.select("point", *_SERIES, quantity=pl.lit(1.0)), pl.col("expiry"))

    def to_the_day(self, series: pl.DataFrame, day: date) -> pl.DataFrame:
        """The same on that day, expired or not. The underlying's old price becomes price x `slope` - `cut`.

        Only a step that lists series looks at an expiry or a right. `met_a_list` says that one was passed over.
        """
        moving = series.select("point", *_SERIES, quantity=1.0, slope=1.0, cut=0.0, met_a_list=False)
        return self._followed(moving, pl.lit(expiry_number(day)))

    def _followed(self, series: pl.DataFrame, last_day: pl.Expr) -> pl.DataFrame:
        moving = series.with_row_index()
        arrived = [moving.clear()]
        while len(moving):
            points, at = encoded(moving["point"])
            steps = self._steps_at(points.to_list())
            is_due = moving.select(steps["day"].gather(at) <= last_day).to_series().fill_null(False)
            arrived.append(moving.filter(~is_due))
            moving = self._stepped(moving.filter(is_due), steps, at.filter(is_due), points)
        ends = pl.concat(arrived, rechunk=True)
        order = pl.int_range(len(ends), dtype=pl.UInt32, eager=True)
        return ends.drop("index")[order.clone().scatter(ends["index"], order)]

    def _stepped(self, due: pl.DataFrame, steps: pl.DataFrame, at: pl.Series, points: pl.Series) -> pl.DataFrame:
        """`steps` has a row for each of `points`, and `at` gives each series' place in them."""
        if not steps["past"].count():
            return self._moved(due, steps, at)
        past = steps["past"].gather(at)
        is_passed = past.is_not_null()
        listed = frame_of([row for each in points for row in self._listed.get(each, ())], _LISTED)
        named = due.select(*_LISTED).with_row_index().filter(is_passed).join(listed, on=list(_LISTED), how="semi")
        is_passed = is_passed.scatter(named["index"].sort(), False) if len(named) else is_passed
        moved = self._moved(due.filter(~is_passed), steps, at.filter(~is_passed))
        passed = due.with_columns(point=past).filter(is_passed)
        passed = passed.with_columns(met_a_list=True) if "met_a_list" in due.columns else passed
        return pl.concat([moved, passed], rechunk=True)

    def _moved(self, due: pl.DataFrame, steps: pl.DataFrame, at: pl.Series) -> pl.DataFrame:
        strikes = self._restruck(due["strike"], steps["change"].gather(at))
        moved = due.hstack(steps.select("to", "factor", "accelerated_after", "accelerated_to")[at]).with_columns(
            point=pl.when(strikes.is_not_null()).then("to"),
            expiry=ACCELERATED,
            strike=strikes,
            quantity=pl.col("quantity") * pl.col("factor"),
        )
        if "slope" in due.columns:
            times, less = steps["times"].gather(at), steps["less"].gather(at)
            moved = moved.with_columns(slope=pl.col("slope") * times, cut=pl.col("cut") * times + less)
        return moved.select(due.columns)

    def _restruck(self, strikes: pl.Series, changes: pl.Series) -> pl.Series:
        def new_strikes(pairs: pl.Series) -> pl.Series:
            return pl.Series([self._new_strike(*divmod(pair, room)) for pair in pairs.to_list()], dtype=pl.Int32)

        at, room = changes.is_not_null().arg_true(), len(self.strikes)
        if at.is_empty():
            return strikes
        pairs = changes.gather(at).cast(pl.Int64) * room + strikes.gather(at)
        return strikes.scatter(at, by_distinct(pairs, new_strikes))

    def _new_strike(self, change: int, old: int) -> int | None:
        """None where that is no price. A future has no strike to change."""
        if (change, old) not in self._new_strikes:
            new = self._changes[change].apply(strike_in(text)) if (text := self.strikes[old]) else None
            self._new_strikes[change, old] = old if new is None else self.strike(strike_text(new)) if new > 0 else None
        return self._new_strikes[change, old]

    def _steps_at(self, points: list[int | None]) -> pl.DataFrame:
        # A step can lead to a root that no row names. Those are read together.
        self._view.load({self.points[each].root for each in points if each is not None and each not in self._steps})
        return frame_of(list(map(self._step, points)), _STEP)

    def _step(self, point: int | None) -> _Step:
        if point is None:
            return _Step()
        if point not in self._steps:
            self._steps[point] = self._next(point)
        return self._steps[point]

    def _next(self, point: int) -> _Step:
        holding = self.points[point]
        row = next(steps_ahead(self._view, holding, self._known_on), None)
        if row is None:
            return _Step()
        stated, past = row.holding_terms, None
        to = self._point_after(holding, row)
        if stated.series is not None:
            past = self.point(holding._replace(after=row.place))
            self._listed[point] = [
                (point, expiry_number(each.expiry), each.right[0].upper(), self.strike(strike_text(each.strike)))
                for each in stated.series
            ]
        change = self._change(stated.strike) if stated.strike else None
        day = expiry_number(date.fromisoformat(row.place.day))
        after, until = bounds_of(stated.acceleration)
        return _Step(day, to, past, float(stated.contract_factor), change, after, until, *_as_a_line(stated.strike))

    def _point_after(self, holding: Holding, row: StepRow) -> int | None:
        try:
            after = after_step(self._view, holding, row, self._known_on)
        except LedgerError:
            return None
        return None if after.fault else self.point(after)

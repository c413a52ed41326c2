"""Carrying many series forward at once, a step at a time, by the rules of `holdings`.

Series that stand at one point of one contract's history meet the same next adjustment, so that is looked up once for
the point, and the new strike is worked out once for each strike.
"""

from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.decimals import ONE, ZERO
from ledger.model.memo import Acceleration, PriceChange
from projections.bulk.extra import pl
from projections.bulk.symbols import expiry_number, strike_in, strike_text
from projections.bulk.values import by_distinct, encoded
from projections.lookup.holdings import Holding, after_step, steps_ahead
from projections.tables.rows import StepRow
from projections.tables.view import View

RIGHT = pl.Enum(["C", "P", "F"])
_SERIES = ["expiry", "right", "strike"]
_STRIKES = 1 << 31
"""The room in a key for a strike."""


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
        self.strikes: list[str] = []
        """As they end a series. A strike is followed as its place here."""
        self._strike_numbers: dict[str, int] = {}
        self._new_strikes: dict[int, int | None] = {}

    def strike(self, text: str) -> int:
        if text not in self._strike_numbers:
            self._strike_numbers[text] = len(self.strikes)
            self.strikes.append(text)
        return self._strike_numbers[text]

    def point(self, holding: Holding) -> int:
        bare = Holding(*holding.key, holding.after, entered=holding.after.day, contract_id=holding.contract_id)
        if bare not in self._numbers:
            self._numbers[bare] = len(self.points)
            self.points.append(bare)
        return self._numbers[bare]

    def to_the_end(self, series: pl.DataFrame) -> pl.DataFrame:
        """Each row's `point`, `expiry`, `right` and `strike` at its expiry, and the `quantity` that one has become."""
        return self._followed(series.select("point", *_SERIES, quantity=pl.lit(1.0)), pl.col("expiry"))

    def to_the_day(self, series: pl.DataFrame, day: date) -> pl.DataFrame:
        """The same on that day, expired or not. The underlying's old price becomes price x `slope` - `cut`."""
        moving = series.select("point", *_SERIES, quantity=pl.lit(1.0), slope=pl.lit(1.0), cut=pl.lit(0.0))
        return self._followed(moving, pl.lit(expiry_number(day)))

    def _followed(self, series: pl.DataFrame, last_day: pl.Expr) -> pl.DataFrame:
        moving = series.with_row_index()
        arrived = [moving.clear()]
        while len(moving):
            points, at = encoded(moving["point"])
            steps = pl.DataFrame(list(map(self._step, points)), schema=_STEP, orient="row")
            is_due = moving.select(steps["day"].gather(at) <= last_day).to_series().fill_null(False)
            arrived.append(moving.filter(~is_due))
            moving = self._stepped(moving.filter(is_due).hstack(steps[at.filter(is_due)]), points).select(
                moving.columns
            )
        ends = pl.concat(arrived, rechunk=True)
        order = pl.int_range(len(ends), dtype=pl.UInt32, eager=True)
        return ends.drop("index")[order.clone().scatter(ends["index"], order)]

    def _stepped(self, due: pl.DataFrame, points: pl.Series) -> pl.DataFrame:
        is_passed = due["past"].is_not_null()
        if is_passed.any():
            listed = pl.DataFrame([row for each in points for row in self._listed.get(each, ())], _LISTED, orient="row")
            named = due.select(*_LISTED).with_row_index().filter(is_passed).join(listed, on=list(_LISTED), how="semi")
            is_passed = is_passed.scatter(named["index"].sort(), False) if len(named) else is_passed
        moved, passed = due.filter(~is_passed), due.filter(is_passed)
        if len(at := moved["change"].is_not_null().arg_true()):
            pairs = moved["change"].gather(at).cast(pl.Int64) * _STRIKES + moved["strike"].gather(at)
            moved = moved.with_columns(moved["strike"].scatter(at, by_distinct(pairs, self._changed)))
        moved = moved.with_columns(
            point=pl.when(pl.col("strike").is_not_null()).then("to"),
            expiry=ACCELERATED,
            quantity=pl.col("quantity") * pl.col("factor"),
        )
        if "slope" in moved.columns:
            times = pl.col("times")
            moved = moved.with_columns(slope=pl.col("slope") * times, cut=pl.col("cut") * times + pl.col("less"))
        return pl.concat([moved, passed.with_columns(point="past")], rechunk=True)

    def _changed(self, pairs: pl.Series) -> pl.Series:
        """For each pair of a change and a strike, the new strike. Null where that is no price; a future has none."""
        wanted = pairs.to_list()
        for pair in set(wanted).difference(self._new_strikes):
            change, old = self._changes[pair // _STRIKES], pair % _STRIKES
            new = change.apply(strike_in(text)) if (text := self.strikes[old]) else None
            self._new_strikes[pair] = old if new is None else self.strike(strike_text(new)) if new > 0 else None
        return pl.Series(list(map(self._new_strikes.get, wanted)), dtype=pl.Int32)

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
        stated, past, change = row.holding_terms, None, None
        to = self._point_after(holding, row)
        if stated.series is not None:
            past = self.point(holding._replace(after=row.place))
            self._listed[point] = [
                (point, expiry_number(each.expiry), each.right[0].upper(), self.strike(strike_text(each.strike)))
                for each in stated.series
            ]
        if stated.strike:
            change = len(self._changes)
            self._changes.append(stated.strike)
        day = expiry_number(date.fromisoformat(row.place.day))
        after, until = bounds_of(stated.acceleration)
        return _Step(day, to, past, float(stated.contract_factor), change, after, until, *_as_a_line(stated.strike))

    def _point_after(self, holding: Holding, row: StepRow) -> int | None:
        try:
            after = after_step(self._view, holding, row, self._known_on)
        except LedgerError:
            return None
        return None if after.fault else self.point(after)

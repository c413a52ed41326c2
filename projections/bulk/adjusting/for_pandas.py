"""Putting adjusted columns back into a pandas frame, in its own types. pyarrow is not needed."""

from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from projections.bulk.extra import pl
from projections.bulk.values import encoded

ROW = "\x1frow"
"""The place in the pandas frame of the row that an adjusted row comes from."""


def into_pandas(frame: Any, before: pl.DataFrame, after: pl.DataFrame, date_column: str | None) -> Any:
    """`after` has the rows of `before`, and then any closing rows."""
    import pandas

    result = frame.take(after[ROW].to_numpy())
    if isinstance(frame.index, pandas.RangeIndex) and len(after) > len(before):
        start, step = frame.index.start, frame.index.step
        result.index = pandas.RangeIndex(start, start + step * len(after), step, name=frame.index.name)
    for column in after.drop(ROW):
        name = column.name
        if name not in before.columns:
            result = result.assign(**{name: _array(column)})
        elif not column.equals(was := before[name].gather(after[ROW])):
            own = result[name] if name in result.columns else _level(result, name).to_series()
            values = _as_dates(own, was, column) if name == date_column else _like(own, was, column)
            result = _with_column(result, name, values)
    return result


def _array(column: pl.Series) -> Any:
    import pandas

    if column.dtype != pl.String:
        return column.to_numpy()
    distinct, places = encoded(column)
    return pandas.Series(distinct.to_list(), dtype=None if distinct.count() else object).array.take(places.to_numpy())


def _like(own: Any, was: pl.Series, now: pl.Series) -> Any:
    import pandas

    if now.dtype.is_numeric():
        is_widened = now.dtype != was.dtype
        return pandas.Series(now.to_numpy()).astype("float64" if is_widened else own.dtype).array
    if isinstance(own.dtype, pandas.CategoricalDtype):
        return pandas.Categorical(list(_like(own.astype(object), was, now)), ordered=own.dtype.ordered)
    # Objects such as Decimals came over as text. Each changed one goes back as what the column holds.
    values, at = own.to_numpy(dtype=object, copy=True), now.ne_missing(was).arg_true()
    example = next((each for each in values if not pandas.isna(each)), "")
    values[at.to_numpy()] = [None if text is None else _cell_like(example, text) for text in now.gather(at)]
    return pandas.Series(values, dtype=own.dtype).array


def _cell_like(example: object, text: str) -> object:
    if isinstance(example, Decimal):
        return Decimal(text)
    if isinstance(example, Integral) and text.removeprefix("-").isdigit():
        return int(text)
    return float(text) if isinstance(example, Real) else text


def _as_dates(own: Any, was: pl.Series, now: pl.Series) -> Any:
    """Only the closing rows have new days. Dates and times came over as text that opens with the day."""
    import pandas

    if isinstance(own.dtype, pandas.CategoricalDtype):
        days = _as_dates(own.astype(own.dtype.categories.dtype), was, now)
        return pandas.Categorical(days, ordered=own.dtype.ordered)
    at = now.ne_missing(was).arg_true().to_list()
    if not isinstance(own.iloc[at[0]], date | pandas.Period):
        return _like(own, was, now)
    values = own.array.copy()
    for place in at:
        day = date.fromisoformat(now[place][:10])
        cell = values[place]
        is_period = isinstance(cell, pandas.Period)
        values[place] = pandas.Period(day, cell.freq) if is_period else cell.replace(day.year, day.month, day.day)
    return values


def _level(frame: Any, name: str) -> Any:
    return frame.index.get_level_values(_place_of_level(frame, name))


def _place_of_level(frame: Any, name: str) -> int:
    """An unnamed index of dates counts as the column `date`."""
    names = list(frame.index.names)
    return names.index(name if name in names else None)


def _with_column(frame: Any, name: str, values: Any) -> Any:
    import pandas

    if name in frame.columns:
        return frame.assign(**{name: values})
    levels = [frame.index.get_level_values(place) for place in range(frame.index.nlevels)]
    place = _place_of_level(frame, name)
    levels[place] = pandas.Index(values, name=levels[place].name)
    return frame.set_axis(levels[0] if len(levels) == 1 else pandas.MultiIndex.from_arrays(levels))

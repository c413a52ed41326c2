"""A column of dates, timestamps, epoch times or text, as days. What could be two days is refused."""

import datetime
from functools import cached_property

from ledger.errors import LedgerError
from projections.bulk.extra import pl
from projections.bulk.source import Source
from projections.bulk.values import by_distinct, cleaned, only, refuse
from projections.caveats import about_quotes
from projections.results.caveat import Caveat

_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y.%m.%d", "%d %b %Y", "%d-%b-%Y", "%d%b%Y", "%b %d, %Y", "%B %d, %Y"),
    *("%d %B %Y", "%d-%b-%y", "%d %b %y", "%d.%m.%Y", "%d.%m.%y"),
)
_UNORDERED = r"^\d\d?[/-]\d\d?[/-](?:\d\d|\d{4})$"
_ORDERS = {"month": ("%m/%d/%Y", "%m/%d/%y"), "day": ("%d/%m/%Y", "%d/%m/%y"), "year": ("%y/%m/%d",)}
_FIRST_DAY, _LAST_DAY = datetime.date(1900, 1, 1), datetime.date.max
# In days since 1970: wide enough for any zone's offset, and narrow enough for Polars to work out the day.
_FIRST_TICK_DAY, _LAST_TICK_DAY = -719_000, 3_000_000
_TICKS_A_DAY = {"ms": 86_400 * 10**3, "us": 86_400 * 10**6}
# From 1989 to 2033, so that the digits show the unit and 202109201530 is no epoch time.
_FIRST_SECOND, _LAST_SECOND = 6 * 10**8, 2 * 10**9
_EPOCH = r"^(\d{9,19}|\d{1,3}(?:[,.'\s]\d{3}){3,6})(?:\.\d*)?$"
_ZONES = {"OCC": "America/New_York", "JSE": "Africa/Johannesburg"}


class Dates:
    """One column's reader. Whichever batch it is given, the whole `source` decides what 01/02/24 means."""

    def __init__(self, source: Source, name: str, written_as: str | None, venue: str | None) -> None:
        self._source, self._name, self._venue = source, name, venue or "OCC"
        self._format, self._zone = written_as, _ZONES.get(self._venue)
        if written_as and "%" not in written_as:
            self._format, self._zone = None, _checked_zone(written_as)
        elif written_as == "%s":
            self._format = None
        self._midnights = self._epochs = 0

    def read(self, column: pl.Series) -> pl.Series:
        """A timestamp counts as its own local day. A day outside the calendar is null: its key would be another's."""
        if isinstance(column.dtype, pl.Datetime):
            if ticks := _TICKS_A_DAY.get(column.dtype.time_unit):
                column = only(column, column.to_physical().is_between(_FIRST_TICK_DAY * ticks, _LAST_TICK_DAY * ticks))
            column = column.dt.date()
        if column.dtype == pl.Date or column.dtype == pl.Null:
            return _in_calendar(column.cast(pl.Date))
        if column.dtype.is_float():
            column = column.fill_nan(None)
            whole = column.cast(pl.Int64, strict=False)
            column = whole if whole.null_count() == column.null_count() else column
        if column.dtype.is_integer() and not self._format:
            seconds = _seconds(column.cast(pl.Int64, strict=False))
            if seconds.null_count() == column.null_count() < len(column):
                return self._days_of(seconds)
        written = column.cast(pl.String)
        distinct = written.unique(maintain_order=True).drop_nulls()
        if distinct.is_empty():
            return written.cast(pl.Date)
        return written.replace_strict(distinct, self._read(distinct), default=None, return_dtype=pl.Date)

    def settle(self) -> None:
        """Look through the source now, where it could not be read from inside one of its own batches."""
        if self._source.is_text(self._name) and not self._format:
            _ = self._orders

    @property
    def is_all_midnight_utc(self) -> bool:
        """Such epoch times were read as the evening before in New York, and may stand for UTC dates."""
        return 0 < self._epochs <= self._midnights and self._zone == _ZONES["OCC"]

    def caveats(self) -> list[Caveat]:
        return [about_quotes.all_midnight_utc(self._name)] if self.is_all_midnight_utc else []

    def _read(self, written: pl.Series) -> pl.Series:
        whole = cleaned(written)
        text = _without_time(whole)
        if self._format:
            days = _in_format(whole, self._format).fill_null(_in_format(text, self._format))
            refuse(written, days.is_null() & whole.is_not_null(), f"is not a date written as {self._format}. Check it.")
            return days
        digits = text.str.extract(_EPOCH).str.replace_all(r"\D", "")
        seconds = _seconds(digits.cast(pl.Int64, strict=False))
        days = self._days_of(seconds) if seconds.count() else seconds.cast(pl.Date)
        is_unordered = text.str.contains(_UNORDERED)
        if is_unordered.any():
            days = days.fill_null(self._ordered(written, only(text, is_unordered)))
        for spelling in _FORMATS:
            if days.null_count() > text.null_count():
                days = days.fill_null(_in_format(only(text, ~is_unordered), spelling))
        refuse(
            written,
            text.str.contains(r"^\d[.,]\d+[eE]\+?\d+$"),
            "is not a date: a spreadsheet has rounded the time. Join the file as it was before.",
        )
        refuse(
            written,
            text.str.contains(r"^[34]\d{4}(?:[.,]\d+)?$"),
            "is not a date, but perhaps a spreadsheet's count of days. Format the column as dates and save it again.",
        )
        refuse(
            written,
            days.is_null() & text.is_not_null(),
            "is not a date. Write dates as YYYY-MM-DD, or give --date-format.",
        )
        return days

    def _ordered(self, written: pl.Series, text: pl.Series) -> pl.Series:
        readings = [_in_order(text, order) for order in self._orders]
        if not readings:
            is_possible = pl.select(pl.any_horizontal(_in_order(text, each).is_not_null() for each in _ORDERS))
            if (is_possible.to_series() | text.is_null()).all():
                refuse(
                    written,
                    text.is_not_null() & _in_order(text, "month").is_null(),
                    "is not a date with the month first, and no other order fits all of the column. Correct it.",
                )
            return only(_in_order(text, "month"), is_possible.to_series()).fill_null(_in_order(text, "day"))
        for other in readings[1:]:
            refuse(
                written,
                readings[0] != other,
                f"is not a date that can be read safely: the {' or the '.join(self._orders)} could come first. "
                f"Say which with --date-format, such as {_example(text)}, or write dates as YYYY-MM-DD.",
            )
        return readings[0]

    @cached_property
    def _orders(self) -> list[str]:
        """Those that fit the whole column; if several do, those that also fit the other columns of dates."""
        own = self._unordered(self._name)
        orders = _fitting(own, list(_ORDERS))
        for sample in self._source.sample if len(own) and len(orders) > 1 else ():
            text = _without_time(cleaned(sample)).drop_nulls()
            if sample.name != self._name and len(text) and text.str.contains(_UNORDERED).all():
                orders = _fitting(self._unordered(sample.name), orders) or orders
        return orders

    def _unordered(self, name: str) -> pl.Series:
        text = _without_time(cleaned(self._source.distinct(name))).unique()
        return text.filter(text.str.contains(_UNORDERED))

    def _days_of(self, seconds: pl.Series) -> pl.Series:
        if (zone := self._zone) is None:
            raise LedgerError(
                f"The column {self._name!r} holds epoch times, and the time zone of {self._venue} is not known. "
                "Give it as --date-format, such as Europe/Berlin."
            )
        self._epochs += seconds.count()
        self._midnights += int((seconds % 86_400 == 0).sum())
        # Every zone's day begins on a quarter of an hour.
        return by_distinct(
            seconds // 900,
            lambda quarters: (quarters * 900_000).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(zone).dt.date(),
        )


def _checked_zone(name: str) -> str:
    try:
        pl.Series([0]).cast(pl.Datetime("ms", "UTC")).dt.convert_time_zone(name)
    except pl.exceptions.PolarsError:
        raise LedgerError(
            f"{name!r} is not a date format. Write one like %m/%d/%y, or for epoch times a zone like UTC."
        ) from None
    return name


def _seconds(times: pl.Series) -> pl.Series:
    """From seconds, milliseconds, microseconds or nanoseconds; null for a number that is none of them."""
    time = pl.col("time")
    readings = (
        pl.when(time.is_between(_FIRST_SECOND * unit, _LAST_SECOND * unit)).then(time // unit)
        for unit in (1, 10**3, 10**6, 10**9)
    )
    return times.to_frame("time").select(pl.coalesce(readings)).to_series()


def _without_time(text: pl.Series) -> pl.Series:
    return text.str.replace(r"(?:T|,? +)\d{1,2}:\d\d.*", "").str.replace(r"^(\d{8})\.0$", "$1")


def _in_calendar(days: pl.Series) -> pl.Series:
    return only(days, days.is_between(_FIRST_DAY, _LAST_DAY))


def _in_format(text: pl.Series, spelling: str) -> pl.Series:
    """%Y takes a two-digit year for the first century, which is outside the calendar."""
    try:
        return _in_calendar(text.str.to_date(spelling, strict=False))
    except pl.exceptions.PolarsError:
        raise LedgerError(f"{spelling!r} is not a date format. Write one like %m/%d/%y.") from None


def _in_order(text: pl.Series, order: str) -> pl.Series:
    text = text.str.replace_all("-", "/", literal=True)
    if order == "year":
        text = only(text, text.str.contains(r"^\d\d/"))
    return pl.select(pl.coalesce(_in_format(text, spelling) for spelling in _ORDERS[order])).to_series()


def _fitting(text: pl.Series, orders: list[str]) -> list[str]:
    return [order for order in orders if not _in_order(text, order).has_nulls()]


def _example(text: pl.Series) -> str:
    first: str = text.drop_nulls()[0]
    return ("/" if "/" in first else "-").join(("%m", "%d", "%Y" if first[-4:].isdigit() else "%y"))

"""A series that became cash is no longer quoted, so its trade would vanish with its loss. It gets a closing row."""

from datetime import date, timedelta
from itertools import permutations, product

from ledger.errors import LedgerError
from projections.bulk.adjusting.placing import FinalContract
from projections.bulk.dates import Dates
from projections.bulk.extra import pl

_SECONDS_A_DAY = 86_400
_NAMED_MONTHS = ("%d %b %Y", "%d-%b-%Y", "%d%b%Y", "%b %d, %Y", "%B %d, %Y", "%d %B %Y", "%d-%b-%y", "%d %b %y")
_CLOSED = ("key", "last", "since", "expiry", "value", "underlying")


def series_to_close(series: pl.DataFrame, contracts: list[FinalContract], strikes: pl.Series) -> pl.DataFrame:
    """Those that were unexpired when they became cash, and lack a quote on their expiry. `value` is null if unknown."""
    rows = [(n, each.is_cash_from, each.cash_price) for n, each in enumerate(contracts) if each.is_cash_from]
    cash = pl.DataFrame(rows, {"contract": pl.Int64, "since": pl.Date, "underlying": pl.Float64}, orient="row")
    found = series.join(cash, on="contract").filter(
        pl.col("expiry") >= pl.col("since"), pl.col("expiry") > pl.col("last")
    )
    gain = (pl.col("underlying") - strikes.gather(found["new_strike"])) * pl.when("is_call").then(1).otherwise(-1)
    return found.with_columns(value=gain.clip(lower_bound=0).abs()).select(*_CLOSED)


def closing_days(closed: pl.DataFrame, every_day: pl.Series | None) -> pl.DataFrame:
    """A row for each with its expiry as `day`; and with `every_day`, one for each of those since its last quote.

    None comes before the day on which it became cash, as its final value was not yet known.
    """
    rows = [closed.with_columns(day="expiry")]
    if every_day is not None and len(closed):
        starts = closed.select(pl.max_horizontal(pl.col("last") + timedelta(days=1), "since")).to_series()
        first, end = every_day.search_sorted(starts, "left"), every_day.search_sorted(closed["expiry"], "left")
        between = closed.filter(first < end).with_columns(
            day=pl.int_ranges(first.filter(first < end), end.filter(first < end))
        )
        between = between.explode("day")
        rows.append(between.with_columns(day=every_day.gather(between["day"])))
    return pl.concat(rows).sort("day", "key")


class DayWriter:
    """Moves a cell of dates to a later day, in the way that the column writes its own."""

    def __init__(self, dates: Dates, written: pl.Series, date_format: str | None) -> None:
        """`written` are the column's distinct values."""
        self._dates, self._written, self._format = dates, written.drop_nulls(), date_format

    def moved(self, cells: pl.Series, was: pl.Series, now: pl.Series) -> pl.Series:
        if cells.dtype == pl.Date:
            return now.alias(cells.name)
        if isinstance(cells.dtype, pl.Datetime):
            return cells.dt.offset_by((now - was).dt.total_days().cast(pl.String) + "d")
        spelling = self._spelling()
        text = cells.cast(pl.Int64).cast(pl.String) if cells.dtype.is_float() else cells.cast(pl.String)
        moves = list(zip(text, was, now, strict=True))
        new = {move: _moved_text(*move, spelling) if spelling else _moved_epoch(*move) for move in set(moves)}
        found = pl.Series(cells.name, [new[move] for move in moves], dtype=pl.String).cast(cells.dtype)
        if not self._dates.read(found).equals(now):
            raise LedgerError(
                f"The closing rows' days cannot be written as the column {cells.name!r} writes its own. "
                "Write its dates as YYYY-MM-DD."
            )
        return found

    def _spelling(self) -> str | None:
        """The first that fits every date. None for epoch times."""
        some = self._written.gather_every(max(1, len(self._written) // 400))
        pairs = [(str(cell).upper(), day) for cell, day in zip(some, self._dates.read(some), strict=True) if day]
        given = [self._format] if self._format and "%" in self._format and self._format != "%s" else []
        for spelling in (*_numeric_spellings(), *_NAMED_MONTHS, *given):
            if all(_spelled(day, spelling).upper() in cell for cell, day in pairs):
                return spelling
        return None


def _numeric_spellings() -> list[str]:
    """With leading zeros before without, and with the century before without."""
    return [
        separator.join(order)
        for year, (month, day), separator in product(("%Y", "%y"), (("%m", "%d"), ("{m}", "{d}")), ("-", "/", ".", ""))
        for order in permutations((year, month, day))
        if order[1] != year and order[:2] != (year, day)
    ]


def _spelled(day: date, spelling: str) -> str:
    return day.strftime(spelling).replace("{m}", str(day.month)).replace("{d}", str(day.day))


def _moved_text(cell: str, was: date, now: date, spelling: str) -> str:
    old, new = _spelled(was, spelling), _spelled(now, spelling)
    return cell.replace(old, new, 1) if old in cell else cell.replace(old.upper(), new.upper(), 1)


def _moved_epoch(cell: str, was: date, now: date) -> str:
    """It keeps its time of day to the hour. Only a time within an hour of midnight could slip to another day."""
    digits = cell.partition(".")[0]
    ticks_a_second = 1000 ** ((len(digits) - 8) // 3)
    return str(int(digits) + (now - was).days * _SECONDS_A_DAY * ticks_a_second) if digits.isdigit() else cell

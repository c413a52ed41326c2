"""Attaching to each row of a frame the terms known and in force on its date."""

import datetime
from collections.abc import Container
from typing import Any

from ledger.errors import LedgerError
from ledger.formats.spreadsheet import inert_cell
from projections.bulk.extra import pl
from projections.bulk.lookup import COLUMNS, DAYS, EPOCH, Lookup, expiry_of, root_of, typed
from projections.bulk.request import Request

_LEAP_DAY = r"(?:[02468][048]|[13579][26])0229"
_MONTH_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31"
# The usual spelling of a series, with a real expiry: its root is all but the last 15 characters.
_OCC_SERIES = rf"^(?:O:)?[0-9]?[A-Z]{{1,6}}[0-9]? *(?:[0-9]{{2}}(?:{_MONTH_DAY})|{_LEAP_DAY})[CP][0-9]{{8}}$"
_DATE_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%Y", "%b %d, %Y", "%d.%m.%Y")
_FIRST_DAY, _LAST_DAY = datetime.date(1900, 1, 1), datetime.date.max
# In days since 1970: wide enough for any zone's offset, and narrow enough for Polars to work out the day.
_FIRST_TICK_DAY, _LAST_TICK_DAY = -719_000, 3_000_000
_TICKS_A_DAY = {"ms": 86_400 * 10**3, "us": 86_400 * 10**6}
_PLAIN_TEXT = r"^(?:[A-Za-z0-9$][ -~]*)?$"


class Joiner:
    """Joins frames against one lookup. With `as_text`, for CSV, numbers keep the memo's own digits."""

    def __init__(self, lookup: Lookup, *, as_text: bool = False) -> None:
        self._lookup = lookup
        self._finish = _for_spreadsheets if as_text else typed
        self._table = self._finish(lookup.table.drop("key")).rechunk()
        self._keys = lookup.table["key"].rechunk().set_sorted()
        self._codes = pl.DataFrame({"root": lookup.roots}).with_row_index("code")

    def join(self, frame: Any, request: Request) -> Any:
        return self._join(frame, request.symbol, request.date)

    def _join(self, frame: Any, symbol: str, date: str) -> Any:
        if isinstance(frame, pl.LazyFrame):
            schema = self._join(pl.DataFrame(schema=frame.collect_schema()), symbol, date).schema
            return frame.map_batches(
                lambda batch: self._join(batch, symbol, date),
                schema=schema,
                streamable=True,
                predicate_pushdown=False,
                projection_pushdown=False,
            )
        if not (isinstance(frame, pl.DataFrame) or hasattr(frame, "iloc")):
            raise LedgerError(f"A {type(frame).__name__} cannot be joined. Pass a Polars or pandas frame.")
        for name in (symbol, date):
            if list(frame.columns).count(name) != 1:
                raise LedgerError(
                    f"There is not exactly one column {name!r} among {', '.join(map(str, frame.columns))}. "
                    "Name it with --symbol or --date."
                )
        names = added_names(frame.columns)
        if isinstance(frame, pl.DataFrame):
            table, rows = self._rows(frame[symbol], frame[date])
            return frame.hstack(table.rename(names)[rows])
        return self._join_pandas(frame, symbol, date, names)

    def _join_pandas(self, frame: Any, symbol: str, date: str, names: dict[str, str]) -> Any:
        """Only distinct values cross between the libraries, so pyarrow is not needed."""
        import pandas

        def column(name: str) -> pl.Series:
            codes, distinct = frame[name].factorize()
            values = pl.Series(name, [*map(str, distinct), None], dtype=pl.String)
            return (_as_dates(values) if name == date else values).gather(codes)

        table, rows = self._rows(column(symbol), column(date))
        used = rows.unique().sort()
        terms = pandas.DataFrame(table.rename(names)[used].to_dict(as_series=False)).take(
            used.search_sorted(rows).to_numpy()
        )
        return frame.assign(**{name: terms[name].array for name in terms})

    def _rows(self, symbols: pl.Series, dates: pl.Series) -> tuple[pl.DataFrame, pl.Series]:
        """The lookup table with the roots that it lacks, and the row of it for each input row."""
        symbols, days = symbols.cast(pl.String), _as_dates(dates)
        spelled = _without_series(symbols)
        distinct = (
            spelled.unique()
            .drop_nulls()
            .to_frame("spelled")
            .join(self._codes, left_on="spelled", right_on="root", how="left")
        )
        # Other spellings are rare enough, once made distinct, to go through the same parser as `terms`.
        odd = distinct.filter(pl.col("code").is_null())["spelled"]
        parsed = pl.DataFrame({"spelled": odd, "root": pl.Series(list(map(root_of, odd)), dtype=pl.String)})
        unnamed = parsed.join(self._codes, on="root", how="anti")["root"].drop_nulls().unique()
        extra = self._finish(self._lookup.defaults(pl.concat([pl.Series("root", [None], dtype=pl.String), unnamed])))
        first = len(self._codes)
        codes = pl.concat([self._codes, unnamed.to_frame().with_row_index("code", offset=first + 1)])
        mapping = pl.concat([distinct.drop_nulls("code"), parsed.join(codes, on="root").select("spelled", "code")])
        keys = pl.concat([self._keys, pl.int_range(first, first + len(extra), eager=True) * DAYS], rechunk=True)
        code = pl.col("spelled").replace_strict(
            mapping["spelled"], mapping["code"], default=None, return_dtype=pl.Int64
        )
        key = (code * DAYS + pl.col("day").cast(pl.Int64) + EPOCH).fill_null(first * DAYS)
        found = pl.DataFrame({"spelled": spelled, "day": days}).select(key.alias("key"))["key"]
        rows = keys.search_sorted(found, side="right") - 1
        if spelled is not symbols or not parsed["root"].equals(odd):
            rows = self._with_new_listings(rows, symbols, spelled, days)
        return pl.concat([self._table, extra], rechunk=True), rows

    def _with_new_listings(self, rows: pl.Series, symbols: pl.Series, spelled: pl.Series, days: pl.Series) -> pl.Series:
        """Turn each series that is too long for its root's ended contract to that row's twin."""
        relistings = self._lookup.relistings
        has_ended = relistings["limit"].is_not_null().extend(pl.Series([False]))
        at = has_ended.gather(rows.clip(upper_bound=len(relistings))).arg_true()
        suspects = relistings[rows.gather(at)].with_columns(at=at, symbol=symbols.gather(at), day=days.gather(at))
        is_usual = spelled.gather(at) != suspects["symbol"]
        others = suspects["symbol"].filter(~is_usual).unique()
        expiry = pl.col("symbol").str.slice(-15, 6).cast(pl.Int32, strict=False)
        if len(others):
            parsed = pl.Series(list(map(expiry_of, others)), dtype=pl.Int32)
            expiry = (
                pl.when(is_usual).then(expiry).otherwise(pl.col("symbol").replace_strict(others, parsed, default=None))
            )
        new = suspects.filter(expiry > pl.col("limit"), pl.col("day") > pl.col("last_day"))
        return rows.scatter(new["at"], new["twin"].cast(rows.dtype)) if len(new) else rows


def added_names(taken: Container[str]) -> dict[str, str]:
    names = {}
    for column in COLUMNS:
        names[column] = column
        while names[column] in taken:
            names[column] += "_terms"
    return names


def _for_spreadsheets(table: pl.DataFrame) -> pl.DataFrame:
    """A memo's words as every other CSV of ours has them: never a formula, never a control character."""
    for column in table.select(pl.col(pl.String)):
        odd = column.filter(~column.str.contains(_PLAIN_TEXT)).unique()
        if len(odd):
            table = table.with_columns(column.replace(odd, list(map(inert_cell, odd))))
    return table


def _without_series(symbols: pl.Series) -> pl.Series:
    if not (symbols.str.len_bytes() > 15).any():
        return symbols
    symbol = pl.col("symbol")
    is_series = symbol.str.contains(_OCC_SERIES) & ~symbol.str.ends_with("00000000")
    root = pl.when(is_series).then(symbol.str.head(-15).str.strip_prefix("O:")).otherwise(symbol)
    return symbols.to_frame("symbol").lazy().select(root).collect().to_series()


def _as_dates(column: pl.Series) -> pl.Series:
    """A timestamp counts as its own local day. A day outside the calendar is null: its key would be another root's."""
    if isinstance(column.dtype, pl.Datetime):
        if ticks := _TICKS_A_DAY.get(column.dtype.time_unit):
            column = _kept(column, column.to_physical().is_between(_FIRST_TICK_DAY * ticks, _LAST_TICK_DAY * ticks))
        column = column.dt.date()
    if column.dtype == pl.Date or column.dtype == pl.Null:
        days = column.cast(pl.Date)
        return _kept(days, days.is_between(_FIRST_DAY, _LAST_DAY))
    return _read_dates(column)


def _kept(column: pl.Series, is_kept: pl.Series) -> pl.Series:
    return column if is_kept.all() else pl.select(pl.when(is_kept).then(column)).to_series()


def _read_dates(column: pl.Series) -> pl.Series:
    written = column.cast(pl.String)
    distinct = written.unique().drop_nulls()
    text = distinct.str.strip_chars().str.replace(r"[T ]\d{1,2}:\d\d.*", "").str.replace(r"^(\d{8})\.0$", "$1")
    # 01/02/2024 is read only where the column's other dates show which part is the month.
    slashed = text.filter(text.str.contains(r"^\d\d?/\d\d?/\d{4}$"))
    orders = [each for each in ("%m/%d/%Y", "%d/%m/%Y") if not slashed.str.to_date(each, strict=False).has_nulls()]
    spellings = [*orders * (len(orders) == 1), *_DATE_FORMATS]
    dates = pl.select(pl.coalesce(text.str.to_date(spelling, strict=False) for spelling in spellings)).to_series()
    # A two-digit year would be read as the first century.
    is_unread = (dates.is_null() | ~dates.is_between(_FIRST_DAY, _LAST_DAY)) & (text != "")
    if is_unread.any():
        raise LedgerError(
            f"{distinct.filter(is_unread)[0]!r} in the column {column.name!r} is not a date. Write dates as YYYY-MM-DD."
        )
    return (
        written.replace_strict(distinct, dates, default=None, return_dtype=pl.Date)
        if len(distinct)
        else written.cast(pl.Date)
    )

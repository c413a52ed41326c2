"""Reading a column through its distinct values, and its numbers as spreadsheets write them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, cast

from ledger.errors import LedgerError
from projections.bulk.extra import pl

Encoded = tuple[pl.Series, pl.Series]

BLANKS = ["", "-", "--", ".", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "null", "NULL", "None"]
FINE = pl.Decimal(38, 15)
"""As many places as a formula's weights have."""
_EITHER = r"^[1-9]\d{0,2}[.,]\d{3}$"
_COMMA_SHOWN = r"^-?(?:[\d.]+,(?:\d\d?|\d{4,})|0,\d+)$"
_POINT_SHOWN = r"^-?(?:[\d,]+\.(?:\d\d?|\d{4,})|0\.\d+)$"
_engine: ContextVar[Literal["streaming", "in-memory"]] = ContextVar("engine", default="streaming")


class BadValue(LedgerError):
    """Whoever has the file can add the line."""

    def __init__(self, column: str, value: str, fault: str) -> None:
        super().__init__(f"{value!r} in the column {column!r} {fault}")
        self.column, self.value = column, value


def refuse(written: pl.Series, is_bad: pl.Series, fault: str) -> None:
    if is_bad.any():
        raise BadValue(written.name, str(written.filter(is_bad)[0]), fault)


@contextmanager
def inside_a_query() -> Iterator[None]:
    """For work that Polars calls back. A streaming query inside another can wait for ever for that one's threads."""
    outer = _engine.set("in-memory")
    try:
        yield
    finally:
        _engine.reset(outer)


def encoded(column: pl.Series) -> Encoded:
    """The distinct text or whole numbers in order, with any null last, and each row's place in them."""
    if column.dtype == pl.String:
        return encoded_pieces(column, pl.first())[0]
    least, most = column.min(), column.max()
    if isinstance(least, int) and isinstance(most, int) and most - least < 2 * len(column):
        # Numbers that lie close together need no hashing: each has a box to tick.
        boxes = (column - least).cast(pl.UInt32)
        ticks = pl.zeros(most - least + 1, pl.UInt32, eager=True).scatter(boxes.drop_nulls(), 1)
        return _with_null((ticks > 0).arg_true().cast(column.dtype) + least, (ticks.cum_sum() - ticks).gather(boxes))
    distinct = column.unique().drop_nulls().sort()
    return _with_null(distinct, only(distinct.search_sorted(column.fill_null(0)), column.is_not_null()))


def encoded_pieces(text: pl.Series, *pieces: pl.Expr) -> list[Encoded]:
    """As `encoded` for each piece of the text. The streaming engine cuts and hashes them in one pass, on all cores."""
    coded = (piece.cast(pl.Categorical(pl.Categories.random())).alias(str(n)) for n, piece in enumerate(pieces))
    found = []
    for column in text.to_frame().lazy().select(coded).collect(engine=_engine.get()):
        distinct = column.unique().drop_nulls()
        distinct = distinct.gather(distinct.cast(pl.String).arg_sort())
        codes = distinct.to_physical()
        places = pl.zeros(cast(int, codes.max() or 0) + 1, pl.UInt32, eager=True)
        places.scatter(codes, pl.int_range(len(codes), dtype=pl.UInt32, eager=True))
        found.append(
            _with_null(distinct.cast(pl.String).alias(text.name), places.gather(column.to_physical().rechunk()))
        )
    return found


def _with_null(distinct: pl.Series, places: pl.Series) -> Encoded:
    return (
        (distinct.extend_constant(None, 1), places.fill_null(len(distinct)))
        if places.has_nulls()
        else (distinct, places)
    )


def by_distinct(column: pl.Series, read: Callable[[pl.Series], pl.Series]) -> pl.Series:
    distinct, places = encoded(column)
    return read(distinct).gather(places)


def frame_of(rows: Sequence[tuple[Any, ...]], schema: Mapping[str, Any]) -> pl.DataFrame:
    """Polars takes columns several times faster than it takes rows."""
    columns = zip(*rows, strict=True) if rows else [()] * len(schema)
    return pl.DataFrame([pl.Series(name, each, schema[name]) for name, each in zip(schema, columns, strict=True)])


def cleaned(column: pl.Series) -> pl.Series:
    """As text, with null for a blank. Spreadsheets protect text as ="007" or '007."""
    text = column.cast(pl.String).str.strip_chars().str.replace(r"""^(?:="(.*)"|'(.*))$""", "${1}${2}")
    return only(text, ~text.is_in(BLANKS))


def only(column: pl.Series, is_kept: pl.Series) -> pl.Series:
    return column if is_kept.all() else pl.select(pl.when(is_kept).then(column)).to_series().alias(column.name)


def numbers(written: pl.Series, context: pl.DataFrame) -> pl.Series:
    """Exact and not negative."""
    text = plain_digits(written, context)
    found = text.cast(FINE, strict=False)
    is_bad = text.is_not_null() & ~found.is_between(0, 10**12).fill_null(False)
    refuse(written, is_bad, "is not a price. Write a plain number, such as 52.50.")
    return found


def plain_digits(written: pl.Series, context: pl.DataFrame) -> pl.Series:
    """With a decimal point and no grouping. The column, or else the `context` around it, shows what 1,250 means."""
    text = cleaned(written).str.replace_all(r"^\$|[\s'’]", "")
    if written.dtype.is_numeric():
        return text
    mark = decimal_mark([text]) or decimal_mark(context.select(pl.col(pl.String)).get_columns())
    if mark is None:
        is_either = text.str.contains(_EITHER) & text.str.contains(",")
        refuse(written, is_either, "could have a decimal comma or a thousands comma. Write it without the comma.")
    grouping = "." if mark == "," else ","
    is_grouped = text.str.contains(rf"^[1-9]\d{{0,2}}(?:\{grouping}\d{{3}})+(?:\{mark or '.'}\d*)?$")
    plain = pl.when(is_grouped).then(text.str.replace_all(grouping, "", literal=True)).otherwise(text)
    return pl.select(plain.str.replace(",", ".", literal=True) if mark == "," else plain).to_series()


def decimal_mark(columns: list[pl.Series]) -> str | None:
    shown = [
        mark
        for mark, pattern in ((",", _COMMA_SHOWN), (".", _POINT_SHOWN))
        if any(column.str.contains(pattern).any() for column in columns)
    ]
    return shown[0] if len(shown) == 1 else None

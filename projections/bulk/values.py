"""Reading a column through its distinct values, and its numbers as spreadsheets write them."""

from collections.abc import Callable

from ledger.errors import LedgerError
from projections.bulk.extra import pl

BLANKS = ["", "-", "--", ".", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "null", "NULL", "None"]
FINE = pl.Decimal(38, 15)
"""As many places as a formula's weights have."""
_EITHER = r"^[1-9]\d{0,2}[.,]\d{3}$"
_COMMA_SHOWN = r"^-?(?:[\d.]+,(?:\d\d?|\d{4,})|0,\d+)$"
_POINT_SHOWN = r"^-?(?:[\d,]+\.(?:\d\d?|\d{4,})|0\.\d+)$"


class BadValue(LedgerError):
    """Whoever has the file can add the line."""

    def __init__(self, column: str, value: str, fault: str) -> None:
        super().__init__(f"{value!r} in the column {column!r} {fault}")
        self.column, self.value = column, value


def refuse(written: pl.Series, is_bad: pl.Series, fault: str) -> None:
    if is_bad.any():
        raise BadValue(written.name, str(written.filter(is_bad)[0]), fault)


def encoded(column: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct values, null among them, and each row's place in them."""
    # One pass of hashing, where `unique` and a join would take two slower ones.
    rows = column.to_frame("value").with_row_index()
    firsts = rows.select(pl.col("index").first().over("value")).to_series()
    is_first = firsts == rows["index"]
    return column.filter(is_first), (is_first.cum_sum() - 1).gather(firsts)


def by_distinct(column: pl.Series, read: Callable[[pl.Series], pl.Series]) -> pl.Series:
    distinct, places = encoded(column)
    return read(distinct).gather(places)


def cleaned(column: pl.Series) -> pl.Series:
    """As text, with null for a blank. Spreadsheets protect text as ="007" or '007."""
    text = column.cast(pl.String).str.strip_chars().str.replace(r"""^(?:="(.*)"|'(.*))$""", "${1}${2}")
    return only(text, ~text.is_in(BLANKS))


def only(column: pl.Series, is_kept: pl.Series) -> pl.Series:
    return column if is_kept.all() else pl.select(pl.when(is_kept).then(column)).to_series().alias(column.name)


def numbers(written: pl.Series, context: pl.DataFrame) -> pl.Series:
    """Exact and not negative. The column, or else the `context` around it, shows whether 1,250 has a decimal comma."""
    text = cleaned(written).str.replace_all(r"^\$|[\s'’]", "")
    if not written.dtype.is_numeric():
        mark = _decimal_mark([text]) or _decimal_mark(context.select(pl.col(pl.String)).get_columns())
        if mark is None:
            is_either = text.str.contains(_EITHER) & text.str.contains(",")
            refuse(written, is_either, "could have a decimal comma or a thousands comma. Write it without the comma.")
        grouping = "." if mark == "," else ","
        is_grouped = text.str.contains(rf"^[1-9]\d{{0,2}}(?:\{grouping}\d{{3}})+(?:\{mark or '.'}\d*)?$")
        plain = pl.when(is_grouped).then(text.str.replace_all(grouping, "", literal=True)).otherwise(text)
        text = pl.select(plain.str.replace(",", ".", literal=True) if mark == "," else plain).to_series()
    found = text.cast(FINE, strict=False)
    is_bad = text.is_not_null() & ~found.is_between(0, 10**12).fill_null(False)
    refuse(written, is_bad, "is not a price. Write a plain number, such as 52.50.")
    return found


def _decimal_mark(columns: list[pl.Series]) -> str | None:
    shown = [
        mark
        for mark, pattern in ((",", _COMMA_SHOWN), (".", _POINT_SHOWN))
        if any(column.str.contains(pattern).any() for column in columns)
    ]
    return shown[0] if len(shown) == 1 else None

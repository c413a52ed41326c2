"""New values in a column's own type and spelling. A cell that does not change is left exactly as it was."""

from ledger.errors import LedgerError
from projections.bulk.extra import EXACT, pl
from projections.bulk.values import cleaned, decimal_mark, plain_digits, refuse

_PLACES = 10


class Numbers:
    """One column of numbers. A column of whole numbers or short decimals is widened if it must hold fractions."""

    def __init__(
        self, name: str, dtype: pl.DataType, sample: pl.DataFrame, *, is_count: bool, needs_fractions: bool
    ) -> None:
        self._name, self._sample, self._is_count = name, sample, is_count
        self.dtype: pl.DataType = dtype
        if needs_fractions and not is_count and dtype.is_integer():
            self.dtype = pl.Float64()
        elif needs_fractions and not is_count and isinstance(dtype, pl.Decimal) and dtype.scale < _PLACES:
            self.dtype = EXACT
        elif needs_fractions and is_count and dtype in (pl.Int8, pl.Int16, pl.UInt8, pl.UInt16):
            self.dtype = pl.Int64()
        elif not dtype.is_numeric():
            self.dtype = pl.String()
        self.is_widened = dtype.is_numeric() and self.dtype != dtype
        self._has_comma = not dtype.is_numeric() and decimal_mark(sample.select(pl.col(pl.String)).get_columns()) == ","

    def read(self, cells: pl.Series) -> pl.Series:
        if cells.dtype.is_numeric():
            return cells.cast(pl.Float64)
        found = plain_digits(cells, self._sample).cast(pl.Float64, strict=False)
        refuse(cells, found.is_null() & cleaned(cells).is_not_null(), "is not a number. Write one such as 52.50.")
        return found

    def written(self, values: pl.Series) -> pl.Series:
        rounded = values.round(0 if self._is_count or self.dtype.is_integer() else _PLACES, "half_away_from_zero")
        if self.dtype.is_numeric():
            return self._fitted(rounded)
        text = rounded.cast(pl.String).str.strip_suffix(".0")
        return text.str.replace(".", ",", literal=True) if self._has_comma else text

    def _fitted(self, values: pl.Series) -> pl.Series:
        found = values.cast(self.dtype, strict=False)
        if len(too_large := values.filter(found.is_null()).drop_nulls()):
            raise LedgerError(
                f"The column {self._name!r} is of the type {self.dtype}, which cannot hold the adjusted value "
                f"{too_large[0]:,}. Give it a wider type."
            )
        return found

    def with_values(self, cells: pl.Series, at: pl.Series, values: pl.Series) -> pl.Series:
        return replaced(cells.cast(self.dtype), at, self.written(values))


def replaced(cells: pl.Series, at: pl.Series, values: pl.Series) -> pl.Series:
    """The cells, with those at some places replaced."""
    if at.is_empty():
        return cells
    places = pl.int_range(len(cells), dtype=pl.UInt32, eager=True)
    places.scatter(at, pl.int_range(len(cells), len(cells) + len(at), dtype=pl.UInt32, eager=True))
    return pl.concat([cells, values.cast(cells.dtype)], rechunk=True).gather(places)


def in_its_type(text: pl.Series, dtype: pl.DataType) -> pl.Series:
    """A new label is not among an Enum's values, so that becomes a Categorical."""
    return text.cast(pl.Categorical) if dtype in (pl.Categorical, pl.Enum) else text


class SeriesSpelling:
    """OCC's spelling, with the padding or the prefix that the column has. Any other becomes OCC's plain one."""

    def __init__(self, sample: pl.Series) -> None:
        self._prefix = "O:" if sample.str.starts_with("O:").any() else ""
        self._width = 6 if sample.str.contains(r"^\w+ +\d{6}[CP]\d{8}$").any() else 0

    def of(self, roots: pl.Series, tails: pl.Series) -> pl.Series:
        return self._prefix + roots.str.pad_end(self._width) + tails

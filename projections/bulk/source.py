"""A table of any origin, for the questions that only its whole columns can settle."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from ledger.errors import LedgerError
from ledger.inputs.formats.tabular import heading
from projections.bulk.extra import pl

_SAMPLE_ROWS = 500


class Source:
    def __init__(self, frame: pl.DataFrame | pl.LazyFrame) -> None:
        self._frame = frame.lazy()
        self._schema = frame.collect_schema()
        self.names: list[Any] = self._schema.names()

    @cached_property
    def sample(self) -> pl.DataFrame:
        """The first rows of the columns of text."""
        texts = [name for name in self.names if self.is_text(name)]
        chosen = self._frame.select(pl.selectors.by_name(texts).cast(pl.String))
        return chosen.head(_SAMPLE_ROWS).collect() if texts else pl.DataFrame()

    def is_text(self, name: str) -> bool:
        return self._schema[name] in (pl.String, pl.Categorical, pl.Enum)

    def distinct(self, name: str) -> pl.Series:
        """In order of first appearance, so that an error names the first bad value."""
        values = self._frame.select(pl.selectors.by_name(name)).unique(maintain_order=True)
        return values.collect(engine="streaming").to_series()

    def column(self, name: str) -> pl.Series:
        return self._frame.select(pl.selectors.by_name(name)).collect().to_series()

    def dtype(self, name: str) -> pl.DataType:
        return self._schema[name]

    def repeats(self, key: list[str], among: pl.Series) -> bool:
        """Whether two rows have the same key, of those whose first column is among these values."""
        rows = self._columns(key).filter(pl.first().cast(pl.String).is_in(among.implode()))
        hashes = rows.select(pl.struct(pl.all()).hash()).collect(engine="streaming").to_series()
        return hashes.n_unique() < len(hashes)

    def _columns(self, names: list[str]) -> pl.LazyFrame:
        return self._frame.select(pl.selectors.by_name(name) for name in names)

    def find(self, names: Iterable[str]) -> str | None:
        """The column with the first of these names that any has, whatever its case and punctuation."""
        for name in names:
            if name in self.names:
                return name
            if len(alike := self._by_heading.get(heading(name), [])) == 1:
                return alike[0]
        return None

    @cached_property
    def _by_heading(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.names:
            if isinstance(name, str) and (letters := heading(name)):
                found.setdefault(letters, []).append(name)
        return found

    def require(self, names: Iterable[str], advice: str) -> str:
        first, *others = names
        name = first if first in self.names else self.find([str(first), *others])
        if name is None or self.names.count(name) != 1:
            raise LedgerError(
                f"There is not exactly one column {first!r} among {', '.join(map(str, self.names))}. {advice}"
            )
        return name


class PandasSource(Source):
    """Only distinct values cross between the libraries, so pyarrow is not needed. An index counts as columns."""

    def __init__(self, frame: Any) -> None:
        self._pandas, self._levels = frame, dict[Any, Any]()
        for place, name in enumerate(frame.index.names):
            level = frame.index.get_level_values(place)
            is_dates = level.dtype.kind == "M" or (name is None and level.inferred_type in ("date", "period"))
            if name is None and is_dates and "date" not in (heading(str(each)) for each in frame.columns):
                name = "date"
            if name is not None and name not in frame.columns:
                self._levels[name] = level
        self.names = [*frame.columns, *self._levels]

    def _values(self, name: str) -> Any:
        return self._levels[name] if name in self._levels else self._pandas[name]

    @cached_property
    def sample(self) -> pl.DataFrame:
        first = range(min(len(self._pandas), _SAMPLE_ROWS))
        texts = [name for name in self.names if isinstance(name, str) and self.names.count(name) == 1]
        return pl.DataFrame(
            [_spread(name, self._values(name).take(first), _as_text) for name in texts if self.is_text(name)]
        )

    def is_text(self, name: str) -> bool:
        return bool(self._values(name).dtype.kind in "OU")

    def distinct(self, name: str) -> pl.Series:
        return self.column(name).unique(maintain_order=True)

    def column(self, name: str) -> pl.Series:
        values = self._values(name)
        return _spread(name, values, _as_numbers if values.dtype.kind in "iuf" else _as_text)

    def dtype(self, name: str) -> pl.DataType:
        values = self._values(name)
        return _as_numbers(values[:0]).dtype if values.dtype.kind in "iuf" else pl.String()

    def _columns(self, names: list[str]) -> pl.LazyFrame:
        return pl.LazyFrame(list(map(self.column, names)))


def _spread(name: str, values: Any, convert: Callable[[Any], pl.Series]) -> pl.Series:
    """pandas codes a missing value as -1, which takes the null at the end."""
    codes, distinct = values.factorize()
    return convert(distinct).extend_constant(None, 1).gather(codes).alias(str(name))


def _as_text(distinct: Any) -> pl.Series:
    return pl.Series(list(map(str, distinct)), dtype=pl.String)


def _as_numbers(distinct: Any) -> pl.Series:
    return pl.Series(distinct.to_numpy(dtype=getattr(distinct.dtype, "numpy_dtype", None)))


def source_of(frame: Any) -> Source:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return Source(frame)
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return PandasSource(frame)
    raise LedgerError(f"A {type(frame).__name__} cannot be joined. Pass a Polars or pandas frame.")

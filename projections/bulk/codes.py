"""A row's caveats as one integer, with a bit for each code, so that they are as cheap to join as a flag."""

from collections.abc import Iterable

from projections.bulk.extra import pl
from projections.results.caveat import CODES, Code

MASK = pl.Int64


def mask_of(codes: Iterable[Code]) -> int:
    return sum(1 << CODES.index(code) for code in set(codes))


def marked(code: Code, where: pl.Expr) -> pl.Expr:
    """The `codes` column, with that code added on those rows."""
    return (pl.col("codes") | where.fill_null(False).cast(MASK) * mask_of([code])).alias("codes")


def marked_on_rows(
    table: pl.DataFrame, rows: pl.Series, code: Code, is_marked: pl.Series
) -> tuple[pl.DataFrame, pl.Series]:
    """Turn the marked rows to a copy of the table that has the code. A row with no known terms has no caveat."""
    if not is_marked.any():
        return table, rows
    warned = table.with_columns(marked(code, pl.col("basis") != "unknown"))
    return pl.concat([table, warned], rechunk=True), rows + is_marked.fill_null(False).cast(rows.dtype) * len(table)


def spelled_out(table: pl.DataFrame) -> pl.DataFrame:
    """With the columns `warning` and `caveats` in place of `codes`."""
    words = {mask: " ".join(code for code in CODES if mask & mask_of([code])) for mask in {0, *table["codes"].unique()}}
    return table.with_columns(
        codes=pl.col("codes") != 0, caveats=pl.col("codes").replace_strict(words, return_dtype=pl.String)
    ).rename({"codes": "warning"})

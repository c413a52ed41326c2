"""One request on one table: the columns to add to each batch of it, and what to tell the user afterwards."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ledger.system.processes import in_parallel
from projections.bulk import baskets, lineage
from projections.bulk.codes import spelled_out
from projections.bulk.extra import EXACT, pl
from projections.bulk.lookup import COLUMNS, NUMBERS
from projections.bulk.matchers import Matchers
from projections.bulk.matching import Matcher, for_spreadsheets
from projections.bulk.prices import Closes
from projections.bulk.reading import Column, QuoteReader
from projections.bulk.request import Request
from projections.bulk.source import Source
from projections.bulk.symbols import Symbols
from projections.caveats import about_quotes
from projections.results.caveat import Caveat

_NUMBERS = (*NUMBERS, "contract_factor", baskets.COLUMN)


class Added(NamedTuple):
    """Columns as a small table, and each row's place in it."""

    table: pl.DataFrame
    rows: pl.Series

    def spread(self) -> list[pl.Series]:
        return self.table[self.rows].get_columns()


class Job:
    def __init__(self, matchers: Matchers, source: Source, request: Request, prices: Closes | None) -> None:
        self._matchers, self._request, self._closes = matchers, request, prices.table if prices else None
        self.reader = QuoteReader(matchers, source, request)
        self.names = free_names((*COLUMNS, "series", *lineage.COLUMNS, baskets.COLUMN), source.names)
        self._said = prices.caveats if prices else []
        self._findings: dict[str, Caveat] = {}
        self._lacking: set[str] = set()

    def onto(self, batch: pl.DataFrame) -> pl.DataFrame:
        return batch.hstack([column for each in self.added(batch.get_column) for column in each.spread()])

    def onto_whole(self, frame: pl.DataFrame) -> pl.DataFrame:
        """As `onto`, spreading each table while the next is worked out. Polars' own threads must not wait on this."""
        return frame.hstack(list(chain.from_iterable(in_parallel(Added.spread, self.added(frame.get_column)))))

    def added(self, column: Column) -> Iterator[Added]:
        parsed, days, series, matcher, table, rows = self.reader.read(column)
        table = spelled_out(table)
        more = [] if series is None else [Added(series.to_frame("series"), pl.int_range(len(series), eager=True))]
        confirmed = Added(*matcher.overlay.confirmed(table["agreed_until"], rows, days))
        terms, caveats = Added(table.drop("agreed_until", "caveats"), rows), Added(table.select("caveats"), rows)
        yield from map(self._finished, (terms, confirmed, *more))
        yield from map(self._finished, self._derived(matcher, parsed, days))
        yield self._finished(caveats)

    def _derived(self, matcher: Matcher, symbols: Symbols, days: pl.Series) -> Iterable[Added]:
        if self._request.lineage:
            traced = matcher.lineage.of(symbols, days)
            self._note(traced, has_series=symbols.tails["right"].count() > 0 or days.is_empty())
            yield from (Added(self._in_its_form(values.to_frame()), rows) for values, rows in traced.columns)
        if self._closes is not None:
            table, rows, lacking = baskets.priced(matcher.spans, symbols, days, self._closes)
            self._lacking.update(lacking)
            digits = pl.col(baskets.COLUMN).cast(pl.String).str.replace(r"(\.\d\d\d*?)0*$", "$1")
            yield Added(table.select(digits if self._matchers.as_text else pl.all().cast(EXACT)), rows)

    def _in_its_form(self, table: pl.DataFrame) -> pl.DataFrame:
        if self._matchers.as_text:
            return for_spreadsheets(table)
        return table.with_columns(pl.selectors.by_name("contract_factor", require_all=False).cast(EXACT))

    def _finished(self, added: Added) -> Added:
        table = added.table
        if self._request.floats:
            numbers = [name for name in _NUMBERS if name in table.columns]
            table = table.with_columns(pl.col(numbers).cast(pl.String).cast(pl.Float64))
        return Added(table.rename({name: self.names[name] for name in table.columns}), added.rows)

    def _note(self, traced: lineage.Traced, *, has_series: bool) -> None:
        """Each is said once, of the first batch that shows it."""
        if not has_series:
            self._findings.setdefault("roots", about_quotes.only_roots())
        if traced.rebased:
            self._findings.setdefault("rebased", about_quotes.factor_rebased(traced.rebased))
        if traced.merged:
            self._findings.setdefault("merged", about_quotes.series_merged(traced.merged))

    def caveats(self) -> list[Caveat]:
        return [*self.reader.caveats(), *self._said, *self._findings.values()]

    def lacking(self) -> list[str]:
        """The tickers that some row needed a close for, and had none."""
        return sorted(self._lacking)


def free_names(columns: Iterable[str], taken: list[Any]) -> dict[str, str]:
    names = {}
    for column in columns:
        names[column] = column
        while names[column] in taken:
            names[column] += "_terms"
    return names

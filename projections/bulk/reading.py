"""Reading a table of quotes a batch at a time: what each row names, its day, and the terms that it had then."""

from collections.abc import Callable
from typing import NamedTuple

from ledger.model.moments import to_day
from projections.bulk.codes import marked_on_rows
from projections.bulk.columns import Columns
from projections.bulk.dates import Dates
from projections.bulk.extra import pl
from projections.bulk.matchers import Matchers
from projections.bulk.matching import Matcher
from projections.bulk.request import Request
from projections.bulk.source import Source
from projections.bulk.symbols import Symbols, fault_in, taken_apart
from projections.bulk.tickers import could_be_adjusted, hidden_roots, may_hold_tickers
from projections.caveats import about_quotes
from projections.results.caveat import Caveat

Column = Callable[[str], pl.Series]


class Quotes(NamedTuple):
    symbols: Symbols
    days: pl.Series
    series: pl.Series | None
    """The OCC symbols, where the table gives them in parts."""
    matcher: Matcher
    terms: pl.DataFrame
    terms_at: pl.Series
    """Each row's place in `terms`."""


class QuoteReader:
    def __init__(self, matchers: Matchers, source: Source, request: Request, *, takes_best: bool = False) -> None:
        self._matchers, self._on = matchers, None if request.on is None else to_day(request.on)
        self.columns = columns = Columns(source, request, matchers.venue, takes_best=takes_best)
        self.dates = Dates(source, columns.date, request.date_format, matchers.venue) if columns.date else None
        self._hidden = hidden_roots(matchers.adjusted_roots, source, columns) if may_hold_tickers(columns) else None
        self._findings: dict[str, Caveat] = {}

    def days(self, column: Column, length: int) -> pl.Series:
        if self.dates and self.columns.date:
            return self.dates.read(column(self.columns.date))
        return pl.repeat(self._on, length, dtype=pl.Date, eager=True)

    def read(self, column: Column) -> Quotes:
        written = column(self.columns.symbol).cast(pl.String)
        days = self.days(column, len(written))
        series = self.columns.parts.series(written, column) if self.columns.parts else None
        symbols = taken_apart(written if series is None else series.fill_null(written))
        matcher = self._matchers.covering(symbols)
        if symbols.ambiguous:
            self._findings.setdefault("strike", about_quotes.strikes_not_read(fault_in(symbols.ambiguous) or ""))
        terms, terms_at = matcher.rows(symbols, days)
        if self._hidden is not None and (is_unsure := could_be_adjusted(self._hidden, symbols, days)).any():
            terms, terms_at = marked_on_rows(terms, terms_at, "ticker", is_unsure)
            ticker = written[is_unsure.arg_true()[0]]
            self._findings.setdefault("ticker", about_quotes.tickers_not_roots(self.columns.symbol, ticker))
        return Quotes(symbols, days, series, matcher, terms, terms_at)

    def caveats(self) -> list[Caveat]:
        return [*self.columns.caveats, *(self.dates.caveats() if self.dates else ()), *self._findings.values()]

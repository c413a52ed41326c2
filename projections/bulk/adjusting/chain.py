"""One table of quotes, back-adjusted in two passes: `survey` each batch, `conclude`, then `rewrite` each batch."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from projections.bulk import baskets
from projections.bulk.adjusting.breaks import breaks_in
from projections.bulk.adjusting.closing import DayWriter, closing_days, series_to_close
from projections.bulk.adjusting.placing import Placed, Placer
from projections.bulk.adjusting.rewriting import Rewriter
from projections.bulk.adjusting.roles import Role, Roles
from projections.bulk.adjusting.survey import OF_THE_CONTRACT, Survey
from projections.bulk.codes import MASK, mask_of, spelled_out
from projections.bulk.extra import pl
from projections.bulk.job import free_names
from projections.bulk.matchers import Matchers
from projections.bulk.prices import Closes
from projections.bulk.reading import QuoteReader, Quotes
from projections.bulk.request import Adjusting, Request
from projections.bulk.source import Source
from projections.bulk.symbols import taken_apart
from projections.caveats import about_chains
from projections.results.caveat import Caveat

ADDED = ("as_traded", "settled", "warning", "caveats")
_MOST_NAMED = 20
_OF_ITS_CASH = mask_of(("disputed", "cash_in_lieu", "report_differs"))


class Batch(NamedTuple):
    frame: pl.DataFrame
    quotes: Quotes
    placed: Placed
    is_placed: pl.Series


class Chain:
    def __init__(
        self, matchers: Matchers, source: Source, request: Request, adjusting: Adjusting, prices: Closes | None
    ) -> None:
        self._matchers, self._source, self._prices = matchers, source, prices
        self._request, self._adjusting = request, adjusting
        if all(name in source.names for name in ADDED):
            raise LedgerError(
                f"The table has the columns {', '.join(ADDED)}, so it has been back-adjusted already, and its prices "
                "would be scaled twice. Start from the quotes as they were traded."
            )
        self.reader = QuoteReader(matchers, source, request, takes_best=True)
        columns = self.reader.columns
        self.roles = Roles(source, columns, request, adjusting.price_columns, matchers.venue)
        self.names = free_names(ADDED, source.names)
        self._written_days = source.distinct(columns.date) if columns.date else pl.Series([request.on])
        self._days = self.reader.days(lambda _: self._written_days, 1).drop_nulls().unique().sort()
        if len(self._days) and columns.date and not (columns.has_series or columns.parts):
            raise LedgerError(
                f"The column {columns.symbol!r} holds no option series. Name a column of series with --symbol, or "
                "their parts with --expiry, --strike and --right."
            )
        last_quoted = self._days[-1] if len(self._days) else date.today()
        self.last_day = adjusting.as_of or last_quoted
        self.counts = Counter[str]()
        self._survey = Survey()
        self._placer: Placer | None = None
        self._said: list[Caveat] = list(prices.caveats) if prices else []
        self._unplaced, self._unpriced = set[str](), set[str]()
        self._last_quotes: list[pl.DataFrame] = []

    def used_columns(self) -> list[str]:
        columns = self.reader.columns
        parts = (columns.parts.names.expiry, columns.parts.names.right) if columns.parts else ()
        return list(dict.fromkeys(filter(None, (columns.symbol, columns.date, *parts, *self.roles.of))))

    def read(self, frame: pl.DataFrame) -> Batch:
        quotes = self.reader.read(frame.get_column)
        self._placer = self._placer or Placer(quotes.matcher, self.last_day)
        placed = self._placer.place(quotes)
        is_unsure = (quotes.terms["codes"] & mask_of(["ticker"]) != 0).gather(quotes.terms_at)
        is_placed = placed.series["key"].is_not_null().gather(placed.rows) & ~is_unsure
        return Batch(frame, quotes, placed, is_placed)

    def survey(self, batch: Batch) -> None:
        self._survey.add(batch.quotes, batch.placed, batch.is_placed)

    def conclude(self) -> None:
        """Between the passes."""
        placer = self._placer or Placer(self._matchers.load_all(), self.last_day)
        found = self._survey.findings(placer.contracts)
        self._labels, self._merged = found.contracts["label"], found.merged
        self._contract_codes = found.contracts["codes"] | self._codes_on_the_last_day(placer)
        self._rewriter = Rewriter(self._source, self.roles, found, placer.strikes)
        closed = series_to_close(found.series, placer.contracts, self._rewriter.strike_values)
        self._closed = closed.drop_nulls("value") if self.reader.columns.date else closed.clear()
        is_cash = pl.Series([each.is_cash_from is not None for each in placer.contracts], dtype=pl.Boolean)
        trading = found.series.filter(~is_cash.gather(found.series["contract"]))
        self._say_what_was_found(breaks_in(trading, self._days.filter(self._days <= self.last_day)), closed)

    def _codes_on_the_last_day(self, placer: Placer) -> pl.Series:
        """A memo that is held or lacking for a contract's last root matters, though no row may be under that root."""
        roots = pl.Series([each.root for each in placer.contracts], dtype=pl.String)
        days = pl.Series([each.as_of for each in placer.contracts], dtype=pl.Date)
        terms, at = self._matchers.also_for(roots.unique()).rows(taken_apart(roots), days)
        kept = [OF_THE_CONTRACT | _OF_ITS_CASH * (each.is_cash_from is not None) for each in placer.contracts]
        return terms["codes"].gather(at) & pl.Series(kept, dtype=MASK)

    def _say_what_was_found(self, breaks: pl.DataFrame, closed: pl.DataFrame) -> None:
        for contract, before, after in breaks.sort("after", "contract").head(_MOST_NAMED).iter_rows():
            self._said.append(about_chains.break_with_no_memo(self._labels[contract], before, after))
        if len(breaks) > _MOST_NAMED:
            self._said.append(about_chains.more_breaks(len(breaks) - _MOST_NAMED))
        if len(self._merged):
            example = self._rewriter.symbol_of(self._merged.sort().head(1))[0]
            self._said.append(about_chains.series_merged(len(self._merged), example))
        if len(unknown := closed.filter(pl.col("value").is_null())["key"].sort()):
            self._said.append(about_chains.cash_not_final(len(unknown), self._rewriter.symbol_of(unknown.head(1))[0]))
        if self.roles.unrecognised:
            self._said.append(about_chains.not_recognised(self.roles.unrecognised))
        if self._rewriter.widened:
            self._said.append(about_chains.widened(self._rewriter.widened))

    def rewrite(self, batch: Batch) -> pl.DataFrame:
        frame, quotes, placed, is_placed = batch
        rewritten = self._rewriter.rewritten(frame, placed, is_placed, lambda: self._basket_prices(batch))
        self._unpriced.update(rewritten.unpriced.sort().head(_MOST_NAMED))
        keys = placed.series["key"]
        of_series = self._contract_codes.gather(placed.series["contract"]).fill_null(0)
        of_series |= keys.is_in(self._merged.implode()).fill_null(False).cast(MASK) * mask_of(["lineage"])
        of_series |= keys.is_null().cast(MASK) * mask_of(["unplaced"])
        codes = quotes.terms["codes"].gather(quotes.terms_at) | of_series.gather(placed.rows)
        marks = spelled_out(codes.to_frame("codes"))
        added = marks.with_columns(as_traded=rewritten.as_traded, settled=False).select(ADDED)
        result = rewritten.frame.hstack(added.rename(self.names))
        if len(self._closed):
            # An Enum of dates has no value for a closing row's day.
            result = result.with_columns(
                (pl.selectors.enum() & pl.selectors.by_name(self.reader.columns.date or [])).cast(pl.Categorical)
            )
        self._note_unplaced(batch)
        self.counts.update(rows=len(result), adjusted=rewritten.changed, warned=int(marks["warning"].sum()))
        if len(self._closed):
            self._keep_last_quotes(result, batch)
        return result

    def _basket_prices(self, batch: Batch) -> pl.Series:
        quotes = batch.quotes
        if self._prices is None:
            return pl.repeat(None, len(quotes.days), dtype=pl.Float64, eager=True)
        table, rows, _ = baskets.priced(quotes.matcher.spans, quotes.symbols, quotes.days, self._prices.table)
        return table[baskets.COLUMN].cast(pl.Float64).gather(rows)

    def _note_unplaced(self, batch: Batch) -> None:
        symbols = batch.frame[self.reader.columns.symbol].filter(~batch.is_placed).cast(pl.String)
        self.counts.update(unplaced=len(symbols))
        self._unplaced.update(symbols.drop_nulls().unique().sort().head(_MOST_NAMED))

    def _keep_last_quotes(self, result: pl.DataFrame, batch: Batch) -> None:
        """A closing row has the other columns of its series' last quote."""
        rows = pl.DataFrame({"key": batch.placed.series["key"].gather(batch.placed.rows), "last": batch.quotes.days})
        last = rows.with_row_index().filter(batch.is_placed).join(self._closed, on=["key", "last"], how="semi")
        found = last.select("key", quote=result[last["index"]].to_struct())
        self._last_quotes = [_copied(pl.concat([*self._last_quotes, found]).unique("key", keep="last"))]

    def closing_rows(self) -> pl.DataFrame | None:
        """After every batch has been rewritten."""
        name, dates = self.reader.columns.date, self.reader.dates
        if not (len(self._closed) and name and dates):
            return None
        rows = closing_days(self._closed, self._days if self._adjusting.every_day else None)
        [last_quotes] = self._last_quotes
        quotes = rows.join(last_quotes, on="key", how="left", maintain_order="left")["quote"].struct.unnest()
        writer = DayWriter(dates, self._written_days, self._request.date_format)
        closing = self._rewriter.closed(quotes, rows["value"], rows["underlying"]).with_columns(
            writer.moved(quotes[name], rows["last"], rows["day"]), pl.lit(True).alias(self.names["settled"])
        )
        self.counts.update(rows=len(closing), settled=len(closing), warned=int(closing[self.names["warning"]].sum()))
        return closing

    def unplaced(self) -> list[str]:
        return sorted(self._unplaced)[:_MOST_NAMED]

    def caveats(self) -> list[Caveat]:
        """After every batch has been rewritten."""
        said = [*self.reader.caveats(), *self._said]
        if self._unpriced and self.roles.named(Role.UNDERLYING):
            said.append(about_chains.no_underlying_price(sorted(self._unpriced)[:_MOST_NAMED]))
        if self.counts["unplaced"]:
            said.append(about_chains.unplaced(self.counts["unplaced"], self.unplaced()))
        return said


def _copied(rows: pl.DataFrame) -> pl.DataFrame:
    """Polars' text points into the batch that it came from, and would keep all of that in memory."""
    return pl.read_ipc(rows.write_ipc(None, compat_level=pl.CompatLevel.oldest()).getvalue()).cast(rows.schema)

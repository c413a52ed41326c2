"""Each row's underlying price: its contract's formula at that day's closes."""

from datetime import date

from ledger.errors import LedgerError
from ledger.model.deliverable import Formula, bare
from ledger.venues import venue_of
from projections.bulk.extra import pl
from projections.bulk.lookup import DAYS, EPOCH
from projections.bulk.spans import Span, Spans
from projections.bulk.symbols import Symbols, expiry_number
from projections.bulk.values import FINE, encoded
from projections.fold.standard import standard
from projections.lookup.holdings import identified
from projections.lookup.versions import formula_of, under_its_code
from projections.results.terms import Terms

COLUMN = "underlying_price"


def priced(
    spans: Spans, symbols: Symbols, days: pl.Series, closes: pl.DataFrame
) -> tuple[pl.DataFrame, pl.Series, list[str]]:
    """A table of prices, each row's place in it, and the tickers that lacked a close."""
    found, in_span = spans.of(symbols, days)
    terms = [terms_in(spans, span) if span else None for span in found]
    # Each span has two formulas: the usual one, and the one that a memo may give for a single expiry.
    formulas = [
        formula for each in terms for formula in ((formula_of(each), each.expiry_formula) if each else (None, None))
    ]
    number = in_span.cast(pl.Int64) * 2
    if any(special := [each.priced_expiry if each and each.expiry_formula else None for each in terms]):
        number += _is_priced_expiry(special, in_span, days, symbols.tails["expiry"].gather(symbols.tail_at))
    keys, rows = encoded(number * DAYS + days.cast(pl.Int64) + EPOCH)
    wanted = pl.DataFrame({"formula": keys // DAYS, "day": (keys % DAYS - EPOCH).cast(pl.Date)}).with_row_index()
    legs = wanted.join(_legs(formulas), on="formula").join(closes, on=["ticker", "day"], how="left")
    value = pl.when(pl.col("ticker").is_null()).then("weight").otherwise(pl.col("weight") * pl.col("close"))
    sums = legs.select("index", value=value).group_by("index").agg(pl.sum("value"), lacks=pl.col("value").has_nulls())
    table = wanted.join(sums.filter(~pl.col("lacks")), on="index", how="left", maintain_order="left")
    lacking = legs.filter(pl.col("close").is_null())["ticker"].drop_nulls().unique().to_list()
    return table.select(pl.col("value").round(10, "half_away_from_zero").alias(COLUMN)), rows, lacking


def terms_in(spans: Spans, span: Span) -> Terms | None:
    """Those of the row's other columns, if they can be priced."""
    root, venue = spans.view.root(span.root), venue_of(span.venue)
    if span.venue == "OCC" and (reported := spans.overlay.reported(span.root, span.start)):
        return None if reported.currency else reported
    try:
        terms = identified(spans.view, span.holding, span.known_on, is_held=False).new_listing
    except LedgerError:
        return None
    if terms is None:
        if version := root.version(span.venue, span.kind, span.start.isoformat(), span.known_on.isoformat()):
            terms = version.terms
        elif not venue.is_adjusted(span.root):
            terms = standard(span.venue, span.kind, span.root)
    if terms is None or terms.basis == "retired":
        return None
    currency = terms.currency or venue.currency
    return None if currency and terms.deliverable.currency not in (None, currency) else under_its_code(root, terms)


def _is_priced_expiry(special: list[date | None], in_span: pl.Series, days: pl.Series, expiry: pl.Series) -> pl.Series:
    on_day = pl.Series(special, dtype=pl.Date).gather(in_span) == days
    numbers = pl.Series([expiry_number(day) if day else None for day in special], dtype=pl.Int32)
    return (on_day | (numbers.gather(in_span) == expiry)).fill_null(False).cast(pl.Int64)


def _legs(formulas: list[Formula | None]) -> pl.DataFrame:
    """The constant is the leg with no ticker."""
    rows = [
        (number, ticker and bare(ticker), f"{weight:f}")
        for number, formula in enumerate(formulas)
        if formula
        for ticker, weight in (*formula.weights.items(), (None, formula.constant))
    ]
    schema = {"formula": pl.Int64, "ticker": pl.String, "weight": pl.String}
    return pl.DataFrame(rows, schema=schema, orient="row").with_columns(pl.col("weight").cast(FINE))

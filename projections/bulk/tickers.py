"""A ticker is not a root. After VTR's spin-off, a row that says only VTR may be of VTR or of VTR1."""

from ledger.venues import OCC
from projections.bulk.columns import Columns, names_a_ticker
from projections.bulk.extra import pl
from projections.bulk.lookup import usable_from
from projections.bulk.request import Choice
from projections.bulk.source import Source
from projections.bulk.symbols import Symbols, expiry_number
from projections.bulk.values import by_distinct
from projections.fold.thresholds import longest_expiry
from projections.tables.view import View

_DATES = ("effective_from", "effective_to", "known_from", "known_to")
_ADJUSTED = (
    f"SELECT security, symbol, {', '.join(_DATES)} FROM deliveries "
    "WHERE venue = 'OCC' AND kind = 'option' AND symbol GLOB security || '[0-9]'"
)


def adjusted_roots(view: View, choice: Choice) -> pl.DataFrame:
    """Each `ticker`'s adjusted `root`, from `start` to `end`, and the `last_expiry` that its series can have."""
    is_occ = choice.venue in (None, "OCC") and choice.kind in (None, "option")
    rows = view.rows_about(None, _ADJUSTED) if is_occ else []
    frame = pl.DataFrame(rows, schema=dict.fromkeys(("ticker", "root", *_DATES), pl.String), orient="row")
    frame = frame.with_columns(pl.col(_DATES).str.to_date("%Y-%m-%d"))
    first_days = frame["effective_from"].unique()
    last_days = pl.Series(list(map(longest_expiry, first_days)), dtype=pl.Date)
    frame = frame.with_columns(last_day=pl.col("effective_from").replace(first_days, last_days))
    periods = frame.select(
        "ticker",
        "root",
        start=pl.max_horizontal("effective_from", usable_from(frame["known_from"], choice)),
        end=pl.min_horizontal("effective_to", "last_day", usable_from(frame["known_to"], choice)),
        last_expiry=by_distinct(frame["last_day"].to_physical(), _as_expiries),
    )
    return periods.filter(pl.col("start") < pl.col("end"), ~pl.col("root").is_in(list(OCC.specifications)))


def _as_expiries(days: pl.Series) -> pl.Series:
    return pl.Series(list(map(expiry_number, days.cast(pl.Date))), dtype=pl.Int32)


def may_hold_tickers(columns: Columns) -> bool:
    return not columns.has_series and (columns.parts is not None or names_a_ticker(columns.symbol))


def hidden_roots(adjusted: pl.DataFrame, source: Source, columns: Columns) -> pl.DataFrame:
    """Those adjusted roots whose series the table may list under their ticker. One that it names is not hidden."""
    written = source.distinct(columns.symbol).cast(pl.String).drop_nulls()
    symbols = pl.DataFrame({"written": written, "bare": written.str.to_uppercase().str.replace_all(r"[^A-Z0-9]", "")})
    named = symbols["bare"].implode()
    hidden = adjusted.filter(pl.col("ticker").is_in(named), ~pl.col("root").is_in(named))
    if hidden.is_empty() or names_a_ticker(columns.symbol) or columns.parts is None:
        return hidden
    names = columns.parts.names
    key = [columns.symbol, *filter(None, [columns.date]), names.expiry, names.right, names.strike]
    suspects = symbols.filter(pl.col("bare").is_in(hidden["ticker"].implode()))["written"]
    return hidden if source.repeats(key, suspects) else hidden.clear()


def could_be_adjusted(hidden: pl.DataFrame, symbols: Symbols, days: pl.Series) -> pl.Series:
    """For each row, whether a hidden root was in force on its day, and could have had its expiry."""
    tickers = symbols.roots["root"]
    at = tickers.is_in(hidden["ticker"].implode()).gather(symbols.root_at).arg_true()
    rows = pl.DataFrame(
        {
            "row": at,
            "ticker": tickers.gather(symbols.root_at.gather(at)),
            "day": days.gather(at),
            "expiry": symbols.tails["expiry"].fill_null(0).gather(symbols.tail_at.gather(at)),
        }
    )
    is_in_force = pl.col("day").is_between("start", "end", closed="left")
    found = rows.join(hidden, on="ticker").filter(is_in_force, pl.col("expiry") <= pl.col("last_expiry"))
    return pl.zeros(len(days), pl.UInt8, eager=True).scatter(found["row"].unique().sort(), 1) > 0

"""The terms as one table sorted by a single integer key, root then day, so that a join is a binary search."""

from datetime import date

from ledger.errors import LedgerError
from ledger.symbols import parse_symbol
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE
from projections.bulk.extra import EXACT, pl
from projections.questions.clocks import FOREVER, check_lag, first_usable
from projections.questions.terms import KINDS, check_kind
from projections.tables.view import View

DAYS = 1 << 23
"""The room in a key for its day: from year 1 to 9999, as days since 1970 plus EPOCH."""
EPOCH = 1 << 20

BASIS = pl.Enum(["memo", "assumed", "retired", "unknown"])
SETTLEMENT = pl.Enum(["regular", "delayed"])
NUMBERS = ("multiplier", "shares", "cash", "cash_in_lieu")
_STORED = (
    "basis",
    "multiplier",
    "deliverable",
    "underlying",
    "shares",
    "cash",
    "cash_in_lieu",
    "settlement",
    "successor",
    "memos",
)
COLUMNS = ("root", *_STORED, "held")
_DATES = ("effective_from", "effective_to", "known_from", "known_to")


class Lookup:
    """The ledger's part of the table, for one choice of clocks. A root's first row starts at the beginning of time."""

    def __init__(self, view: View, known_on: date | None, lag: int, venue: str | None, kind: str | None) -> None:
        check_kind(kind)
        check_lag(lag)
        self._venue, self._known_on, self._lag = view.venue(venue), known_on, lag
        stored = self._stored(view, kind)
        held = self._held(view)
        named = view.tables.execute("SELECT DISTINCT symbol, venue FROM adjustments WHERE venue != 'OCC'").fetchall()
        others = pl.DataFrame(named, schema={"root": pl.String, "venue": pl.String}, orient="row")
        places = pl.concat([frame.select("root", "venue") for frame in (stored, held, self._chosen(others))])
        places = places.sort(pl.col("venue") != "OCC", "venue").unique("root", keep="first").sort("root")
        self.roots = places["root"]
        defaults = self.defaults(self.roots, places["venue"])
        self.table = self._keyed(
            defaults, stored.join(places, on=["root", "venue"]), held.join(places, on=["root", "venue"])
        )

    def _chosen(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.filter(pl.col("venue") == self._venue) if self._venue else frame

    def _usable(self, published: pl.Series) -> pl.Series:
        """The first row date on which each publication day counts."""
        if self._known_on:
            return pl.select(pl.when(published <= self._known_on).then(date.min).otherwise(FOREVER)).to_series()
        days = published.unique() if self._lag else published.clear()
        usable = pl.Series([first_usable(day, self._lag) for day in days], dtype=pl.Date)
        return published.replace(days, usable) if len(days) else published

    def _stored(self, view: View, kind: str | None) -> pl.DataFrame:
        names = ("venue", "kind", *_DATES, *_STORED)
        rows = view.tables.execute(
            f"SELECT symbol, {', '.join(names)} FROM terms WHERE kind = coalesce(?, kind)", (kind,)
        )
        frame = pl.DataFrame(rows.fetchall(), schema=dict.fromkeys(("root", *names), pl.String), orient="row")
        frame = self._chosen(frame).with_columns(
            pl.col(_DATES).str.to_date("%Y-%m-%d"), pl.col("kind").cast(pl.Enum(KINDS)).to_physical()
        )
        return (
            frame.with_columns(
                start=pl.max_horizontal("effective_from", self._usable(frame["known_from"])),
                end=pl.min_horizontal("effective_to", self._usable(frame["known_to"])),
            )
            .filter(pl.col("start") < pl.col("end"))
            .filter(pl.col("kind") == pl.col("kind").min().over("root", "venue"))
        )

    def _held(self, view: View) -> pl.DataFrame:
        rows = view.live(
            "SELECT symbol, venue, min(published) FROM readings CROSS JOIN links USING (position, venue) "
            "WHERE event = 'held' AND {live} GROUP BY 1, 2"
        )
        frame = self._chosen(
            pl.DataFrame(rows, schema=dict.fromkeys(("root", "venue", "start"), pl.String), orient="row")
        )
        return frame.with_columns(start=self._usable(frame["start"].str.to_date("%Y-%m-%d")))

    def defaults(self, roots: pl.Series, venues: pl.Series | None = None) -> pl.DataFrame:
        """What each root is while no memo applies: standard if it can be, and otherwise unknown."""
        places = map(venue_of, [self._venue or "OCC"] * len(roots) if venues is None else venues)
        tickers = [
            None if root is None or venue.is_adjusted(root) else venue.ticker(root)
            for root, venue in zip(roots, places, strict=True)
        ]
        is_standard, size = pl.col("underlying").is_not_null(), str(STANDARD_SIZE)
        frame = pl.DataFrame({"root": roots, "underlying": pl.Series(tickers, dtype=pl.String)}).with_columns(
            basis=pl.when(is_standard).then(pl.lit("assumed")).otherwise(pl.lit("unknown")),
            deliverable=f"{size} " + pl.col("underlying"),
            held=False,
            **dict.fromkeys(("cash_in_lieu", "successor"), pl.lit(None, pl.String)),
            **{
                name: pl.when(is_standard).then(pl.lit(value))
                for name, value in {
                    "multiplier": size,
                    "shares": size,
                    "cash": "0",
                    "settlement": "regular",
                    "memos": "",
                }.items()
            },
        )
        return frame.select(COLUMNS)

    def _keyed(self, defaults: pl.DataFrame, stored: pl.DataFrame, held: pl.DataFrame) -> pl.DataFrame:
        def key(day: str) -> pl.Expr:
            return (
                pl.col("root").cast(pl.Enum(self.roots)).to_physical().cast(pl.Int64) * DAYS
                + pl.col(day).cast(pl.Int64)
                + EPOCH
            ).alias("key")

        opening = defaults.with_row_index("key").with_columns(pl.col("key").cast(pl.Int64) * DAYS)
        versions = stored.select(key("start"), "root", *_STORED, held=False)
        # A version can end with none after it, when an update takes an action back.
        lapses = stored.filter(pl.col("end") < FOREVER).select(key("end"), "root").join(versions, on="key", how="anti")
        table = pl.concat([opening, versions, lapses.join(defaults, on="root")]).sort("key")
        holds = held.select(key("start"), "root")
        splits = holds.select("key").sort("key").join(table, on="key", how="anti").join_asof(table, on="key")
        table = pl.concat([table, splits]).join(holds.rename({"key": "since"}), on="root", how="left")
        return table.with_columns(held=(pl.col("key") >= pl.col("since")).fill_null(False)).drop("since").sort("key")


def root_of(symbol: str | None) -> str | None:
    try:
        parsed = parse_symbol(symbol or "")
    except LedgerError:
        return None
    return parsed if isinstance(parsed, str) else parsed.root


def typed(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(
        pl.col(NUMBERS).cast(EXACT), pl.col("basis").cast(BASIS), pl.col("settlement").cast(SETTLEMENT)
    )

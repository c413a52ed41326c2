"""The terms as one table sorted by a single integer key, root then day, so that a join is a binary search."""

from collections.abc import Collection, Iterable
from datetime import date
from functools import partial

from ledger.venues import OCC, venue_of
from ledger.venues.venue import STANDARD_SIZE
from projections.bulk.aliases import Aliases, parts_of
from projections.bulk.codes import MASK, marked, mask_of
from projections.bulk.extra import EXACT, pl
from projections.bulk.overlay import Overlay
from projections.bulk.request import Choice
from projections.bulk.symbols import expiry_number
from projections.bulk.values import frame_of
from projections.fold.periods import FOREVER
from projections.fold.standard import standard
from projections.fold.thresholds import longest_expiry
from projections.lookup.clocks import first_usable
from projections.lookup.symbols import KINDS
from projections.results.caveat import CODES
from projections.results.terms import Terms
from projections.tables.folded import figures_of
from projections.tables.view import View

DAYS = 1 << 23
"""The room in a key for its day: from year 1 to 9999, as days since 1970 plus EPOCH."""
EPOCH = 1 << 20

BASIS = pl.Enum(["memo", "assumed", "retired", "unknown", "report"])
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
_FLAGGED = ("root", *_STORED, "held", "codes", "agreed_until")
COLUMNS = ("root", *_STORED, "held", "warning", "basket", "confirmed", "caveats")
_DATES = ("effective_from", "effective_to", "known_from", "known_to")


class Lookup:
    """The ledger's part of the table, for one choice of clocks. A root's first row starts at the beginning of time."""

    def __init__(self, view: View, choice: Choice, roots: Collection[str] | None) -> None:
        """With `roots`, the table is right for those alone."""
        self.choice = choice
        self._venue, self._kind = choice.venue, choice.kind
        self._rows = partial(view.rows_about, roots)
        self._aliases, self.overlay = Aliases(view, self._venue), Overlay(view, roots, *choice)
        stored = self._aliases.added_to(self._periods("terms", "1", *_STORED, "last_day"))
        caveats = self._aliases.added_to(self._periods("doubts", "NOT holders_only", "type"))
        held = self._aliases.added_to(self._held(view))
        moved = self._rows("SELECT DISTINCT symbol, venue FROM adjustments WHERE venue != 'OCC'")
        others = self._chosen(pl.DataFrame(moved, schema={"root": pl.String, "venue": pl.String}, orient="row"))
        places = pl.concat(
            [frame.select("root", "venue") for frame in (stored, caveats, held, others, self._aliases.places)]
        )
        places = places.sort(pl.col("venue") != "OCC", "venue").unique("root", keep="first")
        weighed = pl.DataFrame({"root": list(self.overlay.stretches)}, schema={"root": pl.String})
        places = (
            pl.concat([places, weighed.with_columns(venue=pl.lit("OCC"))]).unique("root", keep="first").sort("root")
        )
        self.roots, self.venues = places["root"], places["venue"]
        defaults = self._defaults(self.roots, places["venue"])
        stored, caveats, held = (frame.join(places, on=["root", "venue"]) for frame in (stored, caveats, held))
        kinds = pl.concat([each.group_by("root").agg(pl.col("kind").min()) for each in (stored, caveats)])
        stored, caveats = (
            each.join(kinds.unique("root", keep="first"), on=["root", "kind"]) for each in (stored, caveats)
        )
        table = self._flagged(self._keyed(defaults, stored), held, caveats)
        table = self._overlaid(table, set(places.filter(venue="OCC")["root"])) if len(weighed) else table
        table, self.relistings = _with_relistings(table, defaults)
        self.table = self._finished(table)

    def _chosen(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.filter(pl.col("venue") == self._venue) if self._venue else frame

    def _periods(self, table: str, condition: str, *columns: str) -> pl.DataFrame:
        """A table's rows, each with the interval of row dates on which it is both known and in force."""
        names = ("venue", "kind", *_DATES, *columns)
        select = f"SELECT symbol, {', '.join(names)} FROM {table} WHERE kind = coalesce(:kind, kind) AND {condition}"
        rows = self._rows(select, kind=self._kind)
        frame = frame_of(rows, dict.fromkeys(("root", *names), pl.String))
        frame = self._chosen(frame).with_columns(
            pl.col(_DATES).str.to_date("%Y-%m-%d"), pl.col("kind").cast(pl.Enum(KINDS)).to_physical()
        )
        return frame.with_columns(
            start=pl.max_horizontal("effective_from", usable_from(frame["known_from"], self.choice)),
            end=pl.min_horizontal("effective_to", usable_from(frame["known_to"], self.choice)),
        ).filter(pl.col("start") < pl.col("end"))

    def _held(self, view: View) -> pl.DataFrame:
        rows = view.live(
            "SELECT symbol, venue, min(published) FROM readings CROSS JOIN links USING (position, venue) "
            "WHERE event = 'held' AND {live} GROUP BY 1, 2"
        )
        frame = self._chosen(
            pl.DataFrame(rows, schema=dict.fromkeys(("root", "venue", "start"), pl.String), orient="row")
        )
        return frame.with_columns(start=usable_from(frame["start"].str.to_date("%Y-%m-%d"), self.choice))

    def defaults(self, roots: pl.Series) -> pl.DataFrame:
        """The rows of roots that the table lacks."""
        return self._finished(self._defaults(roots, [self._venue or "OCC"] * len(roots)))

    def _finished(self, table: pl.DataFrame) -> pl.DataFrame:
        return _with_baskets(self._aliases.finished(_with_presumed_indexes(table)))

    def _ticker(self, key: str, code: str) -> str | None:
        root, own_venue, own_kind = parts_of(key)
        if own_venue and (self._venue not in (None, own_venue) or self._kind not in (None, own_kind)):
            return None
        venue = venue_of(own_venue or code)
        return (
            None if venue.is_adjusted(root) else self._aliases.share_of(root, own_venue or code) or venue.ticker(root)
        )

    def _defaults(self, roots: pl.Series, venues: Iterable[str]) -> pl.DataFrame:
        """What each root is while no memo applies: standard if it can be, and otherwise unknown."""
        places = list(zip(roots, venues, strict=True))
        tickers = [root and self._ticker(root, venue) for root, venue in places]
        can_confirm = pl.Series([self.overlay.can_confirm(*place) for place in places], dtype=pl.Boolean)
        is_standard, size = pl.col("underlying").is_not_null(), str(STANDARD_SIZE)
        frame = pl.DataFrame({"root": roots, "underlying": pl.Series(tickers, dtype=pl.String)}).with_columns(
            basis=pl.when(is_standard).then(pl.lit("assumed")).otherwise(pl.lit("unknown")),
            deliverable=f"{size} " + pl.col("underlying"),
            held=False,
            codes=pl.lit(0, MASK),
            agreed_until=pl.when(is_standard & can_confirm).then(FOREVER),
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
        specified = [_specified(root, venue) for root, venue in places if root in venue_of(venue).specifications]
        if specified:
            own = pl.DataFrame(specified, schema=dict.fromkeys(specified[0], pl.String))
            frame = frame.update(own, on="root", include_nulls=True)
        return frame.select(_FLAGGED)

    def _key(self, day: str) -> pl.Expr:
        code = pl.col("root").cast(pl.Enum(self.roots)).to_physical().cast(pl.Int64)
        return (code * DAYS + pl.col(day).cast(pl.Int64) + EPOCH).alias("key")

    def _keyed(self, defaults: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
        defaults = defaults.drop("held", "codes").with_columns(last_day=pl.lit(None, pl.String))
        opening = defaults.with_row_index("key").with_columns(pl.col("key").cast(pl.Int64) * DAYS)
        versions = stored.with_columns(agreed_until=pl.lit(None, pl.Date)).select(self._key("start"), *defaults.columns)
        # A version can end with none after it, when an update takes an action back.
        lapses = stored.filter(pl.col("end") < FOREVER).select(self._key("end"), "root")
        return pl.concat(
            [opening, versions, lapses.join(versions, on="key", how="anti").join(defaults, on="root")]
        ).sort("key")

    def _flagged(self, table: pl.DataFrame, held: pl.DataFrame, caveats: pl.DataFrame) -> pl.DataFrame:
        """Split the rows wherever a held memo or a caveat begins or ends, and mark the codes that are open."""
        periods = pl.concat(
            [
                held.select("root", "start", end=FOREVER, type=pl.lit("held")),
                caveats.select("root", "start", "end", "type"),
            ]
        )
        codes = [code for code in CODES if code == "held" or code in periods["type"]]
        edges = pl.concat(
            periods.select(self._key(edge), **{code: (pl.col("type") == code) * step for code in codes})
            for edge, step in (("start", 1), ("end", -1))
        )
        are_open = edges.group_by("key").sum().sort("key").with_columns(pl.col(codes).cum_sum() > 0)
        mask = pl.sum_horizontal(pl.col(code).cast(MASK) * mask_of([code]) for code in codes)
        flags = are_open.select("key", "held", codes=mask)
        keys = pl.concat([table.select("key"), flags.select("key")]).unique().sort("key")
        joined = keys.join_asof(table, on="key").join_asof(flags, on="key")
        return joined.with_columns(pl.col("held").fill_null(False), pl.col("codes").fill_null(0))

    def _overlaid(self, table: pl.DataFrame, occ_roots: set[str]) -> pl.DataFrame:
        """Split the rows again wherever what the reports or the index say of a root changes."""
        rows = [
            (root, start, each.added, each.dropped, each.agreed_until, *_reported(each.reported))
            for root, stretches in self.overlay.stretches.items()
            if root in occ_roots
            for start, each in stretches.items()
        ]
        schema = {"root": pl.String, "start": pl.Date, "added": MASK, "dropped": MASK, "agreed_until": pl.Date}
        over = pl.DataFrame(rows, schema=schema | dict.fromkeys(_STORED, pl.String), orient="row")
        over = over.select(self._key("start"), pl.exclude("start")).sort("key")
        keys = pl.concat([table.select("key"), over.select("key")]).unique().sort("key")
        joined = keys.join_asof(table, on="key").join_asof(over, on="key", suffix="_over")
        is_its_own = (pl.col("root") == pl.col("root_over")).fill_null(False)
        stands_in = is_its_own & pl.col("basis_over").is_not_null()
        # The fold's caveats are about what the memos say, which a report's terms replace.
        kept = pl.when(stands_in).then(pl.col("codes") & mask_of(["held"])).otherwise("codes")
        return joined.with_columns(
            *(pl.when(stands_in).then(f"{name}_over").otherwise(name).alias(name) for name in _STORED),
            last_day=pl.when(~stands_in).then("last_day"),
            agreed_until=pl.when(is_its_own).then("agreed_until_over").otherwise("agreed_until"),
            codes=pl.when(is_its_own).then((kept & ~pl.col("dropped")) | pl.col("added")).otherwise("codes"),
        ).select(table.columns)


def usable_from(published: pl.Series, choice: Choice) -> pl.Series:
    """The first row date on which each publication day counts."""
    if choice.known_on:
        return pl.select(pl.when(published <= choice.known_on).then(date.min).otherwise(FOREVER)).to_series()
    days = published.unique() if choice.lag else published.clear()
    usable = pl.Series([first_usable(day, choice.lag) for day in days], dtype=pl.Date)
    return published.replace(days, usable) if len(days) else published


def _reported(terms: Terms | None) -> tuple[str | None, ...]:
    if terms is None:
        return (None,) * len(_STORED)
    return "report", *figures_of(terms), terms.settlement.state, terms.successor, " ".join(terms.memos)


def _specified(root: str, venue: str) -> dict[str, str | None]:
    """An index or a mini. An index delivers no shares, and pays no fixed cash."""
    terms = standard(venue, "option", root)
    securities = terms.deliverable.securities
    return {
        "root": root,
        "multiplier": f"{terms.multiplier:f}",
        "deliverable": str(terms.deliverable),
        "underlying": securities[0].symbol if securities else None,
        "shares": f"{securities[0].quantity:f}" if securities else None,
    }


def _with_presumed_indexes(table: pl.DataFrame) -> pl.DataFrame:
    """As `of_a_presumed_index` does."""
    is_presumed = pl.col("root").is_in(sorted(OCC.presumed_indexes)) & (pl.col("deliverable") == "nothing")
    return table.with_columns(marked("unspecified", is_presumed))


def _with_baskets(table: pl.DataFrame) -> pl.DataFrame:
    """Mark each deliverable that is more than, or other than, `shares` of `underlying`."""
    plain = pl.concat_str("shares", "underlying", separator=" ").fill_null("nothing")
    return table.with_columns(basket=pl.col("deliverable") != plain)


def _with_relistings(table: pl.DataFrame, defaults: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A series that expires long after its root's contract ended is of a new listing.

    Each row of such a root gets a twin for that case, placed before every key. The second frame has, for each row of
    the first, its twin, its contract's last day, and the last expiry that the contract can have had as YYMMDD.
    """
    ended = table.filter(pl.col("last_day").is_not_null())
    twins = ended.select("root", "held").join(defaults.drop("held"), on="root", how="left", maintain_order="left")
    twins = twins.with_columns(
        key=pl.int_range(-len(ended), 0, dtype=pl.Int64),
        codes=pl.lit(mask_of(["noted"]), MASK),
        agreed_until=pl.lit(None, pl.Date),
    )
    table = pl.concat([twins.with_columns(marked("held", pl.col("held"))), table], how="diagonal")
    last_day = table["last_day"].str.to_date("%Y-%m-%d")
    days = last_day.unique().drop_nulls()
    limits = [expiry_number(longest_expiry(day)) for day in days]
    relistings = pl.DataFrame(
        {
            "twin": last_day.is_not_null().cum_sum().cast(pl.Int64) - 1,
            "last_day": last_day,
            "limit": last_day.replace_strict(days, limits, default=None, return_dtype=pl.Int32)
            if limits
            else last_day.cast(pl.Int32),
        }
    )
    return table.select("key", *_FLAGGED), relistings


def typed(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(
        pl.col(NUMBERS).cast(EXACT), pl.col("basis").cast(BASIS), pl.col("settlement").cast(SETTLEMENT)
    )

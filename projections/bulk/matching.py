"""Finding each row of quotes in the lookup table."""

from functools import cached_property

from ledger.errors import LedgerError
from ledger.formats.spreadsheet import inert_cell
from ledger.venues import BUILT_IN, named
from projections.bulk.aliases import parts_of
from projections.bulk.extra import pl
from projections.bulk.lineage import Lineage
from projections.bulk.lookup import DAYS, EPOCH, Lookup, typed
from projections.bulk.snapshot import Snapshot
from projections.bulk.spans import Spans
from projections.bulk.symbols import expiry_of, is_ambiguous, name_of, root_of

_PLAIN_TEXT = r"^(?:[A-Za-z0-9$][ -~]*)?$"


class Matcher:
    def __init__(self, lookup: Lookup, *, as_text: bool = False) -> None:
        self._lookup, self.venue, self.as_text = lookup, lookup.choice.venue, as_text
        self.overlay = lookup.overlay
        self._finish = for_spreadsheets if as_text else typed
        self._table = self._finish(lookup.table.drop("key")).rechunk()
        self._keys = lookup.table["key"].rechunk().set_sorted()
        self._codes = pl.DataFrame({"root": lookup.roots}).with_row_index("code")

    @cached_property
    def spans(self) -> Spans:
        """Only lineage and prices need these, so a plain join never reads them."""
        return Spans(Snapshot(self._lookup.view), self._lookup.choice, self.overlay)

    @cached_property
    def lineage(self) -> Lineage:
        return Lineage(self.spans)

    def rows(
        self, symbols: pl.Series, spelled: pl.Series, days: pl.Series
    ) -> tuple[pl.DataFrame, pl.Series, str | None]:
        """The lookup table with the roots that it lacks, the row of it for each input row, and any doubtful strike.

        `spelled` is the symbols `without_series`.
        """
        distinct = (
            spelled.unique()
            .drop_nulls()
            .to_frame("spelled")
            .join(self._codes, left_on="spelled", right_on="root", how="left")
        )
        # Other spellings are rare enough, once made distinct, to go through the same parser as `terms`.
        odd = distinct.filter(pl.col("code").is_null())["spelled"]
        names = list(map(name_of, odd))
        parsed = pl.DataFrame({"spelled": odd, "root": pl.Series(list(map(root_of, names)), dtype=pl.String)})
        unnamed = parsed.join(self._codes, on="root", how="anti")["root"].drop_nulls().unique()
        extra = self._finish(self._lookup.defaults(pl.concat([pl.Series("root", [None], dtype=pl.String), unnamed])))
        first = len(self._codes)
        codes = pl.concat([self._codes, unnamed.to_frame().with_row_index("code", offset=first + 1)])
        mapping = pl.concat([distinct.drop_nulls("code"), parsed.join(codes, on="root").select("spelled", "code")])
        keys = pl.concat([self._keys, pl.int_range(first, first + len(extra), eager=True) * DAYS], rechunk=True)
        code = pl.col("spelled").replace_strict(
            mapping["spelled"], mapping["code"], default=None, return_dtype=pl.Int64
        )
        key = (code * DAYS + pl.col("day").cast(pl.Int64) + EPOCH).fill_null(first * DAYS)
        found = pl.DataFrame({"spelled": spelled, "day": days}).select(key.alias("key"))["key"]
        rows = keys.search_sorted(found, side="right") - 1
        if spelled is not symbols or not parsed["root"].equals(odd):
            rows = self._with_new_listings(rows, symbols, spelled, days)
        table = pl.concat([self._table, extra], rechunk=True)
        table, rows = self._with_former_rules(table, rows, found, days, unnamed)
        ambiguous = [symbol for symbol, name in zip(odd, names, strict=True) if is_ambiguous(name)]
        return table, rows, _fault_in(min(ambiguous)) if ambiguous else None

    def _with_former_rules(
        self, table: pl.DataFrame, rows: pl.Series, keys: pl.Series, days: pl.Series, unnamed: pl.Series
    ) -> tuple[pl.DataFrame, pl.Series]:
        """Turn each row from before its venue's present rules to a copy of the table that warns."""
        since = {code: venue.former_rules[0] for code, venue in BUILT_IN.items() if venue.former_rules}
        if not (days < max(since.values())).any():
            return table, rows
        venues = [*self._lookup.venues, None, *(parts_of(key)[1] or self.venue or "OCC" for key in unnamed)]
        first_days = pl.Series([since.get(code or "") for code in venues], dtype=pl.Date).gather(keys // DAYS)
        warned = table.with_columns(warning=pl.col("warning") | (pl.col("basis") != "unknown"))
        is_early = (days < first_days).fill_null(False).cast(rows.dtype)
        return pl.concat([table, warned], rechunk=True), rows + is_early * len(table)

    def _with_new_listings(self, rows: pl.Series, symbols: pl.Series, spelled: pl.Series, days: pl.Series) -> pl.Series:
        """Turn each series that is too long for its root's ended contract to that row's twin."""
        relistings = self._lookup.relistings
        has_ended = relistings["limit"].is_not_null().extend(pl.Series([False]))
        at = has_ended.gather(rows.clip(upper_bound=len(relistings))).arg_true()
        suspects = relistings[rows.gather(at)].with_columns(at=at, symbol=symbols.gather(at), day=days.gather(at))
        is_usual = spelled.gather(at) != suspects["symbol"]
        others = suspects["symbol"].filter(~is_usual).unique()
        expiry = pl.col("symbol").str.slice(-15, 6).cast(pl.Int32, strict=False)
        if len(others):
            parsed = pl.Series([expiry_of(name_of(each)) for each in others], dtype=pl.Int32)
            expiry = (
                pl.when(is_usual).then(expiry).otherwise(pl.col("symbol").replace_strict(others, parsed, default=None))
            )
        new = suspects.filter(expiry > pl.col("limit"), pl.col("day") > pl.col("last_day"))
        return rows.scatter(new["at"], new["twin"].cast(rows.dtype)) if len(new) else rows


def _fault_in(symbol: str) -> str | None:
    try:
        named(symbol)
    except LedgerError as error:
        return str(error)
    return None


def for_spreadsheets(table: pl.DataFrame) -> pl.DataFrame:
    """A memo's words as every other CSV of ours has them: never a formula, never a control character."""
    for column in table.select(pl.col(pl.String)):
        odd = column.filter(~column.str.contains(_PLAIN_TEXT)).unique()
        if len(odd):
            table = table.with_columns(column.replace(odd, list(map(inert_cell, odd))))
    return table

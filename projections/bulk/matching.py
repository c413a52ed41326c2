"""Finding each row of quotes in the lookup table."""

from datetime import date

from ledger.inputs.formats.spreadsheet import inert_cell
from ledger.venues import BUILT_IN
from projections.bulk.aliases import parts_of
from projections.bulk.codes import marked_on_rows
from projections.bulk.extra import pl
from projections.bulk.lineage import Lineage
from projections.bulk.lookup import DAYS, EPOCH, Lookup, typed
from projections.bulk.snapshot import Snapshot
from projections.bulk.spans import Spans
from projections.bulk.symbols import Symbols

_PLAIN_TEXT = r"^(?:[A-Za-z0-9$][ -~]*)?$"
_RULES_SINCE = {code: venue.former_rules[0] for code, venue in BUILT_IN.items() if venue.former_rules}
_NEVER = 10**9
"""Later than any expiry."""


class Matcher:
    def __init__(self, lookup: Lookup, snapshot: Snapshot, *, as_text: bool) -> None:
        self._lookup, self._venue = lookup, lookup.choice.venue
        self.spans = Spans(snapshot, lookup.choice, lookup.overlay)
        self.lineage = Lineage(self.spans)
        self.overlay = lookup.overlay
        self._in_its_form = for_spreadsheets if as_text else typed
        self._table = self._in_its_form(lookup.table.drop("key")).rechunk()
        self._keys = lookup.table["key"].rechunk().set_sorted()
        self._codes = pl.DataFrame({"root": lookup.roots}).with_row_index("code")

    def rows(self, symbols: Symbols, days: pl.Series) -> tuple[pl.DataFrame, pl.Series]:
        """The lookup table with the roots that it lacks, and the row of it for each input row."""
        # A root that a memo names is that root, however else it could be read.
        is_named = pl.col("spelled").is_in(self._lookup.roots.implode())
        roots = symbols.roots.select(root=pl.when(is_named).then("spelled").otherwise("root"))
        unnamed = roots.join(self._codes, on="root", how="anti")["root"].drop_nulls().unique()
        extra = self._in_its_form(
            self._lookup.defaults(pl.concat([pl.Series("root", [None], dtype=pl.String), unnamed]))
        )
        first = len(self._codes)
        codes = pl.concat([self._codes, unnamed.to_frame().with_row_index("code", offset=first + 1)])
        own = roots.join(codes, on="root", how="left", maintain_order="left")["code"].fill_null(first)
        keys = pl.concat([self._keys, pl.int_range(first, first + len(extra), eager=True) * DAYS], rechunk=True)
        found = (own.cast(pl.Int64) * DAYS + EPOCH).gather(symbols.root_at) + days.to_physical()
        rows = keys.search_sorted(found.fill_null(first * DAYS), side="right") - 1
        if symbols.tails["expiry"].count():
            rows = self._with_new_listings(rows, symbols, days)
        table = pl.concat([self._table, extra], rechunk=True)
        if not (days < max(_RULES_SINCE.values())).any():
            return table, rows
        rules_since = self._rules_since(unnamed).gather(own).fill_null(date.min).gather(symbols.root_at)
        return marked_on_rows(table, rows, "former_rules", days < rules_since)

    def _rules_since(self, unnamed: pl.Series) -> pl.Series:
        """For each code, the first day of its venue's present rules."""
        others = [None, *(parts_of(key)[1] or self._venue or "OCC" for key in unnamed)]
        venues = pl.concat([self._lookup.venues, pl.Series(others, dtype=pl.String)])
        return venues.replace_strict(_RULES_SINCE, default=None, return_dtype=pl.Date)

    def _with_new_listings(self, rows: pl.Series, symbols: Symbols, days: pl.Series) -> pl.Series:
        """Turn each series that is too long for its root's ended contract to that row's twin."""
        relistings = self._lookup.relistings
        never = pl.Series([_NEVER], dtype=pl.Int32)
        limits = relistings["limit"].fill_null(_NEVER).extend(never).gather(rows.clip(upper_bound=len(relistings)))
        at = (symbols.tails["expiry"].fill_null(-_NEVER).gather(symbols.tail_at) > limits).arg_true()
        suspects = relistings.select("twin", "last_day")[rows.gather(at)].with_columns(at=at, day=days.gather(at))
        new = suspects.filter(pl.col("day") > pl.col("last_day"))
        return rows.scatter(new["at"], new["twin"].cast(rows.dtype)) if len(new) else rows


def for_spreadsheets(table: pl.DataFrame) -> pl.DataFrame:
    """A memo's words as every other CSV of ours has them: never a formula, never a control character."""
    for column in table.select(pl.col(pl.String)):
        odd = column.filter(~column.str.contains(_PLAIN_TEXT)).unique()
        if len(odd):
            table = table.with_columns(column.replace(odd, list(map(inert_cell, odd))))
    return table

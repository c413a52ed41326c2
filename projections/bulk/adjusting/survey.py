"""What only the whole table shows. It is gathered in a first pass, with a few bytes for each series."""

from itertools import groupby
from typing import NamedTuple

from ledger.venues import OCC
from projections.bulk.adjusting.placing import HAS_OTHER_UNDERLYING, IS_RESTRUCK, FinalContract, Placed, parts_of_key
from projections.bulk.codes import MASK, mask_of
from projections.bulk.extra import pl
from projections.bulk.lineage import as_days
from projections.bulk.reading import Quotes
from projections.bulk.values import by_distinct
from projections.results.caveat import LASTING

OF_THE_CONTRACT = mask_of((*LASTING, "held", "lacking"))
"""These suggest an adjustment that is missing or misread, so they put all of a contract's rows in doubt."""
_PERIODS = {"quoted": pl.Int64, "key": pl.Int64, "first": pl.Date, "last": pl.Date}


class Findings(NamedTuple):
    contracts: pl.DataFrame
    """In the order of their numbers: `label`, `is_relabelled`, `has_new_symbols` and `codes`."""
    series: pl.DataFrame
    """For each final `key`: its `contract` and `expiry`, and its `first` and `last` days."""
    merged: pl.Series
    """The keys that two series have on one day."""
    is_scaled: bool
    changed_strikes: pl.Series
    changes_underlying: bool
    has_cash: bool


class Survey:
    def __init__(self) -> None:
        self._periods = [pl.DataFrame(schema=_PERIODS)]
        self._spans: pl.DataFrame | None = None
        self._strikes = pl.Series(dtype=pl.Int32)
        self._is_scaled = self._changes_underlying = False

    def add(self, quotes: Quotes, placed: Placed, is_placed: pl.Series) -> None:
        codes = quotes.terms["codes"].gather(quotes.terms_at) & OF_THE_CONTRACT
        rows = pl.DataFrame({"series": placed.rows, "day": quotes.days, "codes": codes}).filter(is_placed)
        seen = rows.group_by("series").agg(first=pl.min("day"), last=pl.max("day"), codes=pl.col("codes").bitwise_or())
        seen = seen.hstack(placed.series[seen["series"]])
        spans = seen.select("contract", "span", "root", "first", "last", "codes", strike=IS_RESTRUCK)
        self._spans = (
            pl.concat([spans] if self._spans is None else [self._spans, spans])
            .group_by("contract", "span")
            .agg(pl.first("root"), pl.min("first"), pl.max("last"), pl.col("codes").bitwise_or(), pl.any("strike"))
        )
        self._strikes = pl.concat([self._strikes, seen.filter(IS_RESTRUCK)["new_strike"]]).unique()
        self._is_scaled |= (seen["scale"] != 1).any()
        self._changes_underlying |= seen.select(HAS_OTHER_UNDERLYING.any()).item()
        self._periods.append(seen.select(*_PERIODS))
        if sum(map(len, self._periods)) > 2 * len(self._periods[0]) and len(self._periods) > 2:
            self._periods = [self._all_periods()]

    def _all_periods(self) -> pl.DataFrame:
        given = [each for each in self._periods if len(each)]
        if len(given) < 2:
            return given[0] if given else self._periods[0]
        return pl.concat(given).group_by("quoted").agg(pl.first("key"), pl.min("first"), pl.max("last"))

    def findings(self, contracts: list[FinalContract]) -> Findings:
        periods = self._all_periods().sort("key", "first")
        same_key = pl.col("key") == pl.col("key").shift(1)
        # Two periods of one series never overlap, and if any two of a key's do, so do two neighbours.
        merged = periods.filter(same_key & (pl.col("first") <= pl.col("last").shift(1)))["key"].unique()
        series = periods.group_by("key").agg(pl.min("first"), pl.max("last")).with_columns(**parts_of_key())
        series = series.with_columns(expiry=by_distinct(series["expiry"], as_days))
        return Findings(
            contracts=_labelled(contracts, self._spans),
            series=series,
            merged=merged,
            is_scaled=self._is_scaled,
            changed_strikes=self._strikes,
            changes_underlying=self._changes_underlying,
            has_cash=any(each.is_cash_from for each in contracts),
        )


def _labelled(contracts: list[FinalContract], spans: pl.DataFrame | None) -> pl.DataFrame:
    table = pl.DataFrame({"label": [each.root for each in contracts]}, {"label": pl.String}).with_row_index("contract")
    if spans is None or spans.is_empty():
        return table.with_columns(is_relabelled=False, has_new_symbols=False, codes=pl.lit(0, MASK))
    quoted = spans.group_by(pl.col("contract").cast(pl.UInt32)).agg(
        pl.min("first"), pl.max("last"), pl.col("codes").bitwise_or(), pl.any("strike"), roots=pl.col("root").unique()
    )
    table = table.join(quoted, on="contract", how="left", maintain_order="left")
    table = table.with_columns(label=_distinct_labels(table))
    is_adjusted = pl.Series([OCC.is_root(each.root) and OCC.is_adjusted(each.root) for each in contracts])
    has_other_root = (pl.col("roots").list.len() > 1) | (pl.col("roots").list.first() != pl.col("label"))
    is_relabelled = (has_other_root | is_adjusted).fill_null(False)
    return table.select(
        "label",
        is_relabelled=is_relabelled,
        has_new_symbols=is_relabelled | pl.col("strike").fill_null(False),
        codes=pl.col("codes").fill_null(0),
    )


def _distinct_labels(contracts: pl.DataFrame) -> pl.Series:
    """ZCE is renamed ZCN in 2025. Another company was ZCN in 2018, so where both are quoted that one is ZCN~1."""
    labels = contracts["label"].to_list()
    sharing = contracts.drop_nulls("last").filter(pl.col("label").is_duplicated())
    latest_first = sharing.sort("label", "last", "first", descending=True).select("label", "contract", "first", "last")
    for root, group in groupby(latest_first.iter_rows(), key=lambda row: row[0]):
        keepers_first_day, renamed = None, 0
        for _, number, first, last in group:
            if keepers_first_day is None or last < keepers_first_day:
                keepers_first_day = first
            else:
                renamed += 1
                labels[number] = f"{root}~{renamed}"
    return pl.Series(labels, dtype=pl.String)

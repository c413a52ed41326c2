"""The actions announced and not yet in force."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable
from ledger.model.frozen import Frozen, trusted
from ledger.model.memo import Acceleration, Kind, ListedSeries, PriceChange
from projections.fold.notices import without_table
from projections.fold.terms import Proposal, Upcoming
from projections.lookup.clocks import KNOWN, Clocks
from projections.tables.root import Root, applies, in_order
from projections.tables.rows import AdjustmentRow, DoubtRow
from projections.tables.view import View

PENDING = f"announced AND pending_from <= :as_of AND :as_of < pending_to AND {KNOWN}"


class Effect(Frozen):
    """The `change` column of an adjustment."""

    contract_factor: Decimal = ONE
    strike: PriceChange | None = None
    settlement_price: PriceChange | None = None
    acceleration: Acceleration | None = None
    series: tuple[ListedSeries, ...] | None = None


@lru_cache(maxsize=4096)
def effect_of(change: str | None) -> Effect:
    return Effect.model_validate_json(change or "{}")


def is_whole_move(row: AdjustmentRow) -> bool:
    return bool(row.contract_id) and row.symbol != row.new_symbol and not effect_of(row.change).series


def upcoming_for(view: View, root: Root, venue: str, kind: Kind, clocks: Clocks) -> list[Upcoming]:
    rows = root.pending(venue, kind, *clocks.as_text)
    return _by_memo(view, rows, clocks) if rows else []


def upcoming(view: View, clocks: Clocks, roots: Collection[str] = ()) -> list[Upcoming]:
    rows = in_order(view.tables_for(roots).execute(f"SELECT * FROM adjustments WHERE {PENDING}", clocks.parameters))
    chosen = {(row.venue, row.memo) for row in rows if not roots or row.symbol in roots or row.new_symbol in roots}
    found = _by_memo(view, [row for row in rows if (row.venue, row.memo) in chosen], clocks)
    return sorted(found, key=lambda each: (each.effective or date.max, each.published, each.venue, each.memo))


def _by_memo(view: View, rows: list[AdjustmentRow], clocks: Clocks) -> list[Upcoming]:
    by_memo: dict[tuple[str, str], list[AdjustmentRow]] = {}
    for row in rows:
        by_memo.setdefault((row.venue, row.memo), []).append(row)
    return [announcement(view, each, clocks) for each in by_memo.values()]


def announcement(view: View, rows: list[AdjustmentRow], clocks: Clocks) -> Upcoming:
    """One memo's rows as an upcoming action, dated by the first of them."""
    first = rows[0]
    doubts = [
        doubt
        for row in rows
        if row.effective is None
        for doubt in view.root(row.symbol).doubts
        if doubt.memo == row.memo and applies(doubt, row.venue, row.kind, *clocks.as_text)
    ]
    is_overdue = first.expected_by is not None and first.expected_by < clocks.as_text[0]
    return _announcement(tuple(rows), view.subject(first.venue, first.memo), tuple(doubts), is_overdue)


@lru_cache(maxsize=1024)
def _announcement(
    rows: tuple[AdjustmentRow, ...], subject: str, doubts: tuple[DoubtRow, ...], is_overdue: bool
) -> Upcoming:
    """Every answer about its roots repeats it until its day."""
    first, warnings = rows[0], [line for row in rows if row.warning for line in row.warning.split("\n")]
    return trusted(
        Upcoming,
        memo=first.memo,
        effective=date.fromisoformat(first.effective) if first.effective else None,
        venue=first.venue,
        published=date.fromisoformat(first.published),
        subject=subject,
        symbols={row.symbol: row.new_symbol for row in rows},
        expected=first.expected,
        expected_by=date.fromisoformat(first.expected_by) if first.expected_by else None,
        overdue=is_overdue,
        stale=any(doubt.type in ("overdue", "happened") for doubt in doubts),
        warnings=tuple(dict.fromkeys((*warnings, *(doubt.message for doubt in doubts if doubt.type == "happened")))),
        terms=tuple(map(_proposal, rows)),
    )


def _proposal(row: AdjustmentRow) -> Proposal:
    effect = effect_of(row.change)
    return trusted(
        Proposal,
        kind=row.kind,
        symbol=row.symbol,
        new_symbol=row.new_symbol,
        effective=date.fromisoformat(row.effective) if row.effective else None,
        deliverable=Deliverable.model_validate_json(row.deliverable) if row.deliverable else None,
        multiplier=Decimal(row.multiplier) if row.multiplier else None,
        contract_factor=None if effect.contract_factor == 1 else effect.contract_factor,
        strike_change=without_table(effect.strike),
        settlement_price_change=without_table(effect.settlement_price),
        acceleration=effect.acceleration,
    )

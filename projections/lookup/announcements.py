"""The rows of steps that are still to come, as upcoming actions."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.model.deliverable import Deliverable
from ledger.model.memo import without_table
from projections.fold.family import RootKey
from projections.lookup.clocks import KNOWN, Clocks
from projections.results.caveat import Caveat
from projections.results.terms import Proposal, Upcoming
from projections.tables.root import applies
from projections.tables.rows import StepRow
from projections.tables.view import View

PENDING = f"announced AND pending_from <= :as_of AND :as_of < pending_to AND {KNOWN}"


def upcoming_for(view: View, key: RootKey, clocks: Clocks) -> list[Upcoming]:
    return by_memo(view, view.root(key.root).pending(key.venue, key.kind, *clocks.as_text), clocks)


def by_memo(view: View, rows: list[StepRow], clocks: Clocks) -> list[Upcoming]:
    grouped: dict[tuple[str, str], list[StepRow]] = {}
    for row in rows:
        grouped.setdefault((row.venue, row.memo), []).append(row)
    return [announcement(view, each, clocks) for each in grouped.values()]


def announcement(view: View, rows: list[StepRow], clocks: Clocks) -> Upcoming:
    """One memo's rows as an upcoming action, dated by the first of them."""
    first, (as_of, known) = rows[0], clocks.as_text
    about_its_date = tuple(
        found.caveat
        for row in rows
        if row.effective is None
        for found in view.root(row.symbol).caveats
        if found.memo == row.memo and applies(found, row.venue, row.kind, as_of, known)
    )
    is_overdue = first.expected_by is not None and first.expected_by < as_of
    return _announcement(tuple(rows), view.subject(first.venue, first.memo), about_its_date, is_overdue)


@lru_cache(maxsize=1024)
def _announcement(
    rows: tuple[StepRow, ...], subject: str, about_its_date: tuple[Caveat, ...], is_overdue: bool
) -> Upcoming:
    """Every answer about its roots repeats it until its day."""
    first = rows[0]
    return Upcoming(
        memo=first.memo,
        effective=_day(first.effective),
        venue=first.venue,
        published=date.fromisoformat(first.published),
        subject=subject,
        symbols={row.symbol: row.new_symbol for row in rows},
        expected=first.expected,
        expected_by=_day(first.expected_by),
        overdue=is_overdue,
        stale=any(each.code in ("overdue", "happened") for each in about_its_date),
        terms=tuple(map(_proposal, rows)),
    ).with_caveats(
        *(caveat for row in rows for caveat in row.own_caveats),
        *(each for each in about_its_date if each.code == "happened"),
    )


def _proposal(row: StepRow) -> Proposal:
    stated = row.holding_terms
    return Proposal(
        kind=row.kind,
        symbol=row.symbol,
        new_symbol=row.new_symbol,
        effective=_day(row.effective),
        deliverable=Deliverable.model_validate_json(row.deliverable) if row.deliverable else None,
        multiplier=Decimal(row.multiplier) if row.multiplier else None,
        contract_factor=None if stated.contract_factor == 1 else stated.contract_factor,
        strike_change=without_table(stated.strike),
        settlement_price_change=without_table(stated.settlement_price),
        acceleration=stated.acceleration,
    )


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None

"""What one settlements report says of each root, and whether that is what the memos say."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from pydantic import ValidationError

from ledger.model.decimals import ZERO, cents, trimmed
from ledger.model.deliverable import Cash, Component, Deliverable, Pending, Security
from ledger.model.evidence import Record, Report
from ledger.model.frozen import Frozen

_METHODS = {"CNS", "BTB", "MON"}


class Parts(Frozen):
    deliverable: Deliverable
    allocation: dict[str, Decimal] | None = None
    method: Literal["broker_to_broker"] | None = None
    currency: str | None = None


def parts_by_root(report: Report) -> dict[str, str | None]:
    """Each root's `Parts` as JSON, or None where it is incomplete. A root in two groups must be the same in both."""
    groups: dict[str, dict[str, set[Record]]] = {}
    for record in report.records:
        substance = record._replace(root="", group="", settlement_date="")
        groups.setdefault(record.root, {}).setdefault(record.group, set()).add(substance)
    found = {root: {_as_json(frozenset(each)) for each in own.values()} - {None} for root, own in groups.items()}
    return {root: whole.pop() if len(whole) == 1 else None for root, whole in found.items()}


@lru_cache(maxsize=4096)
def _as_json(records: frozenset[Record]) -> str | None:
    ordered = sorted(records, key=lambda record: record.component)
    numbers = [(record.component, record.components) for record in ordered]
    if numbers != [(n, len(ordered)) for n in range(1, len(ordered) + 1)] or {r.method for r in ordered} - _METHODS:
        return None
    try:
        return _parts(ordered).model_dump_json(exclude_none=True)
    except ValidationError:
        return None


def _parts(records: list[Record]) -> Parts:
    currency, cash = records[0].currency, [record for record in records if record.method == "MON"]
    stock = [record for record in records if record.method != "MON" and Decimal(record.units)]
    shares = _summed((record.security, Decimal(record.units)) for record in stock)
    percents = _summed((record.security, Decimal(record.strike_percent)) for record in stock)
    parts: list[Component] = [Security(symbol=symbol, quantity=trimmed(count)) for symbol, count in shares.items()]
    amounts = [Decimal(record.units) * Decimal(record.fixed_amount) for record in cash]
    if any(amounts):
        parts.append(Cash(amount=cents(sum(amounts, ZERO)), currency=currency))
    if not all(amounts):
        parts.append(Pending(description="cash for which the report gives no amount"))
    return Parts(
        deliverable=Deliverable(tuple(parts)),
        allocation=percents if len(percents) > 1 and sum(percents.values()) == 100 else None,
        method="broker_to_broker" if any(record.method == "BTB" for record in records) else None,
        currency=None if currency == "USD" else currency,
    )


def _summed(figures: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    totals: dict[str, Decimal] = {}
    for security, figure in figures:
        symbol = security.replace(" ", ".").replace("/", ".")
        totals[symbol] = totals.get(symbol, ZERO) + figure
    return totals

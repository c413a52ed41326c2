"""How each part of an exercise settles: on time or delayed, and through the clearing house or broker to broker."""

from collections.abc import Collection
from datetime import date

from ledger.model.deliverable import Deliverable
from ledger.model.memo import SettlementChange
from projections.fold.settlement.obligation import ALL, STRIKE
from projections.fold.settlement.parts import parts_of, renamed_parts
from projections.results.terms import Method, PartSettlement


def by_part(
    was: tuple[PartSettlement, ...] | None,
    before: Deliverable,
    after: Deliverable,
    statements: list[SettlementChange],
    waiting: Collection[str],
    day: date,
) -> tuple[PartSettlement, ...] | None:
    """None while every part is regular and goes through the clearing house."""
    renamed = renamed_parts(before, after)
    earlier = {renamed.get(each.part, each.part): each for each in was or ()}
    found = []
    for part in parts_of(after):
        # A part that is new to the deliverable settles as exercises did as a whole, which the strike shows.
        last = earlier.get(part) or earlier.get(STRIKE)
        method = _method_of(part, statements, last.method if last else "clearing")
        now = PartSettlement(part=part, state="delayed" if {part, ALL} & set(waiting) else "regular", method=method)
        found.append(now.replace(since=_since(now, earlier.get(part), day)))
    return tuple(found) if any(each.is_unusual for each in found) else None


def _method_of(part: str, statements: list[SettlementChange], method: Method) -> Method:
    """The last statement that names it decides. Where one also begins a delay, its parts are only the delay's."""
    for each in statements:
        if each.method and (each.delayed or {part, ALL} & set(each.parts or (ALL,))):
            method = each.method
    return method


def _since(now: PartSettlement, earlier: PartSettlement | None, day: date) -> date | None:
    if earlier and (earlier.state, earlier.method) == (now.state, now.method):
        return earlier.since
    return day if earlier or now.is_unusual else None

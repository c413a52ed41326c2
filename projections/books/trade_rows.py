"""What one row of a history does, by its layout: whether it counts, its action and its sign."""

import re
from collections.abc import Iterable
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.inputs.formats.tabular import heading
from projections.books.layouts import Action, Layout
from projections.books.skipping import LeftOut

Fields = dict[str, str]
Levels = dict[tuple[str, str], str]
"""The level of detail that is counted for each account and symbol."""
_LONGEST = 300


def respelled(layout: Layout, fields: Fields) -> Fields:
    """The row with its series in a known spelling, and marked as an option if its action shows that."""
    if layout.option_actions and re.search(layout.option_actions, _words(fields)):
        fields = fields | {"category": "option"}
    if layout.respelling is None:
        return fields
    pattern, replacement = layout.respelling
    cells = {name: " ".join(fields[name].split()) for name in ("symbol", "description") if name in fields}
    return fields | {name: re.sub(pattern, replacement, cell, flags=re.I) for name, cell in cells.items()}


def levels_counted(layout: Layout, rows: Iterable[Fields]) -> Levels:
    """IBKR can list one trade as an order, as its executions and as the lots that it closes."""
    found = {(_holder(row), heading(row.get("level", ""))) for row in rows} if layout.levels else set()
    return {holder: level for level in reversed(layout.levels) for holder, each in found if each == level}


def check_level(layout: Layout, fields: Fields, counted: Levels) -> None:
    level, best = heading(fields.get("level", "")), counted.get(_holder(fields))
    if not (layout.levels and level) or level == best:
        return
    if best:
        raise LeftOut("a trade that is counted at another level of detail")
    raise LedgerError(f"it is a {fields['level'][:40]!r} row of a series with no trades. Export the executions too")


def action_of(layout: Layout, fields: Fields, root: str) -> Action:
    words = _words(fields)
    action = next((each for each in layout.actions if re.match(each.words, words)), None)
    if action is None:
        raise LedgerError(
            f"the action {fields['action'][:80]!r} is not known in a {layout.name}, so this row of "
            f"{root} is not counted. Reword it as the trade that it amounts to"
        )
    if action.event == "cash":
        raise LeftOut("cash that moves no contracts")
    return action


def with_minus_sign(action: Action, fields: Fields) -> Fields:
    """Robinhood writes -10 as 10S, though never in a trade."""
    quantity = fields.get("quantity", "")
    if action.event in ("open", "close", "adjustment") or not quantity.endswith(("S", "s")):
        return fields
    return fields | {"quantity": f"-{quantity[:-1]}"}


def signed(action: Action, quantity: Decimal, fields: Fields) -> Decimal:
    """Contracts bought, or negative if sold."""
    if action.event in ("open", "close"):
        direction = heading(fields.get("direction", ""))
        if not quantity:
            raise LeftOut("an order or a trade of no contracts")
        if quantity < 0 and (action.sign == 1 or direction == "buy"):
            raise LedgerError("it is a purchase of a negative quantity. Mend the action or the quantity")
        if quantity > 0 and direction == "sell":
            raise LedgerError("it is a sale, so its quantity should be negative. Mend the action or the quantity")
    return action.sign * abs(quantity) if action.sign else quantity


def _holder(fields: Fields) -> tuple[str, str]:
    return fields["account"], fields.get("symbol") or fields.get("description", "")


def _words(fields: Fields) -> str:
    return " ".join(fields["action"].lower().replace("_", " ").split())[:_LONGEST]

"""A cancelled trade never happened, so it and the row that cancels it are both left out."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from projections.books.lines import Line, uncounted
from projections.books.open_lots import Key, key_of
from projections.results.book import Skipped

_CANCELLED = "a cancelled trade, or its cancellation"


def without_cancelled(given: Iterable[Line | Skipped]) -> list[Line | Skipped]:
    """A cancellation undoes the latest row of the opposite quantity. One that finds none stays, to be reported."""
    rows = list(given)
    if not any(isinstance(row, Line) and row.event == "cancel" for row in rows):
        return rows
    lines = {at: row for at, row in enumerate(rows) if isinstance(row, Line)}
    days = {at: line.day or date.max for at, line in lines.items()}
    # Both rows can be marked as cancelled. Those are matched first, so that they undo no other trade.
    for are_both_marked in (True, False):
        standing: dict[tuple[Key, Decimal], list[int]] = defaultdict(list)
        in_order = sorted(lines, key=days.__getitem__)
        for at in in_order:
            if (lines[at].event == "cancel") == are_both_marked and lines[at].quantity:
                standing[key_of(lines[at].account, lines[at]), lines[at].quantity].append(at)
        for at in in_order:
            if (line := lines.get(at)) and line.event == "cancel":
                opposite = standing[key_of(line.account, line), -line.quantity]
                if (undone := _take_latest(opposite, days, days[at], lines)) is not None:
                    for each in (at, undone):
                        rows[each] = uncounted(lines.pop(each), _CANCELLED)
    return rows


def _take_latest(candidates: list[int], days: dict[int, date], by: date, left: dict[int, Line]) -> int | None:
    while place := bisect_right(candidates, by, key=days.__getitem__):
        if (at := candidates.pop(place - 1)) in left:
            return at
    return None

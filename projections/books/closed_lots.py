"""Telling a report of realized gains from a book. It has symbols and quantities too, but nothing in it is held."""

import re
from collections.abc import Iterable

from ledger.inputs.formats.tabular import Row, heading
from projections.books.cells import BLANKS

_CLOSED = r"(closed?|closing|sold|sale|sell|disposed|disposal|exit|liquidation)"
_CLOSING_DAY = re.compile(rf"{_CLOSED}(date|on|at|time)|date(of)?{_CLOSED}(ordisposed)?")
_TITLE = re.compile(r"(?i)\W*(reali[sz]ed (gain|p ?[&/]? ?l|profit)|closed (position|lot|trade))")


def is_closed_lots_header(headings: list[str]) -> bool:
    """Whether these are such a report's columns, even under names that no book has."""
    has_symbol = any(name.startswith("symbol") for name in headings)
    return has_symbol and (_sets_proceeds_against_cost(headings) or any(map(_CLOSING_DAY.fullmatch, headings)))


def sign_of_closed_lots(header: Row, rows: list[Row], titles: Iterable[str] = ()) -> str | None:
    """The title or column that shows it. A `Date Sold` column with nothing in it shows nothing."""
    if title := next(filter(None, map(_TITLE.match, titles)), None):
        return f"the title {title.string[:40]!r}"
    headings = list(map(heading, header.cells))
    for index, name in enumerate(headings):
        values = (row.cells[index] for row in rows if index < len(row.cells))
        has_closing_day = _CLOSING_DAY.fullmatch(name) and any(value not in BLANKS for value in values)
        is_marked_closed = name == "status" and any(heading(value) == "closed" for value in values)
        if has_closing_day or is_marked_closed or ("proceeds" in name and _sets_proceeds_against_cost(headings)):
            return f"the column {header.cells[index][:40]!r}"
    return None


def _sets_proceeds_against_cost(headings: list[str]) -> bool:
    """A list of trades has proceeds too, but no cost or gain beside them."""
    return any("proceeds" in name for name in headings) and any(re.search("cost|basis|gain", name) for name in headings)

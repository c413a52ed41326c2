"""Finding a file's rows of positions or trades, among its titles, sections, totals and footers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs.formats.elements import Element
from ledger.inputs.formats.tabular import Row, heading, listed, plain
from projections.books.cells import BLANKS
from projections.books.closed_lots import is_closed_lots_header
from projections.books.instruments import NOTE
from projections.books.layouts import (
    COLUMNS,
    FLEX_TRADE_HEADINGS,
    FLEX_XML,
    FLEX_XML_TRADES,
    HISTORY_HEADINGS,
    HOLDING_HEADINGS,
    IBKR_MOVEMENTS,
    PLAIN,
    REMARKS,
    Layout,
)
from projections.books.lines import refusal
from projections.books.recognising import PLAIN_COLUMNS, holds_no_positions, words_of
from projections.books.skipping import is_total, option_in, skip
from projections.results.book import Skipped

_ELSEWHERE = "in a section that holds no open positions"
_NO_TRADE = "in a section that holds no trades"
_XML_LEVELS = {"Trade": "EXECUTION", "Order": "ORDER"}


class Record(NamedTuple):
    line: int
    fields: dict[str, str]
    own: dict[str, str]
    """The other cells, by their headings as written."""
    cells: list[str]


class Header:
    def __init__(self, layout: Layout, row: Row) -> None:
        self.width, names = len(row.cells), list(map(heading, row.cells))
        self._places: dict[str, int] = {}
        used = {**COLUMNS, **layout.columns}
        for name, choices in (REMARKS | used).items():
            found = [index for choice in choices.split() for index, each in enumerate(names) if each == choice]
            if name in COLUMNS and len(found) > 1 and (layout is PLAIN or names[found[0]] == names[found[1]]):
                raise UnreadableFile(f"line {row.line}: two columns are named {name}. Rename one")
            if found:
                self._places[name] = found[0]
        self._actions = [names.index(name) for name in layout.action_columns.split() if name in names]
        taken = {index for name, index in self._places.items() if name in used}
        self._own: dict[str, int] = {}
        for index, title in enumerate(row.cells):
            if title and index not in taken and not layout.actions:
                self._own[f"{title} ({index + 1})" if title in self._own else title] = index

    def record(self, row: Row, account: str) -> Record | Skipped:
        if any(row.cells[self.width :]):
            return refusal(row.line, "it has more cells than the header. Put quotes around any value with a comma")
        cells = row.cells + [""] * (self.width - len(row.cells))
        fields = {
            name: "" if cells[index] in BLANKS else cells[index] if name == "account" else plain(cells[index])
            for name, index in self._places.items()
        }
        fields["action"] = " ".join(plain(cells[index]) for index in self._actions)
        own = {name: cells[at] for name, at in self._own.items()}
        return Record(row.line, {"account": account} | fields, own, cells)


@dataclass
class Contents:
    layout: Layout
    rows: list[Record | Skipped] = field(default_factory=list)
    day: str = ""
    """The file's own date, as written."""


def table_contents(layout: Layout, rows: list[Row]) -> Contents:
    found, account = Contents(layout), ""
    header: Header | None = None
    for row, role in _roles(layout, rows):
        if role == "header":
            header = Header(layout, row)
        elif role == "data" and header:
            found.rows.append(header.record(row, account))
        else:
            words = words_of(row)[:500]
            if layout.account and (named := re.search(layout.account, words, re.I)):
                account = named[1]
            elif role == "title" and layout.titles_name_accounts:
                account = re.sub(r"(?i)^positions for | as of .*", "", words)
            if layout.dated and (dated := re.search(layout.dated, words, re.I)):
                found.day = dated[1]
            if role != "title":
                found.rows.append(_passed_over(layout, row, role))
    if header:
        return found
    # Trades are read only for want of positions. The two are never added.
    if layout.trades and any(role == "header" for _, role in _roles(layout.trades, rows)):
        return table_contents(layout.trades, rows)
    raise _no_positions(layout, layout.section or "positions")


def _in_another_section(layout: Layout, row: Row, *, moves_contracts: bool) -> Skipped:
    if layout.actions and moves_contracts and (option := option_in(row.cells)):
        return refusal(
            row.line,
            f"{option!r} is in a transfer or a corporate action, and only trades are counted. Export the file with "
            "Open Positions",
        )
    return skip(row.line, row.cells, _NO_TRADE if layout.actions else _ELSEWHERE, is_explained=True)


def _passed_over(layout: Layout, row: Row, role: str) -> Skipped:
    if role in ("elsewhere", "movement"):
        return _in_another_section(layout, row, moves_contracts=role == "movement")
    is_comment = row.cells[0].startswith("#")
    return skip(row.line, row.cells, NOTE, is_explained=is_comment or _is_total(row))


def _no_positions(layout: Layout, section: str) -> UnreadableFile:
    return UnreadableFile(
        f"the {layout.name} has no {section} section. Export it with its open positions, or with columns named "
        f"{PLAIN_COLUMNS}"
    )


def _roles(layout: Layout, rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """Each row as a header, data, a note, the title just above a header, or part of another section.

    A `movement` is in another section too, but one that moves contracts.
    """
    walk = {"none": _unsectioned, "titled": _titled, "prefixed": _prefixed, "flex": _flex}[layout.sections]
    return walk(layout, rows)


def _is_alone(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1


def _is_total(row: Row) -> bool:
    return any(map(is_total, row.cells))


def _is_title(row: Row) -> bool:
    """A subtotal has one filled cell too, but it is a figure, and not in the first column."""
    if not _is_alone(row) or option_in(row.cells):
        return False
    return bool(row.cells[0] or re.search(r"[A-Za-z]{3}", words_of(row)))


def _unsectioned(layout: Layout, rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """The header can repeat for each account, under a line that names the account."""
    starts = [at for at, row in enumerate(rows) if _starts_table(layout, row)]
    titles = {rows[at - 1].line for at in starts if at and _is_title(rows[at - 1])}
    for row in rows[: starts[0]] if starts else rows:
        yield row, "title" if row.line in titles else "note"
    for start, end in pairwise([*starts, len(rows)]):
        header, below = rows[start], rows[start + 1 : end]
        is_elsewhere = not layout.actions and holds_no_positions(header, below)
        yield header, "elsewhere" if is_elsewhere else "header"
        for row in below:
            if row.line in titles:
                yield row, "title"
            else:
                yield row, "elsewhere" if is_elsewhere else "note" if _is_note(layout, row) else "data"


def _starts_table(layout: Layout, row: Row) -> bool:
    headings = list(map(heading, row.cells))
    return layout.fits(headings) or PLAIN.fits(headings) or (not layout.actions and is_closed_lots_header(headings))


def _is_note(layout: Layout, row: Row) -> bool:
    if layout is PLAIN:
        return _is_alone(row) and bool(re.search(r"^[#`]|[a-z]{2}.* ", "".join(row.cells)))
    # A footer's commas can split it into cells.
    return _is_alone(row) or bool(layout.dated and re.search(layout.dated, words_of(row)[:500], re.I))


def _titled(layout: Layout, rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """Each section is a title, a header and its rows. A subtotal, or a label with more options under it, ends none."""
    is_inside, title = False, None
    for row in rows:
        if _is_alone(row):
            title = heading(words_of(row)) if _is_title(row) else title
            yield row, "note"
            continue
        if layout.fits(set(map(heading, row.cells))):
            is_inside = title in (None, heading(layout.section))
            yield row, "header" if is_inside else "elsewhere"
        else:
            starts_another_section = title is not None and not (option_in(row.cells) or _is_total(row))
            is_inside = is_inside and not starts_another_section
            yield row, "data" if is_inside else "elsewhere"
        title = None


def _prefixed(layout: Layout, rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """Each row starts with its section and its role."""
    for row in rows:
        if row.cells[0] != layout.section:
            yield row, "movement" if row.cells[0] in IBKR_MOVEMENTS else "elsewhere"
        else:
            role = {"Header": "header", "Data": "data"}.get("".join(row.cells[1:2]), "note")
            yield Row(row.line, ["", "", *row.cells[2:]]) if role != "note" else row, role


def _flex(layout: Layout, rows: list[Row]) -> Iterator[tuple[Row, str]]:
    """The user chooses whether BOS rows, a prefix on each row, or nothing but its header marks a section."""
    code, is_inside, is_first = "", False, False
    for row in rows:
        if row.cells[0] in ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF"):
            is_first, is_inside = row.cells[0] == "BOS", False
            code = "".join(row.cells[1:2]) if is_first else ""
            yield row, "note"
            continue
        if row.cells[0] in ("HEADER", "DATA"):
            code, is_first = "".join(row.cells[1:2]), row.cells[0] == "HEADER"
            row = Row(row.line, ["", "", *row.cells[2:]])
        headings = set(map(heading, row.cells))
        if is_first and _is_alone(row):
            yield row, "note"
        elif is_first or layout.fits(headings) or PLAIN.fits(headings):
            has_quantity = bool(headings & {"quantity", "position"})
            is_wanted = has_quantity and _is_flex_section(layout, headings)
            # A code speaks only for the header just after it, in case the end of its section is lost.
            is_first, is_inside = False, code == layout.section if is_first else is_wanted
            if is_inside and not has_quantity:
                raise UnreadableFile(f"line {row.line}: no quantity is among {listed(row.cells)}. Add it to the query")
            yield row, "header" if is_inside else "elsewhere"
        else:
            yield row, "data" if is_inside else "movement" if code in IBKR_MOVEMENTS else "elsewhere"


def _is_flex_section(layout: Layout, headings: set[str]) -> bool:
    """Whether a table with no code is the one that the layout reads."""
    if layout.actions:
        return bool(headings & FLEX_TRADE_HEADINGS) or {"datetime", "tradeprice"} <= headings
    return bool(headings & HOLDING_HEADINGS) and not headings & HISTORY_HEADINGS


def flex_contents(elements: list[Element]) -> Contents:
    """The user chooses the attributes, so a position takes what it lacks from its statement."""
    if not any(each.tag.startswith("Flex") for each in elements):
        tags = listed(dict.fromkeys(each.tag for each in elements))
        raise UnreadableFile(f"it is XML ({tags}), but no IBKR Flex statement. Save CSV with columns {PLAIN_COLUMNS}")
    if any(each.tag.startswith("OpenPosition") for each in elements):
        layout, wanted = FLEX_XML, {"OpenPosition": ""}
    elif any(each.tag in ("Trades", "Trade") for each in elements):
        layout, wanted = FLEX_XML_TRADES, _XML_LEVELS
    else:
        raise _no_positions(FLEX_XML, "OpenPositions")
    found, statement = Contents(layout), dict[str, str]()
    for line, tag, attributes in elements:
        if tag == "FlexStatement":
            statement = {"accountId": attributes.get("accountId", ""), "reportDate": attributes.get("toDate", "")}
            found.day = statement["reportDate"]
        elif tag in wanted:
            cells = statement | ({"levelOfDetail": wanted[tag]} if layout.actions else {})
            cells |= {name: value.strip() for name, value in attributes.items() if value}
            found.rows.append(Header(layout, Row(line, list(cells))).record(Row(line, list(cells.values())), ""))
        elif "symbol" in attributes:
            row = Row(line, list(attributes.values()))
            found.rows.append(_in_another_section(layout, row, moves_contracts=tag in IBKR_MOVEMENTS))
    return found

"""Which layout a file has. One that fits none is refused, never guessed at."""

import re

from ledger.errors import UnreadableFile
from ledger.formats.tabular import Row, heading, listed
from projections.books.layouts import BROKERS, HISTORY_HEADINGS, PLAIN, TRADE_WORDS, Layout

KEYWORDS = ("symbol", "transcode", "conid")
"""Every header has one."""
PLAIN_COLUMNS = (
    "symbol and quantity. To make a plain book, list each position once, as a series such as XYZ250117C00050000 and "
    "its contracts, negative for a short"
)


def is_header(headings: list[str]) -> bool:
    return any(layout.fits(headings) for layout in (PLAIN, *BROKERS))


def words_of(row: Row) -> str:
    return " ".join(" ".join(row.cells).split())


def recognise(rows: list[Row]) -> Layout:
    header = next(row for row in rows if is_header(list(map(heading, row.cells))))
    headings = set(map(heading, header.cells))
    is_history = _is_history(header, rows)
    if "kind" not in headings:  # No broker has this column, and our own output may keep a broker's others.
        titles = [words_of(row) for row in rows[:50] if row.line < header.line]
        for layout in BROKERS:
            is_titled = layout.title and any(re.match(layout.title, title) for title in titles)
            may_hold_trades = layout.actions or layout.sections != "none"
            if (layout.fits(headings) or is_titled) and (may_hold_trades or not is_history):
                return layout
    if is_history:
        raise UnreadableFile(
            f"line {header.line}: its columns ({listed(header.cells)}) are those of a trade history, in no known "
            f"layout. If the rows are positions, remove {is_history!r}. A book needs columns named {PLAIN_COLUMNS}"
        )
    if not PLAIN.fits(headings):
        raise UnreadableFile(
            f"its columns ({listed(header.cells)}) fit no layout. It needs columns named {PLAIN_COLUMNS}"
        )
    return PLAIN


def _is_history(header: Row, rows: list[Row]) -> str | None:
    """The column that shows it."""
    for index, cell in enumerate(header.cells):
        if (name := heading(cell)) in HISTORY_HEADINGS:
            return cell
        if name in ("symbol", "account") or "rating" in name or "underlying" in name:
            continue
        words = re.compile(f"{TRADE_WORDS}|[bs]" if name in ("side", "bs", "direction") else TRADE_WORDS, re.I)
        values = {row.cells[index] for row in rows if row.line > header.line and index < len(row.cells)}
        # S alone may mean short.
        if any(map(words.fullmatch, values - {"S", "s"})):
            return cell
    return None

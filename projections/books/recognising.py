"""Which layout a file has. One that fits none is refused, never guessed at."""

import re
from itertools import takewhile

from ledger.errors import UnreadableFile
from ledger.inputs.formats.tabular import Row, heading, listed
from projections.books.closed_lots import is_closed_lots_header, sign_of_closed_lots
from projections.books.layouts import BROKERS, HISTORY_HEADINGS, PLAIN, TRADE_WORDS, Layout

KEYWORDS = ("symbol", "transcode", "conid", "instrument")
"""Every header has one."""
PLAIN_COLUMNS = (
    "symbol and quantity. To make a plain book, list each position once, as a series such as XYZ250117C00050000 and "
    "its contracts, negative for a short"
)


def is_header(headings: list[str]) -> bool:
    return _fits_a_layout(headings) or is_closed_lots_header(headings)


def _fits_a_layout(headings: list[str]) -> bool:
    return any(layout.fits(headings) for layout in (PLAIN, *BROKERS))


def words_of(row: Row) -> str:
    return " ".join(" ".join(row.cells).split())


def recognise(rows: list[Row]) -> Layout:
    header, *others = _first_table(rows)
    headings = set(map(heading, header.cells))
    titles = [words_of(row) for row in rows[:50] if row.line < header.line]
    is_history = _is_history(header, others)
    broker = _broker(headings, titles, is_history=bool(is_history))
    if broker and broker.refusal:
        raise UnreadableFile(f"line {header.line}: a {broker.name} {broker.refusal}")
    if broker and broker.may_hold_trades:
        return broker
    if sign := sign_of_closed_lots(header, others, titles):
        raise UnreadableFile(
            f"line {header.line}: {sign} shows that it lists closed lots, which are no longer held. Export your "
            "positions or your transactions instead, or remove the closed lots and what marks them"
        )
    if broker:
        return broker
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


def holds_no_positions(header: Row, rows: list[Row]) -> bool:
    """Whether a later table in a file of positions is of closed lots or of trades."""
    return bool(sign_of_closed_lots(header, rows) or _is_history(header, rows))


def _first_table(rows: list[Row]) -> list[Row]:
    """A header, and the rows up to a different one. A header that fits a layout is preferred."""
    headings = (list(map(heading, row.cells)) for row in rows)
    start = next((at for at, names in enumerate(headings) if _fits_a_layout(names)), None)
    if start is None:
        start = next(at for at, row in enumerate(rows) if is_header(list(map(heading, row.cells))))
    header = rows[start]
    below = (row for row in rows[start + 1 :] if row.cells != header.cells)
    return [header, *takewhile(lambda row: not is_header(list(map(heading, row.cells))), below)]


def _broker(headings: set[str], titles: list[str], *, is_history: bool) -> Layout | None:
    if "kind" in headings:  # No broker has this column, and our own output may keep a broker's others.
        return None
    for layout in BROKERS:
        is_titled = layout.title and any(re.match(layout.title, title) for title in titles)
        if (layout.fits(headings) or is_titled) and (layout.may_hold_trades or layout.refusal or not is_history):
            return layout
    return None


def _is_history(header: Row, rows: list[Row]) -> str | None:
    """The column that shows it."""
    for index, cell in enumerate(header.cells):
        if (name := heading(cell)) in HISTORY_HEADINGS:
            return cell
        if name in ("symbol", "account") or "rating" in name or "underlying" in name:
            continue
        words = re.compile(f"{TRADE_WORDS}|[bs]" if name in ("side", "bs", "direction") else TRADE_WORDS, re.I)
        values = {row.cells[index] for row in rows if index < len(row.cells)}
        # S alone may mean short.
        if any(map(words.fullmatch, values - {"S", "s"})):
            return cell
    return None

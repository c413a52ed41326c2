"""A file as a book: positions are carried from one day, and a history's trades each from their own."""

from datetime import date

from ledger.errors import LedgerError
from projections.books.carry import Book, carry
from projections.books.history import TOO_LATE, net, net_plain
from projections.books.lines import Line, Skipped, uncounted
from projections.books.reading import BookFile
from projections.lookup.clocks import Clocks
from projections.tables.view import View

_AS_TRADES = (
    "It has a date column, so its rows are read as trades: each is carried from its own date, and they are netted. "
    "If they are positions, add --held-since."
)
_AS_POSITIONS = (
    "Its rows are read as positions, each carried from --held-since or from its own date if that is later. "
    "If they are trades, leave out --held-since."
)


def carry_file(view: View, file: BookFile, held_since: date | None, clocks: Clocks) -> Book:
    rows = file.lines(held_since)
    if file.layout.actions:
        notes = ["Each trade is carried from its own date, so --held-since is not used."] * bool(held_since)
        return net(view, rows, clocks).replace(layout=file.layout.name, warnings=tuple(notes))
    if file.has_plain_dates and held_since is None:
        return net_plain(view, rows, clocks).replace(layout="plain trades", warnings=(_AS_TRADES,))
    since = _day_held(file, held_since, clocks)
    notes = [f"The file is dated {file.day}, but --held-since {since} is used."] * (file.day not in (None, since))
    notes += [_AS_POSITIONS] * file.has_plain_dates
    # A broker dates the whole file, which --held-since overrules. A plain row's date is its own.
    goes_by_rows = file.has_plain_dates or held_since is None
    dated = [_from_its_day(row, since, clocks) if goes_by_rows else (row, since) for row in rows]
    return carry(view, dated, clocks).replace(layout=file.layout.name, held_since=since, warnings=tuple(notes))


def _day_held(file: BookFile, held_since: date | None, clocks: Clocks) -> date:
    since = held_since or file.day
    if since is None:
        raise LedgerError(
            f"{file.name}: this {file.layout.name} file does not state its date. "
            "Add --held-since, the day on which it was right."
        )
    if since > clocks.as_of:
        raise LedgerError(f"{file.name}: it is of {since}, after the as-of date, {clocks.as_of}. Give a later --as-of.")
    return since


def _from_its_day(row: Line | Skipped, since: date, clocks: Clocks) -> tuple[Line | Skipped, date]:
    if isinstance(row, Skipped) or row.day is None:
        return row, since
    return uncounted(row, TOO_LATE) if row.day > clocks.as_of else row, row.day

"""A file as a book: positions are carried from one day, and a history's trades each from their own."""

from datetime import date

from ledger.errors import LedgerError
from projections.books.carry import carry
from projections.books.cover import cover_of
from projections.books.history import TOO_LATE, net, net_plain
from projections.books.lines import Line, uncounted
from projections.books.reading import BookFile
from projections.caveats import about_books
from projections.lookup.clocks import Clocks
from projections.results.book import Book, Skipped
from projections.tables.view import View


def carry_file(view: View, file: BookFile, held_since: date | None, clocks: Clocks, *, cover: bool = False) -> Book:
    return carry_rows(view, file, file.lines(held_since, has_shares=cover), held_since, clocks, cover=cover)


def is_history(file: BookFile, held_since: date | None) -> bool:
    return bool(file.layout.actions) or (file.has_plain_dates and held_since is None)


def carry_rows(
    view: View, file: BookFile, rows: list[Line | Skipped], held_since: date | None, clocks: Clocks, *, cover: bool
) -> Book:
    """The rows are the file's, or those of several histories in its layout."""
    if cover and is_history(file, held_since):
        raise LedgerError(f"{file.name}: it lists trades. Give --cover a snapshot of positions, with its shares.")
    if file.layout.actions:
        book = net(view, rows, clocks).replace(layout=file.layout.name)
        if file.layout.blind_spot:
            book = book.with_caveats(about_books.blind_spot(file.layout.blind_spot))
        return book.with_caveats(about_books.held_since_unused()) if held_since else book
    if file.has_plain_dates and held_since is None:
        return net_plain(view, rows, clocks).replace(layout="plain trades").with_caveats(about_books.read_as_trades())
    since = _day_held(file, held_since, clocks)
    # A broker dates the whole file, which --held-since overrules. A plain row's date is its own.
    goes_by_rows = file.has_plain_dates or held_since is None
    dated = [_from_its_day(row, since, clocks) if goes_by_rows else (row, since) for row in rows]
    book = carry(view, dated, clocks).replace(layout=file.layout.name, held_since=since)
    if cover:
        book = book.replace(cover=tuple(cover_of(view, book, file.shares(), since, clocks)))
    if file.day and file.day != since:
        book = book.with_caveats(about_books.own_date_overruled(file.day, since))
    return book.with_caveats(about_books.read_as_positions()) if file.has_plain_dates else book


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

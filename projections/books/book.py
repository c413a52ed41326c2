"""A file as a book: positions are carried from one day, and a history's trades each from their own."""

from datetime import date

from ledger.errors import LedgerError
from projections.books.carry import Book, carry
from projections.books.history import net
from projections.books.lines import Line
from projections.books.reading import BookFile
from projections.questions.clocks import Clocks
from projections.tables.view import View


def carry_file(view: View, file: BookFile, held_since: date | None, clocks: Clocks) -> Book:
    if file.layout.actions:
        book = net(view, file.rows, clocks)
        notes = ["Each trade is carried from its own date, so --held-since is not used."] * bool(held_since)
        return book.replace(layout=file.layout.name, warnings=tuple(notes))
    since = held_since or file.day
    if since is None:
        raise LedgerError(
            f"{file.name}: this {file.layout.name} file does not state its date. "
            "Add --held-since, the day on which it was right."
        )
    if since > clocks.as_of:
        raise LedgerError(f"{file.name}: it is of {since}, after the as-of date, {clocks.as_of}. Give a later --as-of.")
    rows = [(row, held_since or (isinstance(row, Line) and row.day) or since) for row in file.rows]
    notes = [f"The file is dated {file.day}, but --held-since {since} is used."] * (file.day not in (None, since))
    return carry(view, rows, clocks).replace(layout=file.layout.name, held_since=since, warnings=tuple(notes))

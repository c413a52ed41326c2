"""Several files as one book: the histories of one broker are netted together, and the rest stand side by side."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from projections.books.book import carry_rows, is_history
from projections.books.overlap import numbered, once_each, with_own_lines
from projections.books.reading import BookFile
from projections.caveats import about_cover
from projections.lookup.clocks import Clocks
from projections.results.book import Book
from projections.results.caveat import Caveat
from projections.tables.view import View


def carry_files(view: View, files: list[BookFile], held_since: date | None, clocks: Clocks, *, cover: bool) -> Book:
    groups: dict[str | int, list[int]] = {}
    for place, file in enumerate(files):
        groups.setdefault(file.layout.name if is_history(file, held_since) else place, []).append(place)
    books = []
    for places in groups.values():
        rows = once_each(numbered(files[at].lines(held_since, has_shares=cover), at, files[at].name) for at in places)
        book = carry_rows(view, files[places[0]], rows, held_since, clocks, cover=cover)
        books.append(with_own_lines(book, [file.name for file in files]))
    days = {book.held_since for book in books}
    return Book(
        positions=tuple(chain.from_iterable(book.positions for book in books)),
        skipped=tuple(chain.from_iterable(book.skipped for book in books)),
        delayed_cash=tuple(chain.from_iterable(book.delayed_cash for book in books)),
        cover=tuple(chain.from_iterable(book.cover or () for book in books)) if cover else None,
        layout=", ".join(dict.fromkeys(book.layout for book in books)),
        held_since=days.pop() if len(days) == 1 else None,
    ).with_caveats(*(each for book in books for each in book.caveats), *_counted_twice(books))


def _counted_twice(books: list[Book]) -> Iterator[Caveat]:
    """Two snapshots, or a snapshot and a history, may be of one account. Nothing says that they are."""
    first_seen: dict[tuple[str, str], tuple[int, str]] = {}
    for place, book in enumerate(books):
        for position in book.positions:
            series, file = position.series or position.symbol, position.file or ""
            other_place, other = first_seen.setdefault((position.account, series), (place, file))
            if other_place != place:
                yield about_cover.may_be_counted_twice(other, file, series)

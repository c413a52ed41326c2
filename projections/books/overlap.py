"""Two exports of one account's history may overlap, and a trade must count once. Each row keeps its file and line."""

from collections import Counter
from collections.abc import Iterable
from typing import Self, TypeVar

from projections.books.lines import Line, uncounted
from projections.results.book import Book, DelayedCash, Position, Skipped

_ROOM_FOR_LINES = 10**9
_Numbered = TypeVar("_Numbered", Position, Skipped, DelayedCash)


class LineOfFile(int):
    """A line number that sorts after those of earlier files, and that names its file in a message."""

    _words: str

    @classmethod
    def of(cls, line: int, place: int, file: str) -> Self:
        number = cls(place * _ROOM_FOR_LINES + line)
        number._words = f"{line} of {file}"
        return number

    def __format__(self, _: str) -> str:
        return self._words


def numbered(rows: Iterable[Line | Skipped], place: int, file: str) -> list[Line | Skipped]:
    """The rows of the file that has this place among the files."""
    return [
        row.replace(line=place * _ROOM_FOR_LINES + row.line)
        if isinstance(row, Skipped)
        else row._replace(number=LineOfFile.of(row.number, place, file))
        for row in rows
    ]


def with_own_lines(book: Book, files: list[str]) -> Book:
    """With each row's `file`, and its `line` in that."""

    def own(row: _Numbered) -> _Numbered:
        place, line = divmod(row.line, _ROOM_FOR_LINES)
        return row.replace(file=files[place], line=line)

    return book.replace(
        positions=tuple(map(own, book.positions)),
        skipped=tuple(map(own, book.skipped)),
        delayed_cash=tuple(map(own, book.delayed_cash)),
    )


def once_each(histories: Iterable[list[Line | Skipped]]) -> list[Line | Skipped]:
    """Two equal trades on one day in one file are two. The same two in the next file are still two."""
    rows: list[Line | Skipped] = []
    counted = Counter[tuple[object, ...]]()
    for history in histories:
        earlier, own = counted.copy(), Counter[tuple[object, ...]]()
        for row in history:
            if isinstance(row, Line):
                own[trade := _trade_of(row)] += 1
                row = uncounted(row, "also in an earlier file") if own[trade] <= earlier[trade] else row
            rows.append(row)
        counted |= own
    return rows


def _trade_of(line: Line) -> tuple[object, ...]:
    series = line.root, line.expiry, line.right, line.strike
    return line.account, line.day, line.event, series, line.quantity, line.trade_price

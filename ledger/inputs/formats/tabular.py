"""The rows of a workbook, or of a CSV file as spreadsheets save it, with their line numbers."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from string import ascii_lowercase
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.documents import File, load, name_of
from ledger.inputs.formats.decoding import blocks_of, decode, lines_in
from ledger.inputs.formats.inert import inert
from ledger.inputs.formats.workbook import Grid, is_workbook, worksheets

DELIMITERS = ",;\t|"
MOST_COLUMNS = 16_384
"""As many as a spreadsheet has."""
_MOST_BYTES = 200_000_000
# A statement names its columns once for each section, so its positions are among the first few mentions.
_MOST_MENTIONS = 1000
_OPENING, _OPENING_ROWS = 50_000, 50
_NOT_LETTERS = bytes(byte for byte in range(128) if chr(byte) not in f"{ascii_lowercase}\n")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060"))

IsHeader = Callable[[list[str]], bool]


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    delimiter: str
    rows: list[Row]


def plain(cell: str) -> str:
    """A symbol, number or keyword without lookalike or invisible characters."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_INVISIBLE).strip()


def heading(cell: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[^a-z]", "", plain(cell).lower())


@contextmanager
def content_of(file: File) -> Iterator[bytes]:
    """The file's bytes. Whatever finds them unreadable has the file's name put before its message."""
    try:
        content = load(file, _MOST_BYTES).content
        if len(content) > _MOST_BYTES:
            raise UnreadableFile(f"it is over {_MOST_BYTES // 10**6} MB. Split it")
        yield content
    except UnreadableFile as error:
        raise UnreadableFile(f"{name_of(file)}: {error}.") from None


def check_lines(text: str, most: int) -> None:
    """Blank lines count, since they take as long to read."""
    if max(text.count("\n"), text.count("\r")) > most:
        raise UnreadableFile(f"it has over {most:,} lines. Check that it is the file you meant, or split it")


def sheet_in(
    content: bytes, keywords: Sequence[str], is_header: IsHeader, wanted: str, most_lines: int = _MOST_BYTES
) -> Sheet:
    """The non-empty rows of a workbook, or of CSV split by the first delimiter under which one is a header.

    Every header has one of the `keywords`.
    """
    if is_workbook(content):
        return Sheet(",", _worksheet(worksheets(content, most_lines), is_header, wanted))
    text = decode(content)
    check_lines(text, most_lines)
    mentions = set(islice(_lines_with(keywords, text), _MOST_MENTIONS))
    for delimiter in DELIMITERS:
        if any(is_header(list(map(heading, cells))) for cells in _records_on(mentions, text, delimiter)):
            return Sheet(delimiter, _rows(text, delimiter))
    opening = text[:_OPENING].splitlines()[:_OPENING_ROWS]
    raise _no_header((next(csv.reader([line], delimiter=each)) for line in opening for each in DELIMITERS), wanted)


def _worksheet(sheets: dict[str, Grid], is_header: IsHeader, wanted: str) -> list[Row]:
    fitting = [title for title, rows in sheets.items() if any(is_header(list(map(heading, row))) for _, row in rows)]
    if len(fitting) > 1:
        raise UnreadableFile(f"the sheets {listed(fitting)} each have a header. Save the one that you mean by itself")
    if not fitting:
        raise _no_header((cells for rows in sheets.values() for _, cells in rows[:_OPENING_ROWS]), wanted)
    return [Row(*row) for row in sheets[fitting[0]]]


def _no_header(opening: Iterable[list[str]], wanted: str) -> UnreadableFile:
    """The row with the most short words in it is the likeliest header."""
    found = max(opening, key=lambda row: sum(cell.strip()[:1].isalpha() and len(cell) < 40 for cell in row), default=[])
    return UnreadableFile(
        f"no header row was found among its columns ({listed(found)}). It needs columns named {wanted}"
    )


def listed(names: Iterable[str]) -> str:
    """Enough of a file's columns for a message."""
    shown = [inert(" ".join(name.split())[:40]) for name in names if name.strip()]
    return ", ".join(shown[:30]) + f" and {len(shown) - 30} more" * (len(shown) > 30)


def _lines_with(keywords: Sequence[str], text: str) -> Iterator[int]:
    """The lines where a cell could have such a heading. A header can be anywhere, and trying every row is slow."""
    first = 1
    for block in blocks_of(text, limits.LINE_CHARACTERS):
        letters = unicodedata.normalize("NFKC", block).lower().encode("ascii", "ignore").translate(None, _NOT_LETTERS)
        if wanted := [word for word in map(str.encode, keywords) if word in letters]:
            lines = enumerate(letters.split(b"\n"), first)
            yield from (number for number, line in lines if any(word in line for word in wanted))
        first += block.count("\n")


def _records_on(lines: set[int], text: str, delimiter: str) -> Iterator[list[str]]:
    """The distinct cells of the records that cover those lines, if they could be a header."""
    waiting = sorted(lines, reverse=True)
    if not waiting or delimiter not in text:
        return
    for _, last, cells in _records(text, delimiter):
        if last >= waiting[-1]:
            if len(cells) <= MOST_COLUMNS:
                yield list(set(cells))
            if not (waiting := [line for line in waiting if line > last]):
                return


def _records(text: str, delimiter: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each record's first line, last line and cells."""
    reader = csv.reader(lines_in(blocks_of(text, limits.LINE_CHARACTERS)), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, reader.line_num, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFile(f"line {line}: not valid CSV ({error}). Check its quotes") from None


def _rows(text: str, delimiter: str) -> list[Row]:
    return [
        Row(line, [_unwrapped(cell.strip()) for cell in cells])
        for line, _, cells in _records(text, delimiter)
        if any(cell.strip() for cell in cells)
    ]


def _unwrapped(cell: str) -> str:
    """Spreadsheets protect text as ="007"."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell

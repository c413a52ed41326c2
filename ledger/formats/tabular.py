"""The rows of a CSV file as spreadsheets save it, with their line numbers."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice
from string import ascii_lowercase
from typing import NamedTuple

from ledger.documents import File, load, name_of
from ledger.errors import UnreadableFile
from ledger.formats.decoding import blocks_of, decode, lines_in

DELIMITERS = ",;\t|"
MOST_COLUMNS = 16_384
"""As many as a spreadsheet has."""
_MOST_BYTES = 200_000_000
_LONGEST_LINE = 1_000_000
# A statement names its columns once for each section, so its positions are among the first few mentions.
_MOST_MENTIONS = 1000
_NOT_LETTERS = bytes(byte for byte in range(128) if chr(byte) not in f"{ascii_lowercase}\n")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060"))


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    name: str
    delimiter: str
    rows: list[Row]


def plain(cell: str) -> str:
    """A symbol, number or keyword without lookalike or invisible characters."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_INVISIBLE).strip()


def heading(cell: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[^a-z]", "", plain(cell).lower())


def read_sheet(file: File, keyword: str, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """The non-empty rows, split by the first delimiter under which one is a header. Every header has the `keyword`."""
    name = name_of(file)
    try:
        content = load(file, _MOST_BYTES).content
        if len(content) > _MOST_BYTES:
            raise UnreadableFile(f"it is over {_MOST_BYTES // 10**6} MB. Split it")
        text = decode(content)
        mentions = set(islice(_lines_with(keyword, text), _MOST_MENTIONS))
        for delimiter in DELIMITERS:
            if any(is_header(list(map(heading, cells))) for cells in _records_on(mentions, text, delimiter)):
                return Sheet(name, delimiter, _rows(text, delimiter))
        raise UnreadableFile(f"no header row was found. It needs columns named {wanted}")
    except UnreadableFile as error:
        raise UnreadableFile(f"{name}: {error}.") from None


def _lines_with(keyword: str, text: str) -> Iterator[int]:
    """The lines where a cell could have this heading. A header can be anywhere, and trying every row is slow."""
    first, wanted = 1, keyword.encode()
    for block in blocks_of(text, _LONGEST_LINE):
        letters = unicodedata.normalize("NFKC", block).lower().encode("ascii", "ignore").translate(None, _NOT_LETTERS)
        if wanted in letters:
            yield from (number for number, line in enumerate(letters.split(b"\n"), first) if wanted in line)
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
    reader = csv.reader(lines_in(blocks_of(text, _LONGEST_LINE)), delimiter=delimiter, skipinitialspace=True)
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

"""The rows of a CSV file as spreadsheets save it, with their line numbers."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from ledger.documents import File, load, name_of
from ledger.errors import UnreadableFile
from ledger.readers.decoding import decode, encoding_of

_MOST_BYTES = 200_000_000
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


def read_sheet(file: File, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """The non-empty rows, split by the first delimiter under which one of them is a header."""
    name = name_of(file)
    try:
        content = load(file, _MOST_BYTES).content
        if len(content) > _MOST_BYTES:
            raise UnreadableFile(f"it is over {_MOST_BYTES // 10**6} MB. Split it")
        text = decode(content)
        if (
            re.search(rb"[\x80-\xff]{4}", content)
            and encoding_of(content[:4096])[0] == "utf-8"
            and not _is_utf8(content)
        ):
            raise UnreadableFile("its text is in a code page that cannot be told. Save it as CSV UTF-8")
        for delimiter in ",;\t|":
            rows = _rows(text, delimiter)
            if any(is_header(list(map(heading, row.cells))) for row in rows):
                return Sheet(name, delimiter, rows)
        raise UnreadableFile(f"no header row was found. It needs columns named {wanted}")
    except UnreadableFile as error:
        raise UnreadableFile(f"{name}: {error}.") from None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _rows(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append(Row(line, [_unwrapped(cell.strip()) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFile(f"line {line}: not valid CSV ({error}). Check its quotes") from None
    return rows


def _unwrapped(cell: str) -> str:
    """Spreadsheets protect text as ="007"."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell

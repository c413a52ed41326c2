"""OCC's export of its memo search: a number, two dates and a title for each memo."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.documents import File
from ledger.inputs.formats.tabular import Row, content_of, heading, plain, sheet_in
from ledger.inputs.formats.text import plain_text
from ledger.model.evidence import Index, Listed
from ledger.readers.findings import Findings
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.roots import ROOTS, VERB, split_roots
from ledger.readers.occ.fields.scanner import Scanner
from ledger.readers.occ.index_dates import Written, days_of
from ledger.readers.occ.layout.breaks import laid_out
from ledger.readers.occ.layout.labels import SYMBOL_LABELS

_POSTED = ("postdate", "posted", "published", "date")
_EFFECTIVE = ("exeffdate", "effectivedate", "effective", "exdate")
_LONGEST_TITLE = 2000
_LONGEST_DATE = 60
_UNLABELLED_MOVE = re.compile(rf"({ROOTS}) {VERB} ({ROOTS})")


class Title(NamedTuple):
    kinds: tuple[str, ...]
    flags: tuple[str, ...]
    symbols: tuple[str, ...]


def read_title(title: str) -> Title:
    """A title is a memo's subject and header on one line."""
    text, marks = laid_out(plain_text([(1, f"Subject: {' '.join(title.split())}")]), "0")
    pieces = Scanner(text.body, marks, 0, Findings(text)).scan()
    topic = next((piece.value for piece in pieces if piece.name == "subject"), "")
    labelled = [root for piece in pieces if piece.name in SYMBOL_LABELS for root in piece.value.roots]
    moved = [root for move in _UNLABELLED_MOVE.findall(topic) for root in split_roots(" ".join(move))]
    flags = ["ANTICIPATED"] * subject.is_anticipated(topic) + [piece.name for piece in pieces if piece.role == "flag"]
    kinds: tuple[str, ...] = subject.actions_in(topic) or ("notice",) * subject.has_no_bearing(topic)
    return Title(kinds, tuple(flags), tuple(dict.fromkeys(labelled or moved or subject.roots_in(topic))))


def _is_header(names: list[str]) -> bool:
    return {"number", "title"} <= set(names) and any(name in names for name in _POSTED)


def read_index(file: File) -> Index:
    with content_of(file) as content:
        return index_in(content)


def index_in(content: bytes) -> Index:
    """Of a CSV file or a workbook."""
    sheet = sheet_in(content, ("title",), _is_header, "number, post date and title", limits.EVIDENCE_LINES)
    rows = list(_written(sheet.rows))
    if not rows:
        raise UnreadableFile("the index lists no memo. Export a search that finds some")
    listed = {
        row.number: Listed(row.number, days.posted, days.effective, row.title, *read_title(row.title))
        for row, days in zip(rows, days_of(rows), strict=True)
    }
    return Index(published=max(each.published for each in listed.values()), rows=tuple(listed.values()))


def _written(rows: list[Row]) -> Iterator[Written]:
    names: list[str] = []
    for row in rows:
        if _is_header(headings := list(map(heading, row.cells))):
            names = headings
        elif names and not _is_note(row):
            yield _memo_in(row, names)


def _is_note(row: Row) -> bool:
    """A cell by itself, unless it is a memo's whole row that a spreadsheet did not split into columns."""
    return sum(map(bool, row.cells)) == 1 and not re.match(r"\d+[,;\t|]", "".join(row.cells))


def _memo_in(row: Row, names: list[str]) -> Written:
    cells = dict(zip(names, map(plain, row.cells), strict=False))
    number = re.sub(r"^[#']|\.0+$|[, ](?=\d{3}$)", "", cells.get("number", ""))
    posted = next(cells.get(name, "") for name in _POSTED if name in names)
    effective = next((cells.get(name, "") for name in _EFFECTIVE if name in names), "")
    if not (re.fullmatch(r"[0-9]{1,12}", number) and re.search(r"\d", posted) and "title" in cells):
        raise UnreadableFile(
            f"line {row.line}: {number[:40]!r} and {posted[:40]!r} are not a memo number and a date like Jun-16-2025, "
            "followed by a title. Mend that row"
        )
    title = " ".join(cells["title"].split())[:_LONGEST_TITLE]
    return Written(row.line, number, posted[:_LONGEST_DATE], effective[:_LONGEST_DATE], title)

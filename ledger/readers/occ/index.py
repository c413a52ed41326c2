"""OCC's export of its memo search: a number, two dates and a title for each memo."""

import re
from typing import NamedTuple

from ledger.documents import File
from ledger.errors import UnreadableFile
from ledger.formats.tabular import heading, plain, read_sheet
from ledger.formats.text import plain_text
from ledger.model.evidence import Index, Listed
from ledger.readers.dates import dates_in
from ledger.readers.findings import Findings
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.roots import ROOTS, VERB, split_roots
from ledger.readers.occ.fields.scanner import Scanner
from ledger.readers.occ.layout.breaks import laid_out
from ledger.readers.occ.layout.labels import SYMBOL_LABELS

_POSTED = ("postdate", "posted", "published", "date")
_EFFECTIVE = ("exeffdate", "effectivedate", "effective", "exdate")
_LONGEST_TITLE = 2000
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
    sheet = read_sheet(file, "title", _is_header, "number, post date and title")
    names: list[str] = []
    listed: dict[str, Listed] = {}
    for line, cells in sheet.rows:
        if _is_header(headings := list(map(heading, cells))):
            names = headings
        elif names and sum(map(bool, cells)) > 1:
            row = dict(zip(names, map(plain, cells), strict=False))
            number, posted = (
                re.sub(r"^[#']|\.0+$|[, ](?=\d{3}$)", "", row.get("number", "")),
                next(row.get(name, "") for name in _POSTED if name in names),
            )
            days = dates_in(posted)
            if not (number.isdigit() and days and "title" in row):
                raise UnreadableFile(
                    f"{sheet.name}: line {line}: {number!r} and {posted!r} are not a memo number and a date "
                    "like Jun-16-2025, followed by a title. Mend that row."
                )
            effective = dates_in(next((row.get(name, "") for name in _EFFECTIVE if name in names), ""))
            title = " ".join(row["title"].split())[:_LONGEST_TITLE]
            listed[number] = Listed(number, days[0], next(iter(effective), None), title, *read_title(title))
    if not listed:
        raise UnreadableFile(f"{sheet.name}: the index lists no memo. Export a search that finds some.")
    return Index(published=max(each.published for each in listed.values()), rows=tuple(listed.values()))

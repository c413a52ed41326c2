"""Tables, however extraction has mangled them: strikes old and new, and consolidated FLEX series."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import half_up
from ledger.model.memo import ListedSeries, PriceChange, TableRow
from ledger.readers.dates import DATE, parse_date
from ledger.readers.figures import NUMBER, number
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import ROOTS, split_roots
from ledger.venues.occ import ROOT

_HEAD_OR_ROOT = re.compile(rf"(?i:\b(?:old|new|adjusted|strikes?|prices?|symbols?)(?![a-z]))|\b{ROOT}\b|\bto\b|[$>:-]")
_CELL = re.compile(r"[\d,]{1,12}\.\d{2,4}|\d{1,6}(?:\.\d)?")
_GLUED = re.compile(r"[\d,]{1,12}\.\d\d")
_CENT = Decimal("0.01")


class Cell(NamedTuple):
    value: Decimal
    start: int


def strike_cells(passages: list[Prose]) -> Iterator[Cell]:
    """The numbers on lines that hold nothing but numbers, roots and a table's head."""
    for passage in passages:
        for line in re.finditer(r"(?m)^[^a-z\n]*\d[^\n]*$|^(?i:old|new|strike)[^\n]*$", passage.words):
            tokens = _HEAD_OR_ROOT.sub(" ", line[0]).split()
            if "." not in line[0] and len(tokens) != 2:
                continue
            cells = [cell for token in tokens for cell in _unglued(token)]
            if all(cells) and not re.search(r"\d-\d", line[0]):
                yield from (Cell(number(cell), passage.start + line.start()) for cell in cells)


def _unglued(token: str) -> list[str]:
    if _CELL.fullmatch(token):
        return [token]
    cells: list[str] = _GLUED.findall(token)
    return cells if "".join(cells) == token else [""]


def strike_rows(cells: list[Cell], change: PriceChange, findings: Findings) -> list[TableRow]:
    """Pair old strikes with new. A run of old ones is followed by as many new: one, or a page's column."""

    def agree(old: int, new: int) -> bool:
        return (
            new < len(cells) and cells[old].value > 0 and abs(change.exact(cells[old].value) - cells[new].value) < _CENT
        )

    rows, first = [], 0
    while first < len(cells):
        run = next((n for n in range(1, len(cells) - first) if agree(first, first + n)), None)
        wrong = first if run is None else next((i for i in range(first, first + run) if not agree(i, i + run)), None)
        if run is None or wrong is not None:
            old = cells[wrong or first]
            expected = half_up(change.exact(old.value), 2)
            findings.add(f"the strike table does not pair {old.value} with {expected} ({change})", old.start)
            break
        rows += [TableRow(old=cells[i].value, new=cells[i + run].value) for i in range(first, first + run)]
        first += 2 * run
    return rows


def listed_roots(passages: list[Prose]) -> Iterator[str]:
    """The first column of a table headed Symbol, as in a month's list of accelerated roots."""
    for passage in passages:
        if head := re.search(r"(?mi)^(?:option )?symbols?\b[^.:\n]*$", passage.words):
            for row in re.compile(rf"(?m)^({ROOTS})(?:$| [^\n]*\d)").finditer(passage.words, head.end()):
                yield from split_roots(row[1])


_RIGHT = r"(?i:C|P|call|put)"
_SERIES_ROW = re.compile(
    rf"(?:\b(?P<old>{ROOT})\s(?P<new>{ROOT})\s|^)(?:(?P<right>{_RIGHT})\s(?P<expiry>{DATE})\s\$?(?P<strike>{NUMBER})"
    rf"|(?P<expiry_first>{DATE})\s(?P<middle>{_RIGHT}\s)?\$?(?P<strike_after>{NUMBER})(?(middle)"
    rf"|\s(?P<last>{_RIGHT})\b))",
    re.M,
)
_LOOKS_LIKE_ROW = re.compile(
    rf"(?<!\S)[CP]\s\d{{1,4}}[/-][^\n]*|\b[1-4][A-Z]{{1,6}}\d? {ROOT} [^\n]*|^{DATE} [CP\d][^a-z\n]*$", re.M
)


class SeriesRow(NamedTuple):
    old: str
    new: str
    series: ListedSeries
    start: int


def series_rows(passages: list[Prose], findings: Findings) -> list[SeriesRow]:
    rows: list[SeriesRow] = []
    for passage in passages:
        for row in _SERIES_ROW.finditer(passage.words):
            start = passage.start + row.start()
            if not (row["old"] or rows):
                findings.add("this series names no old and new symbol", start)
                continue
            right = (row["right"] or row["middle"] or row["last"])[0].upper()
            series = ListedSeries(
                expiry=parse_date(row["expiry"] or row["expiry_first"]),
                right="call" if right == "C" else "put",
                strike=number(row["strike"] or row["strike_after"]),
            )
            rows.append(SeriesRow(row["old"] or rows[-1].old, row["new"] or rows[-1].new, series, start))
        unread = _SERIES_ROW.sub(lambda row: " " * len(row[0]), passage.words)
        for rest in _LOOKS_LIKE_ROW.finditer(unread):
            findings.add(f"cannot read this series: {rest[0][:60]!r}", passage.start + rest.start())
    return rows

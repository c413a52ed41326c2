"""Tables, however extraction has mangled them: strikes old and new, and consolidated FLEX series."""

import re
from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

from ledger.model.decimals import half_up, last_place
from ledger.model.memo import ListedSeries, PriceChange, TableRow
from ledger.readers.dates import DATE, parse_date
from ledger.readers.figures import NUMBER, number
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import ROOTS, split_roots
from ledger.venues.occ import ROOT

_HEAD_WORD = r"(?i:old|new|adjusted|strikes?|prices?|symbols?)"
_HEAD = rf"(?i:(?:old|new|adjusted) (?:new )?strikes?)(?:\s{_HEAD_WORD})*:?"
_FIGURE = r"\$?(?:(?:[\d,]{1,12}\.\d\d){2,400}\d?|[\d,]{1,12}(?:\.\d{1,4})?)(?!\S)"
_BETWEEN = rf"(?:{_HEAD_WORD}|{ROOT}|to|[-$>:]+)"
# Figures under a table's head, or side by side as they never are in a sentence.
_TABLE = re.compile(
    rf"(?<!\S)(?:{_HEAD}(?:\s{_BETWEEN}){{0,6}}\s{_FIGURE}|(?=\$?[\d,]+\.\d\d(?:\d*\s\$?)?[\d,]+\.\d){_FIGURE})"
    rf"(?:(?:\s{_BETWEEN}){{0,6}}\s{_FIGURE})*"
)
_TWO_PRICES = re.compile(r"\.\d\d(?:\d*\s\$?)?[\d,]+\.\d")
_CELL = re.compile(r"[\d,]{1,12}\.\d{2,4}|\d{1,6}(?:\.\d)?")
_GLUED = re.compile(r"[\d,]{1,12}\.\d\d")
_CENT = Decimal("0.01")


class Cell(NamedTuple):
    value: Decimal
    start: int


def table_spans(passage: Prose) -> list[tuple[int, int]]:
    may_have_one = _TWO_PRICES.search(passage.words) or "strike" in passage.words.lower()
    return [found.span() for found in _TABLE.finditer(passage.words)] if may_have_one else []


def strike_cells(passages: list[Prose]) -> Iterator[Cell]:
    for passage in passages:
        for start, end in table_spans(passage):
            figures = list(re.compile(rf"(?<!\S){_FIGURE}").finditer(passage.words, start, end))
            priced = [figure for figure in figures if "." in figure[0] or len(figure[0]) > 2]
            # Among prices with cents, a small whole number is the page's.
            for figure in priced if sum("." in each[0] for each in figures) > 0.8 * len(figures) else figures:
                spelled = figure[0].lstrip("$")
                for cell in [spelled] if _CELL.fullmatch(spelled) else _GLUED.findall(spelled):
                    yield Cell(number(cell), passage.start + figure.start())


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
        rows += [_row(cells[i].value, cells[i + run].value, change) for i in range(first, first + run)]
        first += 2 * run
    return rows


def _row(old: Decimal, new: Decimal, change: PriceChange) -> TableRow:
    """Digits past the cent that the arithmetic does not give are a page's number, glued on."""
    is_exact = abs(change.exact(old) - new) < last_place(new)
    return TableRow(old=old, new=new if is_exact else new.quantize(_CENT, ROUND_DOWN))


def listed_roots(passages: list[Prose]) -> Iterator[str]:
    """The first column of a table headed Symbol, as in a month's list of accelerated roots."""
    for passage in passages:
        if head := re.search(
            r"\b(?:Symbols?|SYMBOLS?)(?: [A-Z][A-Za-z]*){1,8}? (?=[A-Z\d]{2}[^a-z\s]*\s)", passage.words
        ):
            # A row starts after the head, or after the figure that ends the row before.
            row = rf"(?:^|(?<=\d)\s)({ROOTS})(?= [^\n]{{0,100}}?\d)"
            for found in re.finditer(row, passage.words[head.end() :]):
                yield from split_roots(found[1])


_RIGHT = r"(?i:C|P|call|put)"
_SERIES_ROW = re.compile(
    rf"(?:\b(?P<old>{ROOT})\s(?P<new>{ROOT})\s|(?<!\S))(?:(?P<right>{_RIGHT})\s(?P<expiry>{DATE})\s\$?(?P<strike>{NUMBER})"
    rf"|(?P<expiry_first>{DATE})\s(?P<middle>{_RIGHT}\s)?\$?(?P<strike_after>{NUMBER})(?(middle)"
    rf"|\s(?P<last>{_RIGHT})\b))",
    re.M,
)
_HAS_RIGHT = re.compile(rf"\s{_RIGHT}\b")
_NAME_BEFORE = re.compile(r"(?<!\S)(?:[^a-z\s]\S*\s)+\Z")
_LOOKS_LIKE_ROW = re.compile(rf"(?<!\S)[CP]\s\d{{1,4}}[/-].{{0,40}}|\b[1-4][A-Z]{{1,6}}\d? {ROOT} [^a-z].{{0,40}}")


class SeriesRow(NamedTuple):
    old: str
    new: str
    series: ListedSeries
    start: int


def series_spans(passage: Prose) -> list[tuple[int, int]]:
    """Each row with the name before it, which can hold a figure, as in S&P 500."""
    rows = list(_SERIES_ROW.finditer(passage.words)) if _HAS_RIGHT.search(f" {passage.words}") else []
    names = (_NAME_BEFORE.search(passage.words, max(0, row.start() - 80), row.start()) for row in rows)
    return [(name.start() if name else row.start(), row.end()) for name, row in zip(names, rows, strict=True)]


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

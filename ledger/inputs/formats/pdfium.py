"""The text of a PDF's pages, from PDFium. Call it only in a process of its own."""

import math
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import pypdfium2

from ledger.inputs import limits

# PDFium joins a word that is hyphenated over two lines, and marks the place.
_WORD = re.compile(r"[^\s\x02\ufffe]+[\x02\ufffe]?|\S")
_LINE = re.compile(r"[^\s\x02\ufffe](?:[^\r\n\x02\ufffe]*\S)?")
_ROW_HEIGHT = 4
"""In points: baselines this close are one row."""
_Box = pypdfium2.raw.FS_RECTF


def extract(data: bytes) -> dict[str, Any]:
    most_characters = limits.CHARACTERS
    try:
        with closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > limits.PAGES:
                return {"fault": "pages"}
            drawn, by_rows = [], []
            for index in range(len(document)):
                with closing(document[index]) as page, closing(page.get_textpage()) as text:
                    if (most_characters := most_characters - text.count_chars()) < 0:
                        return {"fault": "characters"}
                    drawn.append(text.get_text_range())
                    by_rows.append(drawn[-1] if _runs_down_the_page(text, drawn[-1]) else _rows(text, drawn[-1]))
                    if len(drawn[-1].strip()) < 20 and _is_picture(page):
                        return {"fault": "picture", "page": index + 1}
            attached = [document.get_attachment(index).get_name() for index in range(document.count_attachments())]
            return {"drawn": drawn, "by_rows": by_rows, "attached": attached}
    except pypdfium2.PdfiumError as error:
        is_locked = "password" in str(error).lower() or "security" in str(error).lower()
        return {"fault": "encrypted" if is_locked else "damaged"}


def _is_picture(page: Any) -> bool:
    """Whether an image covers much of the page. A logo on a blank last page does not."""
    for image in page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE], max_depth=3):
        left, bottom, right, top = image.get_bounds()
        if (right - left) * (top - bottom) > page.get_width() * page.get_height() / 4:
            return True
    return False


def _boxes(text: Any, drawn: str, piece: re.Pattern[str]) -> Iterator[tuple[str, Any, Any]]:
    """Each piece of the text, with the boxes of its two ends. Only those are measured, since each call is slow."""
    handle, count, measure = text.raw, text.count_chars(), pypdfium2.raw.FPDFText_GetLooseCharBox
    if len(drawn) != count:
        drawn = "".join(chr(min(pypdfium2.raw.FPDFText_GetUnicode(handle, index), 0x10FFFF)) for index in range(count))
    for found in piece.finditer(drawn):
        first, last = _Box(), _Box()
        measure(handle, found.start(), first)
        measure(handle, found.end() - 1, last)
        yield found[0], first, last


def _runs_down_the_page(text: Any, drawn: str) -> bool:
    """Whether each line is level, runs from left to right and lies below the last, so that its rows are its lines."""
    above = math.inf
    for _, first, last in _boxes(text, drawn, _LINE):
        if (
            above - first.bottom <= _ROW_HEIGHT
            or abs(first.bottom - last.bottom) > _ROW_HEIGHT
            or last.left < first.left
        ):
            return False
        above = first.bottom
    return True


def _rows(text: Any, drawn: str) -> str:
    """The page's runs of words, grouped by baseline and sorted from the left."""
    runs: list[tuple[float, float, list[str]]] = []
    edge = 0.0
    for word, first, last in _boxes(text, drawn, _WORD):
        left, bottom, height = first.left, first.bottom, first.top - first.bottom
        if not runs or abs(runs[-1][0] - bottom) > height / 2 or not -height < left - edge < 2 * height:
            runs.append((bottom, left, []))
        runs[-1][2].append(word)
        edge = last.right
    rows: list[list[tuple[float, float, list[str]]]] = []
    for run in sorted(runs, key=lambda run: -run[0]):
        if not rows or rows[-1][0][0] - run[0] > _ROW_HEIGHT:
            rows.append([])
        rows[-1].append(run)
    return "\n".join(" ".join(" ".join(run[2]) for run in sorted(row, key=lambda run: run[1])) for row in rows)

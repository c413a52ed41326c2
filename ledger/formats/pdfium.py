"""The text of a PDF's pages, from PDFium. Call it only in a process of its own."""

import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import pypdfium2

from ledger import limits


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
                    by_rows.append(_rows(text, drawn[-1]))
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


def _words(text: Any, drawn: str) -> Iterator[tuple[str, float, float, float, float]]:
    """Each word with its left, bottom, right and top. Only its two ends are measured, since each call is slow."""
    handle, box, count = text.raw, pypdfium2.raw.FS_RECTF(), text.count_chars()
    if len(drawn) != count:
        drawn = "".join(chr(min(pypdfium2.raw.FPDFText_GetUnicode(handle, index), 0x10FFFF)) for index in range(count))
    # PDFium joins a word that is hyphenated over two lines, and marks the place.
    for word in re.finditer(r"[^\s\x02\ufffe]+[\x02\ufffe]?|\S", drawn):
        pypdfium2.raw.FPDFText_GetLooseCharBox(handle, word.end() - 1, box)
        right = box.right
        pypdfium2.raw.FPDFText_GetLooseCharBox(handle, word.start(), box)
        yield word[0], box.left, box.bottom, right, box.top


def _rows(text: Any, drawn: str) -> str:
    """The page's runs of words, grouped by baseline and sorted from the left."""
    runs: list[tuple[float, float, list[str]]] = []
    edge = 0.0
    for word, left, bottom, right, top in _words(text, drawn):
        height = top - bottom
        if not runs or abs(runs[-1][0] - bottom) > height / 2 or not -height < left - edge < 2 * height:
            runs.append((bottom, left, []))
        runs[-1][2].append(word)
        edge = right
    rows: list[list[tuple[float, float, list[str]]]] = []
    for run in sorted(runs, key=lambda run: -run[0]):
        if not rows or rows[-1][0][0] - run[0] > 4:
            rows.append([])
        rows[-1].append(run)
    return "\n".join(" ".join(" ".join(run[2]) for run in sorted(row, key=lambda run: run[1])) for row in rows)

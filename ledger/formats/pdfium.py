"""The text of a PDF's pages, from PDFium. Call it only in a process of its own."""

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
                    by_rows.append(_rows(text))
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


def _rows(text: Any) -> str:
    """The page's runs of characters, grouped by baseline and sorted from the left."""
    runs: list[tuple[float, float, list[str]]] = []
    edge = 0.0
    for index in range(text.count_chars()):
        character = chr(min(pypdfium2.raw.FPDFText_GetUnicode(text, index), 0x10FFFF))
        if character.isspace():
            if runs:
                runs[-1][2].append(" ")
            continue
        left, bottom, right, top = text.get_charbox(index, loose=True)
        height = top - bottom
        if not runs or abs(runs[-1][0] - bottom) > height / 2 or not -height < left - edge < 2 * height:
            runs.append((bottom, left, []))
        runs[-1][2].append(character)
        edge = right
    rows: list[list[tuple[float, float, list[str]]]] = []
    for run in sorted(runs, key=lambda run: -run[0]):
        if not rows or rows[-1][0][0] - run[0] > 4:
            rows.append([])
        rows[-1].append(run)
    return "\n".join(" ".join("".join(run[2]) for run in sorted(row, key=lambda run: run[1])) for row in rows)

"""The text of a PDF, in the two orders that a page can be read in."""

import re
from collections import Counter
from contextlib import closing
from typing import Any

import pypdfium2

from ledger.errors import UnreadableFile
from ledger.readers import limits
from ledger.readers.text import Line, check_length, numbered


def pdf_orders(data: bytes) -> list[list[Line]]:
    """Lines in the order the file draws them and, where that differs, row by row across the page."""
    try:
        with closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > limits.PAGES:
                raise UnreadableFile(f"it has over {limits.PAGES} pages, far more than a memo. Give one memo a file")
            drawn, by_rows, characters = [], [], 0
            for index in range(len(document)):
                with closing(document[index]) as page, closing(page.get_textpage()) as text:
                    check_length(characters := characters + text.count_chars())
                    drawn.append(text.get_text_range())
                    by_rows.append(_rows(text))
                    if len(drawn[-1].strip()) < 20 and _is_picture(page):
                        raise UnreadableFile(
                            f"page {index + 1} is a scanned picture with no text. Download the original, or run OCR "
                            f"on it"
                        )
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower() or "security" in str(error).lower():
            raise UnreadableFile("it is an encrypted PDF. Save a copy without the password") from None
        raise UnreadableFile("it is a damaged or incomplete PDF. Download it again") from None
    if not "".join(drawn).strip():
        raise UnreadableFile("the PDF has no text, so it may be scanned. Download the original, or run OCR on it")
    first, second = _without_running_lines(drawn), _without_running_lines(by_rows)
    return [numbered(first)] if first.split() == second.split() else [numbered(first), numbered(second)]


def _without_running_lines(texts: list[str]) -> str:
    """The pages joined, with headers, footers and page numbers blanked: lines at the edge of nearly every page."""
    pages = [text.splitlines() for text in texts]

    def edges(number: int) -> dict[int, str]:
        lines = pages[number - 1]
        filled = [index for index, line in enumerate(lines) if line.strip()]
        shapes = {
            index: re.sub(rf"(?<![\d.,/]){number}(?![\d.,/])", "\0", lines[index].strip())
            for index in filled[:2] + filled[-2:]
        }
        # A label, a figure or a memo's number can repeat too, and is never furniture.
        return {index: shape for index, shape in shapes.items() if not re.search(r"^\d|[:$=)]|#\s?\d", shape)}

    shapes = [edges(number) for number in range(1, len(pages) + 1)]
    counts = Counter(shape for page in shapes for shape in set(page.values()))
    for lines, page in zip(pages, shapes, strict=True):
        for index, shape in page.items():
            if counts[shape] >= max(2, len(pages) - 1):
                lines[index] = ""
    return "\n".join(line for lines in pages for line in lines)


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

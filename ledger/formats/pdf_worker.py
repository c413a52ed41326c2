"""The process in which PDFium runs. It is started as a script, and imports nothing of the project.

Each request is a line with a length and then that many bytes. Each reply is one line of JSON.
"""

import faulthandler
import json
import sys
from contextlib import closing, suppress
from typing import Any

import pypdfium2


def serve(most_pages: int, most_characters: int, seconds: int, memory: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Where memory cannot be capped, the time limit still holds.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    print(flush=True)
    while length := sys.stdin.buffer.readline():
        data = sys.stdin.buffer.read(int(length))
        faulthandler.dump_traceback_later(seconds, exit=True)
        reply = _reply(data, most_pages, most_characters)
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps(reply), flush=True)


def _reply(data: bytes, most_pages: int, most_characters: int) -> dict[str, Any]:
    try:
        with closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > most_pages:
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


if __name__ == "__main__":
    serve(*map(int, sys.argv[1:]))

"""The text of a PDF, in the two orders that a page can be read in."""

import re
import sys
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from ledger.errors import LedgerError, UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.text import Line, numbered
from ledger.system.processes import Died, NotStarted, Pool

_Result = TypeVar("_Result")
_FAULTS = {
    "pages": f"it has over {limits.PAGES} pages, far more than a memo. Give one memo a file",
    "characters": f"it has more than {limits.CHARACTERS:,} characters, far more than a memo. Give one memo a file",
    "picture": "page {page} is a scanned picture with no text. Download the original, or run OCR on it",
    "encrypted": "it is an encrypted PDF. Save a copy without the password",
    "damaged": "it is a damaged or incomplete PDF. Download it again",
}
# A line of the terms can repeat at the edge of each page too, so one that could be a term is never furniture.
_MAY_BE_A_TERM = re.compile(
    r"(?i)^\d|\.\d|[:$=)%]|#\s?\d|\b(?:shares?|cash|lieu|fraction\w*|deliver\w*|strikes?|multiplier"
    r"|contracts?|settle\w*|delay\w*|symbols?|changes?|becomes?|remains?|warrants?|rights?|units?|not|less|plus)\b"
)
_MAY_HOLD_MEMO = (".pdf", ".txt", ".md", ".json", ".htm", ".html", ".eml", ".zip")


# PDFium is not thread-safe, and a small file can make it take all memory and abort.
_pool = Pool(memory=limits.PDF_MEMORY, seconds=limits.PDF_SECONDS)


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def isolated(read: Callable[[bytes], _Result], data: bytes) -> _Result:
    """Call a function that uses `pdf_orders`, in a process that can die without harm."""
    try:
        return _pool.call(read, data)
    except Died:
        raise UnreadableFile("it takes far more memory or time to read than a memo does. Download it again") from None
    except NotStarted:
        raise LedgerError(f"The PDF reader cannot be started. Check that {sys.executable} can be run.") from None


def pdf_orders(data: bytes) -> list[list[Line]]:
    """Lines in the order the file draws them and, where that differs, row by row across the page."""
    from ledger.inputs.formats.pdfium import extract  # Only the pool's processes load PDFium.

    if data.count(b"%PDF-") > 1 and len(re.findall(rb"%PDF-\d\.\d", data)) > 1:
        raise UnreadableFile("it holds several PDFs. Give each a file of its own, or pack them as zip or tar")
    found = extract(data)
    if "fault" in found:
        raise UnreadableFile(_FAULTS[found["fault"]].format_map(found))
    if attached := [name for name in found["attached"] if name.lower().endswith(_MAY_HOLD_MEMO)]:
        raise UnreadableFile(f"{attached[0][:100]} is attached to it. Save each memo in it as a file of its own")
    if not "".join(found["drawn"]).strip():
        raise UnreadableFile("the PDF has no text, so it may be scanned. Download the original, or run OCR on it")
    first = _without_running_lines(found["drawn"])
    second = first if found["by_rows"] == found["drawn"] else _without_running_lines(found["by_rows"])
    return (
        [numbered(first)] if second is first or first.split() == second.split() else [numbered(first), numbered(second)]
    )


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
        return {index: shape for index, shape in shapes.items() if not _MAY_BE_A_TERM.search(shape)}

    shapes = [edges(number) for number in range(1, len(pages) + 1)]
    counts = Counter(shape for page in shapes for shape in set(page.values()))
    for lines, page in zip(pages, shapes, strict=True):
        for index, shape in page.items():
            if counts[shape] >= max(2, len(pages) - 1):
                lines[index] = ""
    return "\n".join(line for lines in pages for line in lines)

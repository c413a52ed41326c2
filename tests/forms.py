"""A memo's text in the forms that people have it in."""

import html
import io
import re
import textwrap
from email.message import EmailMessage

from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

LABEL = re.compile(r"([A-Z][A-Za-z -]{2,32}:) (.+)")


def wrapped(text, width):
    return [
        part
        for line in text.splitlines()
        for part in textwrap.wrap(line, width, break_on_hyphens=False, break_long_words=False)
    ]


def pdf(pages, **options):
    """Pages of (x, row, words), drawn in the order given."""
    file = io.BytesIO()
    canvas = Canvas(file, invariant=True, **options)
    for page in pages:
        canvas.setFont("Helvetica", 8)
        for x, row, words in page:
            canvas.drawString(x, 800 - 12 * row, words.replace("‒", "-"))
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def chunks(items, size):
    return [items[start : start + size] for start in range(0, len(items), size)]


def paged_pdf(text):
    pages = chunks(wrapped(text, 95), 9)
    footers = [(280, 60, f"{number}") for number in range(1, len(pages) + 1)]
    return pdf(
        [
            [(50, -2, "THE CLEARING HOUSE"), *((50, row, line) for row, line in enumerate(page)), footer]
            for page, footer in zip(pages, footers, strict=True)
        ]
    )


def label_column_pdf(text):
    """Labels on the left and values on the right, with each page's whole left column drawn first."""
    rows = []
    for line in text.splitlines():
        label, value = found.groups() if (found := LABEL.fullmatch(line)) else ("", line)
        rows += [(label if not index else "", part) for index, part in enumerate(wrapped(value, 80))]
    return pdf(
        [(x, row, cells[side]) for side, x in enumerate((20, 200)) for row, cells in enumerate(page) if cells[side]]
        for page in chunks(rows, 30)
    )


def newspaper_pdf(text):
    """Text that runs down the left column and on in the right."""
    columns = chunks(wrapped(text, 58), 14)
    return pdf(
        [(20 + 290 * side, row, line) for side, column in enumerate(page) for row, line in enumerate(column)]
        for page in chunks(columns, 2)
    )


def scanned_pdf():
    from PIL import Image

    file = io.BytesIO()
    canvas = Canvas(file)
    canvas.drawImage(ImageReader(Image.new("L", (60, 80), 200)), 0, 0, 595, 842)
    canvas.save()
    return file.getvalue()


def web_page(text):
    def row(line):
        found = LABEL.fullmatch(line)
        cells = (
            f"<td><b>{found[1]}</b>&nbsp;</td>\n<td>{html.escape(found[2])}</td>"
            if found
            else f"<td><p>{html.escape(line)}</td>"
        )
        return f"<tr>{cells}</tr>\n"

    head = "<head><title>Memo</title><script>var a = 'Multiplier: 5';</script></head>"
    return (
        f"<!DOCTYPE html><html>{head}<body><table>{''.join(map(row, text.splitlines()))}</table></body></html>".encode()
    )


def markdown(text):
    def line_of(line):
        line = line.replace("$", r"\$").replace("*", r"\*")
        found = LABEL.fullmatch(line)
        return (
            f"| **{found[1]}** | {found[2]} |\n|---|---|" if found else f"- {line}" if re.match(r"\d\)", line) else line
        )

    return "\n\n".join(map(line_of, text.splitlines())).encode()


def forwarded(text):
    cover = "From: Operations\nDate: Monday, March 4, 2024\nSubject: Fwd: memo\n\nSee below.\n\n"
    return (cover + "\n".join(f"> {line}" for line in wrapped(text, 70))).encode()


def email(text):
    message = EmailMessage()
    message["Subject"] = "Memo attached"
    message.set_content("Please load this one.")
    message.add_attachment(paged_pdf(text), maintype="application", subtype="pdf", filename="memo.pdf")
    return message.as_bytes()


FORMS = {
    "paged pdf": paged_pdf,
    "label column pdf": label_column_pdf,
    "newspaper pdf": newspaper_pdf,
    "web page": web_page,
    "markdown": markdown,
    "forwarded": forwarded,
    "email": email,
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.replace("‒", "–").replace(" - ", " – ").replace(": ", ":\xa0").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "no space after colons": lambda text: text.replace(": ", ":").encode(),
    "values on the next line": lambda text: LABEL.sub(r"\1\n\2", text).encode(),
    "page breaks everywhere": lambda text: text.replace("\n", "\n\n\f").encode(),
}

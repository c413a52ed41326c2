"""A broker's file carried forward, with cover. The file is not kept."""

from datetime import date

from flask import Blueprint, render_template, request

from ledger import LedgerError
from projections import Book
from projections.display import books
from projections.web.site import site

pages = Blueprint("positions", __name__)


@pages.get("/positions")
def form() -> str:
    return _page(None)


@pages.post("/positions")
def carry() -> tuple[str, int]:
    uploads = [each for each in request.files.getlist("files") if each.filename]
    try:
        if not uploads:
            raise LedgerError("No file was chosen. Choose your broker's export of positions or trades.")
        return _page(_book_of([each.read() for each in uploads])), 200
    except LedgerError as error:
        # Content has no name, and the library calls it "-".
        names = ", ".join(each.filename or "" for each in uploads)
        cause = str(error).removeprefix("-: ").replace("Add --held-since,", "Fill in Held since,")
        return _page(None, f"{names}: {cause}" if names else cause), 400


def _book_of(files: list[bytes]) -> Book:
    """With cover if they are snapshots. A history lists no shares."""
    since, as_of = (request.form.get(name, "").strip() or None for name in ("held_since", "as_of"))
    try:
        return site().contracts.positions(list(files), since, as_of, cover=True)
    except LedgerError:
        return site().contracts.positions(list(files), since, as_of)


def _page(book: Book | None, error: str | None = None) -> str:
    as_of = request.form.get("as_of", "").strip() or date.today().isoformat()
    notes = list(books.notes(book, is_cash_shown=True)) if book else []
    return render_template("positions.html", book=book, error=error, notes=notes, as_of=as_of, words=books)

"""The first page: a search, the day's lists, and a place to drop files."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from flask import Blueprint, render_template, request

from ledger import LedgerError
from ledger.intake.decide import Outcome
from ledger.model.moments import to_day
from ledger.model.symbols import Series
from ledger.venues import named
from projections.web.listing import listing
from projections.web.site import given, site
from projections.web.uploads import append_uploads

pages = Blueprint("home", __name__)

_ROWS = 10
"""Of each list. The first page has four, and all should be within reach."""


@pages.get("/")
def index() -> str:
    words = given("q")
    return _search_page(words) if words else _day_page()


@pages.post("/")
def drop() -> tuple[str, int]:
    files = [file for file in request.files.getlist("files") if file.filename]
    if not files:
        return _day_page(problem="No file was chosen. Choose or drop at least one, then press Add."), 400
    outcomes = append_uploads(site().ledger, files)
    site().contracts.catch_up()
    if not outcomes:
        return _day_page(problem="Those files hold no memo, report or index."), 422
    return _day_page(outcomes), 422 if all(each.status == "refused" for each in outcomes) else 200


def _day_page(outcomes: Sequence[Outcome] = (), problem: str | None = None) -> str:
    contracts, as_of = site().contracts, _as_of()
    return render_template(
        "home.html",
        words="",
        as_of=as_of,
        problem=problem,
        outcomes=sorted(outcomes, key=lambda each: (each.ok, not each.doubts)),
        tally=Counter(each.status for each in outcomes),
        delayed=listing("delayed", partial(contracts.delayed, as_of), _ROWS),
        upcoming=listing("upcoming", partial(contracts.upcoming, as_of), _ROWS),
        held=listing("held", contracts.in_review, _ROWS),
        lacking=listing("lacking", partial(contracts.lacking, known_on=as_of or "latest"), _ROWS),
    )


def _search_page(words: str) -> str:
    hits = listing("page", partial(site().contracts.search, words), _ROWS)
    symbol, is_series = _as_symbol(words)
    return render_template("search.html", words=words, as_of=_as_of(), hits=hits, symbol=symbol, is_series=is_series)


def _as_of() -> str | None:
    day = given("as_of")
    return to_day(day).isoformat() if day else None


def _as_symbol(words: str) -> tuple[str | None, bool]:
    """The words as a contract page takes them, if they spell a symbol; and whether that is more than a root."""
    try:
        name = named(words)
    except LedgerError:
        return None, False
    if isinstance(name.symbol, Series) or name.venue:
        return " ".join(words.upper().split()), True
    return name.root, False

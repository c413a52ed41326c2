"""The page of a root or a series: what it delivers, what it is worth, and which memo says so.

asked.py   The question in the address.
worth.py   Its worth at the typed prices.
chart.py   Its worth at other prices.
past.py    Its timeline and gaps.
"""

from typing import NamedTuple

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from ledger.venues import named
from projections.display.report import TEMPLATE_WORDS
from projections.results.terms import IfHeld, Terms
from projections.web import past
from projections.web.asked import SERIES_FIELDS, Asked, series_in_form
from projections.web.chart import STANDARD_SHARES, Chart, chart_of, tick_label
from projections.web.site import as_json, site, wants_json
from projections.web.worth import Prices, Worth, in_its_currency, price_box, tickers_of, worth_of

pages = Blueprint("contract", __name__)

_WORDS = TEMPLATE_WORDS | {
    "money": in_its_currency,
    "tick_label": tick_label,
    "where_to_fetch": past.where_to_fetch,
    "standard_shares": STANDARD_SHARES,
}


class Case(NamedTuple):
    """One thing that the symbol can mean. After a merger, what was held through it is not what is listed now."""

    asked: Asked
    terms: Terms
    held: IfHeld | None = None
    worth: Worth | None = None
    chart: Chart | None = None


@pages.get("/contracts/<path:symbol>")
def show(symbol: str) -> Response:
    asked = Asked.in_address(symbol)
    if any(name in request.args for name in SERIES_FIELDS) and not wants_json():
        series = series_in_form(named(symbol).root)
        return redirect(url_for(".show", symbol=str(series), **asked.options), 303)
    found = site().contracts.terms(symbol, **asked.options)
    return as_json(found) if wants_json() else _page(asked, found)


@pages.get("/contract-parts.css")
def shared_styles() -> Response:
    """It is kept beside the report's template, which has a copy of it inside."""
    return Response(render_template("contract_parts.css"), mimetype="text/css")


def _page(asked: Asked, found: list[Terms]) -> Response:
    cases = _cases(asked, found)
    tickers = dict.fromkeys(ticker for case in cases if case.terms.series for ticker in tickers_of(case.terms))
    boxes = [price_box(ticker) for ticker in tickers]
    prices = {box.ticker: box.price for box in boxes if box.price is not None}
    versions = past.versions_of(asked)
    page = render_template(
        "contract.html",
        asked=asked,
        links=asked,
        name=named(asked.symbol),
        found=found,
        cases=[_priced(case, prices) for case in cases],
        boxes=boxes,
        versions=versions,
        timelines=past.timelines_of(asked, versions),
        gaps=past.gaps_of(versions, shown=(caveat for case in cases for caveat in case.terms.caveats)),
        **_WORDS,
    )
    return make_response(page, 400 if any(box.error for box in boxes) else 200)


def _cases(asked: Asked, found: list[Terms]) -> list[Case]:
    cases = []
    for held in found[0].if_held or ():
        followed = asked.held_through(held)
        cases += [Case(followed, terms, held) for terms in site().contracts.terms(asked.symbol, **followed.options)]
    # A retired series has no terms of its own to show beside those of what it became.
    return cases + [Case(asked, terms) for terms in found if not (cases and terms.basis == "retired")]


def _priced(case: Case, prices: Prices) -> Case:
    if not case.terms.series or case.terms.basis == "retired":
        return case
    worth = worth_of(case.asked, case.terms, prices)
    return case._replace(worth=worth, chart=None if worth.why_not else chart_of(case.asked, case.terms, prices))

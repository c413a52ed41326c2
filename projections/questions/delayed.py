"""The contracts in delayed settlement."""

from collections.abc import Collection
from contextlib import closing

from projections.fold.endings import has_expired
from projections.fold.family import RootKey
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import IN_FORCE, Clocks
from projections.questions.paging import WHOLE, Page
from projections.results.terms import Terms
from projections.tables.lifetimes import OF_TERMS
from projections.tables.view import View, among_roots, as_parameter

_SELECT = (
    f"SELECT symbol, venue, kind FROM terms WHERE settlement = 'delayed' AND {IN_FORCE} AND {among_roots('symbol')}"
)
# Delays with no end pile up over the years. The index has them in order, so only the others are sorted.
_DELAYED = f"{OF_TERMS.narrowed(_SELECT)} ORDER BY 1, 2, 3"


def delayed(view: View, clocks: Clocks, roots: Collection[str] = (), page: Page = WHOLE) -> list[Terms]:
    parameters = clocks.parameters | {"roots": as_parameter(roots)}
    # A view of the past writes to its tables as it is asked, so there the rows are read first.
    with closing(view.tables_for(roots).execute(_DELAYED, parameters)) as cursor:
        rows = cursor.fetchall() if view.is_past else cursor
        found = (terms_of_root(view, RootKey(venue, kind, symbol), clocks) for symbol, venue, kind in rows)
        return page.cut(terms for terms in found if terms and _is_waiting(terms, clocks))


def _is_waiting(terms: Terms, clocks: Clocks) -> bool:
    # One that the reports leave out has ended. After an acceleration, cash can still be owed.
    return terms.settlement.state == "delayed" and (not terms.ended or has_expired(terms, clocks.as_of))

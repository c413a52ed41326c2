"""The contracts in delayed settlement."""

from collections.abc import Collection

from projections.fold.endings import has_expired
from projections.fold.family import RootKey
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import IN_FORCE, Clocks
from projections.results.terms import Terms
from projections.tables.view import View, among_roots, as_parameter


def delayed(view: View, clocks: Clocks, roots: Collection[str] = ()) -> list[Terms]:
    select = (
        f"SELECT symbol, venue, kind FROM terms WHERE settlement = 'delayed' AND {IN_FORCE} "
        f"AND {among_roots('symbol')} ORDER BY 1, 2, 3"
    )
    rows = view.tables_for(roots).execute(select, clocks.parameters | {"roots": as_parameter(roots)}).fetchall()
    found = filter(None, (terms_of_root(view, RootKey(venue, kind, symbol), clocks) for symbol, venue, kind in rows))
    # One that the reports leave out has ended. After an acceleration, cash can still be owed.
    return [
        terms
        for terms in found
        if terms.settlement.state == "delayed" and (not terms.ended or has_expired(terms, clocks.as_of))
    ]

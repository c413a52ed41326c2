"""The actions announced and not yet in force."""

from collections.abc import Collection
from datetime import date

from projections.lookup.announcements import PENDING, by_memo
from projections.lookup.clocks import Clocks
from projections.results.terms import Upcoming
from projections.tables.root import in_order
from projections.tables.view import View


def upcoming(view: View, clocks: Clocks, roots: Collection[str] = ()) -> list[Upcoming]:
    """All, or those that name one of the roots. Each is shown whole, with its other roots."""
    rows = in_order(view.tables_for(roots).execute(f"SELECT * FROM adjustments WHERE {PENDING}", clocks.parameters))
    chosen = {(row.venue, row.memo) for row in rows if not roots or row.symbol in roots or row.new_symbol in roots}
    found = by_memo(view, [row for row in rows if (row.venue, row.memo) in chosen], clocks)
    return sorted(found, key=lambda each: (each.effective or date.max, each.published, each.venue, each.memo))

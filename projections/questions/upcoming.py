"""The actions announced and not yet in force."""

from collections.abc import Collection

from projections.lookup.announcements import PENDING, announcement
from projections.lookup.clocks import Clocks
from projections.questions.paging import WHOLE, Page
from projections.results.terms import Upcoming
from projections.tables.lifetimes import OF_ANNOUNCEMENTS
from projections.tables.root import in_order
from projections.tables.rows import OPEN
from projections.tables.view import View, among_roots, as_parameter

_PENDING = f"SELECT rowid AS id, venue, memo, symbol, new_symbol, effective, published FROM adjustments WHERE {PENDING}"
_ROWS_OF_EACH_MEMO = f"""
    SELECT json_group_array(id) FROM ({OF_ANNOUNCEMENTS.narrowed(_PENDING)})
    GROUP BY venue, memo HAVING max({among_roots("symbol")} OR {among_roots("new_symbol")})
    ORDER BY min(coalesce(effective, '{OPEN}')), min(published), venue, memo LIMIT :limit OFFSET :offset
"""
_ROWS = "SELECT * FROM adjustments WHERE rowid IN (SELECT value FROM json_each(?))"


def upcoming(view: View, clocks: Clocks, roots: Collection[str] = (), page: Page = WHOLE) -> list[Upcoming]:
    """All, or those that name one of the roots, soonest first. Each is shown whole, with its other roots."""
    tables, parameters = view.tables_for(roots), {**clocks.parameters, **page.parameters, "roots": as_parameter(roots)}
    memos = [in_order(tables.execute(_ROWS, ids)) for ids in tables.execute(_ROWS_OF_EACH_MEMO, parameters).fetchall()]
    return [announcement(view, rows, clocks) for rows in memos]

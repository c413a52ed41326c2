"""The caveats on a root on a day: the fold's, and those that depend on what else the ledger holds."""

from collections.abc import Collection, Iterator
from datetime import date

from ledger.venues import venue_of
from projections.caveats import about_memos, about_terms
from projections.fold.family import RootKey
from projections.lookup.clocks import Clocks
from projections.lookup.symbols import keys_for
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.root import HeldMemo, applies
from projections.tables.view import View, among_roots, as_parameter


def from_the_fold(view: View, key: RootKey, clocks: Clocks) -> list[Caveat]:
    rows = view.root(key.root).caveats
    return [row.caveat for row in rows if not row.holders_only and applies(row, key.venue, key.kind, *clocks.as_text)]


def of_held_memos(view: View, key: RootKey, clocks: Clocks) -> list[Caveat]:
    """A held memo's day and kind may be what could not be read, so it bears on every day from its publication."""
    _, known = clocks.as_text
    held = view.root(key.root).held
    return [
        about_memos.held(each.memo, key.root) for each in held if each.venue == key.venue and each.published <= known
    ]


def of_a_presumed_index(terms: Terms) -> list[Caveat]:
    """SOX is an index only by hearsay. A memo that has it deliver shares ends both the cash and the caveat."""
    is_presumed = terms.cash_settled and terms.symbol in venue_of(terms.venue).presumed_indexes
    return [about_terms.index_presumed(terms.symbol)] if is_presumed else []


def of_former_rules(venue: str, day: date) -> list[Caveat]:
    if former := venue_of(venue).former_rules:
        present_rules_since, what_differed = former
        return [about_terms.former_rules(what_differed)] if day < present_rules_since else []
    return []


def held_roots(view: View, roots: Collection[str]) -> Iterator[tuple[RootKey, HeldMemo]]:
    """Each contract that a held memo casts doubt on, among the roots or in the whole ledger."""
    select = (
        "SELECT symbol, venue, memo, published FROM readings CROSS JOIN links USING (position, venue) "
        f"WHERE event = 'held' AND {among_roots('symbol')} AND {{live}}"
    )
    for root, venue, memo, published in view.live(select, roots=as_parameter(roots)):
        if venue_of(venue).is_root(root):
            for key in keys_for(view, root, date.fromisoformat(published), venue, None):
                yield key, HeldMemo(venue, memo, published)

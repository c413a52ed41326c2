"""Every version of a contract's terms, across renames."""

from collections.abc import Collection
from datetime import date

from ledger.memo import Kind
from ledger.venues import venue_of
from projections.fold.rows import OPEN
from projections.fold.terms import Terms, standard
from projections.questions import terms as answers
from projections.questions.clocks import Clocks
from projections.questions.holdings import effect_of
from projections.tables.view import View

Span = tuple[str, str, str]
"""A root, and the half-open interval in which it belongs to the lineage."""


def history_of(view: View, symbol: str, clocks: Clocks, venue: str | None, kind: str | None) -> list[Terms]:
    where = answers.markets(view, symbol, clocks.known_on, venue, kind)
    versions: list[Terms] = []
    for market in where:
        found = {
            (terms.effective_from or date.min, terms.successor is None, terms.symbol): terms
            for span in _lineage(view, symbol, *market, clocks)
            for terms in _versions(view, span, *market, clocks)
        }
        versions += [found[key] for key in sorted(found)]
    if not versions:
        raise answers.unknown(view, symbol, where, clocks)
    return versions


def _lineage(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> list[Span]:
    """The symbol itself, the roots that its contracts came from, and those that they went to."""
    as_of, known = clocks.as_of.isoformat(), clocks.known_on.isoformat()
    spans: list[Span] = [(symbol, "", OPEN)]
    for root, start, end in spans:
        for row in view.root(root).known_adjustments(venue, kind, known):
            is_whole_move = row.symbol != row.new_symbol and not effect_of(row.change).series
            if not (is_whole_move and row.new_symbol and row.effective and start <= row.effective <= min(as_of, end)):
                continue
            if row.new_symbol == root and not start:
                found = (row.symbol, "", row.effective)
            elif row.symbol == root and end == OPEN:
                found = (row.new_symbol, row.effective, OPEN)
            else:
                continue
            if found[0] != symbol and found not in spans:
                spans.append(found)
    return spans


def _versions(view: View, span: Span, venue: str, kind: Kind, clocks: Clocks) -> list[Terms]:
    symbol, start, end = span
    root, as_of, known = view.root(symbol), clocks.as_of.isoformat(), clocks.known_on.isoformat()
    rows = [
        each
        for each in root.versions
        if (each.venue, each.kind) == (venue, kind) and each.known_from <= known < each.known_to
    ]
    held = answers.held_warnings(root, venue, clocks)
    versions = []
    was_renamed_into = rows and rows[0].terms.predecessor
    if (
        not start
        and not venue_of(venue).is_adjusted(symbol)
        and not (was_renamed_into and rows[0].effective_from <= as_of)
    ):
        until = date.fromisoformat(rows[0].effective_from) if rows else None
        versions.append(standard(venue, kind, symbol, effective_to=until))
    for each in rows:
        if start <= each.effective_from < end and each.effective_from <= as_of:
            until = None if each.effective_to == OPEN else date.fromisoformat(each.effective_to)
            if versions and versions[-1].effective_from == each.terms.effective_from:
                versions.pop()
            versions.append(each.terms.replace(effective_to=until))
    versions = [each.replace(formula=answers.formula_of(each), warnings=(*each.warnings, *held)) for each in versions]
    if versions and end == OPEN and (current := answers.terms_at(view, symbol, venue, kind, clocks)):
        versions[-1] = current.replace(effective_to=versions[-1].effective_to)
    return versions


def with_successors(view: View, symbols: Collection[str]) -> list[str]:
    """The roots, and every root that their contracts ever moved to."""
    roots = list(symbols)
    for root in roots:
        moves = [row for row in view.root(root).adjustments if row.symbol == root and not effect_of(row.change).series]
        roots += {row.new_symbol for row in moves if row.new_symbol and row.effective} - set(roots)
    return roots

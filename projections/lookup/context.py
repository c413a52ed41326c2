"""What an answer says beside the terms: what is upcoming, which roots are related, and its caveats."""

from datetime import date

from ledger.venues import OCC, venue_of
from projections.fold.endings import expires_by, has_expired
from projections.fold.family import RootKey
from projections.fold.standard import own_ticker
from projections.fold.thresholds import ONE_DAY
from projections.lookup import caveats
from projections.lookup.announcements import upcoming_for
from projections.lookup.clocks import Clocks
from projections.lookup.lacking import of_lacking_memos
from projections.lookup.symbols import key_of, occ_option
from projections.lookup.versions import formula_of, under_its_code
from projections.results.terms import Terms
from projections.tables.root import applies
from projections.tables.rows import DeliveryRow
from projections.tables.view import View


def in_context(view: View, terms: Terms, clocks: Clocks, *, is_stored: bool = True) -> Terms:
    """`is_stored` is false for a new listing that only a holding shows. The root's rows are not about that."""
    key = key_of(terms)
    terms = under_its_code(view.root(key.root), terms)
    # The fold's caveats are about what the memos say, which a report's terms replace.
    folded = caveats.from_the_fold(view, key, clocks) if is_stored and terms.basis != "report" else []
    if terms.ended:
        folded = [each for each in folded if each.code != "long_delay"]
    is_delayed = terms.settlement.state == "delayed"
    return terms.replace(
        upcoming=tuple(upcoming_for(view, key, clocks)) if is_stored else (),
        related=_related(view, key, clocks),
        formula=formula_of(terms),
        stale=any(each.code == "long_delay" for each in folded) if is_delayed else None,
        ended=expires_by(terms) if has_expired(terms, clocks.as_of) else terms.ended,
    ).with_caveats(
        *caveats.of_a_presumed_index(terms),
        *caveats.of_held_memos(view, key, clocks),
        *folded,
        *of_lacking_memos(view, key, clocks),
        *caveats.of_former_rules(key.venue, clocks.as_of),
    )


def _related(view: View, key: RootKey, clocks: Clocks) -> tuple[str, ...]:
    """For BTI, the other roots in force that deliver BTI: by the memos, or by the latest report."""
    roots = {row.symbol for row in _deliveries_of(view, key) if applies(row, key.venue, key.kind, *clocks.as_text)}
    report = view.evidence.latest_report(min(clocks))
    if report and key == occ_option(key.root) and not OCC.is_adjusted(key.root):
        ticker = OCC.ticker(key.root)
        roots.update(root for root in view.evidence.delivering(ticker, report) if root != ticker)
    return tuple(sorted(roots - {key.root}))


def _deliveries_of(view: View, key: RootKey) -> list[DeliveryRow]:
    return [] if venue_of(key.venue).is_adjusted(key.root) else view.deliveries(own_ticker(key.venue, key.root))


def turning_days(view: View, terms: Terms, as_of: date) -> set[date]:
    """The days on which the answer about these terms' root can change. With reports or an index, that is any day."""
    if view.evidence.report_days or view.evidence.lacking(terms.symbol):
        return {as_of, min(as_of, date.max - ONE_DAY) + ONE_DAY}
    days = view.root(terms.symbol).turning_days(_deliveries_of(view, key_of(terms)))
    if former := venue_of(terms.venue).former_rules:
        present_rules_since, _ = former
        days.add(present_rules_since)
    for origin in {root for action in terms.upcoming for root in action.symbols} - {terms.symbol}:
        days |= view.root(origin).turning_days([])
    return days | {terms.expiry + ONE_DAY} if terms.expiry else days

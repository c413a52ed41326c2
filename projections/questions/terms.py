"""As-of answers: a root's stored terms, with what is upcoming and what is doubtful about them."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from typing import cast, get_args

from ledger.errors import LedgerError, UnknownContract
from ledger.model.deliverable import Formula, bare
from ledger.model.memo import Kind
from ledger.model.symbols import not_a_symbol
from ledger.venues import OCC, venue_of
from projections.fold.terms import Terms, expires_by, has_expired, standard
from projections.lookup.clocks import Clocks
from projections.lookup.reports import incomplete_note, weighed
from projections.questions.upcoming import upcoming_for
from projections.tables.contract_codes import CODED_KINDS
from projections.tables.graph import Key
from projections.tables.root import HeldMemo, Root, Version, applies
from projections.tables.rows import AdjustmentRow, DeliveryRow, DoubtRow
from projections.tables.view import View, among_roots, as_parameter

KINDS: tuple[Kind, ...] = get_args(Kind)


def check_kind(kind: str | None) -> None:
    if kind is not None and kind not in KINDS:
        raise LedgerError(f"{kind!r} is not a kind of contract. Use option, future or cfd.")


def markets(view: View, symbol: str, known_on: date, venue: str | None, kind: str | None) -> list[tuple[str, Kind]]:
    """The venues and kinds under which known memos name the root; failing that, where it is assumed to trade."""
    check_kind(kind)
    root, known, venue = view.root(symbol), known_on.isoformat(), view.venue(venue)
    rows: tuple[Version | AdjustmentRow, ...] = (*root.versions, *root.adjustments)
    named = {(row.venue, cast(Kind, row.kind)) for row in rows if row.known_from <= known < row.known_to}
    venues = {each for each, _ in named} | {held.venue for held in root.held if held.published <= known}
    if root.code:
        venues = {root.code.venue} if root.is_guessed else venues - {root.code.venue}
    found: list[tuple[str, Kind]] = []
    for code in [venue] if venue else sorted(venues, key=venue_order) or ["OCC"]:
        usual = CODED_KINDS if root.code_at(code) else venue_of(code).kinds(root.symbol)
        kinds = [each for each in KINDS if (code, each) in named] or list(usual)
        if venue_of(code).is_root(root.symbol):
            found += [(code, each) for each in kinds if kind in (None, each)]
    if found:
        return found
    code = venue or min(venues, key=venue_order, default="OCC")
    if kind and venue_of(code).is_root(root.symbol):
        return [(code, cast(Kind, kind))]
    raise UnknownContract(
        not_a_symbol(root.symbol) if OCC.is_adjusted(root.symbol) else f"No memo names {root.symbol}."
    )


def venue_order(code: str) -> tuple[bool, str]:
    return code != "OCC", code


def terms_at(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> Terms | None:
    """None for an adjusted root that no known memo or report has in force, or after a memo that cannot be applied."""
    terms = stated_terms(view, symbol, venue, kind, clocks)
    if (
        view.evidence.report_days
        and (venue, kind) == ("OCC", "option")
        and not has_fault(view, symbol, venue, kind, clocks)
    ):
        terms = weighed(view, symbol, terms, clocks).terms
    return terms and with_context(view, terms, clocks)


def has_fault(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> bool:
    version = view.root(symbol).version(venue, kind, *clocks.as_text)
    return version is not None and version.terms is None


def by_memos(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> Terms | None:
    """As `terms_at` with no reports, for the questions about what memos changed."""
    terms = stated_terms(view, symbol, venue, kind, clocks)
    return terms and with_context(view, terms, clocks)


def stated_terms(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> Terms | None:
    """What the memos say, with no context."""
    if version := view.root(symbol).version(venue, kind, *clocks.as_text):
        return version.terms
    return None if venue_of(venue).is_adjusted(symbol) else standard(venue, kind, symbol)


def with_context(view: View, terms: Terms, clocks: Clocks, *, is_stored: bool = True) -> Terms:
    """The terms with what is upcoming, doubtful and related. What is stored about a root is not about a new listing."""
    symbol, venue, kind = terms.symbol, terms.venue, terms.kind
    root = view.root(symbol)
    terms = under_its_code(root, terms) if root.code else terms
    # The fold's doubts are about what the memos say, which a report's terms replace.
    doubts = doubts_on(root, venue, kind, clocks) if root.doubts and is_stored and terms.basis != "report" else []
    if terms.ended:
        doubts = [doubt for doubt in doubts if doubt.type != "long_delay"]
    return terms.replace(
        upcoming=tuple(upcoming_for(view, root, venue, kind, clocks)) if is_stored else (),
        warnings=_warnings(view, root, terms, doubts, clocks),
        related=related(view, symbol, venue, kind, clocks),
        formula=formula_of(terms),
        stale=any(doubt.type == "long_delay" for doubt in doubts) if terms.settlement.state == "delayed" else None,
        ended=expires_by(terms) if terms.acceleration and has_expired(terms, clocks.as_of) else terms.ended,
    )


def _warnings(view: View, root: Root, terms: Terms, doubts: list[DoubtRow], clocks: Clocks) -> tuple[str, ...]:
    warnings = [*terms.warnings, *presumed_index_warnings(terms)]
    if root.held:
        warnings += held_warnings(root, terms.venue, clocks)
    if doubts:
        warnings += [doubt.message for doubt in doubts]
    if view.evidence.has_index:
        warnings += lacking_warnings(view, terms.symbol, terms.venue, clocks)
    if (former := venue_of(terms.venue).former_rules) and clocks.as_of < former[0]:
        warnings.append(f"{former[1]} These terms follow the later rules.")
    return tuple(dict.fromkeys(warnings))


def presumed_index_warnings(terms: Terms) -> tuple[str, ...]:
    """SOX is an index only by hearsay. A memo that has it deliver shares ends both the cash and the warning."""
    if not (terms.cash_settled and terms.symbol in venue_of(terms.venue).presumed_indexes):
        return ()
    return (
        f"{terms.symbol} is taken to be an index option that settles in cash, but we have seen no specification for "
        "it. Check its settlement and multiplier with the exchange.",
    )


def under_its_code(root: Root, terms: Terms) -> Terms:
    """A contract code is on its share, and says how the contract settles."""
    if (code := root.code_at(terms.venue)) is None:
        return terms
    if terms.basis == "assumed":
        terms = terms.replace(deliverable=standard(terms.venue, terms.kind, code.share).deliverable)
    return terms.replace(cash_settled=code.is_cash or None)


def guess_warnings(view: View, symbol: str, venue: str | None) -> tuple[str, ...]:
    """BATS could as well be a US root that no memo names."""
    root = view.root(symbol)
    if venue or not (root.code and root.is_guessed):
        return ()
    code = root.code
    return (
        f"{symbol} is taken to be a {code.venue} contract on {code.share}. Name the venue to confirm or change that.",
    )


def doubts_on(root: Root, venue: str, kind: Kind, clocks: Clocks) -> list[DoubtRow]:
    as_of, known = clocks.as_text
    return [each for each in root.doubts if not each.holders_only and applies(each, venue, kind, as_of, known)]


def deliveries_of(view: View, symbol: str, venue: str) -> list[DeliveryRow]:
    return [] if venue_of(venue).is_adjusted(symbol) else view.deliveries(bare(venue_of(venue).ticker(symbol)))


def related(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> tuple[str, ...]:
    as_of, known = clocks.as_text
    if not ((rows := deliveries_of(view, symbol, venue)) or view.evidence.report_days):
        return ()
    roots = {row.symbol for row in rows if applies(row, venue, kind, as_of, known)}
    report = view.evidence.latest_report(min(clocks))
    if report and (venue, kind) == ("OCC", "option") and not OCC.is_adjusted(symbol):
        ticker = OCC.ticker(symbol)
        roots.update(root for root in view.evidence.delivering(ticker, report) if root != ticker)
    return tuple(sorted(roots - {symbol}))


def formula_of(terms: Terms) -> Formula | None:
    """The memo's formula; without one, whole shares and cash over the multiplier."""
    if terms.formula or not terms.multiplier or not terms.deliverable.is_described:
        return terms.formula
    return Formula.of(terms.deliverable, terms.multiplier)


def turning_days(view: View, terms: Terms, as_of: date) -> set[date]:
    """The days on which the answer about these terms' root can change. With reports or an index, that is any day."""
    if view.evidence.report_days or view.evidence.lacking(terms.symbol):
        return {as_of, min(as_of, date.max - timedelta(days=1)) + timedelta(days=1)}
    days = view.root(terms.symbol).turning_days(deliveries_of(view, terms.symbol, terms.venue))
    if former := venue_of(terms.venue).former_rules:
        days = days | {former[0]}
    for origin in {symbol for action in terms.upcoming for symbol in action.symbols} - {terms.symbol}:
        days |= view.root(origin).turning_days([])
    return days | {terms.expiry + timedelta(days=1)} if terms.expiry else days


def held_warnings(root: Root, venue: str, clocks: Clocks) -> list[str]:
    return [
        held_warning(each, root.symbol)
        for each in root.held
        if each.venue == venue and each.published <= clocks.known_on.isoformat()
    ]


def lacking_warnings(view: View, symbol: str, venue: str, clocks: Clocks) -> tuple[str, ...]:
    """In hindsight, a memo that was neither posted nor effective by the as-of day has no bearing on it."""
    as_of, known = clocks.as_text
    return tuple(
        f"Memo #{each.memo} of {each.published} names {symbol} and is not in the ledger, so these terms may be wrong: "
        f"{each.title} ({OCC.link_to(each.memo)})"
        for each in (view.evidence.lacking(symbol) if venue == "OCC" else ())
        if each.published <= known and min(each.published, each.effective or each.published) <= as_of
    )


def held_roots(view: View, roots: Collection[str]) -> Iterator[tuple[Key, HeldMemo]]:
    """Each contract that a held memo casts doubt on, among the roots or in the whole ledger."""
    select = (
        "SELECT symbol, venue, memo, published FROM readings CROSS JOIN links USING (position, venue) "
        f"WHERE event = 'held' AND {among_roots('symbol')} AND {{live}}"
    )
    for symbol, *fields in view.live(select, roots=as_parameter(roots)):
        held = HeldMemo(*fields)
        if venue_of(held.venue).is_root(symbol):
            for venue, kind in markets(view, symbol, date.fromisoformat(held.published), held.venue, None):
                yield (venue, kind, symbol), held


def held_warning(held: HeldMemo, symbol: str) -> str:
    return f"Memo #{held.memo} names {symbol} and is held for review, so these terms may be wrong. See `caledger held`."


def unknown(view: View, symbol: str, where: Iterable[tuple[str, Kind]], clocks: Clocks) -> UnknownContract:
    root, notes = view.root(symbol), []
    for venue, kind in where:
        for fault in (doubt for doubt in doubts_on(root, venue, kind, clocks) if doubt.type == "fault"):
            return UnknownContract(f"{symbol} has no terms as of {clocks.as_of}. {fault.message}")
        for each in upcoming_for(view, root, venue, kind, clocks):
            when = f"for {each.effective}" if each.effective else "with no date"
            notes.append(f"Memo #{each.memo} announces it {when}{' and is overdue' * each.overdue}.")
        known = root.known_adjustments(venue, kind, clocks.known_on.isoformat())
        past = [row for row in known if row.contract_id and (row.effective or "") <= clocks.as_of.isoformat()]
        notes += [f"Memo #{row.memo} names it, but not its deliverable." for row in past[-1:]]
        notes += (*held_warnings(root, venue, clocks), *lacking_warnings(view, symbol, venue, clocks))
        if (venue, kind) == ("OCC", "option") and weighed(view, symbol, None, clocks).status == "incomplete":
            notes.append(incomplete_note(symbol))
    advice = " ".join(notes) or "Append the memo that created it, or check --known-on, --recorded-at and --venue."
    return UnknownContract(
        f"{symbol} is an adjusted root that no known memo has put in force as of {clocks.as_of}. {advice}"
    )


def terms_of(view: View, symbol: str, clocks: Clocks, venue: str | None, kind: str | None) -> list[Terms]:
    where = markets(view, symbol, clocks.known_on, venue, kind)
    if found := [terms for market in where if (terms := terms_at(view, symbol, *market, clocks))]:
        return found
    raise unknown(view, symbol, where, clocks)

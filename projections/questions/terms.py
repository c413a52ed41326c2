"""As-of answers: a root's stored terms, with what is upcoming and what is doubtful about them."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from typing import cast, get_args

from ledger.deliverable import Formula
from ledger.errors import LedgerError, UnknownContract
from ledger.memo import Kind
from ledger.symbols import not_a_symbol
from ledger.venues import OCC, venue_of
from projections.fold.rows import AdjustmentRow
from projections.fold.terms import Terms, Upcoming, standard
from projections.questions.clocks import Clocks
from projections.tables.graph import Key
from projections.tables.view import HeldMemo, Root, Version, View, among_roots, as_parameter, in_order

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
    found: list[tuple[str, Kind]] = []
    for code in [venue] if venue else sorted(venues, key=venue_order) or ["OCC"]:
        kinds = [each for each in KINDS if (code, each) in named] or list(venue_of(code).kinds(root.symbol))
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
    """None for an adjusted root that no known memo has put in force."""
    root, as_of, known = view.root(symbol), clocks.as_of.isoformat(), clocks.known_on.isoformat()
    if version := root.version(venue, kind, as_of, known):
        terms = version.terms
    elif venue_of(venue).is_adjusted(symbol):
        return None
    else:
        terms = standard(venue, kind, symbol)
    upcoming = upcoming_for(view, root, venue, kind, clocks)
    warnings = [
        *terms.warnings,
        *(warning for each in upcoming for warning in each.warnings),
        *held_warnings(root, venue, clocks),
        *_missing(view, venue, [*terms.memos, *(each.memo for each in upcoming)], known),
        *_acceleration(terms, clocks.as_of),
    ]
    return terms.replace(upcoming=tuple(upcoming), warnings=tuple(dict.fromkeys(warnings)), formula=formula_of(terms))


def formula_of(terms: Terms) -> Formula | None:
    """The memo's formula; without one, whole shares and cash over the multiplier."""
    if terms.formula or not terms.multiplier or not terms.deliverable.is_described:
        return terms.formula
    return Formula.of(terms.deliverable, terms.multiplier)


def days_that_matter(view: View, terms: Terms) -> Iterator[date]:
    """Days, beyond its root's own rows, on which this answer's warnings can change."""
    for number in (*terms.memos, *(each.memo for each in terms.upcoming)):
        yield from (date.fromisoformat(c.published) for c in view.memo(terms.venue, number)[1] if c.published)
    accelerated = terms.acceleration.to if terms.acceleration else None
    for day in (accelerated, terms.expiry, *(each.expected_by for each in terms.upcoming)):
        if day:
            yield day + timedelta(days=1)


def held_warnings(root: Root, venue: str, clocks: Clocks) -> list[str]:
    return [
        held_warning(each, root.symbol)
        for each in root.held
        if each.venue == venue and each.published <= clocks.known_on.isoformat()
    ]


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


def _missing(view: View, venue: str, numbers: list[str], known: str) -> Iterator[str]:
    for number in numbers:
        for cited, published in view.memo(venue, number)[1]:
            if published is None or published > known:
                yield f"Memo #{cited} is missing from the ledger; #{number} cites it."


def _acceleration(terms: Terms, as_of: date) -> Iterator[str]:
    if terms.acceleration and "deliverable" in terms.assumed:
        yield "Expirations are accelerated only for a cash deliverable, so the memo that made it one may be missing."
    if terms.acceleration and terms.acceleration.to is None:
        yield "Expirations will be accelerated, and no known memo gives the date."
    elif terms.acceleration and terms.acceleration.to and terms.acceleration.to < as_of:
        yield f"Every series under these terms expired by {terms.acceleration.to}. The root may since have been reused."


def upcoming_for(view: View, root: Root, venue: str, kind: Kind, clocks: Clocks) -> list[Upcoming]:
    as_of = clocks.as_of.isoformat()
    by_memo: dict[str, list[AdjustmentRow]] = {}
    for row in root.known_adjustments(venue, kind, clocks.known_on.isoformat()):
        if row.announced and (row.effective is None or row.effective > as_of):
            by_memo.setdefault(row.memo, []).append(row)
    return [announcement(view, rows, clocks.as_of) for rows in by_memo.values()]


def announcement(view: View, rows: list[AdjustmentRow], as_of: date) -> Upcoming:
    """One memo's rows as an upcoming action, dated by the first of them."""
    first = rows[0]
    expected_by = date.fromisoformat(first.expected_by) if first.expected_by else None
    return Upcoming(
        memo=first.memo,
        effective=date.fromisoformat(first.effective) if first.effective else None,
        venue=first.venue,
        published=date.fromisoformat(first.published),
        subject=view.memo(first.venue, first.memo)[0],
        symbols={row.symbol: row.new_symbol for row in rows},
        expected=first.expected,
        expected_by=expected_by,
        overdue=expected_by is not None and expected_by < as_of,
        warnings=tuple(dict.fromkeys(line for row in rows if row.warning for line in row.warning.split("\n"))),
    )


def unknown(view: View, symbol: str, where: Iterable[tuple[str, Kind]], clocks: Clocks) -> UnknownContract:
    root, notes = view.root(symbol), []
    for venue, kind in where:
        for each in upcoming_for(view, root, venue, kind, clocks):
            when = f"for {each.effective}" if each.effective else "with no date"
            notes.append(f"Memo #{each.memo} announces it {when}{' and is overdue' * each.overdue}.")
        known = root.known_adjustments(venue, kind, clocks.known_on.isoformat())
        past = [row for row in known if row.effective and row.effective <= clocks.as_of.isoformat()]
        notes += [f"Memo #{row.memo} names it, but not its deliverable." for row in past[-1:]]
        notes += held_warnings(root, venue, clocks)
    advice = " ".join(notes) or "Append the memo that created it, or check --known-on, --recorded-at and --venue."
    return UnknownContract(
        f"{symbol} is an adjusted root that no known memo has put in force as of {clocks.as_of}. {advice}"
    )


def terms_of(view: View, symbol: str, clocks: Clocks, venue: str | None, kind: str | None) -> list[Terms]:
    where = markets(view, symbol, clocks.known_on, venue, kind)
    if found := [terms for market in where if (terms := terms_at(view, symbol, *market, clocks))]:
        return found
    raise unknown(view, symbol, where, clocks)


_KNOWN = "known_from <= :known AND :known < known_to"
IN_FORCE = f"effective_from <= :as_of AND :as_of < effective_to AND {_KNOWN}"
PENDING = f"announced AND (effective IS NULL OR effective > :as_of) AND {_KNOWN}"


def parameters(clocks: Clocks) -> dict[str, str | None]:
    return {"as_of": clocks.as_of.isoformat(), "known": clocks.known_on.isoformat()}


def delayed(view: View, clocks: Clocks) -> list[Terms]:
    select = f"SELECT symbol, venue, kind FROM terms WHERE settlement = 'delayed' AND {IN_FORCE} ORDER BY 1, 2, 3"
    rows = view.tables.execute(select, parameters(clocks)).fetchall()
    return [terms for symbol, venue, kind in rows if (terms := terms_at(view, symbol, venue, kind, clocks))]


def upcoming(view: View, clocks: Clocks) -> list[Upcoming]:
    select = f"SELECT * FROM adjustments WHERE {PENDING}"
    by_memo: dict[tuple[str, str], list[AdjustmentRow]] = {}
    for row in in_order(view.tables.execute(select, parameters(clocks))):
        by_memo.setdefault((row.venue, row.memo), []).append(row)
    found = [announcement(view, rows, clocks.as_of) for rows in by_memo.values()]
    return sorted(found, key=lambda each: (each.effective or date.max, each.published, each.venue, each.memo))

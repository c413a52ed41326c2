"""Which contracts a symbol can mean."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple, cast, get_args

from ledger.errors import LedgerError, UnknownContract
from ledger.model.memo import Kind
from ledger.model.symbols import Series, not_a_symbol
from ledger.venues import OCC, named, venue_of
from projections.caveats import about_terms
from projections.fold.family import RootKey
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.contract_codes import CODED_KINDS
from projections.tables.root import StoredRoot, StoredVersion
from projections.tables.rows import StepRow
from projections.tables.view import View

KINDS: tuple[Kind, ...] = get_args(Kind)


def check_kind(kind: str | None) -> None:
    if kind is not None and kind not in KINDS:
        raise LedgerError(f"{kind!r} is not a kind of contract. Use option, future or cfd.")


def key_of(terms: Terms) -> RootKey:
    return RootKey(terms.venue, terms.kind, terms.symbol)


def occ_option(root: str) -> RootKey:
    return RootKey("OCC", "option", root)


def keys_for(view: View, root: str, known_on: date, venue: str | None, kind: str | None) -> list[RootKey]:
    """The venues and kinds under which known memos name the root; failing that, where it is assumed to trade."""
    check_kind(kind)
    stored, known, venue = view.root(root), known_on.isoformat(), view.venue(venue)
    rows: tuple[StoredVersion | StepRow, ...] = (*stored.versions, *stored.steps)
    named_by_memos = {(row.venue, row.kind) for row in rows if row.known_from <= known < row.known_to}
    venues = [venue] if venue else _venues_of(stored, {code for code, _ in named_by_memos}, known)
    keys = []
    for code in venues:
        usual = CODED_KINDS if stored.code_at(code) else venue_of(code).kinds(root)
        kinds = [each for each in KINDS if (code, each) in named_by_memos] or usual
        keys += [RootKey(code, each, root) for each in kinds if kind in (None, each) and venue_of(code).is_root(root)]
    if keys:
        return keys
    if kind and venue_of(venues[0]).is_root(root):
        return [RootKey(venues[0], cast(Kind, kind), root)]
    raise UnknownContract(not_a_symbol(root) if OCC.is_adjusted(root) else f"No memo names {root}.")


def _venues_of(stored: StoredRoot, named_by_memos: set[str], known: str) -> list[str]:
    """OCC first, and OCC alone if no memo names the root. SBKQ is the JSE's only while no other venue has it."""
    venues = named_by_memos | {held.venue for held in stored.held if held.published <= known}
    if stored.code:
        venues = {stored.code.venue} if stored.is_guessed else venues - {stored.code.venue}
    return sorted(venues, key=lambda code: (code != "OCC", code)) or ["OCC"]


def guess_caveats(view: View, root: str, venue: str | None) -> tuple[Caveat, ...]:
    """BATS is taken for a JSE contract on BAT. It could as well be a US root that no memo names."""
    stored = view.root(root)
    if venue or not (stored.code and stored.is_guessed):
        return ()
    return (about_terms.venue_guessed(root, stored.code.venue, stored.code.share),)


class AskedRoot(NamedTuple):
    root: str
    venue: str | None
    kind: str | None


def asked_root(symbol: str, venue: str | None, kind: str | None) -> AskedRoot:
    """For a question about a root. A series stands for its root's options."""
    name = named(symbol, venue, kind)
    return AskedRoot(name.root, name.venue or venue, "option" if isinstance(name.symbol, Series) else name.kind or kind)


def roots_of(symbols: Iterable[str]) -> set[str]:
    return {named(symbol).root for symbol in ([symbols] if isinstance(symbols, str) else symbols)}

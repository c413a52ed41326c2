"""From a symbol to its terms.

symbols.py    Which contracts can the symbol mean?
versions.py   What do the memos say of one on that day?
reports.py    What do OCC's settlements reports add?
holdings.py   What has a contract that was held since an earlier day become?
context.py    What is upcoming and related, and what are the caveats?
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.decimals import trimmed
from ledger.model.symbols import Series
from ledger.venues import Named
from projections.caveats import about_terms
from projections.fold.family import RootKey
from projections.fold.thresholds import ONE_DAY
from projections.lookup import holdings, symbols
from projections.lookup.clocks import Clocks, check_order
from projections.lookup.context import in_context
from projections.lookup.holdings import Holding
from projections.lookup.reports import holders_caveats, weighed_terms
from projections.lookup.unknown import unknown_contract
from projections.lookup.versions import stated_terms, version_of
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.root import StoredVersion
from projections.tables.view import View


class Question(NamedTuple):
    name: Named
    clocks: Clocks
    held_since: date | None = None
    venue: str | None = None
    kind: str | None = None
    settlement_price: Decimal | None = None
    """A future's, on the held-since day."""

    @property
    def is_about_a_root(self) -> bool:
        """And not about a series, a dated future or a holding."""
        return isinstance(self.name.symbol, str) and self.name.expiry is None and self.held_since is None


class _Found(NamedTuple):
    terms: Terms | None
    root: str
    clocks: Clocks
    """With `root`, where the search ended, for the error if there are no terms."""


def look_up(view: View, question: Question) -> list[Terms]:
    """The terms of each contract that the symbol means: a JSE code is a future, an option and a CFD."""
    name, venue = question.name, question.name.venue or question.venue
    check_order(question.held_since, question.clocks)
    keys = symbols.keys_for(view, name.root, question.clocks.known_on, venue, _kind_asked(question))
    found = [_answer(view, key, question) for key in keys]
    guessed = symbols.guess_caveats(view, name.root, venue)
    if answers := [each.terms.with_caveats(*guessed) for each in found if each.terms]:
        return answers
    last = found[-1]
    raise unknown_contract(view, [key._replace(root=last.root) for key in keys], last.clocks)


def _kind_asked(question: Question) -> str | None:
    symbol, kind = question.name.symbol, question.name.kind or question.kind
    if not isinstance(symbol, Series):
        return kind
    if kind not in (None, "option"):
        raise LedgerError(f"{symbol} is an option series, not a {kind}. Leave out the kind.")
    return "option"


def _answer(view: View, key: RootKey, question: Question) -> _Found:
    clocks, held_since = question.clocks, question.held_since
    if question.is_about_a_root:
        return _Found(terms_of_root(view, key, clocks), key.root, clocks)
    holding = Holding.named(key, question.name, held_since or clocks.as_of, question.settlement_price)
    holding = holdings.identified(view, holding, clocks.known_on, is_held=held_since is not None)
    if held_since:
        if not holdings.is_in_force(view, holding, clocks.known_on):
            # Nothing could be held that day. The answer for that day says what the root then was.
            clocks = Clocks(held_since, clocks.known_on)
        holding = holdings.carried(view, holding, clocks)
    return _Found(terms_of_holding(view, holding, clocks, is_followed=held_since is not None), holding.root, clocks)


def terms_of_root(view: View, key: RootKey, clocks: Clocks) -> Terms | None:
    """None for an adjusted root that no known memo or report has in force, or after a memo that cannot be applied."""
    terms = weighed_terms(view, key, clocks)
    return terms and in_context(view, terms, clocks)


def terms_by_memos(view: View, key: RootKey, clocks: Clocks) -> Terms | None:
    """As `terms_of_root` with no reports, for the questions about what memos changed."""
    terms = stated_terms(view, key, clocks)
    return terms and in_context(view, terms, clocks)


def terms_of_holding(view: View, holding: Holding, clocks: Clocks, *, is_followed: bool) -> Terms | None:
    """Of a holding that has been carried to the as-of day. A followed series that has expired keeps its last terms."""
    has_expired = holding.expiry is not None and holding.expiry < clocks.as_of
    on_its_last_day = clocks._replace(as_of=min(clocks.as_of, holding.expiry or date.max))
    at = on_its_last_day if is_followed else clocks
    if is_followed:
        holding = holdings.with_lasting_caveats(view, holding, at)
    if holding.fault:
        raise LedgerError(holding.fault)
    terms = _terms_of_its_contract(view, holding, at)
    if terms is None:
        return None
    if is_followed:
        terms = terms.with_caveats(*holders_caveats(view, terms, date.fromisoformat(holding.entered), at))
    if is_followed and (has_expired or terms.ended):
        # Whatever is announced is for other series, or for the root's next contract.
        terms = terms.replace(upcoming=())
    return _as_held(terms, holding, clocks.as_of)


def _terms_of_its_contract(view: View, holding: Holding, clocks: Clocks) -> Terms | None:
    """Those in force; or if its root has passed to another contract, those of its last day."""
    if newcomer := holdings.displaced_by(view, holding, clocks):
        day = date.fromisoformat(newcomer.effective_from)
        last = _terms_of_its_contract(view, holding, clocks._replace(as_of=day - ONE_DAY))
        caveat = _displaced(newcomer, holding.root, day)
        return last and last.replace(ended=last.ended or day, upcoming=()).with_caveats(caveat)
    stored = version_of(view, holding.key, clocks)
    if holding.new_listing and stored and stored.contract_id != holding.contract_id:
        return in_context(view, holding.new_listing, clocks, is_stored=False)
    return terms_of_root(view, holding.key, clocks)


def _displaced(newcomer: StoredVersion, root: str, day: date) -> Caveat:
    terms = newcomer.terms
    if terms and terms.predecessor and terms.memos:
        return about_terms.displaced_by_a_move(terms.memos[-1], terms.predecessor, root, day)
    return about_terms.displaced(root, day)


def _as_held(terms: Terms, holding: Holding, as_of: date) -> Terms:
    """The contract's terms, with the holding's series, count, memos and caveats."""
    if holding.expiry and terms.acceleration:
        holding = holding._replace(expiry=terms.acceleration.apply(holding.expiry))
    has_earlier_memos = not set(holding.memos) <= set(terms.memos)
    held = terms.replace(
        memos=tuple(dict.fromkeys((*holding.memos, *terms.memos))) if has_earlier_memos else terms.memos,
        series=str(holding.series) if holding.series else None,
        right=holding.right,
        strike=None if holding.strike is None else trimmed(holding.strike, 2),
        expiry=holding.expiry,
        expired=holding.expiry < as_of if holding.expiry else None,
        contracts=holding.quantity,
        settlement_price=holding.price,
        caveats=(),
    )
    return held.with_caveats(*holding.caveats, *terms.caveats)


def only_live(found: list[Terms]) -> Terms:
    """The one contract that a question about money is about."""
    terms = found[0]
    if any((each.deliverable, each.multiplier) != (terms.deliverable, terms.multiplier) for each in found):
        choices = ", ".join(f"{each.venue} {each.kind}" for each in found)
        raise LedgerError(f"{terms.symbol} is several contracts ({choices}). Pick one with --venue or --kind.")
    if terms.basis == "retired":
        raise LedgerError(
            f"{terms.symbol} was retired on {terms.moved_on}, when its contracts became {terms.successor} "
            f"(#{terms.memos[-1]}). Ask about {terms.successor}, or follow a holding with --held-since."
        )
    return terms

"""What the memos alone say of a root on a day."""

from ledger.model.deliverable import Formula
from ledger.venues import venue_of
from projections.fold.family import RootKey
from projections.fold.standard import standard
from projections.lookup.clocks import Clocks
from projections.results.terms import Terms, frozen_formula
from projections.tables.root import StoredRoot, StoredVersion
from projections.tables.view import View


def version_of(view: View, key: RootKey, clocks: Clocks) -> StoredVersion | None:
    return view.root(key.root).version(key.venue, key.kind, *clocks.as_text)


def stated_terms(view: View, key: RootKey, clocks: Clocks) -> Terms | None:
    """A plain root that no memo names is standard. An adjusted one has no terms."""
    if version := version_of(view, key, clocks):
        return version.terms
    return None if venue_of(key.venue).is_adjusted(key.root) else standard(*key)


def has_fault(view: View, key: RootKey, clocks: Clocks) -> bool:
    version = version_of(view, key, clocks)
    return version is not None and version.terms is None


def under_its_code(root: StoredRoot, terms: Terms) -> Terms:
    """The JSE's SBKS is a contract on SBK, and its S says that it settles in cash."""
    code = root.code_at(terms.venue)
    if code is None:
        return terms
    if terms.basis == "assumed":
        terms = terms.replace(deliverable=standard(terms.venue, terms.kind, code.share).deliverable)
    return terms.replace(cash_settled=code.is_cash or None)


def formula_of(terms: Terms) -> Formula | None:
    """The memo's formula; without one, the shares and the cash over the multiplier, if that is all."""
    if terms.formula or not terms.multiplier or not terms.deliverable.is_described or terms.deliverable.unlisted:
        return terms.formula
    return frozen_formula(Formula.of(terms.deliverable, terms.multiplier))

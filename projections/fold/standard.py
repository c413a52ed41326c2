"""The contract that a plain root is when no memo says otherwise."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.model.decimals import ONE, ZERO
from ledger.model.deliverable import Deliverable, Formula, Security, bare
from ledger.model.memo import Kind
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE, Specification
from projections.results.terms import Settlement, Terms

NOTHING = Deliverable.model_construct(())
REGULAR = Settlement.model_construct(state="regular")


def contract_id(venue: str, kind: Kind, root: str, after: date | None = None) -> str:
    """A contract is named for its first root, and for the day on which that root's previous contract left it."""
    return f"{venue}:{kind}:{root}:{after}" if after else f"{venue}:{kind}:{root}"


def standard(venue: str, kind: Kind, root: str, after: date | None = None) -> Terms:
    """100 shares of the root's own ticker, unless the venue specifies an index or a mini under that root."""
    usual = Specification(venue_of(venue).ticker(root), STANDARD_SIZE, is_cash_settled=False)
    specified = venue_of(venue).specifications.get(root, usual)
    is_index = specified.is_cash_settled
    return Terms(
        venue=venue,
        kind=kind,
        symbol=root,
        contract_id=contract_id(venue, kind, root, after),
        basis="assumed",
        multiplier=specified.multiplier,
        deliverable=NOTHING if is_index else _shares(specified.underlying, specified.multiplier),
        settlement=REGULAR,
        cash_settled=is_index or None,
        formula=Formula(weights={specified.underlying: ONE}, constant=ZERO) if is_index else None,
        assumed=("deliverable", "multiplier"),
    )


@lru_cache(maxsize=1024)
def _shares(ticker: str, count: Decimal) -> Deliverable:
    return Deliverable((Security(symbol=ticker, quantity=count),))


def is_standard(terms: Terms) -> bool:
    """Whether it is an index, or delivers its multiplier in its own ticker and nothing else."""
    match terms.deliverable.root:
        case ():
            return bool(terms.cash_settled)
        case (Security(symbol=symbol, quantity=quantity),):
            return quantity == terms.multiplier and bare(symbol) == own_ticker(terms.venue, terms.symbol)
    return False


def own_ticker(venue: str, root: str) -> str:
    """BTI for BTI1, 2BTI and BTI1D."""
    return bare(venue_of(venue).ticker(root))


def whole_shares(deliverable: Deliverable) -> dict[str, Decimal]:
    return {bare(part.symbol): part.quantity for part in deliverable.securities}

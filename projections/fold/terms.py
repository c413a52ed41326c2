"""The answer to "what is this contract?"."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from ledger.model.decimals import ONE, ZERO
from ledger.model.deliverable import Deliverable, Figure, Formula, Security, bare
from ledger.model.frozen import Frozen, trusted
from ledger.model.memo import Acceleration, Kind, PriceChange, Right
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE, Specification

NOTHING = Deliverable.model_construct(())


class Settlement(Frozen):
    """`parts` names what waits: tickers, "cash" or "all". `released` is the day the last delay ended."""

    NULLABLE = ("since",)

    state: Literal["regular", "delayed"]
    since: date | None = None
    reason: str | None = None
    parts: tuple[str, ...] | None = None
    method: Literal["broker_to_broker"] | None = None
    released: date | None = None
    released_by: str | None = None


class Proposal(Frozen):
    """What one step of an upcoming action would bring to one root. A term left out would not change."""

    NULLABLE = ("new_symbol", "effective")

    kind: Kind
    symbol: str
    new_symbol: str | None
    effective: date | None
    deliverable: Deliverable | None = None
    multiplier: Figure | None = None
    contract_factor: Figure | None = None
    strike_change: PriceChange | None = None
    settlement_price_change: PriceChange | None = None
    acceleration: Acceleration | None = None


class Upcoming(Frozen):
    """An action announced and not yet in force."""

    NULLABLE = ("effective",)

    memo: str
    effective: date | None
    venue: str
    published: date
    subject: str
    symbols: dict[str, str | None]
    expected: str | None = None
    expected_by: date | None = None
    overdue: bool = False
    stale: bool = False
    """It is overdue, is over a year old, or has evidently happened."""
    warnings: tuple[str, ...] = ()
    terms: tuple[Proposal, ...] = ()


class Terms(Frozen):
    """One contract's terms on one day. Keys from `series` on are set when a series or a holding is asked for."""

    NULLABLE = ("multiplier",)

    venue: str
    kind: Kind
    symbol: str
    contract_id: str = ""
    basis: Literal["memo", "report", "assumed", "retired"]
    confirmed: date | None = None
    """The day of a recent settlements report that agrees with the deliverable."""
    multiplier: Figure | None = None
    currency: str | None = None
    """Of its strikes and prices, where a memo states it."""
    deliverable: Deliverable
    settlement: Settlement
    cash_settled: Literal[True] | None = None
    """Only a difference in cash is paid. Any deliverable merely measures its value."""
    obligations: tuple[str, ...] | None = None
    """The ids of those that are open."""
    stale: bool | None = None
    """While delayed: whether the delay has been open for implausibly long."""
    memos: tuple[str, ...] = ()
    upcoming: tuple[Upcoming, ...] = ()
    warnings: tuple[str, ...] = ()
    related: tuple[str, ...] = ()
    """For a plain root, the other roots in force that deliver its ticker."""
    assumed: tuple[str, ...] = ()
    effective_from: date | None = None
    effective_to: date | None = None
    allocation: dict[str, Figure] | None = None
    formula: Formula | None = None
    expiry_formula: Formula | None = None
    priced_expiry: date | None = None
    contract_factor: Figure | None = None
    strike_change: PriceChange | None = None
    settlement_price_change: PriceChange | None = None
    acceleration: Acceleration | None = None
    predecessor: str | None = None
    successor: str | None = None
    moved_on: date | None = None
    ended: date | None = None
    """The day by which its series had all expired, another contract had its root, or the reports left it out."""
    series: str | None = None
    right: Right | None = None
    strike: Figure | None = None
    expiry: date | None = None
    expired: bool | None = None
    contracts: Figure | None = None
    settlement_price: Figure | None = None


def expires_by(terms: Terms) -> date | None:
    """The last expiry that an acceleration leaves."""
    moved = terms.acceleration
    return max(moved.to, moved.after or moved.to) if moved and moved.to else None


def has_expired(terms: Terms, day: date) -> bool:
    return (expires_by(terms) or date.max) < day


def is_standard(terms: Terms) -> bool:
    """Whether it delivers its multiplier in its own ticker, and nothing else."""
    parts = terms.deliverable.root
    if terms.cash_settled and not parts:
        return True
    if len(parts) != 1 or parts[0].type != "security" or parts[0].quantity != terms.multiplier:
        return False
    return bare(parts[0].symbol) == bare(venue_of(terms.venue).ticker(terms.symbol))


def contract_id(venue: str, kind: Kind, root: str, after: date | None = None) -> str:
    """A contract is named for its first root, and for the day on which that root's previous contract left it."""
    return f"{venue}:{kind}:{root}:{after}" if after else f"{venue}:{kind}:{root}"


@lru_cache(maxsize=1)
def regular() -> Settlement:
    return Settlement(state="regular")


def standard(venue: str, kind: Kind, root: str, after: date | None = None, **more: object) -> Terms:
    """What a plain root is taken to be when no memo says otherwise."""
    usual = {"multiplier": STANDARD_SIZE, "deliverable": _shares(venue_of(venue).ticker(root), STANDARD_SIZE)}
    specified = venue_of(venue).specifications.get(root)
    return trusted(
        Terms,
        venue=venue,
        kind=kind,
        symbol=root,
        contract_id=contract_id(venue, kind, root, after),
        basis="assumed",
        settlement=regular(),
        assumed=("deliverable", "multiplier"),
        **(_terms_of(specified) if specified else usual),
        **more,
    )


def _terms_of(specified: Specification) -> dict[str, object]:
    underlying, size, is_cash_settled = specified
    if not is_cash_settled:
        return {"multiplier": size, "deliverable": _shares(underlying, size)}
    formula = Formula(weights={underlying: ONE}, constant=ZERO)
    return {"multiplier": size, "deliverable": NOTHING, "cash_settled": True, "formula": formula}


@lru_cache(maxsize=1024)
def _shares(ticker: str, count: Decimal) -> Deliverable:
    return Deliverable((Security(symbol=ticker, quantity=count),))

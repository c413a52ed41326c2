"""The answer to "what is this contract?"."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from ledger.deliverable import Deliverable, Formula, Security
from ledger.frozen import Frozen
from ledger.memo import Acceleration, Kind, PriceChange, Right
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE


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
    warnings: tuple[str, ...] = ()


class Terms(Frozen):
    """One contract's terms on one day. Keys from `series` on are set when a series or a holding is asked for."""

    NULLABLE = ("multiplier",)

    venue: str
    kind: Kind
    symbol: str
    basis: Literal["memo", "assumed", "retired"]
    multiplier: Decimal | None = None
    deliverable: Deliverable
    settlement: Settlement
    memos: tuple[str, ...] = ()
    upcoming: tuple[Upcoming, ...] = ()
    warnings: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    effective_from: date | None = None
    effective_to: date | None = None
    allocation: dict[str, Decimal] | None = None
    formula: Formula | None = None
    expiry_formula: Formula | None = None
    priced_expiry: date | None = None
    contract_factor: Decimal | None = None
    strike_change: PriceChange | None = None
    settlement_price_change: PriceChange | None = None
    acceleration: Acceleration | None = None
    predecessor: str | None = None
    successor: str | None = None
    moved_on: date | None = None
    series: str | None = None
    right: Right | None = None
    strike: Decimal | None = None
    expiry: date | None = None
    expired: bool | None = None
    contracts: Decimal | None = None
    settlement_price: Decimal | None = None


@lru_cache(maxsize=1)
def regular() -> Settlement:
    return Settlement(state="regular")


def standard(venue: str, kind: Kind, root: str, **more: object) -> Terms:
    """What a plain root is taken to be when no memo says otherwise."""
    shares = Security(symbol=venue_of(venue).ticker(root), quantity=STANDARD_SIZE)
    return Terms(
        venue=venue,
        kind=kind,
        symbol=root,
        basis="assumed",
        multiplier=STANDARD_SIZE,
        deliverable=Deliverable((shares,)),
        settlement=regular(),
        assumed=("deliverable", "multiplier"),
        **more,  # type: ignore[arg-type]
    )

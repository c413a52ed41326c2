"""Carrying a whole book through adjustments, in time order, so that rounding sees every holder at once."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, trimmed
from ledger.model.deliverable import Deliverable
from ledger.model.frozen import Frozen
from ledger.model.memo import Kind, Right
from ledger.venues import venue_of
from projections.books.delayed_cash import DelayedCash
from projections.books.lines import Line, Skipped, refusal
from projections.books.rounding import allocate
from projections.fold.terms import Settlement, Upcoming
from projections.lookup import holdings
from projections.lookup.clocks import Clocks
from projections.lookup.holdings import Holding
from projections.questions import terms as answers
from projections.questions.price import only_live
from projections.questions.upcoming import effect_of
from projections.tables.rows import AdjustmentRow
from projections.tables.view import View


class Booking(Frozen):
    """A trade at zero value by which the venue makes an adjustment."""

    type: Literal["additional", "reduction", "close", "reopen"]
    on: date
    memo: str
    quantity: Decimal
    strike: Decimal | None = None
    value: Decimal = ZERO
    symbol: str | None = None
    """Set where the root changes."""


class Stake(Frozen):
    symbol: str
    quantity: Decimal
    series: str | None = None
    right: Right | None = None
    strike: Decimal | None = None
    expiry: date | None = None
    settlement_price: Decimal | None = None


class Position(Stake):
    """A position as it is now; `old` is how the book stated it."""

    account: str
    line: int
    venue: str
    kind: Kind
    contract_id: str
    basis: str
    confirmed: date | None = None
    expired: bool
    multiplier: Decimal | None
    currency: str | None = None
    deliverable: Deliverable
    assumed: tuple[str, ...]
    settlement: Settlement
    cash_settled: Literal[True] | None = None
    old: Stake
    memos: tuple[str, ...]
    bookings: tuple[Booking, ...]
    warnings: tuple[str, ...]
    related: tuple[str, ...]
    upcoming: tuple[Upcoming, ...] = ()
    columns: dict[str, str] | None = None
    """The user's own columns, as the file had them."""


class Book(Frozen):
    positions: tuple[Position, ...]
    skipped: tuple[Skipped, ...]
    layout: str = "plain"
    held_since: date | None = None
    """None for a trade history."""
    delayed_cash: tuple[DelayedCash, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass
class Lot:
    line: Line
    first: Holding
    now: Holding
    bookings: list[Booking] = field(default_factory=list)


def carry(view: View, rows: Iterable[tuple[Line | Skipped, date]], clocks: Clocks) -> Book:
    """Each row comes with the day since which it is held."""
    lots = []
    skipped: list[Skipped] = []
    for row, since in rows:
        if isinstance(row, Skipped):
            skipped.append(row)
            continue
        try:
            lots.append(lot_of(view, row, since, clocks))
        except LedgerError as error:
            skipped.append(refusal(row.number, error))
    for adjustment, group in _in_time_order(view, lots, clocks):
        adjust(view, group, adjustment, clocks)
    return book_of(view, lots, skipped, clocks)


def adjust(view: View, group: list[Lot], adjustment: AdjustmentRow, clocks: Clocks) -> None:
    before = [lot.now for lot in group]
    for lot in group:
        lot.now = holdings.adjust(view, lot.now, adjustment, clocks)
    if venue_of(adjustment.venue).whole_contracts:
        _round(group, before, adjustment)
    for lot, old in zip(group, before, strict=True):
        lot.bookings += _bookings(old, lot.now, adjustment)


def _bookings(old: Holding, new: Holding, adjustment: AdjustmentRow) -> list[Booking]:
    """A series that gets another root or strike is closed and reopened. Otherwise only the difference is booked."""
    if (old.root, old.strike) != (new.root, new.strike):
        trades = [("close", -old.quantity, old), ("reopen", new.quantity, new)]
    else:
        kind = "additional" if abs(new.quantity) > abs(old.quantity) else "reduction"
        trades = [(kind, new.quantity - old.quantity, old)] if new.quantity != old.quantity else []
    booked = {"on": adjustment.effective, "memo": adjustment.memo}
    return [
        Booking.model_validate(
            {"type": kind, "quantity": size, "strike": held.strike, **booked}
            | ({"symbol": held.root} if old.root != new.root else {})
        )
        for kind, size, held in trades
    ]


def book_of(view: View, lots: list[Lot], left_out: list[Skipped], clocks: Clocks) -> Book:
    positions, skipped = [], list(left_out)
    for lot in lots:
        try:
            positions.append(_position(view, lot, clocks))
        except LedgerError as error:
            skipped.append(refusal(lot.line.number, error))
    return Book(positions=tuple(positions), skipped=tuple(sorted(skipped, key=lambda each: each.line)))


def lot_of(view: View, line: Line, since: date, clocks: Clocks) -> Lot:
    where = answers.markets(view, line.root, clocks.known_on, line.venue, line.kind)
    if len({venue for venue, _ in where}) > 1:
        raise LedgerError(f"{line.root} trades at {where[0][0]} and {where[-1][0]}. Add a venue column")
    # A JSE code with no strike and no kind is its future.
    venue, kind = next((market for market in where if market[1] == "future"), where[0])
    if line.may_be_shares and kind == "option":
        raise LedgerError(f"{line.root} could be shares or contracts. Add a kind column, with stock or option")
    holding = Holding.since(since, venue, kind, line.root)._replace(
        quantity=line.quantity, expiry=line.expiry, right=line.right, strike=line.strike, price=line.price
    )
    holding = holdings.identified(view, holding, clocks.known_on)
    if not holdings.is_in_force(view, holding, clocks):
        only_live(answers.terms_of(view, line.root, Clocks(since, clocks.known_on), venue, kind))
    holding = holding._replace(warnings=tuple(_doubts(view, line, holding, Clocks(since, clocks.known_on))))
    return Lot(line, holding, holding)


def _doubts(view: View, line: Line, holding: Holding, start: Clocks) -> Iterator[str]:
    yield from answers.guess_warnings(view, line.root, line.venue)
    if holding.kind == "option" and not line.kind:
        yield f"{line.root} has no series and no kind, so it is taken as option contracts, not shares."
    terms = answers.terms_at(view, line.root, holding.venue, holding.kind, start) if line.multiplier else None
    if terms and terms.multiplier not in (None, line.multiplier):
        yield f"The file gives {line.root} a multiplier of {line.multiplier}, but the ledger has {terms.multiplier}."


def _in_time_order(view: View, lots: list[Lot], clocks: Clocks) -> Iterator[tuple[AdjustmentRow, list[Lot]]]:
    """Each adjustment with all the lots that it is next for. The caller applies it before asking for more."""
    waiting: dict[AdjustmentRow, list[Lot]] = {}
    queue: list[tuple[tuple[str, int], int, AdjustmentRow]] = []
    group, count = lots, 0
    while True:
        for lot in group:
            if row := holdings.next_adjustment(view, lot.now, clocks):
                if row not in waiting:
                    heapq.heappush(queue, (holdings.place_of(row), count := count + 1, row))
                waiting.setdefault(row, []).append(lot)
        if not queue:
            return
        row = heapq.heappop(queue)[2]
        group = waiting.pop(row)
        yield row, group


def _round(group: list[Lot], before: list[Holding], adjustment: AdjustmentRow) -> None:
    factor = effect_of(adjustment.change).contract_factor
    series: dict[tuple[object, ...], dict[str, list[tuple[Lot, Holding]]]] = {}
    for lot, old in zip(group, before, strict=True):
        account = lot.line.account or f"line {lot.line.number}"
        series.setdefault((old.expiry, old.right, old.strike), {}).setdefault(account, []).append((lot, old))
    for accounts in series.values():
        net = {account: sum((old.quantity for _, old in lots), ZERO) for account, lots in accounts.items()}
        for side in (1, -1):
            held = {account: abs(size) for account, size in net.items() if (size >= 0) == (side > 0)}
            sizes, ties = allocate(held, factor)
            for account, size in sizes.items():
                _share_out(accounts[account], side * size, ties.get(account))


def _share_out(lots: list[tuple[Lot, Holding]], size: Decimal, tie: str | None) -> None:
    """An account is one holder, however many rows it has. Its first row takes what rounding adds."""
    sizes = [Decimal(int(lot.now.quantity)) for lot, _ in lots]
    sizes[0] += size - sum(sizes)
    for (lot, _), quantity in zip(lots, sizes, strict=True):
        lot.now = lot.now._replace(quantity=quantity, warnings=(*lot.now.warnings, *filter(None, [tie])))


def _stake(holding: Holding) -> Stake:
    return Stake(
        symbol=holding.root,
        quantity=holding.quantity,
        series=str(holding.series) if holding.series else None,
        right=holding.right,
        strike=None if holding.strike is None else trimmed(holding.strike, 2),
        expiry=holding.expiry,
        settlement_price=holding.price,
    )


def _position(view: View, lot: Lot, clocks: Clocks) -> Position:
    now = lot.now
    terms = holdings.terms_of_holding(view, now, clocks, is_followed=True)
    if terms is None:
        raise answers.unknown(view, now.root, [(now.venue, now.kind)], clocks)
    is_fractional = [f"{now.quantity} is not whole: {now.venue}'s rounding is not known."] * bool(now.quantity % 1)
    return Position(
        **dict(_stake(now._replace(expiry=terms.expiry))),
        account=lot.line.account,
        line=lot.line.number,
        venue=now.venue,
        kind=now.kind,
        contract_id=terms.contract_id,
        related=terms.related,
        expired=bool(terms.expired),
        multiplier=terms.multiplier,
        currency=terms.currency,
        deliverable=terms.deliverable,
        cash_settled=terms.cash_settled,
        assumed=terms.assumed,
        basis=terms.basis,
        confirmed=terms.confirmed,
        settlement=terms.settlement,
        old=_stake(lot.first),
        memos=terms.memos if terms.basis == "memo" else now.memos,
        bookings=tuple(lot.bookings),
        warnings=(*terms.warnings, *is_fractional),
        # What takes effect after a series expires does not touch it.
        upcoming=tuple(
            each for each in terms.upcoming if (each.effective or clocks.as_of) <= (terms.expiry or date.max)
        ),
        columns=lot.line.columns,
    )

"""Carrying a whole book through adjustments, in time order, so that rounding sees every holder at once."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, trimmed
from ledger.model.deliverable import Deliverable, Pending
from ledger.venues import Named, venue_of
from projections.books.lines import Line, refusal
from projections.books.rounding import allocate
from projections.caveats import about_books, about_exercises
from projections.lookup import holdings
from projections.lookup.answer import Question, look_up, only_live, terms_of_holding
from projections.lookup.clocks import Clocks
from projections.lookup.holdings import Holding
from projections.lookup.reports import weighed_terms
from projections.lookup.symbols import guess_caveats, keys_for
from projections.lookup.unknown import unknown_contract
from projections.results.book import Book, Booking, Position, Skipped, Stake
from projections.results.caveat import Caveat
from projections.results.terms import Settlement
from projections.tables.rows import Place, StepRow
from projections.tables.view import View


@dataclass
class Lot:
    line: Line
    first: Holding
    now: Holding
    bookings: list[Booking] = field(default_factory=list)
    is_on_brokers_word: bool = False
    """The broker moved it to this series, so it is held even if the ledger has no terms for it."""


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
    for step, group in _in_time_order(view, lots, clocks):
        adjust(view, group, step, clocks)
    return book_of(view, lots, skipped, clocks)


def adjust(view: View, group: list[Lot], step: StepRow, clocks: Clocks) -> None:
    before = [lot.now for lot in group]
    for lot in group:
        lot.now = holdings.after_step(view, lot.now, step, clocks.known_on)
    if venue_of(step.venue).whole_contracts:
        _round(group, before, step)
    for lot, old in zip(group, before, strict=True):
        lot.bookings += _bookings(old, lot.now, step)


def _bookings(old: Holding, new: Holding, step: StepRow) -> list[Booking]:
    """A series that gets another root or strike is closed and reopened. Otherwise only the difference is booked."""
    if (old.root, old.strike) != (new.root, new.strike):
        trades = [("close", -old.quantity, old), ("reopen", new.quantity, new)]
    else:
        kind = "additional" if abs(new.quantity) > abs(old.quantity) else "reduction"
        trades = [(kind, new.quantity - old.quantity, old)] if new.quantity != old.quantity else []
    booked = {"on": step.effective, "memo": step.memo}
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
    keys = keys_for(view, line.root, clocks.known_on, line.venue, line.kind)
    if keys[0].venue != keys[-1].venue:
        raise LedgerError(f"{line.root} trades at {keys[0].venue} and {keys[-1].venue}. Add a venue column")
    # A JSE code with no strike and no kind is its future.
    key = next((each for each in keys if each.kind == "future"), keys[0])
    if line.may_be_shares and key.kind == "option":
        raise LedgerError(f"{line.root} could be shares or contracts. Add a kind column, with stock or option")
    holding = Holding.since(since, key)._replace(
        quantity=line.quantity, expiry=line.expiry, right=line.right, strike=line.strike, price=line.price
    )
    holding, start = holdings.identified(view, holding, clocks.known_on), Clocks(since, clocks.known_on)
    if not holdings.is_in_force(view, holding, clocks.known_on):
        only_live(look_up(view, Question(Named(line.root), start, venue=key.venue, kind=key.kind)))  # It says why not.
    holding = holding.with_caveats(*_caveats_of_row(view, line, holding, start))
    return Lot(line, holding, holding)


def _caveats_of_row(view: View, line: Line, holding: Holding, start: Clocks) -> Iterator[Caveat]:
    yield from guess_caveats(view, line.root, line.venue)
    if holding.kind == "option" and not line.kind:
        yield about_books.taken_as_options(line.root)
    terms = weighed_terms(view, holding.key, start) if line.multiplier else None
    if line.multiplier and terms and terms.multiplier not in (None, line.multiplier):
        yield about_books.multiplier_differs(line.root, line.multiplier, terms.multiplier)


def _in_time_order(view: View, lots: list[Lot], clocks: Clocks) -> Iterator[tuple[StepRow, list[Lot]]]:
    """Each adjustment with all the lots that it is next for. The caller applies it before asking for more."""
    waiting: dict[StepRow, list[Lot]] = {}
    queue: list[tuple[Place, int, StepRow]] = []
    group, count = lots, 0
    while True:
        for lot in group:
            if row := holdings.next_step(view, lot.now, clocks):
                if row not in waiting:
                    heapq.heappush(queue, (row.place, count := count + 1, row))
                waiting.setdefault(row, []).append(lot)
        if not queue:
            return
        _, _, row = heapq.heappop(queue)
        group = waiting.pop(row)
        yield row, group


def _round(group: list[Lot], before: list[Holding], step: StepRow) -> None:
    factor = step.holding_terms.contract_factor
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


def _share_out(lots: list[tuple[Lot, Holding]], size: Decimal, tie: Caveat | None) -> None:
    """An account is one holder, however many rows it has. Its first row takes what rounding adds."""
    sizes = [Decimal(int(lot.now.quantity)) for lot, _ in lots]
    sizes[0] += size - sum(sizes)
    for (lot, _), quantity in zip(lots, sizes, strict=True):
        lot.now = lot.now._replace(quantity=quantity).with_caveats(*filter(None, [tie]))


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


def _without_terms(lot: Lot, clocks: Clocks) -> Position:
    now = lot.now
    return Position(
        **dict(_stake(now)),
        account=lot.line.account,
        line=lot.line.number,
        venue=now.venue,
        kind=now.kind,
        contract_id=now.contract_id,
        related=(),
        expired=(now.expiry or date.max) < clocks.as_of,
        multiplier=None,
        deliverable=Deliverable((Pending(description="no memo gives it"),)),
        assumed=("settlement",),
        basis="assumed",
        settlement=Settlement(state="regular"),
        old=_stake(lot.first),
        memos=now.memos,
        bookings=tuple(lot.bookings),
    ).with_caveats(*now.caveats)


def _position(view: View, lot: Lot, clocks: Clocks) -> Position:
    now = lot.now
    terms = terms_of_holding(view, now, clocks, is_followed=True)
    if terms is None and lot.is_on_brokers_word:
        return _without_terms(lot, clocks)
    if terms is None:
        raise unknown_contract(view, [now.key], clocks)
    unrounded = [about_exercises.rounding_unknown(now.quantity, now.venue)] if now.quantity % 1 else []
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
        # What takes effect after a series expires does not touch it.
        upcoming=tuple(
            each for each in terms.upcoming if (each.effective or clocks.as_of) <= (terms.expiry or date.max)
        ),
        columns=lot.line.columns,
    ).with_caveats(*terms.caveats, *unrounded)

"""What an exercise, an assignment or a futures delivery pays and delivers, and when each part settles."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, cents, trimmed
from ledger.venues import venue_of
from projections.caveats import about_exercises
from projections.fold.settlement.obligation import CASH, STRIKE
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import Clocks
from projections.lookup.obligations import ExerciseObligations
from projections.lookup.symbols import key_of
from projections.results.caveat import Caveat
from projections.results.exercise import Exercise, Future, Leg
from projections.results.terms import Terms, some_by_brokers
from projections.tables.view import View


def exercise(view: View, terms: Terms, on: date, count: int, known_on: date, price: Decimal | None) -> Exercise:
    """`count` is negative for a short position. `price` is a future's or an index's final settlement price."""
    _check(terms, on, count)
    clocks = Clocks(on, known_on)
    delivery = _Delivery(terms, ExerciseObligations(view, terms, clocks), on, count, price)
    if terms.kind == "option" and venue_of(terms.venue).options_deliver_futures:
        future = terms_of_root(view, key_of(terms)._replace(kind="future"), clocks)
        return _into_futures(delivery.result(), terms, future)
    if terms.cash_settled and not delivery.is_index:
        return _by_variation_margin(delivery.result(), terms)
    return delivery.result().with_caveats(*terms.caveats, *delivery.caveats())


def _check(terms: Terms, on: date, count: int) -> None:
    if not count or count % 1:
        raise LedgerError(f"{count} contracts cannot be exercised. Give --contracts a whole number other than 0.")
    if terms.kind == "cfd":
        raise LedgerError(f"{terms.symbol} is a CFD, which delivers nothing. Name a series or a future.")
    if terms.kind == "option" and not terms.series:
        raise LedgerError(f"{terms.symbol} is a root. Name a series, such as {terms.symbol}{on:%y%m%d}C00065000.")
    if terms.expiry and terms.expiry < on:
        raise LedgerError(f"{terms.series or terms.symbol} expired on {terms.expiry}, before {on}. Check --on.")
    if on != terms.expiry and not venue_of(terms.venue).takes_exercises_on(on):
        raise LedgerError(f"{on} is not a trading day at {terms.venue}. Check --on.")


class _Sides(NamedTuple):
    """As the side that takes delivery sees them: a long call, a short put or a long future."""

    gets: list[Leg]
    gives: list[Leg]


class _Delivery:
    def __init__(
        self, terms: Terms, obligations: ExerciseObligations, on: date, count: int, price: Decimal | None
    ) -> None:
        venue = venue_of(terms.venue)
        self._terms, self._obligations, self._on, self._is_long, self._price = terms, obligations, on, count > 0, price
        self._contracts = Decimal(abs(int(count)) * (terms.contracts or 1))
        self._currency = terms.currency or venue.currency or terms.deliverable.currency
        self.is_index = bool(terms.cash_settled and not terms.deliverable)
        self._settles = venue.settlement_day(on, in_cash=self.is_index)
        self._amount = self._at_price(terms.strike if terms.kind == "option" else price)
        self._allocation = _allocated(self._amount, terms.allocation)
        self._goods = [self._timed(leg, _part_of(leg)) for leg in self._legs()]
        cash = [None if leg.currency else leg.amount for leg in self._goods if _part_of(leg) == CASH]
        self._total_cash = sum(filter(None, cash), ZERO) if cash and None not in cash else None
        self._is_all_cash = len(cash) == len(self._goods) and None not in cash

    def result(self) -> Exercise:
        terms, sides, gain = self._terms, self._sides(), self._holders_gain()
        takes_delivery = (terms.right != "put") == self._is_long
        return Exercise(
            symbol=terms.symbol,
            contract_id=terms.contract_id,
            basis=terms.basis,
            confirmed=terms.confirmed,
            series=terms.series,
            right=terms.right,
            on=self._on,
            side="long" if self._is_long else "short",
            contracts=self._contracts,
            currency=self._currency,
            settles=self._settles,
            pay=tuple(sides.gives if takes_delivery else sides.gets),
            receive=tuple(sides.gets if takes_delivery else sides.gives),
            in_the_money=None if gain is None else gain > 0,
            total_cash=self._total_cash,
            allocation=self._allocation,
            memos=tuple(dict.fromkeys((*terms.memos, *self._obligations.memos))),
            related=terms.related,
        )

    def caveats(self) -> Iterator[Caveat]:
        terms, gain = self._terms, self._holders_gain()
        if gain is not None and gain < 0:
            yield about_exercises.out_of_the_money(-gain, self._currency)
        if self._amount is None or (self.is_index and self._price is None):
            yield about_exercises.needs_settlement_price(terms.symbol)
        if self._settles is None:
            yield about_exercises.no_settlement_cycle(terms.venue)
        yield from _unrounded(terms)
        if terms.settlement.method:
            yield about_exercises.broker_to_broker(some_by_brokers(terms))
        yield from self._obligations.caveats()

    def _legs(self) -> Iterator[Leg]:
        """The deliverable, for all the contracts."""
        count = self._contracts * self._obligations.scale
        for part in self._obligations.deliverable:
            if part.type == "security":
                yield Leg(type="security", symbol=part.symbol, quantity=trimmed(part.quantity * count))
            elif part.type == "unlisted":
                yield Leg(type="unlisted", name=part.name, quantity=trimmed(part.quantity * count))
            elif part.type == "cash":
                foreign = None if part.currency == self._currency else part.currency
                yield Leg(type="cash", amount=part.amount * count, currency=foreign, estimate=part.estimated)
            elif part.type == "pending":
                yield Leg(type="pending", description=part.description)
            else:
                # The fraction is paid for each contract. Fractions never add up to a share.
                each = self._obligations.claim(part)
                amount = None if each is None else each * self._contracts
                yield Leg(type="cash_in_lieu", symbol=part.symbol, quantity=part.quantity * count, amount=amount)

    def _sides(self) -> _Sides:
        net = self._worth_less_payment()
        if not (self.is_index or (self._is_all_cash and net is not None)):
            return _Sides(gets=self._goods, gives=self._payments())
        # With nothing but cash to deliver, only the difference changes hands.
        estimate = self._goods[0].estimate if self._goods else None
        leg = self._timed(Leg(type="net_cash", amount=None if net is None else abs(net), estimate=estimate), CASH)
        is_gain = self._terms.right != "put" if net is None else net >= 0
        return _Sides(gets=[leg], gives=[]) if is_gain else _Sides(gets=[], gives=[leg])

    def _payments(self) -> list[Leg]:
        """The strike amount. If one security is delayed, its allocated share of the strike waits with it."""
        payment = Leg(type="strike" if self._terms.kind == "option" else "settlement_price", amount=self._amount)
        if not (self._allocation and set(self._allocation) & set(self._terms.settlement.parts or ())):
            return [self._timed(payment, STRIKE)]
        shares = self._allocation.items()
        return [self._timed(payment.replace(symbol=symbol, amount=share), symbol) for symbol, share in shares]

    def _timed(self, leg: Leg, part: str) -> Leg:
        if self._is_by_brokers(part):
            leg = leg.replace(method="broker_to_broker")
        if release := self._obligations.release_of(part):
            return leg.replace(delayed=True, released=release.on, released_by=release.by)
        return leg if leg.type == "pending" else leg.replace(settles=self._settles)

    def _is_by_brokers(self, part: str) -> bool:
        """An election's result has parts that its own day did not. They settle as the strike does."""
        by_part = self._terms.settlement_by_part
        if by_part is None:
            return self._terms.settlement.method is not None  # A report gives the method only for the whole.
        methods = {each.part: each.method for each in by_part}
        return methods.get(part, methods[STRIKE]) == "broker_to_broker"

    def _worth_less_payment(self) -> Decimal | None:
        is_fixed_cash = self._is_all_cash and not self.is_index
        worth = (self._total_cash or ZERO) if is_fixed_cash else self._at_price(self._price)
        return None if worth is None or self._amount is None else worth - self._amount

    def _holders_gain(self) -> Decimal | None:
        net, right = self._worth_less_payment(), self._terms.right
        if net is None or right is None:
            return None
        return net if right == "call" else -net

    def _at_price(self, price: Decimal | None) -> Decimal | None:
        """What all the contracts come to, at a price of their underlying."""
        return None if price is None else cents(price * (self._terms.multiplier or ZERO)) * self._contracts


def _part_of(leg: Leg) -> str:
    return leg.name or (leg.symbol if leg.symbol and leg.type == "security" else CASH)


def _allocated(amount: Decimal | None, allocation: dict[str, Decimal] | None) -> dict[str, Decimal] | None:
    if amount is None or not allocation:
        return None
    shares = {symbol: cents(amount * percent / 100) for symbol, percent in allocation.items()}
    # The last security takes the rounding, so that the parts add to the whole.
    shares[next(reversed(shares))] += amount - sum(shares.values())
    return shares


def _into_futures(result: Exercise, option: Terms, future: Terms | None) -> Exercise:
    """A JSE option becomes one future. No shares move and no strike is paid until that future is delivered."""
    is_long, strike = (option.right != "put") == (result.side == "long"), option.strike or ZERO
    legs = (Leg(type="future", symbol=option.symbol, quantity=trimmed(result.contracts)),)
    opened = Future(
        side="long" if is_long else "short",
        price=strike,
        strike_amount=cents(cents(strike * (option.multiplier or ZERO)) * result.contracts),
        deliverable=(future or option).deliverable,
    )
    return result.replace(
        pay=() if is_long else legs, receive=legs if is_long else (), future=opened, total_cash=None, allocation=None
    ).with_caveats(*option.caveats, *(future.caveats if future else ()), *_unrounded(option))


def _by_variation_margin(result: Exercise, terms: Terms) -> Exercise:
    """A cash-settled JSE future delivers nothing."""
    nothing_moves = result.replace(pay=(), receive=(), total_cash=None, allocation=None)
    return nothing_moves.with_caveats(
        *terms.caveats, about_exercises.cash_settled_by_its_code(terms), *_unrounded(terms)
    )


def _unrounded(terms: Terms) -> Iterator[Caveat]:
    if venue_of(terms.venue).whole_contracts and (terms.contracts or 0) % 1:
        yield about_exercises.not_rounded(terms)

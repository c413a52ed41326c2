"""What an exercise, an assignment or a futures delivery pays and delivers, and when each part settles."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, cents, money, trimmed
from ledger.model.deliverable import Deliverable
from ledger.model.frozen import Frozen
from ledger.model.memo import Right
from ledger.venues import venue_of
from projections.fold.terms import Terms
from projections.lookup.clocks import Clocks
from projections.lookup.obligations import Owed
from projections.questions.terms import terms_at
from projections.tables.view import View


class Leg(Frozen):
    """One thing that changes hands, for all the contracts.

    A `delayed` leg has no `settles`: it follows `released`, once that is known.
    """

    NULLABLE = ("settles",)

    type: Literal["strike", "settlement_price", "security", "cash", "cash_in_lieu", "pending", "net_cash", "future"]
    symbol: str | None = None
    quantity: Decimal | None = None
    amount: Decimal | None = None
    currency: str | None = None
    """Set where it differs from the exercise's."""
    description: str | None = None
    estimate: Literal[True] | None = None
    settles: date | None = None
    delayed: bool = False
    released: date | None = None
    released_by: str | None = None


class Future(Frozen):
    """The position that an option on a future opens, at the strike. Its deliverable is for one contract."""

    side: Literal["long", "short"]
    price: Decimal
    strike_amount: Decimal
    """For all the contracts. It is not paid on exercise."""
    deliverable: Deliverable


class Exercise(Frozen):
    NULLABLE = ("settles",)

    symbol: str
    contract_id: str
    basis: str
    confirmed: date | None = None
    series: str | None = None
    right: Right | None = None
    on: date
    side: Literal["long", "short"]
    contracts: Decimal
    currency: str | None = None
    settles: date | None = None
    """The usual settlement day."""
    pay: tuple[Leg, ...]
    receive: tuple[Leg, ...]
    future: Future | None = None
    in_the_money: bool | None = None
    """Known where the deliverable is all cash, or a settlement price is given."""
    total_cash: Decimal | None = None
    """All the cash of the deliverable, once none of it is pending."""
    allocation: dict[str, Decimal] | None = None
    """The strike amount by security, as NSCC divides it."""
    memos: tuple[str, ...]
    warnings: tuple[str, ...]
    related: tuple[str, ...]


def exercise(view: View, terms: Terms, on: date, count: int, known_on: date, price: Decimal | None) -> Exercise:
    """`count` is negative for a short position."""
    venue, contracts = venue_of(terms.venue), abs(int(count)) * (terms.contracts or 1)
    _check(terms, on, count)
    is_index = bool(terms.cash_settled and not terms.deliverable.root)
    owed, settles = Owed(view, terms, Clocks(on, known_on)), venue.settlement_day(on, in_cash=is_index)
    currency = terms.currency or venue.currency or terms.deliverable.currency
    unit = terms.strike if terms.kind == "option" else price
    amount = _worth(terms, unit, contracts)
    allocation = _allocated(amount, terms.allocation)

    def timed(leg: Leg, part: str) -> Leg:
        if release := owed.release_of(part):
            return leg.replace(delayed=True, released=release.on, released_by=release.by)
        return leg if leg.type == "pending" else leg.replace(settles=settles)

    goods = [
        timed(leg, (leg.type == "security" and leg.symbol) or "cash")
        for leg in _legs(owed, Decimal(contracts), currency)
    ]
    payment = Leg(type="strike" if terms.kind == "option" else "settlement_price", amount=amount)
    if allocation and set(allocation) & set(terms.settlement.parts or ()):
        payments = [timed(payment.replace(symbol=symbol, amount=share), symbol) for symbol, share in allocation.items()]
    else:
        payments = [timed(payment, "")]
    cash = [None if leg.currency else leg.amount for leg in goods if leg.type != "security"]
    total_cash = sum(filter(None, cash), ZERO) if cash and None not in cash else None
    is_all_cash = not owed.deliverable.securities and None not in cash
    worth = (total_cash or ZERO) if is_all_cash and not is_index else _worth(terms, price, contracts)
    net = None if worth is None or amount is None else worth - amount
    if is_index or (is_all_cash and net is not None):
        # With nothing but cash to deliver, only the difference changes hands.
        difference = None if net is None else abs(net)
        leg = timed(Leg(type="net_cash", amount=difference, estimate=goods[0].estimate if goods else None), "cash")
        is_gain = terms.right != "put" if net is None else net >= 0
        goods, payments = ([leg], []) if is_gain else ([], [leg])
    gain = None if net is None or not terms.right else net if terms.right == "call" else -net
    lacks_price = amount is None or (is_index and price is None)
    warnings = (*terms.warnings, *_moneyness(gain, currency), *_warnings(terms, settles, lacks_price), *owed.warnings())
    takes_delivery = (terms.right != "put") == (count > 0)
    result = Exercise(
        symbol=terms.symbol,
        contract_id=terms.contract_id,
        basis=terms.basis,
        confirmed=terms.confirmed,
        series=terms.series,
        right=terms.right,
        on=on,
        side="long" if count > 0 else "short",
        contracts=Decimal(contracts),
        currency=currency,
        settles=settles,
        pay=tuple(payments if takes_delivery else goods),
        receive=tuple(goods if takes_delivery else payments),
        in_the_money=None if gain is None else gain > 0,
        total_cash=total_cash,
        allocation=allocation,
        memos=tuple(dict.fromkeys((*terms.memos, *owed.memos))),
        related=terms.related,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    if terms.kind == "option" and venue.options_deliver_futures:
        return _into_futures(result, terms, terms_at(view, terms.symbol, terms.venue, "future", Clocks(on, known_on)))
    return _in_cash(result, terms) if terms.cash_settled and not is_index else result


def _worth(terms: Terms, price: Decimal | None, contracts: Decimal | int) -> Decimal | None:
    """What the contracts deliver, at a price of their underlying."""
    return None if price is None else cents(price * (terms.multiplier or ZERO)) * contracts


def _moneyness(gain: Decimal | None, currency: str | None) -> Iterator[str]:
    if gain is not None and gain < 0:
        loss = money(-gain, currency or "")
        yield f"The series is out of the money: an exercise loses its holder {loss}, so none is to be expected."


def _into_futures(result: Exercise, option: Terms, future: Terms | None) -> Exercise:
    """One future for each option. No shares move and no strike is paid until that future is delivered."""
    is_long = (option.right != "put") == (result.side == "long")
    strike, legs = (
        option.strike or ZERO,
        (Leg(type="future", symbol=option.symbol, quantity=trimmed(result.contracts)),),
    )
    return result.replace(
        pay=() if is_long else legs,
        receive=legs if is_long else (),
        future=Future(
            side="long" if is_long else "short",
            price=strike,
            strike_amount=cents(cents(strike * (option.multiplier or ZERO)) * result.contracts),
            deliverable=(future or option).deliverable,
        ),
        total_cash=None,
        allocation=None,
        warnings=tuple(dict.fromkeys((*option.warnings, *(future.warnings if future else ()), *_unrounded(option)))),
    )


def _in_cash(result: Exercise, terms: Terms) -> Exercise:
    note = (
        f"{terms.symbol} is taken from its code to be cash settled, so {terms.deliverable} is not delivered. "
        "Only the last variation margin is paid, which the ledger does not know."
    )
    warnings = (*terms.warnings, note, *_unrounded(terms))
    return result.replace(pay=(), receive=(), total_cash=None, allocation=None, warnings=warnings)


def _unrounded(terms: Terms) -> Iterator[str]:
    if venue_of(terms.venue).whole_contracts and (terms.contracts or 0) % 1:
        yield (
            f"Each contract held has become {terms.contracts:f}, and {terms.venue} rounds positions to whole "
            "contracts. Use `caledger positions` for the number that you hold."
        )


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


def _legs(owed: Owed, contracts: Decimal, currency: str | None) -> Iterator[Leg]:
    count = contracts * owed.scale
    for part in owed.deliverable:
        if part.type == "security":
            yield Leg(type="security", symbol=part.symbol, quantity=trimmed(part.quantity * count))
        elif part.type == "cash":
            foreign = None if part.currency == currency else part.currency
            yield Leg(type="cash", amount=part.amount * count, currency=foreign, estimate=part.estimated)
        elif part.type == "pending":
            yield Leg(type="pending", description=part.description)
        else:
            # The fraction is paid for each contract. Fractions never add up to a share.
            each = owed.claim(part)
            amount = None if each is None else each * contracts
            yield Leg(type="cash_in_lieu", symbol=part.symbol, quantity=part.quantity * count, amount=amount)


def _allocated(amount: Decimal | None, allocation: dict[str, Decimal] | None) -> dict[str, Decimal] | None:
    if amount is None or not allocation:
        return None
    shares = {symbol: cents(amount * percent / 100) for symbol, percent in allocation.items()}
    # The last security takes the rounding, so that the parts add to the whole.
    shares[next(reversed(shares))] += amount - sum(shares.values())
    return shares


def _warnings(terms: Terms, settles: date | None, lacks_price: bool) -> Iterator[str]:
    if lacks_price:
        yield f"The payment needs {terms.symbol}'s final settlement price. Add --settlement-price."
    if settles is None:
        yield f"The settlement cycle of {terms.venue} is not known, so no part has a settlement day."
    yield from _unrounded(terms)
    if terms.settlement.method:
        yield "Settlement is broker to broker, so the day depends on the two clearing members."

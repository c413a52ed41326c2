"""Putting cash in lieu into a deliverable, which has one sum of cash and a breakdown of it."""

from collections.abc import Sequence

from ledger.model.decimals import ZERO
from ledger.model.deliverable import Cash, CashInLieu, CashPart, Component, Deliverable
from projections.fold.standard import whole_shares


def with_payment(
    deliverable: Deliverable, payment: CashPart, currency: str, *, in_place_of: CashInLieu | CashPart | None
) -> Deliverable:
    """The deliverable with the payment in its cash, in place of a fraction or of an amount that was paid before."""
    parts: list[Component] = [part for part in deliverable if part.type != "cash"]
    cash = next((part for part in deliverable if part.type == "cash"), Cash(amount=ZERO, currency=currency))
    in_lieu, total = _in_lieu(cash), deliverable.cash
    if isinstance(in_place_of, CashPart):
        total = max(ZERO, total - in_place_of.amount)
        if in_place_of in in_lieu:
            in_lieu.remove(in_place_of)
    elif in_place_of in parts:
        parts.remove(in_place_of)
    paid = Cash(amount=total + payment.amount, currency=cash.currency, estimated=cash.estimated)
    return Deliverable((*parts, _itemised(paid, [*in_lieu, payment])))


def _in_lieu(cash: Cash) -> list[CashPart]:
    return [part for part in cash.breakdown or () if part.symbol]


def _itemised(cash: Cash, in_lieu: Sequence[CashPart]) -> Cash:
    """The cash, broken down into its fixed part and as many of the latest payments as it can hold."""
    while len(in_lieu) > 1 and sum(part.amount for part in in_lieu) > cash.amount:
        in_lieu = in_lieu[1:]
    fixed = cash.amount - sum(part.amount for part in in_lieu)
    return cash.replace(breakdown=(CashPart(amount=fixed), *in_lieu) if fixed > 0 else tuple(in_lieu))


def with_known_details(stated: Deliverable, worked_out: Deliverable) -> Deliverable:
    """A determination gives the cash as one sum and often leaves out the CUSIPs. The ledger knows both."""
    cusips = {part.symbol: part.cusip for part in worked_out.securities}
    in_lieu = [each for part in worked_out if part.type == "cash" for each in _in_lieu(part)]

    def detailed(part: Component) -> Component:
        if part.type == "cash":
            return _itemised(part, in_lieu)
        if part.type == "security" and not part.cusip and cusips.get(part.symbol):
            return part.replace(cusip=cusips[part.symbol])
        return part

    return Deliverable(tuple(map(detailed, stated)))


def is_paid_into(earlier: Deliverable, paid: Sequence[CashPart], stated: Deliverable) -> bool:
    """Whether `stated` is the earlier deliverable with that cash added."""
    is_added = stated.cash == earlier.cash + sum(part.amount for part in paid)
    tickers = {*stated.shares, *(part.symbol or "" for part in paid)}
    return is_added and whole_shares(stated) == whole_shares(earlier) and tickers <= earlier.shares.keys()

"""Caveats about an exercise, and about the number of contracts held."""

from decimal import Decimal

from ledger.model.decimals import money
from projections.results.caveat import Caveat
from projections.results.terms import Terms


def out_of_the_money(loss: Decimal, currency: str | None) -> Caveat:
    shown = money(loss, currency or "")
    message = f"The series is out of the money: an exercise loses its holder {shown}, so none is to be expected."
    return Caveat(code="out_of_the_money", message=message)


def needs_settlement_price(root: str) -> Caveat:
    message = f"The payment needs {root}'s final settlement price. Add --settlement-price."
    return Caveat(code="needs_price", message=message)


def no_settlement_cycle(venue: str) -> Caveat:
    message = f"The settlement cycle of {venue} is not known, so no part has a settlement day."
    return Caveat(code="no_settlement_day", message=message)


def broker_to_broker(only: list[str]) -> Caveat:
    of_parts = f" of {', '.join(only)}" if only else ""
    message = f"Settlement{of_parts} is broker to broker, so the day depends on the two clearing members."
    return Caveat(code="broker_to_broker", message=message)


def cash_settled_by_its_code(terms: Terms) -> Caveat:
    message = (
        f"{terms.symbol} is taken from its code to be cash settled, so {terms.deliverable} is not delivered. Only "
        "the last variation margin is paid, which the ledger does not know."
    )
    return Caveat(code="guessed", message=message)


def not_rounded(terms: Terms) -> Caveat:
    message = (
        f"Each contract held has become {terms.contracts:f}, and {terms.venue} rounds positions to whole "
        "contracts. Use `caledger positions` for the number that you hold."
    )
    return Caveat(code="rounding", message=message)


def rounding_unknown(quantity: Decimal, venue: str) -> Caveat:
    message = f"{quantity} is not whole: {venue}'s rounding is not known."
    return Caveat(code="rounding", message=message)


def rounding_tie(tied: str, fraction: Decimal, winners: str) -> Caveat:
    message = (
        f"Tie: {tied} have the same fraction, {fraction.normalize():f}. The extra went to {winners}, by larger "
        "position and then by account name. The venue may have chosen otherwise."
    )
    return Caveat(code="rounding", message=message)


def needs_instruction(root: str) -> Caveat:
    message = (
        f"{root} is out of exercise by exception, so nothing is exercised automatically. To exercise, the holder must "
        "give the broker an instruction."
    )
    return Caveat(code="instruction", message=message)

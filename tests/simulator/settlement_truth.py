"""How each part of a contract truly settles on a day. A security is its company, whatever its ticker."""

from datetime import date
from typing import NamedTuple


class Statement(NamedTuple):
    published: date
    since: date
    part: object
    """A company, "cash", "strike" or "all"."""
    delayed: bool | None = None
    method: str | None = None


class Status(NamedTuple):
    state: str = "regular"
    method: str = "clearing"


def stated(contract, part, day, known_on=date.max):
    status = Status()
    for each in contract.statements:
        if each.part in (part, "all") and each.since <= day and each.published <= known_on:
            if each.delayed is not None:
                status = status._replace(state="delayed" if each.delayed else "regular")
            status = status._replace(method=each.method or status.method)
    return status


def parts_of(basket, companies):
    """By the name that a memo would give it that day, each part."""
    cash = {"cash": "cash"} if basket.cash or basket.owed else {}
    return {ticker: companies[ticker] for ticker in basket.shares} | cash | {"strike": "strike"}


def statuses(market, contract, day, known_on=date.max):
    """An open fraction holds back all of the cash."""
    basket = contract.days[day][0].basket
    parts = parts_of(basket, market.companies_on[day])
    found = {name: stated(contract, part, day, known_on) for name, part in parts.items()}
    if basket.owed:
        found["cash"] = found["cash"]._replace(state="delayed")
    return found


def releases(market, contract, name, day):
    """The days on which an exercise's part may be said to be released. A lift that is dated back has two."""
    basket = contract.days[day][0].basket
    part = parts_of(basket, market.companies_on[day])[name]
    paid = [owed.released for owed, _ in basket.owed if name == "cash"]
    if stated(contract, part, day).state == "regular":
        return {max(paid, default=None)}
    lift = next(
        each for each in contract.statements if each.part == part and each.delayed is False and each.since > day
    )
    return {max([lift.since, *paid]), max([lift.since, lift.published, *paid])}

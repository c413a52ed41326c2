"""A series' value at exercise beside a standard contract's, as coordinates for templates/chart.html."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ZERO
from projections.results.terms import Terms
from projections.results.valuation import Valuation
from projections.web.asked import Asked
from projections.web.worth import Prices, tickers_of, valued

STANDARD_SHARES = 100
_HIGHEST_PRICE = Decimal(10**9)
_ROOM_PAST_THE_BEND = Decimal("1.4")
_MOST_STEPS = 6
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 500, 12, 212


class Point(NamedTuple):
    """What one contract of each is worth at one price of the security."""

    price: Decimal
    value: Decimal
    standard: Decimal


class Chart(NamedTuple):
    ticker: str
    points: list[Point]
    """In order of price. Both lines are straight between them."""
    typed: Point | None
    at_the_money: Decimal | None
    price_ticks: list[Decimal]
    value_ticks: list[Decimal]

    @property
    def is_standard(self) -> bool:
        return all(point.value == point.standard for point in self.points)

    def x(self, price: Decimal) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * float(price / self.price_ticks[-1]), 1)

    def y(self, value: Decimal) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * float(value / self.value_ticks[-1]), 1)


def chart_of(asked: Asked, terms: Terms, prices: Prices) -> Chart | None:
    """Against the first security, with any others at their typed prices. None for cash, or until those are typed."""
    tickers, strike = tickers_of(terms), terms.strike
    if not tickers or strike is None or not set(tickers[1:]) <= set(prices):
        return None
    ticker, side = tickers[0], 1 if terms.right == "call" else -1

    def at(price: Decimal) -> Valuation:
        return valued(asked, prices | {ticker: price})

    def point(price: Decimal) -> Point:
        return Point(price, at(price).intrinsic_value or ZERO, max(ZERO, side * (price - strike)) * STANDARD_SHARES)

    bend, typed = _at_the_money(at), prices.get(ticker)
    notable = [price for price in (strike, bend, typed) if price is not None]
    if max(notable) > _HIGHEST_PRICE:
        return None
    price_ticks = _ticks(max(notable) * _ROOM_PAST_THE_BEND)
    points = [point(price) for price in sorted({*price_ticks, *notable})]
    return Chart(ticker, points, None if typed is None else point(typed), bend, price_ticks, _ticks(_top(points)))


def _at_the_money(at: Callable[[Decimal], Valuation]) -> Decimal | None:
    """The deliverable's value is a straight line in the price, so two points tell where it meets the strike amount."""
    low, high = at(ZERO), at(_HIGHEST_PRICE)
    shares = (high.deliverable_value - low.deliverable_value) / _HIGHEST_PRICE
    short = (low.strike_amount or ZERO) - low.deliverable_value
    return round(short / shares, 6) if shares > 0 and 0 < short < shares * _HIGHEST_PRICE else None


def _top(points: list[Point]) -> Decimal:
    """After a 1-for-20 reverse split the standard line would flatten this one, so it may run off the top."""
    own, standard = max(point.value for point in points), max(point.standard for point in points)
    return max(own, min(standard, own * 3)) if own else standard


def _ticks(highest: Decimal) -> list[Decimal]:
    """Round numbers from 0 to `highest`, or just past it."""
    highest = highest or Decimal(1)
    unit = Decimal(1).scaleb(highest.adjusted() - 1)
    step = next(unit * times for times in (2, 5, 10, 20) if unit * times * _MOST_STEPS >= highest)
    return [step * count for count in range(_MOST_STEPS + 1) if step * (count - 1) < highest]


def tick_label(number: Decimal) -> str:
    for size, suffix in ((10**12, "T"), (10**9, "B"), (10**6, "M")):
        if number >= size:
            return f"{(number / size).normalize():,f}{suffix}"
    return f"{number.normalize():,f}"

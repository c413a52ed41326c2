"""What a series is worth at the prices in the address."""

from decimal import Decimal
from typing import NamedTuple

from ledger import DamagedLog, LedgerError, StoreUnavailable
from ledger.model.decimals import money, to_price
from ledger.venues import venue_of
from projections.results.terms import Terms
from projections.results.valuation import Valuation
from projections.web.asked import Asked
from projections.web.site import given, site

Prices = dict[str, Decimal]


class PriceBox(NamedTuple):
    ticker: str
    typed: str = ""
    price: Decimal | None = None
    error: str | None = None


class Worth(NamedTuple):
    """One of the three is set."""

    valuation: Valuation | None = None
    needs: tuple[str, ...] = ()
    why_not: str | None = None


def tickers_of(terms: Terms) -> list[str]:
    """Those whose prices it needs."""
    formulas = filter(None, (terms.formula, terms.expiry_formula))
    return list(dict.fromkeys(ticker for formula in formulas for ticker in formula.weights))


def price_box(ticker: str) -> PriceBox:
    typed = given(f"price.{ticker}")
    if typed is None:
        return PriceBox(ticker)
    try:
        return PriceBox(ticker, typed, price=to_price(typed, ticker))
    except LedgerError as error:
        return PriceBox(ticker, typed, error=str(error))


def valued(asked: Asked, prices: Prices) -> Valuation:
    return site().contracts.price(asked.symbol, prices, **asked.options)


def worth_of(asked: Asked, terms: Terms, prices: Prices) -> Worth:
    # A zero stands in for each price not yet typed, so that a contract that has no price at all says so first.
    needs = tuple(ticker for ticker in tickers_of(terms) if ticker not in prices)
    try:
        valuation = valued(asked, prices | dict.fromkeys(needs, Decimal(0)))
    except (DamagedLog, StoreUnavailable):
        raise
    except LedgerError as error:
        return Worth(why_not=str(error))
    return Worth(needs=needs) if needs else Worth(valuation=valuation)


def in_its_currency(amount: Decimal, terms: Terms) -> str:
    currency = terms.currency or venue_of(terms.venue).currency
    return money(amount, currency) if currency else f"{amount:,.2f}"

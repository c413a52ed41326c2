"""The underlying price of an adjusted contract, and what a series on it is worth at that price."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, Number, cents, to_price
from ledger.model.deliverable import Formula, bare
from ledger.venues import venue_of
from projections.caveats import about_terms
from projections.results.terms import Terms
from projections.results.valuation import Valuation


def value(terms: Terms, prices: Mapping[str, Number], as_of: date) -> Valuation:
    formula = _formula(terms, as_of)
    quoted = {bare(symbol.upper()): to_price(price, symbol) for symbol, price in prices.items()}
    if lacking := [symbol for symbol in formula.weights if bare(symbol) not in quoted]:
        options = " ".join(f"--price {symbol}=..." for symbol in lacking)
        raise LedgerError(f"{terms.symbol} = {formula} needs the price of {' and '.join(lacking)}. Add {options}")
    exact, multiplier = formula.at(quoted), terms.multiplier or ZERO
    valuation = Valuation(
        symbol=terms.symbol,
        contract_id=terms.contract_id,
        related=terms.related,
        basis=terms.basis,
        confirmed=terms.confirmed,
        price=cents(exact),
        currency=terms.currency,
        formula=str(formula),
        estimate=not terms.deliverable.is_determined,
        deliverable_value=cents(exact * multiplier),
        memos=terms.memos,
        contracts=terms.contracts,
    ).with_caveats(*terms.caveats)
    if terms.expired:
        valuation = valuation.with_caveats(about_terms.expired(terms.expiry))
    if terms.strike is None:
        return valuation
    side = 1 if terms.right == "call" else -1
    intrinsic = max(ZERO, side * (exact - terms.strike))
    # Roots that settle broker to broker are often taken out of exercise by exception.
    threshold = None if terms.settlement.method else venue_of(terms.venue).exercise_threshold(terms.expiry or as_of)
    return valuation.replace(
        series=terms.series,
        right=terms.right,
        strike=terms.strike,
        strike_amount=cents(terms.strike * multiplier),
        in_the_money=intrinsic > 0,
        intrinsic=cents(intrinsic),
        intrinsic_value=cents(intrinsic * multiplier),
        break_even=_break_even(formula, terms.strike),
        # OCC compares the strike with the underlying price as it publishes it, to the cent.
        exercise_by_exception=None if threshold is None else side * (cents(exact) - terms.strike) >= threshold,
    )


def _formula(terms: Terms, as_of: date) -> Formula:
    formula = (terms.expiry_formula if terms.priced_expiry in (as_of, terms.expiry) else None) or terms.formula
    currency = terms.currency or venue_of(terms.venue).currency
    if currency and terms.deliverable.currency not in (None, currency):
        raise LedgerError(
            f"{terms.symbol} cannot be priced in {currency}: it delivers {terms.deliverable}. Convert it yourself."
        )
    if formula is None:
        raise LedgerError(
            f"{terms.symbol} cannot be priced: it delivers {terms.deliverable}. Append the memo that determines it."
        )
    return formula


def _break_even(formula: Formula, strike: Decimal) -> Decimal | None:
    """The price of the one security at which the deliverable is worth the strike, before any premium."""
    if len(formula.weights) != 1 or strike <= formula.constant or not all(formula.weights.values()):
        return None
    [weight] = formula.weights.values()
    return cents((strike - formula.constant) / weight)

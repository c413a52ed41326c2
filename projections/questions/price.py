"""The underlying price of an adjusted contract, and what a series on it is worth at that price."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.decimals import ZERO, Number, cents, to_price
from ledger.model.deliverable import Formula, bare
from ledger.venues import venue_of
from projections.caveats import about_exercises, about_terms
from projections.lookup.answer import Question, look_up, only_live
from projections.lookup.if_held import Held, if_held, past_retirement
from projections.results.terms import IfHeld, Terms
from projections.results.valuation import Valuation
from projections.tables.view import View


def price(view: View, question: Question, prices: Mapping[str, Number]) -> Valuation:
    quoted = {bare(symbol.upper()): to_price(each, symbol) for symbol, each in prices.items()}
    listed, as_of = look_up(view, question), question.clocks.as_of
    terms = only_live(past_retirement(view, question, listed))
    held = tuple(_valued(each, quoted, as_of) for each in if_held(view, question, listed[0]))
    _check_prices(terms, _formula(terms, as_of), quoted, held)
    return _value(terms, quoted, as_of).replace(if_held=held or None)


def _check_prices(terms: Terms, formula: Formula, quoted: Mapping[str, Decimal], held: tuple[IfHeld, ...]) -> None:
    lacking = _lacking(formula, quoted)
    if not lacking:
        return
    name = terms.symbol if str(formula) == terms.symbol else f"{terms.symbol} = {formula}"
    message = f"{name} needs the price of {' and '.join(lacking)}. Add {_as_options(lacking)}"
    for each in held:
        if more := [symbol for symbol in each.needs or () if symbol not in lacking]:
            message += f" If you held it before {each.before}, also add {_as_options(more)}"
            lacking += more
    raise LedgerError(message)


def _as_options(symbols: list[str]) -> str:
    return " ".join(f"--price {symbol}=..." for symbol in symbols)


def _valued(held: Held, quoted: Mapping[str, Decimal], as_of: date) -> IfHeld:
    try:
        lacking = _lacking(_formula(held.terms, as_of), quoted)
    except LedgerError:
        return held.as_result()  # Its deliverable shows why it has no price.
    if lacking:
        return held.as_result().replace(needs=tuple(lacking))
    value = _value(held.terms, quoted, as_of)
    about_the_price = (each for each in value.caveats if each.code in ("unvalued", "instruction"))
    return held.as_result().replace(intrinsic_value=value.intrinsic_value).with_caveats(*about_the_price)


def _lacking(formula: Formula, quoted: Mapping[str, Decimal]) -> list[str]:
    return [symbol for symbol in formula.weights if bare(symbol) not in quoted]


def _value(terms: Terms, quoted: Mapping[str, Decimal], as_of: date) -> Valuation:
    formula = _formula(terms, as_of)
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
        upcoming=tuple(each for each in terms.upcoming if (each.effective or date.min) <= (terms.expiry or date.max)),
    ).with_caveats(*terms.caveats)
    if terms.expired:
        valuation = valuation.with_caveats(about_terms.expired(terms.expiry))
    if terms.deliverable.unlisted:
        valuation = valuation.replace(estimate=True).with_caveats(about_terms.unvalued(terms.symbol, _unlisted(terms)))
    needs_instruction = _needs_instruction(terms)
    if needs_instruction:
        valuation = valuation.with_caveats(about_exercises.needs_instruction(terms.symbol))
    if terms.strike is None:
        return valuation
    side = 1 if terms.right == "call" else -1
    intrinsic = max(ZERO, side * (exact - terms.strike))
    return valuation.replace(
        series=terms.series,
        right=terms.right,
        strike=terms.strike,
        strike_amount=cents(terms.strike * multiplier),
        in_the_money=intrinsic > 0,
        intrinsic=cents(intrinsic),
        intrinsic_value=cents(intrinsic * multiplier),
        break_even=_break_even(formula, terms.strike),
        exercise_by_exception=False
        if needs_instruction
        else _by_exception(terms, side * (cents(exact) - terms.strike), as_of),
    )


def _needs_instruction(terms: Terms) -> bool:
    """A removal that begins with the March 18 expiry leaves earlier series as they were, and so does a return."""
    notice = terms.automatic_exercise
    if notice is None:
        return False
    is_covered = notice.from_expiry is None or (terms.expiry or date.max) >= notice.from_expiry
    return is_covered != notice.applies


def _by_exception(terms: Terms, in_the_money_by: Decimal, as_of: date) -> bool | None:
    """OCC compares the strike with the underlying price as it publishes it, to the cent."""
    threshold = venue_of(terms.venue).exercise_threshold(terms.expiry or as_of)
    # Roots that settle broker to broker are often taken out of exercise by exception, perhaps by a missing memo.
    return None if threshold is None or terms.settlement.method else in_the_money_by >= threshold


def _unlisted(terms: Terms) -> str:
    return " and ".join(f"{part.quantity:f} {part.name}" for part in terms.deliverable.unlisted)


def _formula(terms: Terms, as_of: date) -> Formula:
    formula = (terms.expiry_formula if terms.priced_expiry in (as_of, terms.expiry) else None) or terms.formula
    currency = terms.currency or venue_of(terms.venue).currency
    if currency and terms.deliverable.currency not in (None, currency):
        raise LedgerError(
            f"{terms.symbol} cannot be priced in {currency}: it delivers {terms.deliverable}. Convert it yourself."
        )
    if formula is None and terms.deliverable.unlisted and terms.deliverable.is_described:
        raise LedgerError(
            f"{terms.symbol} cannot be priced: there is no ticker, and so no price, for its {_unlisted(terms)}. "
            f"It delivers {terms.deliverable}. Value that part yourself, or append the memo that gives a formula."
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

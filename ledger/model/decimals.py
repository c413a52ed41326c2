"""Named roundings and printed precision. None of them depends on the decimal context in force."""

from decimal import ROUND_HALF_UP, Decimal, InvalidOperation

from ledger.errors import LedgerError
from ledger.system.entry import OwnContext

Number = Decimal | str | int | float

ZERO = Decimal(0)
ONE = Decimal(1)
_WIDE = OwnContext(digits=120)


def half_up(number: Decimal, places: int) -> Decimal:
    return number.quantize(ONE.scaleb(-places, _WIDE), ROUND_HALF_UP, _WIDE)


def cents(amount: Decimal) -> Decimal:
    return half_up(amount, 2)


def places_of(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def last_place(number: Decimal) -> Decimal:
    """One unit of the last printed digit: 0.01 for 29.44."""
    return ONE.scaleb(-places_of(number), _WIDE)


def trimmed(number: Decimal, places: int = 0) -> Decimal:
    """The same value without trailing zeros beyond `places`."""
    return half_up(number, max(places, places_of(number.normalize(_WIDE))))


def money(amount: Decimal, currency: str = "USD") -> str:
    digits = f"{trimmed(amount.copy_abs(), 2):,f}"
    sign = "-" if amount < 0 else ""
    return f"{sign}${digits}" if currency == "USD" else f"{sign}{digits} {currency}"


def to_price(given: Number, name: str) -> Decimal:
    try:
        price = Decimal(str(given).strip().removeprefix("$"))
        if 0 <= price < 10**12 and (not price or price.adjusted() > -20):
            return price
    except InvalidOperation:
        pass
    raise LedgerError(f"{given!r} is not a price for {name}. Write a plain number, such as 54.54.")

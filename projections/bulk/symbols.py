"""What a column of symbols names. The usual spelling is read in bulk, and any other by the parser of `terms`."""

import re
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.model.symbols import AmbiguousStrike, Series
from ledger.venues import Named, named
from projections.bulk.aliases import key_of
from projections.bulk.extra import pl
from projections.bulk.values import by_distinct

_LEAP_DAY = r"(?:[02468][048]|[13579][26])0229"
_MONTH_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31"
# The usual spelling of a series, with a real expiry: its root is all but the last 15 characters.
_OCC_SERIES = rf"^(?:O:)?[0-9]?[A-Z]{{1,6}}[0-9]? *(?:[0-9]{{2}}(?:{_MONTH_DAY})|{_LEAP_DAY})[CP][0-9]{{8}}$"
_SYMBOL = pl.col("symbol")
_IS_USUAL = _SYMBOL.str.contains(_OCC_SERIES) & ~_SYMBOL.str.ends_with("00000000")
_ROOT = _SYMBOL.str.head(-15).str.strip_prefix("O:")
_PARTS = {"root": pl.String, "expiry": pl.Int32, "right": pl.String, "strike": pl.String}


def name_of(symbol: str | None) -> Named | None:
    """A series whose strike has two readings still has its root and its expiry."""
    try:
        return named(symbol or "")
    except AmbiguousStrike as error:
        digits = re.findall(r"(\d\d)(\d\d)(\d\d)[CP]", (symbol or "").upper())[-1]
        return Named(error.root, expiry=date(2000 + int(digits[0]), int(digits[1]), int(digits[2])))
    except LedgerError:
        return None


def is_ambiguous(name: Named | None) -> bool:
    return name is not None and name.expiry is not None and name.venue is None


def root_of(name: Named | None) -> str | None:
    return key_of(name.root, name.venue, name.kind) if name else None


def expiry_number(day: date) -> int:
    return (day.year - 2000) * 10_000 + day.month * 100 + day.day


def expiry_day(number: int) -> date:
    return date(2000 + number // 10_000, number // 100 % 100, number % 100)


def expiry_of(name: Named | None) -> int | None:
    expiry = name and (name.symbol.expiry if isinstance(name.symbol, Series) else name.expiry)
    return expiry_number(expiry) if expiry else None


def strike_text(strike: Decimal) -> str:
    """As it ends a series, and the same for equal strikes."""
    return str(Series("", date(2000, 1, 1), "call", strike.normalize()))[7:]


def strike_in(text: str) -> Decimal:
    return Decimal(text) if "." in text else Decimal(text) / 1000


def without_series(symbols: pl.Series) -> pl.Series:
    if not (symbols.str.len_bytes() > 15).any():
        return symbols
    root = pl.when(_IS_USUAL).then(_ROOT).otherwise(_SYMBOL)
    return symbols.to_frame("symbol").lazy().select(root).collect().to_series()


def taken_apart(symbols: pl.Series) -> pl.DataFrame:
    """Each symbol's root key, expiry as YYMMDD, right and strike, as far as it has them. A future's right is F."""
    parts = (
        symbols.to_frame("symbol")
        .lazy()
        .with_columns(is_usual=_IS_USUAL.fill_null(False))
        .select(
            "is_usual",
            root=pl.when("is_usual").then(_ROOT),
            expiry=_SYMBOL.str.slice(-15, 6).cast(pl.Int32, strict=False),
            right=_SYMBOL.str.slice(-9, 1),
            strike=_SYMBOL.str.tail(8),
        )
        .collect()
    )
    is_usual = parts.drop_in_place("is_usual")
    parts = parts.with_columns(root=by_distinct(parts["root"], _roots))
    if is_usual.all():
        return parts
    others = pl.DataFrame(list(map(_parts, symbols.filter(~is_usual))), schema=_PARTS, orient="row")
    places = pl.concat([is_usual.arg_true(), (~is_usual).arg_true()]).arg_sort()
    return pl.concat([parts.filter(is_usual), others])[places]


def _roots(spelled: pl.Series) -> pl.Series:
    return pl.Series([root_of(name_of(each)) for each in spelled], dtype=pl.String)


def _parts(symbol: str | None) -> tuple[str | None, int | None, str | None, str | None]:
    name = name_of(symbol)
    if name and isinstance(name.symbol, Series):
        return root_of(name), expiry_of(name), name.symbol.right[0].upper(), strike_text(name.symbol.strike)
    is_future = name is not None and name.expiry is not None and name.kind not in (None, "option")
    return root_of(name), expiry_of(name), "F" if is_future else None, "" if is_future else None

"""What a column of symbols names. The usual spelling is read in bulk, and any other by the parser of `terms`."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.symbols import AmbiguousStrike, Series, spelled_strike
from ledger.venues import Named, named
from projections.bulk.aliases import key_of
from projections.bulk.extra import pl
from projections.bulk.values import encoded, encoded_pieces

_LEAP_DAY = r"(?:[02468][048]|[13579][26])0229"
_MONTH_DAY = r"(?:0[1-9]|1[0-2])(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31"
_ROOT = r"[0-9]?[A-Z]{1,6}[0-9]?"
# The usual spelling of a series is a head, and a tail of 15 characters with a real expiry and a strike.
_HEAD = rf"^(?:O:)?({_ROOT}) *$"
_TAIL = rf"^(?:[0-9]{{2}}(?:{_MONTH_DAY})|{_LEAP_DAY})[CP][0-9]{{8}}$"
_TAILS = {"expiry": pl.Int32, "right": pl.String, "strike": pl.String}


class Symbols(NamedTuple):
    """A column of symbols as two small tables, and each row's place in them."""

    roots: pl.DataFrame
    """Each root as it is `spelled`, and its key as `root`."""
    root_at: pl.Series
    tails: pl.DataFrame
    """The expiry as YYMMDD, the right and the strike, as far as a symbol has them. A future's right is F."""
    tail_at: pl.Series
    ambiguous: str | None = None
    """A symbol whose strike has two readings."""


def name_of(symbol: str | None) -> Named | None:
    """A series whose strike has two readings still has its root and its expiry."""
    try:
        return named(symbol or "")
    except AmbiguousStrike as error:
        digits = re.findall(r"(\d\d)(\d\d)(\d\d)[CP]", (symbol or "").upper())[-1]
        return Named(error.root, expiry=date(2000 + int(digits[0]), int(digits[1]), int(digits[2])))
    except LedgerError:
        return None


def fault_in(symbol: str) -> str | None:
    try:
        named(symbol)
    except LedgerError as error:
        return str(error)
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
    return spelled_strike(strike.normalize())


def strike_in(text: str) -> Decimal:
    return Decimal(text) if "." in text else Decimal(text) / 1000


def taken_apart(symbols: pl.Series) -> Symbols:
    if not (symbols.str.len_bytes() > 15).any():
        return _parsed(symbols)
    usual = _split(symbols)
    is_usual = usual.roots["root"].is_not_null().gather(usual.root_at)
    is_usual &= usual.tails["right"].is_not_null().gather(usual.tail_at)
    if is_usual.all():
        return usual
    at = (~is_usual).arg_true()
    others = _parsed(symbols.gather(at))
    return Symbols(
        pl.concat([usual.roots, others.roots]),
        usual.root_at.scatter(at, others.root_at + len(usual.roots)),
        pl.concat([usual.tails, others.tails]),
        usual.tail_at.scatter(at, others.tail_at + len(usual.tails)),
        others.ambiguous,
    )


def _split(symbols: pl.Series) -> Symbols:
    """A head or a tail that is not of the usual spelling is null."""
    text = pl.col("symbol")
    (heads, root_at), (tails, tail_at) = encoded_pieces(symbols, pl.first().str.head(-15), pl.first().str.tail(15))
    tail = pl.when(text.str.contains(_TAIL) & ~text.str.ends_with("00000000")).then(text)
    return Symbols(
        heads.to_frame("symbol").select(spelled=text.str.extract(_HEAD), root=text.str.extract(_HEAD)),
        root_at,
        tails.to_frame("symbol").select(
            expiry=tail.str.head(6).cast(pl.Int32), right=tail.str.slice(6, 1), strike=tail.str.tail(8)
        ),
        tail_at,
    )


def _parsed(symbols: pl.Series) -> Symbols:
    """Once made distinct, all but plain roots are rare enough to go through the same parser as `terms`."""
    distinct, places = encoded(symbols)
    is_plain = distinct.str.contains(f"^{_ROOT}$").fill_null(False)
    odd = distinct.filter(~is_plain)
    names = list(map(name_of, odd))
    keys = pl.Series(list(map(root_of, names)), dtype=pl.String)
    tails = pl.DataFrame(list(map(_tail_of, [None, *names])), schema=_TAILS, orient="row")
    roots = distinct.clone().scatter((~is_plain).arg_true(), keys) if names else distinct
    return Symbols(
        pl.DataFrame({"spelled": distinct, "root": roots}),
        places,
        tails,
        ((~is_plain).cum_sum() * ~is_plain).cast(pl.UInt32).gather(places),
        next((symbol for symbol, name in zip(odd, names, strict=True) if is_ambiguous(name)), None),
    )


def _tail_of(name: Named | None) -> tuple[int | None, str | None, str | None]:
    if name and isinstance(name.symbol, Series):
        return expiry_of(name), name.symbol.right[0].upper(), strike_text(name.symbol.strike)
    is_future = name is not None and name.expiry is not None and name.kind not in (None, "option")
    return expiry_of(name), "F" if is_future else None, "" if is_future else None

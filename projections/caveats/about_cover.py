"""Caveats about cover, and about several files of one book."""

from datetime import date

from projections.results.caveat import Caveat


def adjusted_since(symbol: str, since: date) -> Caveat:
    message = (
        f"The calls on {symbol} have been adjusted since the file's day, {since}, and shares are not carried through "
        "adjustments. Export the positions again to see whether they are covered."
    )
    return Caveat(code="file", message=message)


def rows_refused() -> Caveat:
    message = "Some of the file's rows were refused, so more calls may be short than are counted here. Mend those rows."
    return Caveat(code="file", message=message)


def no_shares_listed() -> Caveat:
    message = "The file lists no shares, so cover cannot be known. Export the positions with their shares."
    return Caveat(code="file", message=message)


def quantity_not_read(symbol: str) -> Caveat:
    return Caveat(code="file", message=f"The number of {symbol} shares cannot be read. Write it in plain digits.")


def has_no_ticker(name: str) -> Caveat:
    return Caveat(code="unvalued", message=f"{name} has no ticker, so look for it in the account yourself.")


def not_determined(words: str, *, is_cash: bool) -> Caveat:
    what = "cash in lieu of a fraction, on top of any cash shown" if is_cash else words
    return Caveat(code="unvalued", message=f"A short call must also deliver what is not yet determined: {what}.")


def may_be_counted_twice(one: str, other: str, series: str) -> Caveat:
    message = (
        f"{series} comes from both {one} and {other}, and both are counted. If they are of the same account, give "
        "only one of them."
    )
    return Caveat(code="file", message=message)

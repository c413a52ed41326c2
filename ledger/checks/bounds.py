"""Bounds on a memo's figures and size, far outside any real memo's, within which all arithmetic is exact and quick.

They are not in the model, because ledgers hold memos that were stored without them, and those must still be read.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.inputs import limits
from ledger.model.deliverable import CashPart, Component, Deliverable
from ledger.model.memo import Memo, PriceChange, Step, statements_of

MOST_MOVES = 2_000
MOST_WORDING = 10_000
_MOST_DIGITS = 40


class _Range(NamedTuple):
    least: Decimal
    most: Decimal


_FIGURE = _Range(least=Decimal(0), most=Decimal(10**11))
_SIZE = _Range(least=Decimal("0.001"), most=Decimal(10**9))
_FACTOR = _Range(least=Decimal("0.000000001"), most=Decimal(10**9))


class _Bounded(NamedTuple):
    term: str
    figures: list[Decimal | None]
    allowed: _Range


def excess(memo: Memo) -> str | None:
    """Why the memo is refused, if it is out of bounds."""
    moves = sum([len(step.symbols) for step in memo.steps])
    if 2 * moves + len(memo.mentions) > limits.ROOTS and len(memo.symbols) > limits.ROOTS:
        return f"it names over {limits.ROOTS} roots, far more than a memo does"
    if moves > MOST_MOVES:
        return f"it makes over {MOST_MOVES:,} changes to roots, far more than a memo does"
    if any(max(len(_parts_of(step.deliverable)), len(step.paid or ())) > limits.ROOTS for step in memo.steps):
        return f"it delivers over {limits.ROOTS} things, far more than a contract does"
    if max(map(len, _words(memo))) > MOST_WORDING:
        return f"a subject, flag or description in it has over {MOST_WORDING:,} characters"
    return unusable_figure(memo)


def _parts_of(deliverable: Deliverable | None) -> tuple[Component, ...]:
    return () if deliverable is None else deliverable.root


def _words(memo: Memo) -> list[str]:
    """The free text that answers repeat."""
    words = [memo.subject, " ".join(memo.flags + memo.cites), memo.expected.period if memo.expected else ""]
    if memo.doubts:
        words.append(" ".join(doubt.message for doubt in memo.doubts))
    for step in memo.steps:
        words += (" ".join((each.reason or "", *(each.parts or ()))) for each in statements_of(step))
        for part in _parts_of(step.deliverable) + _parts_of(step.recap.deliverable if step.recap else None):
            if part.type == "pending":
                words.append(part.description)
            elif (part.type == "security" or part.type == "unlisted") and part.cusip:
                words.append(part.cusip)
    return words


def unusable_figure(memo: Memo) -> str | None:
    for index, step in enumerate(memo.steps):
        for bounded in (*_scales(step), *_amounts(step)):
            for figure in bounded.figures:
                if figure is not None and (fault := _fault(figure, bounded.allowed)):
                    return f"steps[{index}].{bounded.term} has {fault}"
    return None


def _fault(figure: Decimal, allowed: _Range) -> str | None:
    if not allowed.least <= figure <= allowed.most:
        return f"{figure:.6g}, outside {allowed.least:,f} to {allowed.most:,f}"
    if len(str(figure)) > _MOST_DIGITS or abs(figure.adjusted()) > _MOST_DIGITS:
        return f"a figure of over {_MOST_DIGITS} digits"
    return None


def _scales(step: Step) -> Iterator[_Bounded]:
    """What the step multiplies or divides a position and its prices by."""
    if step.multiplier:
        yield _Bounded("multiplier", [step.multiplier], _SIZE)
    if step.contract_factor:
        yield _Bounded("contract_factor", [step.contract_factor], _FACTOR)
    if step.strike:
        yield from _price_figures("strike", step.strike)
    if step.settlement_price:
        yield from _price_figures("settlement_price", step.settlement_price)


def _price_figures(term: str, change: PriceChange) -> Iterator[_Bounded]:
    yield _Bounded(term, [change.by], _FACTOR)
    yield _Bounded(term, [price for row in change.table or () for price in (row.old, row.new)], _FIGURE)


def _amounts(step: Step) -> Iterator[_Bounded]:
    """The shares, cash and prices that the step states."""
    if step.deliverable:
        yield _Bounded("deliverable", _delivered(step.deliverable), _FIGURE)
    if step.recap:
        yield _Bounded("recap", _delivered(step.recap.deliverable), _FIGURE)
    if step.formula:
        yield _Bounded("formula", [step.formula.constant, *step.formula.weights.values()], _FIGURE)
    if step.allocation:
        yield _Bounded("allocation", [*step.allocation.values()], _FIGURE)
    if step.paid:
        yield _Bounded("paid", _paid(step.paid), _FIGURE)
    if step.series:
        yield _Bounded("series", [series.strike for series in step.series], _FIGURE)


def _delivered(deliverable: Deliverable) -> list[Decimal | None]:
    figures: list[Decimal | None] = []
    for part in deliverable.root:
        if part.type == "cash":
            figures += (part.amount, *_paid(part.breakdown or ()))
        elif part.type != "pending":
            figures.append(part.quantity)
    return figures


def _paid(parts: tuple[CashPart, ...]) -> list[Decimal | None]:
    return [figure for part in parts for figure in (part.amount, part.quantity, part.price)]

"""What the venues' accounting shares: when a figure agrees with a term, and how one that does not is reported."""

from collections.abc import Iterable
from decimal import Decimal

from ledger.checks.cross_checks import problem_at
from ledger.model.decimals import ZERO, last_place
from ledger.model.memo import Problem

MOST_DOUBTS = 10
_QUOTED = 200
_NEAR = Decimal("0.001")
_COUNTS = "two three four five six seven eight nine ten eleven twelve fifteen twenty thirty forty fifty hundred"
IN_WORDS = dict(zip(_COUNTS.split(), (*range(2, 13), 15, 20, 30, 40, 50, 100), strict=True))


def agrees(figure: Decimal, known: set[Decimal], slack: Decimal = ZERO) -> bool:
    """A long fraction can be cut short in one place and not in another."""
    near = (each for each in known if abs(figure - each) < slack + _NEAR)
    return figure in known or any(
        abs(figure - each) < slack + max(last_place(figure), last_place(each)) for each in near
    )


def doubt_about(left_over: Iterable[str], sentence: str, lines: Iterable[int]) -> Problem:
    named, words = ", ".join(list(dict.fromkeys(left_over))[:4]), " ".join(sentence.split())
    quoted = words[:_QUOTED] + "..." * (len(words) > _QUOTED)
    return problem_at(f'no term accounts for {named} in "{quoted}"', *lines)

"""Evidence against an answer. Each doubt has a period, so every question shows the same ones."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Literal, NamedTuple, get_args

from projections.fold.spans import Period

Type = Literal[
    "fault",
    "unaccounted",
    "noted",
    "disputed",
    "unadjusted",
    "happened",
    "overdue",
    "missing",
    "lapsed",
    "long_delay",
    "acceleration",
    "ended",
]
TYPES: tuple[Type, ...] = get_args(Type)
"""In the order that answers list them."""
LASTING: tuple[Type, ...] = ("fault", "unaccounted", "unadjusted", "happened")
"""A holding that passes through one of these is in doubt for good, as its strike or its count may be wrong."""

LONG_UNDATED = timedelta(days=365)


class Doubt(NamedTuple):
    root: str
    type: Type
    memo: str
    message: str
    period: Period
    holders_only: bool = False
    """The root's terms stand, but a holding from before the period may have been adjusted."""
    is_gap: bool = True
    """False where there is likely no such contract, or nothing to do."""


def merged(doubts: Iterable[Doubt]) -> Iterator[Doubt]:
    """One for each run of days of publication: the spans behind a doubt change far more often than it does."""
    runs: dict[tuple[object, ...], list[Doubt]] = {}
    for doubt in doubts:
        runs.setdefault((*doubt[:4], *doubt.period[:2], *doubt[5:]), []).append(doubt)
    for alike in runs.values():
        current, *rest = sorted(alike)
        for doubt in rest:
            if doubt.period.known_from > current.period.known_to:
                yield current
                current = doubt
            elif doubt.period.known_to > current.period.known_to:
                current = current._replace(period=Period(*current.period[:3], doubt.period.known_to))
        yield current

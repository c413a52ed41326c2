"""A contract's life as it looked on each day that a memo was published, laid out in rows and columns."""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from projections.questions import wording
from projections.results.terms import Terms, Upcoming

MOST_LANES = 10


class Knowledge(NamedTuple):
    """What was known of the contract once the memos of one day were out."""

    known_on: date
    memos: list[str]
    life: list[Terms]
    undated: Iterable[Upcoming]


class Bar(NamedTuple):
    first: int
    span: int
    terms: Terms


class Lane(NamedTuple):
    known_on: date
    memos: list[str]
    bars: list[Bar]
    pending: list[str]


class Timeline(NamedTuple):
    venue: str
    kind: str
    days: list[date]
    """Each begins a column. One more column comes first, for the time before them."""
    lanes: list[Lane]


def laid_out(venue: str, kind: str, known: list[Knowledge]) -> Timeline:
    first_days = {terms.effective_from for each in known for terms in each.life if terms.effective_from}
    days = sorted(first_days)[-MOST_LANES:]
    return Timeline(venue, kind, days, [_lane(each, days) for each in known])


def _lane(known: Knowledge, days: list[date]) -> Lane:
    by_column = {sum(day <= (terms.effective_from or date.min) for day in days): terms for terms in known.life}
    bars = [Bar(first, end - first, by_column[first]) for first, end in pairwise([*by_column, len(days) + 1])]
    return Lane(known.known_on, known.memos, bars, sorted(set(map(_announced, known.undated))))


def _announced(action: Upcoming) -> str:
    # A lane looks to the end of time, by when every undated action is overdue. It was not so on the lane's day.
    return f"{wording.moves(action)} announced: {wording.when(action.replace(overdue=False, stale=False))}"

"""Each root's contracts in effective time, as the memos known so far give them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from projections.fold.contract import Contract


class ContractFrom(NamedTuple):
    day: date
    contract: Contract | None
    """None until a memo names the root."""


class Roots(dict[str, list[ContractFrom]]):
    """By root, in order of days."""

    def __init__(self, roots: Iterable[str]) -> None:
        super().__init__({root: [ContractFrom(date.min, None)] for root in roots})

    def latest(self, root: str) -> Contract | None:
        return self[root][-1].contract if root in self else None

    def on(self, root: str, day: date) -> Contract | None:
        return self[root][bisect_right(self[root], day, key=_day) - 1].contract

    def since(self, root: str, day: date) -> list[Contract]:
        """Those that begin on that day or later."""
        later = self[root][bisect_left(self[root], day, key=_day) :]
        return [each.contract for each in later if each.contract]


def _day(entry: ContractFrom) -> date:
    return entry.day

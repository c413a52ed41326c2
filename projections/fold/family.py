"""The unit of folding. No memo outside a family can change its answers, so an append refolds only its own."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import NamedTuple

from ledger.model.memo import Kind
from projections.fold.memos import FoldedMemo


class RootKey(NamedTuple):
    """A root is unique only within a venue and a kind of contract."""

    venue: str
    kind: Kind
    root: str


class Family(NamedTuple):
    """The roots of one venue and kind that memos connect, by a move or by what they deliver: RAI, BTI1 and BTI."""

    venue: str
    kind: Kind
    roots: Collection[str]
    memos: list[FoldedMemo]
    """Those that name its roots, and those that cite them."""
    cited: Mapping[str, date | None]
    """The day of each memo that they cite; None if the ledger lacks it."""


Kin = list[Family]
"""The families of options and of futures that share a ticker. What happens in one is evidence about the others."""

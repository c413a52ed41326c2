"""What each kind of action implies. No other file of the fold knows a kind by its name.

To add a kind, add it to `Action` in ledger/model/memo.py and give it a row here.
"""

from collections.abc import Iterable
from enum import Flag, auto
from functools import lru_cache

from ledger.model.memo import Action as ActionKind


class Trait(Flag):
    NONE = 0
    VAGUE = auto()
    """The subject says only that something is adjusted."""
    MAY_BE_A_DEAL = auto()
    """A merger is often announced as one, and then made effective as a "Contract Adjustment"."""
    INCIDENTAL = auto()
    """It can come with any other kind, so it does not tell two actions apart."""
    RENAMES = auto()
    DETERMINES = auto()
    """It fixes what an earlier action left open. Nothing new has happened to the stock."""
    CONSOLIDATES = auto()
    """It merges one root's series into another's. Nothing has happened to the stock."""
    PAYS_OUT = auto()
    """Holders keep their shares, and get something more."""
    RECOUNTS = auto()
    """Holders get more or fewer of the same shares."""


TRAITS: dict[ActionKind, Trait] = {
    "adjustment": Trait.VAGUE | Trait.MAY_BE_A_DEAL,
    "merger": Trait.MAY_BE_A_DEAL,
    "split": Trait.RECOUNTS,
    "reverse_split": Trait.RECOUNTS,
    "stock_dividend": Trait.PAYS_OUT,
    "special_dividend": Trait.PAYS_OUT,
    "distribution": Trait.PAYS_OUT,
    "symbol_change": Trait.RENAMES | Trait.INCIDENTAL,
    "acceleration": Trait.INCIDENTAL,
    "settlement": Trait.INCIDENTAL,
    "determination": Trait.DETERMINES,
    "consolidation": Trait.CONSOLIDATES,
    "rights": Trait.NONE,
    "rights_expiration": Trait.NONE,
    "shares_cancelled": Trait.NONE,
    "cash_in_lieu": Trait.NONE,
    "pricing": Trait.NONE,
}


class Kinds:
    """The kinds of action that one memo names, such as a reverse split with a symbol change."""

    def __init__(self, names: Iterable[ActionKind]) -> None:
        self._names = frozenset(names)
        specific = self._names - self._with(Trait.VAGUE)
        self.is_vague = not specific
        self.renames = bool(self._with(Trait.RENAMES))
        self.only_renames = self.renames and specific == self._with(Trait.RENAMES)
        self.determines = bool(self._with(Trait.DETERMINES))
        self.consolidates = bool(self._with(Trait.CONSOLIDATES))
        self.only_pays_out = bool(self._names) and self._names == self._with(Trait.PAYS_OUT)
        self.is_one_recount = len(self._names) == 1 and bool(self._with(Trait.RECOUNTS))

    def _with(self, trait: Trait) -> frozenset[ActionKind]:
        return frozenset(name for name in self._names if trait in TRAITS[name])

    def overlaps(self, other: "Kinds") -> bool:
        return not self._names.isdisjoint(other._names)

    def is_like(self, other: "Kinds") -> bool:
        """A merger is like a bare adjustment. A split is unlike a merger, though both change the symbol."""
        ours, theirs = self._or_vague(), other._or_vague()
        if ours._main() and theirs._main():
            shares_a_kind = bool(ours._main() & theirs._main())
        else:
            shares_a_kind = ours.overlaps(theirs)
        return shares_a_kind or bool(ours._with(Trait.MAY_BE_A_DEAL) and theirs._with(Trait.MAY_BE_A_DEAL))

    def _or_vague(self) -> "Kinds":
        return self if self._names else kinds_of(("adjustment",))

    def _main(self) -> frozenset[ActionKind]:
        return self._names - self._with(Trait.INCIDENTAL)


@lru_cache(maxsize=1024)
def kinds_of(names: tuple[ActionKind, ...]) -> Kinds:
    return Kinds(names)

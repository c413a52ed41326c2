"""Where a step landed."""

from datetime import date
from typing import NamedTuple

from projections.results.caveat import Caveat


class Move(NamedTuple):
    root: str
    since: date


class Placement(NamedTuple):
    sequence: int = 0
    """Its place within its day, among the steps that touch the same roots."""
    route: tuple[Move, ...] = ()
    """Each later root that its contract took before the step's day."""
    lapsed_on: date | None = None
    """When its contract ended, or moved in a way that the step cannot follow."""
    unreached_root: str | None = None
    """In the second case, the root that the contract moved to."""
    caveats: tuple[Caveat, ...] = ()
    contract_before: str | None = None
    contract_after: str | None = None
    absorbed: str | None = None
    """The contract that had the new root, if its holders go on with the newcomer's on equal terms."""

    @property
    def later_roots(self) -> list[str]:
        return [move.root for move in self.route]

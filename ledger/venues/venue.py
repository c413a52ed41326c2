"""The rules of a venue that caledger knows only through JSON memos."""

from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal

from ledger.model.memo import Kind

STANDARD_SIZE = Decimal(100)


class Venue:
    currency: str | None = None
    whole_contracts = False
    """Whether adjusted positions are rounded to whole contracts across the book."""

    def is_root(self, root: str) -> bool:
        return True

    def is_adjusted(self, root: str) -> bool:
        """Whether the spelling alone shows that the root is not a standard contract."""
        return False

    def standard_root(self, root: str) -> str:
        """The root that an adjusted one is spelled from."""
        return root

    def ticker(self, root: str) -> str:
        return root

    def kinds(self, root: str) -> tuple[Kind, ...]:
        """What is assumed to trade under a root that no memo names."""
        return ("option",)

    def trades_on(self, day: date) -> bool:
        return day.weekday() < 5

    def settlement_day(self, exercised: date) -> date | None:
        return None

    def exercise_threshold(self, day: date) -> Decimal | None:
        """How far in the money an option must expire to be exercised without an instruction."""
        return None


def count_days(start: date, count: int, counts: Callable[[date], bool]) -> date:
    """The day `count` counting days after `start`; before it if negative."""
    step = timedelta(days=1 if count > 0 else -1)
    for _ in range(abs(count)):
        start += step
        while not counts(start):
            start += step
    return start

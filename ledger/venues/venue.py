"""The rules of a venue that caledger knows only through JSON memos."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from types import MappingProxyType
from typing import NamedTuple

from ledger.model.memo import Kind
from ledger.model.symbols import Series

STANDARD_SIZE = Decimal(100)


class ContractCode(NamedTuple):
    """A root that is spelled from a share's code, such as SBKQ from SBK."""

    venue: str
    share: str
    suffix: str
    is_cash: bool


class Named(NamedTuple):
    """A root or a series, with whatever else its spelling says."""

    symbol: str | Series
    venue: str | None = None
    kind: Kind | None = None
    expiry: date | None = None

    @property
    def root(self) -> str:
        return self.symbol if isinstance(self.symbol, str) else self.symbol.root


class Specification(NamedTuple):
    """A standard contract that is not 100 shares of its own ticker."""

    underlying: str
    multiplier: Decimal
    is_cash_settled: bool


class Venue:
    currency: str | None = None
    whole_contracts = False
    """Whether adjusted positions are rounded to whole contracts across the book."""
    options_deliver_futures = False
    roots_are_share_codes = False
    """Whether a change of symbol is a change of the share's own code."""
    suffixes: tuple[str, ...] = ()
    """What its contract codes add to a share's code."""
    specifications: Mapping[str, Specification] = MappingProxyType({})
    presumed_indexes: frozenset[str] = frozenset()
    """The roots among the `specifications` that are taken to settle in cash, though no specification was seen."""
    former_rules: tuple[date, str] | None = None
    """The day from which today's spellings and rounding hold, and what differed before it."""

    def contract_code(self, root: str) -> ContractCode | None:
        """What the spelling suggests. A memo that names the root itself overrules it."""
        return None

    def named(self, spelled: str) -> Named | None:
        """A contract in the venue's own spelling, which is given in capitals with single spaces."""
        return None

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

    def takes_exercises_on(self, day: date) -> bool:
        return self.trades_on(day)

    def settlement_day(self, exercised: date, *, in_cash: bool = False) -> date | None:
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

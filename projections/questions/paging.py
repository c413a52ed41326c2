"""One page of a long list."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from ledger.errors import LedgerError

_Item = TypeVar("_Item")
_MOST = 10**15


class Page(NamedTuple):
    limit: int | None = None
    offset: int = 0

    @classmethod
    def of(cls, limit: int | None, offset: int) -> "Page":
        for name, count in (("limit", 0 if limit is None else limit), ("offset", offset)):
            if type(count) is not int or count < 0:
                raise LedgerError(f"The {name} cannot be {count!r}. Give a whole number, 0 or more.")
        return cls(None if limit is None else min(limit, _MOST), min(offset, _MOST))

    @property
    def parameters(self) -> dict[str, int]:
        """For `LIMIT :limit OFFSET :offset`."""
        return {"limit": -1 if self.limit is None else self.limit, "offset": self.offset}

    def cut(self, items: Iterable[_Item]) -> list[_Item]:
        """Nothing past the page is worked out."""
        return list(islice(items, self.offset, None if self.limit is None else self.offset + self.limit))


WHOLE = Page()

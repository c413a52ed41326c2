"""Connections kept between calls.

The pools of eventsourcing and psycopg make a reader queue behind blocked writers, cannot be emptied for a fork, and
in psycopg's case reconnect on a schedule of their own. This one has no lock, no thread and no queue.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Generic, Protocol, TypeVar

from ledger.errors import StoreUnavailable

_MOST_IDLE = 4


class _Closable(Protocol):
    def close(self) -> None: ...


_Connection = TypeVar("_Connection", bound=_Closable)


class Pool(Generic[_Connection]):
    def __init__(self, connect: Callable[[], _Connection], is_reusable: Callable[[_Connection], bool]) -> None:
        self._connect, self._is_reusable = connect, is_reusable
        self._idle: list[_Connection] = []
        self._is_closed = False

    @contextmanager
    def lent(self) -> Iterator[_Connection]:
        connection = self._take()
        try:
            yield connection
        finally:
            if not self._is_closed and len(self._idle) < _MOST_IDLE and self._is_reusable(connection):
                self._idle.append(connection)
            else:
                connection.close()

    def _take(self) -> _Connection:
        if self._is_closed:
            raise StoreUnavailable("The ledger has been closed. Open it again with `Ledger.open`.")
        with suppress(IndexError):
            return self._idle.pop()
        return self._connect()

    def disconnect(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()

    def close(self) -> None:
        self._is_closed = True
        self.disconnect()

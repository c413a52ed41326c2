"""One reader's hold on the projection: consistent views of it, and answers kept warm between calls."""

import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date
from time import monotonic
from typing import TypeVar

from ledger.errors import LedgerError
from ledger.model.moments import Moment, to_moment
from ledger.store.forks import ForkedInUse, disconnect_before_fork, using_sqlite
from ledger.store.log import Log
from ledger.system.entry import entry_point, let_go
from ledger.system.waiting import Turns
from projections.results.terms import Terms
from projections.tables.projection import Projection
from projections.tables.schema import StateRow
from projections.tables.view import View

_Result = TypeVar("_Result")
WarmKey = tuple[str, str | None, str | None]

TRUSTED_SECONDS = 0.002
"""How long a warm answer may go without asking the database whether another process has appended."""
_MOST_WARM = 200_000


class Session:
    def __init__(self, log: Log) -> None:
        self.projection = Projection(log)
        # A connection outlives its last reference until the collector runs, and keeps the -wal file alive.
        weakref.finalize(self, self.projection.close)
        self._lock = Turns()
        self._current: View | None = None
        self._past: View | None = None
        self._hash = ""
        self._writes = -1
        self._trusted_until = 0.0
        # For each symbol, the days on which its answer changes, and the answer from each of them on.
        self._warm: dict[WarmKey, tuple[list[date], dict[date, list[Terms]]]] = {}
        disconnect_before_fork(self)

    @property
    def lock(self) -> AbstractContextManager[None]:
        """Sole use of the projection. A fork waits for it, so a child never finds it held."""
        return self._locked()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with using_sqlite(), self._lock.taken():
            try:
                yield
            except LedgerError:
                raise
            except BaseException as interruption:
                # Ctrl-C can land anywhere: just after BEGIN, or half way through filling a cache. So nothing is kept.
                let_go(interruption)
                self.disconnect()
                raise

    def close(self) -> None:
        with suppress(ForkedInUse), self.lock:
            self.disconnect()

    def disconnect(self) -> None:
        self._forget()
        self.projection.close()

    def _forget(self) -> None:
        if self._past:
            self._past.close()
        self._current = self._past = None
        self._warm = {}

    def rebuild(self) -> None:
        with self.lock:
            self._forget()
            self.projection.rebuild()

    def position(self, recorded_at: Moment | None) -> int | None:
        return None if recorded_at is None else self.projection.log.position_at(to_moment(recorded_at))

    @entry_point
    def read(self, query: Callable[[View], _Result], position: int | None = None) -> _Result:
        """Run `query` on the tables as of a log position, by default the head."""
        with self.lock:
            writes, asked = Log.writes[0], monotonic()
            result = self.projection.read(lambda state: query(self._view(state, position)))
            self._writes, self._trusted_until = writes, max(asked, monotonic() - 0.001) + TRUSTED_SECONDS
            return result

    def _view(self, state: StateRow, position: int | None) -> View:
        connection, log = self.projection.connection, self.projection.log
        if not self._current or self._hash != state.hash or self._current.index is not connection:
            past = self._past if self._past and self._past.index is connection and self._has_only_grown() else None
            self._past = None if past else self._past
            self._forget()
            self._current, self._past, self._hash = (
                View(connection, log, state.position, is_past=False),
                past,
                state.hash,
            )
        if position is None or position >= state.position:
            return self._current
        if not self._past or self._past.position != position:
            self._past = View(connection, log, position, is_past=True)
        return self._past

    def _has_only_grown(self) -> bool:
        """After a failover, the positions of the past can hold other events."""
        return self._current is not None and self.projection.log.hash_at(self._current.position) == self._hash

    def warm(self, key: WarmKey, day: date) -> list[Terms] | None:
        if monotonic() > self._trusted_until or Log.writes[0] != self._writes:
            if key not in self._warm:
                return None
            self.read(lambda view: None)
        if kept := self._warm.get(key):
            days, answers = kept
            return answers.get(days[bisect_right(days, day) - 1])
        return None

    def keep_warm(self, key: WarmKey, day: date, answer: list[Terms], turning_days: Iterable[date]) -> None:
        if len(self._warm) > _MOST_WARM:
            self._warm = {}
        days, answers = self._warm.get(key, ([date.min], {}))
        days = sorted({*days, *turning_days})
        # Other threads read these without the lock, so they are replaced and never changed.
        self._warm[key] = (days, answers | {days[bisect_right(days, day) - 1]: answer})

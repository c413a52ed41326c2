"""A SQLite connection that waits for other programs' locks in short turns, so that Ctrl-C can stop it."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from ledger.store.backend import LOCK_SECONDS
from ledger.system.waiting import TURN_SECONDS

_Result = TypeVar("_Result")
_PAUSE_SECONDS = 0.005


class _Cursor(sqlite3.Cursor):
    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        return _when_unlocked(super().execute, sql, parameters)


class Connection(sqlite3.Connection):
    """`executemany` does not wait. Use it only in a transaction that has the write lock."""

    def cursor(self, factory: Any = _Cursor) -> Any:
        return super().cursor(factory)

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return _when_unlocked(super().execute, sql, parameters)

    def commit(self) -> None:
        _when_unlocked(super().commit)

    def try_to_begin_writing(self, deadline: float) -> bool:
        """Wait for the write lock for one turn only."""
        try:
            super().execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if not _is_worth_waiting(error, deadline):
                raise
        return self.in_transaction

    def close(self) -> None:
        # SQLite puts off closing, and keeps its locks, for as long as any cursor is half read.
        with suppress(sqlite3.Error):
            self.rollback()
        super().close()


def connect(database: str | Path, *, uri: bool = False) -> Connection:
    return Connection(database, uri=uri, timeout=TURN_SECONDS, isolation_level=None, check_same_thread=False)


def _when_unlocked(statement: Callable[..., _Result], *arguments: object) -> _Result:
    deadline = time.monotonic() + LOCK_SECONDS
    while True:
        try:
            return statement(*arguments)
        except sqlite3.OperationalError as error:
            if not _is_worth_waiting(error, deadline):
                raise
        # A change of the journal mode is refused at once, with no wait of SQLite's own.
        time.sleep(_PAUSE_SECONDS)


def _is_worth_waiting(error: sqlite3.OperationalError, deadline: float) -> bool:
    # The sqlite3 module's own errors, such as for text that is not UTF-8, have no code.
    is_busy = getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)
    return is_busy and time.monotonic() < deadline

"""Where a reader's tables live, and bringing them level with the log before each read."""

import hashlib
import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from ledger.errors import LedgerError, StoreUnavailable
from ledger.store.forks import ForkedInUse, using_sqlite
from ledger.store.log import Head, Log, Progress
from ledger.store.sqlite import SqliteBackend
from ledger.store.sqlite_connection import connect
from ledger.store.sqlite_file import enable_wal, explain, is_out_of_space
from ledger.system.files import protect
from projections.tables import schema
from projections.tables.catching_up import catch_up
from projections.tables.schema import StateRow, transaction

_Result = TypeVar("_Result")


def scratch_database(*, in_memory: bool = False) -> sqlite3.Connection:
    """A private database that vanishes when closed. A large one spills to a temporary file, unless `in_memory`."""
    connection = sqlite3.connect(":memory:" if in_memory else "", isolation_level=None, check_same_thread=False)
    connection.execute("PRAGMA cache_size = -200000")
    if in_memory:
        connection.execute("PRAGMA temp_store = MEMORY")
    return connection


def in_memory_if_full(work: Callable[[bool], _Result]) -> _Result:
    """`work` is told whether to keep to memory: temporary files may be on the same full disk as the ledger."""
    try:
        return work(False)
    except sqlite3.OperationalError as error:
        if not (is_out_of_space(error) or error.sqlite_errorcode == sqlite3.SQLITE_CANTOPEN):
            raise
    return work(True)


def cache_file(log_name: str) -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "caledger")
    folder = Path(os.environ.get("CALEDGER_CACHE") or cache)
    return folder.absolute() / f"{hashlib.sha256(log_name.encode()).hexdigest()[:20]}.db"


def _open_cache(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    try:
        return _opened_with_wal(path)
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        path.unlink(missing_ok=True)
        return _opened_with_wal(path)


def _opened_with_wal(path: Path) -> sqlite3.Connection:
    connection = connect(path)
    try:
        enable_wal(connection)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


class Projection:
    """The tables of a SQLite ledger are in its own file. Those of a shared log are in a local cache file."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.progress: Progress | None = None
        self._file = log.backend.file if isinstance(log.backend, SqliteBackend) else None
        self._path = log.backend.path or cache_file(log.backend.name)
        protect(self, self._path)
        self._connection: sqlite3.Connection | None = None
        self._is_scratch = False
        self._checked_schema: int | None = None

    @property
    def connection(self) -> sqlite3.Connection:
        """Opened on demand, so that each side of a fork has its own."""
        if not self._connection:
            try:
                self._connection = self._connect()
            except (OSError, sqlite3.DatabaseError):
                self._connection, self._is_scratch = scratch_database(), True
        return self._connection

    def _connect(self) -> sqlite3.Connection:
        return self._file.connect() if self._file else _open_cache(self._path)

    def close(self) -> None:
        with suppress(ForkedInUse), using_sqlite():
            connection = self._connection
            self._connection, self._is_scratch, self._checked_schema = None, False, None
            if connection:
                connection.close()

    def leave_scratch(self) -> None:
        """Go back to the stored tables, if a read had to make temporary ones."""
        if self._is_scratch:
            self.close()

    def read(self, query: Callable[[StateRow], _Result]) -> _Result:
        """Run `query` in one read transaction on current tables. Damaged tables are rebuilt first."""
        try:
            try:
                return self._read(query)
            except (sqlite3.DatabaseError, ValidationError):
                self._write(self._fold_all)
                return self._read(query)
        except sqlite3.Error as error:
            raise self._explained(error) from error

    def _read(self, query: Callable[[StateRow], _Result]) -> _Result:
        while True:
            head = self.log.head()
            with transaction(self.connection):
                state = self.state()
                if state and self._belongs(state, head) and state.position >= head.position:
                    return query(state)
            self._write(self._catch_up)
            with transaction(self.connection):
                if (state := self.state()) and not state.edited:
                    return query(state)

    def state(self) -> StateRow | None:
        """Where the tables stand; none if they are missing, redefined or of another version."""
        [(schema_version,)] = self.connection.execute("PRAGMA schema_version")
        if schema_version != self._checked_schema:
            if schema.fault(self.connection):
                return None
            self._checked_schema = schema_version
        rows = self.connection.execute("SELECT version, position, hash, edited FROM projection").fetchall()
        is_usable = len(rows) == 1 and rows[0][0] == schema.VERSION and isinstance(rows[0][1], int)
        return StateRow(*rows[0]) if is_usable else None

    def _belongs(self, state: StateRow, head: Head) -> bool:
        """Whether the tables are untouched, and were built from this log and no other."""
        expected = head.hash if state.position == head.position else self.log.hash_at(state.position)
        return not state.edited and state.hash == expected

    def _catch_up(self) -> None:
        head, state = self.log.head(), self.state()
        # Past about a third of the log, folding everything is quicker than finding what changed.
        if state and self._belongs(state, head) and head.position - state.position <= max(50, state.position // 3):
            catch_up(self.connection, self.log, state.position, head)
        else:
            self._fold_all()

    def _fold_all(self) -> None:
        from projections.tables.rebuilding import rebuild

        rebuild(self.connection, self.log, self.log.head(), self.progress)

    def rebuild(self) -> None:
        """Rebuild the tables where they are kept. Temporary ones will do for a read, but not here."""
        if self._file:
            self._file.check_writable()
        try:
            self.leave_scratch()
            self._connection = self._connection or self._connect()
            with transaction(self.connection, "IMMEDIATE"):
                self._fold_all()
        except (OSError, sqlite3.Error) as error:
            raise self._explained(error) from error

    def _explained(self, error: Exception) -> LedgerError:
        if self._file:
            return explain(self.log.backend.name, error)
        return StoreUnavailable(
            f"The local tables in {self._path} cannot be used ({error}). "
            "Free some space, delete that file, or set CALEDGER_CACHE to a folder that you can write to."
        )

    def _write(self, work: Callable[[], None]) -> None:
        connection = self.connection
        if self._is_scratch or not (self._file and self._file.read_only):
            try:
                with transaction(connection, "IMMEDIATE"):
                    work()
                return
            except sqlite3.DatabaseError as error:
                if not any(sign in str(error) for sign in ("full", "I/O", "malformed", "readonly", "unable to open")):
                    raise
        # The tables cannot be written where they are, and the log alone is enough to answer from.
        in_memory_if_full(self._fold_into_scratch)

    def _fold_into_scratch(self, in_memory: bool) -> None:
        self.close()
        self._connection, self._is_scratch = scratch_database(in_memory=in_memory), True
        with transaction(self.connection):
            self._fold_all()

"""Where a reader's tables live, and bringing them level with the log before each read."""

import hashlib
import os
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from ledger.store.backend import LOCK_SECONDS
from ledger.store.log import Head, Log, Progress
from ledger.store.sqlite import SqliteBackend, enable_wal, explain
from projections.tables import schema, writer
from projections.tables.schema import StateRow, transaction

_Result = TypeVar("_Result")


def scratch_database() -> sqlite3.Connection:
    """A private database that spills to a temporary file and vanishes when closed."""
    return sqlite3.connect("", isolation_level=None, check_same_thread=False)


def cache_file(log_name: str) -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "caledger")
    folder = Path(os.environ.get("CALEDGER_CACHE") or cache)
    return folder / f"{hashlib.sha256(log_name.encode()).hexdigest()[:20]}.db"


class Projection:
    """The tables of a SQLite ledger are in its own file. Those of a shared log are in a local cache file."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.progress: Progress | None = None
        self._is_writable = not log.backend.read_only
        self._checked_schema: int | None = None
        backend = log.backend
        self.connection = backend.connect() if isinstance(backend, SqliteBackend) else self._open_cache()

    def _open_cache(self) -> sqlite3.Connection:
        path = cache_file(self.log.backend.name)
        for _ in range(2):
            try:
                path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
                connection = sqlite3.connect(path, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False)
                enable_wal(connection)
                return connection
            except (OSError, sqlite3.OperationalError):
                break
            except sqlite3.DatabaseError:
                path.unlink(missing_ok=True)
        return scratch_database()

    def close(self) -> None:
        self.connection.close()

    def read(self, query: Callable[[StateRow], _Result]) -> _Result:
        """Run `query` in one read transaction on current tables. Damaged tables are rebuilt first."""
        try:
            try:
                return self._read(query)
            except (sqlite3.DatabaseError, ValidationError):
                self.rebuild()
                return self._read(query)
        except sqlite3.Error as error:
            raise explain(self.log.backend.name, error) from error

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
        """Where the tables stand; none if they are missing or of another version."""
        [(schema_version,)] = self.connection.execute("PRAGMA schema_version")
        if schema_version != self._checked_schema:
            names = {name for (name,) in self.connection.execute("SELECT name FROM sqlite_master")}
            if not names >= schema.OBJECTS:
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
            writer.catch_up(self.connection, self.log, state.position, head)
        else:
            writer.rebuild(self.connection, self.log, head, self.progress)

    def rebuild(self) -> None:
        try:
            self._write(lambda: writer.rebuild(self.connection, self.log, self.log.head(), self.progress))
        except sqlite3.Error as error:
            raise explain(self.log.backend.name, error) from error

    def _write(self, work: Callable[[], None]) -> None:
        if self._is_writable:
            try:
                with transaction(self.connection, "IMMEDIATE"):
                    work()
                return
            except sqlite3.DatabaseError as error:
                if not any(sign in str(error) for sign in ("full", "I/O", "malformed", "readonly")):
                    raise
        # The tables cannot be written where they are, and the log alone is enough to answer from.
        self.connection.close()
        self.connection, self._is_writable, self._checked_schema = scratch_database(), True, None
        with transaction(self.connection):
            work()

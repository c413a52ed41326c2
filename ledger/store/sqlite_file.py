"""Connecting to a SQLite file in whatever way its permissions and its disk allow, and explaining what goes wrong."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path

from ledger.errors import LedgerError, StoreUnavailable
from ledger.store.backend import LOCK_SECONDS
from ledger.store.sqlite_connection import Connection, connect

_IMMUTABLE = "ro&immutable=1"


class SqliteFile:
    """Call `connect` only inside `forks.using_sqlite`, and close the connection before a fork."""

    def __init__(self, name: str, path: Path, *, create: bool) -> None:
        self._name, self._path, self._create = name, path, create
        self._frozen: tuple[int, int, int | None] | None = None
        self._refusal: str | None = None
        self._mode = ""
        if path.exists() and not (_is_writable(path) and _is_writable(path.parent)):
            self._refusal = "is read-only. Make it and its folder writable, or use a copy"
            # SQLite must create -wal and -shm files to read a WAL database, unless it is told that nobody writes.
            self._use(_IMMUTABLE if self._wal_size() is None else "ro")

    @property
    def read_only(self) -> bool:
        return self._refusal is not None

    def connect(self) -> Connection:
        """The first connection settles how the others are made."""
        return self._opened() if self._mode else self._first()

    def _first(self) -> Connection:
        try:
            return self._tried("rwc" if self._create else "rw")
        except sqlite3.OperationalError as error:
            if not (is_out_of_space(error) or error.sqlite_errorcode == sqlite3.SQLITE_CANTOPEN):
                raise
            # With no room for the -shm file, SQLite can index the WAL in memory, and still sees other writers.
            # With no room even for empty files, the main file is the whole ledger only if the WAL holds nothing.
            for mode in ("ro&readonly_shm=1", *(() if self._wal_size() else (_IMMUTABLE,))):
                with suppress(sqlite3.OperationalError):
                    connection = self._tried(mode)
                    self._refusal = f"cannot be written ({error}). Free some space and open it again"
                    return connection
            raise
        finally:
            # A ledger that is removed while open must not come back empty.
            self._mode = self._mode.replace("rwc", "rw")

    def _tried(self, mode: str) -> Connection:
        self._use(mode)
        connection = self._opened()
        try:
            connection.execute("PRAGMA schema_version").fetchall()
        except BaseException:
            connection.close()
            raise
        return connection

    def _use(self, mode: str) -> None:
        self._mode = mode
        self._frozen = self._fingerprint() if mode == _IMMUTABLE and self._path.exists() else None

    def _opened(self) -> Connection:
        return connect(f"{self._path.as_uri()}?mode={self._mode}", uri=True)

    def check_writable(self) -> None:
        if self._refusal:
            raise StoreUnavailable(f"{self._name} {self._refusal}.")

    def check_unchanged(self) -> None:
        if self._frozen and self._frozen != self._fingerprint():
            raise StoreUnavailable(f"{self._name} changed while it was open read-only. Open it again.")

    def _wal_size(self) -> int | None:
        try:
            return Path(f"{self._path.resolve()}-wal").stat().st_size
        except FileNotFoundError:
            return None

    def _fingerprint(self) -> tuple[int, int, int | None]:
        status = self._path.stat()
        return status.st_mtime_ns, status.st_size, self._wal_size()


def is_out_of_space(error: Exception) -> bool:
    """SQLite calls it an I/O error when the file that cannot grow is the -shm, or a quota is the cause."""
    return "full" in str(error) or "I/O" in str(error)


def enable_wal(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")


def explain(name: str, error: Exception) -> LedgerError:
    cause = str(error)
    if "not a database" in cause:
        advice = "is not a ledger, or its first page is damaged. It was left untouched. Check --db, or restore a backup"
    elif "malformed" in cause or "decode" in cause:
        advice = "is damaged. It was left untouched. Restore it from a backup"
    elif is_out_of_space(error):
        advice = f"cannot be written ({cause}). Nothing acknowledged is lost. Free some space and run the command again"
    elif "locked" in cause:
        advice = f"has been locked by another program for {LOCK_SECONDS} seconds. Close that program and try again"
    else:
        advice = f"cannot be used ({cause}). Check the file's and its folder's permissions"
    return StoreUnavailable(f"{name} {advice}.")


def _is_writable(path: Path) -> bool:
    # The superuser can write anywhere, and still means it when a file has no write permission.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)

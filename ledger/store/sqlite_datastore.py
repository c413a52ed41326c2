"""Lending SQLite connections to eventsourcing's recorder, so that no reader or fork waits for a blocked writer."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from eventsourcing.sqlite import SQLiteConnection, SQLiteDatastore

from ledger.store.backend import LOCK_SECONDS
from ledger.store.forks import ForkedInUse, disconnect_before_fork, using_sqlite
from ledger.store.pool import Pool
from ledger.store.sqlite_file import SqliteFile

_TURN_MILLISECONDS = 100


class Datastore(SQLiteDatastore):
    def __init__(self, file: SqliteFile) -> None:
        self._pool = Pool(file.connect, lambda connection: not connection.in_transaction)
        disconnect_before_fork(self._pool)
        super().__init__("", originator_id_type="text")

    @contextmanager
    def lent(self) -> Iterator[sqlite3.Connection]:
        with using_sqlite(), self._pool.lent() as connection:
            connection.row_factory = sqlite3.Row
            yield connection

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        with self.lent() as connection:
            yield SQLiteConnection(connection, max_age=None)

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A transaction that holds the write lock. It waits in short turns, so that a fork need not wait with it."""
        deadline = time.monotonic() + LOCK_SECONDS
        while True:
            with self.lent() as connection:
                if _took_write_lock(connection, deadline):
                    with connection:
                        yield connection
                    return

    def close(self) -> None:
        with suppress(ForkedInUse), using_sqlite():
            self._pool.close()


def _took_write_lock(connection: sqlite3.Connection, deadline: float) -> bool:
    connection.execute(f"PRAGMA busy_timeout = {_TURN_MILLISECONDS}")
    try:
        connection.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if "locked" not in str(error) or time.monotonic() > deadline:
            raise
    finally:
        connection.execute(f"PRAGMA busy_timeout = {LOCK_SECONDS * 1000}")
    return connection.in_transaction

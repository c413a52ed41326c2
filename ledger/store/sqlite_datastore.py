"""Lending SQLite connections to eventsourcing's recorder, so that no reader or fork waits for a blocked writer."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from eventsourcing.sqlite import SQLiteConnection, SQLiteDatastore

from ledger.store.backend import LOCK_SECONDS
from ledger.store.forks import ForkedInUse, disconnect_before_fork, using_sqlite
from ledger.store.pool import Pool
from ledger.store.sqlite_connection import Connection
from ledger.store.sqlite_file import SqliteFile


class Datastore(SQLiteDatastore):
    def __init__(self, file: SqliteFile) -> None:
        self._pool = Pool(file.connect, lambda connection: not connection.in_transaction)
        disconnect_before_fork(self._pool)
        super().__init__("", originator_id_type="text")

    @contextmanager
    def lent(self) -> Iterator[Connection]:
        with using_sqlite(), self._pool.lent() as connection:
            connection.row_factory = sqlite3.Row
            yield connection

    @contextmanager
    def get_connection(self, *, commit: bool) -> Iterator[SQLiteConnection]:
        with self.lent() as connection:
            yield SQLiteConnection(connection, max_age=None)

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A transaction that holds the write lock. It lets go between turns of waiting, so that a fork can go ahead."""
        deadline = time.monotonic() + LOCK_SECONDS
        while True:
            with self.lent() as connection:
                # The pool closes a connection that comes back in a transaction, which rolls it back.
                if connection.try_to_begin_writing(deadline):
                    yield connection
                    connection.commit()
                    return

    def close(self) -> None:
        with suppress(ForkedInUse), using_sqlite():
            self._pool.close()

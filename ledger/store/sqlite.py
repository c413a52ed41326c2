"""The log in a SQLite file."""

import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from eventsourcing.persistence import IntegrityError, PersistenceError
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from ledger.errors import LedgerError, StoreUnavailable
from ledger.events import FORMAT
from ledger.files import protect
from ledger.store.backend import LOCK_SECONDS, Backend, Batch, Overtaken

APPLICATION_ID = int.from_bytes(b"CALG")
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the log is append-only: use caledger correct or retract'); END"
_SCHEMA = (
    "CREATE TABLE sources (sha256 TEXT PRIMARY KEY, content BLOB NOT NULL)",
    *(
        f"CREATE TRIGGER {table}_no_{verb.lower()} BEFORE {verb} ON {table} {_REFUSE}"
        for table in ("stored_events", "sources")
        for verb in ("UPDATE", "DELETE")
    ),
    # INSERT OR REPLACE deletes without firing the delete trigger.
    "CREATE TRIGGER stored_events_no_replace BEFORE INSERT ON stored_events WHEN EXISTS (SELECT 1 FROM stored_events "
    "WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version) "
    f"OR EXISTS (SELECT 1 FROM stored_events WHERE rowid = NEW.rowid) {_REFUSE}",
    "CREATE TRIGGER sources_no_replace BEFORE INSERT ON sources WHEN EXISTS (SELECT 1 FROM sources "
    f"WHERE sha256 = NEW.sha256) OR EXISTS (SELECT 1 FROM sources WHERE rowid = NEW.rowid) {_REFUSE}",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
)


class SqliteBackend(Backend):
    recorder: SQLiteApplicationRecorder
    path: Path

    def __init__(self, location: str, *, create: bool) -> None:
        self.name, self.path = location, Path(location).expanduser().absolute()
        if self.path.is_dir():
            raise StoreUnavailable(f"{location!r} is a folder. Give --db the ledger's file.")
        if not (create or self.path.exists()):
            raise self.missing()
        if not self.path.parent.is_dir():
            raise StoreUnavailable(f"The folder of {location} does not exist. Create it, or change --db.")
        protect(self, self.path)
        self.read_only = self.path.exists() and not (_is_writable(self.path) and _is_writable(self.path.parent))
        # SQLite must create -wal and -shm files to read a WAL database, unless it is told that nobody writes.
        self._frozen = self._fingerprint() if self.read_only and not self._has_wal() else None
        mode = "ro&immutable=1" if self._frozen else "ro" if self.read_only else "rwc" if create else "rw"
        self.uri = f"{self.path.as_uri()}?mode={mode}"
        self._datastore = SQLiteDatastore(
            self.uri, lock_timeout=LOCK_SECONDS, pool_timeout=LOCK_SECONDS, originator_id_type="text"
        )
        # The journal mode is set once, at creation. Opening a file must never change it.
        self._datastore.pool.is_journal_mode_wal = True
        self.recorder = SQLiteApplicationRecorder(self._datastore)
        with self.explained(), closing(self.connect()) as connection:
            if not self._is_ledger(connection):
                if not create or self.read_only:
                    raise self.missing()
                self._create(connection)

    def connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.uri, uri=True, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False)

    def _has_wal(self) -> bool:
        return Path(f"{self.path.resolve()}-wal").exists()

    def _fingerprint(self) -> tuple[int, int, bool]:
        status = self.path.stat()
        return status.st_mtime_ns, status.st_size, self._has_wal()

    def _is_ledger(self, connection: sqlite3.Connection) -> bool:
        """False for an empty database. Anything else that is not ours is refused."""
        application, version, objects, tables = connection.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master), (SELECT count(*) FROM "
            "sqlite_master WHERE name IN ('stored_events', 'sources')) FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not (application or objects):
            if 0 < self.path.stat().st_size < 512:
                raise sqlite3.DatabaseError("file is not a database")
            return False
        # A text dump does not carry the two pragmas, so the tables alone also identify a ledger.
        if application not in (0, APPLICATION_ID) or (not application and tables < 2):
            raise StoreUnavailable(f"{self.name} is another program's database. It was left untouched. Change --db.")
        self.check_format(version if application else 1)
        if tables < 2:
            raise sqlite3.DatabaseError("malformed: a table of the log is missing")
        return True

    def _create(self, connection: sqlite3.Connection) -> None:
        enable_wal(connection)
        connection.execute("BEGIN IMMEDIATE")
        if not self._is_ledger(connection):
            for statement in (*self.recorder.create_table_statements, *_SCHEMA):
                connection.execute(statement)
        connection.execute("COMMIT")

    def store(self, batches: Iterable[Batch]) -> None:
        if self.read_only:
            raise StoreUnavailable(f"{self.name} is read-only. Make it and its folder writable, or use a copy.")
        try:
            with self._datastore.transaction(commit=True) as cursor:
                for batch in batches:
                    positions = self.recorder._insert_events(cursor, batch.events)
                    if positions and positions[0] != batch.position:
                        raise Overtaken
                    cursor.executemany(
                        "INSERT INTO sources SELECT ?1, ?2 WHERE NOT EXISTS (SELECT 1 FROM sources WHERE sha256 = ?1)",
                        batch.sources.items(),
                    )
        except IntegrityError:
            raise Overtaken from None

    def source(self, sha256: str) -> bytes | None:
        with self._datastore.transaction(commit=False) as cursor:
            cursor.execute("SELECT CAST(content AS BLOB) FROM sources WHERE sha256 = ?", [sha256])
            row = cursor.fetchone()
        return row[0] if row else None

    def stored_among(self, memo_ids: Sequence[str]) -> set[str]:
        with self._datastore.transaction(commit=False) as cursor:
            marks = ",".join("?" * len(memo_ids))
            cursor.execute(f"SELECT originator_id FROM stored_events WHERE originator_id IN ({marks})", memo_ids)
            return {row[0] for row in cursor.fetchall()}

    def venues(self) -> list[str]:
        with self._datastore.transaction(commit=False) as cursor:
            cursor.execute("SELECT DISTINCT substr(originator_id, 1, instr(originator_id, ':') - 1) FROM stored_events")
            return [row[0] for row in cursor.fetchall()]

    def is_guarded(self) -> bool:
        with closing(self.connect()) as connection:
            stored = {statement for (statement,) in connection.execute("SELECT sql FROM sqlite_master")}
        return all(statement in stored for statement in _SCHEMA if statement.startswith("CREATE TRIGGER"))

    @contextmanager
    def explained(self) -> Iterator[None]:
        if self._frozen and self._frozen != self._fingerprint():
            raise StoreUnavailable(f"{self.name} changed while it was open read-only. Open it again.")
        try:
            yield
        except (sqlite3.Error, PersistenceError) as error:
            raise explain(self.name, error) from error

    def close(self) -> None:
        self._datastore.close()


def enable_wal(connection: sqlite3.Connection) -> None:
    # Changing the journal mode ignores the busy timeout, so two processes that create one file must retry.
    deadline = time.monotonic() + LOCK_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def explain(name: str, error: Exception) -> LedgerError:
    cause = str(error)
    if "not a database" in cause:
        advice = "is not a ledger, or its first page is damaged. It was left untouched. Check --db, or restore a backup"
    elif "malformed" in cause or "decode" in cause:
        advice = "is damaged. It was left untouched. Restore it from a backup"
    elif "full" in cause or "I/O" in cause:
        advice = f"cannot be written ({cause}). Nothing acknowledged is lost. Free some space and run the command again"
    elif "locked" in cause:
        advice = f"has been locked by another program for {LOCK_SECONDS} seconds. Close that program and try again"
    else:
        advice = f"cannot be used ({cause}). Check the file's and its folder's permissions"
    return StoreUnavailable(f"{name} {advice}.")


def _is_writable(path: Path) -> bool:
    # The superuser can write anywhere, and still means it when a file has no write permission.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)

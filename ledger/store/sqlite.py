"""The log in a SQLite file."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from eventsourcing.persistence import PersistenceError
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteCursor

from ledger.errors import StoreUnavailable
from ledger.store.backend import Backend, Batch, Overtaken
from ledger.store.chain import format_of
from ledger.store.sqlite_datastore import Datastore
from ledger.store.sqlite_file import SqliteFile, enable_wal, explain
from ledger.system.files import protect

APPLICATION_ID = int.from_bytes(b"CALG")
_LAST_EVENT = "SELECT rowid, CAST(state AS BLOB) FROM stored_events ORDER BY rowid DESC LIMIT 1"
_HAS = "SELECT 1 FROM sources WHERE sha256 = ?"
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
        self.file = SqliteFile(location, self.path, create=create)
        self._datastore = Datastore(self.file)
        self.recorder = SQLiteApplicationRecorder(self._datastore)
        try:
            self._identify(create=create)
        except BaseException:
            self.close()
            raise

    def _identify(self, *, create: bool) -> None:
        with self.explained(), self._datastore.lent() as connection:
            if not self._is_ledger(connection):
                if not create:
                    raise self.missing()
                self.file.check_writable()
                self._create(connection)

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
        # Larger pages than SQLite's own take a quarter of the writes to store a PDF.
        connection.execute("PRAGMA page_size = 16384")
        enable_wal(connection)
        connection.execute("BEGIN IMMEDIATE")
        if not self._is_ledger(connection):
            for statement in (*self.recorder.create_table_statements, *_SCHEMA):
                connection.execute(statement)
            _raise_format(connection, 1)
        connection.execute("COMMIT")

    def store(self, batches: Iterable[Batch]) -> None:
        self.file.check_writable()
        try:
            with self._datastore.writing() as connection:
                for batch in batches:
                    batch.check_follows(connection.execute(_LAST_EVENT).fetchone())
                    _raise_format(connection, format_of(batch.events))
                    self.recorder._insert_events(SQLiteCursor(connection.cursor()), batch.events)
                    # In one statement, SQLite would copy each document through a temporary table.
                    new = [each for each in batch.sources.items() if not connection.execute(_HAS, each[:1]).fetchall()]
                    connection.executemany("INSERT INTO sources VALUES (?, ?)", new)
        except sqlite3.IntegrityError:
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
        with self._datastore.lent() as connection:
            stored = {statement for (statement,) in connection.execute("SELECT sql FROM sqlite_master")}
        return all(statement in stored for statement in _SCHEMA if statement.startswith("CREATE TRIGGER"))

    @contextmanager
    def explained(self) -> Iterator[None]:
        self.file.check_unchanged()
        try:
            yield
        except (sqlite3.Error, PersistenceError) as error:
            raise explain(self.name, error) from error

    def close(self) -> None:
        self._datastore.close()


def _raise_format(connection: sqlite3.Connection, version: int) -> None:
    """In the caller's transaction, so that the mark and the events that need it land together."""
    if connection.execute("PRAGMA user_version").fetchone()[0] < version:
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {version}")

"""The log in PostgreSQL, through eventsourcing's own recorder."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import unquote

import psycopg
from eventsourcing.persistence import PersistenceError, StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import DictRow

from ledger.errors import StoreUnavailable
from ledger.store.backend import Backend, Batch, Overtaken
from ledger.store.chain import format_of
from ledger.store.reconnecting import Connection, Datastore, Unreachable, patiently

_Result = TypeVar("_Result")
_Cursor = psycopg.Cursor[DictRow]
_Insert = Callable[[_Cursor, Sequence[StoredEvent]], None]

_REFUSE = " BEGIN RAISE EXCEPTION 'the log is append-only: use caledger correct or retract'; END "
_CREATION_LOCK = int.from_bytes(b"CALG")
_SCHEMA = (
    "CREATE TABLE public.sources (sha256 text PRIMARY KEY, content bytea NOT NULL)",
    "CREATE TABLE public.ledger_format (version integer NOT NULL)",
    "INSERT INTO public.ledger_format VALUES (1)",
    f"CREATE FUNCTION public.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${_REFUSE}$$",
    *(
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON public.{table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change()"
        for table in ("stored_events", "sources")
    ),
)
_LAST_EVENT = "SELECT notification_id, state FROM public.stored_events ORDER BY notification_id DESC LIMIT 1"
# A role that may not raise the mark still appends: each event states its own format too.
_MUST_RAISE = (
    "SELECT 1 FROM public.ledger_format HAVING max(version) < %s "
    "AND has_table_privilege('public.ledger_format', 'INSERT')"
)
# Type 58 is BEFORE UPDATE OR DELETE OR TRUNCATE, for each statement.
_GUARDED_TABLES = (
    "SELECT DISTINCT tgrelid AS value FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE tgrelid IN (to_regclass('public.stored_events'), to_regclass('public.sources')) "
    "AND tgenabled IN ('O', 'A') AND tgtype = 58 AND tgqual IS NULL AND prosrc = %s"
)


class PostgresBackend(Backend):
    recorder: PostgresApplicationRecorder

    def __init__(self, url: str, *, create: bool, is_restoring: bool = False) -> None:
        self._secrets: list[str] = []
        self._datastore = Datastore(self._settings(url))
        try:
            self._exists = self.run(self._identify)
            if not (self._exists or create):
                raise self.missing()
            if not (self._exists or is_restoring):
                self.run(self._create)
        except BaseException:
            self.close()
            raise

    def _identify(self) -> bool:
        """Whether the database has a ledger."""
        with self._datastore.get_connection() as connection:
            info = connection.info
            self.name = f"postgresql://{info.user}@{info.host}:{info.port}/{info.dbname}"
            exists = self._is_ledger(connection)
        self.recorder = PostgresApplicationRecorder(self._datastore)
        return exists

    def _settings(self, url: str) -> dict[str, Any]:
        self.name = "the PostgreSQL ledger"
        # With a stray @ or / in the password, libpq takes part of it for the host, and would print it.
        authority = url.partition("://")[2]
        credentials = authority.rpartition("@")[0]
        is_clean = not re.search(r"[@/]", credentials) or re.fullmatch(r"[^@/]*(@[^@/]*)?/[^@?]*\?.*", credentials)
        try:
            settings = conninfo_to_dict(url) if is_clean else None
        except (psycopg.Error, UnicodeError):
            settings = None
        if settings is None:
            raise StoreUnavailable(
                "The PostgreSQL URL cannot be parsed. Write postgresql://user:password@host:port/database, "
                "with any @, /, % or space in the password percent-encoded."
            )
        written = credentials.partition(":")[2]
        self._secrets = [
            str(each)
            for each in (settings.get("password"), settings.get("sslpassword"), written, unquote(written))
            if each
        ]
        return settings

    def _is_ledger(self, connection: Connection) -> bool:
        names = "'stored_events', 'sources', 'ledger_format'"
        tables = {
            row["tablename"]
            for row in connection.execute(
                f"SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename IN ({names})"
            )
        }
        if tables and "ledger_format" not in tables:
            raise StoreUnavailable(
                f"{self.name} holds another program's {min(tables)} table. It was left untouched. Change --db."
            )
        for row in connection.execute("SELECT version FROM public.ledger_format") if tables else ():
            self.check_format(row["version"])
        return bool(tables)

    def _create(self, first: Iterable[Batch] = ()) -> bool:
        """Make the tables and store `first` in one transaction. False if another process has made them."""
        with self._datastore.get_connection() as connection, connection:
            # Held until the connection closes. Checking in a new transaction sees what the last holder made.
            connection.execute("SELECT pg_advisory_lock(%s)", [_CREATION_LOCK])
            is_ours_to_make = not self._is_ledger(connection)
            if is_ours_to_make:
                with connection.transaction(), connection.cursor() as cursor:
                    for composed in self.recorder.sql_create_statements:
                        cursor.execute(composed)
                    for statement in _SCHEMA:
                        cursor.execute(statement)
                    self._store(cursor, first, _insert_plainly)
        self._datastore.register_type_adapters()
        return is_ours_to_make

    def fill(self, batches: Iterable[Batch]) -> None:
        """A restore that fails or is killed leaves no empty ledger, which would call every root standard."""
        if self._exists:
            super().fill(batches)
        elif not self._create(batches):
            raise Overtaken

    def run(self, work: Callable[[], _Result]) -> _Result:
        with self.explained():
            return patiently(work)

    def store(self, batches: Iterable[Batch]) -> None:
        try:
            with self._datastore.transaction(commit=True) as cursor:
                self._store(cursor, batches, self.recorder._insert_stored_events)
        except psycopg.IntegrityError:
            raise Overtaken from None

    def _store(self, cursor: _Cursor, batches: Iterable[Batch], insert: _Insert) -> None:
        cursor.execute("SET LOCAL synchronous_commit = on")
        # A restore reads its backup between statements, however long that takes.
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        self.recorder._lock_table(cursor)
        for batch in batches:
            last = cursor.execute(_LAST_EVENT).fetchone()
            batch.check_follows((last["notification_id"], last["state"]) if last else None)
            version = format_of(batch.events)
            if version > 1 and cursor.execute(_MUST_RAISE, [version]).fetchone():
                cursor.execute("INSERT INTO public.ledger_format VALUES (%s)", [version])
            # A sequence skips numbers after a rollback or a crash, and positions must not.
            cursor.execute("SELECT setval('public.stored_events_notification_id_seq', %s, false)", [batch.position])
            insert(cursor, batch.events)
            cursor.executemany(
                "INSERT INTO public.sources VALUES (%s, %s) ON CONFLICT DO NOTHING", batch.sources.items()
            )

    def _column(self, select: str, *parameters: object) -> list[Any]:
        with self._datastore.cursor() as cursor:
            return [row["value"] for row in cursor.execute(select, parameters)]

    def source(self, sha256: str) -> bytes | None:
        return next(
            map(bytes, self._column("SELECT content AS value FROM public.sources WHERE sha256 = %s", sha256)), None
        )

    def stored_among(self, memo_ids: Sequence[str]) -> set[str]:
        return set(
            self._column(
                "SELECT originator_id AS value FROM public.stored_events WHERE originator_id = ANY(%s)", list(memo_ids)
            )
        )

    def venues(self) -> list[str]:
        return self._column("SELECT DISTINCT split_part(originator_id, ':', 1) AS value FROM public.stored_events")

    def is_guarded(self) -> bool:
        return len(self._column(_GUARDED_TABLES, _REFUSE)) == 2

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (psycopg.Error, PersistenceError, Unreachable) as error:
            cause = " ".join(str(error).split())
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            is_forbidden = "permission denied" in cause or "read-only" in cause
            advice = (
                "Use a role that may do this"
                if is_forbidden
                else "Nothing acknowledged is lost. Check the server and the URL"
            )
            # The original error is dropped, so that no traceback can show the URL.
            raise StoreUnavailable(f"Cannot use {self.name}: {cause}. {advice}.") from None

    def close(self) -> None:
        self._datastore.close()


def _insert_plainly(cursor: _Cursor, events: Sequence[StoredEvent]) -> None:
    """The recorder inserts through a type of its own, which it can use only once the tables are committed."""
    cursor.executemany(
        "INSERT INTO public.stored_events (originator_id, originator_version, topic, state) VALUES (%s, %s, %s, %s)",
        [(each.originator_id, each.originator_version, each.topic, each.state) for each in events],
    )

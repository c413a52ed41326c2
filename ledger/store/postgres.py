"""The log in PostgreSQL, through eventsourcing's own recorder."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

import psycopg
from eventsourcing.persistence import IntegrityError, InterfaceError, OperationalError, PersistenceError
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresDatastore
from eventsourcing.utils import retry
from psycopg.conninfo import conninfo_to_dict

from ledger.errors import StoreUnavailable
from ledger.events import FORMAT
from ledger.store.backend import LOCK_SECONDS, Backend, Batch, Overtaken

RECONNECT_SECONDS = 20
_CREATION_LOCK = int.from_bytes(b"CALG")
_SCHEMA = (
    "CREATE TABLE public.sources (sha256 text PRIMARY KEY, content bytea NOT NULL)",
    "CREATE TABLE public.ledger_format (version integer NOT NULL)",
    f"INSERT INTO public.ledger_format VALUES ({FORMAT})",
    "CREATE FUNCTION public.refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
    "$$ BEGIN RAISE EXCEPTION 'the log is append-only: use caledger correct or retract'; END $$",
    *(
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON public.{table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change()"
        for table in ("stored_events", "sources")
    ),
)
_patiently = retry((InterfaceError, OperationalError), max_attempts=3, wait=0.5)


class PostgresBackend(Backend):
    recorder: PostgresApplicationRecorder

    def __init__(self, url: str, *, create: bool) -> None:
        self._secrets: list[str] = []
        settings = self._settings(url)
        with self.explained():
            # A pool reports only a timeout, so the first connection is direct and says what is wrong.
            with psycopg.connect(**settings, autocommit=True) as connection:
                info = connection.info
                self.name = f"postgresql://{info.user}@{info.host}:{info.port}/{info.dbname}"
                exists = self._is_ledger(connection)
            if not (exists or create):
                raise self.missing()
            self._datastore = PostgresDatastore(
                "",
                "",
                "",
                "",
                "",
                connect_timeout=RECONNECT_SECONDS / 3,
                pre_ping=True,
                lock_timeout=LOCK_SECONDS,
                originator_id_type="text",
            )
            # The recorder takes five settings; the URL can hold any of libpq's, such as sslmode.
            self._datastore.pool.kwargs = {**settings, "row_factory": psycopg.rows.dict_row}
            logging.getLogger("psycopg.pool").setLevel(logging.CRITICAL)
            self.recorder = PostgresApplicationRecorder(self._datastore)
            if not exists:
                self._create(settings)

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
        return {"connect_timeout": 10, **settings}

    def _is_ledger(self, connection: psycopg.Connection[Any]) -> bool:
        names = "'stored_events', 'sources', 'ledger_format'"
        tables = {
            row[0]
            for row in connection.execute(
                f"SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename IN ({names})"
            )
        }
        if tables and "ledger_format" not in tables:
            raise StoreUnavailable(
                f"{self.name} holds another program's {min(tables)} table. It was left untouched. Change --db."
            )
        for (version,) in connection.execute("SELECT version FROM public.ledger_format") if tables else ():
            self.check_format(version)
        return bool(tables)

    def _create(self, settings: dict[str, Any]) -> None:
        with psycopg.connect(**settings, autocommit=True) as connection:
            # Held until the connection closes. Checking in a new transaction sees what the last holder made.
            connection.execute("SELECT pg_advisory_lock(%s)", [_CREATION_LOCK])
            if not self._is_ledger(connection):
                with connection.transaction():
                    for composed in self.recorder.sql_create_statements:
                        connection.execute(composed)
                    for statement in _SCHEMA:
                        connection.execute(statement)
        self._datastore.register_type_adapters()

    def store(self, batches: Iterable[Batch]) -> None:
        try:
            self._store(batches)
        except IntegrityError:
            raise Overtaken from None
        except (InterfaceError, OperationalError):
            if not isinstance(batches, Sequence):
                raise
            # The commit may or may not have landed. If it did, the position is taken, and the caller looks again.
            _patiently(self._store)(batches)

    def _store(self, batches: Iterable[Batch]) -> None:
        with self._datastore.transaction(commit=True) as cursor:
            cursor.execute("SET LOCAL synchronous_commit = on")
            self.recorder._lock_table(cursor)
            for batch in batches:
                row = cursor.execute(
                    "SELECT coalesce(max(notification_id), 0) + 1 AS next FROM public.stored_events"
                ).fetchone()
                if not row or row["next"] != batch.position:
                    raise Overtaken
                # A sequence skips numbers after a rollback or a crash, and positions must not.
                cursor.execute("SELECT setval('public.stored_events_notification_id_seq', %s, false)", [batch.position])
                self.recorder._insert_stored_events(cursor, batch.events)
                cursor.executemany(
                    "INSERT INTO public.sources VALUES (%s, %s) ON CONFLICT DO NOTHING", batch.sources.items()
                )

    def _column(self, select: str, *parameters: object) -> list[Any]:
        def fetch() -> list[Any]:
            with self._datastore.cursor() as cursor:
                return [row["value"] for row in cursor.execute(select, parameters)]

        return list(_patiently(fetch)())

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
        return (
            len(
                self._column(
                    "SELECT 1 AS value FROM pg_trigger WHERE tgname IN ('stored_events_no_change', "
                    "'sources_no_change') AND tgenabled != 'D'"
                )
            )
            == 2
        )

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (psycopg.Error, PersistenceError) as error:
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

"""Connections to PostgreSQL that outlast a restart, a failover and a fork."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar
from weakref import WeakSet

import psycopg
from eventsourcing.postgres import PostgresDatastore
from psycopg import waiting
from psycopg.abc import PQGen
from psycopg.conninfo import make_conninfo, timeout_from_conninfo
from psycopg.pq import PGconn, Ping, TransactionStatus
from psycopg.rows import DictRow, dict_row
from psycopg.types.composite import register_composite

from ledger.store.backend import LOCK_SECONDS
from ledger.store.pool import Pool
from ledger.system import processes
from ledger.system.waiting import TURN_SECONDS, interruptibly

_Result = TypeVar("_Result")

RECONNECT_SECONDS = 20
_PAUSE_SECONDS = 0.1
_CANCEL_SECONDS = 0.3
_PROMPT_SECONDS = 0.25
# Without these, a server that vanishes without closing its connections is waited for until the kernel gives up.
_DEFAULTS = {"connect_timeout": 10, "keepalives_idle": 5, "keepalives_interval": 1, "tcp_user_timeout": 10_000}
# Refusals by a running server that pass: it is at its limit, or is a standby that is not yet promoted.
_PASSING = re.compile("too many|connection slots|read-only|standby")


class Connection(psycopg.Connection[DictRow]):
    def wait(self, gen: PQGen[_Result], *_: Any, **__: Any) -> _Result:
        """On Ctrl-C, cancel the statement and hang up. psycopg would give a silent server ten seconds to agree."""
        try:
            return waiting.wait(gen, self.pgconn.socket, interval=TURN_SECONDS)
        except psycopg.Error:
            raise
        except BaseException:
            try:
                # A statement that is queued for a lock would stay in the queue, though its client had gone.
                with suppress(psycopg.Error):
                    self.cancel_safe(timeout=_CANCEL_SECONDS)
            finally:
                self.close()
            raise


_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)
_connections: WeakSet[Connection] = WeakSet()
_pools: WeakSet[Pool[Connection]] = WeakSet()
_pingers = processes.Pool()


class Unreachable(Exception):
    """The server is away, and may come back. The recorder has retries of its own, but not for this error."""


def patiently(work: Callable[[], _Result]) -> _Result:
    """Do the work, and again while the server is away, for RECONNECT_SECONDS from the first failure."""
    with suppress(Unreachable):
        return work()
    deadline = time.monotonic() + RECONNECT_SECONDS
    outer = _deadline.set(deadline)
    try:
        while True:
            try:
                return work()
            except Unreachable as error:
                if time.monotonic() >= deadline:
                    raise Unreachable(f"no connection after {RECONNECT_SECONDS} seconds of trying ({error})") from None
            time.sleep(_PAUSE_SECONDS)
    finally:
        _deadline.reset(outer)


class Datastore(PostgresDatastore):
    """The recorder's source of connections. It takes any of libpq's settings, such as sslmode."""

    def __init__(self, settings: dict[str, Any]) -> None:
        # The encoding is fixed because psycopg returns bytes for text from a SQL_ASCII database unless given one.
        self._pool = Pool(partial(_connect, {**_DEFAULTS, **settings, "client_encoding": "UTF8"}), _is_idle)
        _pools.add(self._pool)
        super().__init__("", "", "", "", "", lock_timeout=LOCK_SECONDS, originator_id_type="text")

    @contextmanager
    def get_connection(self) -> Iterator[Connection]:
        already_handled = sys.exception()
        with self._pool.lent() as connection:
            for adapter in self.psycopg_type_adapters.values():
                if not connection.adapters.types.get(adapter.oid):
                    register_composite(adapter, connection)
            try:
                yield connection
            except Exception as error:
                if interrupt := _interrupt_behind(error, already_handled):
                    raise interrupt from None
                if not (isinstance(error, psycopg.Error) and connection.broken):
                    raise
                # What broke this connection has most likely broken the idle ones too.
                self._pool.disconnect()
                raise Unreachable(error) from None

    def close(self) -> None:
        self._pool.close()


def _interrupt_behind(error: BaseException, already_handled: BaseException | None) -> KeyboardInterrupt | None:
    """Stopped at an awkward point, psycopg fails as it tidies up. That must not be reported, or retried, instead."""
    earlier = error.__context__
    if earlier is None or earlier is already_handled:
        return None
    return earlier if isinstance(earlier, KeyboardInterrupt) else _interrupt_behind(earlier, already_handled)


def _is_idle(connection: Connection) -> bool:
    return connection.pgconn.transaction_status == TransactionStatus.IDLE


def _connect(settings: dict[str, Any]) -> Connection:
    with suppress(psycopg.OperationalError):
        return _connect_unless_away(settings)
    # The server is up now, but may have come up just after it refused. A second refusal is meant.
    return _connect_unless_away(settings)


def _connect_unless_away(settings: dict[str, Any]) -> Connection:
    if deadline := _deadline.get():
        remaining = max(1, round(deadline - time.monotonic()))
        settings = {**settings, "connect_timeout": min(remaining, timeout_from_conninfo(settings))}
    began = time.monotonic()
    try:
        connection = interruptibly(lambda: Connection.connect(**settings, autocommit=True, row_factory=dict_row))
    except psycopg.OperationalError as error:
        if _is_away(settings, error, was_slow=time.monotonic() - began > _PROMPT_SECONDS):
            raise Unreachable(error) from None
        raise
    _connections.add(connection)
    return connection


def _is_away(settings: dict[str, Any], error: psycopg.OperationalError, *, was_slow: bool) -> bool:
    """A failure to connect has no error code, so a ping tells a server that is down from one that says no."""
    if isinstance(error, psycopg.errors.ConnectionTimeout) or _PASSING.search(str(error)):
        return True
    if not was_slow:
        return _fails_ping(settings)
    # The ping will be as slow, and psycopg stops every thread for it. So another process makes it.
    try:
        return _pingers.share(_fails_ping, settings)
    finally:
        _pingers.stop()


def _fails_ping(settings: dict[str, Any]) -> bool:
    return PGconn.ping(make_conninfo(**settings).encode()) in (Ping.REJECT, Ping.NO_RESPONSE)


def _leave_connections_to_parent() -> None:
    """A child's goodbye would end its parent's session, and its copy of a socket would keep a dead parent's locks."""
    for connection in list(_connections):
        with suppress(psycopg.Error, OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), connection.fileno(), inheritable=False)
    for pool in list(_pools):
        pool.disconnect()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_connections_to_parent)

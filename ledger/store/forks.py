"""Keeping SQLite out of a fork.

SQLite keeps one record of its file locks for the whole process. A child inherits the record and not the locks, so
while it has any connection of its parent's, even a new one writes unprotected, to a log that another process may
delete. Closing the old ones in the child is no safer. So a fork waits until no thread is using SQLite, every
connection is closed, and each process opens its own when it next needs one.
"""

# Fork hooks run last to first. Logging's takes a lock that a thread may need to finish, so it must be the older.
import logging  # noqa: F401
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol
from weakref import WeakSet

from ledger.errors import StoreUnavailable
from ledger.system.waiting import TURN_SECONDS

_IMPORTED_BY = os.getpid()
_FORKED_WITHOUT_EXEC = 0x40


class Holder(Protocol):
    def disconnect(self) -> None:
        """Close every connection, and be ready to open others."""


class ForkedInUse(StoreUnavailable):
    """This process has its parent's connections, which it may neither use nor close."""


class _Gate:
    def __init__(self) -> None:
        self._holders: WeakSet[Holder] = WeakSet()
        self._has_inherited = False
        self._reset()

    def _reset(self) -> None:
        # A `with` on the lock itself runs no Python code, so Ctrl-C cannot land where it would stay held.
        self._lock = threading.RLock()
        self._changed = threading.Condition(self._lock)
        self._inside: set[int] = set()
        self._forking: set[int] = set()
        self._ready: set[int] = set()

    def disconnect_before_fork(self, holder: Holder) -> None:
        with self._lock:
            self._holders.add(holder)

    @contextmanager
    def using_sqlite(self) -> Iterator[None]:
        """Any number of threads may be inside, each any number of times. No fork happens meanwhile."""
        if self._has_inherited:
            raise ForkedInUse(
                "This process was forked in the middle of a call to a ledger, so it cannot use one safely. "
                "Fork outside progress callbacks, or use multiprocessing's spawn method."
            )
        thread = threading.get_ident()
        if thread in self._inside or thread in self._forking:
            yield
            return
        try:
            with self._lock:
                while self._forking:
                    self._changed.wait(TURN_SECONDS)
                self._inside.add(thread)
            yield
        finally:
            self._inside.discard(thread)
            with self._lock:
                self._changed.notify_all()

    def before_fork(self) -> None:
        thread = threading.get_ident()
        if thread in self._inside or self._has_inherited:
            return
        with self._lock:
            self._forking.add(thread)
            while self._inside:
                self._changed.wait(TURN_SECONDS)
            for holder in list(self._holders):
                holder.disconnect()
            self._ready.add(thread)

    def after_fork_in_parent(self) -> None:
        with self._lock:
            self._forking.discard(threading.get_ident())
            self._ready.discard(threading.get_ident())
            self._changed.notify_all()

    def after_fork_in_child(self) -> None:
        self._has_inherited = threading.get_ident() not in self._ready
        self._reset()


def was_forked() -> bool:
    """Whether this process began as a copy of another. Linux also knows of a fork made before we were imported."""
    if os.getpid() != _IMPORTED_BY:
        return True
    with suppress(OSError, ValueError, IndexError):
        _, _, after_name = Path("/proc/self/stat").read_bytes().rpartition(b")")
        flags = int(after_name.split()[6])
        return bool(flags & _FORKED_WITHOUT_EXEC)
    return False


_gate = _Gate()
using_sqlite = _gate.using_sqlite
disconnect_before_fork = _gate.disconnect_before_fork
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_gate.before_fork, after_in_parent=_gate.after_fork_in_parent, after_in_child=_gate.after_fork_in_child
    )

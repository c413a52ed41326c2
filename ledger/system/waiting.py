"""Waits that Ctrl-C can stop, and threads that work after the main one has ended.

Python handles a signal only between its own instructions. A wait inside SQLite never returns to it for one, and once
Polars is imported nor does a wait on a lock or a pipe. So every wait is made in short turns.

`concurrent.futures` is of no use here: it refuses all work once the main thread has ended.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Generic, TypeVar

from ledger.system.entry import entry_point

# Polars imports this module, which cannot be done for the first time once the main thread has ended.
with suppress(RuntimeError):
    import concurrent.futures.thread  # noqa: F401

_Result = TypeVar("_Result")

TURN_SECONDS = 0.05


class Turns:
    """A lock that its holder may take again."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._holder: int | None = None

    @contextmanager
    def taken(self) -> Iterator[None]:
        thread = threading.get_ident()
        if self._holder == thread:
            yield
            return
        try:
            while not self._lock.acquire(timeout=TURN_SECONDS):
                pass
            self._holder = thread
            yield
        finally:
            if self._holder == thread:
                self._holder = None
            # Only the lock knows whether Ctrl-C came just before it was taken or just after.
            try:  # noqa: SIM105 (`suppress` is itself a call that Ctrl-C could stop)
                self._lock.release()
            except RuntimeError:
                pass


class Task(Generic[_Result]):
    """Work that one thread runs and another waits for."""

    _result: _Result

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._work = work
        self._error: BaseException | None = None
        self._unfinished = threading.Lock()
        self._unfinished.acquire()
        self._is_done = False

    @entry_point
    def run(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        self._is_done = True
        self._unfinished.release()

    def is_done_within(self, seconds: float) -> bool:
        return self._is_done or self._unfinished.acquire(timeout=seconds)

    def result(self) -> _Result:
        while not self.is_done_within(TURN_SECONDS):
            pass
        if self._error:
            raise self._error
        return self._result


def started(work: Callable[[], None]) -> threading.Thread | None:
    """A thread that cannot keep the process alive; or none, at the system's limit or as Python shuts down."""
    with suppress(RuntimeError):
        thread = threading.Thread(target=work, name="caledger", daemon=True)
        thread.start()
        return thread
    return None


def interruptibly(work: Callable[[], _Result]) -> _Result:
    """For a call that cannot be made in turns, such as looking up a host. Ctrl-C leaves it to finish unheeded."""
    task = Task(work)
    return task.result() if started(task.run) else work()

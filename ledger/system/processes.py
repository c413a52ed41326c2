"""Calling functions in other processes: to use a second core, or to survive what a library does with a bad file.

The processes are started afresh, not forked, and import only the project. So a caller needs no `__main__` guard, and
can be a notebook or have threads. They end with their parent.
"""

import atexit
import faulthandler
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NamedTuple, TypeVar, cast

from ledger.system.entry import entry_point
from ledger.system.waiting import TURN_SECONDS, Task, started

if sys.platform != "win32":
    import fcntl
    import resource

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_PROCESSES = 8
_PIECE = 1 << 20
_SETTINGS = {
    # NumPy, which a library may load, would reserve memory for a thread on every core.
    "OPENBLAS_NUM_THREADS": "1",
    # glibc would hand each call's memory back to the system, and fetch it again page by page for the next.
    "MALLOC_MMAP_THRESHOLD_": str(8 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(32 << 20),
}
_READY = b"\0caledger is ready\0"
# The project's folder is often site-packages. At the head of the path, a backport there would hide the standard
# library. So only the project's own packages are taken from it first.
_START = """
import sys
from importlib.machinery import PathFinder

_, memory, seconds, project, *sys.path = sys.argv

class ThisCopy:
    def find_spec(name, path=None, target=None):
        return PathFinder.find_spec(name, [project]) if name in ("ledger", "projections") else None

sys.meta_path.insert(0, ThisCopy)
from ledger.system.processes import serve
serve(int(memory), int(seconds))
"""
_PROJECT = str(Path(__file__).absolute().parents[2])
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)
"""In a thread of `in_parallel`: set once nobody wants its result."""


class NotStarted(Exception):
    """No process could be started."""


class Died(Exception):
    """The call killed its process, or passed the limit on time or memory."""


class _Abandoned(BaseException):
    """Ends a thread's wait for a process, as Ctrl-C ends the main thread's."""


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(count, _MOST_PROCESSES)


class Pool:
    """Processes are started as they are needed, and kept for the next call."""

    def __init__(self, *, memory: int = 0, seconds: int = 0) -> None:
        self._limits = (memory, seconds)
        self._idle: list[_Process] = []
        atexit.register(self.stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._leave_to_parent)

    def call(self, function: Callable[[_Item], _Result], item: _Item) -> _Result:
        request = pickle.dumps((function, item))
        # A used process may have died for a reason of its own, so only a new one's death blames the call.
        with suppress(IndexError, Died):
            reply = self._ask(self._idle.pop(), request)
            request = b""
        if request:
            reply = self._ask(_Process(*self._limits), request)
        result, error = pickle.loads(reply)
        if error:
            raise error
        return cast(_Result, result)

    def share(self, function: Callable[[_Item], _Result], item: _Item) -> _Result:
        """For work that needs no shelter: where no process will do it, this one does."""
        try:
            return self.call(function, item)
        except (NotStarted, Died):
            return function(item)

    def _ask(self, process: "_Process", request: bytes) -> bytes:
        try:
            reply = process.ask(request)
        except BaseException:
            process.stop()
            raise
        self._idle.append(process)
        return reply

    def stop(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().stop()

    def _leave_to_parent(self) -> None:
        while self._idle:
            self._idle.pop().hang_up()


def in_parallel(
    call: Callable[[_Item], _Result], items: Iterable[_Item], share: Callable[[_Item], float] | None = None
) -> Iterator[_Result]:
    """The results in order. Calls, which should wait on a Pool, run in threads some way ahead of the caller.

    `share` is the part of that way that an item takes up. One with a share of 0 is called in turn, with no thread.
    """
    waiting: deque[_Waiting] = deque()
    threads, ahead = _Threads(), 0.0
    try:
        for item in items:
            if own := share(item) if share else 1 / (2 * cores()):
                waiting.append(_Waiting(threads.submit(partial(call, item)), own))
                ahead += own
            while waiting and (not own or (ahead > 1 and len(waiting) > cores())):
                oldest = waiting.popleft()
                ahead -= oldest.share
                yield oldest.task.result()
            if not own:
                yield call(item)
        yield from (each.task.result() for each in waiting)
    finally:
        threads.stop()


class _Waiting(NamedTuple):
    task: Task[Any]
    share: float


class _Threads:
    """One for each core, started as they are needed."""

    def __init__(self) -> None:
        self._tasks: SimpleQueue[Task[Any] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._stopped = threading.Event()

    def submit(self, work: Callable[[], _Result]) -> Task[_Result]:
        task = Task(work)
        if len(self._threads) < cores() and (thread := started(self._work)):
            self._threads.append(thread)
        if self._threads:
            self._tasks.put(task)
        else:
            task.run()
        return task

    def _work(self) -> None:
        _abandoned.set(self._stopped)
        while (task := self._tasks.get()) and not self._stopped.is_set():
            task.run()
        self._tasks.put(None)  # For the next thread.

    def stop(self) -> None:
        """A thread that waits on a process kills it within a turn. One that is busy itself is not waited for."""
        self._stopped.set()
        self._tasks.put(None)
        deadline = time.monotonic() + 4 * TURN_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))


class _Process:
    def __init__(self, memory: int, seconds: int) -> None:
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        try:
            # Nothing is buffered, so a forked child has nothing of its parent's to flush.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(memory), str(seconds), _PROJECT, *_search_path()],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**inherited, **_SETTINGS},
            )
        except (OSError, TypeError) as error:
            raise NotStarted from error
        self._requests, self._replies = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        _widen(self._requests)
        try:
            self._wait_until_ready()
        except BaseException:
            self.stop()
            raise

    def _wait_until_ready(self) -> None:
        """Whatever comes first is passed over: `sitecustomize` or a .pth file may print a greeting."""
        heard = b""
        while not heard.endswith(_READY):
            _wait_for_data(self._replies)
            if not (piece := self._replies.read(_PIECE)):
                raise NotStarted
            heard = heard[-len(_READY) :] + piece

    def ask(self, request: bytes) -> bytes:
        with suppress(OSError):
            _send(self._requests, request)
        _wait_for_data(self._replies)
        if (reply := _received(self._replies)) is None:
            raise Died
        return reply

    def hang_up(self) -> None:
        self._requests.close()
        self._replies.close()

    def stop(self) -> None:
        self.hang_up()
        self._process.kill()
        self._process.wait()


def _search_path() -> list[str]:
    """The caller's, with the standard library first, whatever has been put before it since it was imported."""
    return [str(Path(os.__file__).parent), *filter(None, map(str, sys.path)), _PROJECT]


def _wait_for_data(pipe: IO[bytes]) -> None:
    """Windows cannot poll a pipe, so there the read itself waits."""
    if sys.platform != "win32":
        poll, abandoned = select.poll(), _abandoned.get()
        poll.register(pipe, select.POLLIN)
        while not poll.poll(TURN_SECONDS * 1000):
            if abandoned and abandoned.is_set():
                raise _Abandoned


def _widen(pipe: IO[bytes]) -> None:
    """Where the system allows it, a whole PDF then crosses in one write."""
    if sys.platform == "linux":
        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIECE)


def _send(pipe: IO[bytes], message: bytes) -> None:
    for piece in (len(message).to_bytes(8), message):
        rest = memoryview(piece)
        while rest:
            rest = rest[pipe.write(rest) :]


def _received(pipe: IO[bytes]) -> bytes | None:
    def exactly(count: int) -> bytes | None:
        pieces = []
        while count and (piece := pipe.read(min(count, _PIECE))):
            pieces.append(piece)
            count -= len(piece)
        return None if count else b"".join(pieces)

    length = exactly(8)
    return None if length is None else exactly(int.from_bytes(length))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take the pipes away from the standard streams, so that nothing that prints can be mistaken for a reply."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


@entry_point
def serve(memory: int, seconds: int) -> None:
    """The life of a started process. Ctrl-C is its parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        with suppress(ValueError, OSError):  # Where memory cannot be capped, the time limit still holds.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            if memory:
                resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    requests, replies = _private_pipes()
    replies.write(_READY)
    while (request := _received(requests)) is not None:
        if seconds:
            faulthandler.dump_traceback_later(seconds, exit=True)
        function, item = pickle.loads(request)
        reply: tuple[Any, Exception | None]
        try:
            reply = function(item), None
        except MemoryError:
            raise
        except Exception as error:
            reply = None, error
        faulthandler.cancel_dump_traceback_later()
        _send(replies, pickle.dumps(reply))

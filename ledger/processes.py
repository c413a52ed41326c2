"""Calling functions in other processes: to use a second core, or to survive what a library does with a bad file.

The processes are started afresh, not forked, and import only the project. So a caller needs no `__main__` guard, and
can be a notebook or have threads. They end with their parent.
"""

import atexit
import faulthandler
import io
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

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


class NotStarted(Exception):
    """No process could be started."""


class Died(Exception):
    """The call killed its process, or passed the limit on time or memory."""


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
    waiting: deque[tuple[Future[_Result], float]] = deque()
    threads, ahead = ThreadPoolExecutor(cores()), 0.0
    try:
        for item in items:
            if own := share(item) if share else 1 / (2 * cores()):
                waiting.append((threads.submit(call, item), own))
                ahead += own
            while waiting and (not own or (ahead > 1 and len(waiting) > cores())):
                result, taken = waiting.popleft()
                ahead -= taken
                yield result.result()
            if not own:
                yield call(item)
        yield from (result.result() for result, _ in waiting)
    finally:
        threads.shutdown(cancel_futures=True)


class _Process:
    def __init__(self, memory: int, seconds: int) -> None:
        try:
            # Nothing is buffered, so a forked child has nothing of its parent's to flush.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import ledger.processes as p; p.serve({memory}, {seconds})"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, **_SETTINGS, "PYTHONPATH": _search_path()},
            )
        except (OSError, TypeError) as error:
            raise NotStarted from error
        self._requests, self._replies = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        _widen(self._requests)
        if _received(self._replies) is None:
            self.stop()
            raise NotStarted

    def ask(self, request: bytes) -> bytes:
        with suppress(OSError):
            _send(self._requests, request)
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


def _search_path() -> str:
    """Where this copy of the project is comes first, wherever the caller has gone since importing it."""
    return os.pathsep.join([os.path.dirname(os.path.dirname(__file__)), *filter(None, map(str, sys.path))])  # noqa: PTH120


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


def serve(memory: int, seconds: int) -> None:
    """The life of a started process. Ctrl-C is its parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        with suppress(ValueError, OSError):  # Where memory cannot be capped, the time limit still holds.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            if memory:
                resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    requests, replies, sys.stdout = sys.stdin.buffer, io.FileIO(sys.stdout.fileno(), "w", closefd=False), sys.stderr
    _send(replies, b"")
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

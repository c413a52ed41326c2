"""Running PDFium in processes of its own.

PDFium is not thread-safe, and a small file can make it take all memory and abort. In another process it can do
neither harm. The processes are plain scripts, so a caller needs no `__main__` guard, and they end with their parent.
"""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from ledger.errors import LedgerError
from ledger.readers import limits


class _Worker:
    def __init__(self) -> None:
        bounds = (limits.PAGES, limits.CHARACTERS, limits.PDF_SECONDS, limits.PDF_MEMORY)
        # Nothing is buffered, so a forked child has nothing of its parent's to flush.
        self._process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("pdf_worker.py"), *map(str, bounds)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # NumPy, which pypdfium2 may load, would reserve memory for a thread on every core.
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        )
        self._requests, self._replies = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        if not self._reply():
            self.stop()
            raise LedgerError("The PDF reader does not start. Check that `python -c 'import pypdfium2'` works.")

    def ask(self, data: bytes) -> bytes:
        """The reply; empty if the process died."""
        request = memoryview(b"%d\n%b" % (len(data), data))
        with suppress(OSError):
            while request:
                request = request[self._requests.write(request) :]
        return self._reply()

    def _reply(self) -> bytes:
        reply = bytearray()
        while not reply.endswith(b"\n"):
            if not (chunk := self._replies.read(1 << 16)):
                return b""
            reply += chunk
        return bytes(reply)

    def hang_up(self) -> None:
        self._requests.close()
        self._replies.close()

    def stop(self) -> None:
        self.hang_up()
        self._process.kill()
        self._process.wait()


_idle: list[_Worker] = []


def extracted(data: bytes) -> dict[str, Any] | None:
    """The worker's reply about a PDF; none if that PDF kills it."""
    try:
        # A used process may have died for a reason of its own, so only a new one's death blames the file.
        reply = _asked(_idle.pop(), data)
    except IndexError:
        reply = b""
    reply = reply or _asked(_Worker(), data)
    return json.loads(reply) if reply else None


def _asked(worker: _Worker, data: bytes) -> bytes:
    reply = b""
    try:
        reply = worker.ask(data)
    finally:
        _idle.append(worker) if reply else worker.stop()
    return reply


@atexit.register
def _stop_all() -> None:
    while _idle:
        _idle.pop().stop()


def _leave_to_parent() -> None:
    while _idle:
        _idle.pop().hang_up()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)

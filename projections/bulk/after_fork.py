"""Refusing to use Polars in a process where it would wait for ever.

Polars starts its threads at its first query, and a fork copies its record of them but not the threads. Nothing says
whether that has happened: the parent's own code may have run the query, even before it imported caledger. So a forked
process first tries a query of two rows in a thread, and watches whether anything is at work on it.
"""

import io
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.store.forks import was_forked
from ledger.system.waiting import TURN_SECONDS, Task, started
from projections.bulk.extra import pl

_THREADS = Path("/proc/self/task")
_IDLE_TURNS = 6
_UNWATCHED_TURNS = 100
"""Where the system does not show its threads, only a long silence tells a stuck query from a busy machine."""


class _Trial(NamedTuple):
    task: Task[None]
    thread: threading.Thread | None


def check_polars_runs(*, on_files: bool) -> None:
    """Files need more of Polars' threads than frames do, so a child can be able to join frames and not files."""
    queries = (_query_a_frame, _write_a_file) if on_files else (_query_a_frame,)
    if was_forked() and any(_is_stuck(_trial(query, os.getpid())) for query in queries):
        raise LedgerError(
            "This process was forked after Polars had run in its parent, so Polars would hang here. "
            'Start it with multiprocessing.get_context("spawn"), or fork before the first use of Polars.'
        )


def _query_a_frame() -> None:
    rows = pl.LazyFrame({"root": ["ZB", "ZA"]}).unique().sort("root")
    rows.collect(engine="in-memory")
    rows.collect(engine="streaming")


def _write_a_file() -> None:
    pl.DataFrame({"root": ["ZB", "ZA"]}).write_parquet(io.BytesIO())


@cache
def _trial(query: Callable[[], None], process: int) -> _Trial:
    """Each process tries each query once."""
    task = Task(query)
    return _Trial(task, started(task.run))


def _is_stuck(trial: _Trial) -> bool:
    if not trial.thread:
        return False
    most_idle_turns = _IDLE_TURNS if _THREADS.is_dir() else _UNWATCHED_TURNS
    idle_turns, switches = 0, ""
    while not trial.task.is_done_within(TURN_SECONDS):
        # A trial that takes turns with other Python threads is seldom seen running, but it keeps being woken.
        switches, before = _status(str(trial.thread.native_id), "voluntary_ctxt_switches"), switches
        is_moving = switches != before or _is_a_thread_at_work(trial.thread)
        idle_turns = 0 if is_moving else idle_turns + 1
        if idle_turns >= most_idle_turns:
            return True
    return False


def _is_a_thread_at_work(trying: threading.Thread) -> bool:
    """Whether the trial's thread or a library's is running, waiting for a core or waiting for the disk."""
    callers = {str(thread.native_id) for thread in threading.enumerate() if thread is not trying}
    watched = {thread.name for thread in _THREADS.glob("*")} - callers - {str(threading.get_native_id())}
    return any(_status(thread, "State").startswith(("R", "D")) for thread in watched)


def _status(thread: str, key: str) -> str:
    with suppress(OSError):
        for line in (_THREADS / thread / "status").read_text(encoding="latin-1").splitlines():
            if line.startswith(f"{key}:"):
                return line.partition(":")[2].strip()
    return ""

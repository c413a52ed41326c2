"""Ctrl-C stops every wait, and leaves nothing held. Each wait here would otherwise outlast the test's guard."""

import os
import signal
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import partial
from itertools import count

import polars  # noqa: F401 (it makes the system resume a wait that a signal has interrupted)
import pytest
from stories import execute, memo, step
from test_forks_and_threads import HUNG, knows, numbered, write_lock_held

from ledger import Ledger
from ledger.model.events import Event
from ledger.system import processes
from projections import Contracts, Terms

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@contextmanager
def stopped_by_ctrl_c(after=0.5):
    """Yields the interrupt, to be kept with its traceback as a notebook keeps it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.siginterrupt(signal.SIGINT, False)
    timer, began = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)), time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt) as kept:
            timer.start()
            yield kept
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert time.monotonic() - began < HUNG


def assert_unlocked(db):
    with closing(sqlite3.connect(db, timeout=0)) as other:
        other.execute("BEGIN IMMEDIATE")


@pytest.mark.both_stores
def test_an_append_that_waits_for_another_writer(db, ledger, contracts):
    with write_lock_held(db), stopped_by_ctrl_c() as _kept:
        ledger.append(numbered(1))
    with Ledger.open(db) as other:
        assert other.append(numbered(2))[0].status == "appended"
    assert (ledger.append(numbered(1))[0].status, knows(contracts, 2)) == ("appended", True)


@pytest.mark.parametrize("question", ["catch_up", "rebuild"])
def test_a_question_that_waits_for_another_writer(db, ledger, contracts, question):
    ledger.append(numbered(1))
    with write_lock_held(db), stopped_by_ctrl_c() as _kept:
        getattr(contracts, question)()
    assert_unlocked(db)
    assert knows(contracts, 1)


def test_opening_a_file_that_another_program_has_to_itself(db):
    Ledger.open(db).close()
    with closing(sqlite3.connect(db)) as other:
        other.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        with stopped_by_ctrl_c():
            Ledger.open(db)


def test_a_commit_that_waits_for_a_reader_of_a_file_with_no_wal(db):
    Ledger.open(db).close()
    execute(db, "PRAGMA journal_mode = DELETE")
    with Ledger.open(db) as ledger, closing(sqlite3.connect(db, check_same_thread=False)) as reader:
        reader.executescript("BEGIN; SELECT * FROM sources")
        with stopped_by_ctrl_c() as _kept:
            ledger.append(numbered(1))
        assert_unlocked(db)
        threading.Timer(0.3, reader.rollback).start()
        assert ledger.append(numbered(1))[0].status == "appended"


def test_a_question_that_waits_for_another_thread(ledger):
    inside, done = threading.Event(), threading.Event()
    contracts = Contracts(ledger, progress=lambda *_: (inside.set(), done.wait(2 * HUNG)))
    ledger.append(numbered(1))
    threading.Thread(target=contracts.rebuild).start()
    inside.wait(HUNG)
    with stopped_by_ctrl_c():
        contracts.delayed()
    done.set()
    assert knows(contracts, 1)


@pytest.mark.parametrize("in_threads", [False, True])
def test_a_wait_for_workers_kills_them(monkeypatch, in_threads):
    pool, workers, start = processes.Pool(), [], processes.subprocess.Popen
    monkeypatch.setattr("subprocess.Popen", lambda *given, **more: workers.append(start(*given, **more)) or workers[-1])
    run = processes.in_parallel if in_threads else map
    with stopped_by_ctrl_c(after=2) as _kept:
        list(run(lambda seconds: pool.share(time.sleep, seconds), [2 * HUNG] * 5))
    assert {worker.wait(HUNG) for worker in workers} == {-signal.SIGKILL}


def test_a_server_that_does_not_answer():
    with socket.create_server(("127.0.0.1", 0)) as silent, stopped_by_ctrl_c(after=1):
        Ledger.open(f"postgresql://127.0.0.1:{silent.getsockname()[1]}/ledger?connect_timeout={2 * HUNG}")


def test_a_server_that_hangs_up_and_then_does_not_answer():
    def hang_up_once():
        with failing.accept()[0]:
            time.sleep(0.5)

    with socket.create_server(("127.0.0.1", 0)) as failing, stopped_by_ctrl_c(after=3):
        threading.Thread(target=hang_up_once).start()
        Ledger.open(f"postgresql://127.0.0.1:{failing.getsockname()[1]}/ledger?connect_timeout={2 * HUNG}")


def test_an_interrupt_is_never_written_in_place_of_a_number():
    merger = memo(1, "2024-01-02", *[step("ZA>ZA1", "2024-01-03", "12 ZB + lieu 0.5 ZB + $3.40")] * 20)
    whole = merger.model_dump_json()
    for _ in range(30):
        with pytest.raises(KeyboardInterrupt):
            # A timer of the system's, since another thread could not send the signal in the middle of a call.
            signal.signal(signal.SIGVTALRM, signal.default_int_handler)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
            while True:
                assert merger.model_dump_json() == whole


@pytest.mark.parametrize("model", [Event, Terms])
def test_no_stored_number_is_left_to_pydantics_own_printing(model):
    def bare_numbers(schema):
        if isinstance(schema, dict):
            is_bare = schema.get("type") == "decimal" and "serialization" not in schema
            return is_bare + bare_numbers(list(schema.values()))
        return sum(map(bare_numbers, schema)) if isinstance(schema, list) else 0

    model.model_rebuild()
    assert bare_numbers(model.__pydantic_core_schema__) == 0


def interrupted_at(point, work):
    """Raise KeyboardInterrupt at the nth place in the code that holds locks where Python looks for a signal.

    Those are where a function begins or resumes, and where a call into C returns. Returns the interrupt, if any.
    """
    places = count()
    holders = ("contextlib", "ledger.store", "ledger.system.waiting", "projections.tables.session", "eventsourcing")
    holders += ("projections.tables.projection", "projections.tables.catching_up")

    def watch(frame, event, _):
        is_holder = frame.f_globals.get("__name__", "").startswith(holders) or frame.f_code.co_name == "transaction"
        if event in ("call", "c_return") and is_holder and next(places) == point:
            raise KeyboardInterrupt

    sys.setprofile(watch)
    try:
        work()
    except KeyboardInterrupt as interrupt:
        return interrupt
    finally:
        sys.setprofile(None)
    return None if next(places) <= point else "ignored in a finaliser"


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("task", ["append", "question"])
def test_an_interrupt_at_any_point_leaves_nothing_held(db, ledger, contracts, task):
    for number in count(1):
        split = numbered(number)
        if task == "question":
            ledger.append(split)
        kept = interrupted_at(number, contracts.catch_up if task == "question" else partial(ledger.append, split))
        assert_unlocked(db)
        another = threading.Thread(target=contracts.catch_up, daemon=True)
        another.start()
        another.join(HUNG)
        assert not another.is_alive()
        if not kept:
            break
    assert (number > 100, contracts.verify().problem) == (True, None)

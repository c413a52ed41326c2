"""One open ledger, used by forked processes and by several threads."""

import multiprocessing
import os
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from datetime import date

import pytest
from stories import memo_files, process, root_for, split

from ledger import Ledger, StoreUnavailable
from projections import Contracts

pytestmark = [pytest.mark.both_stores, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]
HUNG = 30


def numbered(number):
    return split(number, "2022-03-01", root_for(number), "2022-03-02")


def knows(contracts, number):
    return contracts.terms(root_for(number), date(2022, 3, 2))[0].basis == "memo"


@contextmanager
def forked(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    try:
        yield
        child.join(HUNG)
        assert child.exitcode == 0
    finally:
        child.kill()


@contextmanager
def write_lock_held(db):
    """By another process, so that a fork does not copy it."""
    spawn = multiprocessing.get_context("spawn")
    held, done = spawn.Event(), spawn.Event()
    holder = spawn.Process(target=hold_write_lock, args=(db, held, done))
    holder.start()
    try:
        assert held.wait(HUNG)
        yield
    finally:
        done.set()
        holder.join()


def hold_write_lock(db, held, done):
    if "://" in db:
        import psycopg

        connection, statement = psycopg.connect(db), "LOCK TABLE stored_events IN EXCLUSIVE MODE"
    else:
        connection, statement = sqlite3.connect(db), "BEGIN IMMEDIATE"
    with closing(connection):
        connection.execute(statement)
        held.set()
        done.wait(3 * HUNG)


def test_children_and_their_parent_all_read_and_append(ledger, contracts):
    def use(first):
        for number in range(first, first + 10):
            assert ledger.append(numbered(number))[0].status == "appended"
            assert knows(contracts, number)

    use(10)
    with forked(lambda: (use(20), ledger.close())), forked(lambda: use(30)):
        use(40)
    use(50)
    assert (contracts.verify().ok, contracts.verify().events) == (True, 50)


def test_a_child_keeps_appending_after_its_parent_has_closed(db, ledger, contracts):
    meeting = multiprocessing.get_context("fork").Barrier(2, timeout=HUNG)

    def child():
        ledger.append(numbered(2))
        meeting.wait()
        meeting.wait()
        assert ledger.append(numbered(4))[0].status == "appended"

    ledger.append(numbered(1))
    contracts.catch_up()
    with forked(child):
        meeting.wait()
        ledger.close()
        assert process("append", memo_files("memos", [3]), "--db", db).returncode == 0
        meeting.wait()
    with Ledger.open(db) as again:
        assert [entry.memo for entry in again.log()] == ["1", "2", "3", "4"]
        assert Contracts(again).verify().ok


def test_a_fork_while_other_threads_are_at_work(ledger, contracts):
    stop = threading.Event()

    def keep(work):
        while not stop.is_set():
            work()

    def child(number):
        ledger.append(numbered(number))
        assert knows(contracts, number)

    child(1)
    contracts.verify()
    with ThreadPoolExecutor() as threads:
        busy = [threads.submit(keep, work) for work in (contracts.delayed, contracts.verify)]
        try:
            for number in range(2, 8):
                with forked(lambda number=number: child(number)):
                    pass
        finally:
            stop.set()
    assert [each.result() for each in busy] == [None, None]
    assert (contracts.verify().ok, contracts.verify().events) == (True, 7)


def test_blocked_appends_hold_up_no_reader_and_no_fork(db, ledger, contracts):
    def read():
        assert knows(contracts, 1)
        assert ledger.show("1")

    ledger.append(numbered(1))
    read()
    with ThreadPoolExecutor(30) as threads, write_lock_held(db):
        appends = [threads.submit(ledger.append, numbered(number)) for number in range(2, 20)]
        assert not wait(appends, timeout=1).done
        threads.submit(read).result(HUNG)
        with forked(read):
            pass
        assert not any(each.done() for each in appends)
    assert {each.result()[0].status for each in appends} == {"appended"}


def test_a_child_forked_inside_a_call_refuses_the_ledger(ledger):
    def child():
        with pytest.raises(StoreUnavailable, match="forked"):
            contracts.delayed()

    def progress(done, total):
        with forked(child):
            calls.append(done)

    calls, contracts = [], Contracts(ledger, progress=progress)
    ledger.append(numbered(1))
    assert (contracts.rebuild(), bool(calls), contracts.verify().ok) == (1, True, True)

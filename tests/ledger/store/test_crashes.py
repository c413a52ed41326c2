"""Processes killed, disks filled and writers racing. CALEDGER_KILLS sets the number of kills on each store."""

import os
import random
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from stories import COMMAND, PROJECT, memo_files, process, root_for

from ledger import Ledger
from projections import Contracts

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

WORKER = """
import sys
sys.path.insert(0, sys.argv[4])
import ledger.readers.document, sqlite_utils
from pathlib import Path
from ledger import Ledger
from projections import Contracts

db, task, files = sys.argv[1], sys.argv[2], sorted(Path(sys.argv[3]).iterdir())
with Ledger.open(db) as ledger:
    contracts = Contracts(ledger)
    contracts.catch_up()
    print("ready", flush=True)
    for start in range(0, len(files), 3):
        print(*(f"<{outcome.memo}>" for outcome in ledger.append(*files[start : start + 3])), flush=True)
        while task == "rebuild":
            contracts.rebuild()
        if task == "catch up":
            contracts.catch_up()
    while True:
        contracts.rebuild()
"""


def assert_whole(db, acknowledged):
    with Ledger.open(db, create=False) as ledger:
        contracts, stored = Contracts(ledger), [entry.memo for entry in ledger.log()]
        assert contracts.verify().problem is None
        assert set(stored) >= set(acknowledged)
        assert sorted(each.symbol for each in contracts.delayed()) == sorted(
            f"{root_for(number)}1" for number in stored
        )
        return stored


@pytest.mark.both_stores
def test_a_kill_at_any_moment_loses_nothing_acknowledged(db):
    chance, acknowledged = random.Random(5), []
    for kill in range(int(os.environ.get("CALEDGER_KILLS", "9"))):
        task = ("append", "catch up", "rebuild")[kill % 3]
        folder = memo_files(f"memos{kill}", range(kill * 45 + 1, kill * 45 + 46))
        with subprocess.Popen(
            [sys.executable, "-c", WORKER, db, task, folder, PROJECT], stdout=subprocess.PIPE, text=True
        ) as worker:
            assert worker.stdout.readline() == "ready\n"
            if kill == 1:  # On a busy machine, every kill could otherwise come before the first append.
                acknowledged += re.findall(r"<(\d+)>", worker.stdout.readline())
            time.sleep(chance.uniform(0, 0.1 if task == "rebuild" else 0.03))
            worker.kill()
            acknowledged += re.findall(r"<(\d+)>", worker.stdout.read())
        assert worker.returncode == -signal.SIGKILL
        assert_whole(db, acknowledged)
    assert acknowledged


@pytest.fixture(params=["file size limit", "small file system"])
def cramped(request):
    """A ledger's path, the options that keep a process short of space there, and a way to free some."""
    import resource

    Path("disk").mkdir()
    if request.param == "file size limit":
        yield {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))}, lambda: None
        return
    if (
        sys.platform != "linux"
        or subprocess.run(
            ["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", "disk"], capture_output=True, check=False
        ).returncode
    ):
        pytest.skip("a small file system cannot be mounted here")
    yield {}, lambda: subprocess.run(["mount", "-o", "remount,size=64m", "disk"], check=True)
    subprocess.run(["umount", "disk"], check=True)


def test_a_full_disk_loses_nothing_acknowledged(cramped):
    options, free_space = cramped
    folder = memo_files("memos", range(1, 2001))
    result = process("append", folder, "--db", "disk/ledger.db", text=True, **options)
    acknowledged = re.findall(r"appended +OCC #(\d+)", result.stdout)
    assert (result.returncode, "Free some space" in result.stderr, "Traceback" in result.stderr) == (1, True, False)
    assert 0 < len(acknowledged) < 2000
    free_space()
    assert_whole("disk/ledger.db", acknowledged)
    assert process("append", folder, "--db", "disk/ledger.db").returncode == 0


@pytest.mark.both_stores
def test_eight_writers_and_their_readers_and_a_backup(db):
    folders = [memo_files(f"batch{n}", range(n * 60 + 1, n * 60 + 201)) for n in range(8)]
    with ThreadPoolExecutor(10) as pool:
        writers = [pool.submit(process, "append", folder, "--db", db, text=True) for folder in folders]

        def read(name):
            while not (Path(db).exists() or any(writer.done() for writer in writers)):
                time.sleep(0.01)
            with Ledger.open(db) as ledger:
                contracts, copies = Contracts(ledger), 0
                while not copies or not all(writer.done() for writer in writers):
                    # Each memo has two steps; half of one would leave a root under its old name.
                    assert all(each.symbol.endswith("1") for each in contracts.delayed())
                    ledger.backup(f"{name}{(copies := copies + 1)}.db")
            return f"{name}{(copies + 1) // 2}.db"

        backups = [pool.submit(read, name) for name in ("one", "other")]
    results = [writer.result() for writer in writers]
    assert [(each.returncode, each.stderr.count("\n")) for each in results] == [(0, 1)] * 8
    appended = [number for each in results for number in re.findall(r"appended +OCC #(\d+)", each.stdout)]
    assert sorted(appended) == sorted(assert_whole(db, appended)) == sorted(map(str, range(1, 621)))
    for backup in backups:
        assert_whole(backup.result(), [])


@pytest.mark.both_stores
def test_a_warm_reader_sees_another_process_append(db, contracts):
    from datetime import date

    assert contracts.terms("ZB", date(2022, 3, 2))[0].basis == "assumed"
    process("append", memo_files("memos", [1]), "--db", db)
    assert contracts.terms("ZB", date(2022, 3, 2))[0].basis == "memo"


def test_ctrl_c_stops_cleanly():
    command = [*COMMAND, "append", memo_files("memos", range(1, 4001))]
    restore_interrupt = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **restore_interrupt
    ) as running:
        first = running.stdout.readline()
        running.send_signal(signal.SIGINT)
        out, err = running.communicate()
    assert (running.returncode, "Traceback" in err) == (130, False)
    assert_whole("ledger.db", re.findall(r"appended +OCC #(\d+) ", first + out))


def test_a_closed_pipe_stops_cleanly():
    process("append", memo_files("memos", range(1, 1001)))
    for arguments in (["replay", "--json"], ["log"]):
        with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
            running.stdout.readline()
            running.stdout.close()
            assert running.stderr.read() == b""


@pytest.mark.parametrize(("command", "shown"), [("rebuild", b"Working"), ("reread", b"10/?")])
def test_a_terminal_shows_progress_and_invents_no_total(command, shown):
    import pty

    process("append", memo_files("memos", range(1, 11)))
    screen, terminal = pty.openpty()
    subprocess.run(
        [*COMMAND, command], stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}, check=True
    )
    drawn = os.read(screen, 10_000)
    assert (shown in drawn, b"/100" in drawn) == (True, False)
    os.close(terminal)
    os.close(screen)

"""A ledger that nobody has open, on a disk with no room left even for SQLite's own companion files."""

import errno
import json
import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from stories import PROJECT, SAMPLES, memo, memo_files, process, sample

from ledger import Ledger, LedgerError, StoreUnavailable
from projections import Contracts

DB = "disk/ledger.db"


@pytest.fixture
def disk():
    Path("disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=32m,nr_inodes=20", "tmpfs", "disk"]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield
    subprocess.run(["umount", "--lazy", "disk"], check=True)


def use_up(resource):
    with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
        for number in count():
            Path(f"disk/filler{number}").write_bytes(bytes(40_000_000 if resource == "bytes" else 0))


def free_space():
    for filler in Path("disk").glob("filler*"):
        filler.unlink()


@pytest.mark.parametrize("resource", ["bytes", "files"])
@pytest.mark.parametrize("tables", ["current", "stale", "missing"])
def test_it_is_queried_verified_and_backed_up(disk, run, resource, tables):
    with Ledger.open(DB) as ledger:
        if tables == "stale":
            Contracts(ledger).catch_up()
        ledger.append(SAMPLES / "published")
        if tables == "current":
            Contracts(ledger).catch_up()
    use_up(resource)
    assert run("terms", "BTI1", "--json", "--db", DB).json[0]["deliverable"][2]["amount"] == "2944.00"
    for words in ("verify", "show 41556", "backup copy.db", "backup copy.jsonl"):
        assert run(*words.split(), "--db", DB).code == 0
    assert run("verify", "--json", "--db", "copy.db").json["events"] == 6
    for refused in (run("rebuild", "--db", DB), run("append", sample("occ-90003"), "--db", DB)):
        assert (refused.code, refused.out, "Free some space" in refused.err) == (1, "", True)
    free_space()
    assert [run("append", sample("occ-90003"), "--db", DB).code, run("rebuild", "--db", DB).code] == [0, 0]


def test_memos_that_a_killed_writer_left_in_the_wal_are_read(disk, run):
    writer = "import os, sys, ledger; kept = ledger.Ledger.open(sys.argv[1]); kept.append(sys.argv[2]); os._exit(0)"
    subprocess.run([sys.executable, "-c", writer, Path(DB).absolute(), SAMPLES / "published"], cwd=PROJECT, check=True)
    Path(f"{DB}-shm").unlink()
    use_up("bytes")
    assert run("verify", "--json", "--db", DB).json["events"] == 6
    assert run("terms", "BTI1", "--db", DB).code == 0


def test_a_reader_sees_what_is_appended_once_there_is_room(disk, run):
    run("append", SAMPLES / "published", "--db", DB)
    use_up("bytes")
    with Ledger.open(DB) as ledger:
        contracts = Contracts(ledger)
        assert contracts.terms("ZQM")[0].basis == "assumed"
        free_space()
        assert process("append", SAMPLES / "lifecycle", "--db", DB).returncode == 0
        assert contracts.terms("ZQM")[0].basis == "retired"


def test_an_open_ledger_refuses_to_rebuild_until_there_is_room(disk):
    with Ledger.open(DB) as ledger:
        contracts = Contracts(ledger)
        ledger.append(SAMPLES / "published")
        use_up("bytes")
        assert contracts.terms("BTI1")
        with pytest.raises(StoreUnavailable, match="Free some space"):
            contracts.rebuild()
        free_space()
        assert contracts.rebuild() == 6


def test_temporary_files_may_be_on_the_same_disk(disk, run):
    run("append", memo_files("memos", range(1, 1501)), "--db", DB)
    use_up("bytes")
    verified = process("verify", "--json", "--db", DB, env={**os.environ, "SQLITE_TMPDIR": "disk"})
    assert json.loads(verified.stdout).items() >= {"ok": True, "events": 1500}.items()


def leave_free(size):
    status = os.statvfs("disk")
    Path("disk/filler").write_bytes(bytes(status.f_bavail * status.f_frsize - size))


@pytest.mark.parametrize("job", ["backup copy.db", "backup copy.jsonl", "restore copy.db"])
def test_a_copy_is_whole_or_absent_wherever_the_disk_fills(disk, job):
    """A ledger is first written to its write-ahead log, so between one and two copies only the checkpoint fails."""
    verb, name = job.split()
    copy, outcomes = Path("disk", name), set()
    with Ledger.open("ledger.db") as ledger:
        ledger.append(*(memo(n, "2024-01-02", event="noted", subject="Z" * 3000) for n in range(200)))
        head, size = ledger.backup("whole.db").head, Path("whole.db").stat().st_size
        for tenths in range(0, 27, 2):
            leave_free(size * tenths // 10)
            try:
                ledger.backup(copy) if verb == "backup" else Ledger.restore("whole.db", copy)
            except LedgerError as error:
                assert (str(copy) in str(error), "space" in str(error), ".partial" in str(error)) == (True, True, False)
                outcomes.add("absent")
            else:
                moved = shutil.move(copy, f"{tenths}{copy.suffix}")
                assert Ledger.restore(moved, f"restored{tenths}.db").head == head
                outcomes.add("whole")
            free_space()
            assert list(Path("disk").iterdir()) == []
    assert outcomes == {"absent", "whole"}

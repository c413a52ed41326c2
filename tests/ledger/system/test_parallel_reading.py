"""Other processes read every PDF, and text once there is much of it. The caller should see no difference."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from forms import paged_pdf
from stories import COMMAND, PROJECT, sample

from ledger import Ledger, read
from ledger.inputs.formats import pdf
from ledger.intake import offers
from projections import Contracts

TEXT = sample("split-odd").read_text(encoding="utf-8")
NUMBERS = [str(97000 + n) for n in range(12)]


def copies(numbers):
    own = read(TEXT.encode()).number
    return [TEXT.replace(own, each) for each in numbers]


@pytest.fixture(params=["alone", "shared"])
def documents(request, monkeypatch):
    """PDFs, with text among them that this process reads or that it shares out."""
    monkeypatch.setattr(offers, "cores", lambda: 2)
    monkeypatch.setattr(offers, "_SHARED_FROM", 2 if request.param == "shared" else 200)
    return [each.encode() if n % 3 == 2 else paged_pdf(each) for n, each in enumerate(copies(NUMBERS))]


def test_outcomes_keep_their_order(ledger, documents):
    outcomes = ledger.append(*documents[:6], b"%PDF-1.4 cut", b"no memo", *documents[6:])
    assert [each.memo for each in outcomes] == [*NUMBERS[:6], None, None, *NUMBERS[6:]]
    assert ("damaged" in outcomes[6].reasons[0], "not an OCC memo" in outcomes[7].reasons[0]) == (True, True)
    assert [entry.memo for entry in ledger.log()] == NUMBERS


def test_readers_killed_during_an_append_cost_no_memo(ledger, documents, monkeypatch):
    def kill_readers(outcome):
        for reader in (*pdf._pool._idle, *offers._pool._idle):
            reader._process.kill()

    monkeypatch.setattr("ledger.api._BATCH", 6)
    monkeypatch.setattr(offers, "_DOCUMENTS_AHEAD", 1)
    assert [each.status for each in ledger.append(*documents, each=kill_readers)] == ["appended"] * 12


@pytest.mark.parametrize("arguments", [["load.py"], ["-"]], ids=["a file", "no file, as in a notebook"])
def test_a_script_needs_no_main_guard(arguments):
    Path("memos").mkdir()
    for number, text in zip(NUMBERS, copies(NUMBERS), strict=True):
        Path("memos", f"{number}.pdf").write_bytes(paged_pdf(text))
    script = "from ledger import Ledger\nprint('ran')\nprint(len(Ledger.open('x.db').append('memos')))\n"
    Path("load.py").write_text(script)
    environment = {**os.environ, "PYTHONPATH": str(PROJECT)}
    done = subprocess.run([sys.executable, *arguments], input=script, env=environment, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["ran", "12"], "")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_reaches_the_readers_too_and_loses_nothing():
    numbers = [str(97000 + n) for n in range(160)]
    Path("memos").mkdir()
    for number, text in zip(numbers, copies(numbers), strict=True):
        # Of this size, a few dozen fill a batch.
        Path("memos", f"{number}.pdf").write_bytes(paged_pdf(text) + b"\n" * 500_000)
    as_in_a_terminal = {
        "start_new_session": True,
        "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    }
    with subprocess.Popen(
        [*COMMAND, "append", "memos"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **as_in_a_terminal
    ) as running:
        first = running.stdout.readline()
        os.killpg(running.pid, signal.SIGINT)
        out, err = running.stdout.read(), running.stderr.read()
    assert (running.returncode, "Traceback" in err, "refused" in out) == (130, False, False)
    with Ledger.open("ledger.db") as ledger:
        stored, told = [entry.memo for entry in ledger.log()], re.findall(r"appended +OCC #(\d+) ", first + out)
        assert (stored[: len(told)], stored, bool(told)) == (told, numbers[: len(stored)], True)
        assert Contracts(ledger).verify().ok

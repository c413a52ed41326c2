"""Kill a worker at seeded moments while a second writer and a reader use the same ledger, and check what is left.

    python benchmarks/kills.py --kills 2000 --store sqlite --seed 1

The seed fixes each kill's task and how far into it the kill falls. The scheduler decides the rest.
PostgreSQL is a server of the run's own, as in the tests.
"""

import argparse
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from itertools import cycle, islice
from pathlib import Path
from string import ascii_uppercase

PROJECT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(PROJECT), str(PROJECT / "tests")]

import postgres  # noqa: E402

from ledger import Ledger, Memo  # noqa: E402
from projections import Contracts  # noqa: E402

TASKS = ("append", "catch-up", "rebuild", "backup")
PHASES = (*TASKS, "between tasks")
KILLS_PER_LEDGER = 25
"""The second writer never rests, so a longer run on one ledger makes every rebuild and check slower."""
NUMBERS_PER_WORKER = 1000
LONGEST_DELAY = 1
PAUSE = 0.1
HUNG = 120
FORK = multiprocessing.get_context("fork")


class Broken(Exception):
    """A promise was not kept."""


def require(condition, otherwise):
    if not condition:
        raise Broken(otherwise)


def root_for(number):
    return "Z" + "".join(ascii_uppercase[number // 26**place % 26] for place in range(4))


def memo(number):
    """Two steps, so that half of the memo would leave a root in delayed settlement under its old name."""
    root = root_for(number)
    deliverable = [
        {"type": "security", "symbol": "ZB", "quantity": "5"},
        {"type": "cash_in_lieu", "symbol": "ZB", "quantity": "0.5"},
    ]
    steps = [
        {"symbols": {root: root}, "effective": "2022-03-02", "deliverable": deliverable},
        {"symbols": {root: f"{root}1"}, "effective": "2022-03-03"},
    ]
    fields = {"venue": "OCC", "number": str(number), "published": "2022-03-01", "event": "effective"}
    return Memo.model_validate({**fields, "actions": ["adjustment"], "steps": steps})


class Site:
    """One ledger, the folder that holds it, and the record of what its writers were told is stored."""

    def __init__(self, folder, url=None):
        self.home, self.backups, self._receipts = folder / "home", folder / "backups", folder / "receipts"
        self.home.mkdir(parents=True)
        self.backups.mkdir()
        self._receipts.touch()
        self.db = url or self.home / "ledger.db"
        os.environ["CALEDGER_CACHE"] = str(self.home)
        Ledger.open(self.db).close()

    def open(self):
        return Ledger.open(self.db, create=False)

    def acknowledge(self, outcome):
        if outcome.ok:
            with self._receipts.open("ab", buffering=0) as file:
                file.write(f"{outcome.memo:>7}\n".encode())

    def acknowledged(self):
        return {int(number) for number in self._receipts.read_text().split()}

    def append(self, ledger, numbers):
        outcomes = ledger.append(*map(memo, numbers), each=self.acknowledge)
        require(all(each.status == "appended" for each in outcomes), outcomes)

    def append_home(self, ledger, number):
        """The ledger's own files may be refused or passed over. The one memo among them must be stored."""
        (self.home / "memo.json").write_text(memo(number).model_dump_json())
        outcomes = ledger.append(self.home, each=self.acknowledge)
        require([each.memo for each in outcomes if each.ok] == [str(number)], outcomes)

    def check_answers(self, contracts):
        due = {f"{root_for(number)}1" for number in self.acknowledged()}
        symbols = {each.symbol for each in contracts.delayed()}
        require(all(symbol.endswith("1") for symbol in symbols), "an answer showed half a memo")
        require(symbols >= due, f"an answer lacked acknowledged memos: {sorted(due - symbols)}")

    def check(self):
        acknowledged = self.acknowledged()
        with self.open() as ledger:
            stored = Counter(int(entry.memo) for entry in ledger.log())
            require(acknowledged <= stored.keys(), f"acknowledged memos were lost: {acknowledged - stored.keys()}")
            require(max(stored.values(), default=1) == 1, f"a memo was stored twice: {stored.most_common(1)}")
            check_sound(ledger)
            self.check_answers(Contracts(ledger))
        for backup in list(self.backups.glob("copy*")):
            # A restore checks every hash, and that the backup is not cut short.
            Ledger.restore(backup, restored := self.backups / "restored.db")
            restored.unlink()
            backup.unlink()


def check_sound(ledger):
    verification = Contracts(ledger).verify()
    require(verification.ok and not verification.warnings, verification)


def visits(site, stop):
    """The open ledger, again and again, with a pause after each use. It is closed for most of the pauses.

    A process that closes the ledger and finds no other's lock deletes the write-ahead log. That is what shows a
    worker that has lost its locks, so the second writer and the reader must often both be away.
    """
    for uses in cycle([1] * 10 + [5]):
        if stop.value:
            return
        with site.open() as ledger:
            contracts = Contracts(ledger)
            for use in range(uses):
                time.sleep(PAUSE if use else 0)
                yield ledger, contracts
        time.sleep(PAUSE)


def keep_writing(site, stop):
    for number, (ledger, _) in enumerate(visits(site, stop), start=(KILLS_PER_LEDGER + 1) * NUMBERS_PER_WORKER):
        site.append(ledger, [number])


def keep_reading(site, stop):
    for _, contracts in visits(site, stop):
        site.check_answers(contracts)


def work(site, task, first, phase, starting):
    numbers = iter(range(first, first + NUMBERS_PER_WORKER))
    with site.open() as ledger:
        contracts = Contracts(ledger)

        def append():
            site.append(ledger, islice(numbers, 2))
            site.append_home(ledger, next(numbers))

        def back_up():
            number = next(numbers)
            ledger.backup(site.backups / f"copy{number}.{random.Random(number).choice(['db', 'jsonl'])}")

        actions = {"append": append, "catch-up": contracts.catch_up, "rebuild": contracts.rebuild, "backup": back_up}

        def run(name):
            started, phase.value = time.monotonic(), PHASES.index(name)
            actions[name]()
            phase.value = len(TASKS)
            return time.monotonic() - started

        def prepare():
            if task == "catch-up":
                contracts.catch_up()
                site.append(ledger, islice(numbers, 5))

        # The task is done once and timed, so that kills spread over the whole of the next, its commit included.
        site.append_home(ledger, next(numbers))
        prepare()
        seconds = run(task)
        prepare()
        starting.send(seconds)
        while True:
            run(task)
            if task == "catch-up":
                run("append")


def kill_one(site, first, chance):
    """Returns the phase that the kill landed in."""
    task, share = chance.choice(TASKS), chance.random()
    started, starting = FORK.Pipe(duplex=False)
    # It has no lock, which a killed process would leave held.
    phase = FORK.RawValue("i", len(TASKS))
    worker = FORK.Process(target=work, args=(site, task, first, phase, starting))
    worker.start()
    try:
        starting.close()
        require(started.poll(HUNG), "a worker hung")
        with suppress(EOFError):
            time.sleep(share * min(started.recv(), LONGEST_DELAY))
    finally:
        worker.kill()
        worker.join()
    require(worker.exitcode == -signal.SIGKILL, f"a worker failed by itself in {task}")
    return PHASES[phase.value]


def kill_many(site, kills, chance):
    landed, stop = Counter(), FORK.RawValue("b")
    others = [FORK.Process(target=job, args=(site, stop), name=job.__name__) for job in (keep_writing, keep_reading)]
    for other in others:
        other.start()
    try:
        for kill in range(1, kills + 1):
            landed[kill_one(site, kill * NUMBERS_PER_WORKER, chance)] += 1
            require(all(other.is_alive() for other in others), "the second writer or the reader failed")
    finally:
        stop.value = True
        for other in others:
            other.join(HUNG)
            other.kill()
    require([other.exitcode for other in others] == [0, 0], "the second writer or the reader failed or hung")
    site.check()
    return landed


def load_imports(folder):
    """Use each feature once, so that forked workers start with what it imports."""
    site = Site(folder)
    with site.open() as ledger:
        site.append_home(ledger, 1)
        ledger.backup(site.backups / "copy.db")
    site.check()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--store", choices=["sqlite", "postgres"], default="sqlite")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance, landed, acknowledged, started = random.Random(options.seed), Counter(), 0, time.monotonic()
    folder = Path(tempfile.mkdtemp(prefix="caledger-kills-"))
    with ExitStack() as stack:
        server = stack.enter_context(postgres.running()) if options.store == "postgres" else None
        load_imports(folder / "first")
        for done in range(0, options.kills, KILLS_PER_LEDGER):
            site = Site(folder / str(done), server and server.new_database())
            try:
                landed += kill_many(site, min(KILLS_PER_LEDGER, options.kills - done), chance)
            except Broken as error:
                sys.exit(
                    f"Failed on the ledger begun after {done} kills: {error}. Its files are in {folder / str(done)}."
                )
            acknowledged += len(site.acknowledged())
            shutil.rmtree(folder / str(done))
            print(f"{landed.total()} kills, {time.monotonic() - started:.0f} s", file=sys.stderr)
    shutil.rmtree(folder)
    print(f"{landed.total()} kills on {options.store}, seed {options.seed}, in {time.monotonic() - started:.0f} s")
    for phase in PHASES:
        print(f"{landed[phase]:6} {phase}")
    print(f"All {acknowledged} acknowledged memos are in the log once, verify is sound, and the reader saw no fault.")


if __name__ == "__main__":
    main()

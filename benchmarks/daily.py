"""Loading two years of settlements reports, and appending one more day.

python benchmarks/daily.py
"""

import random
import statistics
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from run import fresh, row
from tabulate import tabulate

from ledger import Ledger
from projections import Contracts

sys.path.append(str(Path(__file__).parent.parent / "tests"))

DAYS, ROOTS, EXTRA = 500, 260, 9


def write_reports(folder, count):
    """Each has 520 records. Two roots a day are replaced by new ones."""
    from reports import report
    from stories import root_for

    chance, live = random.Random(1), dict.fromkeys(range(ROOTS - 1))
    days = (day for n in range(2 * count) if (day := date(2024, 1, 2) + timedelta(days=n)).weekday() < 5)
    for n, day in zip(range(count), days, strict=False):
        for old in chance.sample(sorted(live), 2):
            live[max(live) + 1] = live.pop(old)
        roots = {f"{root_for(each)}1": f"{each % 90 + 1} {root_for(each)} + ${each}.25" for each in live}
        (folder / f"{n:04}.txt").write_bytes(report(day, ZZZ="$1.00", **roots))


def load(db, files):
    """The seconds to append the files and fold them, and the peak memory in MB."""
    import resource

    started = time.perf_counter()
    with Ledger.open(db) as ledger:
        assert all(outcome.ok for outcome in ledger.append(*files))
        Contracts(ledger).catch_up()
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def one_day_more(db, files):
    """The median milliseconds to append a report and ask about a root."""
    times = []
    with Ledger.open(db) as ledger:
        contracts = Contracts(ledger)
        for file in files:
            started = time.perf_counter()
            ledger.append(file)
            contracts.terms("ZZZ")
            times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def measured(work):
    fresh(write_reports, work, DAYS + EXTRA)
    files = sorted(work.glob("*.txt"))
    (small, _), (large, peak) = (fresh(load, work / f"{count}.db", files[:count]) for count in (DAYS // 10, DAYS))
    yield row(f"load reports: {DAYS} days / {DAYS // 10}", large, small, "s")
    yield row("load reports: peak memory / 500 MB", peak, 500, "MB")
    late = fresh(one_day_more, work / f"{DAYS}.db", files[DAYS:])
    early = fresh(one_day_more, work / "new.db", files[:EXTRA])
    yield row("one more report: after two years / at first", late, early, "ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(tabulate(measured(Path(scratch)), tablefmt="github", disable_numparse=True))

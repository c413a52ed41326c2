"""Each page's time on a large ledger against a small one, and eight readers of a server that is being appended to.

    python benchmarks/pages.py SMALL.db LARGE.db

Both are ledgers of generator.py's memos. Their tables are brought up to date, and their logs are left as they are: the
readers are given a copy of the small one. It fails if a page takes over twice as long, or a reader sees an error.
"""

import http.client
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import quote, urlsplit

import generator
from tabulate import tabulate

from ledger import Ledger, read
from projections import Contracts
from projections.web.app import app_for
from projections.web.site import Site

MOST = 2
ROUNDS = 30
READERS = 8
APPENDED = 100
COMMAND = [sys.executable, str(Path(__file__).parent.parent / "cli.py")]


def addresses(contracts: Contracts) -> dict[str, str]:
    """About the first memo that the generator writes, which ledgers of every size have."""
    hit = contracts.search(str(generator.FIRST_NUMBER))[0]
    return {
        "home": "/",
        "home, on a past day": "/?as_of=2004-06-01",
        "search for a root": f"/?q={hit.symbols[0]}",
        "search for a company": f"/?q={quote(' '.join(hit.subject.split()[:2]))}",
        "search for a common word": "/?q=Inc",
        "contract": f"/contracts/{hit.symbols[0]}",
        "memo": f"/memos/{hit.venue}/{hit.memo}",
        "review": "/review",
    }


def timings(small: Ledger, large: Ledger) -> list[tuple[str, float, float, float]]:
    """Medians in milliseconds. The two ledgers take turns, so that a busy machine slows both alike."""
    sites = [Site(ledger, Contracts(ledger), "unused") for ledger in (small, large)]
    sides = [(app_for(site).test_client(), addresses(site.contracts)) for site in sites]
    rows = []
    for name in sides[0][1]:
        seconds: tuple[list[float], list[float]] = [], []
        for _ in range(ROUNDS):
            for (client, paths), own in zip(sides, seconds, strict=True):
                started = time.perf_counter()
                status = client.get(paths[name]).status_code
                own.append(time.perf_counter() - started)
                if status != 200:
                    sys.exit(f"{paths[name]} gave status {status}.")
        few, many = (1000 * statistics.median(each) for each in seconds)
        rows.append((name, few, many, many / few))
    return rows


def read_until(done: threading.Event, port: int, paths: list[str]) -> Counter[str]:
    seen: Counter[str] = Counter()
    while not done.is_set():
        for path in paths:
            try:
                with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                    connection.request("GET", path)
                    response = connection.getresponse()
                    response.read()
                    seen[str(response.status)] += 1
            except (OSError, http.client.HTTPException) as error:
                seen[type(error).__name__] += 1
    return seen


def append_slowly(ledger: Ledger) -> None:
    """One at a time, so that the server catches up between them."""
    for number, text in enumerate(generator.history(APPENDED, seed=2), start=90_000_000):
        [outcome] = ledger.append(read(text).replace(number=str(number)))
        if outcome.status == "refused":
            sys.exit(str(outcome))
        time.sleep(0.05)


def readers(small: Ledger) -> Counter[str]:
    """How often the readers saw each status or error."""
    paths, done = list(addresses(Contracts(small)).values()), threading.Event()
    with tempfile.TemporaryDirectory() as folder:
        small.backup(copy := Path(folder, "copy.db"))
        serve = [*COMMAND, "serve", "--db", str(copy), "--port", "0"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server, ThreadPoolExecutor(READERS) as pool:
            try:
                words = (word for line in server.stdout or () for word in line.split())
                port = urlsplit(next(word for word in words if word.startswith("http://"))).port or 0
                reading = [pool.submit(read_until, done, port, paths) for _ in range(READERS)]
                with Ledger.open(copy) as ledger:
                    append_slowly(ledger)
                done.set()
                return sum((each.result() for each in reading), Counter())
            finally:
                done.set()
                server.terminate()


def main(small_db: str, large_db: str) -> bool:
    with Ledger.open(small_db, create=False) as small, Ledger.open(large_db, create=False) as large:
        rows = timings(small, large)
        print(tabulate(rows, ("Page", "Small, ms", "Large, ms", "Ratio"), floatfmt=".2f"))
        seen = readers(small)
    errors = {what: count for what, count in seen.items() if what != "200"}
    print(
        f"\n{READERS} readers asked for {seen.total():,} pages during {APPENDED} appends. Errors: {errors or 'none'}."
    )
    return not errors and all(ratio <= MOST for *_, ratio in rows)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(0 if main(*sys.argv[1:]) else 1)

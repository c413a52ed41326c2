"""The measurements. Where two things are compared they take turns, and the median of each counts."""

import random
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import closing
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from statistics import median

import generator
import sqlite_utils  # noqa: F401 (loaded before any timing, since a fixed cost would flatter the small runs)

from ledger import Ledger, Memo, read
from projections import Contracts


def timed(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def in_turns(rounds, *works):
    return [median(times) for times in zip(*([timed(work) for work in works] for _ in range(rounds)), strict=True)]


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write_memos(folder, size):
    if not folder.exists():
        folder.mkdir()
        for number, text in enumerate(generator.history(size)):
            (folder / f"{number:06}.txt").write_bytes(text)


def write_pdfs(folder, size):
    if not folder.exists():
        folder.mkdir()
        for number, text in enumerate(generator.history(size)):
            (folder / f"{number:06}.pdf").write_bytes(generator.as_pdf(text))


def extract_pdfs(folder):
    import pypdfium2

    def work():
        for path in folder.iterdir():
            with closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
                for page in document:
                    page.get_textpage().get_text_range()

    return timed(work)


def back_up(path):
    with Ledger.open(path) as ledger, tempfile.TemporaryDirectory(dir=path.parent) as folder:
        return timed(lambda: ledger.backup(Path(folder, "copy.db"))), peak_megabytes()


def append_text(folder, path):
    def work():
        if not all(outcome.status == "appended" for outcome in ledger.append(folder)):
            raise SystemExit("a generated memo was not read")
        Contracts(ledger).catch_up()

    with Ledger.open(path) as ledger:
        return timed(work), peak_megabytes()


def whole_log(name, path):
    def replay():
        return sum(1 for _ in contracts.replay())

    def verify():
        if problem := contracts.verify().problem:
            raise SystemExit(problem)

    with Ledger.open(path) as ledger:
        contracts = Contracts(ledger)
        return timed({"rebuild": contracts.rebuild, "replay": replay, "verify": verify}[name]), peak_megabytes()


def rebuild(path):
    with Ledger.open(path) as ledger:
        return in_turns(3, Contracts(ledger).rebuild, lambda: sum(1 for _ in ledger._log.events()))


def long_chain():
    def whole_life(memos):
        with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "chain.db")) as ledger:
            ledger.append(*memos)
            contracts, root = Contracts(ledger), memos[0].symbols[0]
            contracts.terms(f"{root}301220C900", held_since=generator.FIRST)
            contracts.history(root)

    long, short = ([read(text) for text in generator.chain(length)] for length in (1000, 100))
    return in_turns(5, lambda: whole_life(long), lambda: whole_life(short))


def trades(per_day):
    """Trades in 20 series of a root that splits on the third day, so both runs carry a book of one size."""

    def trade(how_many):
        portfolio = contracts.portfolio({}, generator.FIRST)
        for number in range(how_many):
            if number % per_day == 0:
                portfolio.advance(portfolio.day + timedelta(days=1))
            portfolio.trade(f"ZQ301220C{100 + number % 20}", 1 if number % 60 < 40 else -1)

    step = {"symbols": {"ZQ": "ZQ"}, "effective": generator.FIRST + timedelta(days=3), "contract_factor": 2}
    memo = {"venue": "OCC", "number": "1", "published": generator.FIRST, "event": "effective", "actions": ["split"]}
    halved = {"strike": {"operation": "divide", "by": 2}}
    with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "trades.db")) as ledger:
        ledger.append(Memo.model_validate(memo | {"steps": [step | halved]}))
        contracts = Contracts(ledger)
        return in_turns(3, lambda: trade(4000), lambda: trade(400))


def plain_roots(path, how_many):
    with closing(sqlite3.connect(path)) as connection:
        roots = [root for (root,) in connection.execute("SELECT DISTINCT symbol FROM terms ORDER BY 1")]
    return random.Random(1).sample(plain := [root for root in roots if root.isalpha()], min(how_many, len(plain)))


def warm_terms(path):
    """A backtest's loop: 500 roots on each of 500 days."""
    days, roots = [date(2010, 1, 4) + timedelta(days=n) for n in range(500)], plain_roots(path, 500)
    select = (
        "SELECT multiplier, deliverable FROM terms WHERE symbol = ?1 AND effective_from <= ?2 AND ?2 < effective_to "
        "AND known_from <= ?2 AND ?2 < known_to ORDER BY effective_from DESC LIMIT 1"
    )

    def ours():
        for day in days:
            for root in roots:
                contracts.terms(root, as_of=day)

    def baseline():
        for day in map(date.isoformat, days):
            for root in roots:
                connection.execute(select, (root, day)).fetchone()

    with Ledger.open(path) as ledger, closing(sqlite3.connect(path)) as connection:
        contracts = Contracts(ledger)
        return [seconds * 1e6 / (len(days) * len(roots)) for seconds in in_turns(5, ours, baseline)]


def whole_process(path):
    """sqlite-utils imports pandas where it is installed, which flatters the ratio. So it is also hidden."""
    # An installed package has its bytecode, as the baseline's libraries do; a checkout may not.
    project = Path(__file__).parent.parent
    subprocess.run(
        [sys.executable, "-m", "compileall", "-q", "cli.py", "ledger", "projections"], cwd=project, check=True
    )
    imports = "import click, pydantic, sqlite_utils, eventsourcing.sqlite"
    commands = [
        [Path(sys.executable).with_name("caledger"), "terms", plain_roots(path, 1)[0], "--db", path],
        [sys.executable, "-c", f"import sys; sys.modules['pandas'] = sys.modules['numpy'] = None; {imports}"],
        [sys.executable, "-c", imports],
    ]
    return in_turns(
        21, *(lambda command=command: subprocess.run(command, check=True, capture_output=True) for command in commands)
    )


def append_one(*paths):
    """Open the ledger, append a memo about a root that has a history, and ask for its terms."""
    text, numbers = generator.chain(1)[0].decode(), count(900_000)

    def work(path, roots):
        memo = text.replace(str(generator.FIRST_NUMBER), str(next(numbers))).replace(
            generator.ticker(0), root := roots.pop()
        )
        with Ledger.open(path) as ledger:
            ledger.append(memo.encode())
            Contracts(ledger).terms(root)

    with tempfile.TemporaryDirectory() as folder:
        copies = [(shutil.copy(path, folder), plain_roots(path, 31)) for path in paths]
        return [
            seconds * 1e3
            for seconds in in_turns(min(len(roots) for _, roots in copies), *(lambda c=c: work(*c) for c in copies))
        ]


def bulk_append(path):
    from eventsourcing.application import Application
    from eventsourcing.domain import Aggregate

    global Stored  # eventsourcing finds a class again by its module and name.

    class Stored(Aggregate):
        def __init__(self, memo):
            self.memo = memo

    with Ledger.open(path) as ledger:
        memos = [event.memo for event in ledger._log.events()]
    plain = [memo.model_dump(mode="json", exclude_none=True) for memo in memos]

    def ours():
        with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "ours.db")) as ledger:
            ledger.append(*memos)

    def stock():
        with tempfile.TemporaryDirectory() as folder:
            application = Application(
                env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": f"{folder}/stock.db"}
            )
            for memo in plain:
                application.save(Stored(memo))
            application.close()

    return in_turns(3, ours, stock)


def quotes(path, rows, symbols, seed=1):
    """Unsorted rows on 5,000 roots, a tenth of which no memo names; series add 200 expiries and strikes."""
    import numpy
    import polars as pl

    chance = numpy.random.default_rng(seed)
    with closing(sqlite3.connect(path)) as connection:
        named = [root for (root,) in connection.execute("SELECT DISTINCT symbol FROM terms ORDER BY 1")]
    roots = pl.Series(
        [*random.Random(1).sample(named, min(4500, len(named))), *(f"Q{generator.ticker(n)[1:]}" for n in range(500))]
    )
    symbol = roots.gather(chance.integers(len(roots), size=rows))
    if symbols == "series":
        tails = pl.Series(
            [
                f"26{month:02}16{right}{strike:05}000"
                for month in range(1, 11)
                for right in "CP"
                for strike in range(10, 110, 10)
            ]
        )
        symbol += tails.gather(chance.integers(len(tails), size=rows))
    first = (generator.FIRST - date(1970, 1, 1)).days
    days = pl.Series(chance.integers(first, first + (generator.LAST - generator.FIRST).days, size=rows)).cast(pl.Date)
    return pl.DataFrame({"symbol": symbol, "date": days, "bid": chance.random(rows)})


def exported_terms(contracts, frame):
    """What a baseline joins to: the columns that `join` adds, but no assumed terms."""
    import polars as pl

    ours = contracts.join(frame.head(1))
    added = ours.drop(*frame.columns, "root", "held", "warning", "basket", "confirmed", "caveats").schema
    with tempfile.TemporaryDirectory() as folder:
        contracts.export(folder)
        table = pl.read_parquet(Path(folder, "terms_as_known.parquet")).sort("valid_from")
    return table.select(pl.col("symbol").alias("root"), "valid_from", *added).cast(added)


def write_terms(path, output):
    with Ledger.open(path) as ledger:
        exported_terms(Contracts(ledger), quotes(path, 1, "roots")).write_parquet(output)


def plain_join(frame, table, symbols):
    import polars as pl

    root = pl.col("symbol").str.head(-15) if symbols == "series" else pl.col("symbol")
    ordered = frame.with_row_index().with_columns(root=root).sort("date")
    joined = ordered.join_asof(table, left_on="date", right_on="valid_from", by="root", check_sortedness=False)
    return joined.sort("index")


def first_call(name, path, terms, rows, symbols):
    """The first call in a process, the baseline, and for `join` a later call. Series are joined with lineage."""
    import polars as pl

    def ours():
        if name == "back_adjust":
            return contracts.back_adjust(frame)
        return contracts.join(frame, lineage=symbols == "series")

    frame, table = quotes(path, rows, symbols), pl.read_parquet(terms)
    warnings.simplefilter("ignore", UserWarning)
    with Ledger.open(path) as ledger:
        contracts = Contracts(ledger)
        first = timed(ours)
        # The baseline's own first run is slow too, which would flatter ours.
        plain_join(frame, table, symbols)
        baseline = timed(lambda: plain_join(frame, table, symbols))
        return first, baseline, timed(ours) if name == "join" else None


def join(path, rows, symbols):
    """The baselines get the same columns from the exported table, already loaded, and fill in no assumed terms."""
    import duckdb
    import pandas
    import polars as pl

    frame, times = quotes(path, rows, symbols), {}
    with Ledger.open(path) as ledger:
        contracts = Contracts(ledger)
        table = exported_terms(contracts, frame)
        works = {"ours": lambda: contracts.join(frame), "polars": lambda: plain_join(frame, table, symbols)}
        times.update(zip(works, in_turns(5, *works.values()), strict=True))
        ours, theirs = contracts.join(frame), plain_join(frame, table, symbols)
    # The baseline does not see that a long series is of a new listing.
    is_compared = (theirs["basis"] == "memo") & ~(ours["warning"] & (ours["basis"] == "assumed"))
    if not ours.filter(is_compared)["deliverable"].equals(theirs.filter(is_compared)["deliverable"]):
        raise SystemExit("the join disagrees with its baseline")
    if symbols == "roots":
        left, right = (
            pandas.DataFrame({c.name: c.to_numpy() for c in each.cast({pl.Decimal: pl.Float64})})
            for each in (frame, table)
        )

        def with_pandas():
            ordered = left.reset_index().sort_values("date")
            return pandas.merge_asof(
                ordered, right, left_on="date", right_on="valid_from", left_by="symbol", right_by="root"
            ).sort_values("index")

        connection = duckdb.connect()
        for name, data in (("quotes", left.reset_index()), ("terms", right)):
            connection.from_df(data).create(name)
        query = (
            "CREATE OR REPLACE TABLE joined AS FROM quotes ASOF LEFT JOIN terms ON symbol = root AND date >= "
            "valid_from ORDER BY index"
        )
        times["pandas"], times["duckdb"] = in_turns(3, with_pandas, lambda: connection.execute(query))
    return times


def write_quotes(path, output, rows, symbols):
    """A long file repeats its first million rows, so it has more rows but no more series."""
    import polars as pl

    piece = min(rows, 1_000_000)
    pl.concat([quotes(path, piece, symbols).lazy()] * (rows // piece)).sink_parquet(output)


def join_file(path, source):
    with Ledger.open(path) as ledger:
        return timed(lambda: Contracts(ledger).join_file(source, source.with_name("joined.parquet"))), peak_megabytes()


def back_adjust_file(path, source):
    with Ledger.open(path) as ledger:
        output = source.with_name("adjusted.parquet")
        return timed(lambda: Contracts(ledger).back_adjust_file(source, output)), peak_megabytes()

"""Print each figure beside its baseline from the same run.

    python benchmarks/run.py                  # everything
    python benchmarks/run.py --small          # a tenth of every size
    python benchmarks/run.py --work DIR join  # keep the data in DIR, and run only the named parts

Each measurement runs in a fresh process, so that peak memory is its own.
"""

import argparse
import platform
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import measures
from tabulate import tabulate

PROCESSES = 3


def fresh(measure, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def row(work, ours, baseline, unit, *, at_most=None, at_least=None):
    """With `at_least`, the ratio is of rates: the baseline's time over ours."""
    ratio = baseline / ours if at_least else ours / baseline
    target = f"rate >= {at_least}x" if at_least else f"<= {at_most}x" if at_most else ""
    is_met = ratio >= at_least if at_least else ratio <= (at_most or ratio)
    return (
        work,
        f"{ours:.3g} {unit}",
        f"{baseline:.3g} {unit}",
        f"{ratio:.2f}x",
        target,
        ("met" if is_met else "MISSED") * bool(target),
    )


def ledger_of(work, size):
    path = work / f"{size}.db"
    if not path.exists():
        fresh(measures.write_memos, work / f"{size}", size)
        fresh(measures.append_text, work / f"{size}", path)
    return path


def scale(work, size, rows):
    timings = {}
    for count in (size // 10, size):
        path = work / f"{count}.db"
        for old in work.glob(f"{count}.db*"):
            old.unlink()
        fresh(measures.write_memos, work / f"{count}", count)
        timings["append from text", count] = fresh(measures.append_text, work / f"{count}", path)
        for name in ("rebuild", "replay", "verify"):
            timings[name, count] = fresh(measures.whole_log, name, path)
    yield row("replay / rebuild", timings["replay", size][0], timings["rebuild", size][0], "s", at_most=1.5)
    for name in ("append from text", "rebuild", "replay", "verify"):
        (seconds, peak), (small, _) = timings[name, size], timings[name, size // 10]
        yield row(f"{name}: {size:,} memos / {size // 10:,}", seconds, small, "s", at_most=12)
        yield row(f"{name}: peak memory / 1 GB", peak, 1000, "MB", at_most=1)


def pdfs(work, size, rows):
    many, peaks = size // 50, {}
    for count in (many // 10, many):
        folder, path = work / f"pdfs{count}", work / f"pdfs{count}.db"
        for old in work.glob(f"{path.name}*"):
            old.unlink()
        fresh(measures.write_pdfs, folder, count)
        seconds = fresh(measures.append_text, folder, path)[0]
        peaks["verify", count] = fresh(measures.whole_log, "verify", path)[1]
        peaks["backup", count] = fresh(measures.back_up, path)[1]
    baseline = fresh(measures.extract_pdfs, folder)
    yield row(f"append {many:,} PDFs / PDFium's text on one core", seconds, baseline, "s", at_most=1.25)
    for name in ("verify", "backup"):
        label = f"{name}, peak memory: {many:,} PDFs / {many // 10:,}"
        yield row(label, peaks[name, many], peaks[name, many // 10], "MB", at_most=1.5)


def first_calls(name, work, size, rows, symbols):
    """From each of several fresh processes: the first call, the baseline, and a later call."""
    path, terms = ledger_of(work, size), work / f"terms{size}.parquet"
    fresh(measures.write_terms, path, terms)
    return zip(*(fresh(measures.first_call, name, path, terms, rows, symbols) for _ in range(PROCESSES)), strict=True)


def join(work, size, rows):
    for symbols in ("roots", "series"):
        times = fresh(measures.join, ledger_of(work, size), rows, symbols)
        yield row(f"join, {rows:,} {symbols} / Polars join_asof", times["ours"], times["polars"], "s", at_most=0.5)
        if symbols == "roots":
            yield row("the same / pandas merge_asof", times["ours"], times["pandas"], "s")
            yield row("the same / DuckDB ASOF", times["ours"], times["duckdb"], "s")
            first, baseline, _ = map(median, first_calls("join", work, size, rows, symbols))
            yield row("first join, which loads its roots / Polars", first, baseline, "s", at_most=0.8)


def lineage(work, size, rows):
    first, baseline, later = map(median, first_calls("join", work, size, rows, "series"))
    yield row(f"first join --lineage, {rows:,} series / Polars", first, baseline, "s", at_most=1.5)
    yield row("later calls / Polars", later, baseline, "s", at_most=1)
    first, baseline, _ = map(median, first_calls("join", work, size // 10, rows // 10, "series"))
    yield row("first join --lineage, a tenth of both sizes / Polars", first, baseline, "s", at_most=5)


def adjust(work, size, rows):
    first, baseline, _ = first_calls("back_adjust", work, size, rows, "series")
    yield row(f"first back-adjust, {rows:,} series / Polars", median(first), median(baseline), "s", at_most=2)


def peaks_on_files(measure, work, size, rows, symbols):
    """With ten times the rows, and with the rows."""
    for count in (rows * 10, rows):
        fresh(measures.write_quotes, ledger_of(work, size), work / "quotes.parquet", count, symbols)
        yield fresh(measure, ledger_of(work, size), work / "quotes.parquet")[1]


def stream(work, size, rows):
    sizes = f"{rows * 10:,} rows / {rows:,}"
    peaks = peaks_on_files(measures.join_file, work, size, rows, "roots")
    yield row(f"join a file, peak memory: {sizes}", *peaks, "MB", at_most=2)
    peaks = peaks_on_files(measures.back_adjust_file, work, size, rows, "series")
    yield row(f"back-adjust a file, peak memory: {sizes}", *peaks, "MB", at_most=1.5)


def terms(work, size, rows):
    yield row("warm terms / one indexed select", *fresh(measures.warm_terms, ledger_of(work, size)), "us", at_least=1)
    ours, plain, with_pandas = fresh(measures.whole_process, ledger_of(work, size))
    yield row("caledger terms / imports, pandas hidden", ours, plain, "s", at_most=1.5)
    yield row("caledger terms / imports, with pandas", ours, with_pandas, "s", at_most=1.5)


def append(work, size, rows):
    one = fresh(measures.append_one, ledger_of(work, size), ledger_of(work, size // 100))
    yield row(f"append one and query: {size:,} memos / {size // 100:,}", *one, "ms", at_most=1.3)
    yield row(
        "bulk append / stock Application", *fresh(measures.bulk_append, ledger_of(work, size // 10)), "s", at_least=2
    )


def fold(work, size, rows):
    yield row("rebuild / read and validate the events", *fresh(measures.rebuild, ledger_of(work, size)), "s", at_most=4)
    yield row("one root: 1,000 adjustments / 100", *fresh(measures.long_chain), "s", at_most=15)


def portfolio(work, size, rows):
    for name, per_day in (("on one day", 4000), ("ten a day, advancing", 10)):
        yield row(f"portfolio: 4,000 trades / 400, {name}", *fresh(measures.trades, per_day), "s", at_most=12)


PARTS = {part.__name__: part for part in (scale, pdfs, join, lineage, adjust, stream, terms, append, fold, portfolio)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--small", action="store_true")
    parser.add_argument("--work", type=Path)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is named {min(unknown)}")
    sizes = (10_000, 500_000) if options.small else (100_000, 5_000_000)
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.work or Path(scratch)).mkdir(exist_ok=True)
        for name in options.parts or PARTS:
            print(f"measuring: {name}", flush=True)
            results += PARTS[name](folder, *sizes)
    print(f"\nPython {platform.python_version()} on {platform.machine()}\n")
    print(
        tabulate(
            results, ("Work / baseline", "Ours", "Baseline", "Ratio", "Target", ""), "github", disable_numparse=True
        )
    )

"""Joining a Parquet or CSV file a batch at a time, so that its size does not matter."""

import codecs
import csv
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from ledger.errors import LedgerError, UnreadableFile
from ledger.frozen import Frozen
from ledger.outputs import replacing
from ledger.readers.decoding import encoding_of
from ledger.readers.tabular import heading
from ledger.store.log import Progress
from projections.bulk.extra import pl
from projections.bulk.join import Joiner, added_names

_BATCH_ROWS = 500_000


class Joined(Frozen):
    output: str
    rows: int
    unknown: int
    held: int
    unknown_symbols: tuple[str, ...]
    """Up to twenty of them."""


def is_csv(output: Path) -> bool:
    if output.suffix.lower() not in (".csv", ".parquet", ".pq"):
        raise LedgerError(f"{output} is neither .parquet nor .csv. Give the output one of those endings.")
    return output.suffix.lower() == ".csv"


def join_file(joiner: Joiner, source: Path, output: Path, symbol: str, date: str, progress: Progress | None) -> Joined:
    if output.exists() and source.exists() and output.samefile(source):
        raise LedgerError(f"{output} is also the input. Name another output.")
    counts, strangers = [0, 0, 0], set[str]()
    try:
        with ExitStack() as stack, replacing(output) as partial:
            quotes = _scan(source, symbol, date, stack)
            names = {heading(name): name for name in quotes.collect_schema()} | {
                name: name for name in quotes.collect_schema()
            }
            symbol, date = (names.get(name, names.get(heading(name), name)) for name in (symbol, date))
            empty = joiner.join(pl.DataFrame(schema=quotes.collect_schema()), symbol, date)
            basis, held = (added_names(quotes.collect_schema())[name] for name in ("basis", "held"))

            def batches() -> Iterator[pl.DataFrame]:
                for batch in _batches(quotes, source):
                    joined = joiner.join(batch, symbol, date)
                    unknown = joined[symbol].filter(joined[basis] == "unknown").cast(pl.String)
                    counts[:] = counts[0] + len(joined), counts[1] + len(unknown), counts[2] + int(joined[held].sum())
                    strangers.update(unknown.drop_nulls().unique().sort().head(20))
                    if progress:
                        progress(counts[0], 0)
                    yield joined

            (_write_csv if is_csv(output) else _write_parquet)(batches, empty, partial)
    except pl.exceptions.PolarsError as error:
        cause = str(error).strip().splitlines()[0]
        raise UnreadableFile(
            f"{source}: it cannot be joined ({cause}). Check that it is whole Parquet or CSV."
        ) from None
    except LedgerError as error:
        raise UnreadableFile(f"{source}: {error}") from None
    return Joined(
        output=str(output),
        rows=counts[0],
        unknown=counts[1],
        held=counts[2],
        unknown_symbols=tuple(sorted(strangers)[:20]),
    )


def _is_parquet(source: Path) -> bool:
    with source.open("rb") as file:
        return file.read(4) == b"PAR1"


def _scan(source: Path, symbol: str, date: str, stack: ExitStack) -> pl.LazyFrame:
    try:
        if _is_parquet(source):
            return pl.scan_parquet(source.absolute(), glob=False, hive_partitioning=False)
    except OSError as error:
        raise LedgerError(f"it cannot be opened ({error.strerror}). Check the name.") from None
    clean = Path(stack.enter_context(tempfile.TemporaryDirectory()), "quotes.csv")
    separator = _write_as_utf8(source, clean, {heading(symbol), heading(date)})
    # Every column stays text, so that the user's own values come out as they went in.
    return pl.scan_csv(clean, separator=separator, infer_schema=False)


def _write_as_utf8(source: Path, clean: Path, wanted: set[str]) -> str:
    """Copy the CSV from its header on, without blank lines, and return its separator."""
    with source.open("rb") as file:
        encoding, errors = encoding_of(file.read(4096))
    with source.open(encoding=encoding, errors=errors) as lines, clean.open("w", encoding="utf-8", newline="") as copy:
        for _, line in zip(range(50), lines, strict=False):
            line = line.replace(codecs.BOM_UTF8.decode(), "")
            for separator in ",;\t|":
                if wanted <= set(
                    map(heading, next(csv.reader([line[:100_000].replace("\x00", "")], delimiter=separator), []))
                ):
                    copy.write(line)
                    copy.writelines(_without_blanks(lines, separator))
                    return separator
    raise LedgerError(
        f"no header with the columns {' and '.join(sorted(wanted))} was found. Name them with --symbol and --date."
    )


def _without_blanks(lines: Iterator[str], separator: str) -> Iterator[str]:
    is_quoted = False
    for line in lines:
        if is_quoted or line.strip(f" \n\x1a{separator}"):
            yield line
        if '"' in line:
            is_quoted ^= bool(line.count('"') % 2)


def _batches(quotes: pl.LazyFrame, source: Path) -> Iterator[pl.DataFrame]:
    if not _is_parquet(source):
        yield from quotes.collect_batches(chunk_size=_BATCH_ROWS)
        return
    # Polars reads far ahead of a slow consumer. Asking for one slice at a time keeps memory flat.
    for start in range(0, quotes.select(pl.len()).collect().item(), _BATCH_ROWS):
        yield quotes.slice(start, _BATCH_ROWS).collect()


def _write_csv(batches: Callable[[], Iterator[pl.DataFrame]], empty: pl.DataFrame, path: Path) -> None:
    with path.open("wb") as file:
        empty.write_csv(file)
        for batch in batches():
            batch.write_csv(file, include_header=False)


def _write_parquet(batches: Callable[[], Iterator[pl.DataFrame]], empty: pl.DataFrame, path: Path) -> None:
    from polars.io.plugins import register_io_source

    failures: list[BaseException] = []

    def source(*_: object) -> Iterator[pl.DataFrame]:
        # Polars would wrap an error raised here in one of its own.
        try:
            yield from batches()
        except (LedgerError, pl.exceptions.PolarsError) as error:
            failures.append(error)

    with path.open("wb") as file:
        register_io_source(source, schema=empty.schema).sink_parquet(file)
    if failures:
        raise failures[0]

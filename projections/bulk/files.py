"""Reading, joining and writing a Parquet or CSV file a batch at a time, so that its size does not matter."""

import io
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO, cast

from ledger.errors import LedgerError
from ledger.system.entry import stepped
from ledger.system.locations import check_is_file
from ledger.system.outputs import replacing
from projections.bulk.after_fork import check_polars_runs
from projections.bulk.columns import names_for
from projections.bulk.extra import pl, register_io_source
from projections.bulk.join import joiner_for
from projections.bulk.quotes import Scanned, scanned
from projections.bulk.request import Choice, Request
from projections.bulk.source import Source
from projections.results.joined import Joined
from projections.tables.session import Session

_BATCH_ROWS = 500_000
Batches = Callable[[], Iterator[pl.DataFrame]]


def is_csv(output: Path) -> bool:
    check_is_file(output)
    if output.suffix.lower() not in (".csv", ".parquet", ".pq"):
        raise LedgerError(f"{output} is neither .parquet nor .csv. Give the output one of those endings.")
    return output.suffix.lower() == ".csv"


@contextmanager
def quotes_in(source: Path, output: Path, request: Request) -> Iterator[Scanned]:
    check_is_file(source)
    for given in (source, request.prices):
        with suppress(OSError, ValueError):
            if isinstance(given, str | PathLike) and output.samefile(given):
                raise LedgerError(f"{output} is also the input. Name another output.")
    wanted = [names_for(request.symbol), *([] if request.on else [names_for(request.date)])]
    with scanned(source, wanted, "Name them with --symbol and --date, or give one day with --on") as quotes:
        yield quotes


def write_batches(
    batches: Batches, empty: pl.DataFrame, partial: Path, output: Path, source: Path, separator: str = ","
) -> None:
    """`partial` is where the `output` is written before it takes its name."""
    try:
        with _output_file(partial) as file:
            if is_csv(output):
                _write_csv(batches, empty, file, separator)
            else:
                _write_parquet(batches, empty, file)
    except pl.exceptions.PolarsError as error:
        cause = str(error).strip().partition("\n")[0]
        raise LedgerError(
            f"{output} cannot hold the columns of {source} ({cause}). Drop them, or use the other format."
        ) from None


def join_file(
    session: Session, position: int | None, choice: Choice, source: Path, output: Path, request: Request
) -> Joined:
    as_text, progress = is_csv(output), session.projection.progress
    check_polars_runs(on_files=True)
    joiner = session.read(lambda view: joiner_for(view, choice, as_text=as_text).detach(request), position)
    counts, strangers = Counter[str](), set[str]()
    with replacing(output) as partial, quotes_in(source, output, request) as quotes:
        prices = joiner.prepare(request)
        with quotes.reading():
            job = joiner.job(Source(quotes.rows), request, prices)
            empty = job.onto(pl.DataFrame(schema=quotes.rows.collect_schema()))
        basis, held, warning = (job.names[name] for name in ("basis", "held", "warning"))

        def batches() -> Iterator[pl.DataFrame]:
            with quotes.reading():
                for batch in batches_of(quotes):
                    joined = job.onto(batch)
                    unknown = joined[job.reader.columns.symbol].filter(joined[basis] == "unknown").cast(pl.String)
                    counts.update(
                        rows=len(joined),
                        unknown=len(unknown),
                        held=int(joined[held].sum()),
                        warned=int(joined[warning].sum()),
                    )
                    strangers.update(unknown.drop_nulls().unique().sort().head(20))
                    if progress:
                        progress(counts["rows"], 0)
                    yield joined

        write_batches(batches, empty, partial, output, source)
    return Joined(
        output=str(output),
        rows=counts["rows"],
        unknown=counts["unknown"],
        held=counts["held"],
        warned=counts["warned"],
        unknown_symbols=tuple(sorted(strangers)[:20]),
        lacking_prices=tuple(job.lacking()[:20]) or None,
    ).with_caveats(*job.caveats())


class _Watched(io.RawIOBase):
    """A file that remembers why it could not be written. Polars reports a full disk as a fault in the data."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return self._file.write(data)
        except OSError as error:
            self.failure = error
            raise


@contextmanager
def _output_file(path: Path) -> Iterator[BinaryIO]:
    with path.open("wb") as file:
        watched = _Watched(file)
        try:
            yield cast(BinaryIO, watched)
        finally:
            if watched.failure:
                raise watched.failure


def batches_of(file: Scanned) -> Iterator[pl.DataFrame]:
    quotes = file.rows
    if file.separator is not None:
        yield from quotes.collect_batches(chunk_size=_BATCH_ROWS)
        return
    # Polars reads far ahead of a slow consumer. Asking for one slice at a time keeps memory flat.
    for start in range(0, quotes.select(pl.len()).collect().item(), _BATCH_ROWS):
        yield quotes.slice(start, _BATCH_ROWS).collect()


def _write_csv(batches: Batches, empty: pl.DataFrame, file: BinaryIO, separator: str) -> None:
    empty.write_csv(file, separator=separator)
    for batch in batches():
        batch.write_csv(file, include_header=False, separator=separator)


def _write_parquet(batches: Batches, empty: pl.DataFrame, file: BinaryIO) -> None:
    failures: list[BaseException] = []
    # Polars asks for each batch from a thread of its own, which has neither our decimal context nor the caller's.
    context = copy_context()

    def source(*_: object) -> Iterator[pl.DataFrame]:
        # Polars would wrap an error raised here in one of its own.
        try:
            yield from stepped(batches(), lambda items, end: context.run(next, items, end))
        except LedgerError as error:
            failures.append(error)

    register_io_source(source, schema=empty.schema).sink_parquet(file)
    if failures:
        raise failures[0]

"""Attaching to each row of a frame the terms known and in force on its date."""

import warnings
from collections.abc import Iterable
from os import PathLike
from typing import Any, Self, cast

from ledger.system.entry import entry_point
from projections.bulk.after_fork import check_polars_runs
from projections.bulk.extra import pl
from projections.bulk.job import Added, Job
from projections.bulk.matchers import Matchers
from projections.bulk.prices import Closes, read_prices
from projections.bulk.request import Choice, Request
from projections.bulk.source import Source, source_of
from projections.bulk.values import inside_a_query
from projections.results.caveat import Caveat
from projections.tables.collector import without_collection
from projections.tables.session import Session
from projections.tables.view import View


class Joiner:
    """Joins frames against one view. With `as_text`, for CSV, numbers keep the memo's own digits."""

    def __init__(self, view: View, choice: Choice, *, as_text: bool = False) -> None:
        self.matchers = Matchers(view, choice, as_text=as_text)

    def detach(self, request: Request) -> Self:
        """Read all that any rows could need, for a join that goes on after the view's transaction."""
        with without_collection():
            self.matchers.load_all()
            _ = self.matchers.adjusted_roots
            if request.lineage or request.prices is not None:
                self.matchers.snapshot.hold_all()
        return self

    def prepare(self, request: Request) -> Closes | None:
        venue = self.matchers.venue
        return None if request.prices is None else read_prices(request.prices, request.date_format, venue)

    def job(self, source: Source, request: Request, prices: Closes | None) -> Job:
        return Job(self.matchers, source, request, prices)

    def join(self, frame: Any, request: Request) -> tuple[Any, list[Caveat]]:
        """A frame whose rows are at hand, inside the view's transaction. Also returns what to tell the user."""
        source = source_of(frame)
        job = self.job(source, request, self.prepare(request))
        with without_collection():
            is_polars = isinstance(frame, pl.DataFrame)
            joined = job.onto_whole(frame) if is_polars else _onto_pandas(frame, job.added(source.column))
        return joined, job.caveats()

    def join_lazily(self, frame: pl.LazyFrame, request: Request) -> pl.LazyFrame:
        job, said = self.job(Source(frame), request, self.prepare(request)), set[Caveat]()

        @entry_point  # Polars calls it later, in a thread of its own.
        def joined(batch: pl.DataFrame) -> pl.DataFrame:
            with inside_a_query():
                batch = job.onto(batch)
            tell(caveat for caveat in job.caveats() if caveat not in said)
            said.update(job.caveats())
            return batch

        if job.reader.dates:
            job.reader.dates.settle()
        schema = joined(pl.DataFrame(schema=frame.collect_schema())).schema
        return frame.map_batches(
            joined, schema=schema, streamable=True, predicate_pushdown=False, projection_pushdown=False
        )


def joiner_for(view: View, choice: Choice, *, as_text: bool) -> Joiner:
    """The last one is kept with its view."""
    key = choice, as_text
    if key not in view.joiner:
        view.joiner = {key: Joiner(view, choice, as_text=as_text)}
    return cast(Joiner, view.joiner[key])


def join_frame(session: Session, position: int | None, choice: Choice, frame: Any, request: Request) -> Any:
    may_read_files = isinstance(frame, pl.LazyFrame) or isinstance(request.prices, str | PathLike)
    check_polars_runs(on_files=may_read_files)
    if isinstance(frame, pl.LazyFrame):
        joiner = session.read(lambda view: joiner_for(view, choice, as_text=False).detach(request), position)
        return joiner.join_lazily(frame, request)
    joined, caveats = session.read(lambda view: joiner_for(view, choice, as_text=False).join(frame, request), position)
    tell(caveats)
    return joined


def tell(caveats: Iterable[Caveat]) -> None:
    for caveat in caveats:
        warnings.warn(caveat.message, stacklevel=5)


def _onto_pandas(frame: Any, added: Iterable[Added]) -> Any:
    import pandas

    columns = {}
    for table, rows in added:
        used = rows.unique().sort()
        places = used.search_sorted(rows).to_numpy()
        for column in table[used]:
            kind = "float64" if column.dtype == pl.Float64 else None
            if column.dtype == pl.Boolean and column.has_nulls():
                kind = "boolean"
            columns[column.name] = pandas.Series(column.to_list(), dtype=kind).array.take(places)
    return frame.assign(**columns)

"""Attaching to each row of a frame the terms known and in force on its date."""

import warnings
from typing import Any

from projections.bulk.extra import pl
from projections.bulk.job import Added, Job
from projections.bulk.lookup import Lookup
from projections.bulk.matching import Matcher
from projections.bulk.prices import read_prices
from projections.bulk.request import Request
from projections.bulk.source import Source, source_of

Prices = tuple[pl.DataFrame, list[str]] | None


class Joiner:
    """Joins frames against one lookup. With `as_text`, for CSV, numbers keep the memo's own digits."""

    def __init__(self, lookup: Lookup, *, as_text: bool = False) -> None:
        self._matcher = Matcher(lookup, as_text=as_text)

    def load(self, request: Request) -> None:
        """Read whatever more of the ledger the request needs. Call it inside the lookup's view's transaction."""
        if request.lineage or request.prices is not None:
            _ = self._matcher.spans

    def prepare(self, request: Request) -> Prices:
        return None if request.prices is None else read_prices(request.prices, request.date_format, self._matcher.venue)

    def job(self, source: Source, request: Request, prices: Prices) -> Job:
        return Job(self._matcher, source, request, prices)

    def join(self, frame: Any, request: Request) -> Any:
        source = source_of(frame)
        job, said = self.job(source, request, self.prepare(request)), set[str]()

        def told(joined: Any) -> Any:
            for remark in job.remarks():
                if remark not in said:
                    said.add(remark)
                    warnings.warn(remark, stacklevel=4)
            return joined

        if isinstance(frame, pl.DataFrame):
            return told(job.onto(frame))
        if not isinstance(frame, pl.LazyFrame):
            return told(_onto_pandas(frame, job.added(source.column)))
        job.dates.settle()
        return frame.map_batches(
            lambda batch: told(job.onto(batch)),
            schema=told(job.onto(pl.DataFrame(schema=frame.collect_schema()))).schema,
            streamable=True,
            predicate_pushdown=False,
            projection_pushdown=False,
        )


def _onto_pandas(frame: Any, added: list[Added]) -> Any:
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

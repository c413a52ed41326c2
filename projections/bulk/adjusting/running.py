"""Back-adjusting a Polars frame, a pandas frame or a file."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from ledger.system.outputs import replacing
from projections.bulk.adjusting.chain import Chain
from projections.bulk.adjusting.for_pandas import ROW, into_pandas
from projections.bulk.after_fork import check_polars_runs
from projections.bulk.extra import pl
from projections.bulk.files import batches_of, is_csv, quotes_in, write_batches
from projections.bulk.join import Joiner, joiner_for, tell
from projections.bulk.request import Adjusting, Choice, Request
from projections.bulk.source import Source, source_of
from projections.caveats import about_chains
from projections.results.caveat import Caveat
from projections.results.joined import BackAdjusted
from projections.tables.collector import without_collection
from projections.tables.session import Session


def adjust_frame(
    session: Session, position: int | None, choice: Choice, frame: Any, request: Request, adjusting: Adjusting
) -> Any:
    """A lazy frame is collected, since a label or a closing row can depend on any other row."""
    is_lazy = isinstance(frame, pl.LazyFrame)
    check_polars_runs(on_files=is_lazy or isinstance(request.prices, str | PathLike))
    rows = frame.collect() if is_lazy else frame
    adjusted, caveats = session.read(
        lambda view: _adjusted(joiner_for(view, choice, as_text=False), rows, request, adjusting), position
    )
    tell(caveats)
    return adjusted.lazy() if is_lazy else adjusted


def _adjusted(joiner: Joiner, frame: Any, request: Request, adjusting: Adjusting) -> tuple[Any, list[Caveat]]:
    source, is_polars = source_of(frame), isinstance(frame, pl.DataFrame)
    with without_collection():
        chain = Chain(joiner.matchers, source, request, adjusting, joiner.prepare(request))
        rows = frame if is_polars else pl.DataFrame(list(map(source.column, chain.used_columns()))).with_row_index(ROW)
        batch = chain.read(rows)
        chain.survey(batch)
        chain.conclude()
        adjusted = chain.rewrite(batch)
        if (closing := chain.closing_rows()) is not None:
            adjusted = pl.concat([adjusted, closing])
    caveats = chain.caveats()
    if chain.counts["warned"] > chain.counts["unplaced"]:
        caveats.append(about_chains.some_warned(chain.counts["warned"]))
    return adjusted if is_polars else into_pandas(frame, rows, adjusted, chain.reader.columns.date), caveats


def adjust_file(
    session: Session,
    position: int | None,
    choice: Choice,
    paths: tuple[Path, Path],
    request: Request,
    adjusting: Adjusting,
) -> BackAdjusted:
    """The file is read twice, a batch at a time."""
    (source, output), progress = paths, session.projection.progress or (lambda *_: None)
    is_csv(output)
    check_polars_runs(on_files=True)
    whole = request._replace(lineage=True)
    joiner = session.read(lambda view: joiner_for(view, choice, as_text=False).detach(whole), position)
    with replacing(output) as partial, quotes_in(source, output, request) as quotes:
        prices, surveyed = joiner.prepare(request), 0
        with quotes.reading():
            chain = Chain(joiner.matchers, Source(quotes.rows), request, adjusting, prices)
            for frame in batches_of(quotes):
                chain.survey(chain.read(frame))
                progress(surveyed := surveyed + len(frame), 0)
            chain.conclude()
            empty = chain.rewrite(chain.read(pl.DataFrame(schema=quotes.rows.collect_schema())))

        def batches() -> Iterator[pl.DataFrame]:
            with quotes.reading():
                for frame in batches_of(quotes):
                    yield chain.rewrite(chain.read(frame))
                    progress(surveyed + chain.counts["rows"], 2 * surveyed)
                if (closing := chain.closing_rows()) is not None:
                    yield closing

        write_batches(batches, empty, partial, output, source, quotes.separator or ",")
    return BackAdjusted(
        output=str(output),
        as_of=chain.last_day,
        rows=chain.counts["rows"],
        adjusted=chain.counts["adjusted"],
        settled=chain.counts["settled"],
        unplaced=chain.counts["unplaced"],
        warned=chain.counts["warned"],
    ).with_caveats(*chain.caveats())

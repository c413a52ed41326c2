"""The interval tables as files, for DuckDB, Spark or a spreadsheet."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ledger.errors import LedgerError
from ledger.inputs.formats.spreadsheet import write_csv
from ledger.system.locations import check_is_file
from ledger.system.outputs import replacing, unwritable
from ledger.venues import OCC
from projections.caveats import about_memos
from projections.fold.family import RootKey
from projections.lookup.caveats import held_roots
from projections.results.caveat import Caveat
from projections.tables import schema
from projections.tables.rows import OPEN
from projections.tables.view import View

_DATES = (
    "valid_from",
    "valid_to",
    "effective_from",
    "effective_to",
    "known_from",
    "known_to",
    "published",
    "effective",
    "expected_by",
    "last_day",
    "pending_from",
    "pending_to",
    "opened",
    "closed",
    "since",
)
_INTEGERS = ("sequence", "announced", "cancelled", "position", "holders_only")
_ORDER = {
    "terms": "symbol, venue, kind, effective_from, known_from",
    "terms_as_known": "symbol, venue, kind, valid_from",
    "adjustments": "symbol, venue, kind, effective, sequence, known_from, memo",
    "settlements": "symbol, venue, kind, effective_from, known_from, part",
    "obligations": "symbol, venue, kind, opened, obligation_id, known_from",
}
_TABLES = ("terms", "terms_as_known", "adjustments", "memos", "obligations", "settlements", "caveats")
_MEMO_COLUMNS = ["venue", "memo", "published", "event", "subject", "recorded_at", "recorded_by", "position"]


def export(view: View, output: Path, format: str | None) -> list[Path]:
    """A folder gets every table. A name that ends in .parquet or .csv gets `terms` alone."""
    check_is_file(output)
    ending = output.suffix.lower().lstrip(".")
    is_file = ending in ("parquet", "csv")
    format = format or (ending if is_file else "parquet")
    if format not in ("parquet", "csv") or (is_file and format != ending):
        raise LedgerError(f"{output} cannot be written as {format}. Use parquet or csv, to match its ending.")
    write = _write_csv if format == "csv" else _parquet_writer()
    paths = {"terms": output} if is_file else {name: output / f"{name}.{format}" for name in _TABLES}
    # No file takes its place until all are written, so a full disk never leaves tables of two different times.
    with ExitStack() as stack:
        if not is_file:
            stack.enter_context(_folder(output))
        for name, path in paths.items():
            write(stack.enter_context(replacing(path)), *_table(view, name))
    return list(paths.values())


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make the folder, and take away what was made if the block fails."""
    missing = [each for each in (path, *path.parents) if not os.path.lexists(each)]
    try:
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(path, error.strerror) from None
        yield
    except BaseException:
        for each in missing:
            with suppress(OSError):
                each.rmdir()
        raise


def _table(view: View, name: str) -> tuple[list[str], list[Any]]:
    if name == "memos":
        return _MEMO_COLUMNS, view.live(f"SELECT {', '.join(_MEMO_COLUMNS)} FROM readings WHERE {{live}}")
    if name == "caveats":
        return list(ExportedCaveat._fields), sorted(_caveats(view), key=lambda row: (row.symbol, tuple(map(str, row))))
    db = schema.database(view.tables)
    return list(db[name].columns_dict), db.execute(f"SELECT * FROM {name} ORDER BY {_ORDER[name]}").fetchall()


class ExportedCaveat(NamedTuple):
    venue: str
    kind: str
    symbol: str
    effective_from: str
    effective_to: str
    known_from: str
    known_to: str
    code: str
    memo: str | None
    message: str
    holders_only: int


def _caveats(view: View) -> Iterator[ExportedCaveat]:
    """The fold's, and those of held and lacking memos. A report's depend on the day asked, so only `join` has them."""
    columns = ", ".join(ExportedCaveat._fields).replace("code, memo", "type, nullif(memo, '')")
    yield from map(ExportedCaveat._make, view.tables.execute(f"SELECT {columns} FROM doubts"))
    for key, held in held_roots(view, ()):
        yield _from_then_on(key, about_memos.held(held.memo, key.root), date.min.isoformat(), held.published)
    for each in view.evidence.all_lacking():
        if each.symbol:
            caveat = about_memos.lacking(each.memo, each.published, each.symbol, each.title, OCC.link_to(each.memo))
            since = min(each.published, each.effective or each.published)
            for kind in OCC.kinds(each.symbol):
                yield _from_then_on(RootKey("OCC", kind, each.symbol), caveat, since, each.published)


def _from_then_on(key: RootKey, caveat: Caveat, effective_from: str, known_from: str) -> ExportedCaveat:
    return ExportedCaveat(*key, effective_from, OPEN, known_from, OPEN, caveat.code, caveat.memo, caveat.message, 0)


def _write_csv(path: Path, header: list[str], rows: list[Any]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, header, rows)


def _parquet_writer() -> Any:
    from projections.bulk.after_fork import check_polars_runs
    from projections.bulk.extra import EXACT, pl
    from projections.bulk.lookup import NUMBERS

    check_polars_runs(on_files=True)

    def write(path: Path, header: list[str], rows: list[Any]) -> None:
        frame = pl.DataFrame(
            rows, schema={name: pl.Int64 if name in _INTEGERS else pl.String for name in header}, orient="row"
        )
        dates = [pl.col(name).str.to_date("%Y-%m-%d") for name in header if name in _DATES]
        numbers = [pl.col(name).cast(EXACT) for name in header if name in NUMBERS]
        # Writing the file itself, Polars would hide a full disk inside an error of its own.
        frame.with_columns(*dates, *numbers).write_parquet(content := io.BytesIO())
        path.write_bytes(content.getbuffer())

    return write

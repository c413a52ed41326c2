"""A user's file of quotes, cleared and made ready for Polars to scan."""

import csv
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ledger.errors import LedgerError, UnreadableFile
from ledger.inputs.formats.archive import lister_for
from ledger.inputs.formats.decoding import decoded_blocks, lines_in
from ledger.inputs.formats.tabular import DELIMITERS, MOST_COLUMNS, heading
from ledger.system.files import opened
from projections.bulk.extra import pl
from projections.bulk.unpacking import unpacked
from projections.bulk.values import BadValue

_LONGEST_ROW = 10_000_000
_HEADER_LINES = 50
_HEADER_CHARACTERS = 100_000
_MOST_WRAPPINGS = 2
"""As in a .tar.gz."""


@contextmanager
def reading(source: Path) -> Iterator[None]:
    """What goes wrong in the block is the input's fault, and is reported under its name."""
    try:
        yield
    except (pl.exceptions.PolarsError, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise UnreadableFile(
            f"{source}: it cannot be joined ({cause}). Check that it is whole Parquet or CSV."
        ) from None
    except LedgerError as error:
        raise UnreadableFile(f"{source}: {str(error).removesuffix('.')}.") from None


class Scanned(NamedTuple):
    source: Path
    rows: pl.LazyFrame
    file: BinaryIO
    """Unpacked."""
    separator: str | None = None
    """None for Parquet."""
    header_line: int = 0

    @contextmanager
    def reading(self) -> Iterator[None]:
        """As `reading`, and a bad value is given its place."""
        with reading(self.source):
            try:
                yield
            except BadValue as error:
                raise LedgerError(f"{self._place(error)}{error}") from None
            except pl.exceptions.ComputeError:
                self._check_widths()
                raise

    def _place(self, error: BadValue) -> str:
        if self.separator is None:
            cells = pl.selectors.by_name(error.column).cast(pl.String)
            first = self.rows.select((cells == error.value).arg_true().first()).collect().item()
            return "" if first is None else f"row {first + 1}: "
        place = self.rows.collect_schema().names().index(error.column)
        return next((f"line {line}: " for line, cells in self._records() if cells[place:][:1] == [error.value]), "")

    def _check_widths(self) -> None:
        width = len(self.rows.collect_schema()) if self.separator else 0
        for line, cells in self._records():
            if len(cells) > width:
                raise UnreadableFile(
                    f"line {line}: it cannot be joined, as it has {len(cells)} cells and the header has {width}. "
                    f"Put any value with a {self.separator!r} in quotes"
                )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """A CSV's rows with their lines in the user's file, which is read again only to explain a fault."""
        if self.separator is None:
            return
        self.file.seek(0)
        lines = islice(lines_in(decoded_blocks(self.file, _LONGEST_ROW)), self.header_line, None)
        reader = csv.reader(lines, delimiter=self.separator)
        with suppress(csv.Error):
            yield from ((self.header_line + reader.line_num, cells) for cells in reader)


@contextmanager
def scanned(source: Path, columns: Sequence[Sequence[str]], advice: str) -> Iterator[Scanned]:
    """A CSV's header is the first line that has one of the names for each of the `columns`."""
    with ExitStack() as stack:
        path = source.absolute()
        with reading(source):
            file = stack.enter_context(_opened_file(source))
        for _ in range(_MOST_WRAPPINGS):
            if members := lister_for(_opening(source, file)):
                path = _temporary_copy(source, _under_its_name(source, unpacked(file, members)), stack)
                file = stack.enter_context(path.open("rb"))
        if _opening(source, file).startswith(b"PAR1"):
            yield Scanned(source, pl.scan_parquet(path, glob=False, hive_partitioning=False), file)
            return
        with reading(source):
            separator, line, blocks = _from_header(decoded_blocks(file, _LONGEST_ROW), columns, advice)
        copy = _temporary_copy(source, map(str.encode, _without_blanks(source, blocks, separator, line)), stack)
        # Every column stays text, so that the user's own values come out as they went in.
        rows = pl.scan_csv(copy, separator=separator, infer_schema=False, glob=False)
        yield Scanned(source, rows, file, separator, line)


def _opening(source: Path, file: BinaryIO) -> bytes:
    with reading(source):
        opening = file.read(512)
        file.seek(0)
        return opening


def _under_its_name(source: Path, blocks: Iterable[bytes]) -> Iterator[bytes]:
    with reading(source):
        yield from blocks


def _opened_file(source: Path) -> BinaryIO:
    # Parquet is read from its end and a CSV is copied first, so an endless input would only fill the disk.
    if os.path.exists(source) and not (source.is_file() or source.is_dir()):  # noqa: PTH110 (never raises)
        raise UnreadableFile("it is a device or a pipe. Save the quotes as a file, and name that")
    return opened(source)


def _temporary_copy(source: Path, blocks: Iterable[bytes], stack: ExitStack) -> Path:
    """Polars reads only UTF-8, and would unpack an archive in memory."""
    try:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "quotes.csv")
        with path.open("wb") as copy:
            copy.writelines(blocks)
    except OSError as error:
        raise LedgerError(
            f"A temporary copy of {source} cannot be written in {tempfile.tempdir or 'any folder'} "
            f"({error.strerror}). Free some space there, or set TMPDIR to another folder."
        ) from None
    return path


def _from_header(
    blocks: Iterator[str], columns: Sequence[Sequence[str]], advice: str
) -> tuple[str, int, Iterator[str]]:
    """The separator, the header's line number, and the text from there on."""
    rest, wanted = "", [set(map(heading, names)) for names in columns]
    for number in range(1, _HEADER_LINES + 1):
        line, _, rest = (rest or next(blocks, "")).partition("\n")
        line = line.replace("\ufeff", "")
        for separator in DELIMITERS:
            cells = next(csv.reader([line[:_HEADER_CHARACTERS].replace("\x00", "")], delimiter=separator), [])
            if all(names.intersection(map(heading, cells)) for names in wanted):
                if line.count(separator) >= MOST_COLUMNS:
                    raise UnreadableFile(f"line {number}: it has over {MOST_COLUMNS:,} columns. Check its line ends")
                return separator, number, chain([f"{line}\n{rest}"], blocks)
    missing = " and ".join(sorted(heading(names[0]) for names in columns))
    raise UnreadableFile(f"no header with the columns {missing} was found. {advice}")


def _without_blanks(source: Path, blocks: Iterable[str], separator: str, number: int) -> Iterator[str]:
    """Polars takes a blank line for a row, and all that follows an unclosed quote for one cell."""
    filler = f" \n\x1a{separator}"
    may_be_blank = re.compile(f"\n[{re.escape(filler)}]")
    quote_line = quoted_length = 0
    with reading(source):
        for block in blocks:
            if not (quote_line or '"' in block or may_be_blank.search(f"\n{block}")):
                number += block.count("\n")
                yield block
                continue
            kept = []
            for line in lines_in([block]):
                if quote_line:
                    quoted_length += len(line)
                    if quoted_length > _LONGEST_ROW:
                        raise _unclosed(quote_line)
                if quote_line or line.strip(filler):
                    kept.append(line)
                if line.count('"') % 2:
                    quote_line, quoted_length = 0 if quote_line else number, 0
                number += 1
            yield "".join(kept)
        # On the last line a lone quote, as in 5" pipe, swallows no rows.
        if quote_line and quoted_length:
            raise _unclosed(quote_line)


def _unclosed(line: int) -> UnreadableFile:
    return UnreadableFile(
        f"line {line}: a quote opens and does not close. Close it, or if it is part of a value, double it and put "
        "the value in quotes"
    )

"""A user's file of quotes, cleared and made ready for Polars to scan."""

import csv
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from ledger.errors import LedgerError, UnreadableFile
from ledger.files import opened
from ledger.formats.decoding import decoded_blocks, lines_in
from ledger.formats.tabular import DELIMITERS, MOST_COLUMNS, heading
from projections.bulk.extra import pl

_LONGEST_ROW = 10_000_000
_HEADER_LINES = 50
_HEADER_CHARACTERS = 100_000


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


@contextmanager
def scanned(source: Path, columns: Iterable[str]) -> Iterator[tuple[pl.LazyFrame, bool]]:
    """The quotes, and whether they are Parquet. A CSV's header is the first line that names the `columns`."""
    with ExitStack() as stack:
        with reading(source):
            file = stack.enter_context(_opened_file(source))
            is_parquet = file.read(4) == b"PAR1"
            file.seek(0)
        if is_parquet:
            yield pl.scan_parquet(source.absolute(), glob=False, hive_partitioning=False), True
            return
        with reading(source):
            separator, line, blocks = _from_header(decoded_blocks(file, _LONGEST_ROW), set(map(heading, columns)))
        copy = _temporary_copy(source, _without_blanks(source, blocks, separator, line), stack)
        # Every column stays text, so that the user's own values come out as they went in.
        yield pl.scan_csv(copy, separator=separator, infer_schema=False, glob=False), False


def _opened_file(source: Path) -> BinaryIO:
    # Parquet is read from its end and a CSV is copied first, so an endless input would only fill the disk.
    if os.path.exists(source) and not (source.is_file() or source.is_dir()):  # noqa: PTH110 (never raises)
        raise UnreadableFile("it is a device or a pipe. Save the quotes as a file, and name that")
    return opened(source)


def _temporary_copy(source: Path, blocks: Iterable[str], stack: ExitStack) -> Path:
    """Polars reads only UTF-8."""
    try:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "quotes.csv")
        with path.open("w", encoding="utf-8", newline="") as copy:
            copy.writelines(blocks)
    except OSError as error:
        raise LedgerError(
            f"A temporary copy of {source} cannot be written in {tempfile.tempdir or 'any folder'} "
            f"({error.strerror}). Free some space there, or set TMPDIR to another folder."
        ) from None
    return path


def _from_header(blocks: Iterator[str], wanted: set[str]) -> tuple[str, int, Iterator[str]]:
    """The separator, the header's line number, and the text from there on."""
    rest = ""
    for number in range(1, _HEADER_LINES + 1):
        line, _, rest = (rest or next(blocks, "")).partition("\n")
        line = line.replace("\ufeff", "")
        for separator in DELIMITERS:
            cells = next(csv.reader([line[:_HEADER_CHARACTERS].replace("\x00", "")], delimiter=separator), [])
            if wanted <= set(map(heading, cells)):
                if line.count(separator) >= MOST_COLUMNS:
                    raise UnreadableFile(f"line {number}: it has over {MOST_COLUMNS:,} columns. Check its line ends")
                return separator, number, chain([f"{line}\n{rest}"], blocks)
    raise UnreadableFile(
        f"no header with the columns {' and '.join(sorted(wanted))} was found. Name them with --symbol and --date"
    )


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

"""The rows of an .xlsx workbook, as the text that a CSV file would hold."""

import io
import warnings
import zipfile
from datetime import datetime, time
from typing import IO

from ledger.errors import UnreadableFile
from ledger.inputs.formats.archive import DAMAGE

_MOST_UNPACKED = 200_000_000
_MOST_CELLS = 20_000_000
UNCALCULATED = "#FORMULA!"
"""Stands for a formula that was saved without its value, which would otherwise look like a blank."""

Grid = list[tuple[int, list[str]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and b"xl/workbook" in content


def is_whole_workbook(file: IO[bytes]) -> bool:
    """Unlike `is_workbook`, it is false for a zip that has a workbook among its files."""
    try:
        with zipfile.ZipFile(file) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (*DAMAGE, NotImplementedError):
        return False
    finally:
        file.seek(0)


def worksheets(content: bytes, most_rows: int) -> dict[str, Grid]:
    """Each visible sheet's non-empty rows, with their numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise UnreadableFile(f"it unpacks to over {_MOST_UNPACKED // 10**6} MB. Save the sheet as CSV")
        with warnings.catch_warnings(action="ignore"):
            return _worksheets(content, most_rows)
    except UnreadableFile:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise UnreadableFile(f"the workbook cannot be read ({error}). Save it again, or as CSV") from None


def _worksheets(content: bytes, most_rows: int) -> dict[str, Grid]:
    from openpyxl import load_workbook

    values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=each) for each in (True, False))
    found: dict[str, Grid] = {}
    count = 0
    for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            continue
        for each in (sheet, written):
            each.reset_dimensions()  # Some programs state a wrong size.
        for number, (row, sources) in enumerate(zip(sheet.iter_rows(), written.iter_rows(), strict=True), start=1):
            if (count := count + len(row) + 1) > _MOST_CELLS:
                raise UnreadableFile(f"it has over {_MOST_CELLS:,} cells. Save the sheet as CSV")
            cells = [
                UNCALCULATED
                if (cell.value, cell.data_type, source.data_type) == (None, "n", "f")
                else _text(cell.value)
                for cell, source in zip(row, sources, strict=True)
            ]
            if any(cells):
                found.setdefault(sheet.title, []).append((number, cells))
                if len(found[sheet.title]) > most_rows:
                    raise UnreadableFile(f"it has over {most_rows:,} rows. Check that it is the file you meant")
    return found


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return (value.date() if value.time() == time() else value).isoformat()
    if isinstance(value, float):
        return f"{value:.15g}"  # A spreadsheet shows 15 digits, and the rest are binary noise.
    return "" if value is None else str(value).strip()

"""CSV in which text stays text: a spreadsheet never runs a cell as a formula."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

from ledger.inputs.formats.inert import inert


def inert_cell(value: object) -> str:
    text = "" if value is None else inert(str(value))
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text)
    return f"'{text}" if is_formula or text.startswith("\t") else text


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(inert_cell, row) for row in rows)

"""Tables and text that fit a terminal's width. What is piped is never wrapped, so a row stays one line."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence

from projections.display.console import one_line

_GAP = 2
"""Between columns. A heading has as much again of its own."""
_LONGEST_WORD = 24
"""A column is never so narrow that it breaks a symbol or a date."""
_LABEL = re.compile(r"^  \S.{11}  (?=\S)|^ *")


def terminal_width() -> int | None:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    from tabulate import tabulate

    cells = [["" if cell is None else one_line(cell) for cell in row] for row in rows]
    whole, width = str(tabulate(cells, header, disable_numparse=True)), terminal_width()
    if width is None or _widest(whole) <= width or not cells:
        return whole
    widths = _narrowed(header, cells, width)
    wrapped = [[_wrapped(cell, each) for cell, each in zip(row, widths, strict=True)] for row in cells]
    narrow = str(tabulate(wrapped, header, disable_numparse=True))
    return narrow if _widest(narrow) <= width else _one_under_another(header, cells)


def _widest(text: str) -> int:
    from rich.cells import cell_len

    return max(map(cell_len, text.splitlines()))


def _narrowed(header: Sequence[str], cells: list[list[str]], width: int) -> list[int]:
    """Take from the widest column that can give, until they fit or none can."""
    columns = [(len(name) + _GAP, column) for name, *column in zip(header, *cells, strict=True)]
    widths = [max(least, *map(len, column)) for least, column in columns]
    words = [(least, [len(word) for cell in column for word in cell.split()]) for least, column in columns]
    floors = [max(least, min(max(lengths, default=0), _LONGEST_WORD)) for least, lengths in words]
    widths = [min(each, width) for each in widths]
    for _ in range(sum(widths) + _GAP * (len(widths) - 1) - width):
        if can_give := [place for place, floor in enumerate(floors) if widths[place] > floor]:
            widths[max(can_give, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(cell: str, width: int) -> str:
    return textwrap.fill(cell, width, break_on_hyphens=False)


def _one_under_another(header: Sequence[str], cells: list[list[str]]) -> str:
    """Where the columns cannot stand side by side, each row is a block with a line for each."""
    blocks = (
        "\n".join(f"  {name:<12}  {cell}" for name, cell in zip(header, row, strict=True) if cell) for row in cells
    )
    return fitted("\n\n".join(blocks))


def fitted(text: str) -> str:
    """Each long line goes on under its own start, or under the value if it has a label."""
    width = terminal_width()
    return text if width is None else "\n".join(_fitted_line(line, width) for line in text.split("\n"))


def _fitted_line(line: str, width: int) -> str:
    if len(line) <= width:
        return line
    start = _LABEL.match(line)
    indent = " " * min(start.end() if start else 0, width // 2)
    return textwrap.fill(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)

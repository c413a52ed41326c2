"""The one way in which a row is left out, so that in no layout does an option go unnamed."""

import re
from collections.abc import Sequence

from ledger.inputs.formats.tabular import listed, plain
from ledger.model.symbols import MONTHS
from projections.books.lines import refusal
from projections.results.book import Skipped

_MONTH = rf"(?:{'|'.join(MONTHS)})[A-Z]{{0,6}}"
_EXPIRY = rf"(?:\d[/.-]\d\d?[/.-]\d{{1,4}}|\d[ -]?{_MONTH}[ -]?\d{{2,4}}|{_MONTH} ?\d\d?(?:,? '?\d{{2,4}})?)"
_STRIKE = r"\$?\d[\d.,]{0,12}"
_RIGHT = r"(?:CALL|PUT)\b"
_LIKE_OPTION = re.compile(
    "|".join(
        (
            r"[A-Z]\d?[ _]?\d{6}[CP] ?\d",  # ZA220617C40
            rf"{_EXPIRY} {_STRIKE} ?(?:{_RIGHT}|[CP]\b)",  # ZA 06/17/2022 40.00 C
            rf"{_EXPIRY} (?:{_RIGHT}|[CP]) ?{_STRIKE}(?![\d/-])",  # ZA 6/17/2022 Call 40
            rf"\d {_RIGHT} \$\d|\${_STRIKE} {_RIGHT}",  # ZA $40 Call
            rf"^{_RIGHT}.{{0,100}}{_EXPIRY}",  # PUT ZA 06/17/22 40.000
        )
    )
)
_LONGEST_CELL = 300
_TOTAL = re.compile(r"(?i)^(sub|grand)?[ -]?totals?\b|\b(sub)?totals?:?$")


class LeftOut(Exception):
    """The row is no part of the answer. `is_explained` says that this is right even if it looks like an option."""

    def __init__(self, reason: str, *, is_explained: bool = True) -> None:
        super().__init__(reason)
        self.is_explained = is_explained


def looks_like_option(cell: str) -> bool:
    return bool(_LIKE_OPTION.search(" ".join(plain(cell[:_LONGEST_CELL]).upper().split())))


def is_total(cell: str) -> bool:
    """`Subtotal of Options` and `ZA Total` are. `CALL (ZT) Z TOTAL INC JUN 17 22 $40` is not."""
    return bool(_TOTAL.search(cell))


def skip(line: int, cells: Sequence[str], reason: str, *, is_explained: bool) -> Skipped:
    """A trade in a statement's list of trades is skipped by name. A series that was taken for a note is refused."""
    option = option_in(cells)
    if option and not is_explained:
        return refusal(
            line,
            f"{option!r} looks like an option, but its row does not read as one. Put it under the header, with its "
            "series as the symbol, or remove it",
        )
    return Skipped(line=line, reason=reason, option=option)


def option_in(cells: Sequence[str]) -> str | None:
    """The cell that names it. Where CALL or PUT has a cell to itself, the row's cells up to that one."""
    if named := next(filter(looks_like_option, cells), None):
        return listed([named])
    right = next((at for at, cell in enumerate(cells) if at and cell.upper() in ("CALL", "PUT")), None)
    return None if right is None else listed(cells[: right + 1])

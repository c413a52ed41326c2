"""What a row of a book becomes: a line to carry, or a note of why it is left out."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.frozen import Frozen
from ledger.model.memo import Kind, Right


class Line(NamedTuple):
    """A position as its file states it."""

    number: int
    account: str
    root: str
    quantity: Decimal
    venue: str | None = None
    kind: Kind | None = None
    expiry: date | None = None
    right: Right | None = None
    strike: Decimal | None = None
    price: Decimal | None = None
    multiplier: Decimal | None = None


class Skipped(Frozen):
    """A row that is not in the result. It is `refused` if it should have been."""

    line: int
    reason: str
    refused: bool = False


def refusal(line: int, cause: LedgerError | str) -> Skipped:
    return Skipped(line=line, reason=str(cause).rstrip("."), refused=True)

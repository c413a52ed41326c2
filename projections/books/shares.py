"""The shares in a snapshot of positions. They are read only to see what they cover, and are never carried."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError, UnreadableFile
from ledger.inputs.formats.tabular import Row, heading
from ledger.model.deliverable import bare
from projections.books.cells import to_number
from projections.books.layouts import Layout
from projections.books.records import Record, table_contents
from projections.books.skipping import is_total

_TICKER = re.compile(r"[A-Z]{1,6}(?:[./ -][A-Z]{1,3})?")
_NOT_SHARES = re.compile(r"option|future|cfd|^opt$|^fut$|^fs?fop$|bond|cash|moneymarket|crypto")


class Shares(NamedTuple):
    account: str
    ticker: str
    quantity: Decimal | None
    """None if its cell cannot be read."""


def is_shares(record: Record) -> bool:
    """A bare ticker with no strike, unless its row says that it is something else."""
    fields = record.fields
    kinds = (heading(fields.get(name, "")) for name in ("kind", "category"))
    has_a_series = bool(fields.get("strike", "").strip("0.,") or heading(fields.get("right", "")))
    is_ticker = _TICKER.fullmatch(_symbol(record)) and not is_total(_symbol(record))
    return bool(is_ticker) and not has_a_series and not any(map(_NOT_SHARES.search, kinds))


def in_their_own_section(layout: Layout, rows: list[Row]) -> list[Record]:
    """thinkorswim lists shares under Equities. A statement with none has no such section."""
    if not layout.shares_section:
        return []
    of_shares = layout._replace(headers=("symbol qty",), section=layout.shares_section, columns={"category": ""})
    try:
        return [row for row in table_contents(of_shares, rows).rows if isinstance(row, Record)]
    except UnreadableFile:
        return []


def shares_in(records: Iterable[Record], *, comma_is_decimal: bool) -> list[Shares]:
    return [Shares(each.fields["account"], bare(_symbol(each)), _quantity(each, comma_is_decimal)) for each in records]


def _symbol(record: Record) -> str:
    """Fidelity marks a core position with stars."""
    return record.fields.get("symbol", "").strip("='\"* ").upper()


def _quantity(record: Record, comma_is_decimal: bool) -> Decimal | None:
    try:
        quantity = to_number(record.fields.get("quantity", ""), "quantity", comma_is_decimal=comma_is_decimal)
    except LedgerError:
        return None
    sides = {heading(record.fields.get(name, "")) for name in ("side", "category")}
    return -abs(quantity) if sides & {"short", "s"} else quantity

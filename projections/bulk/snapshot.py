"""The rows that lineage and prices need, held in memory so that a lazy frame can be joined at any later time."""

from collections import defaultdict
from typing import Any

from projections.fold.rows import DeliveryRow, DoubtRow
from projections.tables.evidence import Evidence
from projections.tables.root import VERSION_COLUMNS, HeldMemo, Root, Version, in_order
from projections.tables.view import View

_SELECTS = (
    f"SELECT symbol, {VERSION_COLUMNS} FROM terms",
    "SELECT symbol, * FROM adjustments UNION ALL SELECT new_symbol, * FROM adjustments WHERE new_symbol != symbol",
    "SELECT symbol, * FROM doubts WHERE type = 'fault'",
)
_HELD = (
    "SELECT DISTINCT symbol, venue, memo, published FROM readings CROSS JOIN links USING (position, venue) "
    "WHERE kind = '' AND event = 'held' AND {live}"
)
_Rows = list[dict[str, list[Any]]]


class Snapshot(View):
    """A view whose roots need no database. It has no subjects, deliveries or evidence, and no doubts but faults.

    Make one inside the read transaction of the view that it copies.
    """

    def __init__(self, view: View) -> None:
        super().__init__(view.index, view.log, view.position, is_past=False)
        self._rows = _read(view)
        self.evidence = Evidence(view.index, view.index, view.log, at=0)

    def venue(self, given: str | None) -> str | None:
        """The lookup has checked it."""
        return given

    def deliveries(self, ticker: str) -> list[DeliveryRow]:
        return []

    def subject(self, venue: str, number: str) -> str:
        return ""

    def _load(self, symbol: str) -> Root:
        versions, adjustments, doubts, held = (table.get(symbol, ()) for table in self._rows)
        return Root(
            symbol,
            list(map(Version, versions)),
            in_order(adjustments),
            list(map(DoubtRow._make, doubts)),
            list(map(HeldMemo._make, held)),
        )


def _read(view: View) -> _Rows:
    tables: _Rows = []
    for rows in (*(view.tables.execute(select).fetchall() for select in _SELECTS), view.live(_HELD)):
        tables.append(defaultdict(list))
        for row in rows:
            tables[-1][row[0]].append(row[1:])
    return tables

"""The rows that lineage and prices need, held in memory so that a lazy frame can be joined at any later time."""

from collections.abc import Iterable
from typing import Any

from projections.fold.rows import DeliveryRow, DoubtRow
from projections.tables.evidence import Evidence
from projections.tables.root import VERSION_COLUMNS, HeldMemo, Root, Version, in_order
from projections.tables.view import View

_SELECTS = (
    ("symbol", f"SELECT symbol, {VERSION_COLUMNS} FROM terms WHERE true"),
    ("symbol", "SELECT symbol, * FROM adjustments WHERE true"),
    ("new_symbol", "SELECT new_symbol, * FROM adjustments WHERE new_symbol != symbol"),
    ("symbol", "SELECT symbol, * FROM doubts WHERE type = 'fault'"),
)
_HELD = (
    "SELECT DISTINCT symbol, venue, memo, published FROM readings CROSS JOIN links USING (position, venue) "
    "WHERE kind = '' AND event = 'held' AND {live}"
)
_ByRoot = dict[str, list[Any]]


class Snapshot(View):
    """A view with no subjects, deliveries or evidence, and no doubts but faults.

    Once it holds all roots it needs no database. Until then, use it inside the transaction of the view that it copies.
    """

    def __init__(self, view: View) -> None:
        super().__init__(view.index, view.log, view.position, is_past=False)
        self.evidence = Evidence(view.index, view.index, view.log, at=0)
        self._view = view
        self._rows: list[_ByRoot] = [{} for _ in _SELECTS]
        self._held: _ByRoot | None = None
        self._holds: set[str] | None = set()
        """None once it holds all."""

    def hold(self, roots: Iterable[str] | None) -> None:
        """Read those roots' rows at once; with None, every root's."""
        if self._holds is None:
            return
        lacking = None if roots is None else set(roots) - self._holds
        if lacking == set():
            return
        if self._held is None:
            self._held = _by_root(self._view.live(_HELD))
        for rows, (column, select) in zip(self._rows, _SELECTS, strict=True):
            rows.update(_by_root(self._view.rows_about(lacking, select, column)))
        if lacking is None:
            self._holds = None
        else:
            self._holds.update(lacking)

    def venue(self, given: str | None) -> str | None:
        """The lookup has checked it."""
        return given

    def deliveries(self, ticker: str) -> list[DeliveryRow]:
        return []

    def subject(self, venue: str, number: str) -> str:
        return ""

    def _load(self, symbol: str) -> Root:
        self.hold([symbol])
        versions, leaving, arriving, doubts, held = (rows.get(symbol, ()) for rows in (*self._rows, self._held or {}))
        return Root(
            symbol,
            list(map(Version, versions)),
            in_order((*leaving, *arriving)),
            list(map(DoubtRow._make, doubts)),
            list(map(HeldMemo._make, held)),
        )


def _by_root(rows: list[Any]) -> _ByRoot:
    found: _ByRoot = {}
    for row in rows:
        found.setdefault(row[0], []).append(row[1:])
    return found

"""The rows that lineage and prices need. Held in memory, they let a lazy frame be joined at any later time."""

from projections.tables.evidence import Evidence
from projections.tables.rows import DeliveryRow
from projections.tables.view import ByRoot, View

_FAULTS = "type = 'fault'"


class Snapshot(View):
    """A view with no subjects, deliveries or evidence, and no doubts but faults.

    Until `hold_all`, use it only inside the transaction of the view that it copies.
    """

    def __init__(self, view: View) -> None:
        super().__init__(view.index, view.log, view.position, is_past=False)
        self.evidence = Evidence(view.index, view.index, view.log, at=0)
        self._view = view
        self._all: list[ByRoot] | None = None

    def hold_all(self) -> None:
        self._all = self._all or self._view.rows_by_root(None, _FAULTS)

    def _rows_of(self, roots: set[str]) -> list[ByRoot]:
        return self._all or self._view.rows_by_root(roots, _FAULTS)

    def venue(self, given: str | None) -> str | None:
        """The lookup has checked it."""
        return given

    def deliveries(self, ticker: str) -> list[DeliveryRow]:
        return []

    def subject(self, venue: str, number: str) -> str:
        return ""

"""Finding the rows that apply on a day, without reading those of every other year.

An index by last day alone would pass over the past, but read all of the future. So rows are first grouped by how long
they last: one that lasts at most 64 days, and applies on June 1, must end between June 1 and August 4.
"""

from typing import NamedTuple

from projections.tables.rows import OPEN

_DAYS = (8, 64, 512, 4096, 4_000_000)
"""The most that a row of each group lasts. The last is longer than the calendar."""
_ENDLESS = 0


class Lifetime(NamedTuple):
    """SQL for when a row starts to apply on both clocks, and when it stops on either."""

    starts: str
    ends: str

    @property
    def _group(self) -> str:
        days = f"julianday({self.ends}) - julianday({self.starts})"
        groups = " ".join(f"WHEN {days} <= {most} THEN {most}" for most in _DAYS)
        return f"CASE WHEN {self.ends} = '{OPEN}' THEN {_ENDLESS} {groups} END"

    @property
    def index_columns(self) -> str:
        return f"{self._group}, {self.ends}"

    def narrowed(self, select: str) -> str:
        """The same rows, found by the index. `select` ends in a condition that they apply on `:as_of` and `:known`."""
        near = [
            f"{self._group} = {most} AND {self.ends} > min(:as_of, :known) "
            f"AND {self.ends} <= coalesce(date(max(:as_of, :known), '+{most} days'), '{OPEN}')"
            for most in _DAYS
        ]
        endless = f"{self._group} = {_ENDLESS} AND {self.ends} = '{OPEN}'"
        return " UNION ALL ".join(f"{select} AND {condition}" for condition in (endless, *near))


OF_TERMS = Lifetime("max(effective_from, known_from)", "min(effective_to, known_to)")
OF_ANNOUNCEMENTS = Lifetime("max(pending_from, known_from)", "min(pending_to, known_to)")

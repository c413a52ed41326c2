"""What reports and the index add to a join. The rules of `terms` are asked once for each stretch of a root's days."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ledger.model.deliverable import bare
from ledger.venues import OCC
from projections.bulk.codes import mask_of
from projections.bulk.extra import pl
from projections.fold.endings import expires_by
from projections.fold.periods import FOREVER
from projections.lookup.caveats import from_the_fold
from projections.lookup.clocks import Clocks, first_usable, known_by
from projections.lookup.lacking import of_lacking_memos
from projections.lookup.reports import last_fresh_day, weighed
from projections.lookup.symbols import occ_option
from projections.lookup.versions import has_fault, stated_terms
from projections.results.terms import Terms
from projections.tables.view import View

_FIRST_DAY, _DAY = date(1900, 1, 1), timedelta(days=1)
_NEAR = timedelta(days=7)
"""More than a business day, over any holiday."""


class Stretch(NamedTuple):
    reported: Terms | None
    """The terms, where a report stands in for a memo."""
    added: int
    dropped: int
    """The codes that these add to the fold's, and those that they replace."""
    agreed_until: date | None
    """The last report that agrees; FOREVER while that is the row's own latest."""


class Overlay:
    def __init__(
        self,
        view: View,
        chosen: Collection[str] | None,
        known_on: date | None,
        lag: int,
        venue: str | None,
        kind: str | None,
    ) -> None:
        self._view, self._known_on, self._lag = view, known_on, lag
        is_occ = venue in (None, "OCC")
        self._reports = view.evidence.report_days if is_occ and kind in (None, "option") else []
        roots = {each.symbol for each in view.evidence.all_lacking()} if is_occ else set()
        if self._reports:
            select = "SELECT symbol FROM terms WHERE venue = 'OCC' AND kind = 'option' AND effective_to > :first"
            roots.update(root for (root,) in view.rows_about(chosen, select, first=self._reports[0].isoformat()))
            roots.update(view.evidence.reported_roots())
        roots = roots if chosen is None else roots.intersection(chosen)
        self.stretches = {root: dict(self._stretches(root)) for root in sorted(roots) if OCC.is_root(root)}
        """By root, each under its first day."""

    def can_confirm(self, root: str | None, venue: str) -> bool:
        """Whether a report that leaves the root out says that it is standard."""
        is_option = self._reports and root and venue == "OCC" and OCC.kinds(root) == ("option",)
        return bool(is_option and root not in OCC.specifications)

    def reported(self, root: str, day: date) -> Terms | None:
        stretches = self.stretches.get(root, {})
        return next((each.reported for start, each in reversed(stretches.items()) if start <= day), None)

    def _stretches(self, root: str) -> Iterator[tuple[date, Stretch]]:
        last = None
        for day in sorted({_FIRST_DAY, *(each for each in self._turning_days(root) if _FIRST_DAY < each < FOREVER)}):
            known_on = self._known_on or (day if day == _FIRST_DAY else known_by(day, self._lag))
            if (stretch := self._stretch(root, Clocks(day, known_on))) != last:
                yield day, stretch
            last = stretch

    def _stretch(self, root: str, clocks: Clocks) -> Stretch:
        view, key = self._view, occ_option(root)
        lacking = of_lacking_memos(view, key, clocks)
        missing = (
            {each.memo for each in from_the_fold(view, key, clocks) if each.code == "missing"} if lacking else set()
        )
        # A memo that is both cited and in the index is one fact.
        is_listed = bool(missing) and missing <= {each.memo for each in lacking}
        stretch = Stretch(None, mask_of(each.code for each in lacking), mask_of(["missing"] if is_listed else []), None)
        if not self.can_confirm(root, "OCC") or has_fault(view, key, clocks):
            return stretch
        verdict = weighed(view, root, stated_terms(view, key, clocks), clocks)
        terms, agreed_on = verdict.terms, verdict.agreed_on
        is_latest = agreed_on and agreed_on == view.evidence.latest_report(min(clocks))
        return stretch._replace(
            reported=terms.replace(confirmed=None) if terms and terms.basis == "report" else None,
            added=stretch.added | mask_of(each.code for each in (terms.caveats if terms else ())),
            agreed_until=FOREVER if is_latest else agreed_on,
        )

    def _turning_days(self, root: str) -> set[date]:
        """Each day from which something is in force, and each from which something can be used."""
        days = set(self._days_of_lacking_memos(root))
        if self._reports:
            days.update(self._reports[:1], self._days_of_reports(root), self._days_of_versions(root))
        return days | {first_usable(day, self._lag) for day in days if day > _FIRST_DAY}

    def _days_of_lacking_memos(self, root: str) -> Iterator[date]:
        lacking = self._view.evidence.lacking(root)
        days = [day for each in lacking for day in (each.published, each.effective) if day]
        for row in self._view.root(root).caveats if lacking else ():
            days += (row.effective_from, row.effective_to, row.known_from, row.known_to)
        for step in self._view.root(root).steps if lacking else ():
            days += filter(None, (step.effective, step.known_from, step.known_to))
        return map(date.fromisoformat, days)

    def _days_of_reports(self, root: str) -> Iterator[date]:
        """Where the root's listing changes, and where a security that it lists is adjusted."""
        for run in self._view.evidence.runs(root):
            yield from (run.first_day, run.until)
            securities = map(bare, run.parts.deliverable.shares if run.parts else ())
            for row in (row for security in securities for row in self._view.root(security).steps):
                yield from map(date.fromisoformat, (row.known_from, row.known_to))
                if row.effective:
                    day = date.fromisoformat(row.effective)
                    yield from (day, *self._reports_around(day))

    def _days_of_versions(self, root: str) -> Iterator[date]:
        for version in self._view.root(root).versions:
            edges = [date.fromisoformat(version.effective_from), date.fromisoformat(version.effective_to)]
            yield from (*edges, date.fromisoformat(version.known_from), date.fromisoformat(version.known_to))
            ends = [version.terms.moved_on, expires_by(version.terms)] if version.terms else []
            for day in filter(None, (*edges, *ends)):
                if day < FOREVER - _NEAR:
                    yield from (day + _DAY, *self._reports_around(day))

    def _reports_around(self, day: date) -> list[date]:
        """Those near enough to be given a day's grace, and the first that is not."""
        first = bisect_left(self._reports, max(day, _FIRST_DAY) - _NEAR)
        return self._reports[first : bisect_right(self._reports, day + _NEAR) + 1]

    def confirmed(self, agreed_until: pl.Series, rows: pl.Series, days: pl.Series) -> tuple[pl.DataFrame, pl.Series]:
        """The column as a table of report days after a null, and each row's place in it."""
        reports = [day for day in self._reports if day <= (self._known_on or FOREVER)]
        table = pl.DataFrame({"confirmed": [None, *reports]}, schema={"confirmed": pl.Date})
        if not reports:
            return table, pl.zeros(len(rows), pl.UInt32, eager=True)
        usable = pl.Series([day if self._known_on else max(day, first_usable(day, self._lag)) for day in reports])
        first_day = pl.lit(_FIRST_DAY)
        agreed = table["confirmed"].slice(1).search_sorted(agreed_until.fill_null(first_day), side="right")
        latest = usable.search_sorted(days.fill_null(first_day), side="right")
        places = pl.select(pl.min_horizontal(agreed.gather(rows), latest)).to_series()
        is_fresh = days <= pl.Series([_FIRST_DAY, *map(last_fresh_day, reports)]).gather(places)
        return table, places * is_fresh.fill_null(False).cast(places.dtype)

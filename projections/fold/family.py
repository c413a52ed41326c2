"""Folding one family: the roots of one venue and kind that memos connect by moving contracts between them."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import groupby

from ledger.memo import Kind, Memo
from ledger.venues import venue_of
from projections.fold.announcements import Announcement, Operation, announcements_in, order_of
from projections.fold.linking import Standing, called_off_by, is_replaceable, misnamed, replaced_by
from projections.fold.rows import OPEN, AdjustmentRow, Columns, TermsRow, change_of, columns_of
from projections.fold.terms import Terms
from projections.fold.timeline import Timeline


def fold(
    venue: str, kind: Kind, roots: Collection[str], memos: Iterable[Memo]
) -> tuple[list[TermsRow], list[AdjustmentRow]]:
    """Every version of the roots' terms, as known on every day. The order of `memos` does not matter."""
    family = _Family(venue, kind, roots)
    for published, batch in groupby(sorted(memos, key=order_of), key=lambda memo: memo.published):
        family.learn(published.isoformat(), batch)
    return family.finished()


class _Family:
    def __init__(self, venue: str, kind: Kind, roots: Collection[str]) -> None:
        self._venue, self._kind, self._roots = venue, kind, roots
        self._timeline = Timeline(venue_of(venue))
        self._standing: dict[str, Standing] = {}
        self._operations: dict[Announcement, list[Operation]] = {}
        self._today = ""
        self._terms: list[TermsRow] = []
        self._adjustments: list[AdjustmentRow] = []
        # Rows whose knowledge interval is still open: (terms, effective_from, effective_to, known_from, columns).
        self._open_terms: dict[str, list[tuple[Terms, str, str, str, Columns]]] = {}
        self._open_operations: dict[Operation, tuple[int, str]] = {}

    def learn(self, today: str, memos: Iterable[Memo]) -> None:
        self._today = today
        for memo in memos:
            if memo.event == "cancelled" or (memo.event == "updated" and memo.cites):
                self._call_off(memo)
            for announcement in () if memo.event == "cancelled" else announcements_in(memo, self._kind, self._roots):
                self._announce(announcement)
        stale, applied = self._timeline.refresh()
        for root, first in stale.items():
            self._restate(root, max(0, first - 1))
        for operation in applied:
            sequence = self._timeline.sequence[operation]
            if self._open_operations[operation][0] != sequence:
                self._close(operation, today)
                self._open_operations[operation] = (sequence, today)

    def finished(self) -> tuple[list[TermsRow], list[AdjustmentRow]]:
        for root, rows in self._open_terms.items():
            for _, start, end, known_from, columns in rows:
                self._terms.append(TermsRow(self._venue, self._kind, root, start, end, known_from, OPEN, *columns))
        for operation in list(self._open_operations):
            self._close(operation, OPEN)
        return self._terms, self._adjustments

    def _announce(self, new: Announcement) -> None:
        if not is_replaceable(new):
            self._enter(new)
            return
        if standing := self._standing.get(new.origin):
            replaced, warnings = replaced_by(new, standing)
            for earlier in replaced:
                self._withdraw(earlier, new.memo)
                new.replaces |= {earlier.memo.number, *earlier.replaces}
                if earlier.day and new.day and new.day < new.memo.published and not new.delays:
                    # Settlement did wait for this memo, even though hindsight backdates its terms.
                    was_waiting = earlier.delays and earlier.day < new.memo.published
                    new.delayed_until = new.memo.published if was_waiting else earlier.delayed_until
            for operation in new.operations:
                operation.warnings = tuple(warnings)
        self._enter(new)

    def _call_off(self, memo: Memo) -> None:
        for root, standing in self._standing.items():
            cancelled, doubtful = (
                called_off_by(memo, root, standing) if memo.event == "cancelled" else misnamed(memo, standing)
            )
            for announcement in cancelled:
                self._withdraw(announcement, memo)
            for announcement in doubtful:
                warning = (
                    f"Memo #{memo.number} may withdraw what #{announcement.memo.number} does to {root}. Check them "
                    f"both."
                )
                self._withdraw(announcement, None)
                operations = [replace(each, warnings=(*each.warnings, warning)) for each in announcement.operations]
                self._enter(replace(announcement, operations=operations))

    def _enter(self, announcement: Announcement) -> None:
        if is_replaceable(announcement):
            self._standing.setdefault(announcement.origin, Standing()).add(announcement)
        self._operations[announcement] = announcement.with_consequences()
        for operation in self._operations[announcement]:
            self._open_operations[operation] = (0, self._today)
            if operation.day:
                self._timeline.add(operation, operation.day)

    def _withdraw(self, announcement: Announcement, by: Memo | None) -> None:
        self._standing[announcement.origin].remove(announcement)
        for operation in self._operations.pop(announcement):
            self._close(operation, self._today, by)
            if operation.day:
                self._timeline.remove(operation, operation.day)

    def _close(self, operation: Operation, known_to: str, by: Memo | None = None) -> None:
        sequence, known_from = self._open_operations.pop(operation)
        if known_from == known_to or operation.is_recital:
            return
        memo, day = operation.memo, operation.day
        expected = memo.expected if not day else None
        self._adjustments.append(
            AdjustmentRow(
                self._venue,
                self._kind,
                operation.old,
                operation.new,
                memo.number,
                memo.published.isoformat(),
                day.isoformat() if day else None,
                sequence,
                known_from,
                known_to,
                int(operation.is_announced),
                expected.period if expected else None,
                expected.by.isoformat() if expected and expected.by else None,
                by.number if by else None,
                int(by is not None and by.event == "cancelled"),
                "\n".join(operation.warnings) or None,
                change_of(operation.step),
            )
        )

    def _restate(self, root: str, first: int) -> None:
        """Close the root's open rows from `first` on that no longer hold, and open those that now do."""
        rows = self._open_terms.setdefault(root, [])
        stale = {row[1]: row for row in rows[first:]}
        del rows[first:]
        versions = self._timeline.versions[root][first:]
        starts = [day.isoformat() for day, _ in versions]
        for (_, terms), start, end in zip(versions, starts, [*starts[1:], OPEN], strict=False):
            earlier = stale.get(start)
            columns = earlier[4] if earlier and earlier[0] is terms else columns_of(terms)
            still_holds = earlier and earlier[2] == end and earlier[4] == columns
            rows.append((terms, start, end, stale.pop(start)[3] if still_holds else self._today, columns))
        for _, start, end, known_from, columns in stale.values():
            self._terms.append(TermsRow(self._venue, self._kind, root, start, end, known_from, self._today, *columns))

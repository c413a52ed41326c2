"""Caveats about a memo itself. They fall on every version that it is behind, and wherever it is upcoming."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from projections.caveats import about_memos
from projections.fold.check.announcements import roots_awaiting
from projections.fold.check.dated import DatedCaveat
from projections.fold.family import Family
from projections.fold.history import History, Version
from projections.fold.memos import FoldedMemo
from projections.fold.periods import FOREVER, Period
from projections.results.caveat import Caveat


class _MemoCaveat(NamedTuple):
    caveat: Caveat
    known_until: date = FOREVER

    def on(self, root: str, period: Period) -> DatedCaveat:
        return DatedCaveat(root, self.caveat, period.known_between(date.min, self.known_until))


def about_the_memos_behind(history: History) -> Iterator[DatedCaveat]:
    family = history.family
    by_memo = {memo.number: found for memo in family.memos if (found := list(_caveats_of(memo, family)))}
    if not by_memo:
        return
    for version in history.versions:
        yield from _on_version(version, by_memo)
    for placed in history.steps:
        for root in roots_awaiting(history, placed):
            yield from (each.on(root, placed.period) for each in by_memo.get(placed.step.memo.number, ()))


def _on_version(version: Version, by_memo: dict[str, list[_MemoCaveat]]) -> Iterator[DatedCaveat]:
    """#2 cites a missing memo, and #3 then states the whole deliverable again. The gap now bears only on holders."""
    if version.contract is None or version.terms is None:
        return
    memos, restated_by = version.terms.memos, version.contract.restated_by
    superseded = memos[: memos.index(restated_by)] if restated_by in memos else ()
    for number in memos:
        for each in by_memo.get(number, ()):
            if not (each.caveat.code == "missing" and number in superseded):
                yield each.on(version.root, version.period)


def _caveats_of(memo: FoldedMemo, family: Family) -> Iterator[_MemoCaveat]:
    for sentence in memo.unaccounted:
        yield _MemoCaveat(about_memos.not_read_in_full(memo.number, sentence))
    for cited in memo.referred_to:
        published = family.cited[cited] or FOREVER
        if published > memo.published:
            yield _MemoCaveat(about_memos.cited_and_missing(cited, memo.number), known_until=published)

"""Every check on a family's history."""

from collections.abc import Iterator

from projections.fold.check import announcements, memos, recaps, terms
from projections.fold.check.dated import DatedCaveat, in_runs
from projections.fold.check.unadjusted import Unadjusted
from projections.fold.history import History


def check(history: History, kin_histories: list[History]) -> list[DatedCaveat]:
    return list(in_runs(_every_caveat(history, kin_histories)))


def _every_caveat(history: History, kin_histories: list[History]) -> Iterator[DatedCaveat]:
    unadjusted = Unadjusted(history)
    yield from terms.about_each_version(history)
    yield from memos.about_the_memos_behind(history)
    yield from announcements.about_each_step(history)
    yield from recaps.disputed_versions(history)
    yield from recaps.recapped_under_another_root(history)
    yield from unadjusted.by_a_missing_memo()
    yield from unadjusted.by_a_step_that_missed_them()
    yield from unadjusted.with_their_own_kind()
    for other in kin_histories:
        if other.family.kind != history.family.kind:
            yield from unadjusted.with_the_other_kind(other)

"""The whole fold, on one page.

    link/        Which announcements still stand? An update replaces, a cancellation withdraws.
    apply/       What does each step that stands do to its contract, day by day?
    settlement/  What does an exercise then wait for? `apply` asks this for each step.
    history.py   What was believed, on each day of publication?
    check/       What in that history speaks against it?

The stages share `memos`, `steps` and `contract`, and take their rules of thumb from `kinds` and `thresholds`.
"""

from itertools import groupby
from typing import NamedTuple

from ledger.venues import venue_of
from projections.fold.apply.timeline import Timeline
from projections.fold.check.dated import DatedCaveat
from projections.fold.check.family import check
from projections.fold.family import Family, Kin
from projections.fold.history import History, Recorder
from projections.fold.link.actions import Actions


class Folded(NamedTuple):
    history: History
    caveats: list[DatedCaveat]


def fold(kin: Kin) -> list[Folded]:
    """Every day's terms, as known on every day. The order in which the memos were appended does not matter."""
    histories = [history_of(family) for family in kin]
    return [Folded(history, check(history, kin_histories=histories)) for history in histories]


def history_of(family: Family) -> History:
    """Take the memos a day of publication at a time, as someone would have read them then."""
    timeline = Timeline(venue_of(family.venue), family.roots)
    actions = Actions(family, timeline)
    recorder = Recorder(family, timeline)
    in_order = sorted(family.memos, key=lambda memo: memo.order)
    for published, memos in groupby(in_order, key=lambda memo: memo.published):
        withdrawn = actions.link(list(memos))
        changed = timeline.apply()
        recorder.record(withdrawn, changed, known_from=published)
    return recorder.history()

"""Folding one family: the roots of one venue and kind that memos connect, by moves or by what they deliver."""

from collections.abc import Collection, Mapping
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ledger.model.memo import Kind
from ledger.venues import venue_of
from projections.fold.actions import Operation
from projections.fold.contracts import Contract
from projections.fold.day import Placement
from projections.fold.doubting import doubts_in
from projections.fold.notices import Notice
from projections.fold.obligations import Obligation
from projections.fold.spans import FOREVER, History, Leg, Period, Span, legs_of
from projections.fold.standing import Standing
from projections.fold.timeline import Timeline
from projections.tables import rows


class Family(NamedTuple):
    venue: str
    kind: Kind
    roots: Collection[str]
    notices: list[Notice]
    """Those that name its roots, and those that cite them."""
    cited: Mapping[str, date | None]
    """The day of each memo that they cite; None if the ledger lacks it."""


Kin = list[Family]
"""The families of options and of futures that share a ticker. What happens in one is evidence about the others."""


def fold(kin: Kin, into: rows.Rows) -> None:
    """Add the rows for every day, as known on every day. The order of the notices does not matter."""
    folded = [(family, _history_of(family)) for family in kin]
    for family, history in folded:
        market = (family.venue, family.kind)
        rows.add_terms(into, market, history.spans)
        into.adjustments.extend(rows.adjustment_row(market, leg) for leg in history.legs)
        into.obligations.extend(rows.obligation_row(market, *each) for each in history.obligations)
        beside = [other for _, other in folded if other.kind != family.kind]
        found = doubts_in(venue_of(family.venue), history, beside, family.notices, family.cited)
        into.doubts.extend(rows.doubt_row(market, doubt) for doubt in found)


def _history_of(family: Family) -> History:
    beliefs = _Beliefs(family)
    for published, notices in groupby(sorted(family.notices, key=lambda each: each.order), lambda each: each.published):
        beliefs.learn(published, list(notices))
    beliefs.close_all()
    return History(family.kind, beliefs.spans, beliefs.legs, beliefs.obligations)


class _Believed(NamedTuple):
    contract: Contract | None
    effective_from: date
    effective_to: date
    known_from: date


class _Beliefs:
    """After each day's memos, closes what no longer holds and opens what now does."""

    def __init__(self, family: Family) -> None:
        self.spans: list[Span] = []
        self.legs: list[Leg] = []
        self.obligations: list[tuple[Obligation, date, date]] = []
        venue = venue_of(family.venue)
        self._timeline = Timeline(venue, family.roots)
        self._standing = Standing(venue, family.kind, family.roots, self._timeline)
        self._versions = {root: [_Believed(None, date.min, FOREVER, date.min)] for root in family.roots}
        self._steps: dict[Operation, tuple[Placement, date]] = {}
        self._owed: dict[str, tuple[Obligation, date]] = {}

    def learn(self, today: date, notices: list[Notice]) -> None:
        self._standing.learn(notices)
        for step, by in self._standing.withdrawn.items():
            self._close_step(step, today, by)
        refreshed = self._timeline.refresh()
        for root, first in refreshed.roots.items():
            self._restate(root, first - 1, today)
        for step in refreshed.steps:
            placement = self._timeline.placements[step]
            if step not in self._steps or self._steps[step][0] != placement:
                self._close_step(step, today)
                self._steps[step] = (placement, today)
        for obligation_id in refreshed.obligations:
            states, believed = self._timeline.obligations[obligation_id], self._owed.get(obligation_id)
            if believed and states[-1:] != [believed[0]]:
                self.obligations.append((*self._owed.pop(obligation_id), today))
            if states:
                self._owed.setdefault(obligation_id, (states[-1], today))

    def close_all(self) -> None:
        for root, versions in self._versions.items():
            self.spans += [Span(root, each.contract, Period(*each[1:], FOREVER)) for each in versions]
        for step in list(self._steps):
            self._close_step(step, FOREVER)
        self.obligations += [(*each, FOREVER) for each in self._owed.values()]

    def _close_step(self, step: Operation, today: date, by: Notice | None = None) -> None:
        if believed := self._steps.pop(step, None):
            self.legs += legs_of(step, *believed, today, by)

    def _restate(self, root: str, first: int, today: date) -> None:
        believed, versions = self._versions[root], self._timeline.versions[root][first:]
        stale = {each.effective_from: each for each in believed[first:]}
        del believed[first:]
        for (start, contract), end in zip(versions, [*(day for day, _ in versions[1:]), FOREVER], strict=True):
            earlier = stale.get(start)
            still_holds = earlier and earlier.effective_to == end and _is_alike(earlier.contract, contract)
            believed.append(_Believed(contract, start, end, stale.pop(start).known_from if still_holds else today))
        self.spans += [Span(root, each.contract, Period(*each[1:], today)) for each in stale.values()]


def _is_alike(one: Contract | None, other: Contract | None) -> bool:
    """Equal in all that rows and doubts are made from. As text, since 1.5 and 1.50 are not the same fact."""
    if one is other or one is None or other is None:
        return one is other
    facts = [(each.id, each.stated_on, each.factor, each.last_day, each.signs, each.fault) for each in (one, other)]
    return facts[0] == facts[1] and rows.document_of(one.terms) == rows.document_of(other.terms)

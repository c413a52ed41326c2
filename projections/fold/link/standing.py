"""The actions that nothing has replaced or called off. Their steps are on the timeline, and no others are."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from datetime import date

from ledger.model.deliverable import bare
from ledger.venues import Venue
from projections.fold.apply.timeline import Timeline
from projections.fold.link.action import Action, day_of
from projections.fold.link.implied import announcement_of, with_implied_steps
from projections.fold.memos import FoldedMemo
from projections.fold.steps import Role, RootStep
from projections.fold.thresholds import RECENT

Withdrawn = dict[RootStep, FoldedMemo | None]
"""Steps taken off the timeline, each with the memo that replaced it or called it off."""


class StandingActions:
    def __init__(self, venue: Venue, timeline: Timeline) -> None:
        self._venue, self._timeline = venue, timeline
        self._steps: dict[Action, list[RootStep]] = {}
        self._by_root: dict[str, list[Action]] = {}
        """Those that can be replaced, in the order of their days."""
        self._by_memo: dict[str, list[Action]] = {}
        self._withdrawn: Withdrawn = {}

    def __contains__(self, action: Action) -> bool:
        return action in self._steps

    @property
    def roots(self) -> set[str]:
        return set(self._by_root)

    def add(self, action: Action) -> None:
        steps = with_implied_steps(action)
        if action.is_replaceable:
            insort(self._by_root.setdefault(action.origin, []), action, key=day_of)
            self._by_memo.setdefault(action.memo.number, []).append(action)
            is_announced_ahead = action.first.announced_on < day_of(action)
            if is_announced_ahead and action.origin in self._timeline.ended_roots:
                steps.append(announcement_of(action))
        self._steps[action] = steps
        for step in steps:
            self._timeline.add(step)

    def withdraw(self, action: Action, by: FoldedMemo | None) -> None:
        if action.is_replaceable:
            self._by_root[action.origin].remove(action)
            self._by_memo[action.memo.number].remove(action)
        is_called_off = by is not None and by.cancels
        for step in self._steps.pop(action):
            # An action that is called off still shows that its root was listed.
            if not (is_called_off and step.role is Role.ANNOUNCEMENT):
                self._timeline.remove(step)
                self._withdrawn[step] = by

    def take_withdrawn(self) -> Withdrawn:
        """Those since the last call."""
        withdrawn, self._withdrawn = self._withdrawn, {}
        return withdrawn

    def candidates(self, root: str, memo: FoldedMemo, day: date | None = None) -> list[Action]:
        """The actions on the root's contract that the memo could be about: undated, to come, recent or cited."""
        own = self._by_root.get(root, [])
        first_recent = bisect_left(own, min(memo.published, day or memo.published) - RECENT, key=day_of)
        can_reach_back = bool(memo.cites) and (memo.is_update or memo.cancels)
        cited = [each for each in own[:first_recent] if each.is_cited_by(memo)] if can_reach_back else []
        found = (*cited, *self._under_former_roots(root, memo), *own[first_recent:])
        return [each for each in found if each.memo is not memo]

    def _under_former_roots(self, root: str, memo: FoldedMemo) -> Iterator[Action]:
        """A merger was announced for ZAA, which has since been renamed ZBB. A memo about ZBB can be about it."""
        for step in self._timeline.followed_to(root):
            for action in self._by_root.get(step.old, ()):
                if action.first is step and day_of(action) >= memo.published - RECENT:
                    yield action

    def siblings(self, action: Action) -> list[Action]:
        """The same announcement's actions on other roots of the same ticker: 2ZA's, for ZA's."""
        ticker = self._venue.ticker(action.origin)
        return [
            other
            for number in sorted({action.memo.number, *action.replaces})
            for other in self._by_memo.get(number, ())
            if other.origin != action.origin and self._venue.ticker(other.origin) == ticker
        ]

    def companions(self, action: Action) -> Iterator[Action]:
        """Other memos' actions for the same event: ZA splits, and a memo of its own adjusts ZA1 for that."""
        ticker, day = self._venue.ticker(action.origin), day_of(action)
        for root, own in self._by_root.items():
            for other in own[bisect_left(own, day, key=day_of) : bisect_right(own, day, key=day_of)]:
                is_another = root != action.origin and other.memo is not action.memo
                if is_another and other.memo.kinds.overlaps(action.memo.kinds) and self._is_about(other, ticker):
                    yield other

    def _is_about(self, action: Action, ticker: str) -> bool:
        stated = action.first.stated.deliverable
        return ticker == self._venue.ticker(action.origin) or (
            stated is not None and ticker in map(bare, stated.shares)
        )

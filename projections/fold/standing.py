"""The actions that nothing has replaced or called off, kept current as memos are learnt in order."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Collection, Iterator
from datetime import date

from ledger.model.deliverable import bare
from ledger.model.memo import Kind
from ledger.venues import Venue
from projections.fold import amending, linking
from projections.fold.actions import Action, Operation, Role, actions_in
from projections.fold.linking import HORIZON, day_of
from projections.fold.notices import Notice
from projections.fold.payments import is_paid_into
from projections.fold.timeline import Timeline


class Standing:
    def __init__(self, venue: Venue, kind: Kind, roots: Collection[str], timeline: Timeline) -> None:
        self._venue, self._kind, self._roots, self._timeline = venue, kind, roots, timeline
        self._by_root: dict[str, list[Action]] = {}
        """In the order of their days, undated ones last."""
        self._by_memo: dict[str, list[Action]] = {}
        self._operations: dict[Action, list[Operation]] = {}
        self._accelerating: dict[str | None, Action] = {}
        """By root, the latest action to give its series a last day."""
        self._replacements: list[tuple[Action, Action]] = []
        self.withdrawn: dict[Operation, Notice | None] = {}
        """The operations that the last day's memos took back, each with the memo that did."""

    def learn(self, notices: Collection[Notice]) -> None:
        """Take in one day's memos."""
        self.withdrawn = {}
        for notice in notices:
            for action in () if notice.event == "cancelled" else actions_in(notice, self._kind, self._roots):
                self._announce(action)
            if notice.event == "cancelled" or (notice.is_update and notice.cites):
                self._call_off(notice)
        # Only now is it clear which roots the day's memos leave out.
        while self._replacements:
            self._see_to_left_out(*self._replacements.pop(0))

    def _near(self, root: str, notice: Notice, day: date | None) -> list[Action]:
        """The actions on the root's contract that a memo could be about: undated, recent, to come, or cited."""
        own = self._by_root.get(root, [])
        first = bisect_left(own, min(notice.published, day or notice.published) - HORIZON, key=day_of)
        can_reach_back = notice.cites and (notice.is_update or notice.event == "cancelled")
        cited = [each for each in own[:first] if linking.cites(notice, each)] if can_reach_back else []
        followed = [
            action
            for step in self._timeline.followed_to(root)
            for action in self._by_root.get(step.old, ())
            if action.steps[0] is step and day_of(action) >= notice.published - HORIZON
        ]
        return [each for each in (*cited, *followed, *own[first:]) if each.notice is not notice]

    def _is_overtaken(self, new: Action) -> bool:
        """Whether it dates a determination back past the step that gave the root, or the terms, that it speaks of."""
        notice, step = new.notice, new.steps[0]
        if not (step.day and step.day < notice.published and new.is_restatement and len(new.steps) == 1):
            return False
        if not (step.change.paid or "determination" in notice.actions or self._venue.is_adjusted(new.origin)):
            return False
        later = [each for each in self._timeline.steps_between(step.day, notice.published) if each.new == new.origin]
        recited_on = step.change.recap.adjusted_on if step.change.recap and step.change.paid else None
        if any(each.moves for each in later) or (recited_on or step.day) > step.day:
            return True
        if not (later and step.change.paid and step.change.deliverable):
            return False
        then = self._timeline.terms_on(new.origin, step.day)
        return not (then and is_paid_into(then.deliverable, step.change.paid, step.change.deliverable))

    def _announce(self, new: Action) -> None:
        if self._is_overtaken(new):
            new.redate(new.notice.published)
        if new.is_replaceable and (near := self._near(new.origin, new.notice, new.day)):
            replaced, warning = linking.replaced_by(new, near)
            new = new.with_warning(warning) if warning else new
            for earlier in replaced:
                self._withdraw(earlier, new.notice)
                if earlier.day and linking.Pair(new, earlier).follows_up:
                    new.redate(earlier.steps[-1 if new.steps[0].moves else 0].day or earlier.day)
                amending.complete(new, earlier)
                new.take_over(earlier)
                self._replacements.append((new, earlier))
        if new.accelerated_to:
            self._postpone_expiries(new, new.accelerated_to)
        self._enter(new)

    def _postpone_expiries(self, new: Action, to: date) -> None:
        """An acceleration that is put back before its day never cut any series short."""
        earlier = self._accelerating.get(new.origin)
        if earlier and earlier in self._operations and new.notice.published <= (earlier.accelerated_to or to) < to:
            self._withdraw(earlier, None)
            self._enter(amending.without_acceleration(earlier))

    def _call_off(self, notice: Notice) -> None:
        named = notice.roots
        for root in sorted({*self._by_root, *named.intersection(self._roots)}):
            near = self._near(root, notice, None)
            if notice.event == "cancelled":
                certain, possible = linking.called_off_by(notice, root in named, near)
                certain += [sibling for each in certain for sibling in self._siblings(each)]
            else:
                certain, possible = linking.misnamed(notice, near)
            for action in dict.fromkeys(certain):
                self._withdraw(action, notice)
            for action in possible:
                doubt = f"may withdraw what #{action.notice.number} does to {root}. Check them both."
                self._warn(action, f"Memo #{notice.number} {doubt}")

    def _siblings(self, action: Action) -> Iterator[Action]:
        """The same announcement's standing actions on other roots of the same ticker, such as its FLEX root."""
        ticker = self._venue.ticker(action.origin)
        for number in sorted({action.notice.number, *action.replaces}):
            for other in list(self._by_memo.get(number, ())):
                if other.origin != action.origin and self._venue.ticker(other.origin) == ticker:
                    yield other

    def _companions(self, action: Action) -> Iterator[Action]:
        """The actions that other memos announce for the same event: of its kind, on its day, and about its ticker."""
        ticker, kinds = self._venue.ticker(action.origin), set(action.notice.actions)
        for root, own in self._by_root.items():
            on_its_day = own[
                bisect_left(own, day_of(action), key=day_of) : bisect_right(own, day_of(action), key=day_of)
            ]
            for other in on_its_day if root != action.origin else ():
                stated = other.steps[0].change.deliverable
                is_about_it = ticker in (self._venue.ticker(root), *map(bare, stated.shares if stated else ()))
                if is_about_it and kinds.intersection(other.notice.actions) and other.notice is not action.notice:
                    yield other

    def _see_to_left_out(self, new: Action, earlier: Action) -> None:
        is_moved = earlier.day is not None and new.day != earlier.day
        siblings = list(self._siblings(earlier))
        others = [each for each in self._companions(earlier) if each not in siblings] if is_moved else []
        for sibling in siblings:
            if sibling.day is None and new.day is not None:
                self._withdraw(sibling, new.notice)
                new.steps[0].left_out += (sibling.origin,)
            elif (new.day, linking.effects_of(new)) != (earlier.day, linking.effects_of(earlier)):
                doubt = f"changes what #{sibling.notice.number} announced, but leaves out {sibling.origin}"
                warning = f"Memo #{new.notice.number} {doubt}, which keeps the earlier terms here."
                self._warn(sibling, warning, is_outdated=True)
        for other in others:
            warning = (
                f"Memo #{new.notice.number} changes the date of this action for {earlier.origin}, and no known memo "
                f"does so for {other.origin}, which keeps the {earlier.day} of #{other.notice.number} here."
            )
            self._warn(other, warning, is_outdated=True)

    def _warn(self, action: Action, warning: str, *, is_outdated: bool = False) -> None:
        if action in self._operations and warning not in action.steps[0].warnings:
            self._withdraw(action, None)
            self._enter(action.with_warning(warning, is_outdated=is_outdated))

    def _enter(self, action: Action) -> None:
        operations, published = action.operations(), action.notice.published
        if action.is_replaceable:
            insort(self._by_root.setdefault(action.origin, []), action, key=day_of)
            self._by_memo.setdefault(action.notice.number, []).append(action)
            first = action.steps[0]
            if first.announced_on < day_of(action) and action.origin in self._timeline.ended_roots:
                operations.append(
                    first.consequence(Role.ANNOUNCEMENT, min(published, first.announced_on), first.change)
                )
        if action.accelerated_to:
            self._accelerating[action.final] = action
        self._operations[action] = operations
        for operation in operations:
            self._timeline.add(operation)

    def _withdraw(self, action: Action, by: Notice | None) -> None:
        if action.is_replaceable:
            self._by_root[action.origin].remove(action)
            self._by_memo[action.notice.number].remove(action)
        for operation in self._operations.pop(action):
            # An action that is called off still shows that its root was listed.
            if not (operation.role is Role.ANNOUNCEMENT and by and by.event == "cancelled"):
                self._timeline.remove(operation)
                self.withdrawn[operation] = by

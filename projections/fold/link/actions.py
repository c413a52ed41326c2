"""Linking one day's memos to the actions that earlier memos announced."""

from collections.abc import Collection
from datetime import date

from ledger.venues import venue_of
from projections.caveats import about_links
from projections.fold.apply.timeline import Timeline
from projections.fold.family import Family
from projections.fold.link.action import Action, actions_announced_by, has_same_terms
from projections.fold.link.amending import amend, without_acceleration
from projections.fold.link.backdating import is_dated_too_early
from projections.fold.link.pair import Pair
from projections.fold.link.replacing import replaced_by
from projections.fold.link.reposts import as_correction_of_payment
from projections.fold.link.standing import StandingActions, Withdrawn
from projections.fold.link.statements import date_statements
from projections.fold.link.withdrawing import Withdrawal, cancelled_by, misnamed_before
from projections.fold.memos import FoldedMemo
from projections.results.caveat import Caveat


class Actions:
    """A family's actions. Linking a memo puts its steps on the timeline, and takes off those that it replaces."""

    def __init__(self, family: Family, timeline: Timeline) -> None:
        self._family, self._timeline, self._venue = family, timeline, venue_of(family.venue)
        self._standing = StandingActions(self._venue, timeline)
        self._accelerating: dict[str | None, Action] = {}
        """By root, the latest action to give its series a last day."""

    def link(self, memos: Collection[FoldedMemo]) -> Withdrawn:
        """Take in the memos of one day of publication."""
        replacements: list[Pair] = []
        for memo in memos:
            if memo.cancels:
                self._cancel(memo)
                continue
            for action in actions_announced_by(memo, self._family.kind, self._family.roots):
                replacements += self._announce(action)
            if memo.is_update and memo.cites:
                self._withdraw_misnamed(memo)
        # Another memo of the same day may update the other roots, so only now is it clear which are left out.
        for replacement in replacements:
            self._see_to_roots_left_out(replacement.new, replacement.earlier)
        return self._standing.take_withdrawn()

    def _announce(self, new: Action) -> list[Pair]:
        """Add the action, in place of any that it replaces."""
        if is_dated_too_early(new, self._timeline, self._venue):
            new.redate(new.memo.published)
        candidates = self._standing.candidates(new.origin, new.memo, new.day) if new.is_replaceable else []
        replaced = replaced_by(new, candidates)
        for earlier in replaced.actions:
            if correction := as_correction_of_payment(new, earlier, self._timeline):
                self._add(correction)
                return []
        if replaced.caveat:
            new = new.with_caveat(replaced.caveat)
        for earlier in replaced.actions:
            self._standing.withdraw(earlier, by=new.memo)
            amend(new, earlier, self._timeline)
        date_statements(new, self._timeline, replaces_another=bool(replaced.actions))
        if new.accelerated_to:
            self._undo_postponed_acceleration(new, new.accelerated_to)
        self._add(new)
        return [Pair(new, earlier) for earlier in replaced.actions]

    def _add(self, action: Action) -> None:
        self._standing.add(action)
        if action.accelerated_to:
            self._accelerating[action.last.new] = action

    def _undo_postponed_acceleration(self, new: Action, new_last_day: date) -> None:
        """Expirations were advanced to June 18, and on June 10 are put back to July 16. None expired on June 18."""
        earlier = self._accelerating.get(new.origin)
        if earlier is None or earlier not in self._standing or earlier.accelerated_to is None:
            return
        if new.memo.published <= earlier.accelerated_to < new_last_day:
            self._standing.withdraw(earlier, by=None)
            self._add(without_acceleration(earlier))

    def _cancel(self, cancellation: FoldedMemo) -> None:
        """An action that is called off for ZA is called off for its FLEX root too, named or not."""
        for root in self._roots_in_reach(cancellation):
            found = cancelled_by(cancellation, root, self._standing.candidates(root, cancellation))
            siblings = [sibling for action in found.certain for sibling in self._standing.siblings(action)]
            self._withdraw(found._replace(certain=found.certain + siblings), cancellation, root)

    def _withdraw_misnamed(self, update: FoldedMemo) -> None:
        for root in self._roots_in_reach(update):
            self._withdraw(misnamed_before(update, self._standing.candidates(root, update)), update, root)

    def _roots_in_reach(self, memo: FoldedMemo) -> list[str]:
        """By citing a memo, it can reach a root that it does not name."""
        return sorted(self._standing.roots | memo.roots.intersection(self._family.roots))

    def _withdraw(self, withdrawal: Withdrawal, by: FoldedMemo, root: str) -> None:
        for action in dict.fromkeys(withdrawal.certain):
            self._standing.withdraw(action, by)
        for action in withdrawal.possible:
            self._add_caveat(action, about_links.may_withdraw(by.number, action.memo.number, root))

    def _see_to_roots_left_out(self, new: Action, earlier: Action) -> None:
        """#1 announces an action for ZA and 2ZA, and #2 speaks only of ZA.

        If #2 makes it firm, it is no longer upcoming for 2ZA either. If #2 changes it, 2ZA keeps what #1 said, with a
        caveat. So does a root that had a memo of its own for the same day.
        """
        siblings = self._standing.siblings(earlier)
        is_redated = earlier.day is not None and new.day != earlier.day
        companions = [each for each in self._standing.companions(earlier) if each not in siblings] if is_redated else []
        for sibling in siblings:
            if sibling.day is None and new.day is not None:
                self._standing.withdraw(sibling, by=new.memo)
                new.first.left_out += (sibling.origin,)
            elif new.day != earlier.day or not has_same_terms(new, earlier):
                caveat = about_links.root_left_out(new.memo.number, sibling.memo.number, sibling.origin)
                self._add_caveat(sibling, caveat, is_outdated=True)
        for other in companions:
            caveat = about_links.date_not_changed(
                new.memo.number, earlier.origin, other.memo.number, other.origin, earlier.day
            )
            self._add_caveat(other, caveat, is_outdated=True)

    def _add_caveat(self, action: Action, caveat: Caveat, *, is_outdated: bool = False) -> None:
        """The action is added again, so that the caveat is known only from today."""
        if action in self._standing and caveat not in action.first.caveats:
            self._standing.withdraw(action, by=None)
            doubted = action.with_caveat(caveat)
            self._add(doubted.outdated() if is_outdated else doubted)

"""What two announcements on one contract have in common. The rules in `replacing.py` are written in these terms."""

from datetime import timedelta
from functools import cached_property

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.model.memo import Step, statements_of
from projections.fold.link.action import Action, has_same_terms
from projections.fold.standard import whole_shares
from projections.fold.steps import RootStep


class Pair:
    def __init__(self, new: Action, earlier: Action) -> None:
        self.new, self.earlier = new, earlier
        self.is_update = new.memo.is_update
        self.is_cited = earlier.is_cited_by(new.memo)
        self.was_undated = earlier.day is None
        self.same_day = not self.was_undated and new.day == earlier.day
        self.both_move = new.last.moves and earlier.last.moves
        self.same_move = new.last.moves and new.last.new is not None and new.last.new == earlier.last.new
        self.is_by_series = earlier.first.is_by_series
        self.is_vague = new.memo.kinds.is_vague or earlier.memo.kinds.is_vague
        """One of the two subjects says only "Contract Adjustment"."""

    @cached_property
    def same_terms(self) -> bool:
        return has_same_terms(self.new, self.earlier)

    @cached_property
    def same_kind(self) -> bool:
        return self.new.memo.kinds.is_like(self.earlier.memo.kinds)

    @cached_property
    def alike(self) -> bool:
        """A distribution can be made firm as a bare "Contract Adjustment", so what they deliver counts too."""
        if self.same_kind:
            return True
        same_securities = _tickers(self.new) == _tickers(self.earlier)
        if self.was_undated and self.is_vague:
            return same_securities or self.same_move
        return same_securities and self.same_move

    def within(self, span: timedelta) -> bool:
        """Whether the earlier date is still to come, or is this close to the new one."""
        day, published = self.earlier.day, self.new.memo.published
        return day is not None and (day >= published or abs((self.new.day or published) - day) <= span)

    @cached_property
    def is_follow_up(self) -> bool:
        """A merger took effect on May 3 with its election open. An update "effective May 10" gives the result.

        That settles the merger. It does not move it to May 10, unless its flag says that the date is revised.
        """
        new, earlier = self.new, self.earlier
        if not (new.day and earlier.day) or new.memo.flags.revises_date:
            return False
        has_happened = earlier.day < min(new.day, new.memo.published)
        return has_happened and _settles(new.first, _last_to_state_terms(earlier))


def _tickers(action: Action) -> set[str]:
    return {ticker for step in action.steps if step.stated.deliverable for ticker in step.stated.deliverable.shares}


def _last_to_state_terms(action: Action) -> Step:
    stating = [step for step in action.steps if step.stated.deliverable is not None]
    return (stating or action.steps)[-1].stated


def _settles(step: RootStep, earlier: Step) -> bool:
    """Whether the step says only how the earlier one's terms settle, or fixes what it left open."""
    stated = step.stated
    if any(each.says.delayed is False for each in step.statements):
        return True
    is_about_timing = bool(step.statements or stated.automatic_exercise)
    if stated.deliverable is None or earlier.deliverable is None:
        return not (step.adjusts or step.moves) and (is_about_timing or stated.acceleration is not None)
    if stated.deliverable.same_as(earlier.deliverable) and _has_news_of_settlement(step, earlier):
        return True
    return _fixes_an_amount(stated.deliverable, earlier.deliverable)


def _has_news_of_settlement(step: RootStep, earlier: Step) -> bool:
    return bool(set(statements_of(step.stated)) - set(statements_of(earlier))) or step.memo.flags.is_about_settlement


def _fixes_an_amount(now: Deliverable, was: Deliverable) -> bool:
    """An election gets its result, estimated cash gets another figure, or a fraction becomes cash."""
    if not was.is_described:
        return now.is_described
    if whole_shares(now) != whole_shares(was):
        return False
    if is_estimated(was):
        return not is_estimated(now) or now.cash != was.cash
    return len(now.fractions) < len(was.fractions) and now.cash > was.cash

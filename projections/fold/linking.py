"""Which earlier action a memo replaces or calls off, so that one action is applied once."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from ledger.model.deliverable import is_estimated
from projections.fold.actions import Action, Operation
from projections.fold.notices import Change, Notice
from projections.fold.payments import whole_shares

# An update can follow its action's date by a few days. Much later, it is about another action.
_LATE = timedelta(days=10)
_POSTPONED = timedelta(days=25)
HORIZON = timedelta(days=45)
_VAGUE = {"adjustment", "merger"}
_INCIDENTAL = {"acceleration", "settlement", "symbol_change"}


class Pair:
    """A new action and an earlier one on the same contract."""

    def __init__(self, new: Action, earlier: Action) -> None:
        self.new, self.earlier = new, earlier
        self.is_update = new.notice.is_update
        self.same_day = earlier.day is not None and new.day == earlier.day
        self.both_move = new.steps[-1].moves and earlier.steps[-1].moves
        self.same_move = new.steps[-1].moves and new.final is not None and new.final == earlier.final
        self.is_by_series = earlier.steps[0].change.is_by_series

    @cached_property
    def same_terms(self) -> bool:
        return effects_of(self.new) == effects_of(self.earlier)

    @cached_property
    def alike(self) -> bool:
        """The same kind of action. The final memo often has a vaguer subject than the anticipated one."""
        if same_kind(self.new.notice, self.earlier.notice):
            return True
        same_securities = _tickers(self.new) == _tickers(self.earlier)
        if self.earlier.day is None and self.is_vague:
            return same_securities or self.same_move
        return same_securities and self.same_move

    @property
    def is_vague(self) -> bool:
        return any(each.notice.actions in ((), ("adjustment",)) for each in (self.new, self.earlier))

    @cached_property
    def follows_up(self) -> bool:
        """The earlier action has happened, and the new one gives a later day only to settle what that left open."""
        new, earlier = self.new, self.earlier
        if not (new.day and earlier.day and earlier.day < min(new.day, new.notice.published)):
            return False
        stating = [step for step in earlier.steps if step.change.deliverable is not None] or earlier.steps
        return not new.notice.flags.revises_date and _settles(new.steps[0], stating[-1].change)

    def within(self, span: timedelta) -> bool:
        """Whether the earlier date is still to come, or this close to the new one."""
        day, published = self.earlier.day, self.new.notice.published
        return day is not None and (day >= published or abs((self.new.day or published) - day) <= span)


def _settles(step: Operation, earlier: Change) -> bool:
    change, was = step.change, earlier.deliverable
    was_delayed = (earlier.settlement and earlier.settlement.delayed) or (was is not None and not was.is_determined)
    if was_delayed and change.settlement and change.settlement.delayed is False:
        return True
    if (now := change.deliverable) is None or was is None:
        return not (change.adjusts or step.moves) and bool(change.settlement or change.acceleration)
    if not was.is_described:
        return now.is_described
    if whole_shares(now) != whole_shares(was):
        return False
    if is_estimated(was):
        return not (is_estimated(now) and now.cash == was.cash)
    return len(now.fractions) < len(was.fractions) and now.cash > was.cash


def _cites_and_restates(pair: Pair) -> bool:
    if not cites(pair.new.notice, pair.earlier):
        return False
    if pair.earlier.day is None:
        return pair.alike or pair.is_update or pair.is_vague
    if not (pair.within(HORIZON) or pair.same_move or pair.new.notice.flags.corrects):
        return False
    if pair.is_update:
        return pair.alike or pair.same_terms or pair.same_day
    return pair.same_terms and (pair.same_day or pair.same_move)


def _repeats(pair: Pair) -> bool:
    return pair.same_day and pair.same_terms


def _restates_the_day(pair: Pair) -> bool:
    determines = "determination" in pair.new.notice.actions and not pair.earlier.steps[0].change.strike
    return pair.same_day and (determines or (pair.is_update and (pair.alike or pair.both_move)))


def _confirms_undated(pair: Pair) -> bool:
    return pair.earlier.day is None and pair.alike and pair.same_terms


def _moves_the_date(pair: Pair) -> bool:
    if pair.earlier.day is None or pair.same_day:
        return False
    if pair.is_by_series:
        return pair.is_update and pair.same_terms
    if pair.same_move and (pair.is_update or pair.same_terms):
        return pair.within(_LATE) or (pair.is_update and pair.alike)
    return pair.is_update and pair.alike and pair.same_terms and pair.within(_reach(pair))


def _revises_undated(pair: Pair) -> bool:
    return pair.earlier.day is None and pair.alike


def _resembles(pair: Pair) -> bool:
    if pair.earlier.day is None or pair.is_by_series:
        return False
    if pair.same_day:
        return pair.both_move
    if pair.same_move and pair.within(_LATE):
        return True
    return pair.is_update and pair.alike and pair.within(max(_reach(pair), _POSTPONED * pair.same_terms))


def _reach(pair: Pair) -> timedelta:
    """A correction may move the date any distance from an earlier date that is not long past."""
    day, notice = pair.earlier.day, pair.new.notice
    is_recent = day is not None and day >= min(notice.published, pair.new.day or notice.published) - HORIZON
    return timedelta.max if is_recent and notice.flags.corrects else _LATE


class Rule(NamedTuple):
    name: str
    fits: Callable[[Pair], bool]
    sure: bool


RULES = (
    Rule("cites it, and updates or repeats it", _cites_and_restates, sure=True),
    Rule("same day and same terms", _repeats, sure=True),
    Rule("same day, and an update or a determination", _restates_the_day, sure=True),
    Rule("the terms of an undated action", _confirms_undated, sure=True),
    Rule("the same move or terms on a nearby day", _moves_the_date, sure=True),
    Rule("the kind of an undated action", _revises_undated, sure=True),
    Rule("a like action, near in time", _resembles, sure=False),
)
"""The first rule that fits any earlier action decides."""


def replaced_by(new: Action, near: list[Action]) -> tuple[list[Action], str | None]:
    """The actions that `new` replaces, and a warning where that was a judgement."""
    pairs, number = [Pair(new, earlier) for earlier in near], new.notice.number
    if new.is_restatement:
        pairs = [pair for pair in pairs if not pair.follows_up]
    for rule in RULES:
        if not (fitting := [pair.earlier for pair in pairs if rule.fits(pair)]):
            continue
        if rule is RULES[0] or (rule.sure and len(fitting) == 1):
            return fitting, None
        chosen = min(reversed(fitting), key=lambda each: abs(day_of(each) - day_of(new)))
        others = "".join(f", not #{each.notice.number}" for each in fitting if each is not chosen)
        return [chosen], (
            f'Memo #{number} is taken to replace #{chosen.notice.number}{others}, by the rule "{rule.name}". '
            f"Check that they are one action on {new.origin}."
        )
    for pair in filter(_may_repeat, pairs):
        return [], (
            f"Memos #{pair.earlier.notice.number} and #{number} announce similar actions on {new.origin}, and neither "
            "says that it replaces the other. Both are applied."
        )
    return [], None


def _may_repeat(pair: Pair) -> bool:
    new, earlier = pair.new, pair.earlier
    if not (new.day and earlier.day) or new.steps[0].change.is_by_series or not same_kind(new.notice, earlier.notice):
        return False
    return pair.same_day or ((earlier.day >= new.notice.published or pair.is_update) and pair.same_terms)


class Withdrawal(NamedTuple):
    certain: list[Action]
    possible: list[Action]


def called_off_by(cancellation: Notice, is_named: bool, near: list[Action]) -> Withdrawal:
    """What a cancellation calls off on one root, and the others that it could have meant."""
    is_specific = bool(set(cancellation.actions) - {"adjustment"})
    pending = [each for each in near if day_of(each) >= cancellation.published]
    alike = [each for each in near if not is_specific or same_kind(cancellation, each.notice)]
    cited = [each for each in near if cites(cancellation, each) and (each in pending or each in alike)]
    if cited or not is_named:
        return Withdrawal(cited, [])
    just_past = [each for each in alike if is_specific and cancellation.published - day_of(each) <= _LATE]
    if not (fitting := [each for each in pending if each in alike] or just_past):
        return Withdrawal([], pending or alike)
    days = {change.effective for change in cancellation.changes}
    fitting = [each for each in fitting if each.day and each.day in days] or fitting
    of_its_kind = [each for each in fitting if same_kind(cancellation, each.notice)]
    chosen = max(of_its_kind or fitting, key=lambda each: each.notice.order)
    return Withdrawal([chosen], [] if len(of_its_kind) == 1 else [each for each in fitting if each is not chosen])


def misnamed(update: Notice, near: list[Action]) -> Withdrawal:
    """What an update withdraws by naming other roots than the memo that it cites."""
    days = {(change.kind, change.effective) for change in update.changes}
    origins = {root for change in update.changes for root in change.symbols}
    cited = [
        each
        for each in near
        if cites(update, each)
        and same_kind(update, each.notice)
        and (each.steps[0].change.kind, each.day) in days
        and each.notice.roots.isdisjoint(origins)
    ]
    if update.flags.corrects_symbol:
        return Withdrawal(cited, [])
    # An update that names only the FLEX root adds it.
    twins = {root.lstrip("0123456789") for root in origins}
    return Withdrawal([], [each for each in cited if each.origin not in twins])


def day_of(action: Action) -> date:
    return action.day or date.max


def cites(notice: Notice, earlier: Action) -> bool:
    """A memo cited in a recap is background, and is not being updated."""
    numbers = [each for each in notice.cites if each == earlier.notice.number or each in earlier.replaces]
    return bool(numbers) and not set(numbers) <= set(notice.recited)


def same_kind(one: Notice, other: Notice) -> bool:
    ours, theirs = set(one.actions or ["adjustment"]), set(other.actions or ["adjustment"])
    if ours - _INCIDENTAL and theirs - _INCIDENTAL:
        ours, theirs = ours - _INCIDENTAL, theirs - _INCIDENTAL
    return bool(ours & theirs or (ours & _VAGUE and theirs & _VAGUE))


def effects_of(action: Action) -> list[tuple[object, ...]]:
    return [
        (
            step.new if step.new != step.old else "",
            change.deliverable.shares if change.deliverable is not None else None,
            change.deliverable.cash if change.deliverable is not None else None,
            change.contract_factor or 1,
            (change.price_change.operation, change.price_change.by) if change.price_change else None,
            change.to_holdings if change.is_by_series else None,
        )
        for step in action.steps
        for change in [step.change]
    ]


def _tickers(action: Action) -> set[str]:
    return {symbol for step in action.steps if step.change.deliverable for symbol in step.change.deliverable.shares}

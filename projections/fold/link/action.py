"""An action: one corporate action on one contract, however many memos announce it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Kind, SettlementChange, Step, price_change, statements_of
from projections.fold.memos import FoldedMemo
from projections.fold.periods import FOREVER
from projections.fold.steps import RootStep, Statement, holding_terms_as_json
from projections.results.caveat import Caveat


@dataclass(slots=True, eq=False)
class Action:
    """Most have one step. RAI's merger had two: a new deliverable on July 25, and the root BTI1 on July 26."""

    memo: FoldedMemo
    """The latest memo to announce it."""
    origin: str
    """The root before its first step."""
    steps: list[RootStep]
    replaces: frozenset[str] = frozenset()
    """The numbers of the memos that announced it before."""

    @property
    def first(self) -> RootStep:
        return self.steps[0]

    @property
    def last(self) -> RootStep:
        return self.steps[-1]

    @property
    def day(self) -> date | None:
        return self.first.day

    @property
    def is_replaceable(self) -> bool:
        """Payments and settlement notices say how things stand, so taking them in order is enough."""
        return self.memo.announces_an_action or not self.day

    @property
    def is_restatement(self) -> bool:
        """Whether it only says how things stand, so that applying it after the same news changes nothing twice."""
        return not any(step.moves or step.rescales for step in self.steps)

    @property
    def accelerated_to(self) -> date | None:
        return next((step.stated.acceleration.to for step in self.steps if step.stated.acceleration), None)

    @property
    def deliverable(self) -> Deliverable | None:
        """The last that it states."""
        stated = (step.stated.deliverable for step in reversed(self.steps))
        return next((each for each in stated if each is not None), None)

    def is_cited_by(self, memo: FoldedMemo) -> bool:
        """A memo that is cited only in a recap is background, and is not being updated."""
        own = {self.memo.number, *self.replaces}
        return any(number in own and number not in memo.recapped for number in memo.cites)

    def redate(self, day: date) -> None:
        self.first.day, self.first.stated = day, self.first.stated.replace(effective=day)

    def with_caveat(self, caveat: Caveat) -> "Action":
        return replace(self, steps=[step.with_caveat(caveat) for step in self.steps])

    def outdated(self) -> "Action":
        return replace(self, steps=[replace(step, is_outdated=True) for step in self.steps])


def day_of(action: Action) -> date:
    """For sorting: an undated action comes after every dated one."""
    return action.day or FOREVER


def actions_announced_by(memo: FoldedMemo, kind: Kind, roots: Collection[str]) -> list[Action]:
    """One for each contract. A step on the root that an earlier day's step produced continues that action."""
    actions: list[Action] = []
    by_root: dict[str | None, Action] = {}
    by_root_of_series: dict[str | None, Action] = {}
    for step in _steps_in(memo, kind, roots):
        # Listed series leave a root that goes on, so all the lists that leave one root make one action.
        open_ends = by_root_of_series if step.is_by_series else by_root
        action = open_ends.get(step.old)
        if action and (step.is_by_series or action.last.day != step.day):
            action.steps.append(step)
            del open_ends[step.old]
        else:
            action = Action(memo, step.old, [step])
            actions.append(action)
        open_ends.setdefault(step.old if step.is_by_series else step.new, action)
    return actions


def _steps_in(memo: FoldedMemo, kind: Kind, roots: Collection[str]) -> Iterator[RootStep]:
    for stated in sorted(memo.steps, key=lambda step: step.effective or FOREVER):
        for old, new in stated.symbols.items():
            if stated.kind == kind and old in roots:
                step = RootStep(memo, stated, old, new, stated.effective, rank=memo.order, announced_on=memo.published)
                step.statements = tuple(Statement(each, memo, _own_day(each, stated)) for each in statements_of(stated))
                yield step


def _own_day(says: SettlementChange, stated: Step) -> date | None:
    """The day that its sentence gives. A lift can give that as the day until which the delay lasts."""
    if says.since is None and says.delayed is False and says.until:
        return max(says.until, stated.effective or says.until)
    return says.since


class Substance(NamedTuple):
    """What a step does, apart from its day, its wording and how it settles."""

    new_root: str | None
    """Empty if the root stays."""
    shares: dict[str, Decimal] | None
    unlisted: list[Decimal] | None
    cash: Decimal | None
    contract_factor: Decimal
    price_change: tuple[str, Decimal] | None
    listed_series: str | None


def has_same_terms(one: Action, other: Action) -> bool:
    return list(map(_substance, one.steps)) == list(map(_substance, other.steps))


def _substance(step: RootStep) -> Substance:
    deliverable, change = step.stated.deliverable, price_change(step.stated)
    return Substance(
        new_root="" if step.new == step.old else step.new,
        shares=None if deliverable is None else deliverable.shares,
        unlisted=None if deliverable is None else sorted(part.quantity for part in deliverable.unlisted),
        cash=None if deliverable is None else deliverable.cash,
        contract_factor=step.stated.contract_factor or ONE,
        price_change=(change.operation, change.by) if change else None,
        listed_series=holding_terms_as_json(step.stated) if step.is_by_series else None,
    )

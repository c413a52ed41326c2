"""An action is what one memo does to one contract. It comes down to operations, each on one day."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from ledger.model.memo import Kind, SettlementChange
from projections.fold.notices import Change, Notice, Order


class Role(Enum):
    STEP = auto()
    RECITAL = auto()
    """Not the step itself, but the earlier terms that it recaps."""
    ANNOUNCEMENT = auto()
    """The day that the step was published, which can show that its root is listed again."""
    DELAY = auto()
    """The start of a delay that the step gives a later day."""
    EXPIRY = auto()
    """The day on which a delay of the step runs out."""


class Wait(NamedTuple):
    """Settlement did wait for a memo, even though hindsight backdates its terms."""

    parts: tuple[str, ...]
    until: date
    ended_by: str


@dataclass(slots=True, eq=False)
class Operation:
    notice: Notice
    change: Change
    old: str
    new: str | None
    day: date | None
    rank: Order
    """Its place within its day: that of the first memo to announce it."""
    announced_on: date
    """When a memo first said it of this root."""
    role: Role = Role.STEP
    step: "Operation | None" = None
    """For a delay or its expiry, the step whose contract it is about."""
    warnings: tuple[str, ...] = ()
    waits: tuple[Wait, ...] = ()
    left_out: tuple[str, ...] = ()
    """Roots that the announcement named, and the memo that made it firm did not."""
    sources: tuple[str, ...] = ()
    """The replaced memos that some of its terms come from."""
    is_outdated: bool = False
    """A later memo has changed the action for another root, so this one is no evidence of what happened."""

    @property
    def moves(self) -> bool:
        return self.new != self.old and not self.change.is_by_series

    @property
    def is_announced(self) -> bool:
        """Whether it is upcoming until its day."""
        return self.role is Role.STEP and self.notice.event not in ("cash_in_lieu_determined", "pricing_noticed")

    def consequence(self, role: Role, day: date, change: Change | None = None) -> "Operation":
        root = self.old if role in (Role.RECITAL, Role.ANNOUNCEMENT) else self.new or self.old
        change = change or Change(self.change.kind, {root: root}, day)
        return Operation(self.notice, change, root, root, day, self.notice.order, self.announced_on, role, self)


@dataclass(slots=True, eq=False)
class Action:
    notice: Notice
    origin: str
    steps: list[Operation]
    replaces: frozenset[str] = frozenset()
    """The numbers of the memos that announced it before."""

    @property
    def day(self) -> date | None:
        return self.steps[0].day

    @property
    def final(self) -> str | None:
        return self.steps[-1].new

    @property
    def is_replaceable(self) -> bool:
        """Determinations and settlement notices restate a state, so taking them in order is enough."""
        return self.notice.event in ("anticipated", "updated", "effective") or not self.day

    @property
    def is_restatement(self) -> bool:
        """Whether it only says how things stand, so that applying it after the same news changes nothing twice."""
        return not any(step.moves or step.change.rescales for step in self.steps)

    @property
    def accelerated_to(self) -> date | None:
        return next((step.change.acceleration.to for step in self.steps if step.change.acceleration), None)

    def redate(self, day: date) -> None:
        first = self.steps[0]
        first.day, first.change = day, first.change._replace(effective=day)

    def with_warning(self, warning: str, *, is_outdated: bool = False) -> "Action":
        steps = [
            replace(each, warnings=(*each.warnings, warning), is_outdated=is_outdated or each.is_outdated)
            for each in self.steps
        ]
        return replace(self, steps=steps)

    def take_over(self, earlier: "Action") -> None:
        """Stand in an earlier action's place: in its day's order, and with the waiting that it caused."""
        self.replaces |= {earlier.notice.number, *earlier.replaces}
        first, published = earlier.steps[0], self.notice.published
        for step in self.steps:
            step.rank = min(step.rank, first.rank) if earlier.day else step.rank
            step.announced_on = (
                min(step.announced_on, first.announced_on) if earlier.origin == self.origin else published
            )
        self.steps[0].left_out += first.left_out
        if earlier.day and self.day and max(earlier.day, self.day) < published:
            self.steps[0].waits += first.waits + tuple(
                wait for step in earlier.steps if (wait := _wait_caused_by(step.change, self.notice))
            )

    def operations(self) -> list[Operation]:
        """The steps, with what they imply on other days."""
        operations, published = list(self.steps), self.notice.published
        for step in self.steps:
            change, day = step.change, step.day
            if change.recap:
                recited = min(change.recap.adjusted_on or published, day or published)
                operations.append(step.consequence(Role.RECITAL, recited, change))
            if day is None:
                continue
            ends = [wait.until for wait in step.waits]
            if day < published and (change.deliverable is not None or change.paid):
                ends.append(published)
            if delay := change.settlement:
                ends += filter(None, [delay.until])
                if delay.since and delay.since > day:
                    later = Change(change.kind, change.symbols, delay.since, settlement=delay)
                    operations.append(step.consequence(Role.DELAY, delay.since, later))
            operations += [step.consequence(Role.EXPIRY, end) for end in sorted(set(ends)) if end > day]
        return operations


def _wait_caused_by(change: Change, ending: Notice) -> Wait | None:
    until, by = ending.published, ending.number
    delay, deliverable = change.settlement or SettlementChange(), change.deliverable
    if deliverable is not None and not deliverable.is_described:
        return Wait(("all",), until, by)
    parts = (delay.parts or ("all",)) if delay.delayed else ()
    if deliverable is not None and deliverable.fractions:
        return Wait((*parts, "cash"), until, by)
    return Wait(parts, min(until, delay.until or until), by) if parts else None


def actions_in(notice: Notice, kind: Kind, roots: Collection[str]) -> list[Action]:
    """One for each contract: a step whose root an earlier step produced continues that contract."""
    found: list[Action] = []
    latest: dict[tuple[str | None, bool], Action] = {}
    changes = notice.changes
    for change in changes if len(changes) == 1 else sorted(changes, key=lambda each: each.effective or date.max):
        for old, new in change.symbols.items() if change.kind == kind else ():
            if old not in roots:
                continue
            step = Operation(notice, change, old, new, change.effective, notice.order, notice.published)
            by_series = change.is_by_series
            action = latest.get((old, by_series))
            if action and (by_series or action.steps[-1].day != step.day):
                action.steps.append(step)
                del latest[old, by_series]
            else:
                found.append(action := Action(notice, old, [step]))
            latest.setdefault((old if by_series else new, by_series), action)
    return found

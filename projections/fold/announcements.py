"""What one memo says about one contract, and the dated operations that follow from it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date

from ledger.memo import Kind, Memo, SettlementChange, Step

Order = tuple[date, int, str]


def order_of(memo: Memo) -> Order:
    """Memos are taken by date, then by number; never in the order of appending."""
    serial = memo.number.partition("/")[0]
    return memo.published, len(serial), memo.number


@dataclass(slots=True, eq=False)
class Operation:
    memo: Memo
    step: Step
    old: str
    new: str | None
    day: date | None
    is_recital: bool = False
    """Not the step itself, but the earlier terms that it recites."""
    is_announced: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def moves(self) -> bool:
        return self.new != self.old and not self.step.series


@dataclass(slots=True, eq=False)
class Announcement:
    memo: Memo
    origin: str
    final: str | None
    operations: list[Operation]
    replaces: frozenset[str] = frozenset()
    delayed_until: date | None = None

    @property
    def day(self) -> date | None:
        return self.operations[0].day

    @property
    def delays(self) -> bool:
        return any(
            (step.settlement and step.settlement.delayed)
            or (step.deliverable is not None and (step.deliverable.fractions or not step.deliverable.is_described))
            for step in (operation.step for operation in self.operations)
        )

    def with_consequences(self) -> list[Operation]:
        """The operations, with those that they imply on other days: recitals, and delays begun or ended."""
        operations = list(self.operations)
        for operation in self.operations:
            step, day = operation.step, operation.day
            if step.recap:
                recited = min(step.recap.adjusted_on or self.memo.published, day or self.memo.published)
                operations.append(Operation(self.memo, step, operation.old, operation.old, recited, is_recital=True))
            if day and (change := step.settlement):
                if change.since and change.since > day:
                    operations.append(self._settling(change.since, change))
                if change.until and change.until > day:
                    operations.append(self._settling(change.until, SettlementChange(delayed=False)))
        if self.day and self.delayed_until:
            held = SettlementChange(delayed=True, parts=("all",), reason="the terms were not yet final")
            operations += [
                self._settling(self.day, held),
                self._settling(self.delayed_until, SettlementChange(delayed=False)),
            ]
        return operations

    def _settling(self, day: date, change: SettlementChange) -> Operation:
        root = self.origin
        for operation in self.operations:
            if operation.day and operation.day <= day and operation.new:
                root = operation.new
        step = Step(kind=self.operations[0].step.kind, symbols={root: root}, effective=day, settlement=change)
        return Operation(self.memo, step, root, root, day)


def announcements_in(memo: Memo, kind: Kind, roots: Collection[str]) -> Iterator[Announcement]:
    """One for each contract: a step whose root an earlier step produced continues that contract."""
    found: list[Announcement] = []
    steps = memo.steps if len(memo.steps) == 1 else sorted(memo.steps, key=lambda step: step.effective or date.max)
    is_announced = memo.event not in ("cash_in_lieu_determined", "pricing_noticed")
    latest: dict[tuple[str | None, bool], Announcement] = {}
    for step in steps:
        if step.kind != kind:
            continue
        for old, new in step.symbols.items():
            if old not in roots:
                continue
            operation = Operation(memo, step, old, new, step.effective, is_announced=is_announced)
            earlier = latest.get((old, bool(step.series)))
            if earlier and (step.series or earlier.operations[-1].day != step.effective):
                earlier.operations.append(operation)
                earlier.final = new
                del latest[old, bool(step.series)]
            else:
                found.append(earlier := Announcement(memo, old, new, [operation]))
            latest.setdefault((old if step.series else new, bool(step.series)), earlier)
    return iter(found)

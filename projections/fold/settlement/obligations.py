"""A contract's obligations, while one step opens, carries and closes them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import count
from typing import Any

from projections.fold.settlement.obligation import Obligation, State, Type
from projections.fold.steps import Role, RootStep

_CLOSED_ONES_KEPT = 12
"""A contract keeps this many, for late corrections and stale restatements."""


class Obligations:
    def __init__(
        self, contract_id: str, before: Iterable[Obligation], factor: Decimal, step: RootStep, day: date
    ) -> None:
        self.step, self.memo, self.day = step, step.memo, day
        self.factor = factor
        """The contract's factor after the step."""
        self.changed: dict[str, Obligation] = {}
        """By id, those that the step has opened, changed or closed."""
        self._contract_id = contract_id
        self._all = {each.id: each for each in before}
        self._new_ids: set[str] = set()

    def still_open(self, *types: Type) -> list[Obligation]:
        """Of those types, or of any. Oldest first."""
        return [each for each in self._all.values() if each.state == "open" and (not types or each.type in types)]

    def paid(self) -> list[Obligation]:
        """The fractions that have been paid, latest first."""
        return [each for each in reversed(self._all.values()) if each.payments]

    def to_keep(self) -> tuple[Obligation, ...]:
        closed = [each.id for each in self._all.values() if each.state != "open"]
        forgotten = closed[:-_CLOSED_ONES_KEPT]
        return tuple(each for each in self._all.values() if each.id not in forgotten)

    def state_of(self, obligation_id: str) -> State | None:
        return self._all[obligation_id].state if obligation_id in self._all else None

    def is_new(self, obligation: Obligation) -> bool:
        """Whether this step opened it."""
        return obligation.id in self._new_ids

    def begin(self, type: Type, label: str, part: str, **more: Any) -> Obligation:
        """Open one that holds back `part`. `label` tells it, in its id, from the others that its memo opens."""
        recap = self.step.stated.recap
        # What a recap recites was opened by the memo that it cites.
        opened_by = (recap.memo if recap and self.step.role is Role.RECAP else None) or self.memo.number
        obligation = Obligation(
            id=self._free_id(f"{self._contract_id}/{opened_by}/{'_'.join(label.split())}"),
            contract_id=self._contract_id,
            root=self.step.final_root,
            type=type,
            opened=self.day,
            opened_by=opened_by,
            parts=(part,),
        )
        self._new_ids.add(obligation.id)
        return self.update(obligation, **more)

    def _free_id(self, name: str) -> str:
        numbered = (f"{name}/{number}".removesuffix("/1") for number in count(1))
        return next(each for each in numbered if each not in self._all)

    def update(self, obligation: Obligation, **changes: Any) -> Obligation:
        changed = obligation._replace(**changes)
        self._all[changed.id] = self.changed[changed.id] = changed
        return changed

    def close(self, obligation: Obligation, state: State = "determined", **more: Any) -> Obligation:
        by = obligation.awaited_memo or self.memo.number
        return self.update(obligation, state=state, closed=self.day, closed_by=by, factor=self.factor, **more)

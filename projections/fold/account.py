"""A contract's obligations while one operation opens, carries and closes them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import count
from typing import Any

from projections.fold.actions import Operation
from projections.fold.obligations import Obligation, State, Type

_REMEMBERED = 12
"""How many closed obligations a contract keeps, for late corrections and stale restatements."""


class Account:
    def __init__(
        self, contract_id: str, owed: Iterable[Obligation], factor: Decimal, operation: Operation, day: date
    ) -> None:
        self.operation, self.day, self.factor = operation, day, factor
        self.touched: dict[str, Obligation] = {}
        self.opened: list[str] = []
        self._contract_id = contract_id
        self._all = {each.id: each for each in owed}

    def open(self, *types: Type) -> list[Obligation]:
        """Oldest first."""
        return [each for each in self._all.values() if each.state == "open" and (not types or each.type in types)]

    def paid(self) -> list[Obligation]:
        """Latest first."""
        return [each for each in reversed(self._all.values()) if each.payments]

    def kept(self) -> tuple[Obligation, ...]:
        forgotten = [each.id for each in self._all.values() if each.state != "open"][:-_REMEMBERED]
        return tuple(each for each in self._all.values() if each.id not in forgotten)

    def state_of(self, obligation_id: str) -> State | None:
        return self._all[obligation_id].state if obligation_id in self._all else None

    def begin(self, type: Type, subject: str, parts: tuple[str, ...], **more: Any) -> Obligation:
        operation, recap = self.operation, self.operation.change.recap
        # What a recap recites was opened by the memo that it cites.
        by = (recap.memo if recap and operation.step else None) or operation.notice.number
        name = f"{self._contract_id}/{by}/{subject}"
        unique = next(each for n in count(1) if (each := f"{name}/{n}".removesuffix("/1")) not in self._all)
        self.opened.append(unique)
        return self.update(
            Obligation(unique, self._contract_id, operation.new or operation.old, type, self.day, by, parts), **more
        )

    def update(self, obligation: Obligation, **changes: Any) -> Obligation:
        changed = self._all[obligation.id] = self.touched[obligation.id] = obligation._replace(**changes)
        return changed

    def close(self, obligation: Obligation, state: State = "determined", **more: Any) -> Obligation:
        by = obligation.ended_by or self.operation.notice.number
        return self.update(obligation, state=state, closed=self.day, closed_by=by, factor=self.factor, **more)

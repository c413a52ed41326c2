"""The order of one day's steps.

Recaps come first, then changes that keep the root, then moves, and last notices about settlement or price. Within each,
steps go in the order of their first announcement. A move may still have to wait for another.
"""

from collections.abc import Callable, Iterator
from enum import IntEnum

from projections.fold.steps import Role, RootStep


class _Stage(IntEnum):
    LOOKS_BACK = 0
    CHANGES_IN_PLACE = 1
    MOVES = 2
    NOTICES = 3


def _stage_of(step: RootStep) -> _Stage:
    if step.role in (Role.RECAP, Role.ANNOUNCEMENT):
        return _Stage.LOOKS_BACK
    if step.moves:
        return _Stage.MOVES
    return _Stage.CHANGES_IN_PLACE if step.is_announced and step.adjusts else _Stage.NOTICES


class DayOrder:
    def __init__(self, steps: list[RootStep], is_in_use: Callable[[str], bool]) -> None:
        self._pending = dict.fromkeys(sorted(steps, key=lambda step: (_stage_of(step), step.rank, step.old)))
        self._is_in_use = is_in_use
        self._moves_out: dict[str | None, list[RootStep]] = {}
        self._moves_in: dict[str | None, list[RootStep]] = {}
        for step in self._pending:
            if step.moves:
                self._moves_out.setdefault(step.old, []).append(step)
                self._moves_in.setdefault(step.new, []).append(step)

    def groups(self) -> Iterator[list[RootStep]]:
        """One step at a time, but roots that swap come together. Apply each group before asking for the next."""
        queue: list[RootStep] = []  # Each waits for the one after it.
        while self._pending:
            queue = queue or [next(iter(self._pending))]
            awaited = self._awaited_by(queue[-1])
            if awaited and awaited not in queue:
                queue.append(awaited)
                continue
            # The last one is free to go, or the queue has come round in a circle.
            first = queue.index(awaited or queue[-1])
            queue, group = queue[:first], queue[first:]
            for step in group:
                del self._pending[step]
            yield group

    def _awaited_by(self, step: RootStep) -> RootStep | None:
        return None if step.role is Role.RECAP else self._filling_its_root(step) or self._vacating_its_target(step)

    def _filling_its_root(self, step: RootStep) -> RootStep | None:
        """ZA becomes ZA1, and ZA1 is adjusted, on one day. If there was no ZA1 yet, the move comes first."""
        moves_in = [each for each in self._moves_in.get(step.old, ()) if each in self._pending]
        return moves_in[0] if moves_in and not self._is_in_use(step.old) else None

    def _vacating_its_target(self, step: RootStep) -> RootStep | None:
        """ZA becomes ZA1, and ZA1 becomes ZA2, on one day. The old ZA1 moves out first."""
        if not step.moves:
            return None
        moves_out = (each for each in self._moves_out.get(step.new, ()) if each in self._pending)
        return next((each for each in moves_out if each.memo is step.memo or self._is_in_use(each.old)), None)

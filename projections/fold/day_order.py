"""The order of the operations of one day."""

from collections.abc import Callable, Iterator

from projections.fold.actions import Operation, Role


def in_order(operations: list[Operation], is_in_use: Callable[[str], bool]) -> Iterator[list[Operation]]:
    """Recitals, changes in place, moves, then notices; by first announcement within each.

    A root in use is vacated before others move in, and a root not in use is filled before it is adjusted. Roots that
    swap come as one group, to move at once. The caller applies each group before it asks for the next.
    """
    pending = dict.fromkeys(sorted(operations, key=_rank))
    leaving: dict[str | None, list[Operation]] = {}
    arriving: dict[str | None, list[Operation]] = {}
    for move in (each for each in pending if each.moves):
        leaving.setdefault(move.old, []).append(move)
        arriving.setdefault(move.new, []).append(move)

    def awaited(operation: Operation) -> Operation | None:
        if operation.role is Role.RECITAL:
            return None
        for other in arriving.get(operation.old, ()):
            if other in pending and not is_in_use(operation.old):
                return other
        for other in leaving.get(operation.new, ()) if operation.moves else ():
            if other in pending and (other.notice is operation.notice or is_in_use(other.old)):
                return other
        return None

    while pending:
        # Each waits for the next in this line. It ends at one that is free, or comes round in a circle.
        line = dict.fromkeys([next(iter(pending))])
        while line:
            last = next(reversed(line))
            other = awaited(last)
            if other and other not in line:
                line[other] = None
                continue
            group = list(line)[list(line).index(other) :] if other else [last]
            for each in group:
                del line[each], pending[each]
            yield group


def _rank(operation: Operation) -> tuple[object, ...]:
    if operation.role in (Role.RECITAL, Role.ANNOUNCEMENT):
        stage = 0
    elif operation.moves:
        stage = 2
    else:
        stage = 1 if operation.is_announced and operation.change.adjusts else 3
    return stage, operation.rank, operation.old

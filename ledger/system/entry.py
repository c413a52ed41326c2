"""Where a caller's code ends and ours begins.

Python keeps the precision, rounding and traps of `Decimal` in a setting of each thread. A program that works to six
digits would add $12,345.67 and $45.87 to $12,391.5, and store that for every other reader. So each way in is marked
`@entry_point`, and the code behind it can use plain operators.
"""

from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_EVEN, Context, DivisionByZero, InvalidOperation, Overflow, getcontext, setcontext
from functools import wraps
from traceback import clear_frames
from types import FunctionType, GeneratorType
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_Item = TypeVar("_Item")
_END = object()


class OwnContext(Context):
    """Python's usual settings, all spelled out: one that is left out is copied from the caller's `DefaultContext`."""

    callers: Context
    """The context that this one has displaced."""

    def __init__(self, digits: int = 28) -> None:
        traps = [InvalidOperation, DivisionByZero, Overflow]
        super().__init__(digits, ROUND_HALF_EVEN, -999_999, 999_999, capitals=1, clamp=0, flags=[], traps=traps)


def entry_point(function: _Function) -> _Function:
    """Run the function, and each step of an iterator that it returns, in our own decimal context.

    Callbacks and generators that it is given as keywords still run in the caller's. Ctrl-C leaves nothing held.
    """

    @wraps(function)
    def entered(*arguments: Any, **keywords: Any) -> Any:
        callers = getcontext()
        if type(callers) is OwnContext:
            return function(*arguments, **keywords)
        own = OwnContext()
        own.callers = callers
        try:
            setcontext(own)
            result = function(*arguments, **{name: _kept_apart(given) for name, given in keywords.items()})
        except KeyboardInterrupt as interrupt:
            let_go(interrupt)
            raise
        finally:
            setcontext(own.callers)
        return stepped(result, _next_of_ours) if isinstance(result, Iterator) else result

    return cast(_Function, entered)


def entry_points(*, but: str | None = None) -> Callable[[_Class], _Class]:
    """Make an entry point of each public method and property of a class, so that a new one cannot be forgotten."""

    def marked(cls: _Class) -> _Class:
        for name, member in list(vars(cls).items()):
            is_public = not name.startswith("_") or name in ("__init__", "__str__")
            if is_public and name != but and (entered := _as_entry_point(member)):
                setattr(cls, name, entered)
        return cls

    return marked


def _as_entry_point(member: object) -> object | None:
    match member:
        case FunctionType():
            return entry_point(member)
        case classmethod() | staticmethod():
            return type(member)(entry_point(member.__func__))
        case property() if member.fget:
            return member.getter(entry_point(member.fget))
    return None


def let_go(interrupt: BaseException) -> None:
    """Release what the interrupted calls still refer to, since a notebook keeps the last traceback and all in it.

    Ctrl-C can land just as a `with` block begins or ends. Its lock or transaction then lasts until it is collected.
    """
    clear_frames(interrupt.__traceback__)


def stepped(items: Iterator[_Item], step: Callable[[Iterator[_Item], object], Any]) -> Iterator[_Item]:
    """The same items, fetched by `step` in place of `next`."""
    while (item := step(items, _END)) is not _END:
        yield item


def _kept_apart(given: Any) -> Any:
    if isinstance(given, GeneratorType | map | filter):
        return stepped(given, _as_caller(next))
    return _as_caller(given) if callable(given) else given


def _as_caller(callback: Callable[..., Any]) -> Callable[..., Any]:
    def called(*arguments: Any) -> Any:
        own = getcontext()
        if not isinstance(own, OwnContext):
            return callback(*arguments)
        try:
            setcontext(own.callers)
            return callback(*arguments)
        finally:
            own.callers = getcontext()
            setcontext(own)

    return called


_next_of_ours = entry_point(next)

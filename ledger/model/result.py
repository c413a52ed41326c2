"""The base of everything that the public API returns."""

from typing import Any, NoReturn, Self, TypeVar

from ledger.model.frozen import Frozen

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

_LONGEST_SUMMARY_IN_REPR = 100


class Result(Frozen):
    """`str` gives a sentence and any warnings, and `repr` one short line. `to_json` gives every field."""

    def _summary(self) -> str:
        raise NotImplementedError

    def _warnings(self) -> tuple[str, ...]:
        return ()

    def __str__(self) -> str:
        return "\n".join([self._summary(), *(f"Warning: {warning}" for warning in self._warnings())])

    def __repr__(self) -> str:
        summary, count = " ".join(self._summary().split()), len(self._warnings())
        if len(summary) > _LONGEST_SUMMARY_IN_REPR:
            summary = summary[: _LONGEST_SUMMARY_IN_REPR - 3] + "..."
        warned = f" ({count} warning{'' if count == 1 else 's'})" if count else ""
        return f"<{type(self).__name__} {summary}{warned}>"


class FrozenDict(dict[_Key, _Value]):
    """A dict in an answer. One answer can be handed to many callers from a cache, so none may change it."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("An answer cannot be changed. Make your own copy with dict(...).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type[Self], tuple[dict[Any, Any]]]:
        return type(self), (dict(self),)

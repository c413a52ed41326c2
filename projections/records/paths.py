"""Parsing JSON, and finding values in it by the paths of vendors.py."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from projections.records.cells import quoted

_TOO_DEEP = f"it nests deeper than {limits.JSON_DEPTH} levels. Check that it is the file you meant"


class Found(NamedTuple):
    place: str
    """For a message: results[3].ticker."""
    value: Any


def parsed(text: str) -> Found:
    """Numbers stay as they were written, so that no cent is lost to a float."""
    try:
        return Found(
            "", json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object)
        )
    except json.JSONDecodeError as error:
        raise UnreadableFile(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). Save one whole response again"
        ) from None
    except RecursionError:
        raise UnreadableFile(_TOO_DEEP) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise UnreadableFile(f"an object has two values for the key {quoted(key)}. Remove one")
    return found


def at(start: Found, *paths: str) -> Iterator[Found]:
    """Every value at those paths, but for nulls."""
    for path in paths:
        yield from _follow(start, path.split(".") if path else [], depth=0)


def first_at(start: Found, *paths: str) -> Found | None:
    """For a vendor's optional keys, where "" means that it has no such key."""
    return next(at(start, *filter(None, paths)), None)


def _follow(found: Found, keys: list[str], depth: int) -> Iterator[Found]:
    place, value = found
    if depth > limits.JSON_DEPTH:
        raise UnreadableFile(_TOO_DEEP)
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _follow(Found(f"{place}[{index}]", item), keys, depth + 1)
    elif not keys:
        yield from [found] * (value is not None)
    elif isinstance(value, dict):
        for key in value if keys[0] == "*" else value.keys() & {keys[0]}:
            yield from _follow(Found(f"{place}.{key[:40]}".lstrip("."), value[key]), keys[1:], depth + 1)

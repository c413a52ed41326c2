"""One page of each list on the first page. Each list has its own page number in the address."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flask import url_for

from projections.web.site import given, page_number

_KEPT = ("q", "as_of", "page", "delayed", "upcoming", "held", "lacking")
"""What stays in the address when one list turns its page."""


class Listing(NamedTuple):
    rows: Sequence[object]
    previous: str | None
    next: str | None


def listing(name: str, fetch: Callable[..., Sequence[object]], size: int) -> Listing:
    """One row too many is fetched. That shows whether there is a next page, without counting the whole list."""
    number = page_number(name)
    rows = fetch(limit=size + 1, offset=(number - 1) * size)
    return Listing(
        rows=rows[:size],
        previous=_address(name, number - 1 if rows else 1) if number > 1 else None,
        next=_address(name, number + 1) if len(rows) > size else None,
    )


def _address(name: str, number: int) -> str:
    values = {each: given(each) for each in _KEPT} | {name: str(number) if number > 1 else None}
    return url_for("home.index", _anchor=name, **values)  # type: ignore[arg-type]

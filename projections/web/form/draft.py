"""What the form holds, valid or not.

A browser sends it flat: "steps.0.deliverable.1.quantity" is "52". A group or a list sends its own path too, because a
deliverable with no parts (the shares were cancelled) is not the same as no deliverable (it is unchanged).
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

from ledger import Memo
from ledger.inputs.formats.inert import inert
from ledger.model.frozen import jsonable
from projections.web.form.shapes import Shape, memo_shape

ROOT = "memo"
Typed = Mapping[str, str]


@dataclass(frozen=True)
class Node:
    """One box, group or list of the form."""

    shape: Shape
    path: str
    text: str = ""
    is_present: bool = True
    children: tuple["Node", ...] = ()

    @property
    def has_value(self) -> bool:
        return bool(self.text.strip()) if self.shape.is_box else self.is_present

    @property
    def is_in_view(self) -> bool:
        return self.shape.is_usual or (self.has_value and not self.shape.is_rare)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def find(self, path: str) -> "Node | None":
        return next((each for each in self.walk() if each.path == path), None)

    def holds(self, path: str) -> bool:
        return f"{path}.".startswith(f"{self.path}.")


def draft_of(typed: Typed) -> Node:
    return _node(memo_shape(), ROOT, typed)


def _node(shape: Shape, path: str, typed: Typed) -> Node:
    text = typed.get(path, "")
    if shape.is_box:
        return Node(shape, path, text)
    if shape.is_nullable and path not in typed:
        return Node(shape, path, is_present=False)
    if shape.is_list:
        rows = takewhile(typed.__contains__, (f"{path}.{index}" for index in count()))
        return Node(shape, path, children=tuple(_node(shape.inside[0], row, typed) for row in rows))
    group = shape.variant(text) if shape.kind == "either" else shape
    return Node(shape, path, text, children=tuple(_node(each, f"{path}.{each.name}", typed) for each in group.inside))


def typed_for(memo: Memo) -> dict[str, str]:
    """What an unedited form sends."""
    return {path: as_shown(text) for path, text in _texts(memo_shape(), ROOT, memo)}


def as_shown(text: str) -> str:
    """A box has one line, and a page spells out control characters."""
    return inert(text).replace("\n", " ").strip()


def unshowable(memo: Memo) -> dict[str, str]:
    """The memo's own text, by what a box shows in its place. A box that is left alone then changes nothing."""
    return {as_shown(text): text for _, text in _texts(memo_shape(), ROOT, memo) if as_shown(text) != text}


def _texts(shape: Shape, path: str, value: Any) -> Iterator[tuple[str, str]]:
    if value is None:
        return
    if shape.is_box:
        yield path, _text(shape, value)
    elif shape.kind == "either":
        yield from (dict(_texts(shape.variant(value.type), path, value)) | {path: value.type}).items()
    elif shape.is_list:
        yield path, ""
        rows = [{"key": key, "value": item} for key, item in value.items()] if shape.kind == "pairs" else value
        for index, row in enumerate(rows):
            yield from _texts(shape.inside[0], f"{path}.{index}", row)
    else:
        yield path, ""
        fields = dict(value)
        for each in shape.inside:
            yield from _texts(each, f"{path}.{each.name}", fields[each.name])


def _text(shape: Shape, value: Any) -> str:
    if shape.choices:
        return next(text for text, choice in shape.choices.items() if choice == value)
    return ", ".join(map(str, value)) if shape.kind == "lines" else str(jsonable(value))

"""What a memo can hold, worked out from the model's own fields, so that a new field gets a box of its own."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, RootModel, StringConstraints, TypeAdapter
from pydantic.fields import FieldInfo

from ledger import Memo
from projections.web.form import words

NOT_TYPED = {"Memo.venue", "Memo.number", "Memo.problems", "Memo.doubts"}
"""The first two say which memo this is. The others are ticked off, not edited."""

BoxKind = Literal["text", "code", "date", "number", "lines", "choice", "tick"]
_BOXES: dict[object, BoxKind] = {str: "text", date: "date", Decimal: "number", int: "number", tuple[int, ...]: "lines"}


@dataclass(frozen=True)
class Shape:
    kind: BoxKind | Literal["group", "either", "rows", "pairs"]
    """A box; a group of fields; either of several groups; a list; or a dict, whose rows have a key and a value."""
    name: str = ""
    label: str = ""
    help: str = ""
    is_required: bool = True
    is_nullable: bool = False
    is_usual: bool = False
    is_rare: bool = False
    inside: tuple["Shape", ...] = ()
    """A group's fields, the groups to choose between, or the one shape of a list's rows."""
    model: type[BaseModel] | None = None
    choices: dict[str, object] = field(default_factory=dict)
    validator: TypeAdapter[Any] | None = None

    @property
    def is_box(self) -> bool:
        return self.validator is not None

    @property
    def is_list(self) -> bool:
        return self.kind in ("rows", "pairs")

    def variant(self, name: str) -> "Shape":
        return next((each for each in self.inside if each.name == name), self.inside[0])


@cache
def memo_shape() -> Shape:
    return _group(Memo)


def _group(model: type[BaseModel]) -> Shape:
    fields = [
        _field(model.__name__, name, info)
        for name, info in model.model_fields.items()
        if name != "type" and f"{model.__name__}.{name}" not in NOT_TYPED
    ]
    return Shape("group", inside=tuple(fields), model=model)


def _field(model: str, name: str, info: FieldInfo) -> Shape:
    return replace(
        _shape(info.rebuild_annotation(), name),
        name=name,
        label=words.label_of(model, name),
        help=info.description or "",
        is_required=info.is_required(),
        is_usual=info.is_required() or f"{model}.{name}" in words.USUAL,
        is_rare=f"{model}.{name}" in words.RARE,
    )


def _shape(annotation: Any, name: str) -> Shape:
    types = _alternatives(annotation)
    stated = [each for each in types if each is not NoneType]
    if len(stated) > 1:
        return Shape("either", inside=tuple(map(_variant, stated)))
    return replace(_shape_of_one(stated[0], annotation, name), is_nullable=NoneType in types)


def _alternatives(annotation: Any) -> list[Any]:
    """The bare types: `Positive | None` gives Decimal and NoneType."""
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [bare for each in get_args(annotation) for bare in _alternatives(each)]
    return [annotation]


def _variant(model: type[BaseModel]) -> Shape:
    name = model.model_fields["type"].default
    return replace(_group(model), name=name, label=words.choice_of(name))


def _shape_of_one(bare: Any, annotation: Any, name: str) -> Shape:
    if bare in _BOXES:
        return Shape("code" if _is_code(annotation) else _BOXES[bare], validator=TypeAdapter(annotation))
    if bare is bool or get_origin(bare) is Literal:
        return _choice((True, False) if bare is bool else get_args(bare), annotation)
    row = words.ROWS.get(name, "row")
    if get_origin(bare) is tuple:
        return Shape("rows", inside=(replace(_shape(get_args(bare)[0], name), name=name, label=row),))
    if get_origin(bare) is dict:
        return Shape("pairs", inside=(Shape("group", label=row, inside=_columns(bare, name)),))
    if issubclass(bare, RootModel):
        return _shape(bare.model_fields["root"].annotation, name)
    return _group(bare)


def _is_code(annotation: Any) -> bool:
    """A root, a ticker or a currency is in capitals, however it is typed."""
    if isinstance(annotation, StringConstraints):
        return "A-Z" in str(annotation.pattern) and "a-z" not in str(annotation.pattern)
    return any(map(_is_code, get_args(annotation)))


def _choice(values: tuple[object, ...], annotation: Any) -> Shape:
    choices = {{True: "yes", False: "no"}[each] if isinstance(each, bool) else str(each): each for each in values}
    return Shape("tick" if values == (True,) else "choice", choices=choices, validator=TypeAdapter(annotation))


def _columns(mapping: Any, name: str) -> tuple[Shape, ...]:
    shapes = [_shape(each, name) for each in get_args(mapping)]
    labels = words.COLUMNS.get(name, ("Name", "Value"))
    return tuple(
        replace(shape, name=column, label=label, is_required=not shape.is_nullable, is_usual=True)
        for shape, column, label in zip(shapes, ("key", "value"), labels, strict=True)
    )

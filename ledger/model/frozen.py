"""The base of every model, and its JSON form."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ConfigDict, RootModel


class Frozen(BaseModel):
    # Validators are built on first use, so a command pays only for the models it touches.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    NULLABLE: ClassVar[tuple[str, ...]] = ()
    """Keys that JSON shows even when they are null."""

    def replace(self, **changes: object) -> Self:
        return _made(type(self), {**self.__dict__, **changes}, self.__pydantic_fields_set__ | changes.keys())

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints: decimals as strings, absent optional keys left out."""
        return {
            name: jsonable(value) for name, value in self.__dict__.items() if value is not None or name in self.NULLABLE
        }


_Model = TypeVar("_Model", bound=Frozen)


def trusted(model: type[_Model], **fields: object) -> _Model:
    """A model of values that are already valid. The fold makes millions, and `model_construct` is slower still."""
    return _made(model, {**_defaults(model), **fields}, set(fields))


@cache
def _defaults(model: type[Frozen]) -> dict[str, object]:
    model.model_rebuild()
    return {name: field.default for name, field in model.model_fields.items()}


def _made(model: type[_Model], values: dict[str, object], given: set[str]) -> _Model:
    made, assign = model.__new__(model), object.__setattr__
    assign(made, "__dict__", values)
    assign(made, "__pydantic_fields_set__", given)
    assign(made, "__pydantic_extra__", None)
    assign(made, "__pydantic_private__", None)
    return made


def jsonable(value: object) -> Any:
    match value:
        case str() | int() | None:
            return value
        case Decimal():
            # Written out, 1E-999999 is a megabyte.
            return f"{value:f}" if abs(value.adjusted()) < 100 else str(value)
        case date():
            return value.isoformat()
        case tuple() | list():
            return [jsonable(item) for item in value]
        case dict():
            return {key: jsonable(item) for key, item in value.items()}
        case Frozen():
            return value.to_json()
        case RootModel():
            return jsonable(value.root)
    raise TypeError(f"{type(value).__name__} has no JSON form")

"""The base of every model, and its JSON form."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, RootModel


class Frozen(BaseModel):
    # Validators are built on first use, so a command pays only for the models it touches.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    NULLABLE: ClassVar[tuple[str, ...]] = ()
    """Keys that JSON shows even when they are null."""

    def replace(self, **changes: object) -> Self:
        """A copy with those fields changed. Nothing is validated: the ledger does that when a memo is appended."""
        return self.model_copy(update=changes)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints: decimals as strings, absent optional keys left out."""
        return {
            name: jsonable(value) for name, value in self.__dict__.items() if value is not None or name in self.NULLABLE
        }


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

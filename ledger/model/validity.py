"""Whether a reading can be stored. The log keeps JSON, so what does not come back from its JSON would be lost."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from pydantic import BaseModel, RootModel, ValidationError
from pydantic_core import ErrorDetails, PydanticSerializationError

from ledger.errors import UnreadableFile

_Model = TypeVar("_Model", bound=BaseModel)

_NAMED_AT_MOST = 5
_ROOT_SPELLING = "write it in capital letters and the digits 0 to 9, such as BTI1"
_NUMBER_SPELLING = "write a memo's number with no # or space, such as 41556"
_SPELLINGS = {
    "currency": "write three capital letters, such as USD",
    "venue": "write a code with no space, such as OCC",
    "number": _NUMBER_SPELLING,
    "cites": _NUMBER_SPELLING,
    "memo": _NUMBER_SPELLING,
}


class Unstorable(UnreadableFile):
    """A reading has a value that the stored format cannot hold."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"it cannot be stored: {fault}. Mend that and try again")


def revalidated(edited: _Model) -> _Model:
    """The model as its constructor would have made it. `replace` and `model_copy` check nothing."""
    try:
        return type(edited).model_validate(_plain(edited))
    except ValidationError as error:
        raise Unstorable(in_words(error)) from None
    except RecursionError:
        raise Unstorable("a value in it holds itself") from None


def _plain(value: object) -> object:
    """Without the models, so that each is validated again. A default that nobody stated stays unstated."""
    if isinstance(value, str):
        # pydantic checks bytes for valid Unicode, and takes a str on trust.
        return value if value.isascii() else value.encode(errors="surrogatepass")
    if isinstance(value, RootModel):
        return _plain(value.root)
    if isinstance(value, BaseModel):
        stated = value.model_fields_set | {"type"}
        return {name: _plain(item) for name, item in vars(value).items() if name in stated}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value


def json_that_reads_back(model: BaseModel, leaving_out: set[str] | None = None) -> str:
    """The model as JSON. Raises Unstorable unless that gives the model again."""
    try:
        stored = model.model_dump_json(exclude_none=True, exclude=leaving_out, warnings=False)
        again = type(model).model_validate_json(stored)
    except PydanticSerializationError:
        raise Unstorable(f"{_place_of_unwritable(model)} is not plain text or a figure") from None
    except ValidationError as error:
        raise Unstorable(in_words(error)) from None
    changed = [name for name, value in vars(model).items() if value != getattr(again, name, None)]
    if changed:
        raise Unstorable(f"{changed[0]} would be read back with another value")
    return stored


def _place_of_unwritable(model: BaseModel) -> str:
    for name in type(model).model_fields:
        try:
            model.model_dump_json(include={name}, warnings=False)
        except PydanticSerializationError:
            return name
    return "a value in it"


def in_words(error: ValidationError) -> str:
    """Such as "steps[0].symbols.ZB is 'zb1': write it in capital letters..."."""
    return "; ".join(map(_fault, error.errors()[:_NAMED_AT_MOST]))


def _fault(error: ErrorDetails) -> str:
    is_shown = error["type"] != "missing" and not isinstance(error["input"], dict | list | tuple)
    given = f" is {str(error['input'])[:40]!a}" if is_shown else ""
    return f"{_place(error['loc'])}{given}: {advice_on(error)}"


def _place(location: Sequence[int | str]) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location if part != "[key]")
    return "".join(parts).removeprefix(".") or "the memo"


def advice_on(error: ErrorDetails) -> str:
    """pydantic's own message, unless that speaks of patterns, tuples or Python's types."""
    names = [part for part in error["loc"] if isinstance(part, str)]
    match error["type"]:
        case "string_pattern_mismatch":
            return _SPELLINGS.get(names[-1], _ROOT_SPELLING)
        case "too_short":
            return "it cannot be empty"
        case "extra_forbidden":
            return "a memo has no such field"
        case "string_unicode":
            return "it has a character that is not valid Unicode"
        case "date_from_datetime_inexact":
            return "give the day alone, with no time"
        case "date_type" | "date_parsing" | "date_from_datetime_parsing":
            return "write a real date as YYYY-MM-DD"
        case _:
            return error["msg"]

"""JSON memos: what `read` prints, and how any other venue gets into the ledger."""

import json
import re
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.memo import Memo
from ledger.readers import limits
from ledger.readers.text import check_length

_TOKENS = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
_DAY_KEYS = {
    "published",
    "effective",
    "since",
    "until",
    "to",
    "after",
    "expiry",
    "adjusted_on",
    "priced_expiry",
}


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(?:\{\s*["}\'/]|\[\s*[\[{\]]|\{\s*\w+\s*:|\{\s*$)', text))


def read_json(text: str) -> Memo:
    check_length(len(text))
    _check_depth(text)
    try:
        # Numbers stay text, so that 0.1 never passes through a float.
        data = json.loads(text, parse_float=_digits, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise UnreadableFile(f"line {error.lineno}: not valid JSON ({error.msg}). Mend it and try again") from None
    except ValueError:
        raise UnreadableFile("a number in it is too long. Mend it and try again") from None
    if isinstance(data, list) and len(data) == 1:
        data = data[0]
    if not isinstance(data, dict):
        raise UnreadableFile("a JSON memo is one object. Give each memo a file of its own")
    data.pop("$schema", None)
    if type(data.get("number")) is int:
        data["number"] = str(data["number"])
    try:
        return Memo.model_validate_json(json.dumps(data))
    except ValidationError as error:
        causes = "; ".join(_cause(text, detail["loc"], detail["msg"]) for detail in error.errors()[:5])
        raise UnreadableFile(f"not a JSON memo: {causes}. `caledger schema` prints the format") from None


def _check_depth(text: str) -> None:
    depth = 0
    for token in _TOKENS.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > limits.JSON_DEPTH:
            raise UnreadableFile(f"it nests deeper than {limits.JSON_DEPTH} levels, so it is not a memo")


def _digits(spelled: str) -> str:
    exact = Decimal(spelled)
    return f"{exact:f}" if abs(exact.adjusted()) < 30 else spelled


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise UnreadableFile(f"the key {key!r} appears twice in one object. Remove one")
        if key in _DAY_KEYS and not isinstance(value, list | None) and not re.match(r"\d{4}-\d\d-\d\d", str(value)):
            raise UnreadableFile(f"{key} is {value!r}, which is not a date. Write it as YYYY-MM-DD")
        fields[key] = value
    return fields


def _cause(text: str, path: tuple[int | str, ...], message: str) -> str:
    key = next((part for part in reversed(path) if isinstance(part, str) and f'"{part}"' in text), None)
    is_located = key is not None and key == path[-1] and text.count(f'"{key}"') == 1
    line = text.count("\n", 0, text.index(f'"{key}"')) + 1 if is_located else None
    return f"{f'line {line}: ' if line else ''}{'.'.join(map(str, path))}: {message}"

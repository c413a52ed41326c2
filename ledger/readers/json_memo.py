"""JSON memos: what `read` prints, and how any other venue gets into the ledger."""

import json
import re
import unicodedata
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.text import check_length
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Memo, Step
from ledger.model.validity import advice_on
from ledger.venues import venue_of

Path = tuple[int | str, ...]

_OPENING = re.compile(r'\s*+(?://[^\n]*+\s*+)*+(?:\{\s*+(?:["}\'/]|\w+\s*:|$)|\[\s*+[\[{\]])')
_FENCE = re.compile(r"(?m)^```(?:json)?[ \r]*$")
_TOKENS = re.compile(r'"(?:[^"\\]|\\.)*+"?(\s*+:)?|[\[\]{},\n]')
_DAYS = {"published", "effective", "since", "until", "to", "after", "expiry", "adjusted_on", "priced_expiry"}
_CODES = {"symbol", "cusip", "currency", "venue"}
_WORDS = {"kind", "event", "type", "operation", "right"}
_FUTURES_PLACES = 4


def is_json(text: str) -> bool:
    return bool(_OPENING.match(_FENCE.sub("", text[:2000])))


def holds_json(text: str) -> bool:
    """Whether a JSON memo has been pasted among other text."""
    return bool(re.search(r'"venue" ?: ?"', text) and re.search(r'"published" ?: ?"', text))


def read_json(text: str) -> Memo:
    check_length(len(text))
    text = _FENCE.sub("", text)
    lines = _lines_by_path(text)
    try:
        # Numbers stay text, so that 0.1 never passes through a float.
        data = json.loads(text, parse_float=_digits, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise UnreadableFile(f"line {error.lineno}: not valid JSON ({error.msg}). Mend it and try again") from None
    except (ValueError, ArithmeticError):
        raise UnreadableFile("a number in it is too long. Mend it and try again") from None
    if isinstance(data, list) and len(data) == 1:
        data, lines = data[0], {path[1:]: line for path, line in lines.items()}
    if not isinstance(data, dict):
        raise UnreadableFile("a JSON memo is one object. Give each memo a file of its own")
    data.pop("$schema", None)
    try:
        return explicit(Memo.model_validate_json(json.dumps(data)))
    except ValidationError as error:
        causes = "; ".join(_cause(lines, each["loc"], advice_on(each), each["input"]) for each in error.errors()[:5])
        raise UnreadableFile(f"not a JSON memo: {causes}. `caledger schema` prints the format") from None


def explicit(memo: Memo) -> Memo:
    """The memo with what its writer left out filled in. The model's own defaults are those of stored events."""
    currency = memo.currency or venue_of(memo.venue).currency
    if currency == "USD" and not any(step.settlement_price for step in memo.steps):
        return memo
    return memo.replace(steps=tuple(_explicit_step(step, currency) for step in memo.steps))


def _explicit_step(step: Step, currency: str | None) -> Step:
    if step.settlement_price and "places" not in step.settlement_price.model_fields_set:
        step = step.replace(settlement_price=step.settlement_price.replace(places=_FUTURES_PLACES))
    if currency and step.deliverable:
        step = step.replace(deliverable=_in_currency(step.deliverable, currency))
    if currency and step.recap:
        step = step.replace(recap=step.recap.replace(deliverable=_in_currency(step.recap.deliverable, currency)))
    return step


def _in_currency(deliverable: Deliverable, currency: str) -> Deliverable:
    return Deliverable(
        tuple(
            part.replace(currency=currency) if part.type == "cash" and "currency" not in part.model_fields_set else part
            for part in deliverable
        )
    )


def _lines_by_path(text: str) -> dict[Path, int]:
    """The line of each key and list item. Walking the text also refuses deep nesting before it is parsed."""
    lines: dict[Path, int] = {(): 1}
    path: list[int | str] = []
    line = 1
    for token in _TOKENS.finditer(text):
        if token[0] in "[{":
            path.append(0 if token[0] == "[" else "")
        elif path and token[0] in "]}":
            path.pop()
        elif path and token[1]:
            path[-1] = token[0].rstrip(": \t\r\n").strip('"')
        elif path and token[0] == "," and isinstance(path[-1], int):
            path[-1] += 1
        if len(path) > limits.JSON_DEPTH:
            raise UnreadableFile(f"it nests deeper than {limits.JSON_DEPTH} levels, so it is not a memo")
        lines.setdefault(tuple(path), line)
        line += token[0].count("\n")
    return lines


def _digits(spelled: str) -> str:
    exact = Decimal(spelled)
    return f"{exact:f}" if abs(exact.adjusted()) < 30 else spelled


def _tidy(value: Any) -> Any:
    return unicodedata.normalize("NFKC", value).strip().upper() if isinstance(value, str) else value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise UnreadableFile(f"the key {key!r} appears twice in one object. Remove one")
        if key in _CODES or (key in _WORDS and isinstance(value, str)):
            value = _tidy(value) if key in _CODES else _tidy(value).lower()
        elif key in ("symbols", "allocation", "weights") and isinstance(value, dict):
            value = {_tidy(symbol): _tidy(item) for symbol, item in value.items()}
        elif key == "number" and type(value) is int:
            value = str(value)
        elif key in _DAYS and re.fullmatch(r"[-\d.]+", str(value)) and str(value).count("-") != 2:
            # pydantic would take a bare number for seconds since 1970.
            value = f"{value} (not YYYY-MM-DD)"
        fields[key] = value
    return fields


def _cause(lines: dict[Path, int], location: Path, message: str, value: object) -> str:
    path: Path = ()
    for part in location:
        # pydantic adds a component's type to the location, and a missing key has no line.
        path += (part,) if (*path, part) in lines else ()
    given = f" is {str(value)[:40]!r}" if isinstance(value, str | int) else ""
    return f"line {lines[path]}: {'.'.join(map(str, location))}{given}: {message}"

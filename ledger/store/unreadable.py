"""Standing in for an event that is intact, and whose reading is not valid. Older releases could store one.

It is taken as a memo held for review, so its roots warn, and it can be corrected or retracted like any other.
"""

import json
import re
import unicodedata
from contextlib import suppress
from datetime import date
from typing import Any

from pydantic import ValidationError

from ledger.model.events import Unreadable
from ledger.model.memo import Memo, Problem
from ledger.model.symbols import ROOT
from ledger.model.validity import in_words

_READINGS = ("memo", "evidence")
_ALWAYS = date(1900, 1, 1)
"""A memo whose day is lost may bear on any day."""


def stand_in(state: bytes, error: ValidationError) -> Unreadable | None:
    """None if the fault lies outside the reading, where no release has put one."""
    if not all(each["loc"][:1] and each["loc"][0] in _READINGS for each in error.errors()):
        return None
    fields = json.loads(state)
    stored = fields.pop("memo", None) or fields.pop("evidence", None)
    stored = stored if isinstance(stored, dict) else {}
    event = Unreadable.model_validate(fields)
    venue, _, number = event.originator_id.partition(":")
    cause = in_words(error).replace("memo.", "")
    memo = Memo.model_construct(
        venue=venue.upper(),
        number=number,
        published=_day_in(stored),
        event="noted",
        subject=str(stored.get("subject", "")),
        mentions=_roots_in(stored),
        problems=(Problem(message=f"its reading in event {event.position} cannot be used: {cause}"),),
    )
    return event.replace(memo=memo, evidence=None)


def _day_in(stored: dict[str, Any]) -> date:
    with suppress(ValueError):
        return date.fromisoformat(str(stored.get("published"))[:10])
    return _ALWAYS


def _roots_in(stored: dict[str, Any]) -> tuple[str, ...]:
    """Whatever could be a root, as it was most likely meant: zb1 is ZB1."""
    named = _texts_in([stored.get("mentions"), *_values_under("symbols", stored.get("steps"))])
    roots = ("".join(str(unicodedata.digit(letter, letter)) for letter in each).strip().upper() for each in named)
    return tuple(dict.fromkeys(root for root in roots if re.fullmatch(ROOT, root)))


def _values_under(key: str, steps: object) -> list[object]:
    listed = steps if isinstance(steps, list) else [steps]
    return [step.get(key) for step in listed if isinstance(step, dict)]


def _texts_in(value: object) -> list[str]:
    if isinstance(value, dict):
        return _texts_in([list(pair) for pair in value.items()])
    if isinstance(value, list):
        return [text for item in value for text in _texts_in(item)]
    return [value] if isinstance(value, str) else []

"""A memo's facts, apart from its wording, and how two readings differ."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from ledger.model.evidence import Reading
from ledger.model.memo import Problem

_WORDING = {"subject", "flags", "lines", "problems", "period", "description", "reason", "name"}
_NOTES = {"doubts", "less", "expires"}
_TEXT = {"cusip", "number", "memo", "cites", "symbol", "mentions"}


class ChangedFact(NamedTuple):
    """A fact that two readings give differently. It is None in one that lacks it."""

    path: str
    """Where it is in the memo's JSON, such as steps[0].multiplier."""
    before: object
    after: object

    @property
    def is_in_steps(self) -> bool:
        return self.path.startswith("steps")

    def __str__(self) -> str:
        return f"{self.path}: {_shown(self.before)} -> {_shown(self.after)}"


def changed_facts(stored: Reading, offered: Reading) -> list[ChangedFact]:
    before, after = dict(_facts(stored.to_json(), "", "")), dict(_facts(offered.to_json(), "", ""))
    changed = [path for path in before | after if before.get(path) != after.get(path)]
    return [ChangedFact(path, before=before.get(path), after=after.get(path)) for path in changed]


def differences(stored: Reading, offered: Reading) -> list[str]:
    """Each fact that differs, as `path: stored -> offered`. Empty for the same memo in another form."""
    found = [str(fact) for fact in changed_facts(stored, offered)]
    if bool(stored.problems) != bool(offered.problems):
        found.append("held -> read in full" if stored.problems else "read in full -> held")
    return found


def notes_of(memo: Reading) -> list[str]:
    """What a reading adds to its facts. Two copies of a memo do not conflict over these."""
    notes = [f"doubt: {without_lines(doubt)}" for doubt in memo.doubts or ()]
    for step in memo.steps:
        for part in (*(step.deliverable or ()), *(step.recap.deliverable if step.recap else ())):
            if part.type == "security" and part.expires:
                notes.append(f"{part.symbol} expires on {part.expires}")
            elif part.type == "cash_in_lieu" and part.less:
                notes.append(str(part))
    return list(dict.fromkeys(notes))


def without_lines(problem: Problem) -> str:
    """The same in any layout of the memo."""
    return re.sub(r"^lines? \d[\d, to]*: ", "", problem.message)


def _facts(value: Any, path: str, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, item in value.items():
            if name not in _WORDING and name not in _NOTES:
                yield from _facts(item, f"{path}.{name}".lstrip("."), name)
    elif isinstance(value, list):
        if key == "deliverable" and not value:
            yield path, "nothing"
        for index, item in enumerate(value):
            yield from _facts(item, f"{path}[{index}]", key)
    else:
        yield path, value if key in _TEXT else _as_number(value)


def _as_number(value: object) -> object:
    try:
        return Decimal(value) if isinstance(value, str) and value[:1].isdigit() else json.dumps(value).strip('"')
    except InvalidOperation:
        return value


def _shown(value: object) -> str:
    return "absent" if value is None else str(value)

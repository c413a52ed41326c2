"""A notice's dates."""

import re
from datetime import date

from ledger.inputs.formats.text import Text
from ledger.readers.dates import DATE, BadDate, parse_date
from ledger.readers.findings import Findings

_EX_DATE = re.compile(
    rf"({DATE})\s?\((?i:ex[-. ]{{0,2}}\s?date)\)|(?i:\bex[-. ]{{0,2}}date)(?:\s(?:is|of)|\s?:)?\s({DATE})"
)


def day_of(spelled: str) -> date:
    """South Africa writes the day first."""
    return parse_date(re.sub(r"^(\d{1,2})([/-])(\d{1,2})(?=\2)", r"\3\2\1", spelled))


def ex_date(text: Text, published: date, findings: Findings) -> tuple[date | None, tuple[int, ...]]:
    stated: dict[int, date] = {}
    for found in _EX_DATE.finditer(text.body):
        try:
            stated[found.start()] = day_of(found[1] or found[2])
        except BadDate as error:
            findings.add(str(error), found.start())
    if len(set(stated.values())) > 1:
        findings.add("the notice gives two ex-dates", *stated)
    day = next(iter(stated.values()), None)
    if day and abs((day - published).days) > 366:
        findings.add(f"{day} is too far from the notice's own date, {published}", *stated)
    return day, tuple(map(text.line_at, stated))

"""Where a sentence ends, with or without its full stop."""

import re

from ledger.readers.dates import DATE
from ledger.readers.vocabulary import JOINING

_ABBREVIATIONS = (r"Inc|INC|Ltd|LTD|e\.g|i\.e|U\.S|N\.V|S\.A|L\.P|E\.G|I\.E", "Co|CO|No|St|ST", "Corp|CORP")
"""By their length, which a look-behind needs."""
FULL_STOP = re.compile(r"\." + "".join(rf"(?<!\b(?:{each})\.)" for each in _ABBREVIATIONS) + r"[\")]?\s(?=[A-Z$\d])")

_SUM = re.compile(r"=[^=a-z]{1,200}? (?=[A-Z][a-z]+[ ,]|A )(?<![(+] )")

_OPENERS = (
    "The|This|These|There|It|We|Until|Upon|On|In|If|As|For|Note|Please|All|Any|Each|Effective|Under|Having|Pursuant"
    "|Because|Since|When|After|Once|From|With|Terms|Contract|Settlement|Clearing|Members|Holders|Shareholders|Series"
    "|Options|Positions|Strikes?|Existing|No|A|An"
)
_UNPUNCTUATED = re.compile(
    rf"(?<=[\w)%?]) (?=(?:(?:{_OPENERS})(?: [a-z]|,|:)|(?:The|THE|OCC|Old Strike|OLD STRIKE|On|Effective) [A-Za-z]"
    rf"|NOTE:|{DATE} ?[-:] ))|(?<=\d{{4}}) (?=\$)"
)
_OPENERS_AND_BRACKETS = re.compile(rf"[()]|\n|{_UNPUNCTUATED.pattern}")


def sentence_ends(words: str) -> list[int]:
    """A sum has no full stop: it ends where words begin again."""
    return [found.end() for pattern in (FULL_STOP, _SUM) for found in pattern.finditer(words)]


def is_joined(body: str, offset: int) -> bool:
    """Whether the word before the offset leaves its phrase open."""
    before = body[max(0, offset - 12) : offset].rstrip()
    return before[-1:] in (",", "(", "/", "&") or re.split(r"[\s(]", before)[-1].lower() in JOINING


def statement_end(body: str, start: int, limit: int) -> int:
    """The end of the sentence at `start`: its full stop, or where the next one plainly opens."""
    limit, depth = min(limit, start + 1500), 0
    for found in _OPENERS_AND_BRACKETS.finditer(body, start, limit):
        if found[0] in "()":
            depth = max(0, depth + (1 if found[0] == "(" else -1))
        elif not depth and found.start() > start and not is_joined(body, found.start()):
            return found.start()
    return start + len(body[start:limit].rstrip())

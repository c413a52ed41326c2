"""Users' text stays text: a control character is spelled out, and never reaches a terminal or a file."""

import re

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def inert(words: str) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], words)

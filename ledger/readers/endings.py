"""Whether a text stops where no sentence and no value can."""

import re

from ledger.readers.vocabulary import JOINING

_OPEN_MARK = re.compile(r"(?:[,;:(+/=$&]|[\w)] ?-|\.\.\.|\([^()]{0,60}[^().])\Z")
_SIGN_OFF = re.compile(
    r"(?i)\b(?:thanks|thank you|regards|best|cheers|sincerely|faithfully|(?:sign|log) (?:in|on)),?\Z"
)


def stops_open(body: str) -> bool:
    """After a comma, inside brackets, or on a word such as `and`. In capitals a short word may be a ticker: ON."""
    ending = body[-80:]
    word = re.split(r"\s", ending)[-1]
    is_joining = word.lower() in JOINING and (not word.isupper() or word in ("AND", "THE", "OF", "TO", "WILL", "PLUS"))
    return bool(is_joining or _OPEN_MARK.search(ending)) and not _SIGN_OFF.search(ending)

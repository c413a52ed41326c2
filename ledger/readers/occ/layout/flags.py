"""A memo's flags: between stars, or bare in its header, like `Correction to Amount and Date`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.readers.dates import DATE
from ledger.readers.vocabulary import WORDS
from ledger.readers.wording import Cued

CORRECTS = r"(?:correct(?:ed|ion|ions(?= (?:to|of)\b|[^\w ]| -|$))|revis(?:ed|ions?)|amend(?:ed|ments?))"
OPENING_WORD = rf"(?:{CORRECTS}|updated?|repost(?:ed)?|reissued?|reminder)\b"
_TERM = (
    r"(?:terms?|amounts?|(?:ex-)?dates?|symbols?|cusips?|deliverables?|effective|strikes?|prices?|cash|lieu|dividend"
    r"|ratio|rate|multiplier|divisor|settlement|allocation|memo|notice|version|flex|added|option|futures|new)"
)
PHRASE = (
    rf"{OPENING_WORD}(?:(?:,| -| and| in| to| of| the| &){{0,3}}[ /]{_TERM}\b| (?:to|of)(?: the)? [a-z-]+\b){{0,8}}"
)
FLAG = rf"(?:«[^«»]*»|[(\[]?{PHRASE}[)\]]?)"
"""With its stars or without."""

_STARRED = re.compile("«([^«»]*)»")
_OPENING = Cued(rf"(?i)(?=[CRAU])(?<![a-z]){OPENING_WORD}", needs="correct|revis|amend|update|repost|reissue|reminder")
_PHRASE = re.compile(rf"(?i){PHRASE}")
_LEAD = re.compile(r"(?i)(?:[-(\[] ?)?(?:\b(?:second|third|final|important|settlement|symbol|cusip|date) )?\Z")
_CLOSE = re.compile(r"[)\]]?[.:!]?")
_LAST_WORDS = re.compile(r"[A-Za-z ,/&()\[\]:-]{0,60}")
_IN_A_VALUE = re.compile(
    rf"{DATE}|«[^«»]*»|\([^()]*\)|(?i:\b(?:remain(?:s|ed)?|becomes?|became|chang(?:es|ed|e) to|and|to be determined)\b)"
)
_GOES_ON_AS_PROSE = re.compile(r",? [a-z]|,|[-']\w")


class Flag(NamedTuple):
    words: str
    start: int
    end: int


class HeaderField(NamedTuple):
    """The room for a date or for symbols: from the end of its label to the next label or heading."""

    start: int
    end: int


def starred_flags(body: str) -> Iterator[Flag]:
    return (Flag(found[1], *found.span()) for found in _STARRED.finditer(body))


def bare_flags(body: str, field: HeaderField) -> Iterator[Flag]:
    """The flag that stands right after the field's value. `Revised terms are below` is a sentence, and no flag."""
    words = body[field.start : min(field.end, field.start + 1000)].rstrip()
    found = _OPENING.search(_STARRED.sub(lambda starred: " " * len(starred[0]), words))
    lead = found and _LEAD.search(words, max(0, found.start() - 16), found.start())
    if not (found and lead and _is_only_a_value(words[: lead.start()])):
        return
    if end := _flag_end(words, found.start()):
        spelled = re.sub(r"[()\[\]]", "", words[lead.start() : end]).strip(" -.:!")
        yield Flag(spelled.upper(), field.start + lead.start(), field.start + end)


def _is_only_a_value(words: str) -> bool:
    """Dates and roots. The first root can be any word, such as ALL."""
    rest = re.findall("[A-Za-z]+", _IN_A_VALUE.sub(" ", words))
    return all(map(str.isupper, rest)) and not any(word.lower() in WORDS and word != rest[0] for word in rest)


def _flag_end(words: str, start: int) -> int | None:
    """At the next label if only a few words come before it, or else with the last word that a flag can have."""
    if _LAST_WORDS.fullmatch(words, start) and not re.search(r"(?i)\b(?:is|are|will|this|has)\b", words[start:]):
        return len(words)
    phrase = _PHRASE.match(words, start)
    close = phrase and _CLOSE.match(words, phrase.end())
    if not close or (not close[0] and _GOES_ON_AS_PROSE.match(words, close.end())):
        return None
    return close.end()

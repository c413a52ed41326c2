"""A memo's own number, among those of the memos that it cites and of the page or the email that it came in."""

import re
from functools import lru_cache

from ledger.inputs.formats.text import Text
from ledger.readers.occ.layout.flags import FLAG, PHRASE
from ledger.readers.vocabulary import JOINING

OPENING = re.compile(r"(?i)\bDATE ?:(?=.{0,200}?\bSUBJECT ?:)|\bSUBJECT ?:", re.S)
"""Where a memo starts, below its number."""

_NUMBER = re.compile(
    r"(?i)(?=[#OIM])(?P<label>\b(?:OCC )?(?:information )?memo ?(?:#|no\.|number:?)|#|\bOCC ID:)"
    r" ?(?P<number>[0-9]{3,6})\b"
)
_OUR_WORDS = r"OCC|(?:the )?options clearing corporation|(?:info(?:rmation)? ?)?memo(?:randum)?|www\.theocc\.com"
_LETTERHEAD = re.compile(rf"(?i)(?: (?:{FLAG}|{_OUR_WORDS}|-)){{0,6}} ?")
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)\b(?:post|reply|message|msg|comment|thread|topic|ticket|case|order|invoice|account|acct|item|issue|ref"
    r"|reference|request|job|suite|box|page|article|document|alert|bulletin|circular|notice|user|id)\b[.: ]{0,3}\Z"
)
_SHORT_LABEL = re.compile(rf"(?i)(?!.*\b(?:{_OUR_WORDS}|{PHRASE}))[a-z]{{2,12}}(?: [a-z]{{2,12}})?:? ")
_CITING = JOINING | {"related", "previous", "prior", "see", "memos", "replaces", "supersedes", "corrects", "amends"}
_PAGE = 6000
_DATE_LABEL = re.compile(r"(?i)\bdate ?:")
_MORE_OF_A_MEMO = re.compile(r"(?i)\b(?:(?:symbols?|contract|multiplier) ?:|disclaimer|background|pricing|settlement)")


def numbers_above(text: Text) -> list[re.Match[str]]:
    """Those that stand above a memo's date or subject, with at most a flag or a letterhead between."""
    return [found for found in _numbers_in(text.body) if _is_above_opening(found) and not _is_anothers(text, found)]


def own_number(text: Text) -> re.Match[str] | None:
    """The first above the date or subject; failing that, one in a running header or footer."""
    elsewhere = (found for found in _numbers_in(text.body) if _stands_apart(found) and not _is_anothers(text, found))
    return next(iter(numbers_above(text) or elsewhere), None)


@lru_cache(maxsize=1)
def _numbers_in(body: str) -> list[re.Match[str]]:
    """A text is counted, recognised and then read, and each asks for these."""
    return list(_NUMBER.finditer(body))


def _is_above_opening(found: re.Match[str]) -> bool:
    if OPENING.match(found.string, found.end() + 1):
        return True
    between = _LETTERHEAD.match(found.string, found.end())
    opening = between and OPENING.search(found.string, found.end(), between.end() + 220)
    return bool(between and opening and opening.start() <= between.end())


def _is_anothers(text: Text, found: re.Match[str]) -> bool:
    """`Post #28714`, or `Lot #28714` on a line of its own: the word before a bare number says what it numbers."""
    line_start = text.line_start(found.start())
    if found["label"] != "#" or line_start == found.start():
        return False
    before = text.body[max(line_start, found.start() - 40) : found.start()]
    ends_line = text.line_end(found.start()) <= found.end() + 1
    return bool(_OF_SOMETHING_ELSE.search(before) or (ends_line and _SHORT_LABEL.fullmatch(before)))


def _stands_apart(found: re.Match[str]) -> bool:
    """In a header or footer. A citation is inside a sentence, and a bare number outside the memo is the page's."""
    if "ID" in found["label"].upper():
        return True
    return not _is_in_sentence(found) and (found["label"] != "#" or _is_inside_memo(found))


def _is_in_sentence(found: re.Match[str]) -> bool:
    word = found.string[max(0, found.start() - 30) : found.start()].rstrip().rpartition(" ")[2]
    cites = word.lower().rstrip(":") in _CITING or re.search(r"^[a-z]+$|[(,/]$", word)
    return bool(cites or re.match(r"[.,)/]| [a-z]", found.string[found.end() : found.end() + 2]))


def _is_inside_memo(found: re.Match[str]) -> bool:
    """A PDF can draw the number after the rest of its page: between the memo's fields, or as its last word."""
    before, after = found.string[max(0, found.start() - _PAGE) : found.start()], found.string[found.end() :][:_PAGE]
    is_below_date = _DATE_LABEL.search(before) and not OPENING.search(after)
    return bool(is_below_date and (not after or _MORE_OF_A_MEMO.search(after)))

"""A notice's title: where it ends in a flat run of words, and the share codes and the action that it names."""

import re
from typing import NamedTuple

from ledger.model.memo import Action
from ledger.readers.jse.heading import Heading
from ledger.readers.wording import Wording, either

CODE = r"(?-i:[A-Z][A-Z0-9]{1,5}|[0-9][A-Z0-9]{2,5})"

_LONGEST = 400
_LABEL = re.compile(r"(?i:\bsubject)\s?:\s?|\bSUBJECT\s")
_BRACKETED = re.compile(rf"\( ?({CODE}) ?\)")
_NOT_CODES = ("LDT", "JSE", "EX", "PTY", "RF", "SA")
_CLOSE = re.compile(r"(?i:\(ex[-. ]{0,2}\s?date\))|(?= ?(?:Name and Surname|Designation))")
_VERB = re.compile(r" (?:will|shall|has|have|is|are|was|were|lets|note|[Pp]lease)\b|$")
_AFTER_CAPITALS = re.compile(r"(?<! A) (?:[A-Z][a-z]|A [a-z]|1\. )")
_SENTENCE = re.compile(r"(?<![-–:]) [A-Z][a-z]* (?!(?:of|and|in|for|on|to)\b)[a-z]")
_FLAG = re.compile(
    r"\b(?:UPDATED?|AMENDED|AMENDMENT|REVISED|REVISION|CORRECTED|CORRECTION|CANCELLED|CANCELLATION|WITHDRAWN)\b"
)
_ACTIONS: dict[Action, str] = {
    "stock_dividend": r"scrip|capitali[sz]ation",
    "special_dividend": r"special dividend|capital (?:reduction|repayment)|cash distribution",
    "split": r"split|sub[- ]?division",
    "reverse_split": r"consolidation",
    "distribution": r"un ?bundling",
    "rights": r"rights",
    "merger": r"merger|scheme of arrangement|take[- ]?over",
    "symbol_change": r"(?:name|code) change|change (?:of|in) (?:\w+ )?(?:name|code)|renam",
}
CORPORATE_ACTION = Wording(
    r"corporate (?:action|event)",
    reads=("Zambezi Ltd - Corporate Action - Odd Lot", "CORPORATE EVENT"),
    not_this="New Corporate Bond Future",
)
ABOUT_A_SHARE = Wording(
    r"\b" + either(*_ACTIONS.values(), "treatment", "adjustment", "de[- ]?listing", "suspension", "liquidation"),
    r"\b(?:offer|acquisition|spin[- ]?off|in specie|early (?:close|expiry|termination))\b|\(ex[-. ]{0,3}date\)",
    reads=("Zambezi Ltd (ZPH) - Rights Offer", "DELISTING OF ZAMBEZI (ZPH)", "Treatment of Zambezi (ZPH)"),
    not_this="NEW SINGLE STOCK FUTURE LISTING - ZAMBEZI (ZPH)",
)


class Title(NamedTuple):
    words: str
    start: int
    end: int
    codes: tuple[str, ...]
    lead: str
    """All that can be of the title, since its end is sometimes a guess."""

    @property
    def flags(self) -> tuple[str, ...]:
        return tuple(_FLAG.findall(self.words.upper()))

    @property
    def actions(self) -> tuple[Action, ...]:
        return tuple(action for action, pattern in _ACTIONS.items() if re.search(rf"\b(?:{pattern})", self.words, re.I))

    @property
    def is_corporate_action(self) -> bool:
        signs = ABOUT_A_SHARE.all_in(self.lead)
        return bool(CORPORATE_ACTION.search(self.lead) or (signs and self.codes) or len(signs) > 1 or self.actions)


def title_of(body: str, heading: Heading) -> Title:
    """With no label, the title is what follows the number."""
    label = _LABEL.search(body, heading.start)
    start = label.end() if label else heading.end
    words = body[start : start + _LONGEST].replace("\n", " ")
    lead = words[: next(_VERB.finditer(words)).start()]
    # A title ends with its ex-date or before the signatory, where it has either.
    if close := _CLOSE.search(lead):
        lead = words = lead[: close.end()]
    else:
        words = words[: _length(words, len(lead))]
    return Title(" ".join(words.split()), start, start + len(words), codes_in(words, heading.published.year), lead)


def codes_in(words: str, year: int) -> tuple[str, ...]:
    """The share codes in brackets. The JSE's own shares are JSE, and a code can look like a year."""
    found = list(dict.fromkeys(_BRACKETED.findall(words)))
    codes = [each for each in found if each not in _NOT_CODES]
    codes = [each for each in codes if each != str(year)] or codes
    return tuple(codes or ["JSE"] * bool(re.search(r"(?i)JSE (?:Limited|Ltd)\.? \(JSE\)", words)))


def _length(words: str, verb: int) -> int:
    """Where the sentence with the first verb begins."""
    code = _BRACKETED.search(words, 0, verb)
    least = code.end() if code else 0
    prose = _AFTER_CAPITALS.search(words, least)
    # A mixed-case title can open with capitals too, as a flag or an issuer's name.
    if prose and words[: prose.start()].isupper() and not re.search(r"[-–:]\s?$", words[: prose.start()]):
        return prose.start()
    return max((found.start() for found in _SENTENCE.finditer(words, least, verb + 2)), default=verb)

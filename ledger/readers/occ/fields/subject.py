"""What a subject line says: the kinds of action, and whether they are anticipated or called off."""

import re
from decimal import Decimal
from enum import Enum

from ledger.model.memo import Action
from ledger.readers.occ.fields.roots import ROOTS, split_roots
from ledger.readers.occ.layout.flags import CORRECTS, OPENING_WORD, PHRASE
from ledger.readers.vocabulary import SECURITIES

_ACTIONS: dict[Action, str] = {
    "cash_in_lieu": r"cash[ -]in[ -]lieu",
    "pricing": r"pricing consideration|expiration pricing",
    "consolidation": r"(?:position|flex) consolidation",
    "reverse_split": r"reverse (?:stock |share |unit |ADS )?split|share consolidation",
    "split": r"\bsplit\b(?![ -]off)",
    "stock_dividend": r"(?:stock|share|unit|scrip) dividend",
    "special_dividend": (
        r"(?:cash|special|gains?|conditional) (?:[\w-]+ ){0,3}?(?:dividend|distribution)|return of capital"
    ),
    "rights_expiration": r"(?:rights?|warrants?) expiration|expiration of (?:rights|warrants)",
    "rights": r"\brights? (?:distribution|offering|issue)",
    "distribution": r"distribution|spin-? ?off",
    "determination": r"determination|deliverable determined",
    "shares_cancelled": (
        r"(?:shares?|stock|equity) cancel\w+"
        r"|cancel\w+ (?:of )?(?:\w+ )?(?:shares|stock|equity)(?! (?:dividend|split|distribution|merger))"
    ),
    "merger": r"merger|cash settlement|mandatory exchange|acquisition|liquidation|redemption",
    "acceleration": r"accelerat",
    "symbol_change": r"(?:name|symbol|cusip|csuip|ticker)s? ?change",
    "settlement": r"broker[ -]to[ -]broker|delayed settlement|settlement (?:update|delay|procedure|resum)",
    "adjustment": r"adjustment",
}
_PATTERNS = {action: re.compile(pattern, re.I) for action, pattern in _ACTIONS.items()}
_NO_BEARING = re.compile(r"(?i)(?:tender|exchange) offer|ex[ -]by[ -]ex|expiration prices|holiday")
_ROUTINE = re.compile(r"(?i)\bNo ?Div ?Risk\b.{0,40}\bdividends")
_ANTICIPATED = re.compile(r"(?i)\bant\w?cipat")
_CALLED_OFF = re.compile(
    r"(?i)\b(?:cancel+(?:ed|ation)|terminat(?:ed|ion)|withdraw(?:n|al)|rescinded|called off|abandoned)\b"
)
_UPDATE = re.compile(rf"(?i)\b{OPENING_WORD}")
_FLAG = re.compile(rf"(?i)\b{PHRASE}")
_CORRECTION = re.compile(rf"(?i)\b(?:(?:symbol|cusip|date) )?{CORRECTS}\b(?:(?! - )[^/():\[\]])*")
_CLAUSE_END = re.compile(r"(?i)[/;,:()]| - |\band\b|\b(?:following|due to|after|upon)\b")
_SECURITY = re.compile(rf"(?i)\b{SECURITIES}\b")
_ACTION = re.compile(
    r"(?i)\b(?:merger|transaction|acquisition|combination|arrangement|offer|offering|issue|distribution|dividend|split"
    r"|consolidation|spin-? ?off|adjustment|change|exchange(?! listing|[ -]traded)|conversion|liquidation|redemption"
    r"|settlement|reorgani[sz]ation|memo)\b"
)
_PAYS_OUT = re.compile(r"(?i)cash settlement|liquidation|redemption|accelerat")
_DASH = re.compile(r" - ?|- (?=\w)")

_WORD = (
    r"and|of|for|to|in|lieu|cash|reverse|stock|share|split|name|symbol|cusip|change|contract|adjustment|further|"
    r"settlement|distribution|dividend|special|acceleration|expirations?|maturit(?:y|ies)|determination|"
    r"deliverable|anticipated|flex|position|consolidations?|pricing|considerations?|exercise|broker|rights|merger"
)
_ONLY_SUBJECT_WORDS = re.compile(rf"(?i)(?:(?:{_WORD}|\d+%?)\b[-/, ]*)+")
_CLOSING = rf"offer|prices|holiday|schedule|{PHRASE}|terminated|cancell?ed|cancellation|shares|\(election merger\)"
_LAST_WORDS = re.compile(rf"(?:[-/, ]*(?:(?i:(?:{_WORD}|{_CLOSING})(?![a-z]))|\d+%?(?= )|\({ROOTS}\)))+")
_PAST_A_SUBJECT = re.compile(r"\b[a-z]+ [a-z]+ [a-z]+\b|\b\d{5}\b")
_PROSE = re.compile(r"\b[a-z]+ (?!(?:of|the|and|for|in|to) )[a-z]+\b|\b[a-z]+ [a-z]+ [a-z]+\b|\n")


def subject_end(body: str, start: int, limit: int, next_label: int | None) -> int:
    """`next_label` is where the header's next field starts. With none, the subject ends with its words of action."""
    if next_label is not None and next_label - start < 300:
        words = body[start:next_label].split("«")[0].rstrip()
        if not may_be_prose(_FLAG.sub("Flag", words)):
            return start + len(words)
    window = body[start : min(limit, start + 300)]
    dash = _DASH.search(re.split(r"\b[a-z]+ [a-z]+ [a-z]+\b", window)[0], 0, 150)
    prose = _PROSE.search(window, dash.end() if dash else 0)
    title = window[: prose.start() if prose else None].rstrip()
    for offset in (dash.end() if dash else 0, 0):
        hits = [
            found
            for pattern in (*_PATTERNS.values(), _NO_BEARING, _CALLED_OFF)
            if (found := pattern.search(window, offset, len(title) + 30))
        ]
        if first := min(hits, key=lambda found: found.start(), default=None):
            end = first.end() + len(re.split(r"[^A-Za-z]", window[first.end() :], maxsplit=1)[0])
            # The word before prose in small letters is its sentence's first.
            last = title.rfind(" ") if prose and prose[0] != "\n" else len(title)
            more = _LAST_WORDS.match(window, end, max(end, last))
            return start + len(
                re.sub(r"(?i)(?:[-/, ]+(?:and|of|for|to|in|\d+))*$", "", window[: more.end() if more else end])
            )
    return start + len(title or window.split("\n")[0])


def _topic(subject: str) -> str:
    """The subject without its issuer, whose name can hold words like Dividend or Distribution."""
    election = "merger " * bool(re.search(r"(?i)\(election merger\)", subject))
    issuer, *rest = _DASH.split(subject, maxsplit=1)
    return election + (rest[0] if rest and _is_issuer(issuer, rest[0]) else subject)


def _is_issuer(opening: str, rest: str) -> bool:
    """An opening that only starts like an action is a name if the action comes after it."""
    if not _ONLY_SUBJECT_WORDS.match(opening):
        return True
    return not _ONLY_SUBJECT_WORDS.fullmatch(opening) and any(each.search(rest) for each in _PATTERNS.values())


def may_be_prose(words: str) -> bool:
    """Three small words in a row, or a memo's number: more than a subject usually has."""
    return bool(_PAST_A_SUBJECT.search(words))


def issuer_in(subject: str) -> str:
    """The words before the dash, if an action follows it and they say nothing of their own. Otherwise none."""
    issuer, *rest = _DASH.split(subject, maxsplit=1)
    if not (rest and _is_issuer(issuer, rest[0])) or re.fullmatch(rf"{ROOTS} (?i:options|futures)", issuer):
        return ""
    names_action = any(each.search(rest[0]) for each in (_NO_BEARING, _CALLED_OFF, *_PATTERNS.values()))
    is_topic = is_declined(issuer) or any(each.match(issuer) for each in (_ANTICIPATED, _NO_BEARING))
    if not names_action or is_topic:
        return ""
    return re.split(r"(?i) ?\(election merger\)", issuer)[0]


def actions_in(subject: str) -> tuple[Action, ...]:
    topic, found = _topic(subject), []
    for action, pattern in _PATTERNS.items():
        # What one kind matches is used up: a reverse split is not also a split.
        topic, count = pattern.subn(" ", topic)
        if count:
            found.append(action)
    return tuple(found)


def has_no_bearing(subject: str) -> bool:
    return bool(_NO_BEARING.search(subject)) and not actions_in(subject)


def is_routine(subject: str) -> bool:
    """The daily notice of the dividends taken off futures prices, which changes no contract's terms."""
    return bool(_ROUTINE.search(subject))


def is_anticipated(subject: str) -> bool:
    return bool(_ANTICIPATED.search(subject))


def is_declined(subject: str) -> bool:
    return bool(re.search(r"(?i)\bno (?:contract )?adjustment", subject))


def is_update(words: str) -> bool:
    """Of a flag, or of a subject whose issuer's name has been taken out."""
    return bool(_UPDATE.search(words))


def corrections_in(subject: str) -> list[str]:
    """The flags that a subject carries: CORRECTED TERMS, from `Zed Inc. - Split - Corrected Terms`."""
    return [found.strip(" -.").upper() for found in _CORRECTION.findall(subject)]


class Ending(Enum):
    """What a subject or a flag says is terminated, cancelled or withdrawn."""

    ACTION = "Merger Terminated; Cancellation of Rights Offering; Withdrawn"
    SECURITY = "Termination of ADS Program; Trust Terminated; Termination/Cash Settlement"
    UNCLEAR = "Termination; Termination of Sponsorship"


def endings_in(words: str) -> set[Ending]:
    if not _CALLED_OFF.search(words):
        return set()
    topic = _PATTERNS["shares_cancelled"].sub("", words)
    clauses = _CLAUSE_END.split(topic)
    return {_ending(clause, topic) for clause in clauses if _CALLED_OFF.search(clause)}


def _ending(clause: str, topic: str) -> Ending:
    is_termination_called_off = len(_CALLED_OFF.findall(clause)) > 1
    if _ACTION.search(clause) or is_termination_called_off:
        return Ending.ACTION
    if _SECURITY.search(clause):
        return Ending.SECURITY
    if "termination" not in clause.lower():
        return Ending.UNCLEAR if _CALLED_OFF.sub("", clause).strip() else Ending.ACTION
    is_listed_with_payout = _PAYS_OUT.search(topic) and re.search(r"(?i)termination ?(?:/|and )", topic)
    return Ending.SECURITY if is_listed_with_payout else Ending.UNCLEAR


def roots_in(subject: str) -> list[str]:
    """Roots that a subject names without a label: `IHG1 OPTIONS - ...`, `... (EXH/EXH1D)`."""
    found = re.match(rf"({ROOTS}) (?i:options|futures)\b", subject) or re.search(rf" \(({ROOTS})\)$", subject)
    return split_roots(found[1]) if found else []


def share_ratio(words: str) -> Decimal | None:
    """New shares for each old one, from `3 For 1` or `4% Stock Dividend`."""
    if found := re.search(r"(?i)\b(\d{1,4}(?:\.\d{1,6})?)[ -]for[ -]([1-9]\d{0,3}(?:\.\d{1,6})?)\b", words):
        return Decimal(found[1]) / Decimal(found[2])
    found = re.search(r"(?i)\b(\d{1,3}(?:\.\d{1,6})?) ?% (?:stock|share|unit) dividend", words)
    return 1 + Decimal(found[1]) / 100 if found else None

"""Which parts of a deliverable the subject of a clause names."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ledger.model.deliverable import bare
from ledger.readers.figures import TICKER, ticker
from ledger.readers.vocabulary import ACRONYMS, WORDS

ALL = ("all",)

_ACTIVITY = r"(?:exercis|assign|option|future|contract|deliverable|maturit|activity|series(?! [A-Z]\b)|obligation)\w*"
_WHOLE = re.compile(
    rf"(?i)\b{_ACTIVITY}|\b(?:all|every|each|both)(?: of the)? (?:components?|parts?)\b"
    r"|^(?:(?:the|all|its|their|regular|normal|delayed|broker[ -]to[ -]broker|DAY) )*(?:settlements?|delay|delivery)\b"
)
_A_PART = re.compile(r"(?i)(?<!all )(?<!every )(?<!each )(?<!both )\b(?:components?|portions?|parts?|legs?)\b")
_WITHIN = re.compile(rf"(?i) (?:of|in|for|on|from|under|due|owed)\b(?: [\w/-]+){{0,4}}? {_ACTIVITY}.*")
_EXCEPTION = re.compile(r"(?i)\b(?:except|other than|apart from|excluding|remaining|rest of|other|certain|some)\b")
_PRONOUN = re.compile(r"(?i)(?:they|it|them|this|these|those|both|(?:its|their|such|this|that|these|those) \w+)?")
_AND = re.compile(r"(?i),? (?:and|as well as|plus) |, (?!Inc|Ltd|L\.?P)")
_KINDS = {
    "warrants": r"warrants?",
    "preferred": r"preferred|preference",
    "rights": r"rights?|CVRs?",
    "notes": r"notes?|debentures?|bonds?",
    "escrow": r"escrow",
}
_SHARES = re.compile(r"(?i)\b(?:shares?|stock|units?|ADSs?|ADRs?|equity)\b")
_CLASS = re.compile(r"(?i)\b(?:series|class|tranche) [A-Z\d]\b")


class Delivered(NamedTuple):
    """A security that the memo lists."""

    name: str
    """Its ticker, or an unlisted one's name."""
    words: str
    """Its item, as the memo words it."""


def is_pronoun(subject: str) -> bool:
    """`They`, `these shares`, or nothing at all, as in `... and shall settle through NSCC`."""
    is_described = bool(kinds_in(subject)) or "cash" in subject.lower()
    return bool(_PRONOUN.fullmatch(subject)) and not is_described


def kinds_in(words: str) -> set[str]:
    """The kinds of security, other than common shares, that the words name."""
    return {kind for kind, pattern in _KINDS.items() if re.search(rf"(?i)\b(?:{pattern})\b", words)}


def parts_named(subject: str, delivered: Collection[Delivered], roots: Collection[str]) -> tuple[str, ...] | None:
    """`the ZB and cash components of ZA1 exercises` names ZB and cash. None unless every name is understood."""
    if _EXCEPTION.search(subject):
        return None
    named = [_named_by(words, delivered, roots) for words in _AND.split(_WITHIN.sub("", subject))]
    if not all(named):
        return None
    return tuple(dict.fromkeys(part for each in named if each != ALL for part in each)) or ALL


def _named_by(words: str, delivered: Collection[Delivered], roots: Collection[str]) -> tuple[str, ...]:
    if re.search(r"(?i)\b(?:strike|exercise price)", words):
        return ("strike",)
    if re.search(r"(?i)\b(?:cash|fraction\w*)\b|\$", words):
        return ("cash",)
    if _WHOLE.search(words) and not (_A_PART.search(words) or kinds_in(words)):
        return ALL
    symbols = _symbols_in(words)
    if found := _among(words, symbols, delivered) if delivered else _as_worded(words, symbols):
        return found
    is_only_roots = bool(symbols) and set(symbols) <= set(roots) and not (_A_PART.search(words) or kinds_in(words))
    return ALL if is_only_roots else ()


def _symbols_in(words: str) -> list[str]:
    spelled = re.findall(rf"(?<![\w.]){TICKER}", re.sub(r"^A ", "", _CLASS.sub("", words)))
    return [ticker(word) for word in spelled if word not in ACRONYMS and word.lower() not in WORDS]


def _among(words: str, symbols: list[str], delivered: Collection[Delivered]) -> tuple[str, ...]:
    """`The ZA warrants` are the warrants, though ZA is the ticker of the common shares."""
    kinds = kinds_in(words)
    fitting = [each for each in delivered if kinds <= kinds_in(each.words) and _is_of_class(each, words)]
    by_ticker = [each for each in fitting if bare(each.name) in map(bare, symbols)]
    if by_ticker or (symbols and not kinds):
        return tuple(each.name for each in by_ticker)
    if not kinds and _SHARES.search(words):
        fitting = [each for each in fitting if not kinds_in(each.words)] or fitting
    elif not kinds and not re.search(r"(?i)\bsecurit(?:y|ies)\b", words):
        return ()
    return tuple(each.name for each in _best_worded(words, fitting))


def _is_of_class(part: Delivered, words: str) -> bool:
    return all(found.lower() in part.words.lower() for found in _CLASS.findall(words))


def _best_worded(words: str, fitting: list[Delivered]) -> list[Delivered]:
    """Of two issuers' shares, `the Zest shares` are those whose item says Zest."""
    telling = {word for word in re.findall(r"[\w-]{3,}", words.lower()) if word not in WORDS and word != "inc"}
    shared = {each: len(telling & set(re.findall(r"[\w-]+", each.words.lower()))) for each in fitting}
    return [each for each in fitting if shared[each] == max(shared.values())]


def _as_worded(words: str, symbols: list[str]) -> tuple[str, ...]:
    """A memo that lists no deliverable leaves `the warrants` for the fold to find."""
    tickers = tuple(symbol for symbol in symbols if not any(map(str.isdigit, symbol)))
    if tickers and not kinds_in(words) and (_A_PART.search(words) or _SHARES.search(words)):
        return tickers
    if not (kinds_in(words) or _SHARES.search(words)):
        return ()
    plain = [word for word in _A_PART.sub("", words).split() if word not in symbols]
    return (re.sub(r"^(?:(?:the|all|of|only|new|these|those|such) )+", "", " ".join(plain).lower()),)

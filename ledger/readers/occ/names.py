"""Issuers' names are free text, so each is found once and a plain word stands in for it while the memo is read.

`QZM Futures (US) Pricing ETF` looks like a ticker, a kind of contract, another ticker and a heading. No later stage
sees any of that. Words that may not be a name are left as they are, so that no term is hidden.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ledger.inputs.formats.text import Text
from ledger.readers.dates import DATE
from ledger.readers.figures import NUMBER, TICKER
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.roots import ROOTS, split_roots
from ledger.readers.occ.layout.flags import OPENING_WORD
from ledger.readers.vocabulary import ACRONYMS, WORDS
from ledger.venues import OCC

_LONGEST = 160
_MOST = 100
"""Of the tickers, and of the places, that are tried. It keeps the work linear."""

_STEM = "Xqjzwv"
"""Of a stand-in: no word of any memo, and too long for a root."""
_STAND_IN = re.compile(rf"(?i){_STEM}[a-j]+(?: Inc\.)?")
_DIGITS_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")
_TICKER = re.compile(rf"\((?!NEW\)|OLD\))(?:[Nn]ew |NEW )?\"?({TICKER})\"?\)")
# Where labels stand before their values, the memo's date comes between its subject and that label.
_SUBJECT = re.compile(rf"(?i)\bSUBJECT ?: ?(?:{DATE} )?(?:«[^«»]*» )?(?:- )?(?:adjusted )?")
_LEADING_FLAG = re.compile(rf"(?i)[(\[]?{OPENING_WORD}(?P<set_off>[)\]]|(?: terms| memo)?(?: ?:| -))? (?:adjusted )?")
_SUBJECTS_END = re.compile(r"(?i)«|\b(?:symbols?|date) ?:")
_LABELLED_ROOTS = re.compile(rf"(?i:symbols?) ?: ?({ROOTS})")

_SECURITY = r"(?i:shares|stock|units|warrants|rights|notes|receipts|ADSs|ADRs)"
_BEFORE_A_NAME = re.compile(
    rf"(?i:(?:contract|deliverables?|became) ?:?|[ :(]\d\d?[).]) ?{NUMBER} (?:\((?i:new)\) )?(?:[\d./]+ )*"
    r"|\b(?:merge[rd]? (?:with and into|with|into)|acquired by|subsidiary of) "
)
_REST_OF_A_NAME = re.compile(
    rf"(?P<words>,?(?: (?!{_SECURITY}\b)[\w.,&'-]+){{0,4}}) {_TICKER.pattern}"
    rf"(?= (?:\w+ ){{0,3}}(?:{_SECURITY}|(?i:share|ET[FN]s?))\b|\.?$)"
)
_WORDS_IN_NAMES = frozenset(("a", "and", "at", "by", "for", "in", "of", "on", "the", "to", "with", "ex", "up"))
_SIGN_OF_TERMS = re.compile(
    "|".join(
        (
            r"[:=«]|(?<!\d)\d\d?\) |\$ ?[\d,]+\.\d",
            r"(?i:\b(?:in lieu|no change|unchanged|per contract|consideration|proceeds|to be determined)\b)",
            r"(?i:\b(?:background|disclaimer|contract adjustment|delayed settlement|acceleration of)\b)",
            r"(?i:^(?:x (?:the|what)|times)\b|(?:\band|\bplus|\+) \$?[\d,.]+ )|^x |\b(?:WILL|WHICH|THAT|EACH)\b",
            # An item that is already whole: 100 ZA Common Shares, and then something else.
            rf"(?i:\b(?:common|ordinary|preferred|deposit[ao]ry) ){_SECURITY} ",
            rf"\b{_SECURITY}(?:\.|,? \$?[\d,.]+ | (?i:pricing|settlement|cusip|the)\b)",
        )
    )
)
_DATE = re.compile(DATE)
_KIND_OF_SECURITY = re.compile(r"(?i) (?:warrants?|rights?)$")


class Names(NamedTuple):
    """The names that were taken out of a text, as each was spelled, by its stand-in."""

    spelled: dict[str, str]

    def restored(self, words: str) -> str:
        return _STAND_IN.sub(lambda found: self._name_for(found[0]), words)

    def struck_out(self, words: str) -> str:
        return _STAND_IN.sub("/", words)

    def _name_for(self, stand_in: str) -> str:
        """A flag has it in capitals, and a quotation can stop before its Inc."""
        return self.spelled.get(stand_in.title()) or self.spelled.get(f"{stand_in.title()} Inc.", stand_in)


class _Place(NamedTuple):
    start: int
    end: int


def without_names(text: Text) -> tuple[Text, Names]:
    """The text with a stand-in wherever the subject's issuer, a delivered one or an acquirer is named."""
    body = text.body
    # One byte a character, so that offsets hold in any alphabet.
    lowered = body.encode("ascii", "replace").decode().lower()
    tickers = list(islice(_TICKER.finditer(body), _MOST))
    found = [*_in_subject(body, lowered, tickers), *_before_tickers(body, tickers)]
    places = set(found)
    for name in {lowered[each.start : each.end] for each in found}:
        places.update(_mentions(name, body, lowered))
    stand_ins: dict[str, str] = {}
    edits: list[tuple[int, int, str]] = []
    done = 0
    for place in sorted(places, key=lambda each: (each.start, -each.end)):
        if place.start >= done:
            name, done = body[place.start : place.end], place.end
            edits.append((place.start, place.end, stand_ins.setdefault(name, _stand_in(name, len(stand_ins)))))
    return text.edited(edits), Names({stand_in: name for name, stand_in in stand_ins.items()})


def _stand_in(name: str, count: int) -> str:
    """A name's last full stop may also be its sentence's, so the stand-in keeps one."""
    return f"{_STEM}{str(count).translate(_DIGITS_AS_LETTERS)}" + " Inc." * name.endswith(".")


def _mentions(name: str, body: str, lowered: str) -> Iterator[_Place]:
    """A name of one word, or of a memo's own words (`New Deal Fund`), counts only before a ticker."""
    words = name.split()
    is_distinct = len(words) > 1 and not WORDS.issuperset(words)
    for start in _starts_of(name, lowered, 0):
        end = start + len(name)
        if not body[end : end + 1].isalnum() and (is_distinct or _TICKER.match(body, end + 1)):
            yield _Place(start, end)


def _starts_of(words: str, lowered: str, start: int) -> Iterator[int]:
    for _ in range(_MOST):
        if (start := lowered.find(words, start)) < 0:
            return
        if not lowered[start - 1 : start].isalnum():
            yield start
        start += len(words)


def _in_subject(body: str, lowered: str, tickers: list[re.Match[str]]) -> Iterator[_Place]:
    """`Corrected Zed Inc. - Split` opens with a flag, and `Corrected Vision Inc. - Split` does not.

    The body tells them apart, since it gives the name before a ticker.
    """
    if not (label := _SUBJECT.search(body)):
        return
    start = label.end()
    repeated = _repeated_before_ticker(lowered, start, tickers)
    if not repeated and (flag := _LEADING_FLAG.match(body, start)):
        repeated = _repeated_before_ticker(lowered, flag.end(), tickers)
        start = flag.end() if repeated or flag["set_off"] else start
    for length in {repeated, _before_dash(body, lowered, start)} - {0}:
        yield _name_at(body, start, start + length)


def _before_dash(body: str, lowered: str, start: int) -> int:
    """The length of the name before the subject's dash. Words that read like prose must stand elsewhere too."""
    opening = _SUBJECTS_END.split(body[start : start + 2 * _LONGEST], maxsplit=1)[0]
    name = _TICKER.split(subject.issuer_in(opening), maxsplit=1)[0].rstrip()
    is_prose = subject.may_be_prose(name) and lowered.count(lowered[start : start + len(name)]) < 2
    return 0 if is_prose else len(name)


def _repeated_before_ticker(lowered: str, start: int, tickers: list[re.Match[str]]) -> int:
    """The length of the longest opening of the subject that stands again, later, right before a ticker."""
    first_word = lowered[start : start + _LONGEST].partition(" ")[0]
    longest = 0
    for again in _starts_of(first_word, lowered, start + 1) if first_word else ():
        for ticker in tickers:
            length = ticker.start() - 1 - again
            if longest < length < _LONGEST and lowered.startswith(lowered[again : again + length + 1], start):
                longest = length
    return longest


def _name_at(body: str, start: int, end: int) -> _Place:
    """`The` can open a sentence, and `Warrants` says what is delivered, so both stay in the text."""
    kind = _KIND_OF_SECURITY.search(body, max(start, end - 9), end)
    end = kind.start() if kind else end
    return _Place(start + 4 if body[start:end].lower().startswith("the ") else start, end)


def _before_tickers(body: str, tickers: list[re.Match[str]]) -> Iterator[_Place]:
    """The words between a delivered quantity, or `merger with`, and the next ticker."""
    since = 0
    for ticker in tickers:
        leads = list(_BEFORE_A_NAME.finditer(body, max(since, ticker.start() - _LONGEST), ticker.start()))
        since = ticker.end()
        if leads:
            start, end = leads[-1].end(), _last_ticker(body, ticker) - 1
            if start < end and body[end] == " " and _may_be_name(body[start:end], body):
                yield _name_at(body, start, end)


def _last_ticker(body: str, first: re.Match[str]) -> int:
    """Where the ticker starts. In `Zed Bond (TIPS) ETF (ZB) Shares` the first brackets are part of the name."""
    rest = _REST_OF_A_NAME.match(body, first.end())
    if not rest or rest[2] in ACRONYMS or _is_adjusted_here(first[1], body):
        return first.start()
    return rest.end("words") + 1


def _may_be_name(words: str, body: str) -> bool:
    first, *others = words.split()
    is_prose = any(word in WORDS and word not in _WORDS_IN_NAMES for word in (first, *others))
    is_bare_item = bool(others) and re.fullmatch(_SECURITY, others[0]) and _is_adjusted_here(first, body)
    return not (is_prose or is_bare_item or _SIGN_OF_TERMS.search(words) or _DATE.search(words))


def _is_adjusted_here(ticker: str, body: str) -> bool:
    """Whether a symbol field has a root of this ticker."""
    return any(OCC.ticker(root) == ticker for roots in _LABELLED_ROOTS.findall(body) for root in split_roots(roots))

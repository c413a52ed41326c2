"""Any saved form of a memo becomes plain lines that remember their source line numbers."""

import html
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from ledger import limits
from ledger.errors import UnreadableFile

Line = tuple[int, str]

FLAG_WORDS = r"UPDATE|REPOST|CORRECT|REVISE|REMINDER|IMMEDIATELY|DETERMINATION|CANCEL|AMEND|TERMINAT|WITHDRAW"
FLAG_WORDS += r"|POSTPON|VOID|RESCIND|SUPERSED"

_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—―−\x02\ufffe", "-")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("“”«»", '"')
    # Footnote marks go before normalising, which would turn 100¹ into 1001.
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff¹²³⁴⁵⁶⁷⁸⁹⁰†‡®™", "")
    | dict.fromkeys("•\uf0b7\x00\x1a", " ")
    | {"×": "x", "÷": "/"}
)
_MARKUP = re.compile(r"[\\<\[*|_`&#>]|\$\$|^\s*[-+$]|^\s*=+\s*$")
_BREAK = re.compile(r"</?(?:br|li|p|tr|div)\b[^<>]{0,200}>", re.I)
_TAG = re.compile(
    r"<sup>[^<]{0,20}</sup>|</?(?:a|b|i|u|em|strong|span|ol|ul|td|th|table|tbody|thead|sub|font|img)\b[^<>]{0,300}>"
    r"|<!--[^>]{0,200}-->",
    re.I,
)
_REWRITES = (
    (re.compile(r"\\d?frac\{([^{}]{1,80})\}\{([^{}]{1,80})\}"), r"\1 / \2"),
    (re.compile(r"\\(?:text|mathrm|textbf|mathbf|operatorname)\s?\{([^{}]{0,200})\}"), r"\1"),
    (re.compile(r"\\(?:times|cdot)"), " x "),
    (re.compile(r"\$\$|\\left|\\right|\\[,; ]|\\$"), " "),
    (re.compile(r"^\s*\$([A-Z0-9][^$]{0,200}=[^$]{0,200})\$\s*$"), r"\1"),
    (re.compile(r"\\([^\w\s]|_)"), r"\1"),
    (re.compile(r"\[([^\[\]]{0,200})\]\((?:https?|mailto):[^()]{0,300}\)"), r"\1"),
    (re.compile(r"^(?:\s?>){1,20}"), ""),
    (re.compile(r"^\s*#{1,6}\s+(?!\d{3,6}\s*$)"), ""),
)
_FLAG = re.compile(r"(?:\* ?){3,6}([^*:]{3,80})(?:\* ?){2,5}\*")
_BULLET = re.compile(r"^\s*(?:-|\+(?= \d{1,2}\)))\s+")
_RULE = re.compile(r"[-=_:|+\s]*")
_EMPHASIS = re.compile(r"\*{2,}|_{2,}|\||(?<![\d)] )\*|\*(?! [\d($])|(?<!\w)_|_(?!\w)|`")
_PAGE_NUMBER = re.compile(r"(?:page \d{1,3}(?: ?(?:of|/) ?\d{1,3})?|-? ?\d{1,3} -|\d{1,3} of \d{1,3})", re.I)


class Text:
    """The lines joined by newlines, without blanks, so that wrapping and spacing never matter."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self.lines = list(lines)
        self.body = "\n".join(words for _, words in self.lines)
        self._starts = [0, *accumulate(len(words) + 1 for _, words in self.lines)]

    def line_at(self, offset: int) -> int:
        return self.lines[self._index(offset)][0]

    def lines_of(self, start: int, end: int) -> tuple[int, ...]:
        span = self.lines[self._index(start) : self._index(max(start, end - 1)) + 1]
        return tuple(dict.fromkeys(number for number, _ in span))

    def _index(self, offset: int) -> int:
        return min(bisect_right(self._starts, offset), len(self.lines)) - 1


def numbered(text: str) -> list[Line]:
    return list(enumerate(re.split(r"\r*\n|\r", text), start=1))


def check_length(characters: int) -> None:
    if characters > limits.CHARACTERS:
        raise UnreadableFile(
            f"it has more than {limits.CHARACTERS:,} characters, far more than a memo. Give one memo a file"
        )


def plain_text(lines: list[Line]) -> Text:
    check_length(sum(len(words) for _, words in lines))
    return Text(
        (number, words)
        for number, raw in lines
        for words in _plain_lines(raw)
        if words and not _PAGE_NUMBER.fullmatch(words)
    )


def _plain_lines(raw: str) -> Iterator[str]:
    if not raw.isascii() or not raw.isprintable():
        raw = unicodedata.normalize("NFKC", raw.translate(_PLAIN))
    for piece in raw.splitlines():
        words = " ".join(piece.split())
        if _MARKUP.search(words):
            yield from (_unmarked(part) for part in _BREAK.split(words))
        else:
            yield words


def _unmarked(words: str) -> str:
    words = _TAG.sub(" ", words)
    if "&" in words:
        words = re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]).translate(_PLAIN), words)
    for pattern, replacement in _REWRITES:
        words = pattern.sub(replacement, words)
    if _RULE.fullmatch(words):
        return ""
    words = _EMPHASIS.sub(" ", _BULLET.sub("", _FLAG.sub(_flag, words)))
    return " ".join(words.split()).replace("( ", "(").replace(" )", ")").replace(" ,", ",")


def _flag(found: re.Match[str]) -> str:
    """Mark `* * * UPDATE * * *` as «UPDATE». Three bare stars can also be Markdown's bold italic."""
    is_flag = "* *" in found[0] or re.search(FLAG_WORDS, found[1], re.I)
    return f" «{found[1].strip().upper()}» " if is_flag else f" {found[1]} "

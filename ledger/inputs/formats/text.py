"""Any saved form of a memo becomes one run of plain words that remember their source line numbers."""

import html
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits

Line = tuple[int, str]
Replacement = str | Callable[[re.Match[str]], str]

FLAG_WORDS = r"UPDATE|REPOST|CORRECT|REVIS|REISSUE|REMINDER|IMMEDIATELY|DETERMINATION|CANCEL|AMEND|TERMINAT|WITHDRAW"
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
_FOREIGN_DIGIT = "\uf8f0"
"""Stands for any digit but 0 to 9, which Python's patterns and numbers would otherwise take for one."""
_QUOTING = re.compile(r"^(?:\s?>){1,20}")
_PAGE_NUMBER = re.compile(r"(?:page \d{1,3}(?: ?(?:of|/) ?\d{1,3})?|-? ?\d{1,3} -|\d{1,3} of \d{1,3})", re.I)
# A line can end in a hyphen that belongs to its word, as in broker-to-broker.
_BROKEN_WORD = re.compile(r"[A-Za-z]-$")


def _flag(found: re.Match[str]) -> str:
    """Mark `* * * UPDATE * * *` as «UPDATE». Three stars together can also be Markdown's bold italic."""
    words = found["spaced"] or found["close"]
    return f" «{words.strip().upper()}» " if found["spaced"] or re.search(FLAG_WORDS, words, re.I) else f" {words} "


_STARS = r"\*(?: \*){2,5}"
# Stars can also rule off a block of fields, so a colon or a long run of words needs a flag's word first.
_FLAGGED = rf"(?:[^*:]{{3,80}}|(?= ?(?i:{FLAG_WORDS}))[^*]{{3,200}})"
_TAGS = "a|b|i|u|em|strong|span|ol|ul|li|br|p|div|tr|td|th|table|tbody|thead|sub|font|img"
# Each is tried only if the text has its sign.
_MARKUP: tuple[tuple[str, str, Replacement], ...] = (
    ("<", rf"(?i)<sup>[^<]{{0,20}}</sup>|</?(?:{_TAGS})\b[^<>]{{0,300}}>|<!--[^>]{{0,200}}-->", " "),
    ("&", r"&#?\w{1,8};", lambda entity: _in_plain_characters(html.unescape(entity[0]))),
    ("\\", r"\\d?frac\{([^{}]{1,80})\}\{([^{}]{1,80})\}", r"\1 / \2"),
    ("\\", r"\\(?:text|mathrm|textbf|mathbf|operatorname)\s?\{([^{}]{0,200})\}", r"\1"),
    ("\\", r"\\(?:times|cdot)", " x "),
    ("$$", r"\$\$(?<!\\\$\$)", " "),
    ("\\", r"\\left|\\right|\\[,;]|\\(?= |$)", " "),
    ("=", r"(?<![\\\w])\$([A-Z0-9][^$=]{0,100}=[^$]{0,200}[^$\s\\])\$(?![\d.])", r" \1 "),
    ("\\", r"\\([^\w\s]|_)", r"\1"),
    ("](", r"\[([^\[\]]{0,200})\]\((?:https?|mailto):[^()]{0,300}\)", r"\1"),
    ("#", r"#(?:#{1,5} |(?<!\S#) (?!\d))", " "),
    ("*", rf"{_STARS}(?P<spaced>{_FLAGGED}){_STARS}|\*{{3,6}}(?P<close>{_FLAGGED})\*{{3,6}}", _flag),
    (
        "",
        r"[-=_:|+`](?:(?<!`)[-=_:|+]{2,}|(?<==)(?<!\S=)=(?!\S)|(?<=[|`]))",
        lambda rule: ":" if rule[0].startswith(":|") else " ",
    ),
    ("*", r"\*{2,}|(?<![\d)] )\*|\*(?! [\d($])", " "),
    ("_", r"__|(?<!\w)_|_(?!\w)", " "),
    ("  ", r"  +", " "),
    ("( ", r" (?<=\( )", ""),
    (" )", r" (?=\))", ""),
    (" ,", " (?=,)", ""),
    ("", r"[-+](?:(?<=[ :].)|(?<=\S-)) (?=(?:\d{1,2}\)|[a-h]\.) )", lambda bullet: " " * ("-" in bullet[0])),
    ("  ", r"  +", " "),
)


class Text(NamedTuple):
    """Words with one space between them. A venue's reader may turn some of the spaces into breaks of its own."""

    body: str
    starts: list[int]
    numbers: list[int]
    """The source line that begins at each of `starts`."""

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Text":
        kept = list(lines)
        pieces = [words if words[-1:] == "-" and _BROKEN_WORD.search(words[-2:]) else f"{words} " for _, words in kept]
        return cls("".join(pieces).rstrip(), [0, *accumulate(map(len, pieces))][: len(kept)], [n for n, _ in kept])

    def line_at(self, offset: int) -> int:
        return self.numbers[self._index(offset)]

    def lines_of(self, start: int, end: int) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.numbers[self._index(start) : self._index(max(start, end - 1)) + 1]))

    def line_start(self, offset: int) -> int:
        return self.starts[self._index(offset)]

    def line_end(self, offset: int) -> int:
        """Where the source line ends. Only a memo's wording may depend on this, never its facts."""
        following = self._index(offset) + 1
        return self.starts[following] if following < len(self.starts) else len(self.body)

    def _index(self, offset: int) -> int:
        return max(0, bisect_right(self.starts, offset) - 1)

    def edited(self, edits: Iterable[tuple[int, int, str]]) -> "Text":
        """With each span, in order, replaced."""
        pieces, starts, done, shift = list[str](), list[int](), 0, 0
        for start, end, words in edits:
            while len(starts) < len(self.starts) and (old := self.starts[len(starts)]) < max(end, start + 1):
                starts.append(min(old, start + len(words)) + shift)
            pieces += (self.body[done:start], words)
            done, shift = end, shift + len(words) - (end - start)
        if not pieces:
            return self
        starts += [old + shift for old in self.starts[len(starts) :]]
        return Text("".join(pieces) + self.body[done:], starts, self.numbers)

    def between(self, start: int, end: int) -> "Text":
        return self.edited([(0, start, ""), (end, len(self.body), "")]).trimmed()

    def sub(self, pattern: re.Pattern[str] | str, replacement: Replacement) -> "Text":
        return self.edited(
            (
                *found.span(),
                replacement(found)
                if callable(replacement)
                else found.expand(replacement)
                if "\\" in replacement
                else replacement,
            )
            for found in re.finditer(pattern, self.body)
        )

    def trimmed(self) -> "Text":
        is_trim = "  " not in self.body and self.body == self.body.strip(" ")
        return self if is_trim else self.sub(r" (?:(?<![^ ] ) *| *$)", "")


def numbered(text: str) -> list[Line]:
    return list(enumerate(re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n"), start=1))


def check_length(characters: int) -> None:
    if characters > limits.CHARACTERS:
        raise UnreadableFile(
            f"it has more than {limits.CHARACTERS:,} characters, far more than a memo. Give one memo a file"
        )


def plain_text(lines: list[Line]) -> Text:
    check_length(sum(len(words) for _, words in lines))
    plain = [(number, words) for number, raw in lines if (words := _plain(raw)) and not _PAGE_NUMBER.fullmatch(words)]
    text = Text.of(_without_page_numbers(plain))
    for sign, pattern, replacement in _MARKUP:
        if sign in text.body:
            text = text.sub(pattern, replacement)
    return text.trimmed()


def _plain(raw: str) -> str:
    if not raw.isascii() or not raw.isprintable():
        raw = _in_plain_characters(raw)
    return " ".join((_QUOTING.sub("", raw) if ">" in raw[:3] else raw).split())


def _in_plain_characters(raw: str) -> str:
    return unicodedata.normalize("NFKC", re.sub(r"[^\x00-\x7f]", _unless_digit, raw.translate(_PLAIN)))


def _unless_digit(found: re.Match[str]) -> str:
    """Normalising would turn 10₁ into 101, and 12½ into 121/2."""
    plain = unicodedata.normalize("NFKC", found[0])
    if "\u2044" in plain:
        return " " + plain.replace("\u2044", "/")
    return _FOREIGN_DIGIT if any(map(str.isdigit, plain)) else found[0]


def check_digits(text: Text) -> None:
    if (offset := text.body.find(_FOREIGN_DIGIT)) >= 0:
        start = max(text.body.rfind(" ", 0, offset) + 1, offset - 20)
        word = text.body[start : offset + 20].split()[0].replace(_FOREIGN_DIGIT, "?")
        raise UnreadableFile(
            f"line {text.line_at(offset)}: the ? in {word!r} is a digit of another script or style, not one of 0 to 9. "
            "Retype it, or download the memo again"
        )


# What a small number can be the value or the continuation of.
_TAKES_NUMBER = re.compile(r"(?i)(?:multiplier|divisor|^contracts ?:|of contracts|^contracts?|^strike)\W*$")
_IS_VALUE = re.compile(r"(?i)[\d.]+(?: \(|$)|no change|unchanged|doubled")
_UNFINISHED = re.compile(r"(?i)(?:[=+/$]|\b(?:x|by|not|times|for|[CP]|call|put|\d+/\d+/\d+))$")


def _without_page_numbers(lines: list[Line]) -> list[Line]:
    """A number alone on its line is the page's if it is the next in order, and nothing before it waits for one."""
    if not any(len(words) < 3 for _, words in lines):
        return lines
    kept, page, waiting = list[Line](), 0, 0
    for number, words in lines:
        is_next = len(words) < 3 and words.isascii() and words.isdigit() and page < int(words) <= page + 2
        if is_next and not waiting and not (kept and _UNFINISHED.search(kept[-1][1][-12:])):
            page = int(words)
            continue
        waiting = max(0, waiting + bool(_TAKES_NUMBER.search(words[-24:])) - bool(waiting and _IS_VALUE.match(words)))
        waiting = 0 if len(words) > 80 else waiting
        kept.append((number, words))
    return kept

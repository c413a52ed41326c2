"""Parting what was glued together when a memo's line breaks were deleted.

Only a memo that shows the damage is touched. Where figures cannot be parted they stay as they are, and the memo is
then held for a value that cannot be read.
"""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date

from ledger.inputs.formats.text import Text
from ledger.readers.dates import dates_in
from ledger.readers.vocabulary import WORDS

_LABELS = ["subject", "cusip", "cusips", "effective date"]
_LABELS += [
    f"{kind} {noun}" for kind in ("new", "option", "options", "future", "futures") for noun in ("symbol", "symbols")
]
# Each opens with a fixed sign and looks back from it, since a search skips quickly to such a sign.
_SIGNS = (
    re.compile(":(?i:" + "|".join(rf"(?<=[a-z\d.)]{label}{gap}:)" for label in _LABELS for gap in ("", " ")) + ")"),
    re.compile(r"#\d{4,6}(?i:date)"),
    re.compile(r"\.(?<=[a-z]{2}\.)[A-Z][a-z]+ .*[a-z]{2}\.[A-Z][a-z]+ "),
)
_YEAR = r"(?:19|20)\d\d"
_SEAMS = re.compile(
    "|".join(
        (
            r"(?<=[a-z])(?=[A-Z\d$(#])",  # SharesCUSIP
            r"(?<=[A-Z\d])(?=NEW (?:[A-Z]+ ){0,2}SYMBOL|EX-DATE|PER CONTRACT)",
            r"(?<=\d)(?=\d\. (?i:futures?|options?|cfd) )",  # 0.952383. CFD contracts
            r"(?<=[A-Z\d])(?=[A-Z][a-z])(?!(?<=AD)[SR]s\b|(?<=CUSI)Ps\b)",  # ZOPTEx-Date
            r"(?<=[A-Z\d])(?=[$(])(?!\([Ss]\)|(?<=US)\$)",  # 205887102(New)
            r"(?<=[:;)%?])(?=[\w$(])(?<!\d:)|(?<=,)(?=[A-Za-z$(])",
            r"(?<=\.)(?=[A-Z][A-Za-z]|[$(]|[Aa] [a-z\d]|(?<!\d\.)\d[A-Z])(?<![A-Z]\.)",
            r"(?<=[a-z)]\.)(?=\d|[a-h]\. )",
            r"(?<=[A-Z]\.)(?=[A-Z][a-z]|[A-Z]{3}|[-(])|(?<=\d)(?=[a-z]{2})(?!(?:st|nd|rd|th)\b)",
            r"(?<=\.\d\d)(?=[A-Z])|(?<=[a-z]{2}\.)(?=[a-z]{2})",
            rf"(?<=, {_YEAR})(?=\w)|(?<=[A-Za-z] {_YEAR})(?=[A-Za-z])|(?<=/{_YEAR})(?=[A-Za-z])",
        )
    )
)
_RUN = re.compile(r"[A-Za-z\d]{3,60}")
_NUMERIC_DATE = re.compile(
    r"(?P<before>[A-Z\d.]{0,20}?)(?P<month>\d{1,2})(?P<mark>[/-])\d{1,2}(?P=mark)(?P<year>\d{2,20})"
)
_ITEM = re.compile(r"\(|\)|(?<=[^\s(])[1-9]\) ")


def unglued(text: Text) -> Text:
    if not any(sign.search(text.body) for sign in _SIGNS):
        return text
    text = text.sub(_SEAMS, " ")
    for seams in (_around_dates, _before_items, _between_words, _between_words):
        text = text.edited((offset, offset, " ") for offset in seams(text.body))
    return text.trimmed()


def _around_dates(body: str) -> Iterator[int]:
    """BTI17/26/17100: of the ways to read such a date, the one nearest the memo's own."""
    published = next(iter(dates_in(body)), date.min)
    for found in _NUMERIC_DATE.finditer(body):
        year, (start, end) = found["year"], found.span("month")
        if found["before"]:
            starts = [each for each in range(start, end) if 1 <= int(body[each:end]) <= 12] or [start]
            yield min(starts, key=lambda each: ((int(body[each:end]) - published.month + 1) % 12, each))
        length = 4 if abs(int(year[:4]) - published.year) < 5 else 2
        if body[found.start("year") + length :][:1].isalnum():
            yield found.start("year") + length


def _before_items(body: str) -> Iterator[int]:
    """$850.002) Cash: a closing bracket that nothing opened ends an item's number."""
    depth = 0
    for found in _ITEM.finditer(body):
        if found[0] == "(":
            depth += 1
        elif depth:
            depth -= 1
        elif found[0] != ")":
            yield found.start()


def _between_words(body: str) -> Iterator[int]:
    """A run of letters and digits parts where both sides are words, or symbols that the memo has elsewhere."""
    counts = Counter(re.findall(r"[A-Za-z\d]+", body))
    for found in _RUN.finditer(body):
        run = found[0]
        if not (run.lower() in WORDS or run.isdigit()) and (cut := _best_cut(run, counts)):
            yield found.start() + cut


_CUSIP = re.compile(r"\d{3}[\dA-Z]{5}\d")
_ROOT = re.compile(r"\d?[A-Z]{1,6}(?:\d[A-Z]?)?")


def _best_cut(run: str, counts: Counter[str]) -> int:
    if _CUSIP.match(run):
        return 9 * (len(run) > 9)

    def weight(piece: str, other: str) -> float:
        if piece.lower() in WORDS:
            # A short word is found inside many others, so it needs the other side to be known too.
            return 2 + len(piece) / 10 if len(piece) >= 6 or (len(piece) >= 3 and other[-1].isdigit()) else 1.5
        if piece.isdigit():
            return 1 if not _ROOT.fullmatch(run) else 0
        return 1.6 + min(counts[piece], 9) / 100 if counts[piece] and len(piece) > 1 else 0

    scores = {}
    for cut in range(1, len(run)):
        left, right = run[:cut], run[cut:]
        weights = weight(left, right[0]), weight(right, left)
        is_ending = weights[1] < 2 and len(right) < 5 and not (weights[1] or run.isupper())
        if not is_ending and (all(weights) or (max(weights) > 2 and min(len(left), len(right)) > 1)):
            scores[cut] = sum(weights)
    # What could be a root, and stands elsewhere too, is one.
    is_root = _ROOT.fullmatch(run) and (counts[run] > 1 or max(scores.values(), default=0) < 3.1)
    return 0 if is_root or not scores else max(scores, key=lambda cut: scores[cut])

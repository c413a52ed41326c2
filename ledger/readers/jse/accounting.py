"""Every date, amount and quantity in the operative part is a term, agrees with one, or is harmless.

Whatever is left is a doubt: the notice applies, and its answers quote the sentence until someone reviews it.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal

from ledger.inputs.formats.text import Text
from ledger.model.decimals import ONE, ZERO
from ledger.model.memo import Memo, Problem
from ledger.readers.dates import DATE, MONTH, BadDate
from ledger.readers.doubts import IN_WORDS, MOST_DOUBTS, agrees, doubt_about
from ledger.readers.figures import NUMBER, number
from ledger.readers.jse.days import day_of
from ledger.readers.jse.factors import Section, operands_in
from ledger.readers.jse.harmless import HARMLESS
from ledger.readers.wording import Wording, up_to
from ledger.venues.venue import STANDARD_SIZE

_TIMETABLE_DAYS = range(-7, 46)
"""From the ex-date: the last day to trade is just before it, and the record and payment dates follow."""
_FIGURE = re.compile(
    rf"(?P<date>{DATE})|(?P<day>\b\d\d?(?i:st|nd|rd|th)? (?=[A-Z]){MONTH}\b)"
    rf"|(?P<month>\b(?:\d\d)?(?=[A-Z]){MONTH} ?(?:\d{{4}}|\d\d)\b)"
    rf"|(?:\bR|\bZAR|\$) ?(?P<rand>{NUMBER})"
    rf"|(?<![\w.])(?:(?P<cents>{NUMBER}) ?(?:cents?|cps|c)\b|(?P<percent>{NUMBER}) ?(?:%|per ?cent)"
    rf"|(?P<number>{NUMBER}))"
    rf"|(?i:\b(?P<words>{'|'.join(IN_WORDS)})(?= (?:\w+ )?(?:shares|contracts|futures|rand|cents|days)))"
)
_SENTENCE_END = re.compile(rf"(?<=[.?])\s(?=[A-Z]|\d\. |[a-h]\. |- )|= ?{NUMBER}\s(?=[A-Z])")
_MILESTONE = r"(?:LDT|last da(?:y|te) (?:to|of) trad\w+|record date|pay(?:ment)? date)"
TIMETABLE = Wording(
    rf"{DATE} ?\({_MILESTONE}\)",
    rf"\b{_MILESTONE}\)?[:,]? {up_to(6)}{DATE}",
    reads=("held on Friday, 31st July 2015 (LDT)", "The record date is 7 August 2015."),
    not_this="The contracts expire on 7 August 2015.",
)


def doubts_in(text: Text, memo: Memo, start: int, sections: list[Section]) -> tuple[Problem, ...] | None:
    """From `start` to the end of the notice."""
    body = text.body.replace("\n", " ")
    known, harmless = _Known(body, memo), bytearray(len(body))
    spans = [found.span() for wording in HARMLESS for found in wording.all_in(body)]
    for first, last in (*spans, *((section[1], section[1] + 1) for section in sections)):
        harmless[first:last] = b"\x01" * (last - first)
    edges = [start, *(found.end() for found in _SENTENCE_END.finditer(body, start)), len(body)]
    left: dict[int, list[re.Match[str]]] = {}
    for found in _FIGURE.finditer(body, start):
        if not harmless[found.start()] and not known.accounts_for(found):
            left.setdefault(bisect_right(edges, found.start()), []).append(found)
    doubts = []
    for index, figures in list(left.items())[:MOST_DOUBTS]:
        sentence, lines = body[edges[index - 1] : edges[index]], (text.line_at(found.start()) for found in figures)
        doubts.append(doubt_about((found[0] for found in figures), sentence, lines))
    return tuple(doubts) or None


class _Known:
    """The figures that the terms state, and those that follow from them."""

    def __init__(self, body: str, memo: Memo) -> None:
        effective = {step.effective for step in memo.steps if step.effective}
        timetable = {day for found in TIMETABLE.all_in(body) for day in _days(found[0])}
        self._dates = {memo.published, *effective}
        self._dates |= {day for day in timetable for ex in effective if (day - ex).days in _TIMETABLE_DAYS}
        factors = {step.contract_factor for step in memo.steps if step.contract_factor}
        factors |= {step.strike.by for step in memo.steps if step.strike}
        operands: set[Decimal] = set()
        for over, under, *parts in operands_in(body):
            # The difference between the sides is the dividend, or the new shares.
            if len(operands) < 100 and agrees(over / under, factors, Decimal("0.0001")):
                operands |= {over, under, abs(over - under), *parts}
        self._money = {ZERO, *operands} - {STANDARD_SIZE}
        self._percents = {abs(factor - 1) * 100 for factor in factors}
        self._numbers = {ZERO, ONE, STANDARD_SIZE, *factors, *operands}
        self._codes = set(memo.symbols)

    def accounts_for(self, found: re.Match[str]) -> bool:
        match found.lastgroup:
            case "date":
                return not self._dates.isdisjoint(_days(found[0]))
            case "day":
                return any(day in _days(f"{found[0]} {day.year}") for day in self._dates)
            case "rand" | "cents" as unit:
                # The operands of a factor are in rand or in cents, and seldom say which.
                amount = number(found[unit])
                return not self._money.isdisjoint((amount, amount * 100 if unit == "rand" else amount / 100))
            case "percent":
                return agrees(number(found["percent"]), self._percents)
            case "number":
                return found[0] in self._codes or agrees(number(found[0]), self._numbers)
            case "words":
                return IN_WORDS[found[0].lower()] in self._numbers
        return False


def _days(words: str) -> Iterator[date]:
    for spelled in re.findall(DATE, words):
        with suppress(BadDate):
            yield day_of(spelled)

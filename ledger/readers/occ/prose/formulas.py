"""Pricing formulas: `BTI1 = 0.526 (BTI) + 29.44`."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE, ZERO
from ledger.model.deliverable import Formula
from ledger.readers.figures import NUMBER, TICKER, number, ticker
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import ROOTS, split_roots

_LEFT = re.compile(rf"({ROOTS}) ?$")
_WEIGHT = rf"\(?(?P<weight>{NUMBER})\)? ?(?:[xX*] ?)?"
# Without brackets, a word in capitals may be the first of the next sentence.
_BARE = rf"(?P<bare>(?!THE |OCC |ALL |A [a-zA-Z]){TICKER})(?! [a-z]{{2}}|[/,] ?[A-Z])"
_TERM = re.compile(
    rf"\s?(?:{_WEIGHT})?(?:\(New\) ?)?(?:\((?P<bracketed>{TICKER})\)|{_BARE})|\s?\$?(?P<constant>{NUMBER})"
)
_PLUS = re.compile(r"\s?\+")
_WORKED_EXAMPLE = re.compile(r"[^A-Za-z=]{1,120}(?:x[^A-Za-z=]{1,60}){0,4}=|[^A-Za-z=\n]{0,120}\(\$?[\d.]+\)")
_END = re.compile(r" ?(?:[.,;](?!\d)|\n|$|(?<= )(?=[A-Z\d]))|\.")


class Stated(NamedTuple):
    roots: frozenset[str]
    formula: Formula
    start: int


def formulas_in(passages: list[Prose], findings: Findings) -> Iterator[Stated]:
    for passage in passages:
        for equals in re.finditer("=", passage.words):
            line_start = passage.words.rfind("\n", max(0, equals.start() - 200), equals.start()) + 1
            left = _LEFT.search(passage.words[max(line_start, equals.start() - 200) : equals.start()])
            if not left or _WORKED_EXAMPLE.match(passage.words, equals.end()):
                continue
            start = passage.start + equals.start()
            if formula := _formula(passage.words, equals.end()):
                yield Stated(frozenset(split_roots(left[1])), formula, start)
            else:
                findings.add(f"cannot read the pricing formula for {left[1]}", start)


def _formula(words: str, position: int) -> Formula | None:
    weights: dict[str, Decimal] = {}
    constant = ZERO
    while term := _TERM.match(words, position):
        if term["constant"]:
            constant += number(term["constant"])
        else:
            symbol = ticker(term["bracketed"] or term["bare"])
            weights[symbol] = weights.get(symbol, ZERO) + (number(term["weight"]) if term["weight"] else ONE)
        if not (plus := _PLUS.match(words, term.end())):
            is_whole = _END.match(words, term.end()) and all(weights.values())
            return Formula(weights=weights, constant=constant) if is_whole else None
        position = plus.end()
    return None

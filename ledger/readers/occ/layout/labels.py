"""Where the labels, headings and flags of an OCC memo stand."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.readers.dates import ANY_DATE
from ledger.readers.occ.layout.flags import HeaderField, bare_flags, starred_flags
from ledger.readers.occ.layout.sentences import is_joined

_SYMBOLS = r"S[Y-]MBOL(?:S|\(S\))?"
_EX = "EX(?:- ?| )(?:DISTRIBUTION |DIVIDEND )?"
_LABELS = {
    "subject": "SUBJECT",
    "new_expiry": "NEW (?:EXPIRATION|MATURITY)(?: DATES?)?",
    "old_expiry": "(?:EXISTING|OLD|CURRENT) (?:EXPIRATION|MATURITY)(?: DATES?|S)?",
    "date": f"(?:(?:CONSOLIDATION |ADJUSTMENT )?EFFECTIVE |ADJUSTMENT (?=DATE:)|{_EX})?DATE",
    "new_symbols": f"NEW (?:ADJUSTED )?(?:FLEX )?(?:OPTIONS? |FUTURES? )?{_SYMBOLS}",
    "option_symbols": f"(?:ADJUSTED )?(?:FLEX (?:OPTIONS? )?|OPTIONS? ){_SYMBOLS}",
    "future_symbols": f"(?:ADJUSTED )?FUTURES? {_SYMBOLS}",
    "underlying": "UNDERLYING (?:SECURITY|SECURITIES|SYMBOL)",
    "symbols": f"(?:ADJUSTED |OPTIONS? AND FUTURES? )?{_SYMBOLS}",
    "deliverable": "(?:NEW |ADJUSTED )?DELIVERABLES?(?::?(?: -)? PER CONTRACT)?|PER CONTRACT",
    "contract_factor": "CONTRACTS? MULTIPLIER|NUMBER OF CONTRACTS",
    "divisor": "STRIKE (?:PRICE )?DIVISOR",
    "multiplier": "(?:NEW )?MULTIPLIER",
    "strike": "STRIKE PRICES?",
    "settlement_price": "SETTLEMENT PRICES?",
    "allocation": "SETTLEMENT ALLOCATIONS?",
    "cusip": r"(?:NEW )?CUSIP(?:S|\(S\))?(?: NUMBERS?| NO\.)?",
}
_HEADINGS = {
    "adjustment": "(?:OPTIONS? |FUTURES? )?CONTRACT ADJUSTMENTS?(?: ?[-:(] ?(?:OPTIONS?|FUTURES?)[)]?)?",
    "pricing": "PRICING",
    "delay": "DELAYED SETTLEMENT",
    "settlement": "(?:BROKER[ -]TO[ -]BROKER )?SETTLEMENT(?: PROCEDURES?)?",
    "exercise": "EXERCISE CONSIDERATIONS?",
    "acceleration": "ACCELERATION OF (?:EXPIRATIONS?|MATURITY|MATURITIES)(?: DATES?)?",
    "background": "BACKGROUND",
    "disclaimer": "DISCLAIMER",
}
SYMBOL_LABELS = ("option_symbols", "future_symbols", "symbols", "new_symbols")


def _alternatives(patterns: dict[str, str]) -> str:
    return "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())


_LABEL = re.compile(rf"(?=[A-Z])(?<![A-Za-z])(?i:(?:{_alternatives(_LABELS)})(?![A-Z])(?: ?:)?)")
_HEADING = re.compile(rf"(?=[A-Z])(?<![A-Za-z])(?i:(?:{_alternatives(_HEADINGS)})(?: ?:|(?= |$)))")
_OTHER_DATE = re.compile(
    r"(?i)\b(?:record|payable|payment|pay|expiration|maturity|meeting|post|trade|closing|election|old|the|this"
    r"|following|(?<!cash )(?<!lieu )(?<!- )(?:settlement|distribution)) \Z"
)
_NEED_COLON = {"subject", "underlying", *SYMBOL_LABELS}
_VALUE_START = re.compile(r" ?$| [\d$]| (?i:no change|unchanged|doubled)| (?:\(New\) )?\(?[A-Z]+\)?(?: \(New\))?:")
# A heading's words also occur in subjects, titles and sentences in capitals.
_BEFORE_NO_HEADING = re.compile(
    r"(?i)(?:[-/,(]|\b(?:lieu|expiration|special|broker|further|anticipated|no|net|daily|delay|merger\)"
    r"|(?<![\d)] )cash)) ?\Z"
)
_AFTER_HEADING = re.compile(
    r" ?$| (?!(?i:of|is|will|and|in|on|to|for|date|price|update|consideration|allocation)s? "
    r"(?![A-Z][a-z]+ \d|[a-z]))[A-Z\d$«(]"
)


class Mark(NamedTuple):
    role: str
    """label, heading or flag."""
    name: str
    start: int
    end: int


def marks_in(body: str) -> list[Mark]:
    """In order. Where two overlap, the one that starts first stands; but a label with its colon beats a heading."""
    labels = [Mark("label", found.lastgroup or "", *found.span()) for found in _LABEL.finditer(body)]
    starts = {label.start for label in labels}
    labels = [label for label in labels if _is_label(body, label, starts)]
    headings = list(_headings(body, labels))
    flags = [
        *starred_flags(body),
        *(flag for each in _header(body, labels, headings) for flag in bare_flags(body, each)),
    ]
    others = [*(Mark("flag", flag.words, flag.start, flag.end) for flag in flags), *headings]
    marks: list[Mark] = []
    for mark in sorted([*labels, *others], key=lambda each: (each.start, each.role != "label")):
        if marks and mark.start < marks[-1].end:
            # The last word of "Contract Adjustment" above "Date:" belongs to the heading.
            if not (marks[-1].role == "heading" and mark.role == "label" and mark.end > marks[-1].end + 1):
                continue
            mark = mark._replace(start=marks[-1].end + 1)
        marks.append(mark)
    return marks


def _header(body: str, labels: list[Mark], headings: list[Mark]) -> Iterator[HeaderField]:
    """Where a flag can stand without its stars: above the first label, and after each date or symbol of the header."""
    firm = [mark for mark in labels if body[mark.end - 1] == ":"]
    start, is_subject = 0, False
    for mark in sorted([*firm, *headings], key=lambda each: each.start):
        if not is_subject and start < mark.start:
            yield HeaderField(start, mark.start)
        if is_subject and mark.role == "heading":
            continue
        if mark.role == "heading" or mark.name not in ("subject", "date", *SYMBOL_LABELS):
            return
        start, is_subject = mark.end, mark.name == "subject"
    if not is_subject:
        yield HeaderField(start, len(body))


def _headings(body: str, labels: list[Mark]) -> Iterator[Mark]:
    starts = {label.start for label in labels}
    for found in _HEADING.finditer(body):
        start, end = found.span()
        if found.lastgroup == "adjustment" and end - len(found[0].split()[-1]) in starts and "-" not in found[0]:
            end = start + found[0].upper().index("ADJUSTMENT") + len("ADJUSTMENT")
        stands_alone = not (is_joined(body, start) or _BEFORE_NO_HEADING.search(body, max(0, start - 16), start))
        is_followed = found[0].endswith(":") or end + 1 in starts or _AFTER_HEADING.match(body, end)
        if stands_alone and is_followed and _is_titled(found[0]):
            yield Mark("heading", found.lastgroup or "", start, end)


def _is_titled(words: str) -> bool:
    return all(not word[0].islower() or word in ("of", "per", "to") for word in words.split())


def _is_label(body: str, label: Mark, starts: set[int]) -> bool:
    words, before = body[label.start : label.end], body[max(0, label.start - 24) : label.start]
    if words.endswith(":"):
        return not (words.lower().startswith(("date", "symbol")) and _OTHER_DATE.search(before))
    if label.name in _NEED_COLON or is_joined(body, label.start) or not _is_titled(words):
        return False
    if label.name == "date":
        return bool(ANY_DATE.match(body, label.end + 1)) and not _OTHER_DATE.search(before)
    return label.end + 1 in starts or bool(_VALUE_START.match(body, label.end))

"""Where the labels, headings and flags of an OCC memo stand."""

import re
from typing import NamedTuple

from ledger.formats.text import Line, Text
from ledger.readers.dates import ANY_DATE

_SYMBOLS = r"S[Y-]MBOL(?:S|\(S\))?"
_LABELS = {
    "subject": "SUBJECT",
    "new_expiry": "NEW (?:EXPIRATION|MATURITY)(?: DATES?)?",
    "old_expiry": "(?:EXISTING|OLD|CURRENT) (?:EXPIRATION|MATURITY)(?: DATES?|S)?",
    "date": "(?:(?:CONSOLIDATION |ADJUSTMENT )?EFFECTIVE |EX(?:- ?| )(?:DISTRIBUTION |DIVIDEND )?)?DATE",
    "new_symbols": f"NEW (?:ADJUSTED )?(?:FLEX )?(?:OPTIONS? |FUTURES? )?{_SYMBOLS}",
    "option_symbols": f"(?:ADJUSTED )?(?:FLEX (?:OPTIONS? )?|OPTIONS? ){_SYMBOLS}",
    "future_symbols": f"(?:ADJUSTED )?FUTURES? {_SYMBOLS}",
    "underlying": "UNDERLYING (?:SECURITY|SECURITIES|SYMBOL)",
    "symbols": f"(?:ADJUSTED |OPTIONS? AND FUTURES? )?{_SYMBOLS}",
    "deliverable": "(?:NEW |ADJUSTED )?DELIVERABLES?(?::? PER CONTRACT)?|PER CONTRACT",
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
    "settlement": "SETTLEMENT",
    "acceleration": "ACCELERATION OF (?:EXPIRATIONS?|MATURITY|MATURITIES)(?: DATES?)?",
    "background": "BACKGROUND",
    "disclaimer": "DISCLAIMER",
}
SYMBOL_LABELS = ("option_symbols", "future_symbols", "symbols", "new_symbols")


def _alternatives(patterns: dict[str, str], space: str) -> str:
    return "|".join(f"(?P<{name}>{pattern.replace(' ', space)})" for name, pattern in patterns.items())


_ANY_SPACE = r"\s"
_MARK = re.compile(
    rf"(?<![A-Za-z])(?=[A-Z])(?i:(?:{_alternatives(_LABELS, _ANY_SPACE)})(?![A-Z])(?: ?:)?"
    rf"|^(?:{_alternatives(_HEADINGS, ' ')})(?: ?:|$))"
    r"|«(?P<flag>[^«»]*)»|(?<!\S)(?P<bare_flag>(?:UPDATE|REPOST|CORRECTION)(?: - [A-Z ]{1,40})?)$",
    re.M,
)
_OTHER_DATE = re.compile(
    r"(?i)\b(?:record|payable|payment|pay|expiration|maturity|settlement|meeting|post|trade|closing|"
    r"distribution|election|old|the|this|following)\s$"
)
# A flag without its stars stands on a line of its own, or after the symbols.
_ENDS_FIELD = re.compile(r"(?:\n|(?i:symbols?):[^\n:]*)\Z")
_NEED_COLON = {"subject", "underlying", *SYMBOL_LABELS}

# A label on two lines, with its value beside the first half or between the halves.
_HALVES = [
    (re.compile(rf"(?i)({first})(?: (?!{second})(.*))?"), re.compile(rf"(?i)({second}) ?: ?(.*)"))
    for first, second in (
        ("contracts?|new", "multiplier"),
        ("strike", "divisor|prices?"),
        ("number of", "contracts"),
        ("settlement", "allocation|prices?"),
        ("underlying", "security"),
        ("(?:new )?deliverable per", "contract"),
        ("(?:new )?deliverable", "per contract"),
        ("effective", "date"),
        ("(?:new )?(?:adjusted )?(?:options?|futures?)|new", "symbols?"),
    )
]
_SECOND_HALF = re.compile(
    r"(?i)(?:multiplier|divisor|prices?|contracts?|allocation|security|per contract|date|symbols?) ?:"
)

_AWAITS_NUMBER = re.compile(r"(?i)(?:multiplier|divisor|^contracts ?:|of contracts) ?:?$")


class Mark(NamedTuple):
    role: str
    """label, heading or flag."""
    name: str
    start: int
    end: int


def marks_in(body: str) -> list[Mark]:
    marks = []
    for found in _MARK.finditer(body):
        name = found.lastgroup or ""
        if name in _HEADINGS:
            marks.append(Mark("heading", name, *found.span()))
        elif name not in _LABELS:
            if name == "flag" or _ENDS_FIELD.search(body, max(0, found.start() - 200), found.start()):
                marks.append(Mark("flag", found[name], *found.span()))
        elif _is_label(body, name, found):
            marks.append(Mark("label", name, *found.span()))
        elif name == "contract_factor" and "\n" in found[0] and found[0].endswith(":"):
            # Prose that happens to end in "Contract", above the premium multiplier.
            marks.append(Mark("label", "multiplier", found.start() + found[0].index("\n") + 1, found.end()))
    return marks


def _is_label(body: str, name: str, found: re.Match[str]) -> bool:
    start, end = found.span()
    opens_line = start == 0 or body[start - 1] == "\n"
    if found[0].endswith(":"):
        if opens_line:
            return True
        if name in ("date", "symbols") and _OTHER_DATE.search(body[max(0, start - 15) : start]):
            return False
        return not (name == "contract_factor" and "\n" in found[0])
    if not opens_line or name in _NEED_COLON:
        return False
    after = body[end : end + 40]
    if name == "date":
        return bool(ANY_DATE.match(after.lstrip()))
    is_titled = all(word[0].isupper() or word in ("of", "per") for word in found[0].split())
    return is_titled and bool(re.match(r"\n|$| [\d$]| (?i:no change|unchanged)| \(?[A-Z]+\)?:", after))


def without_layout(text: Text) -> Text:
    """Drop bare page numbers, and move a value that stands inside its wrapped label behind it."""
    lines: list[Line] = []
    for number, words in text.lines:
        if len(words) < 3 and words.isdigit() and not _awaits_number(lines[-14:]):
            continue
        joined = _join_halves(lines, words) if _SECOND_HALF.match(words) else None
        if joined != "":
            lines.append((number, joined or words))
    return text if lines == text.lines else Text(lines)


def _awaits_number(lines: list[Line]) -> bool:
    """Whether these lines hold more labels of a number than numbers, or a strike table."""
    waiting = 0
    for _, words in lines:
        is_value = re.match(r"(?i)[\d.]+(?: \(|$)|no change|unchanged|doubled", words)
        waiting = (
            99
            if re.match("(?i)old strike", words)
            else max(0, waiting + bool(_AWAITS_NUMBER.search(words)) - bool(is_value))
        )
    return waiting > 0 or bool(lines and re.fullmatch("(?i)contracts?|strike", lines[-1][1]))


def _join_halves(lines: list[Line], words: str) -> str | None:
    """Complete a first half at the end of `lines`, and return what follows the second half."""
    for first, second in _HALVES:
        if not (rest := second.fullmatch(words)):
            continue
        for back in range(1, min(len(lines), 2) + 1):
            number, earlier = lines[-back]
            half = first.fullmatch(earlier)
            value = (half and half[2]) or (lines[-1][1] if back == 2 else "")
            is_value = value and not re.match(r"(?i)adjustment|per\b|symbol|[a-z ]*:$", value)
            if half and is_value and earlier[0].isupper() and not (back == 2 and (half[2] or ":" in value)):
                if back == 2 and value.isdigit() and rest[2][:1].isdigit():
                    # The label has its value after it, so the number between its halves is the page's.
                    del lines[-1]
                    return None
                lines[-back] = (number, f"{half[1]} {rest[1]}: {half[2] or ''}".strip())
                return rest[2]
    return None

"""The values of labelled fields. Each reader takes what is its own and says where it stopped.

That is what lets labels stand before all of their values: the type of a value finds its end.
"""

import re
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.model.decimals import ONE
from ledger.model.memo import PriceChange, TableRow
from ledger.readers.dates import ANY_DATE, DATE, parse_date
from ledger.readers.figures import NUMBER, TICKER, number, ticker
from ledger.readers.findings import Unreadable
from ledger.readers.occ.fields.roots import VERB
from ledger.readers.occ.fields.unlisted import KIND
from ledger.readers.occ.layout.sentences import statement_end
from ledger.readers.wording import Wording

_UNCHANGED = r"(?i:no\schanges?|unchanged|not\s(?:be\s)?(?:chang|adjust)\w+|(?:remains?|stays?)\sthe\ssame|none)"
_UNKNOWN = r"(?i:to\sbe\s(?:determined|announced|provided)|TBD|TBA|N/A|not\s(?:yet\s)?available|\?{2,})"
_ASIDE = r"(?:\s?\((?P<aside>(?:[^()]|\([^()]{0,80}\)){0,300})\))?\.?"
_NEW = r"(?:\((?i:new)\)\s?)?"
_TENTATIVE = re.compile(
    r"(?i)\?\?|anticipat|expect|tentative|earlier than|on or about|consummat|to be (?:determined|announced)|\bTB[AD]\b"
)


class When(NamedTuple):
    day: date | None
    firm: bool
    words: str


def read_when(body: str, start: int, limit: int) -> tuple[When, int] | None:
    if found := re.compile(rf"(?:({DATE})|\?{{2,}})(?: ?\?+)?(?: ?\([^()]{{0,120}}\))?\.?").match(body, start, limit):
        goes_on = re.compile(r",? ?[a-z]").match(body, found.end(), limit)
        end = statement_end(body, found.end(), limit) if goes_on else found.end()
        day = parse_date(found[1]) if found[1] else None
        return When(day, bool(day) and not _TENTATIVE.search(body, start, end), body[start:end]), end
    if not body[start].isalpha():
        return None
    end = statement_end(body, start, limit)
    words = " ".join(body[start:end].split())
    dates = ANY_DATE.findall(words)
    if len(dates) == 1 and not _TENTATIVE.search(words) and not re.search(r"(?i)\b(?:after|following|if)\b", words):
        return When(parse_date(dates[0]), True, words), end
    return (When(None, False, words), end) if _TENTATIVE.search(words) or len(words.split()) > 4 else None


_WORD_FACTORS = {"doubled": 2, "tripled": 3, "quadrupled": 4, "quintupled": 5}
_FACTOR = re.compile(
    rf"(?i:(?:(?:the\snumber\sof\scontracts|contracts|positions)\s)?(?:will\sbe\s|is\s|are\s)?"
    rf"(?:(?P<same>{_UNCHANGED})|(?P<word>{'|'.join(_WORD_FACTORS)})"
    rf"|(?:(?:multiplied|increased)\sby\s(?:a\sfactor\sof\s)?(?=[\d.]+(?:\stimes)?)|x\s?|times\s)?"
    rf"(?P<number>{NUMBER})(?:\stimes|x)?)){_ASIDE}"
)


def read_factor(body: str, start: int, limit: int) -> tuple[Decimal, int] | None:
    found = _FACTOR.match(body, start, limit)
    if not found or (found["number"] and not number(found["number"])):
        return None
    if _MORE_THAN_A_CHANGE.search(found["aside"] or ""):
        return None
    if found["word"]:
        return Decimal(_WORD_FACTORS[found["word"].lower()]), found.end()
    return (ONE if found["same"] else number(found["number"])), found.end()


_MULTIPLIER = re.compile(rf"(?:(?i:remains\s)?(?P<number>{NUMBER})|{_UNCHANGED}){_ASIDE}")
_EXTENSION = re.compile(rf"(?i)({NUMBER})\s(?:yields|will\s(?:equal|yield)|equals|is\sworth|is|=)\s\$\s?({NUMBER})")


def read_multiplier(body: str, start: int, limit: int) -> tuple[Decimal | None, int] | None:
    if not (found := _MULTIPLIER.match(body, start, limit)):
        return None
    if not found["number"]:
        return None, found.end()
    multiplier = number(found["number"])
    if multiplier <= 1:
        raise Unreadable(f"a premium multiplier of {multiplier} is not plausible: is half of the label lost?", start)
    for price, dollars in _EXTENSION.findall(found["aside"] or ""):
        if abs(number(price) * multiplier - number(dollars)) > Decimal("0.005"):
            raise Unreadable(f"the multiplier is {multiplier}, but its example turns {price} into ${dollars}", start)
    return multiplier, found.end()


_OPERATIONS: dict[str, Literal["divide", "multiply", "subtract"]] = {
    "div": "divide",
    "mul": "multiply",
    "red": "subtract",
    "dec": "subtract",
    "low": "subtract",
}
PRICE_CHANGE = re.compile(
    rf"(?i)\b(?P<verb>divid(?:e|ed|ing)|multipl(?:y|ied|ying)|reduc(?:e|ed|ing)|decreased|lowered)\b"
    rf"(?:(?!divid(?:e|ed|ing)\b)[^.;]){{0,120}}?\bby\s(?:a\s(?:factor|divisor)\sof\s)?\$?(?P<by>{NUMBER})(?!\s?%"
    rf"|\scents|/)"
)
_EXAMPLE = re.compile(
    r"(?i)(?<![\d./-])(\d[\d,]*\.\d+)(?:\s[a-z]+){0,6}?\s(?:to|becomes?|gives|yields|is|be|as|at)\s\$?(\d[\d,]*\.\d+)"
)
_ONLY_UNCHANGED = re.compile(rf"{_UNCHANGED}(?= [A-Z\d$])")
# A small table under the sentence: a price before the ex-date, and the same price after it.
_BEFORE_AND_AFTER = re.compile(
    r"(?i)\s?for example\b[^$\n]{0,80}\bbefore\b[^$\n]{0,40}\$([\d,]+\.\d+)[^$\n]{0,60}\$([\d,]+\.\d+)"
)
_DATED = re.compile(rf"\s?({DATE})\s?[-:]\s?")
_FROM_DAY = re.compile(rf"(?i:effective|beginning|starting)(?:\son)?\s({DATE})")
_MORE_THAN_A_CHANGE = re.compile(
    r"(?i)^ per contract|(?<![\d/])\d/\d(?![\d/])|\beighth|\brounded (?:down|up)\b|\btruncat\w+"
    r"|\b(?:then|and) (?:divided|multiplied|reduced|increased) by"
)
AMOUNT_TO_COME = Wording(
    r"^[^\d]*\b(?:reduced|divided|adjusted)\b[^\d]*\b(?:amount|dividend|distribution|ratio|to be determined)\b[^\d]*$",
    r"^(?:to be (?:determined|announced)|TBD)\W*$",
    reads="Will be reduced by the final amount of the dividend",
    not_this="Will be reduced by the dividend, $1.50",
)
"""A change of prices that has no figure yet."""

PriceChanges = tuple[tuple[date | None, PriceChange | None], ...]


def _is_to_come(body: str, start: int, end: int, limit: int) -> bool:
    """`Will be reduced by the final amount`, with no figure in the next sentence either."""
    return bool(AMOUNT_TO_COME.search(body[start:end])) and not PRICE_CHANGE.search(body, start, min(limit, end + 300))


def read_price_changes(body: str, start: int, limit: int, places: int) -> tuple[PriceChanges, int] | None:
    """One statement about strikes or settlement prices, or a list of dated ones."""
    changes: list[tuple[date | None, PriceChange | None]] = []
    end = start
    while (dated := _DATED.match(body, end, limit)) or not changes:
        begin = dated.end() if dated else end
        same = _ONLY_UNCHANGED.match(body, begin, limit)
        end = same.end() if same else statement_end(body, begin, limit)
        if example := _BEFORE_AND_AFTER.match(body, end, limit):
            end = example.end()
        change = _price_change(" ".join(body[begin:end].split()), places, begin)
        if change is False and _is_to_come(body, begin, end, limit):
            change = None
        for _ in range(0 if dated else 3):
            # A sentence can name the prices before the next one says what happens to them.
            if change is False and end + 1 < limit:
                end = statement_end(body, end + 1, limit)
                change = _price_change(" ".join(body[begin:end].split()), places, begin)
        if change is False:
            return None
        day = dated or _FROM_DAY.search(body, begin, end)
        changes.append((parse_date(day[1]) if day else None, change))
    return tuple(changes), end


def _price_change(words: str, places: int, start: int) -> PriceChange | Literal[False] | None:
    found = PRICE_CHANGE.search(words)
    if not found or not number(found["by"]):
        is_quiet = re.search(_UNCHANGED, words) or re.match(r"(?i)(?:see|refer to|old) .*(?:table|below|strike)", words)
        return None if is_quiet and not re.search(r"\d\.\d", words) else False
    if more := _MORE_THAN_A_CHANGE.search(re.split(r"(?i)\(|for example", words[found.end() :])[0]):
        raise Unreadable(f"cannot apply {more[0].strip()!r} to the change of {found['by']}", start)
    if stated := re.search(r"(?i)\b(two|three|four|five|six|[2-6])\sdecimal", words):
        places = (
            int(stated[1]) if stated[1].isdigit() else 2 + ["tw", "th", "fo", "fi", "si"].index(stated[1][:2].lower())
        )
    elif re.search(r"(?i)nearest\s(?:penny|cent)", words):
        places = 2
    examples = _BEFORE_AND_AFTER.findall(words) or _EXAMPLE.findall(words, found.end())
    rows = tuple(TableRow(old=number(old), new=number(new)) for old, new in examples)
    operation = _OPERATIONS[found["verb"][:3].lower()]
    return PriceChange(operation=operation, by=number(found["by"]), places=places, table=rows or None)


class Cusip(NamedTuple):
    symbol: str | None
    code: str
    is_new: bool
    start: int
    described: str | None = None
    """The words that stand in place of a ticker, such as Series A Warrants."""


_CUSIP = re.compile(
    rf"[\s,;]*(?:{DATE}\s?[-:]?\s?)?(?P<before>{_NEW}|(?i:\(?old\)?:?\s|new:\s))"
    rf"(?:(?:[A-Z][^\n:()]{{0,60}}\()?(?P<symbol>{TICKER})\)?(?:\s(?i:warrants?|rights?))?\s?(?P<after>{_NEW}"
    rf"|\((?i:old)\))\s?[-:]?\s?{_NEW})??"
    rf"(?:(?P<code>(?=[A-Z]{{0,8}}\d)[0-9A-Z]{{6}} ?[0-9A-Z]{{2}} ?[0-9A-Z])(?![0-9A-Za-z])|{_UNKNOWN}|{_UNCHANGED})"
    r"(?P<note> ?\((?!(?i:new)\) ?[A-Z])[^()]{0,80}\))?"
)


_DESCRIBED_CUSIP = re.compile(
    rf"[\s,;]*{_NEW}(?P<described>(?:[A-Z][\w.,&-]*\s){{0,8}}{KIND}(?:\s(?i:shares?|stock|units?))?)\s?{_NEW}[-:]?\s?"
    r"(?P<code>(?=[A-Z]{0,8}\d)[0-9A-Z]{9})(?![0-9A-Za-z])"
)


def read_cusips(body: str, start: int, limit: int) -> tuple[tuple[Cusip, ...], int] | None:
    cusips, end = [], start
    while found := _CUSIP.match(body, end, limit) or _DESCRIBED_CUSIP.match(body, end, limit):
        end = found.end()
        if found.re is _DESCRIBED_CUSIP:
            cusips.append(Cusip(None, found["code"], False, found.start("code"), described=found["described"]))
            continue
        marks = f"{found['before']}{found['after']}{found['note']}".lower()
        if found["code"] and "old" not in marks:
            symbol = ticker(found["symbol"]) if found["symbol"] else None
            cusips.append(Cusip(symbol, found["code"].replace(" ", ""), "new" in marks, found.start("code")))
    return (tuple(cusips), end) if end > start else None


_SHARE = re.compile(
    rf"[\s,;]*{_NEW}({TICKER})(?:\s(?i:warrants?|rights?))?\s?{_NEW}[-:]?\s?(?:({NUMBER})\s?%|{_UNKNOWN})"
)


def read_allocation(body: str, start: int, limit: int) -> tuple[dict[str, Decimal] | None, int] | None:
    if unknown := re.compile(rf"{_UNKNOWN}|{_UNCHANGED}").match(body, start, limit):
        return None, unknown.end()
    shares, end = {}, start
    while found := _SHARE.match(body, end, limit):
        if found[2]:
            shares[ticker(found[1])] = number(found[2])
        end = found.end()
    return (shares or None, end) if end > start else None


def read_words(body: str, start: int, limit: int) -> tuple[str, int]:
    move = re.compile(rf"{TICKER} {VERB} {TICKER}(?: \([^()]{{0,80}}\))?\.?").match(body, start, limit)
    end = move.end() if move else statement_end(body, start, limit)
    return " ".join(body[start:end].split()), end

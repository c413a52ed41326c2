"""JSE market notices. Whatever the action, the adjustment is a factor for positions and one for strikes."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.formats.text import Text
from ledger.model.decimals import half_up, last_place, places_of
from ledger.model.memo import Action, Kind, Memo, PriceChange, Step
from ledger.readers.dates import DATE, BadDate, parse_date
from ledger.readers.figures import NUMBER, evaluate, number
from ledger.readers.findings import Findings

_SERIAL = r"[0-9]{1,4}[A-Z]?\s?/\s?[0-9]{4}"
_NUMBER = re.compile(rf"(?i)\b(?:number|notice\sno\.?)\s?:?\s?({_SERIAL})(?!\d)")
_HEADING = re.compile(rf"\b(?:NOTICE NO\.?|N(?i:umber)\s?:)\s?:?\s?({_SERIAL})(?!\d)")
_PUBLISHED = re.compile(rf"(?i:\bdate)\s?:\s?({DATE})|({DATE})")
# A title ends with its ex-date or before the signatory. Failing both, it ends where the prose begins.
_SUBJECT = re.compile(
    r"(?i:\bsubject)\s?:\s?(.{1,300}?(?i:\(ex[-. ]{0,2}\s?date\))|.{1,300}?(?= Name and Surname| Designation:)"
    r"|[^a-z]{1,300}(?= [A-Z][a-z]| A [a-z])(?<! A)|.{1,300}?(?= \w+ [a-z]+ [a-z]+ [a-z]+\b|$))"
)
_CODE = re.compile(r"\(([A-Z][A-Z0-9]{1,5})\)")
_EX_DATE = re.compile(
    rf"({DATE})\s?\((?i:ex[-. ]{{0,2}}\s?date)\)|(?i:\bex[-. ]{{0,2}}date)(?:\s(?:is|of)|\s?:)?\s({DATE})"
)
_SECTION = re.compile(
    r"(?<!\S)(?<![a-z] )(?:\d[.)]?\s?)?(?=[A-Z])(?i:(?:single stock )?(future|option|cfd|contracts? for difference)s?'?"
    r"(?: contracts?)?)(?:\s?[.:]|(?= [A-Z][a-z]| [a-h]\. ))"
)
_OPERAND = rf"(?:R ?)?(?:{NUMBER}|\([-+\d., R]{{3,60}}\))"
_FACTOR = re.compile(
    rf"(?:(?<![\d.,])(?P<over>{_OPERAND})\s?/\s?(?P<under>{_OPERAND})\s?=|(?i:factor)\s?(?:[=:]|is|of)|(?<=:\s)=)\s?"
    rf"(?P<factor>{NUMBER})(?!\s?[-+/x*] ?[\d(R])"
)
_ACTIONS: dict[Action, str] = {
    "stock_dividend": r"scrip|capitali[sz]ation",
    "special_dividend": r"special dividend|capital (?:reduction|repayment)|cash distribution",
    "split": r"split|sub-?division",
    "reverse_split": r"consolidation",
    "distribution": r"unbundling",
    "rights": r"rights",
    "merger": r"merger|scheme of arrangement|take-?over",
}
_OTHER_TERMS = re.compile(
    r"(?i)\b(?:contract size|nominal)\b[^.]{0,80}\d|\bnew (?:contract|code)s?\b[^.]{0,60}\b(?:listed|created|loaded)"
    r"|\bstrikes?\b[^.]{0,40}\breduced by R?\d|\bpositions?\b[^.]{0,40}\bdivided"
)
_NOT_FINAL = re.compile(
    r"(?i)\b(?:example only|for illustrat\w+|indicative|final factors? will|(?:has been|is) (?:withdrawn|postponed"
    r"|cancelled))"
)
_REPLACES = re.compile(r"(?i)\b(?:replaces|supersedes|amends|corrects|updates)\b[^.]{0,40}\bnotice")
_KINDS: dict[str, Kind] = {"future": "future", "option": "option"}


class Factor(NamedTuple):
    value: Decimal
    start: int
    is_strike: bool


def is_jse(text: Text) -> bool:
    return bool(_NUMBER.search(text.body) and re.search(r"(?i)\bJSE\b|Johannesburg|market notice", text.body))


def jse_numbers(text: Text) -> list[str]:
    """The numbers of the notices that begin in the text. One cited in a sentence begins none."""
    return [re.sub(r"\s", "", found[1]).upper() for found in _HEADING.finditer(text.body)]


def read_jse(text: Text) -> Memo:
    body, findings = text.body, Findings(text)
    numbered = _NUMBER.search(body)
    start = numbered.start() if numbered else 0
    dated = _PUBLISHED.search(body, start) or _PUBLISHED.search(body)
    if not (numbered and dated):
        raise UnreadableFile("the JSE notice has no readable date. Check the line under its number")
    try:
        published = _day(dated[1] or dated[2])
    except BadDate as error:
        raise UnreadableFile(f"line {text.line_at(dated.start())}: {error}. Mend that line") from None
    titled = _SUBJECT.search(body, start)
    subject = " ".join(re.split(r"Name and Surname|Designation", titled[1])[0].split()) if titled else ""
    flags = tuple(
        re.findall(
            r"\b(?:UPDATED?|AMENDED|AMENDMENT|REVISED|CORRECTION|CANCELLED|CANCELLATION|WITHDRAWN)\b",
            subject.upper(),
        )
    )
    memo = Memo(
        venue="JSE",
        number=re.sub(r"\s", "", numbered[1]).upper(),
        published=published,
        event="noted",
        subject=subject,
        flags=flags,
    )
    codes = [code for code in _CODE.findall(subject) if code not in ("LDT", "JSE", "EX", "PTY", "RF", "SA")]
    sections = list(_sections(body, titled.end() if titled else start))
    has_factors = bool(re.search(r"(?i)\bfactor\b", body)) and bool(sections or codes)
    if not re.search(r"\w[.:]\s", body[titled.end() if titled else dated.end() :] + " "):
        findings.add("the notice ends here, unfinished: is the file cut short?", len(body))
        return memo.replace(mentions=tuple(dict.fromkeys(codes)), problems=findings.problems)
    if not has_factors and not (codes and re.search(r"(?i)treatment|corporate (?:action|event)", subject)):
        return memo
    actions = tuple(action for action, pattern in _ACTIONS.items() if re.search(pattern, subject, re.I))
    cites = tuple(
        dict.fromkeys(re.findall(r"(?i)\bnotice\s(?:no\.?\s?|number\s)?(\d{1,4}/\d{4})", body[numbered.end() :]))
    )
    memo = memo.replace(actions=actions or ("adjustment",), cites=tuple(c for c in cites if c != memo.number))
    if codes and any(flag.startswith(("CANCEL", "WITHDRAWN")) for flag in flags):
        return memo.replace(event="cancelled", mentions=(codes[0],))
    if len(set(codes)) != 1:
        findings.add("the subject must name one share code in brackets", titled.start() if titled else start)
    steps = tuple(_steps(text, sections, codes[0], _ex_date(text, published, findings), findings)) if codes else ()
    _check_whole(body, memo, sections, codes, findings)
    mentions = () if steps else tuple(dict.fromkeys(codes))
    return memo.replace(
        event="updated" if flags or _REPLACES.search(body) else "effective",
        steps=steps,
        mentions=mentions,
        problems=findings.problems,
    )


def _day(spelled: str) -> date:
    """South Africa writes the day first."""
    return parse_date(re.sub(r"^(\d{1,2})([/-])(\d{1,2})(?=\2)", r"\3\2\1", spelled))


def _sections(body: str, start: int) -> Iterator[tuple[Kind, int, int]]:
    found = [each for each in _SECTION.finditer(body, start) if not each[0][0].islower()]
    for each, end in zip(found, [*(later.start() for later in found[1:]), len(body)], strict=False):
        yield _KINDS.get(each[1].lower(), "cfd"), each.start(), end


def _ex_date(text: Text, published: date, findings: Findings) -> tuple[date | None, tuple[int, ...]]:
    stated: dict[int, date] = {}
    for found in _EX_DATE.finditer(text.body):
        try:
            stated[found.start()] = _day(found[1] or found[2])
        except BadDate as error:
            findings.add(str(error), found.start())
    if len(set(stated.values())) > 1:
        findings.add("the notice gives two ex-dates", *stated)
    day = next(iter(stated.values()), None)
    if day and abs((day - published).days) > 366:
        findings.add(f"{day} is too far from the notice's own date, {published}", *stated)
    return day, tuple(map(text.line_at, stated))


def _factors(body: str, start: int, end: int, findings: Findings) -> Iterator[Factor]:
    since = start
    for found in _FACTOR.finditer(body, start, end):
        before, value = body[max(since, found.start() - 400) : found.start("factor")], number(found["factor"])
        if not value or not re.search(r"(?i)factor", before):
            continue
        if found["over"]:
            over, under = (_operand(found[side]) for side in ("over", "under"))
            # The JSE cuts some factors short and rounds others, so either passes.
            if not over or not under or not -last_place(value) / 2 <= over / under - value < last_place(value):
                exact = f"{half_up(over / under, places_of(value) + 1)}" if over and under else "undefined"
                findings.add(
                    f"{found['over']} / {found['under']} is {exact}, not {value}",
                    found.start(),
                    found.end() - 1,
                )
        subjects = re.findall(r"(?i)strike|options? factor|position|futures? factor", before)
        named = [word.lower() for word in subjects if not word.lower().startswith("option")] or ["strike"]
        yield Factor(value, found.start("factor"), named[-1] == "strike")
        since = found.end()


def _operand(spelled: str) -> Decimal | None:
    digits = spelled.replace("R", "").strip("() ")
    return number(digits) if re.fullmatch(NUMBER, digits) else evaluate(" ".join(digits.split()))


def _steps(
    text: Text,
    sections: list[tuple[Kind, int, int]],
    code: str,
    when: tuple[date | None, tuple[int, ...]],
    findings: Findings,
) -> Iterator[Step]:
    futures: Factor | None = None
    for kind, start, end in sections:
        factors = list(_factors(text.body, start, end, findings))
        if not factors and re.search(r"(?i)not be adjusted|no adjustment", text.body[start:end]):
            continue
        strikes = [each for each in factors if each.is_strike and kind == "option"]
        positions = [each for each in factors if each not in strikes]
        if (
            not positions
            and futures
            and re.search(
                r"(?is)same\s(?:\w+\s)?factor|futures?'?\s(?:\w+\s)?factor|as\s(?:the\s|for\s)?futures",
                text.body[start:end],
            )
        ):
            positions = [futures]
        if len({each.value for each in positions}) != 1 or (
            kind == "option" and len({each.value for each in strikes}) != 1
        ):
            findings.add(f"cannot find one {'position and one strike ' * (kind == 'option')}factor for {kind}s", start)
            continue
        position = positions[0]
        if strikes and position.start > strikes[0].start and "same factor" in text.body[start : strikes[0].start]:
            findings.add("this factor belongs to no section", position.start)
        if futures and position.value != futures.value:
            findings.add(
                f"the {kind} factor {position.value} differs from {futures.value}",
                futures.start,
                position.start,
            )
        futures = futures or position
        lines = {"effective": when[1], "contract_factor": (text.line_at(position.start),)}
        strike = None
        if strikes:
            is_divided = re.search(r"(?i)\bstrikes?\b[^.]{0,40}\bdivided", text.body[start:end])
            strike = PriceChange(operation="divide" if is_divided else "multiply", by=strikes[0].value)
            lines["strike"] = (text.line_at(strikes[0].start),)
            if not _is_inverse(strike, position.value):
                message = f"strikes {strike} do not offset positions times {position.value}"
                findings.add(message, position.start, strikes[0].start)
        yield Step(
            kind=kind,
            symbols={code: code},
            effective=when[0],
            contract_factor=position.value,
            strike=strike,
            lines=lines,
        )


def _is_inverse(strike: PriceChange, factor: Decimal) -> bool:
    """Within the last digit of each. A short figure such as 0.96 is exact, not rounded."""
    slack = sum(min(last_place(figure), Decimal("0.0001")) / figure for figure in (strike.by, factor))
    return abs(strike.exact(factor) - 1) <= slack


def _check_whole(
    body: str, memo: Memo, sections: list[tuple[Kind, int, int]], codes: list[str], findings: Findings
) -> None:
    if not sections:
        findings.add("no section gives factors for futures, options or CFDs", 0)
        return
    numbers = [int(body[start]) for _, start, _ in sections if body[start].isdigit()]
    if numbers != list(range(1, len(numbers) + 1)):
        findings.add("a numbered section is missing or not understood", sections[-1][1])
    if unknown := re.compile(rf"(?<!\S){len(numbers) + 1}\. [A-Z][^.]{{0,40}}(?i:contracts?)").search(
        body, sections[0][1]
    ):
        findings.add(f"this section is not understood: {findings.quote(unknown.start())}", unknown.start())
    if len(sections) < 3 and not re.search(r"(?i)quer(?:y|ies)|questions|contact|website|@", body[sections[-1][1] :]):
        findings.add("the notice ends inside its terms: is the file cut short?", len(body) - 1)
    if other := _OTHER_TERMS.search(body, sections[0][1]):
        findings.add(f"this changes more than the factors: {findings.quote(other.start())}", other.start())
    if doubt := _NOT_FINAL.search(body):
        findings.add(f"the factors may not be final: {findings.quote(doubt.start())}", doubt.start())
    stated = {kind for kind, _, _ in sections}
    if "option" not in stated and (lost := re.compile(r"(?i)\bstrikes? will").search(body, sections[0][1])):
        findings.add("strikes change, but no section is for options", lost.start())
    named = re.search(r"underlying of ([A-Z][A-Z0-9]{1,5})\b", body)
    if named and codes and named[1] != codes[0]:
        findings.add(f"the subject names {codes[0]}, but the body adjusts {named[1]}", named.start())
    if not memo.number.endswith(str(memo.published.year)):
        findings.add(f"notice {memo.number} is dated in another year, {memo.published}", 0)

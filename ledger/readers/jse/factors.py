"""A notice's sections. Whatever the action, the adjustment is a factor for positions and one for strikes."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.inputs.formats.text import Text
from ledger.model.decimals import half_up, last_place, places_of
from ledger.model.memo import Kind, PriceChange, Step
from ledger.readers.figures import NUMBER, evaluate, number
from ledger.readers.findings import Findings

Section = tuple[Kind, int, int]

_SECTION = re.compile(
    r"(?<!\S)(?<![a-z] )(?:\d[.)]?\s?)?(?=[A-Z])(?i:(?:single stock )?(future|option|cfd|contracts? for difference)s?'?"
    r"(?: contracts?)?)(?:\s?[.:]|(?= [A-Z][a-z]| [a-h]\. ))"
)
_OPERAND = rf"(?:R ?)?(?:{NUMBER}|\([-+\d., R]{{3,60}}\))"
_FACTOR = re.compile(
    rf"(?:(?<![\d.,])(?P<over>{_OPERAND})\s?/\s?(?P<under>{_OPERAND})\s?=|(?i:factor)\s?(?:[=:]|is|of)|(?<=:\s)=)\s?"
    rf"(?P<factor>{NUMBER})(?!\s?[-+/x*] ?[\d(R])"
)
_OTHER_TERMS = re.compile(
    r"(?i)\b(?:contract size|nominal)\b[^.]{0,80}\d|\bnew (?:contract|code)s?\b[^.]{0,60}\b(?:listed|created|loaded)"
    r"|\bstrikes?\b[^.]{0,40}\breduced by R?\d|\bpositions?\b[^.]{0,40}\bdivided"
)
_KINDS: dict[str, Kind] = {"future": "future", "option": "option"}


class Factor(NamedTuple):
    value: Decimal
    start: int
    is_strike: bool


def sections_in(body: str, start: int) -> Iterator[Section]:
    found = [each for each in _SECTION.finditer(body, start) if not each[0][0].islower()]
    for each, end in zip(found, [*(later.start() for later in found[1:]), len(body)], strict=False):
        yield _KINDS.get(each[1].lower(), "cfd"), each.start(), end


def operands_in(body: str) -> Iterator[tuple[Decimal, ...]]:
    """For each factor that is worked out: its two sides, then the figures that they are made of."""
    for found in _FACTOR.finditer(body):
        if found["over"] and (over := _operand(found["over"])) and (under := _operand(found["under"])):
            yield over, under, *map(number, re.findall(NUMBER, f"{found['over']} {found['under']}"))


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


def factor_steps(
    text: Text,
    sections: list[Section],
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


def check_sections(body: str, sections: list[Section], findings: Findings) -> None:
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
    stated = {kind for kind, _, _ in sections}
    if "option" not in stated and (lost := re.compile(r"(?i)\bstrikes? will").search(body, sections[0][1])):
        findings.add("strikes change, but no section is for options", lost.start())

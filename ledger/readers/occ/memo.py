"""An OCC information memo: find it in the text, run the stages, and name what it means."""

import re
from datetime import date

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.memo import Action, Meaning, Memo, Step
from ledger.readers.dates import BadDate, dates_in
from ledger.readers.findings import Findings
from ledger.readers.occ import leftovers, proportions, settlement, subject, timing
from ledger.readers.occ.contracts import contracts_in
from ledger.readers.occ.formulas import formulas_in
from ledger.readers.occ.labels import SYMBOL_LABELS, without_layout
from ledger.readers.occ.outline import Outline, outline_of
from ledger.readers.occ.recitals import citations, payments_in, recap_of, recaps_in
from ledger.readers.occ.roots import ROOTS, VERB, Move, split_roots
from ledger.readers.occ.scanner import Scanner
from ledger.readers.occ.steps import Reading, merged, steps_of
from ledger.readers.occ.tables import listed_roots, series_rows
from ledger.readers.text import Text
from ledger.venues import OCC

_NUMBER = re.compile(r"(?mi)^(?:(?:OCC )?(?:information )?memo ?(?:#|no\.|number:?)|#) ?([0-9]{3,6})(?=$| ?DATE ?:)")
_OPENING = re.compile(r"(?i)\bDATE ?:(?=.{0,200}?\bSUBJECT ?:)|\bSUBJECT ?:", re.S)
_NAMED_IN_PROSE = re.compile(rf"(?<!/)({ROOTS})\s(?:options?|futures)\b")
_NOT_ROOTS = {
    "OCC",
    "FLEX",
    "ETF",
    "ALL",
    "US",
    "THE",
    "NSCC",
    "LEAPS",
    "PLC",
    "AG",
    "SE",
    "LP",
    "NV",
    "SA",
    "ADS",
    "A",
}
_LIGHT: set[Action] = {"settlement", "acceleration"}


def is_occ(text: Text) -> bool:
    return bool(_NUMBER.search(text.body) and re.search(r"(?i)\bSUBJECT ?:", text.body))


def read_occ(text: Text) -> Memo:
    text = without_layout(text)
    number, text = _isolated(text)
    findings = Findings(text)
    opening = _OPENING.search(text.body)
    outline = outline_of(text.body, Scanner(text.body, opening.start() if opening else 0, findings).scan())
    if not outline.subject:
        raise UnreadableFile(f"memo #{number} has no subject. Check that the file is whole")
    if not (outline.published and outline.published.value.day):
        cause = f" ({findings.problems[0].message})" if findings.problems else ""
        raise UnreadableFile(f"memo #{number} has no readable date above its subject{cause}. Mend that line")
    memo = Memo(
        venue="OCC",
        number=number,
        published=outline.published.value.day,
        event="noted",
        subject=outline.subject,
        flags=tuple(dict.fromkeys(outline.flags)),
        cites=tuple(dict.fromkeys(cited for cited, _ in citations(outline.sentences) if cited != number)),
    )
    if leftovers.is_cut_short(outline, text.body):
        findings.add("the memo ends here, unfinished: is the file cut short?", len(text.body))
    elif subject.has_no_bearing(outline.subject) and not any(block.has_terms for block in outline.blocks):
        named = [root for piece in outline.header.named(*SYMBOL_LABELS) for root in piece.value.roots]
        return memo.replace(mentions=tuple(dict.fromkeys(named)))
    try:
        memo = _interpreted(memo, text, outline, findings)
    except BadDate as error:
        spelled = str(error).split("'")[1]
        findings.add(str(error), max(0, text.body.replace("\n", " ").find(spelled)))
    except ValidationError as error:
        findings.add(f"a figure is out of range: {error.errors()[0]['input']}")
    if findings.problems or not memo.steps:
        labelled = [*outline.header.named(*SYMBOL_LABELS), *outline.named(*SYMBOL_LABELS)]
        named = [root for piece in labelled for root in piece.value.roots] or _unlabelled_roots(outline, memo)
        if findings.problems:
            named += _roots_near_labels(text.body)
        memo = memo.replace(mentions=tuple(dict.fromkeys(root for root in named if root not in memo.symbols)))
    return memo.replace(problems=findings.problems)


def _isolated(text: Text) -> tuple[str, Text]:
    """The memo's number, and its text without a covering email or the number's repeats on later pages."""
    found = list(_NUMBER.finditer(text.body))
    opened = [
        each for each in found if _OPENING.match(text.body, each.end() + 1) or text.body[each.end() :][:1].isalpha()
    ]
    first = (opened or found)[0]
    if others := sorted({each[1] for each in opened} - {first[1]}):
        raise UnreadableFile(f"it holds memos #{first[1]} and #{others[0]}. Give each memo a file of its own")
    has_opening = _OPENING.search(text.body, first.end())
    skipped = text.body.count("\n", 0, first.start()) if has_opening else 0
    kept = [line for line in text.lines[skipped:] if line[1] not in (f"#{first[1]}", f"# {first[1]}")]
    return first[1], Text(kept)


def _unlabelled_roots(outline: Outline, memo: Memo) -> list[str]:
    if roots := subject.roots_in(outline.subject):
        return roots
    if not memo.actions:
        return []
    spelled = list(listed_roots(outline.passages)) if "acceleration" in memo.actions else []
    spelled += [found[1] for each in outline.sentences for found in _NAMED_IN_PROSE.finditer(each.words)]
    return list(dict.fromkeys(root for each in spelled for root in split_roots(each) if root not in _NOT_ROOTS))


def _roots_near_labels(body: str) -> list[str]:
    """For a held memo, whose symbol fields may be what could not be read."""
    lines = re.findall(r"(?i:symbols?) ?:\s?([^\n:]{1,200})", body)
    return [
        root
        for line in lines
        for root in split_roots(line)
        if root not in _NOT_ROOTS | {"NEW", "DATE", "SYMBOL", "TBD", "TO"}
    ]


def _interpreted(memo: Memo, text: Text, outline: Outline, findings: Findings) -> Memo:
    actions = {*subject.actions_in(outline.subject), *(a for flag in outline.flags for a in _flagged(flag))}
    if "adjustment" in actions and any(re.search(r"(?i)\bmerger\b", each.words) for each in outline.sentences):
        actions = actions - {"adjustment"} | {"merger"}
    memo = memo.replace(actions=tuple(sorted(actions)))
    has_terms = any(block.has_terms for block in outline.blocks)
    terminated = settlement.called_off(outline.sentences)
    is_flagged_off = any(map(subject.is_called_off, [outline.subject, *outline.flags]))
    reading = _reading(memo, text, outline, findings)
    is_emptied = any("no longer call for" in each.words.lower() for each in outline.sentences)
    if not is_emptied and (is_flagged_off or (terminated and not has_terms and reading.contracts)):
        if has_terms and not terminated and "merger" in actions and not timing.is_undated(outline):
            findings.add("cannot tell whether the action is called off or takes effect", 0)
        if actions or reading.contracts or memo.cites:
            return memo.replace(event="cancelled")
    if terminated and terminated.section != "background" and timing.is_undated(outline):
        findings.add("the prose calls the action off, but the memo states terms", terminated.start)
    if is_emptied:
        actions = actions - {"adjustment", "merger"} | {"shares_cancelled"}
    steps = _steps(reading, actions)
    leftovers.check_text(reading, steps, actions)
    if not steps:
        if actions and (reading.contracts or actions - {"adjustment", "settlement", "determination"}):
            findings.add("the subject names an adjustment, but no terms were found", 0)
        return memo.replace(event="effective" if findings.problems else "noted")
    if not actions:
        actions = {"adjustment"} if has_terms else {"settlement" if steps[0].settlement else "acceleration"}
    expected = timing.expectation(outline) if steps[0].effective is None else None
    event = _meaning(outline, steps, actions)
    return memo.replace(event=event, actions=tuple(sorted(actions)), steps=steps, expected=expected)


def _flagged(flag: str) -> list[Action]:
    return [action for action in subject.actions_in(f"flag - {flag}") if action in ("determination", "settlement")]


def _reading(memo: Memo, text: Text, outline: Outline, findings: Findings) -> Reading:
    formulas = list(formulas_in([each for each in outline.passages if each.section != "disclaimer"], findings))
    unlabelled = [] if "consolidation" in memo.actions else _unlabelled_roots(outline, memo)
    if "pricing" in memo.actions:
        unlabelled = list(
            dict.fromkeys([*subject.roots_in(outline.subject), *(r for f in formulas for r in sorted(f.roots))])
        )
    contracts = contracts_in(outline, [] if outline.named(*SYMBOL_LABELS) else unlabelled, findings)
    roots = {root for contract in contracts for root in contract.roots}
    recaps = recaps_in(text.body, outline.passages, roots, memo.published, findings)
    payments = payments_in(outline.passages, findings)
    return Reading(text, outline, findings, memo.published, contracts, formulas, recaps, payments)


def _steps(reading: Reading, actions: set[Action]) -> tuple[Step, ...]:
    if "consolidation" in actions and (steps := _consolidated(reading)):
        return tuple(steps)
    steps = []
    is_undated = timing.is_undated(reading.outline)
    # A memo that only reports takes effect when it is published; an adjustment must state its day.
    default = reading.published if actions <= _LIGHT or actions & {"cash_in_lieu", "pricing", "determination"} else None
    for contract in reading.contracts:
        day, lines = timing.no_day(reading) if is_undated else timing.first_day(reading, contract, default)
        own = steps_of(reading, contract, day, lines)
        if "pricing" in actions:
            steps += [_as_notice(reading, step) for step in own]
        elif (
            actions
            or contract.block.has_terms
            or any(s.settlement or s.acceleration or s.deliverable is not None for s in own)
        ):
            proportions.check_contract(reading, contract, own, actions)
            steps += own
    return merged(steps)


def _as_notice(reading: Reading, step: Step) -> Step:
    """A pricing notice changes no terms: its deliverable is a recap, and its formula is for one expiry."""
    [root], lines = step.symbols, dict(step.lines or {})
    stated = next((each for each in reading.formulas if root in each.roots), None)
    recap = step.recap
    if step.deliverable is not None:
        contract = next(each for each in reading.contracts if each.origin == root)
        start = reading.fields(contract, "deliverable")[0].start
        earlier = [piece.end for piece in reading.outline.named("deliverable") if piece.end < start]
        recap = recap_of(step.deliverable, reading.text.body[max(earlier, default=0) : start], reading.published)
        lines["recap"] = lines.pop("deliverable")
    expiries = [
        day
        for each in reading.outline.sentences
        if re.search(r"(?i)expir", each.words)
        for day in dates_in(each.words)
        if day >= reading.published
    ]
    formula = step.formula or (stated.formula if stated else None)
    if stated:
        lines["formula"] = reading.lines_at(stated.start)
    if not (formula and expiries):
        reading.findings.add(f"cannot find the {'expiration date' if formula else 'formula'} for {root}", 0)
    return Step(
        kind=step.kind,
        symbols=step.symbols,
        effective=reading.published,
        multiplier=step.multiplier,
        formula=formula,
        priced_expiry=expiries[0] if expiries else None,
        recap=recap,
        lines=lines,
    )


def _consolidated(reading: Reading) -> list[Step]:
    """The steps of a table of series. With no table, the prose may move a whole root instead."""
    outline, findings = reading.outline, reading.findings
    rows = series_rows(outline.passages, findings)
    if not rows:
        for contract in reading.contracts:
            into = re.compile(rf"\b{contract.origin}\b[^.]{{0,80}}?\s{VERB}\s(?:[a-z]+\s){{0,4}}({ROOTS})")
            found = next(filter(None, (into.search(each.words) for each in outline.sentences)), None)
            if found and not contract.moves and OCC.is_adjusted(contract.origin):
                contract.moves.append(Move(contract.origin, split_roots(found[1])[0]))
        return []
    dated = [*outline.header.named("date"), *outline.named("date")]
    days: set[date | None] = {piece.value.day for piece in dated}
    spoken = [
        day
        for each in outline.sentences
        if each.start < rows[0].start - len(each.words)
        for day in dates_in(each.words)
    ]
    day = days.pop() if len(days) == 1 else spoken[0] if not days and len(set(spoken)) == 1 else None
    if dated and spoken and day not in spoken:
        findings.add(f"the effective date is {day}, but the prose has {spoken[0]}", dated[0].start)
    named = {contract.origin for contract in reading.contracts}
    if named and named != {row.old for row in rows}:
        findings.add("the header and the table name different symbols", reading.contracts[0].start, rows[0].start)
    grouped: dict[tuple[str, str], list[int]] = {}
    for index, row in enumerate(rows):
        grouped.setdefault((row.old, row.new), []).append(index)
        if day and row.series.expiry < day:
            findings.add(f"this series expired on {row.series.expiry}, before the consolidation", row.start)
    return [
        Step(
            symbols={old: new},
            effective=day,
            series=tuple(rows[index].series for index in indexes),
            lines={"series": reading.lines_at(*(rows[index].start for index in indexes))},
        )
        for (old, new), indexes in grouped.items()
    ]


def _meaning(outline: Outline, steps: tuple[Step, ...], actions: set[Action]) -> Meaning:
    if "pricing" in actions:
        return "pricing_noticed"
    if actions == {"cash_in_lieu"} or ("cash_in_lieu" in actions and any(step.paid for step in steps)):
        return "cash_in_lieu_determined"
    if (
        all(step.deliverable is None and (step.settlement or step.acceleration) and not step.strike for step in steps)
        and steps[0].effective
    ):
        return "settlement_changed"
    if any(map(subject.is_update, [outline.subject, *outline.flags])):
        return "updated"
    if timing.is_undated(outline):
        return "anticipated"
    return "settlement_changed" if actions <= _LIGHT else "effective"

"""When a memo's terms take effect, or that it does not yet say."""

import re
from datetime import date, timedelta

from ledger.model.memo import Expected
from ledger.readers.dates import dates_in, expected_period
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline
from ledger.readers.occ.prose import settlement
from ledger.readers.occ.terms.contracts import Contract
from ledger.readers.occ.terms.reading import Reading

_EXPECTATION = re.compile(r"(?i)\b(?:anticipat|expect)")


def is_undated(outline: Outline) -> bool:
    dates = outline.header.named("date") or outline.named("date")
    return subject.is_anticipated(outline.subject) or any(not piece.value.firm for piece in dates)


def expectation(outline: Outline) -> Expected | None:
    stated = [piece.value.words for piece in outline.named("date")]
    sentences = sorted(outline.sentences, key=lambda sentence: sentence.section == "background")
    hoped = [each.words[found.start() :] for each in sentences if (found := _EXPECTATION.search(each.words))]
    tentative = [piece.value.words.split("(")[0] for piece in outline.header.named("date")]
    return next(filter(None, map(expected_period, [*stated, *hoped, *tentative])), None)


def no_day(reading: Reading) -> tuple[None, tuple[int, ...]]:
    dates = [*reading.outline.header.named("date"), *reading.outline.named("date")]
    return None, reading.lines_at(*(piece.start for piece in dates))


def first_day(reading: Reading, contract: Contract, default: date | None) -> tuple[date | None, tuple[int, ...]]:
    """The first day of the contract's adjustment. Every place that states it must agree."""
    outline, findings = reading.outline, reading.findings
    header, body = outline.header.named("date"), reading.fields(contract, "date")
    if not body and len(outline.named("date")) == 1:
        body = outline.named("date")
    stepped = [*contract.days, *(piece.day for piece in reading.fields(contract, "deliverable") if piece.day)]
    for piece in body:
        if not piece.value.firm:
            findings.add("the header has a firm date, but the body has none", piece.start)
    stated = [piece for piece in body if piece.value.firm] or header
    if not stated:
        if stepped:
            return min(stepped), reading.lines_at(contract.start)
        return _from_prose(reading, contract, default)
    day: date = stated[0].value.day
    changed = {
        day
        for name in ("strike", "settlement_price")
        for piece in reading.fields(contract, name)
        for day, _ in piece.value
        if day
    }
    days = {day, *stepped}
    if any(piece.value.day != day for piece in stated) or (stepped and day not in stepped):
        findings.add(f"{contract.origin} is given different effective dates", contract.start, stated[-1].start)
    elif (
        changed and (not stepped or not changed <= days or (len(changed) > 1 and changed != days)) and changed != {day}
    ):
        findings.add("prices and the deliverable change on different days", stated[0].start)
    for piece in header:
        others = {each.value.day for each in outline.named("date")} | {d for c in reading.contracts for d in c.days}
        is_backdated = piece.value.day == reading.published > day and any(
            day in dates_in(sentence.words) for sentence in outline.sentences
        )
        is_own_day = piece.value.day in days or (piece.value.day in others and len(reading.contracts) > 1 and stepped)
        if not (is_own_day or is_backdated):
            findings.add(
                f"the header's date is {piece.value.day}, but the body's is {day}",
                piece.start,
                stated[0].start,
            )
    if not -timedelta(days=3 * 366) < day - reading.published < timedelta(days=366):
        findings.add(f"{day} is too far from the memo's own date, {reading.published}", stated[0].start)
    return min(days), reading.lines(stated[0])


def _from_prose(reading: Reading, contract: Contract, default: date | None) -> tuple[date | None, tuple[int, ...]]:
    if reading.payments:
        for sentence in reading.outline.sentences:
            period = dates_in(sentence.words) if re.search(r"(?i)period of .* through", sentence.words) else []
            if period and not reading.outline.flags and abs(reading.published - period[-1]) > timedelta(days=5):
                reading.findings.add(
                    f"the delay runs to {period[-1]}, but the memo is dated {reading.published}", sentence.start
                )
        return reading.published, reading.lines(reading.outline.published) if reading.outline.published else ()
    sentences = reading.sentences(contract)
    if cancelled := settlement.cancelled_shares_in(sentences):
        before = re.split(r"(?i)no longer", cancelled.words)[0]
        if days := dates_in(before)[-1:] or dates_in(cancelled.words):
            return days[0], reading.lines(cancelled)
    elif reading.is_determination and default:
        return default, ()
    elif said := settlement.method_in(sentences) or settlement.delay_in(sentences, (), reading.published):
        if day := said.change.since or (said.change.until if said.change.delayed is False else None):
            return day, reading.lines(said.sentence)
    elif default:
        return default, ()
    found = settlement.effective_in(sentences)
    return (found[0], reading.lines(found[1])) if found else (default, ())

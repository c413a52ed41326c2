"""An OCC information memo: find it in the text, and run the stages."""

import re
from itertools import islice

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.inputs.formats.text import Text
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Memo, Problem, SettlementChange, Step, statements_of
from ledger.readers.copies import MOST_COPIES
from ledger.readers.dates import ANY_DATE, DATE, BadDate
from ledger.readers.findings import Findings
from ledger.readers.occ.checks import leftovers
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline, outline_of
from ledger.readers.occ.fields.scanner import Scanner
from ledger.readers.occ.layout.breaks import laid_out, without_furniture
from ledger.readers.occ.layout.flags import CORRECTS, FLAG
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.readers.occ.meaning import interpreted
from ledger.readers.occ.names import Names, without_names
from ledger.readers.occ.number import OPENING, numbers_above, own_number
from ledger.readers.occ.prose.automatic_exercise import rulings_in
from ledger.readers.occ.prose.mentions import roots_near_labels, unlabelled_roots
from ledger.readers.occ.prose.recitals import citations, corrects_another
from ledger.readers.occ.terms import exercise_notice

_DATE_AND_SUBJECT = re.compile(rf"(?i:\bDATE) ?: ?{DATE}(?i: {FLAG})? (?i:SUBJECT) ?:")
_FLAG_ABOVE = re.compile(rf"(?i)(?:«[^«»]*»|^{FLAG}) \Z")
_SUBJECT = re.compile(r"(?i)\bSUBJECT ?:")
_SYMBOL_LABEL = re.compile(r"(?i)\b(?:adjusted )?(?:options?|futures?) symbols? ?:")
_EXCHANGES_HEAD = re.compile(r"(?i)(?:\bExchange/Memo ID: ?\d+|\bONN ?/ ?OCC ID: ?\d+)")


def is_occ(text: Text) -> bool:
    """With or without its number."""
    has_subject = _SUBJECT.search(text.body) or _EXCHANGES_HEAD.search(text.body)
    return bool(has_subject and (_SYMBOL_LABEL.search(text.body) or own_number(text)))


def occ_numbers(text: Text) -> list[str]:
    """The numbers of the memos that begin in the text."""
    return [each["number"] for each in numbers_above(text)]


def occ_copies(text: Text) -> list[Text]:
    """The text from each time that the memo starts, under its number. Most texts have one."""
    numbers = numbers_above(text)
    if not numbers or text.body.upper().count("SUBJECT", numbers[0].end()) < 2:
        return [text]
    openings = list(islice(_DATE_AND_SUBJECT.finditer(text.body, numbers[0].end()), MOST_COPIES + 1))
    again = [found.start() for found in openings[1:] if _starts_again(found, openings[0])]
    if not again:
        return [text]
    copies, start, heading = [], numbers[0].end(), f"#{numbers[0]['number']} "
    for opening in (*again, len(text.body)):
        number = next((each for each in numbers if start < each.end() <= opening), None)
        end, following = number.span() if number else (opening, opening)
        copies.append(text.edited([(0, start, heading), (end, len(text.body), "")]).trimmed())
        start = following
    return copies


def _starts_again(opening: re.Match[str], first: re.Match[str]) -> bool:
    """A page's running header has a date and a subject too, but no symbols, and other words follow it."""
    words = opening.string[opening.start() : opening.start() + 300]
    return bool(_SYMBOL_LABEL.search(words)) or opening.string.startswith(words, first.start())


def read_occ(text: Text) -> Memo:
    number, text = _isolated(text)
    text, names = without_names(without_furniture(text, number))
    return _with_names(_read(number, text, names), names)


def _outlined(text: Text, names: Names) -> tuple[Text, Outline, Findings]:
    text, marks = laid_out(text)
    findings = Findings(text)
    opening = OPENING.search(text.body)
    start = opening.start() if opening else 0
    outline = outline_of(text.body, Scanner(text.body, marks, start, findings).scan())
    outline.flags[:0] = [mark.name for mark in marks if mark.role == "flag" and mark.start < start]
    outline.names = tuple(names.spelled.values())
    return text, outline, findings


def _read(number: str, text: Text, names: Names) -> Memo:
    text, outline, findings = _outlined(text, names)
    if not outline.subject:
        raise UnreadableFile(f"memo #{number} has no subject. Check that the file is whole")
    if not (outline.published and outline.published.value.day):
        cause = f" ({names.restored(findings.problems[0].message)})" if findings.problems else ""
        raise UnreadableFile(f"memo #{number} has no readable date above its subject{cause}. Mend that line")
    memo = Memo(
        venue="OCC",
        number=number,
        published=outline.published.value.day,
        event="noted",
        subject=names.restored(_whole_subject(text, outline)),
        flags=_flags_of(outline, names),
        cites=tuple(dict.fromkeys(cited for cited in citations(outline.sentences) if cited != number)),
    )
    if subject.is_routine(memo.subject):
        return memo
    if leftovers.is_cut_short(outline, text.body):
        findings.add("the memo ends here, unfinished: is the file cut short?", len(text.body))
    elif _has_no_bearing(outline):
        named = [root for piece in outline.header.named(*SYMBOL_LABELS) for root in piece.value.roots]
        return memo.replace(mentions=tuple(dict.fromkeys(named)))
    try:
        memo = interpreted(memo, text, outline, findings)
    except BadDate as error:
        findings.add(str(error), max(0, text.body.replace("\n", " ").find(error.spelled)))
    except ValidationError as error:
        findings.add(f"a figure is out of range: {error.errors()[0]['input']}")
    if findings.problems or not memo.steps:
        memo = memo.replace(mentions=_roots_without_steps(memo, text, outline, findings))
    return memo.replace(problems=findings.problems)


def _has_no_bearing(outline: Outline) -> bool:
    """A memo on tender offers or ex-by-ex thresholds, unless it has terms or takes options out of ex-by-ex."""
    if not subject.has_no_bearing(outline.subject) or outline.has_terms:
        return False
    return not (exercise_notice.is_announced(outline.subject) or rulings_in(outline.sentences))


def _roots_without_steps(memo: Memo, text: Text, outline: Outline, findings: Findings) -> tuple[str, ...]:
    """A held memo about ZA may have no step for it, and answers about ZA must still warn of the memo."""
    labelled = [*outline.header.named(*SYMBOL_LABELS), *outline.named(*SYMBOL_LABELS)]
    named = [root for piece in labelled for root in piece.value.roots] or unlabelled_roots(outline, memo)
    if findings.problems:
        named += roots_near_labels(text.body)
    return tuple(dict.fromkeys(root for root in named if root not in memo.symbols))


def _flags_of(outline: Outline, names: Names) -> tuple[str, ...]:
    """A correction can also be marked in the subject, or said in a sentence."""
    flags = [*outline.flags, *subject.corrections_in(names.struck_out(outline.subject))]
    is_marked = any(re.search(f"(?i){CORRECTS}", flag) for flag in flags)
    if not is_marked and corrects_another(outline.sentences):
        flags.append("CORRECTION")
    return tuple(dict.fromkeys(flags))


def _with_names(memo: Memo, names: Names) -> Memo:
    """Wherever the memo quotes its text, the issuers have their names again."""

    def quoting(problem: Problem) -> Problem:
        return problem.replace(message=names.restored(problem.message))

    return memo.replace(
        flags=tuple(names.restored(flag).upper() for flag in memo.flags),
        steps=tuple(_step_with_names(step, names) for step in memo.steps),
        problems=tuple(map(quoting, memo.problems)),
        doubts=memo.doubts and tuple(map(quoting, memo.doubts)),
    )


def _step_with_names(step: Step, names: Names) -> Step:
    if step.deliverable:
        step = step.replace(deliverable=_described(step.deliverable, names))
    if step.recap:
        step = step.replace(recap=step.recap.replace(deliverable=_described(step.recap.deliverable, names)))
    if statements := [_statement_with_names(each, names) for each in statements_of(step)]:
        step = step.replace(settlement=statements[0], more_settlement=tuple(statements[1:]) or None)
    return step


def _statement_with_names(change: SettlementChange, names: Names) -> SettlementChange:
    return change.replace(parts=change.parts and tuple(map(names.restored, change.parts)))


def _described(deliverable: Deliverable, names: Names) -> Deliverable:
    if deliverable.is_determined and not deliverable.unlisted:
        return deliverable
    parts = []
    for part in deliverable:
        if part.type == "pending":
            part = part.replace(description=names.restored(part.description))
        elif part.type == "unlisted":
            part = part.replace(name=names.restored(part.name))
        elif part.type == "cash_in_lieu" and part.less:
            part = part.replace(less=names.restored(part.less))
        parts.append(part)
    return Deliverable(tuple(parts))


def _isolated(text: Text) -> tuple[str, Text]:
    """The memo's number, and its text without a covering email."""
    if not (first := own_number(text)):
        raise UnreadableFile("it reads as an OCC memo, but its number is missing. Add it as a first line, like #41556")
    if "ID" in first["label"].upper() and not _SUBJECT.search(text.body):
        return first["number"], _with_labels(text)
    if not OPENING.search(text.body, first.end()):
        return first["number"], text.edited([(*first.span(), "")]).trimmed()
    above = _FLAG_ABOVE.search(text.body, max(0, first.start() - 200), first.start())
    return first["number"], text.edited([(0, first.end(), above[0] if above else "")]).trimmed()


def _with_labels(text: Text) -> Text:
    """An exchange's copy has its own numbers and a dated title where OCC has Date and Subject."""
    text = text.sub(_EXCHANGES_HEAD, "").trimmed()
    label = _SYMBOL_LABEL.search(text.body)
    if not (label and (dated := ANY_DATE.search(text.body, 0, label.start()))):
        raise UnreadableFile(
            "this copy of an OCC memo has no dated title above its symbols. Add Date and Subject lines"
        )
    return text.edited([(0, 0, f"Date: {dated[0]} Subject: "), (*dated.span(), "")]).trimmed()


def _whole_subject(text: Text, outline: Outline) -> str:
    """With nothing to end it, a subject stops at its last known word. The rest of its line is kept as wording."""
    end = text.body.replace("\n", " ").find(outline.subject) + len(outline.subject)
    rest = text.body[end : text.line_end(end - 1)].rstrip()
    whole = outline.subject + rest
    is_wording = (
        len(rest) < 60
        and not re.search(r"[\n:«]", rest)
        and subject.actions_in(whole) == subject.actions_in(outline.subject)
    )
    return whole if is_wording else outline.subject

"""An OCC information memo: find it in the text, and run the stages."""

import re
from functools import lru_cache

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.formats.text import Text
from ledger.model.memo import Memo
from ledger.readers.dates import ANY_DATE, BadDate
from ledger.readers.findings import Findings
from ledger.readers.occ.checks import leftovers
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline, outline_of
from ledger.readers.occ.fields.scanner import Scanner
from ledger.readers.occ.layout.breaks import laid_out
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.readers.occ.meaning import interpreted
from ledger.readers.occ.prose.mentions import roots_near_labels, unlabelled_roots
from ledger.readers.occ.prose.recitals import citations

_NUMBER = re.compile(
    r"(?i)(?=[#OIM])(?P<memo>\b(?:OCC )?(?:information )?memo ?(?:#|no\.|number:?)|#|\bOCC ID:)"
    r" ?(?P<number>[0-9]{3,6})\b"
)
_OPENING = re.compile(r"(?i)\bDATE ?:(?=.{0,200}?\bSUBJECT ?:)|\bSUBJECT ?:", re.S)
_CITED = re.compile(r"(?i)(?:\b(?:see|in|by|to|and|of|memos?)|[(,/]) ?\Z")
_SUBJECT = re.compile(r"(?i)\bSUBJECT ?:")
_SYMBOL_LABEL = re.compile(r"(?i)\b(?:adjusted )?(?:options?|futures?) symbols? ?:")
_EXCHANGES_HEAD = re.compile(r"(?i)(?:\bExchange/Memo ID: ?\d+|\bONN ?/ ?OCC ID: ?\d+)")


def is_occ(text: Text) -> bool:
    """With or without its number."""
    has_subject = _SUBJECT.search(text.body) or _EXCHANGES_HEAD.search(text.body)
    return bool(has_subject and (_numbers(text) or _SYMBOL_LABEL.search(text.body)))


def occ_numbers(text: Text) -> list[str]:
    """The numbers of the memos that begin in the text."""
    return [each["number"] for each in _numbers_in(text.body) if _OPENING.match(text.body, each.end() + 1)]


@lru_cache(maxsize=1)
def _numbers_in(body: str) -> list[re.Match[str]]:
    """A text is counted, recognised and then read, and each asks for these."""
    return list(_NUMBER.finditer(body))


def _numbers(text: Text) -> list[re.Match[str]]:
    """Those above a memo's date or subject; failing that, any that no sentence cites."""
    found = _numbers_in(text.body)
    opening = [each for each in found if _OPENING.match(text.body, each.end() + 1)]
    return opening or [each for each in found if not _is_cited(text.body, each)]


def _is_cited(body: str, found: re.Match[str]) -> bool:
    return "ID" not in found["memo"].upper() and bool(_CITED.search(body, max(0, found.start() - 8), found.start()))


def read_occ(text: Text) -> Memo:
    number, text = _isolated(text)
    text, marks = laid_out(text, number)
    findings = Findings(text)
    opening = _OPENING.search(text.body)
    outline = outline_of(text.body, Scanner(text.body, marks, opening.start() if opening else 0, findings).scan())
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
        subject=_whole_subject(text, outline),
        flags=tuple(dict.fromkeys(outline.flags)),
        cites=tuple(dict.fromkeys(cited for cited in citations(outline.sentences) if cited != number)),
    )
    if subject.is_routine(outline.subject):
        return memo
    if leftovers.is_cut_short(outline, text.body):
        findings.add("the memo ends here, unfinished: is the file cut short?", len(text.body))
    elif subject.has_no_bearing(outline.subject) and not outline.has_terms:
        named = [root for piece in outline.header.named(*SYMBOL_LABELS) for root in piece.value.roots]
        return memo.replace(mentions=tuple(dict.fromkeys(named)))
    try:
        memo = interpreted(memo, text, outline, findings)
    except BadDate as error:
        spelled = str(error).split("'")[1]
        findings.add(str(error), max(0, text.body.replace("\n", " ").find(spelled)))
    except ValidationError as error:
        findings.add(f"a figure is out of range: {error.errors()[0]['input']}")
    if findings.problems or not memo.steps:
        labelled = [*outline.header.named(*SYMBOL_LABELS), *outline.named(*SYMBOL_LABELS)]
        named = [root for piece in labelled for root in piece.value.roots] or unlabelled_roots(outline, memo)
        if findings.problems:
            named += roots_near_labels(text.body)
        memo = memo.replace(mentions=tuple(dict.fromkeys(root for root in named if root not in memo.symbols)))
    return memo.replace(problems=findings.problems)


def _isolated(text: Text) -> tuple[str, Text]:
    """The memo's number, and its text without a covering email."""
    if not (numbers := _numbers(text)):
        raise UnreadableFile("it reads as an OCC memo, but its number is missing. Add it as a first line, like #41556")
    first = numbers[0]
    if "ID" in first["memo"].upper() and not _SUBJECT.search(text.body):
        return first["number"], _with_labels(text)
    has_opening = _OPENING.search(text.body, first.end())
    return first["number"], text.edited([(0 if has_opening else first.start(), first.end(), "")]).trimmed()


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

"""An OCC information memo: find it in the text, and run the stages."""

import re

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.formats.text import Text
from ledger.model.memo import Memo
from ledger.readers.dates import BadDate
from ledger.readers.findings import Findings
from ledger.readers.occ.checks import leftovers
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import outline_of
from ledger.readers.occ.fields.scanner import Scanner
from ledger.readers.occ.layout.labels import SYMBOL_LABELS, without_layout
from ledger.readers.occ.meaning import interpreted
from ledger.readers.occ.prose.mentions import roots_near_labels, unlabelled_roots
from ledger.readers.occ.prose.recitals import citations

_NUMBER = re.compile(r"(?mi)^(?:(?:OCC )?(?:information )?memo ?(?:#|no\.|number:?)|#) ?([0-9]{3,6})(?=$| ?DATE ?:)")
_OPENING = re.compile(r"(?i)\bDATE ?:(?=.{0,200}?\bSUBJECT ?:)|\bSUBJECT ?:", re.S)


def is_occ(text: Text) -> bool:
    return bool(_NUMBER.search(text.body) and re.search(r"(?i)\bSUBJECT ?:", text.body))


def occ_numbers(text: Text) -> list[str]:
    """The numbers of the memos that begin in the text."""
    return [each[1] for each in _headings(text)]


def _headings(text: Text) -> list[re.Match[str]]:
    body = text.body
    return [
        each
        for each in _NUMBER.finditer(body)
        if _OPENING.match(body, each.end() + 1) or body[each.end() :][:1].isalpha()
    ]


def read_occ(text: Text) -> Memo:
    number, text = _isolated(text)
    text = without_layout(text)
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
        cites=tuple(dict.fromkeys(cited for cited in citations(outline.sentences) if cited != number)),
    )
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
    """The memo's number, and its text without a covering email or the number's repeats on later pages."""
    first = (_headings(text) or list(_NUMBER.finditer(text.body)))[0]
    has_opening = _OPENING.search(text.body, first.end())
    skipped = text.body.count("\n", 0, first.start()) if has_opening else 0
    kept = [line for line in text.lines[skipped:] if not _is_running_line(line[1], first[1])]
    return first[1], Text(kept)


def _is_running_line(words: str, number: str) -> bool:
    repeated = _NUMBER.fullmatch(words)
    return repeated[1] == number if repeated else bool(re.fullmatch(r"(?i)www\.theocc\.com[ \d]*", words))

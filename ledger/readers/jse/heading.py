"""A notice's number and date, and the numbers that it cites."""

import re
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs.formats.text import Text
from ledger.readers.copies import MOST_COPIES
from ledger.readers.dates import DATE, BadDate
from ledger.readers.findings import Findings
from ledger.readers.jse.days import day_of

_SERIAL = r"[0-9]{1,4}[A-Z]?\s?/\s?[0-9]{4}(?!\d)"
_UNSLASHED = r"[0-9]{3,8}(?!\d|\s?/)"
# A telephone has a "Number:" too, so bare digits count there only before the next label of a heading.
_LABELLED = rf"{_SERIAL}|{_UNSLASHED}(?=\s?(?i:relates to|date))"
_NUMBER = re.compile(rf"(?i)\bnumber\s?:?\s?({_LABELLED})|\bnotice\sno\.?\s?:?\s?({_SERIAL}|{_UNSLASHED})")
_HEADING = re.compile(rf"\bN(?i:umber)\s?:\s?({_LABELLED})|\bNOTICE NO\.?\s?:?\s?({_SERIAL}|{_UNSLASHED})")
_CITED = re.compile(rf"(?i)\bnotice\s(?:no\.?\s?|number\s)?(\d{{1,4}}/\d{{4}}|{_UNSLASHED})")
_SUBJECT = re.compile(r"(?i:\bsubject)\s?:|\bSUBJECT\s")
_PUBLISHED = re.compile(rf"(?i:\bdate)\s?:\s?({DATE})|({DATE})")


class Heading(NamedTuple):
    number: str
    published: date
    start: int
    end: int


def is_jse(text: Text) -> bool:
    return bool(_NUMBER.search(text.body) and re.search(r"(?i)\bJSE\b|Johannesburg|market notice", text.body))


def jse_numbers(text: Text) -> list[str]:
    """The numbers of the notices that begin in the text. One cited in a sentence begins none."""
    return [_with_slash(found[1] or found[2]) for found in _HEADING.finditer(text.body)]


def jse_copies(text: Text) -> list[Text]:
    """A heading with a subject below it starts the notice again. With none, it is a page's running header."""
    headings = [
        found for found in _HEADING.finditer(text.body) if _SUBJECT.search(text.body, found.end(), found.end() + 600)
    ]
    if len(headings) < 2:
        return [text]
    starts = [0, *(found.start() for found in headings[1:]), len(text.body)]
    return [text.between(start, end) for start, end in pairwise(starts[: MOST_COPIES + 2])]


def heading_of(text: Text, findings: Findings) -> Heading:
    numbered = _NUMBER.search(text.body)
    dated = numbered and (_PUBLISHED.search(text.body, numbered.start()) or _PUBLISHED.search(text.body))
    if not (numbered and dated):
        raise UnreadableFile("the JSE notice has no readable date. Check the line under its number")
    try:
        published = day_of(dated[1] or dated[2])
    except BadDate as error:
        raise UnreadableFile(f"line {text.line_at(dated.start())}: {error}. Mend that line") from None
    spelled = numbered[1] or numbered[2]
    number = _with_slash(spelled)
    if spelled.isdigit() and not number.endswith(f"/{published.year}"):
        findings.add(f"the number {spelled} does not end in the year of its date, {published}", numbered.start())
        number = spelled
    elif spelled.isdigit() and len(spelled) == 6 and spelled.endswith(str(published.year)):
        findings.add(f"the number {spelled} could be {number} or {spelled[:2]}/{published.year}", numbered.start())
        number = spelled
    return Heading(number, published, *numbered.span())


def cited_in(body: str, heading: Heading) -> tuple[str, ...]:
    """Bare digits are a notice's number only if they end in this year or the last."""
    years = (f"/{heading.published.year}", f"/{heading.published.year - 1}")
    spelled = _CITED.findall(body, heading.start + 1)
    numbers = [_with_slash(each) for each in spelled if "/" in each or _with_slash(each).endswith(years)]
    return tuple(each for each in dict.fromkeys(numbers) if each != heading.number)


def _with_slash(spelled: str) -> str:
    """12215 is 122/2015. A serial has four digits at most, so a longer run ends in the whole year."""
    if not spelled.isdigit():
        return re.sub(r"\s", "", spelled).upper()
    return f"{int(spelled[:-4])}/{spelled[-4:]}" if len(spelled) > 6 else f"{int(spelled[:-2])}/20{spelled[-2:]}"

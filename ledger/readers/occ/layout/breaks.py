"""The one layout that the later stages read: a break before each label, heading, item, formula and sentence."""

import re
from collections.abc import Iterator

from ledger.inputs.formats.text import Text
from ledger.readers.occ.layout.labels import Mark, marks_in
from ledger.readers.occ.layout.sentences import FULL_STOP
from ledger.readers.wording import Cued, either
from ledger.venues.occ import ROOT

_FURNITURE = Cued(
    r"(?i)(?=[#WBOIM])(?:\bwww\.theocc\.com(?![\w/.])|\bBusiness Sensitive\b"
    r"|(?:(?:OCC )?(?:Information )?Memo )?# ?(?P<number>[0-9]+)\b)",
    needs="www.theocc|business sensitive|#",
)
_ITEM_OR_BRACKET = re.compile(r"[() ](?:(?<! )|(?=(?:\d{1,2}\)|\(\d\)) ?[$\dA-Za-z]))")
_FORMULA = re.compile(rf" (?={ROOT}(?: ?/ ?{ROOT}){{0,40}} ?=)(?<![/,] )(?<!and )")

# Extraction can put a value beside the first half of its label, before the second half on the next line.
_SMALL_VALUE = r"(?:[\d.]+|No Change|Unchanged|Doubled)(?: \([^()]{0,200}\))?"
_ANY_VALUE = r"(?!Per |PER )[^:]{1,200}?"
_INSIDE_LABEL = re.compile(
    r"(?=[CDENSU])\b"
    + either(
        *(
            rf"((?i:{first})) ({value}) ((?i:{second})) ?:"
            for first, value, second in (
                ("contracts?|new", _SMALL_VALUE, "multiplier"),
                ("strike", _SMALL_VALUE, "divisor|prices?"),
                ("number of", _SMALL_VALUE, "contracts"),
                ("settlement", r"[A-Z(][^:a-z]{0,20}: [\d.]+%|No Change", "allocation|prices?"),
                ("underlying", rf"{ROOT} [a-z ]{{7,12}} {ROOT}", "security"),
                ("(?:new )?deliverable per", rf"(?=[\d$]){_ANY_VALUE}", "contract"),
                ("(?:new )?deliverable", rf"(?=[\d$]){_ANY_VALUE}", "per contract"),
                ("effective", r"[A-Z][a-z]+ \d+, \d{4}", "date"),
            )
        )
    )
)


def without_furniture(text: Text, number: str) -> Text:
    """Without the pages' headers and footers, in which the memo's `number` repeats."""
    furniture = (found.span() for found in _FURNITURE.all_in(text.body) if found["number"] in (None, number))
    return text.edited((*span, "") for span in furniture).trimmed()


def laid_out(text: Text, number: str | None = None) -> tuple[Text, list[Mark]]:
    """The text with its breaks, and its labels, headings and flags. Given its `number`, its furniture goes first."""
    text = (without_furniture(text, number) if number else text).sub(_INSIDE_LABEL, _reunited)
    marks = marks_in(text.body)
    offsets = {edge for mark in marks for edge in (mark.start - 1, mark.end) if edge < mark.end or mark.role != "label"}
    offsets.update(_before_items(text.body))
    offsets.update(found.end() - 1 for found in FULL_STOP.finditer(text.body))
    offsets.update(found.start() for found in _FORMULA.finditer(text.body))
    body = text.edited((at, at + 1, "\n") for at in sorted(offsets) if at >= 0 and text.body[at : at + 1] == " ").body
    return text._replace(body=body), marks


def _reunited(found: re.Match[str]) -> str:
    first, value, second = filter(None, found.groups())
    has_value_after = value.isdigit() and re.match(r" ?\d", found.string[found.end() :][:2])
    # Then the number between its halves is the page's.
    return f"{first} {second}:" if has_value_after else f"{first} {second}: {value}"


def _before_items(body: str) -> Iterator[int]:
    depth = 0
    for found in _ITEM_OR_BRACKET.finditer(body):
        if found[0] != " ":
            depth = max(0, depth + (1 if found[0] == "(" else -1))
        elif not depth:
            yield found.start()

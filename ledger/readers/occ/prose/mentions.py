"""The roots that a memo names outside a readable symbol field."""

import re

from ledger.model.memo import Memo
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline
from ledger.readers.occ.fields.roots import ROOTS, split_roots
from ledger.readers.occ.prose.tables import listed_roots
from ledger.readers.wording import Cued

_NAMED_IN_PROSE = Cued(rf"(?<!/)({ROOTS})\s(?:options?|futures)\b", needs="option|futures")
_NOT_ROOTS = {
    "OCC",
    "NSCC",
    "FLEX",
    "LEAPS",
    "ETF",
    "ADS",
    "ALL",
    "THE",
    "A",
    "US",
    "PLC",
    "AG",
    "SE",
    "LP",
    "NV",
    "SA",
}


def unlabelled_roots(outline: Outline, memo: Memo) -> list[str]:
    if roots := subject.roots_in(outline.subject):
        return roots
    if not memo.actions:
        return []
    spelled = list(listed_roots(outline.passages)) if "acceleration" in memo.actions else []
    spelled += [found[1] for each in outline.sentences for found in _NAMED_IN_PROSE.all_in(each.words)]
    return list(dict.fromkeys(root for each in spelled for root in split_roots(each) if root not in _NOT_ROOTS))


def roots_near_labels(body: str) -> list[str]:
    """For a held memo, whose symbol fields may be what could not be read."""
    lines = re.findall(r"(?i:symbols?) ?:\s?([^\n:]{1,200})", body)
    return [
        root
        for line in lines
        for root in split_roots(line)
        if root not in _NOT_ROOTS | {"NEW", "DATE", "SYMBOL", "TBD", "TO"}
    ]

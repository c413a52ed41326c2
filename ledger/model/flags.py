"""What a memo's flags and subject say about the memo itself, as facts.

The stored format keeps only the words, so a memo stored by any release is read the same way here.
"""

import re
from typing import NamedTuple

from ledger.model.memo import Memo

_CORRECTS = re.compile(
    r"(?i)\b(?:correct(?:ions?|ed|s|ing)?|revis(?:ions?|ed|es)|amend(?:ments?|ed|s)|errat(?:um|a)|corrigend(?:um|a)"
    r"|restated|supersedes|replaces)\b"
)
# An issuer can be a Corrections Corporation, and a plan can be amended, so a subject must set the word apart.
_MARK = r"correct(?:ion|ed)|revis(?:ion|ed)|amend(?:ment|ed)"
_MARKED_SUBJECT = re.compile(
    rf"(?i)^\W*(?:{_MARK})\s*[-:*)]|[-:/*(]\s*(?:correct(?:ion|ed)\b.*|(?:{_MARK})(?: \w+)??(?: dates?| terms)?\W*)$"
)
_DATE = re.compile(r"(?i)\bdates?\b")
_SYMBOL = re.compile(r"(?i)\b(?:symbol|root)s?\b")
_SETTLEMENT = re.compile(r"(?i)\bsettle|\bbroker")
_FURTHER = re.compile(r"(?i)\bfurther adjustment")


class Flags(NamedTuple):
    corrects: bool
    """An earlier memo was wrong: CORRECTION, CORRECTED TERMS, REVISED, AMENDED."""
    revises_date: bool
    """REVISED EFFECTIVE DATE, CORRECTION TO AMOUNT AND DATE."""
    corrects_symbol: bool
    """CORRECTION TO SYMBOL: the earlier memo named the wrong root."""
    is_about_settlement: bool
    """SETTLEMENT UPDATE: the news is how the contract settles, and its terms are only repeated."""
    is_further_adjustment: bool
    """The subject says that an adjusted contract is adjusted again."""


def flags_of(memo: Memo) -> Flags:
    marked = _MARKED_SUBJECT.search(memo.subject)
    flags = [*memo.flags, marked[0]] if marked else memo.flags
    corrections = [flag for flag in flags if _CORRECTS.search(flag)]
    return Flags(
        corrects=bool(corrections),
        revises_date=any(map(_DATE.search, flags)),
        corrects_symbol=any(map(_SYMBOL.search, corrections)),
        is_about_settlement=any(map(_SETTLEMENT.search, flags)),
        is_further_adjustment=bool(_FURTHER.search(memo.subject)),
    )

"""A clause under a settlement heading has no sense that we know. Could it change how or when something settles?

Most such clauses only describe the ordinary course, in endless wordings. So it is the departures that are listed.
"""

from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.prose.clauses import Clause, before_the_verb, predicate_of
from ledger.readers.wording import Wording, up_to

_HOLDS_UP = Wording(
    rf"\b{says.HOLD_UP}|\b(?:suspension|fr[eo]+z|withh[eo]ld(?!ing)|block|wait|await|paus|stopp|embargo|cancel|void)",
    r"\bon hold\b|\b(?:held|holds?|holding|kept|keeps?) (?:\S+ ){0,3}(?:back|up|open|over|in escrow)\b|\bbe held\b",
    rf"\b(?:not|no|nothing|cannot|never|unable to|no longer) {up_to(4)}(?:settle|deliver(?!able)|pa(?:y|id)|releas)",
    reads=("The shares are frozen.", "Nothing will be delivered.", "OCC will keep the cash back."),
    not_this="The cash amount will be settled by OCC.",
)
_ANOTHER_WAY = Wording(
    r"\bbroker|\b(?:directly|bilateral\w*|outside|ex-clearing|instead|in kind|in place of|physical\w*|buy-?ins?)\b",
    r"\bbetween (?:the )?(?:clearing )?(?:members|firms|parties)|\b(?:separately|manually|due bills?)\b",
    r"\b(?:settle|deliver|pa(?:y|id))\w*\b.*\b(?:(?-i:DAY)|later|early|next (?:week|month)|T ?\+ ?(?:[4-9]|\d\d))",
    r"\b(?:settlement|delivery) (?:date|day|cycle|period)\b.*\b(?:chang|mov|exten|shorten)",
    reads=("Members will deliver directly.", "The warrants will be delivered next month."),
    not_this="Put exercisers will then owe that cash.",
)
_IN_CASH = Wording(r"\b(?:settle\w*|paid) (?:in|for|with) cash|\bcash[ -]settled", reads="ZB is settled in cash.")
_OF_SOMETHING_ELSE = Wording(
    says.PROCEDURE.pattern.removeprefix("(?i)"),
    r"\b(?:members?|firms?|holders?|customers?|exercisers|assignees)\b.{0,60}"
    r"\b(?:should|advised|asked|reminded|encouraged|urged|responsible)\b",
    r"\bOCC (?:will|shall) (?:inform|provide|identify|match|pair)\b|\b(?:opposite|other|contra)[ -]side\b",
    r"\barrange|\binstructions?\b|^(?:please|see|refer)\b|\binability to\b",
    r"\b(?:later|further|separate|another|subsequent|new|future) (?:information )?(?:memo|notice\b(?! ?$))|\bannounce",
    r"\btrading\b|\bby[ -]ex|\bautomatic|\bthreshold|\baccelerat|\bexpir|\ballocat",
    r"\b(?:in)?eligib|\b(?:NSCC|DTC|National Securities)\b.*\b(?:accept|chill|exit)",
    r"\bunofficial|\bsummary\b|\bBy-?Laws\b|\bfictional",
    reads=("Members are responsible for arranging delivery.", "A later memo will end the delay.", "Trading is paused."),
    not_this="The warrants are frozen until further notice",
)
"""Paperwork, trading, expiry, or the reason for a change that another clause states."""

_ORDINARY = Wording(
    r"\b(?:settle|deliver|pa(?:y|id)|owe|due\b|receiv|collect|credit|debit|distribut|issued|allocat|includ|consist)",
    r"\b(?:unchanged|unaffected|same|usual|normal|regular|appl(?:y|ies)|remains? (?:the |\d|\$|as))",
    r"\b(?:not|no) (?:be |been )?(?:chang|affect|adjust|restrict)",
    r"\b(?:known|unknown|determin|fixed|final|set|priced|confirm|calculat|comput|equal|represent|round)",
    r"\b(?:accept|permit|allow|process|exercis|unrestricted|clear|availab|transferable|eligib)",
    r"\b(?:trad(?:e|es|ed|ing)|(?:un|de)?listed|quoted|halted|ticker|symbol|CUSIP|market)\b|\$",
    r"\b(?:through|via|by) (?:OCC|NSCC)\b",
    reads=("have now been credited", "is unchanged", "are not listed"),
    not_this="are subject to a lien",
)


def could_change_settlement(clause: Clause, parts: tuple[str, ...] | None) -> bool:
    """`The ZB shares are frozen` could, and `OCC will settle the cash` could not. `parts` are its subject's."""
    if _OF_SOMETHING_ELSE.search(clause.main) or says.OPENS_WITH_SOMEDAY.search(clause.words):
        return False
    predicate = predicate_of(clause)
    # With no verb left, what was cut as a reason may have held the rest of the sentence.
    words = clause.main if predicate else clause.words
    if _HOLDS_UP.search(words):
        return True
    if _ANOTHER_WAY.search(words):
        return not says.EARLIER_EXERCISES.search(before_the_verb(clause))
    if not parts:
        return False
    is_a_security = not {"all", "cash", "strike"}.issuperset(parts)
    if is_a_security and _IN_CASH.search(clause.main):
        return True
    return bool(predicate) and not _ORDINARY.search(predicate)

"""Which roots a notice takes out of exercise by exception or puts back, in its prose, a list or a table."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger.model.memo import AutomaticExercise
from ledger.readers.dates import ANY_DATE, dates_in
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.prose.clauses import clauses_in
from ledger.readers.occ.prose.events import day_after
from ledger.readers.vocabulary import ACRONYMS, WORDS
from ledger.venues.occ import ROOT

_ROOT = re.compile(rf"(?<![\w&'.-])(?<!Class )(?<!Series )(?:{ROOT})(?![\w&']|-[A-Za-z]|\.[A-Z])")
_NAME_IN_CAPITALS = re.compile(r"(?<=[A-Z\d]) (?:[A-Z&-]+,? ){1,4}?(?:INC|CORP|LTD|PLC|LP|ETF|CO|HOLDINGS|GROUP)\b")
_AFTER_A_LIST = re.compile(
    r"(?<=[\w).]) (?=(?:The|These|Those|Options|Symbols|Holders|Members) [a-z]|Effective (?!Date)"
    r"|(?:Removed|Restored|Returned|Reinstated)(?::| from| to| From| To))"
)
_ONCE_MORE = re.compile(r"(?i)\bonce (?:more|again)\b")
_POINTS_TO_A_LIST = re.compile(r"(?i)\b(?:following|below|these|listed|table)\b|:")
_REASON = re.compile(r"(?i)\b(?:until|once|when|because|due to|following the)\b[^,:]*")
_PROSE = re.compile(r"\b(?:is|are|will|shall|must|has|have|was|were|should|may|remains?)\b")


class Ruling(NamedTuple):
    root: str | None
    """None if the words name none, and so speak of the memo's own."""
    change: AutomaticExercise
    day: date | None
    sentence: Prose


def rulings_in(sentences: list[Prose]) -> list[Ruling]:
    """A statement is for the roots that it names, or else for those listed under it."""
    operative = [each for each in sentences if each.section != "disclaimer"]
    if not any(says.BY_EXCEPTION.search(each.words) for each in operative):
        return []
    rulings: list[Ruling] = []
    heading: Ruling | None = None
    for words, sentence in _stretches(operative):
        if stated := _statement(words, sentence, is_topic_known=bool(rulings)):
            named = list(_named(words, stated))
            rulings += named or [stated]
            heading = stated if not named or _POINTS_TO_A_LIST.search(words) else None
        elif heading and not _PROSE.search(words) and (listed := list(_rows(words, heading))):
            rulings = [each for each in rulings if each is not heading] + listed
    return rulings


def _stretches(sentences: list[Prose]) -> Iterator[tuple[str, Prose]]:
    """A list has no full stop, so it is parted from the words after it."""
    for sentence in sentences:
        for stretch in _AFTER_A_LIST.split(_ONCE_MORE.sub("again", sentence.words)):
            if not says.SUPPOSES.search(stretch):
                yield from ((clause.words, sentence) for clause in clauses_in(stretch))


def _statement(words: str, sentence: Prose, is_topic_known: bool) -> Ruling | None:
    """After `ZA is removed from exercise by exception`, `ZB is restored` needs no more words. Trading is not meant."""
    main = _REASON.sub("", words)
    is_shorthand = is_topic_known and not re.search(r"(?i)\b(?:trad|settle|halt|NSCC|list(?:ing|ed on))", main)
    is_about_it = says.BY_EXCEPTION.search(main) or (is_shorthand and _is_lead_in(main))
    is_for_someday = re.search(r"(?i)\b(?:once|when|as soon as|may|might|could)\b(?! \d)", words) and not dates_in(
        words
    )
    applies = _direction(re.sub(r"(?i)\btrading\b[^,]{0,40}?\b(?:resum|suspend)\w+", "", main.partition(":")[0]))
    if applies is None or not is_about_it or is_for_someday or says.STAYS_AS_IT_IS.search(main):
        return None
    lead = main.partition(":")[0]
    expiry = day_after(says.FROM_EXPIRY, lead) or day_after(says.EXPIRING_ON, lead)
    days = [day_after(wording, lead) for wording in (says.SINCE, says.ON_DAY)]
    day = next((each for each in days if each and each != expiry), None) or day_after(says.OPENING_DAY, sentence.words)
    change = AutomaticExercise(applies=applies, from_expiry=expiry)
    return Ruling(root=None, change=change, day=None if day == expiry else day, sentence=sentence)


def _is_lead_in(words: str) -> bool:
    return bool(_POINTS_TO_A_LIST.search(words) or (_PROSE.search(words) and _roots_in(words)))


def _direction(words: str) -> bool | None:
    if says.PUT_BACK.search(words):
        return True
    return False if says.TAKEN_OUT.search(words) else None


def _named(words: str, stated: Ruling) -> Iterator[Ruling]:
    lead, _, listed = words.partition(":")
    yield from (stated._replace(root=found[0]) for found in _roots_in(_REASON.sub("", lead)))
    yield from _rows(listed, stated)


def _rows(table: str, heading: Ruling) -> Iterator[Ruling]:
    """A row can have its own day and its own direction: `ZA Zeta Inc. Restored 3/14/2022`."""
    table = _NAME_IN_CAPITALS.sub("", table)
    roots = _roots_in(table)
    is_day_first = bool(roots and ANY_DATE.search(table, 0, roots[0].start()))
    for index, root in enumerate(roots):
        before = table[roots[index - 1].end() if index else 0 : root.start()]
        after = table[root.end() : roots[index + 1].start() if index + 1 < len(roots) else None]
        days, applies = dates_in(before if is_day_first else after), _direction(after)
        change = heading.change if applies is None else heading.change.replace(applies=applies)
        yield heading._replace(root=root[0], change=change, day=days[-1] if days else heading.day)


def _roots_in(words: str) -> list[re.Match[str]]:
    return [each for each in _ROOT.finditer(words) if each[0] not in ACRONYMS and each[0].lower() not in WORDS]

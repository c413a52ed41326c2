"""A sentence cut into clauses, each with its subject and without its reasons."""

import re
from typing import NamedTuple

from ledger.readers.dates import ANY_DATE

_VERB = re.compile(
    r"(?i)\b(?:will|shall|must|is|are|was|were|has|have|had|remains?|continues?|settles?|goes|go|takes?|falls?"
    r"|resumes?|reverts?|returns?|ends|ended|stays?|becomes?|delays|may|cannot)\b"
)
_JOINT = re.compile(r"(?i); (?:and |however, )?|,? (?:but|whereas) |, (?:and|while|so) |(?P<weak> and )")
_ENDS_A_SENSE = re.compile(r"(?i)(?:NSCC\)?|basis|delayed|settlement|broker|usual)$")
_REASON = re.compile(
    r"(?i),? \b(?:until|because|pending|while|(?:for )?as long as|once(?! more| again)|when|as soon as"
    r"|due to|owing to|so that|upon|since(?= [a-z])(?! DAY| that da| then))\b.*"
)
_ASIDE = re.compile(
    r", (?i:which) [^,]*(?:,|$)"
    # Between a subject and its verb, unless it adds to the subject or takes from it.
    r"|, (?!and |or |as well|plus|together|along|but |except|other than|apart|excluding)[a-z](?:[^,]|, \d{4})*,"
    r"(?= (?:will|shall|is|are|has|have|remains?|continues?|settles?)\b)"
)
_INCLUDING = re.compile(r"(?i),? including (?:[^,]|, \d{4})*(?:,|$)")
_OPENING = re.compile(
    r"(?i)(?:(?:effective|beginning|starting|commencing|on|for|as|pursuant|under|until|because|since|after|while|having"
    r"|due|in|from|with|pending|although|therefore|accordingly|however|consequently|also|once|when|upon|now)\b[^,]*, )*"
    r"(?:(?:please |members should )?note that |(?:clearing )?members are advised that )?"
)
_SETTLEMENT_OF = re.compile(
    r"(?i)\b(?:settlement|delivery|payment|delay)(?: obligations?)? (?:of|for|on|in)\b"
    r"(?! (?:the )?(?:settlement|delivery)| a broker| DAY| cash through) (?P<subject>.+)"
)
_ACTS_ON = re.compile(r"(?i)\b(?:delay|defer|postpon|suspend|settl(?=e\b)|lift|releas|resum|hold(?:ing)? back)\w* ")
_HOW = re.compile(r"(?i) (?:through|via|on a|broker|no longer|effective|from|beginning)\b.*")


class Clause(NamedTuple):
    words: str
    main: str
    """Without its opening and its reasons, and with DAY for each date."""


def clauses_in(sentence: str) -> list[Clause]:
    """`ZB is no longer delayed and shall settle broker to broker` has two. `ZB and ZC are delayed` has one."""
    clauses, start = [], 0
    for joint in _JOINT.finditer(sentence):
        if _parts_clauses(sentence[start : joint.start()], joint):
            clauses.append(sentence[start : joint.start()])
            start = joint.end()
    return [Clause(words=words, main=_main(words)) for words in (*clauses, sentence[start:])]


def _parts_clauses(before: str, joint: re.Match[str]) -> bool:
    """Each side has its own verb. After a bare `and` the verb comes before the next one, or it is a list."""
    after = _main(joint.string[joint.end() :])
    if joint["weak"] and not _ENDS_A_SENSE.search(before):
        after = _JOINT.split(after, maxsplit=1)[0]
    return bool(_VERB.search(after) and _VERB.search(_main(before)))


def _main(words: str) -> str:
    undated = _ASIDE.sub("", ANY_DATE.sub("DAY", words.strip()))
    return _REASON.sub("", _OPENING.sub("", undated, count=1)).rstrip(" .")


def without_inclusions(clause: Clause) -> str:
    """In `exercises, including those made since June 24, will settle so`, June 24 is not when that starts."""
    return _INCLUDING.sub("", clause.words)


def before_the_verb(clause: Clause) -> str:
    return _VERB.split(clause.main, maxsplit=1)[0].strip()


def predicate_of(clause: Clause) -> str:
    """`are frozen`, from `The shares are frozen`. Empty if it has no verb that we know."""
    verb = _VERB.search(clause.main)
    return clause.main[verb.start() :] if verb else ""


def subject_of(clause: Clause) -> str:
    """`the cash`, from `The cash is delayed`, `Settlement of the cash is delayed` or `OCC will delay the cash`."""
    words = before_the_verb(clause)
    is_impersonal = re.search(r"(?i)(?:^|\s)(?:OCC|NSCC|we|there|the delay|settlement)$", words)
    if named := _SETTLEMENT_OF.search(clause.main if is_impersonal or not words else words):
        return _HOW.sub("", _VERB.split(named["subject"], maxsplit=1)[0]).strip()
    if words.endswith("OCC") and (verb := _ACTS_ON.search(clause.main)):
        return _HOW.sub("", clause.main[verb.end() :])
    return words

"""What prose says about expiry and the action itself: acceleration, cancelled shares, calling off."""

import re
from datetime import date

from ledger.model.memo import Acceleration
from ledger.readers.dates import dates_in, parse_date
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.prose import wordings as says
from ledger.readers.wording import Wording


def is_fraction_delay(sentence: Prose) -> bool:
    return (
        _is_statement(sentence, says.DELAYED)
        and bool(says.FRACTION.search(sentence.words))
        and not says.WAS_DELAYED.search(sentence.words)
    )


def is_conditional(words: str) -> bool:
    return bool(says.CONDITIONAL.search(words))


def _is_statement(sentence: Prose, about: Wording) -> bool:
    return (
        sentence.section != "disclaimer" and bool(about.search(sentence.words)) and not is_conditional(sentence.words)
    )


def acceleration_in(sentences: list[Prose], findings: Findings) -> tuple[Acceleration, Prose] | None:
    found = [
        (Acceleration(to=day, after=day_after(says.AFTER, sentence.words)), sentence)
        for sentence in sentences
        if says.OF_SERIES.search(sentence.words) and (day := day_after(says.ACCELERATED, sentence.words))
    ]
    if len({acceleration.to for acceleration, _ in found}) > 1:
        findings.add("expirations are moved to more than one date", *(sentence.start for _, sentence in found))
    for acceleration, sentence in found:
        if acceleration.after and acceleration.to and acceleration.after != acceleration.to:
            findings.add(
                f"series after {acceleration.after} are moved to another day, {acceleration.to}",
                sentence.start,
            )
    for sentence in () if found else sentences:
        is_about_expiry = sentence.section == "acceleration" and says.OF_SERIES.search(sentence.words)
        if is_about_expiry and dates_in(sentence.words) and not re.search(r"(?i)\bRule \d", sentence.words):
            findings.add("cannot read to which day expirations are accelerated", sentence.start)
    undated = [(Acceleration(), each) for each in sentences if says.ACCELERATED_SOMEDAY.search(each.words)]
    return next(iter(found or undated), None)


def cancelled_shares_in(sentences: list[Prose]) -> Prose | None:
    return next((sentence for sentence in sentences if _is_statement(sentence, says.UNDELIVERED)), None)


def effective_in(sentences: list[Prose]) -> tuple[date, Prose] | None:
    """The first `Effective March 16, 2022` of the prose."""
    return next(((day, each) for each in sentences if (day := day_after(says.SINCE, each.words))), None)


def day_after(pattern: Wording, words: str) -> date | None:
    """The day that the wording leads up to, as in `effective June 14, 2021`."""
    found = pattern.search(words)
    return parse_date(found["day"]) if found else None


def called_off(sentences: list[Prose]) -> Prose | None:
    return next((each for each in sentences if _calls_off(each.words)), None)


def _calls_off(words: str) -> bool:
    """`The merger agreement has been terminated` does. `The deposit agreement has been terminated` does not."""
    if not says.TERMINATED.search(words) or re.search(r"(?i)\b(?:if|unless)\b", words):
        return False
    return bool(says.TERMINATED.search(says.SECURITY_TERMINATED.regex.sub(" ", words)))


def rights_expiry_in(sentences: list[Prose]) -> date | None:
    days = (day_after(says.RIGHTS_EXPIRE, each.words) for each in sentences if each.section != "disclaimer")
    return max(filter(None, days), default=None)

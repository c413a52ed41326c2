"""What prose says about settlement and expiry: delays, broker-to-broker, acceleration, cancellation."""

import re
from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple

from ledger.model.memo import Acceleration, SettlementChange
from ledger.readers.dates import dates_in, parse_date
from ledger.readers.figures import TICKER, ticker
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.prose import wordings as says
from ledger.readers.wording import Wording


class Said(NamedTuple):
    """A change, and the sentence that says it."""

    change: SettlementChange
    sentence: Prose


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


def delay_in(sentences: list[Prose], tickers: Collection[str], published: date) -> Said | None:
    """A delay begun or lifted. Pending cash in lieu needs no words: it always delays the cash."""
    begun: Said | None = None
    lifted: Said | None = None
    # Beside a statement of what will wait, one of what has been waiting is history.
    current = [each for each in sentences if not says.HAS_BEEN_DELAYED.search(each.words)]
    if any(_is_statement(each, says.DELAYED) for each in current):
        sentences = current
    for sentence in sentences:
        words = sentence.words
        if says.NOT_DELAYED.search(words):
            continue
        if _is_statement(sentence, says.LIFTED) and not says.BY_BROKERS.search(words):
            days = dates_in(words)
            if days or not says.SOMEDAY.search(words):
                day = _date(says.SINCE, words[:60]) if re.match(r"(?i)effective|as of", words) else None
                lifted = Said(SettlementChange(delayed=False, until=day or max(days, default=published)), sentence)
                if (since := _date(says.DELAYED_SINCE, words)) and since < max(days):
                    begun = Said(SettlementChange(delayed=True, parts=("all",), since=since), sentence)
        elif _is_statement(sentence, says.DELAYED):
            change = _delay(words, tickers, published)
            if change and (not begun or (change.until and not begun.change.until)):
                begun = Said(change, sentence)
    if begun and lifted and lifted.change.until and (not begun.change.until or begun.change.until == published):
        return begun._replace(change=begun.change.replace(until=lifted.change.until))
    return begun or lifted


def _delay(words: str, tickers: Collection[str], published: date) -> SettlementChange | None:
    parts = [
        "cash" if word.lower() == "cash" else ticker(word)
        for found in says.PARTS.all_in(words)
        for word in re.findall(rf"(?i:cash)|{TICKER}", found["parts"])
        if word.lower() == "cash" or ticker(word) in tickers
    ]
    if says.FRACTION.search(words) and set(parts) <= {"cash"}:
        return None
    if not parts and says.THE_CASH.search(words):
        parts = ["cash"]
    until = _date(says.UNTIL, words) or (published if says.WAS_DELAYED.search(words) else None)
    return SettlementChange(
        delayed=True, parts=tuple(dict.fromkeys(parts)) or ("all",), since=_date(says.SINCE, words), until=until
    )


def method_in(sentences: list[Prose]) -> Said | None:
    method: Literal["clearing", "broker_to_broker"]
    about = [
        each for each in sentences if says.BY_BROKERS.search(each.words) and not says.NOT_BY_BROKERS.search(each.words)
    ]
    for sentence in sentences if about else ():
        if _is_statement(sentence, says.BACK_TO_CLEARING) and not says.SOMEDAY.search(sentence.words):
            method = "clearing"
            break
    else:
        stated = [sentence for sentence in about if _is_statement(sentence, says.BY_BROKERS)]
        if not stated:
            return None
        method, sentence = "broker_to_broker", stated[0]
    return Said(SettlementChange(method=method, since=_date(says.SINCE, sentence.words)), sentence)


def acceleration_in(sentences: list[Prose], findings: Findings) -> tuple[Acceleration, Prose] | None:
    found = [
        (Acceleration(to=day, after=_date(says.AFTER, sentence.words)), sentence)
        for sentence in sentences
        if says.OF_SERIES.search(sentence.words) and (day := _date(says.ACCELERATED, sentence.words))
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
    return next(((day, each) for each in sentences if (day := _date(says.SINCE, each.words))), None)


def _date(pattern: Wording, words: str) -> date | None:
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
    days = (_date(says.RIGHTS_EXPIRE, each.words) for each in sentences if each.section != "disclaimer")
    return max(filter(None, days), default=None)

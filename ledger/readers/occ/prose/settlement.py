"""What prose says about settlement and expiry: delays, broker-to-broker, acceleration, cancellation."""

import re
from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple

from ledger.model.memo import Acceleration, SettlementChange
from ledger.readers.dates import DATE, dates_in, parse_date
from ledger.readers.figures import TICKER, ticker
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Prose

_DELAY = re.compile(
    r"(?i)\b(?:delay|defer|postpon|suspend)\w*\b.{0,160}\bsettle|\bsettle\w*\b.{0,200}\b(?:delay|defer|postpon|suspend"
    r"|on hold|held back|will wait)|\b(?:hold|holds|holding) back\b.{0,60}\bsettle|\bthe delay\b"
    r"|\bwithh[oe]ld settlement|\bnot (?:be )?settled? until\b|^delivery\b.{0,60}\b(?:delayed|deferred|suspended)"
)
_CONDITIONAL = re.compile(r"(?i:\b(?:if(?! any)|should|in the event|unless|might|could)\b)|\bmay\b|\bMAY\b(?! \d)")
_NO_DELAY = re.compile(
    r"(?i)'s settlement|settlement (?:with|of (?:the |a )?(?:lawsuit|litigation|claim))|\b(?:not|no|without)(?: be"
    r"| been| subject to| any| further)* (?:delay|defer)"
)
_LIFTED = re.compile(
    r"(?i)no longer (?:\w+ ){0,3}(?:delay|defer)|\bdelay\w*\b.{0,80}\b(?:lifted|ended|ends|will end|removed|is over"
    r"|released)\b"
    r"|\b(?:lift|end|remov|releas)\w* (?:\w+ ){0,2}delay|\bsettlement\b.{0,80}\bresum"
    r"|\bresum\w+ (?:\w+ ){0,2}settlement"
)
_SOMEDAY = re.compile(r"(?i)\b(?:once|when|until|upon|as soon as)\b")
_PAST = re.compile(r"(?i)\b(?:was|were|had been) (?:\w+ ){0,2}(?:delay|defer|suspend|held)|\bOCC (?:had )?delayed\b")
_ABOUT_FRACTION = re.compile(r"(?i)in[ -]lieu|fraction")
_SINCE = re.compile(
    rf"(?i:\b(?:from|effective|beginning|starting|commencing|since|as of|on (?:and|or) after|between))(?: (?i:on"
    rf"|with))? ({DATE})"
)
_UNTIL = re.compile(rf"(?i:\b(?:to|through|until|and))(?: (?i:and including))? ({DATE})")
_PART = re.compile(
    rf"(?i:\bof\sthe|^the)\s((?:(?:{TICKER}|(?i:cash))(?:,?\sand\s|,\s)?){{1,6}})\s(?i:component|portion)"
)
_BROKERS = re.compile(r"(?i)broker[ -]+to[ -]+broker")
_NOT_BROKERS = re.compile(r"(?i)\bnot (?:be |currently |yet |subject to |settled? |on a )*broker")
_BROKERS_END = re.compile(
    r"(?i)no longer (?:be |settled? |subject to |on a |as |via )*broker"
    r"|broker[ -]+to[ -]+broker\b.{0,60}\b(?:will end|ends|ended|lifted|cease|terminated|discontinued)"
    r"|\b(?:resum|again|revert|return)\w*\b.{0,60}\b(?:NSCC|National Securities)|\bNSCC\b.{0,40}\b(?:again|resum)"
)
_ADVANCED = re.compile(
    rf"(?i:\b(?:advanc|accelerat|mov|brought\sforward|shorten)\w*\b[^.]{{0,120}}?\bto|\b(?:now|instead)\s(?:expire"
    rf"|mature)\son"
    rf"|\b(?:expire|mature)\s(?:instead|early)\son|\ball\s(?:\w+\s){{0,2}}series\swill\sexpire\son)\s({DATE})"
)
_AFTER = re.compile(rf"(?i:\b(?:after|later\sthan|beyond))\s({DATE})")
_EXPIRY = re.compile(r"(?i)^(?!.*\b(?:offer|rights|warrants)\b(?!.*\b(?:series|options)\b)).*\b(?:expir|matur|series)")
_UNDELIVERED = re.compile(r"(?i)no longer (?:call for|require) (?:the )?delivery of")
_TERMINATED = re.compile(
    r"(?i)\b(?:merger|agreement|transaction|split|distribution|dividend|adjustment|spin-?off)\b[^.]{0,80}\b(?:has"
    r"|have|was|is|been)"
    r" (?:been )?(?:terminated|cancel+ed|withdrawn|abandoned|called off|rescinded)"
    r"|\b(?:terminated|cancel+ed|abandoned|called off|termination of) (?:the|their|its) (?:\w+ ){0,3}(?:merger"
    r"|agreement|transaction|split|distribution)"
    r"|\badjustment\b[^.]{0,80}\bwill (?:not|no longer) (?:occur|take (?:place|effect)|be made)"
    r"|\bdecided not to proceed"
)


class Said(NamedTuple):
    """A change, and the sentence that says it."""

    change: SettlementChange
    sentence: Prose


def is_fraction_delay(sentence: Prose) -> bool:
    return (
        _is_statement(sentence, _DELAY)
        and bool(_ABOUT_FRACTION.search(sentence.words))
        and not _PAST.search(sentence.words)
    )


def is_conditional(words: str) -> bool:
    return bool(_CONDITIONAL.search(words))


def _is_statement(sentence: Prose, about: re.Pattern[str]) -> bool:
    return (
        sentence.section != "disclaimer" and bool(about.search(sentence.words)) and not is_conditional(sentence.words)
    )


def delay_in(sentences: list[Prose], tickers: Collection[str], published: date) -> Said | None:
    """A delay begun or lifted. Pending cash in lieu needs no words: it always delays the cash."""
    begun: Said | None = None
    lifted: Said | None = None
    for sentence in sentences:
        words = sentence.words
        if _NO_DELAY.search(words):
            continue
        if _is_statement(sentence, _LIFTED) and not _BROKERS.search(words):
            days = dates_in(words)
            if days or not _SOMEDAY.search(words):
                day = _date(_SINCE, words[:60]) if re.match(r"(?i)effective|as of", words) else None
                lifted = Said(SettlementChange(delayed=False, until=day or max(days, default=published)), sentence)
        elif _is_statement(sentence, _DELAY):
            change = _delay(words, tickers, published)
            if change and (not begun or (change.until and not begun.change.until)):
                begun = Said(change, sentence)
    if begun and lifted and lifted.change.until and (not begun.change.until or begun.change.until == published):
        return begun._replace(change=begun.change.replace(until=lifted.change.until))
    return begun or lifted


def _delay(words: str, tickers: Collection[str], published: date) -> SettlementChange | None:
    named = [
        found for found in _PART.finditer(words) if not re.match(r" (?:will )?settle", words[found.end() :].lstrip("s"))
    ]
    parts = [
        "cash" if word.lower() == "cash" else ticker(word)
        for found in named
        for word in re.findall(rf"(?i:cash)|{TICKER}", found[1])
        if word.lower() == "cash" or ticker(word) in tickers
    ]
    if _ABOUT_FRACTION.search(words) and set(parts) <= {"cash"}:
        return None
    if not parts and re.search(r"(?i)^(?:all of |only )?the cash\b|\bof the cash\b", words):
        parts = ["cash"]
    until = _date(_UNTIL, words) or (published if _PAST.search(words) else None)
    return SettlementChange(
        delayed=True, parts=tuple(dict.fromkeys(parts)) or ("all",), since=_date(_SINCE, words), until=until
    )


def method_in(sentences: list[Prose]) -> Said | None:
    method: Literal["clearing", "broker_to_broker"]
    about = [each for each in sentences if _BROKERS.search(each.words) and not _NOT_BROKERS.search(each.words)]
    for sentence in sentences if about else ():
        if _is_statement(sentence, _BROKERS_END) and not _SOMEDAY.search(sentence.words):
            method = "clearing"
            break
    else:
        stated = [sentence for sentence in about if _is_statement(sentence, _BROKERS)]
        if not stated:
            return None
        method, sentence = "broker_to_broker", stated[0]
    return Said(SettlementChange(method=method, since=_date(_SINCE, sentence.words)), sentence)


def acceleration_in(sentences: list[Prose], findings: Findings) -> tuple[Acceleration, Prose] | None:
    found = [
        (Acceleration(to=day, after=_date(_AFTER, sentence.words)), sentence)
        for sentence in sentences
        if _EXPIRY.search(sentence.words) and (day := _date(_ADVANCED, sentence.words))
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
        is_about_expiry = sentence.section == "acceleration" and _EXPIRY.search(sentence.words)
        if is_about_expiry and dates_in(sentence.words) and not re.search(r"(?i)\bRule \d", sentence.words):
            findings.add("cannot read to which day expirations are accelerated", sentence.start)
    return found[0] if found else None


def cancelled_shares_in(sentences: list[Prose]) -> Prose | None:
    return next((sentence for sentence in sentences if _is_statement(sentence, _UNDELIVERED)), None)


def effective_in(sentences: list[Prose]) -> tuple[date, Prose] | None:
    """The first `Effective March 16, 2022` of the prose."""
    return next(((day, each) for each in sentences if (day := _date(_SINCE, each.words))), None)


def _date(pattern: re.Pattern[str], words: str) -> date | None:
    found = pattern.search(words)
    return parse_date(found[1]) if found else None


def called_off(sentences: list[Prose]) -> Prose | None:
    return next(
        (
            each
            for each in sentences
            if _TERMINATED.search(each.words) and not re.search(r"(?i)\b(?:if|unless)\b", each.words)
        ),
        None,
    )

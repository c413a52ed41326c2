"""When a memo's terms take effect, or that it does not yet say."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from ledger.model.memo import Expected
from ledger.readers.dates import dates_in, expected_period
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Outline
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.prose import events
from ledger.readers.occ.terms.contracts import Contract
from ledger.readers.occ.terms.reading import Reading

_EXPECTATION = re.compile(r"(?i)\b(?:anticipat|expect)")
_FURTHEST_BACK = timedelta(days=3 * 366)
_FURTHEST_AHEAD = timedelta(days=366)


class FirstDay(NamedTuple):
    """When a contract's adjustment begins, if that is fixed, and the lines that say so."""

    day: date | None
    lines: tuple[int, ...] = ()


def is_undated(outline: Outline) -> bool:
    dates = outline.header.named("date") or outline.named("date")
    return subject.is_anticipated(outline.subject) or any(not piece.value.firm for piece in dates)


def expectation(outline: Outline) -> Expected | None:
    stated = [piece.value.words for piece in outline.named("date")]
    sentences = sorted(outline.sentences, key=lambda sentence: sentence.section == "background")
    hoped = [each.words[found.start() :] for each in sentences if (found := _EXPECTATION.search(each.words))]
    tentative = [piece.value.words.split("(")[0] for piece in outline.header.named("date")]
    return next(filter(None, map(expected_period, [*stated, *hoped, *tentative])), None)


def no_day(reading: Reading) -> FirstDay:
    dates = [*reading.outline.header.named("date"), *reading.outline.named("date")]
    return FirstDay(None, reading.lines_at(*(piece.start for piece in dates)))


def first_day(reading: Reading, contract: Contract, default: date | None) -> FirstDay:
    """The first day of the contract's adjustment. Every place that states it must agree."""
    stated, step_days = _date_fields(reading, contract), _step_days(reading, contract)
    if not stated:
        if step_days:
            return FirstDay(min(step_days), reading.lines_at(contract.start))
        return _from_prose(reading, contract, default)
    field = stated[0]
    day: date = field.value.day
    if any(piece.value.day != day for piece in stated) or (step_days and day not in step_days):
        message = f"{contract.origin} is given different effective dates"
        reading.findings.add(message, contract.start, stated[-1].start)
    elif not _prices_keep_step(_price_days(reading, contract), day, step_days):
        reading.findings.add("prices and the deliverable change on different days", field.start)
    _check_header_date(reading, field, step_days)
    if not -_FURTHEST_BACK < day - reading.published < _FURTHEST_AHEAD:
        reading.findings.add(f"{day} is too far from the memo's own date, {reading.published}", field.start)
    return FirstDay(min({day, *step_days}), reading.lines(field))


def _date_fields(reading: Reading, contract: Contract) -> list[Piece]:
    """The contract's own firm dates, or else the body's only one, or else the header's."""
    body = reading.fields(contract, "date")
    if not body and len(reading.outline.named("date")) == 1:
        body = reading.outline.named("date")
    for piece in body:
        if not piece.value.firm:
            reading.findings.add("the header has a firm date, but the body has none", piece.start)
    return [piece for piece in body if piece.value.firm] or reading.outline.header.named("date")


def _step_days(reading: Reading, contract: Contract) -> set[date]:
    """The days written beside a move or a deliverable, as in `07/26/17 - RAI changes to BTI1`."""
    return {*contract.days, *(piece.day for piece in reading.fields(contract, "deliverable") if piece.day)}


def _price_days(reading: Reading, contract: Contract) -> set[date]:
    fields = [*reading.fields(contract, "strike"), *reading.fields(contract, "settlement_price")]
    return {day for piece in fields for day, _ in piece.value if day}


def _prices_keep_step(price_days: set[date], day: date, step_days: set[date]) -> bool:
    """Prices change on the effective date, or on one of the steps' days, or on every one of those."""
    days = {day, *step_days}
    return price_days <= days and (len(price_days) <= 1 or price_days == days)


def _check_header_date(reading: Reading, field: Piece, step_days: set[date]) -> None:
    """The header has one of this contract's days or another's, or the memo's own if the action is dated back."""
    day = field.value.day
    allowed = {day, *step_days}
    if step_days and len(reading.contracts) > 1:
        allowed |= {piece.value.day for piece in reading.outline.named("date")}
        allowed |= {each for contract in reading.contracts for each in contract.days}
    for piece in reading.outline.header.named("date"):
        if piece.value.day not in allowed and not _is_dated_back(reading, piece.value.day, day):
            message = f"the header's date is {piece.value.day}, but the body's is {day}"
            reading.findings.add(message, piece.start, field.start)


def _is_dated_back(reading: Reading, header_day: date, day: date) -> bool:
    """A memo of June 20 is headed June 20, and both its terms and its prose say June 18."""
    if header_day != reading.published or day >= reading.published:
        return False
    return any(day in dates_in(sentence.words) for sentence in reading.outline.sentences)


def _from_prose(reading: Reading, contract: Contract, default: date | None) -> FirstDay:
    """With no date field, cash in lieu counts from its memo, and anything else from the day that a sentence gives."""
    if reading.payments:
        _check_delay_ends_near_memo(reading)
        dated = reading.outline.published
        return FirstDay(reading.published, reading.lines(dated) if dated else ())
    sentences = reading.sentences(contract)
    if cancelled := events.cancelled_shares_in(sentences):
        before = re.split(r"(?i)no longer", cancelled.words)[0]
        if days := dates_in(before)[-1:] or dates_in(cancelled.words):
            return FirstDay(days[0], reading.lines(cancelled))
    elif reading.is_determination and default:
        return FirstDay(default)
    elif _restates_terms_for_settlement(reading, contract):
        return FirstDay(reading.published)
    elif said := reading.settlement(contract).said:
        if days := [each.change.since for each in said if each.change.since]:
            is_all_dated = len(days) == len(said)
            return FirstDay(default if default and not is_all_dated else min(days), reading.lines(said[0].sentence))
    elif default:
        return FirstDay(default)
    if found := events.effective_in(sentences):
        effective, sentence = found
        return FirstDay(effective, reading.lines(sentence))
    return FirstDay(default)


def _restates_terms_for_settlement(reading: Reading, contract: Contract) -> bool:
    """A Settlement Update lists ZA1's deliverable again. Its sentences carry their own days."""
    is_restated = reading.deliverable(contract) is not None and contract.final == contract.origin
    is_update = any(map(subject.is_update, reading.outline.flags))
    return is_restated and (reading.is_about_settlement or (is_update and bool(reading.settlement(contract).said)))


def _check_delay_ends_near_memo(reading: Reading) -> None:
    """A memo that settles "the period of July 25 through August 3" is dated about August 3, unless it is flagged."""
    if reading.outline.flags:
        return
    for sentence in reading.outline.sentences:
        period = dates_in(sentence.words) if re.search(r"(?i)period of .* through", sentence.words) else []
        if period and abs(reading.published - period[-1]) > timedelta(days=5):
            message = f"the delay runs to {period[-1]}, but the memo is dated {reading.published}"
            reading.findings.add(message, sentence.start)

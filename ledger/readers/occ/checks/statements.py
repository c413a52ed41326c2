"""Prose that says something about a term must agree with the steps, or the memo is held.

These are the plain contradictions. Accounting makes a doubt of any other figure that the terms lack.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import Step, price_change
from ledger.readers.dates import dates_in
from ledger.readers.figures import number
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.values import PRICE_CHANGE
from ledger.readers.occ.prose import events
from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.terms.contracts import roots_of
from ledger.readers.occ.terms.reading import Reading
from ledger.readers.wording import Cued
from ledger.venues import OCC
from ledger.venues.venue import STANDARD_SIZE

_OF_PRICES = Cued(r"(?i)\bstrikes?\b|\b(?:settlement|exercise) prices?\b", needs="strike|price")


def disagreements(reading: Reading, steps: tuple[Step, ...], sentence: Prose) -> Iterator[str]:
    words = sentence.words
    stated = [
        each
        for step in steps
        for each in (step.deliverable, step.recap and step.recap.deliverable)
        if isinstance(each, Deliverable)
    ]
    is_all_fixed = stated and all(each.is_determined for each in stated) and not reading.payments
    if is_all_fixed and events.is_fraction_delay(sentence):
        yield "settlement waits for cash in lieu, but the deliverable has none"
    yield from _prices(steps, words)
    yield from _moves(reading, words)
    # A memo that states no deliverable may recite one; only a promise to change it is a term.
    is_aside = any(each.search(words) for each in (says.ILLUSTRATION, says.NOT_ADJUSTED, says.RECITES_DELIVERABLE))
    if (stated or says.PROMISE.search(words)) and says.DELIVERS.search(words) and not is_aside:
        figures = _figures(steps, stated)
        for found in says.DELIVERED_FIGURE.all_in(words):
            if number(found[1] or found[2]) not in figures:
                yield f"the prose delivers {found[0]!r}, but the deliverable does not"
    if events.is_conditional(words):
        return
    for term, wording in says.WITHOUT_FIGURES.items() if reading.contracts else ():
        if wording.search(words) and not any(getattr(step, term) for step in steps):
            yield f"the prose changes the {term.replace('_', ' ')}, but the terms do not"
    days = {step.effective for step in steps}
    is_in_doubt = None not in days and reading.contracts and says.IN_DOUBT.search(words)
    if is_in_doubt and days.isdisjoint(_new_days(reading, sentence)):
        yield "the prose puts the action or its date in doubt"
    is_about_shares = is_all_fixed and sentence.section != "background" and any(each.securities for each in stated)
    if is_about_shares and says.ADDS_TO_DELIVERABLE.search(words):
        yield "the prose changes the deliverable in a way that the terms do not"


def _new_days(reading: Reading, sentence: Prose) -> list[date]:
    """`The split is postponed. The ex-date is now April 29.` The new day is in that sentence or the next."""
    following = next((each.words for each in reading.outline.sentences if each.start > sentence.start), "")
    return [*dates_in(sentence.words), *(dates_in(following) if says.RESCHEDULED.search(following) else ())]


def _prices(steps: tuple[Step, ...], words: str) -> Iterator[str]:
    sizes = {figure for step in steps for figure in (step.multiplier or STANDARD_SIZE, step.contract_factor or ONE)}
    if _OF_PRICES.search(words) and (found := PRICE_CHANGE.search(words)):
        if number(found["by"]) not in sizes | {change.by for step in steps if (change := price_change(step))}:
            yield f"the prose changes prices by {found['by']}, but the terms do not"
    elif (found := says.NEW_MULTIPLIER.search(words)) and number(found[1]) not in sizes:
        yield f"the prose gives a multiplier of {found[1]}, but the terms do not"


def _moves(reading: Reading, words: str) -> Iterator[str]:
    for old, new in (found.groups() for found in says.MOVED.all_in(words)):
        roots = roots_of(reading.contracts)
        tickers = set(map(OCC.ticker, roots))
        is_root = re.search(r"\d", new) or re.search(r"(?i)(?:option|futures) (?:symbol|root)", words)
        is_ours = not old or old in roots or (old[0].isdigit() and OCC.ticker(old) in tickers)
        if roots and is_ours and is_root and new not in roots | tickers | set(map(bare, reading.tickers)):
            yield f"the prose moves {old or 'the contracts'} to {new}, but the terms do not"


def _figures(steps: tuple[Step, ...], deliverables: list[Deliverable]) -> set[Decimal | None]:
    whole = {getattr(part, "quantity", None) or getattr(part, "amount", ONE) for each in deliverables for part in each}
    whole |= {count for each in deliverables for count in each.shares.values()}
    whole |= {
        part.amount for each in deliverables for cash in each if cash.type == "cash" for part in cash.breakdown or ()
    }
    paid = {figure for step in steps for part in step.paid or () for figure in (part.amount, part.price)}
    cuts = {change.by for step in steps if (change := price_change(step))}
    return {STANDARD_SIZE, *whole, *(figure / STANDARD_SIZE for figure in whole), *paid, *cuts}

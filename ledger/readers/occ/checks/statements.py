"""Prose that says something about a term must agree with the steps, or the memo is held.

No list of wordings is complete. This one errs towards holding, where a sentence plainly speaks of the contracts.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import Step, price_change
from ledger.readers.dates import dates_in
from ledger.readers.figures import NUMBER, number
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import VERB
from ledger.readers.occ.fields.values import PRICE_CHANGE
from ledger.readers.occ.prose import settlement
from ledger.readers.occ.terms.contracts import roots_of
from ledger.readers.occ.terms.reading import Reading
from ledger.venues import OCC
from ledger.venues.occ import ROOT
from ledger.venues.venue import STANDARD_SIZE

_MOVE = re.compile(rf"(?:\b({ROOT})\s{VERB}|(?i:(?:option|futures) (?:root|symbol) will be))\s({ROOT})\b")
_FIGURE = re.compile(
    rf"\$({NUMBER})(?! (?i:million|billion|exercise|threshold|in[ -]the))"
    # After a capitalised word, a number is part of a name, as in Caspian 30 Index Shares.
    rf"|(?<=\s)(?:[a-z]+|OF|AND|PLUS) ({NUMBER})(?: \(?[A-Z][\w.,]*\)?){{0,8}} (?i:shares|units|warrants|rights)\b"
)
_DELIVERS = re.compile(r"(?i)\bdeliver(?:ables?|s|y of|ed)?\b|\bcalls? for\b|\beach (?:\w+ ){0,2}contract will\b")
_PROMISE = re.compile(r"(?i)\bwill (?:\w+ ){0,2}(?:be|become|change|include|deliver|call for|carry)\b.*\d")
_ILLUSTRATION = re.compile(r"(?i)\bexample|\be\.g\.|\bsuppose|\bthreshold")
_NEW_MULTIPLIER = re.compile(
    rf"(?i)\b(?:multiplier|unit of trading(?: for premiums)?) (?:will be|is|becomes?|changes? to|will (?:become"
    rf"|change to))"
    rf"(?: \w+ to)? ({NUMBER})"
)
_ACTION = r"(?:adjustment|split|distribution|dividend|spin-?off|merger|ex-date|effective date)"
_IN_DOUBT = re.compile(
    rf"(?i)\b{_ACTION}\b.{{0,60}}\b(?:postponed|tentative|will not take place|has (?:been )?moved|not been obtained)"
    rf"|\b(?:postponed|withdrawn) the (?:\w+ ){{0,2}}{_ACTION}|\bdisregard (?:this|the) memo"
)
# A wording, the term that a step must then have, and what to say if none does.
_UNMATCHED = [
    (re.compile(pattern, re.I), term, message)
    for pattern, term, message in (
        (
            r"\b(?:strikes?|exercise prices?)\b(?: \w+){0,3} (?:halved|doubled|go (?:down|up)|cut|raised)\b",
            "strike",
            "changes strikes",
        ),
        (
            r"\b(?:positions?|contracts)\b(?: \w+){0,2} (?:doubled|tripled)|\bcontracts for (?:each|every) (?:one"
            r"|contract)",
            "contract_factor",
            "changes the number of contracts",
        ),
        (r"\bNSCC\b.{0,20}\bno longer accept", "settlement", "changes how exercises settle"),
        (r"\bapplies only to (?:\w+ )?series", "series", "limits the adjustment to some series"),
    )
]
_ALSO = re.compile(
    r"(?i)\b(?:in addition|additionally|also)\b.{0,80}\b(?:dollars per contract|contingent value rights?)"
    r"|\bcash (?:amount )?is (?:only )?an estimate|\bwill be cash[ -]settled"
)
_RESHAPED = re.compile(r"(?i)\bwill be (?:removed from|added to|dropped from) the (?:\w+ )?deliverable")


def disagreements(reading: Reading, steps: tuple[Step, ...], sentence: Prose) -> Iterator[str]:
    words = sentence.words
    stated = [
        each
        for step in steps
        for each in (step.deliverable, step.recap and step.recap.deliverable)
        if isinstance(each, Deliverable)
    ]
    is_all_fixed = stated and all(each.is_determined for each in stated) and not reading.payments
    if is_all_fixed and settlement.is_fraction_delay(sentence):
        yield "settlement waits for cash in lieu, but the deliverable has none"
    yield from _prices(steps, words)
    yield from _moves(reading, words)
    # A memo that states no deliverable may recite one; only a promise to change it is a term.
    if (stated or _PROMISE.search(words)) and _DELIVERS.search(words) and not _ILLUSTRATION.search(words):
        figures = _figures(steps, stated)
        for found in _FIGURE.finditer(words):
            if number(found[1] or found[2]) not in figures:
                yield f"the prose delivers {found[0]!r}, but the deliverable does not"
    if settlement.is_conditional(words):
        return
    for pattern, term, message in _UNMATCHED if reading.contracts else ():
        if pattern.search(words) and not any(getattr(step, term) for step in steps):
            yield f"the prose {message}, but the terms do not"
    days = {step.effective for step in steps}
    if None not in days and reading.contracts and _IN_DOUBT.search(words) and days.isdisjoint(dates_in(words)):
        yield "the prose puts the action or its date in doubt"
    is_about_shares = is_all_fixed and sentence.section != "background" and any(each.securities for each in stated)
    last = max(filter(None, days), default=date.max)
    changes_later = _RESHAPED.search(words) and any(day > last for day in dates_in(words))
    if (is_about_shares and _ALSO.search(words)) or changes_later:
        yield "the prose changes the deliverable in a way that the terms do not"


def _prices(steps: tuple[Step, ...], words: str) -> Iterator[str]:
    sizes = {figure for step in steps for figure in (step.multiplier or STANDARD_SIZE, step.contract_factor or ONE)}
    if re.search(r"(?i)\bstrikes?\b|\b(?:settlement|exercise) prices?\b", words) and (
        found := PRICE_CHANGE.search(words)
    ):
        if number(found["by"]) not in sizes | {change.by for step in steps if (change := price_change(step))}:
            yield f"the prose changes prices by {found['by']}, but the terms do not"
    elif (found := _NEW_MULTIPLIER.search(words)) and number(found[1]) not in sizes:
        yield f"the prose gives a multiplier of {found[1]}, but the terms do not"


def _moves(reading: Reading, words: str) -> Iterator[str]:
    for old, new in _MOVE.findall(words):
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

"""Expiration pricing notices."""

import re

from ledger.model.memo import Step
from ledger.readers.dates import dates_in
from ledger.readers.occ.prose.recitals import recap_of
from ledger.readers.occ.terms.reading import Reading


def as_notice(reading: Reading, step: Step) -> Step:
    """A pricing notice changes no terms: its deliverable is a recap, and its formula is for one expiry."""
    [root], lines = step.symbols, dict(step.lines or {})
    stated = next((each for each in reading.formulas if root in each.roots), None)
    recap = step.recap
    if step.deliverable is not None:
        contract = next(each for each in reading.contracts if each.origin == root)
        start = reading.fields(contract, "deliverable")[0].start
        earlier = [piece.end for piece in reading.outline.named("deliverable") if piece.end < start]
        recap = recap_of(step.deliverable, reading.text.body[max(earlier, default=0) : start], reading.published)
        lines["recap"] = lines.pop("deliverable")
    expiries = [
        day
        for each in reading.outline.sentences
        if re.search(r"(?i)expir", each.words)
        for day in dates_in(each.words)
        if day >= reading.published
    ]
    formula = step.formula or (stated.formula if stated else None)
    if stated:
        lines["formula"] = reading.lines_at(stated.start)
    if not (formula and expiries):
        reading.findings.add(f"cannot find the {'expiration date' if formula else 'formula'} for {root}", 0)
    return Step(
        kind=step.kind,
        symbols=step.symbols,
        effective=reading.published,
        multiplier=step.multiplier,
        formula=formula,
        priced_expiry=expiries[0] if expiries else None,
        recap=recap,
        lines=lines,
    )

"""The terms that a contract takes from prose: recap, cash in lieu paid, settlement and acceleration."""

import re

from ledger.model.deliverable import Deliverable
from ledger.model.memo import Acceleration, SettlementChange
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import split_roots
from ledger.readers.occ.prose import settlement, wordings
from ledger.readers.occ.prose.recitals import Payment, attributed
from ledger.readers.occ.terms.contracts import Contract, roots_of
from ledger.readers.occ.terms.reading import Draft, Reading
from ledger.venues import OCC


def add_prose(reading: Reading, contract: Contract, draft: Draft) -> None:
    sentences, deliverable = reading.sentences(contract), draft.terms.get("deliverable")
    if deliverable is None and (cancelled := settlement.cancelled_shares_in(sentences)):
        draft.terms["deliverable"], draft.lines["deliverable"] = Deliverable(()), reading.lines(cancelled)
        if OCC.is_adjusted(contract.origin) and not re.search(
            r"(?i)nothing|no deliverable|strike (?:price )?amount", " ".join(each.words for each in sentences)
        ):
            reading.findings.add(f"cannot tell what else {contract.origin} still delivers", cancelled.start)
    _add_rights_expiry(reading, draft)
    _add_recap(reading, contract, draft)
    if payments := _payments(reading, contract):
        recap = draft.terms.get("recap")
        draft.terms["paid"] = tuple(dict.fromkeys(attributed(each.part, recap, deliverable) for each in payments))
        draft.lines["paid"] = reading.lines_at(*(each.start for each in payments))
    _add_settlement(reading, contract, draft, sentences)
    _add_acceleration(reading, draft, sentences)


def _add_rights_expiry(reading: Reading, draft: Draft) -> None:
    deliverable: Deliverable | None = draft.terms.get("deliverable")
    rights = [part for part in deliverable.securities if part.form == "right"] if deliverable else []
    if deliverable and rights and (day := settlement.rights_expiry_in(reading.outline.sentences)):
        parts = tuple(part.replace(expires=day) if part in rights else part for part in deliverable)
        draft.terms["deliverable"] = Deliverable(parts)


def _names(reading: Reading, contract: Contract, roots: frozenset[str]) -> bool:
    """Whether the roots name this contract, or another with the same deliverable."""
    return any(roots & each.roots for each in reading.twins(contract))


def _add_recap(reading: Reading, contract: Contract, draft: Draft) -> None:
    adjusted = [each for each in reading.contracts if OCC.is_adjusted(each.origin)]
    if adjusted and not OCC.is_adjusted(contract.origin):
        return
    origins = frozenset(each.origin for each in adjusted or reading.contracts)
    recaps = [each for each in reading.recaps if not each.is_anothers]
    found = [each for each in recaps if contract.origin in each.roots] or [
        each for each in recaps if not each.roots & origins or _names(reading, contract, each.roots & origins)
    ]
    if found:
        draft.terms["recap"], draft.lines["recap"] = found[-1].recap, reading.lines_at(*found[-1].starts)


def _payments(reading: Reading, contract: Contract) -> list[Payment]:
    known = roots_of(reading.contracts)
    own = [each for each in reading.payments if each.roots & contract.roots]
    return own or [each for each in reading.payments if not each.roots & known or _names(reading, contract, each.roots)]


def _add_settlement(reading: Reading, contract: Contract, draft: Draft, sentences: list[Prose]) -> None:
    deliverable: Deliverable | None = draft.terms.get("deliverable")
    if "paid" in draft.terms:
        # The memo exists to end a delay, so only words about what still waits say anything new.
        sentences = [each for each in sentences if wordings.STILL.search(each.words)]
    elif reading.is_determination:
        sentences = [each for each in sentences if not wordings.HAS_BEEN_DELAYED.search(each.words)]
    delay = settlement.delay_in(sentences, reading.tickers, reading.published)
    if delay:
        named = frozenset(filter(OCC.is_adjusted, split_roots(delay.sentence.words)))
        is_for_another = any(named & each.roots for each in reading.contracts) and not _names(reading, contract, named)
        is_implied = deliverable is not None and deliverable.fractions and delay.change.parts == ("cash",)
        delay = None if is_for_another or is_implied else delay
    method = settlement.method_in(sentences)
    if said := [each for each in (delay, method) if each]:
        stated = {key: value for each in reversed(said) for key, value in each.change if value is not None}
        draft.terms["settlement"] = SettlementChange(**stated)
        draft.lines["settlement"] = tuple(line for each in said for line in reading.lines(each.sentence))


def _add_acceleration(reading: Reading, draft: Draft, sentences: list[Prose]) -> None:
    labelled = [piece for piece in reading.outline.named("new_expiry") if piece.value.day]
    headings = [piece for piece in reading.outline.headings if piece.name == "acceleration"]
    if found := settlement.acceleration_in(sentences, reading.findings):
        draft.terms["acceleration"], draft.lines["acceleration"] = found[0], reading.lines(found[1])
        if labelled and all(piece.value.day != found[0].to for piece in labelled):
            reading.findings.add("the new expiration date differs from the prose", labelled[0].start, found[1].start)
    elif labelled or headings:
        draft.terms["acceleration"] = Acceleration(to=labelled[0].value.day if labelled else None)
        draft.lines["acceleration"] = reading.lines((labelled or headings)[0])

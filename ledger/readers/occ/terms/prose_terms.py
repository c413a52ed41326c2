"""The terms that a contract takes from prose: recap, cash in lieu paid, settlement and acceleration."""

import re
from datetime import date

from ledger.model.deliverable import Deliverable
from ledger.model.memo import Acceleration
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import split_roots
from ledger.readers.occ.prose import events, wordings
from ledger.readers.occ.prose.recitals import Payment, attributed
from ledger.readers.occ.prose.settlement import Said, combined
from ledger.readers.occ.terms.contracts import Contract, roots_of
from ledger.readers.occ.terms.reading import Draft, Reading
from ledger.venues import OCC


def add_prose(reading: Reading, contract: Contract, draft: Draft) -> None:
    sentences, deliverable = reading.sentences(contract), draft.terms.get("deliverable")
    if deliverable is None and (cancelled := events.cancelled_shares_in(sentences)):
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
    _add_settlement(reading, contract, draft)
    _add_acceleration(reading, draft, sentences)


def _add_rights_expiry(reading: Reading, draft: Draft) -> None:
    deliverable: Deliverable | None = draft.terms.get("deliverable")
    rights = [part for part in deliverable.securities if part.form == "right"] if deliverable else []
    if deliverable and rights and (day := events.rights_expiry_in(reading.outline.sentences)):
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


def _add_settlement(reading: Reading, contract: Contract, draft: Draft) -> None:
    said = [each for each in reading.settlement(contract).said if not _is_for_another(reading, contract, each)]
    said = [each for each in _without_history(reading, draft, said) if not _is_implied(draft, each)]
    if changes := combined(said, reading.published):
        lines = tuple(dict.fromkeys(line for each in said for line in reading.lines(each.sentence)))
        draft.terms["settlement"], draft.lines["settlement"] = changes[0], lines
        if changes[1:]:
            draft.terms["more_settlement"], draft.lines["more_settlement"] = tuple(changes[1:]), lines


def _is_for_another(reading: Reading, contract: Contract, said: Said) -> bool:
    """`ZA2 exercises are delayed`, in a memo that also adjusts ZA1 and gives it another deliverable."""
    named = frozenset(filter(OCC.is_adjusted, split_roots(said.sentence.words)))
    if not any(named & each.roots for each in reading.contracts):
        return False
    is_told_apart = reading.deliverable(contract) is None and not named & contract.roots
    return is_told_apart or not _names(reading, contract, named)


def _is_implied(draft: Draft, said: Said) -> bool:
    """An open fraction always delays the cash."""
    deliverable: Deliverable | None = draft.terms.get("deliverable")
    return bool(deliverable and deliverable.fractions and said.change.delayed and said.change.parts == ("cash",))


def _without_history(reading: Reading, draft: Draft, said: list[Said]) -> list[Said]:
    """Beside a payment, a determination or a new delay, what `has been delayed` is history."""
    if "paid" in draft.terms:
        return [each for each in said if _is_news_beside_payment(each, reading.published)]
    recited = [each for each in said if each.change.delayed and wordings.HAS_BEEN_DELAYED.search(each.sentence.words)]
    current = [each for each in said if each not in recited]
    return current if reading.is_determination or any(each.change.delayed for each in current) else said


def _is_news_beside_payment(said: Said, published: date) -> bool:
    """A memo that fixes cash in lieu exists to end the delay of the cash, and need not say so."""
    change = said.change
    is_for_a_security = change.parts not in (("all",), ("cash",))
    if change.delayed:
        waited_for_this = wordings.UNTIL_FRACTION.search(said.sentence.words)
        return (is_for_a_security and not waited_for_this) or bool(wordings.STILL.search(said.sentence.words))
    return bool(change.method) or is_for_a_security or (change.since or published) > published


def _add_acceleration(reading: Reading, draft: Draft, sentences: list[Prose]) -> None:
    labelled = [piece for piece in reading.outline.named("new_expiry") if piece.value.day]
    headings = [piece for piece in reading.outline.headings if piece.name == "acceleration"]
    if found := events.acceleration_in(sentences, reading.findings):
        draft.terms["acceleration"], draft.lines["acceleration"] = found[0], reading.lines(found[1])
        if labelled and all(piece.value.day != found[0].to for piece in labelled):
            reading.findings.add("the new expiration date differs from the prose", labelled[0].start, found[1].start)
    elif labelled or headings:
        draft.terms["acceleration"] = Acceleration(to=labelled[0].value.day if labelled else None)
        draft.lines["acceleration"] = reading.lines((labelled or headings)[0])
    elif "deliverable" in draft.terms and "acceleration" in subject.actions_in(reading.outline.subject):
        draft.terms["acceleration"] = Acceleration()

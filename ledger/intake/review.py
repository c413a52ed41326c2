"""The keeper's changes to a reading. Each is a new event with a reason; nothing stored is altered."""

from collections.abc import Iterable

from ledger.errors import LedgerError, MemoChanged
from ledger.inputs.documents import Refusal, as_text
from ledger.intake.decide import Offer, Outcome, problems_of
from ledger.intake.dossier import content_of
from ledger.intake.offers import offers_stored_as
from ledger.model.events import Corrected, MemoHistory, Retracted, Unreadable
from ledger.model.evidence import Reading
from ledger.model.facts import differences, notes_of, without_lines
from ledger.model.memo import Memo
from ledger.store.log import Entry, Log

REREAD = "read again from the stored source"
_MEND_IT = "a correction must have no problems: make its steps say all that the memo says, then delete its `problems`"


def stated(reason: str) -> str:
    if not reason.strip():
        raise LedgerError("The reason is empty. Say why, for whoever audits the log.")
    return as_text(reason.strip())


def as_last_seen(history: MemoHistory, position: int | None) -> MemoHistory:
    """Two keepers open one memo. The second to save has not seen the first one's change, and must not undo it."""
    last = history.events[-1]
    if position is not None and position != last.position:
        raise MemoChanged(
            f"Memo {history.id} has changed since you opened it: {last.recorded_by} stored event {last.position} "
            f"({last.reason or last.type}). Nothing of yours was stored. Open it again, and repeat your change."
        )
    return history


def reviewed(offer: Offer) -> Offer:
    """In JSON, the keeper answers for the doubts that the reader listed. A problem must be mended and deleted."""
    if offer.is_published_form or not isinstance(offer.memo, Memo):
        return offer
    return offer._replace(memo=offer.memo.replace(doubts=None))


def correction(offer: Offer, history: MemoHistory, reason: str) -> tuple[Outcome, Entry | None]:
    """Giving the venue's document again accepts the doubts that it has already raised, and no others."""
    if offer.memo.problems:
        advice = () if offer.is_published_form else (_MEND_IT,)
        return offer.outcome("refused", *problems_of(offer.memo), *advice), None
    return _replacement(_accepting(offer, _doubts_of(event.reading for event in history.events)), history, reason)


def _doubts_of(readings: Iterable[Reading | None]) -> set[str]:
    return {without_lines(doubt) for memo in readings if memo for doubt in memo.doubts or ()}


def _accepting(offer: Offer, accepted: set[str]) -> Offer:
    left = tuple(doubt for doubt in offer.memo.doubts or () if without_lines(doubt) not in accepted)
    return offer._replace(memo=offer.memo.replace(doubts=left or None)) if offer.memo.doubts else offer


def _replacement(offer: Offer, history: MemoHistory, reason: str) -> tuple[Outcome, Entry | None]:
    current = history.reading
    changes = differences(current, offer.memo) if current else ["retracted -> in force"]
    if current and current.subject != offer.memo.subject:
        changes.append(f"subject: {current.subject} -> {offer.memo.subject}")
    # Copies of a memo word their flags differently, but a flag can decide which action an update replaces.
    if current and current.flags != offer.memo.flags:
        changes.append(f"flags: {list(current.flags)} -> {list(offer.memo.flags)}")
    before, after = notes_of(current) if current else [], notes_of(offer.memo)
    changes += [f"removed {note}" for note in before if note not in after]
    changes += [f"added {note}" for note in after if note not in before]
    if isinstance(history.events[-1], Unreadable):
        changes.insert(0, "unreadable -> read")
    # Copies may word a memo differently, but a keeper who retypes an unlisted security's name means it.
    if not changes and offer.source is None and current != offer.memo:
        changes.append("wording or source lines changed")
    if not changes:
        return offer.outcome("unchanged"), None
    entry = Entry(Corrected, history.id, history.version + 1, offer.memo, offer.source, reason)
    problems = problems_of(offer.memo)
    return offer.outcome("held" if problems else "corrected", *problems, *changes[:12]), entry


def retraction(history: MemoHistory, reason: str) -> tuple[Outcome, Entry | None]:
    venue, number = history.id.split(":", 1)
    outcome = Outcome(
        source=history.id, status="retracted" if history.reading else "unchanged", venue=venue, memo=number
    )
    return outcome, Entry(Retracted, history.id, history.version + 1, reason=reason) if history.reading else None


def rereading(log: Log, history: MemoHistory) -> tuple[Outcome, Entry | None]:
    """A retraction and an accepted doubt stand. So does a keeper's JSON, unless a check since mended held it."""
    source, (venue, number) = history.events[-1].source, history.id.split(":", 1)
    outcome = Outcome(source=source.name if source else history.id, status="unchanged", venue=venue, memo=number)
    if source is None:
        return outcome, None
    found = list(offers_stored_as(source.name, content_of(log, source)))
    offers = {each.memo.id: each for each in reversed(found) if isinstance(each, Offer)}
    if (offer := offers.pop(history.id, None)) is None:
        cause = found[0].cause if isinstance(found[0], Refusal) else f"its source now reads as {found[0].memo.id}"
        return outcome.replace(status="refused", reasons=(cause,)), None
    offer = _accepting(offer, _doubts_of(event.reading for event in history.events) - _doubts_of([history.reading]))
    was_held = bool(history.reading and history.reading.problems)
    outcome, entry = _replacement(offer, history, REREAD) if offer.is_published_form or was_held else (outcome, None)
    if lacking := sorted(memo_id for memo_id in offers if not log.history(memo_id)):
        advice = f"Run `caledger show {history.id} --source | caledger append -`"
        note = f"its source also holds {', '.join(lacking)}, which the ledger lacks. {advice}"
        outcome = outcome.replace(reasons=(*outcome.reasons, note))
    return outcome, entry and entry._replace(source=source)

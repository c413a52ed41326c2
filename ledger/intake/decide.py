"""Deciding what an offered memo is: new, already stored, or in conflict with what is stored."""

from typing import Literal, NamedTuple

from pydantic import Field

from ledger.inputs.documents import Document, Refusal
from ledger.model.events import Corrected, MemoHistory, SourceRef, first_event_for
from ledger.model.evidence import Reading, remarks_on
from ledger.model.facts import differences, notes_of
from ledger.model.result import Result
from ledger.store.log import Entry

Status = Literal["appended", "duplicate", "held", "refused", "corrected", "retracted", "unchanged"]


class Outcome(Result):
    """What became of one input. Anything but `refused` is in the log, durably, by the time it is returned."""

    source: str = Field(description="The name of the input.")
    status: Status = Field(description="What became of it.")
    venue: str | None = Field(default=None, description="Its memo's venue, if it could be read.")
    memo: str | None = Field(default=None, description="Its memo's number, if it could be read.")
    event: str | None = Field(default=None, description='What the memo amounts to, or "held".')
    reasons: tuple[str, ...] = Field(default=(), description="Why it was held or refused, what changed, or a remark.")
    doubts: tuple[str, ...] | None = Field(
        default=None, description="What the reading does not account for. The memo applies all the same."
    )

    @property
    def ok(self) -> bool:
        return self.status not in ("held", "refused")

    def _summary(self) -> str:
        memo = f" {self.venue}:{self.memo}" if self.memo else ""
        reasons = f": {'; '.join(self.reasons)}" if self.reasons else ""
        return f"{self.status}{memo} from {self.source}{reasons}"

    def _warnings(self) -> tuple[str, ...]:
        return self.doubts or ()


class Offer(NamedTuple):
    name: str
    memo: Reading
    document: Document | None = None
    source: SourceRef | None = None
    lines: list[tuple[int, str]] | None = None
    """The text that the memo's line numbers refer to."""

    @property
    def is_published_form(self) -> bool:
        """Read from the venue's own document, not from JSON that somebody wrote."""
        return self.lines is not None

    def outcome(self, status: Status, *reasons: str) -> Outcome:
        memo = self.memo
        event = "held" if memo.problems else memo.event
        doubts = tuple(doubt.message for doubt in memo.doubts) if memo.doubts and status != "refused" else None
        return Outcome(
            source=self.name,
            status=status,
            venue=memo.venue,
            memo=memo.number,
            event=event,
            reasons=reasons,
            doubts=doubts,
        )


def refused(refusal: Refusal) -> Outcome:
    return Outcome(source=refusal.name, status="refused", reasons=(refusal.cause,))


def problems_of(memo: Reading) -> list[str]:
    return [problem.message for problem in memo.problems]


class Known(NamedTuple):
    """What the log, and the batch so far, hold about one memo number."""

    version: int
    readings: tuple[Reading | None, ...]
    sources: frozenset[str]

    @classmethod
    def of(cls, history: MemoHistory) -> "Known":
        sources = frozenset(event.source.sha256 for event in history.events if event.source)
        return cls(history.version, tuple(event.reading for event in history.events), sources)

    def after(self, entry: Entry) -> "Known":
        sources = self.sources | {entry.source.sha256} if entry.source else self.sources
        return Known(entry.version, (*self.readings, entry.memo), sources)


NOTHING = Known(0, (), frozenset())


def decide(offer: Offer, known: Known) -> tuple[Outcome, Entry | None]:
    memo = offer.memo
    if not known.version:
        outcome = offer.outcome("held" if memo.problems else "appended", *problems_of(memo), *remarks_on(memo))
        return outcome, Entry(first_event_for(memo), memo.id, 1, memo, offer.source)
    current = known.readings[-1]
    is_same_file = offer.source is not None and offer.source.sha256 in known.sources
    if is_same_file or any(each and not differences(each, memo) for each in known.readings):
        if current is None:
            return offer.outcome("duplicate", "it is retracted; `caledger correct` puts it back"), None
        if current.problems:
            return offer.outcome("held", *problems_of(current)), None
        unseen = [
            note for note in notes_of(memo) if not any(each and note in notes_of(each) for each in known.readings)
        ]
        advice = ["this copy has what the stored reading lacks; `caledger correct` stores it"] * bool(unseen)
        return offer._replace(memo=current).outcome("duplicate", *advice, *unseen), None
    if current and current.problems and offer.is_published_form and not memo.problems:
        # A held memo states no facts, so a whole copy of it conflicts with nothing.
        reason = "a copy that reads in full replaces the held one"
        return offer.outcome("appended", reason), Entry(
            Corrected, memo.id, known.version + 1, memo, offer.source, reason
        )
    stored = current or next(each for each in reversed(known.readings) if each)
    opening = f"memo {memo.number} is already stored with other facts (stored -> this file)"
    return offer.outcome("refused", opening, *differences(stored, memo)[:12], *problems_of(memo)), None

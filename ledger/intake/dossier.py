"""The audit trail of a memo: its events, and the source line behind each term."""

from collections.abc import Iterator
from datetime import date, datetime

from pydantic import Field

from ledger.errors import DamagedLog
from ledger.intake.decide import Offer
from ledger.intake.offers import offers_stored_as
from ledger.model.deliverable import Formula
from ledger.model.events import Event, MemoHistory, SourceRef
from ledger.model.frozen import jsonable
from ledger.model.memo import Memo, PriceChange, Recap, Step, shown_moves
from ledger.model.result import Result
from ledger.store.log import Log


class LogEntry(Result):
    """An event, without the memo's terms."""

    position: int = Field(description="Its place in the log, from 1.")
    event: str = Field(description="The kind of event, such as effective or retracted.")
    venue: str = Field(description="The memo's venue.")
    memo: str = Field(description="The memo's number.")
    published: date | None = Field(default=None, description="When the memo was published. A retraction has none.")
    subject: str | None = Field(default=None, description="The memo's subject. A retraction has none.")
    recorded_at: datetime = Field(description="When the ledger stored the event.")
    recorded_by: str = Field(description="Who stored it.")
    reason: str | None = Field(default=None, description="Why the memo was corrected or retracted.")
    source: SourceRef | None = Field(default=None, description="The document that it was read from.")
    hash: str = Field(description="The hash that chains it to the events before.")

    @classmethod
    def of(cls, event: Event) -> "LogEntry":
        venue, number = event.originator_id.split(":", 1)
        return cls(
            position=event.position,
            event=event.type,
            venue=venue,
            memo=number,
            published=event.reading.published if event.reading else None,
            subject=event.reading.subject if event.reading else None,
            recorded_at=event.recorded_at,
            recorded_by=event.recorded_by,
            reason=event.reason,
            source=event.source,
            hash=event.hash,
        )

    def _summary(self) -> str:
        about = self.reason or self.subject
        heading = f"{self.position}. {self.venue}:{self.memo} {self.event}"
        return f"{heading}: {about}" if about else heading


class SourceLine(Result):
    """One line of a memo's source."""

    line: int = Field(description="Its number in the source, from 1.")
    text: str = Field(description="Its words.")

    def _summary(self) -> str:
        return f"line {self.line}: {self.text}"


class Evidence(Result):
    """One term of a memo, and the source lines behind it."""

    step: int = Field(description="Which of the memo's steps has the term, from 1.")
    symbols: tuple[str, ...] = Field(description="That step's old roots.")
    term: str = Field(description="The term's name, such as deliverable.")
    value: str = Field(description="The term as it was read, in words.")
    lines: tuple[SourceLine, ...] = Field(description="The source lines that state it.")

    def _summary(self) -> str:
        heading = f"step {self.step}, {self.term}: {self.value}"
        return "\n".join([heading, *(f"  {line}" for line in self.lines)])


class Dossier(Result):
    """A memo's events, its reading, and the source line behind each term."""

    NULLABLE = ("reading",)

    venue: str = Field(description="The memo's venue.")
    memo: str = Field(description="The memo's number.")
    events: tuple[LogEntry, ...] = Field(description="Every event about it, oldest first.")
    reading: Memo | None = Field(description="The reading in force. Null for a report, an index or a retracted memo.")
    evidence: tuple[Evidence, ...] = Field(description="Each term, with its source lines.")
    text: str | None = Field(description="The source, as its line numbers count it.")

    def _summary(self) -> str:
        return "\n".join(map(str, (*self.events, *self.evidence)))

    def _warnings(self) -> tuple[str, ...]:
        return self.reading._warnings() if self.reading else ()


def content_of(log: Log, source: SourceRef) -> bytes:
    content = log.source(source.sha256)
    if content is None or SourceRef.of(source.name, content).sha256 != source.sha256:
        raise DamagedLog(f"The stored copy of {source.name} is missing or altered. Run `caledger verify`.")
    return content


def document_of(log: Log, history: MemoHistory) -> tuple[bytes | None, dict[int, str]]:
    """The latest document from the venue itself and its lines. A JSON memo stands in only if there is none."""
    content = None
    for source in reversed([event.source for event in history.events if event.source]):
        content = content_of(log, source)
        offers = (each for each in offers_stored_as(source.name, content) if isinstance(each, Offer))
        lines = next((offer.lines for offer in offers if offer.memo.id == history.id), [])
        if lines is not None:
            joined: dict[int, str] = {}
            for number, words in lines:
                joined[number] = f"{joined[number]} {words}" if number in joined else words
            return content, joined
    return content, {}


def dossier_of(log: Log, history: MemoHistory) -> Dossier:
    lines, memo = document_of(log, history)[1], history.events[-1].memo
    entries = tuple(map(LogEntry.of, history.events))
    return Dossier(
        venue=entries[0].venue,
        memo=entries[0].memo,
        events=entries,
        reading=memo,
        evidence=tuple(
            Evidence(
                step=index,
                symbols=tuple(step.symbols),
                term=term,
                value=value,
                lines=tuple(
                    SourceLine(line=n, text=" ".join(lines[n].split())) for n in dict.fromkeys(numbers) if n in lines
                ),
            )
            for index, step in enumerate(memo.steps if memo else (), start=1)
            for term, value, numbers in _terms(step)
        ),
        text="\n".join(lines.get(number, "") for number in range(1, max(lines) + 1)) if lines else None,
    )


def _terms(step: Step) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    lines = step.lines or {}
    yield "symbols", f"{step.kind} {shown_moves(step.symbols)}", lines.get("symbols", ())
    yield (
        "effective",
        str(step.effective or "not yet fixed"),
        lines.get("effective", lines.get("symbols", ())),
    )
    if step.deliverable is not None:
        numbers = lines.get("deliverable", ())
        if len(numbers) == len(step.deliverable) > 0:
            yield from (("deliverable", str(part), (n,)) for part, n in zip(step.deliverable, numbers, strict=True))
        else:
            yield "deliverable", str(step.deliverable), numbers
        cusips = [f"{part.symbol} {part.cusip}" for part in step.deliverable.securities if part.cusip]
        cusips += [f"{part.name} {part.cusip}" for part in step.deliverable.unlisted if part.cusip]
        if cusips:
            yield "cusip", ", ".join(cusips), lines.get("cusip", ())
    for term, value in step:
        if value is not None and term not in ("kind", "symbols", "effective", "deliverable", "lines"):
            yield term, _worded(value) or "announced", lines.get(term, ())


def _worded(value: object) -> str:
    if isinstance(value, Recap):
        return str(value.deliverable)
    return str(value) if isinstance(value, PriceChange | Formula) else _flat(jsonable(value))


def _flat(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_flat(item)}" for key, item in value.items())
    return "; ".join(map(_flat, value)) if isinstance(value, list) else str(value)

"""The audit trail of a memo: its events, and the source line behind each term."""

from collections.abc import Iterator
from datetime import date, datetime

from ledger.errors import DamagedLog
from ledger.intake.decide import Offer
from ledger.intake.offers import offers_stored_as
from ledger.model.deliverable import Formula
from ledger.model.events import Event, MemoHistory, SourceRef
from ledger.model.frozen import Frozen, jsonable
from ledger.model.memo import Memo, PriceChange, Recap, Step, shown_moves
from ledger.store.log import Log


class LogEntry(Frozen):
    """An event, without the memo's terms."""

    position: int
    event: str
    venue: str
    memo: str
    published: date | None = None
    subject: str | None = None
    recorded_at: datetime
    recorded_by: str
    reason: str | None = None
    source: SourceRef | None = None
    hash: str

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


class SourceLine(Frozen):
    line: int
    text: str


class Evidence(Frozen):
    step: int
    symbols: tuple[str, ...]
    term: str
    value: str
    lines: tuple[SourceLine, ...]


class Dossier(Frozen):
    """`reading` is null for a report, an index or a retracted memo.

    `text` is the source, as its line numbers count it.
    """

    NULLABLE = ("reading",)

    venue: str
    memo: str
    events: tuple[LogEntry, ...]
    reading: Memo | None
    evidence: tuple[Evidence, ...]
    text: str | None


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
        if cusips := [f"{part.symbol} {part.cusip}" for part in step.deliverable.securities if part.cusip]:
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

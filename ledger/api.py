"""The write side's public face."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Protocol, Self
from weakref import WeakSet

from ledger.errors import DamagedLog, LedgerError, UnreadableFile
from ledger.inputs.documents import File, Input, Refusal, as_text
from ledger.intake import decide as intake
from ledger.intake.decide import Known, Offer, Outcome
from ledger.model.events import MemoHistory
from ledger.model.memo import Memo
from ledger.model.moments import LATEST, Day, Moment, to_knowledge, to_moment
from ledger.store.backend import Overtaken
from ledger.store.log import Entry, Log, open_backend
from ledger.system.entry import entry_point, entry_points
from ledger.system.locations import is_url, location_of

if TYPE_CHECKING:
    from ledger.intake.dossier import Dossier, LogEntry
    from ledger.store.archive import Copied
    from ledger.store.log import Progress

_BATCH = 500
_BATCH_BYTES = 16_000_000
Decision = tuple[Outcome, Entry | None]


class _Reader(Protocol):
    def close(self) -> None: ...


@entry_point
def read(document: File) -> Memo:
    """The reading of a file, or of its bytes. Nothing is stored. It is held if it has `problems`."""
    from ledger.intake.offers import only_offer

    offer = only_offer(document)
    if not isinstance(offer.memo, Memo):
        raise UnreadableFile(
            f"{offer.name}: it is not a memo but OCC's {offer.memo.subject.lower()}. Append it as it is."
        )
    return offer.memo


@entry_points()
class Ledger:
    """An append-only log of memos. Get one from `Ledger.open`."""

    def __init__(self, log: Log) -> None:
        if not isinstance(log, Log):
            raise LedgerError('A ledger is not made with Ledger(...). Use Ledger.open, as in Ledger.open("ledger.db").')
        self._log = log
        self._readers: WeakSet[_Reader] = WeakSet()

    @classmethod
    def open(cls, db: str | os.PathLike[str], *, create: bool = True, actor: str | None = None) -> Self:
        """Open a SQLite path or a postgresql:// URL. `actor` is recorded on what is appended."""
        return cls(Log(open_backend(location_of(db), create=create), actor))

    def close(self) -> None:
        for reader in list(self._readers):
            reader.close()
        self._log.backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def append(self, *inputs: Input, each: Callable[[Outcome], None] | None = None) -> list[Outcome]:
        """Store memos, reports and indexes: as files, folders, archives, bytes or `Memo`s.

        A bad one is refused and the rest go on. `each` is called with every outcome as soon as it is durable.
        """
        from ledger.intake.offers import offers_in

        return self._append(offers_in(inputs, self._log.backend.path), each)

    def _append(self, offers: Iterator[Offer | Refusal], each: Callable[[Outcome], None] | None) -> list[Outcome]:
        return _reported(map(self._append_batch, _batches(offers)), each)

    def _append_batch(self, batch: list[Offer | Refusal]) -> list[Outcome]:
        offers = [offer for offer in batch if isinstance(offer, Offer)]

        def decide() -> Iterator[Decision]:
            histories = self._log.histories([offer.memo.id for offer in offers])
            known = {memo_id: Known.of(history) for memo_id, history in histories.items()}
            for offer in batch:
                if isinstance(offer, Refusal):
                    yield intake.refused(offer), None
                    continue
                before = known.get(offer.memo.id, intake.NOTHING)
                outcome, entry = intake.decide(offer, before)
                if entry:
                    known[entry.memo_id] = before.after(entry)
                yield outcome, entry

        return self._commit(decide, offers)

    def correct(self, memo: Input, *, reason: str, last_seen: int | None = None, dry_run: bool = False) -> Outcome:
        """Replace the reading of a stored memo: with the edited output of `read`, or a better copy.

        `last_seen` is the position of the memo's last event in `show`. If it has had another since, this raises
        MemoChanged. A dry run gives the outcome and stores nothing.
        """
        from ledger.intake import review
        from ledger.intake.offers import only_offer

        offer, reason = review.reviewed(only_offer(memo)), review.stated(reason)

        def decide() -> list[Decision]:
            history = review.as_last_seen(self._history(offer.memo.id, None), last_seen)
            return [review.correction(offer, history, reason)]

        return decide()[0][0] if dry_run else self._commit(decide, [offer])[0]

    def retract(self, memo: str, *, reason: str, venue: str | None = None, last_seen: int | None = None) -> Outcome:
        """Withdraw a memo from every answer from now on. It stays in the log. `last_seen` is as in `correct`."""
        from ledger.intake import review

        reason = review.stated(reason)

        def decide() -> list[Decision]:
            return [review.retraction(review.as_last_seen(self._history(memo, venue), last_seen), reason)]

        return self._commit(decide)[0]

    def reread(
        self, *memos: str, dry_run: bool = False, each: Callable[[Outcome], None] | None = None
    ) -> list[Outcome]:
        """Read stored sources again, by default all of them, and record each change as a correction."""
        from ledger.intake import review

        def reread_one(memo_id: str) -> list[Outcome]:
            def decide() -> list[Decision]:
                return [review.rereading(self._log, self._history(memo_id, None))]

            return [decide()[0][0]] if dry_run else self._commit(decide)

        ids = [self._history(memo, None).id for memo in memos] or [event.originator_id for event in self._log.events()]
        return _reported(map(reread_one, dict.fromkeys(ids)), each)

    def _commit(self, decide: Callable[[], Iterable[Decision]], offers: Iterable[Offer] = ()) -> list[Outcome]:
        """Store what `decide` decides. If another writer gets in first, decide again on what it wrote."""
        contents = {offer.source.sha256: offer.document.kept for offer in offers if offer.source and offer.document}
        tried = None
        while (head := self._log.head()) != tried:
            decisions, tried = list(decide()), head
            entries = [entry for _, entry in decisions if entry]
            cited = {entry.source.sha256 for entry in entries if entry.source} & contents.keys()
            with suppress(Overtaken):
                if entries:
                    self._log.extend(head, entries, {sha256: contents[sha256] for sha256 in cited})
                return [outcome for outcome, _ in decisions]
        raise DamagedLog("The database refuses the next event, though no writer took its place. Run `caledger verify`.")

    def log(self, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> Iterator[LogEntry]:
        """The events in order: all, or those of memos published by a day, or those recorded by a moment."""
        from ledger.intake.dossier import LogEntry

        last = LATEST if known_on is None else to_knowledge(known_on)
        shown: set[str] = set()
        for event in self._log.events(until=self._position(recorded_at)):
            if event.reading.published <= last if event.reading else event.originator_id in shown:
                shown.add(event.originator_id)
                yield LogEntry.of(event)

    def show(self, memo: str, *, venue: str | None = None, recorded_at: Moment | None = None) -> Dossier:
        """A memo's events, its reading, and the source line behind each term."""
        from ledger.intake.dossier import dossier_of

        return dossier_of(self._log, self._history(memo, venue, recorded_at))

    def source(self, memo: str, *, venue: str | None = None, recorded_at: Moment | None = None) -> bytes:
        """The bytes of the document that the memo was read from."""
        from ledger.intake.dossier import document_of

        content = document_of(self._log, self._history(memo, venue, recorded_at))[0]
        if content is None:
            raise LedgerError(f"Memo {memo} was appended as a Memo object, with no document. `show` has its reading.")
        return content

    def backup(self, output: str | os.PathLike[str], *, progress: Progress | None = None) -> Copied:
        """Copy the log to a new file: portable JSON Lines if its name ends in .jsonl, and otherwise a ledger."""
        from ledger.store.archive import back_up

        return back_up(self._log, Path(output), progress)

    @staticmethod
    def restore(
        backup: str | os.PathLike[str], db: str | os.PathLike[str], *, progress: Progress | None = None
    ) -> Copied:
        """Make a new ledger from a backup, with the same recorded times and hashes."""
        from ledger.store.archive import restore

        return restore(Path(backup), location_of(db), progress)

    def _position(self, recorded_at: Moment | None) -> int:
        return self._log.head().position if recorded_at is None else self._log.position_at(to_moment(recorded_at))

    def _history(self, memo: str, venue: str | None, recorded_at: Moment | None = None) -> MemoHistory:
        number, last = as_text(memo).strip().removeprefix("#"), self._position(recorded_at)
        if ":" in number:
            venue, number = number.split(":", 1)
        venues = [venue.upper()] if venue else self._log.venues()
        found = self._histories([f"{each}:{number}" for each in venues], last)
        # An unreadable event can have an id that no valid memo has, such as OCC:#7.
        found = found or self._histories([as_text(memo), *(f"{each}:{as_text(memo)}" for each in venues)], last)
        if len(found) > 1:
            raise LedgerError(f"Memo {number} is ambiguous. Write {' or '.join(each.id for each in found)}.")
        if not found:
            raise LedgerError(f"The ledger has no memo {memo}. `caledger log` lists what it holds.")
        return found[0]

    def _histories(self, memo_ids: list[str], last: int) -> list[MemoHistory]:
        return [history for memo_id in memo_ids if (history := self._log.history(memo_id, last))]


@entry_point
def append_to(db: str, inputs: Iterable[Input], each: Callable[[Outcome], None]) -> None:
    """Append, creating the ledger only at the first memo: an empty one would call every root standard."""
    from ledger.intake.offers import offers_in

    offers = offers_in(inputs, None if is_url(db) else Path(db).expanduser())
    for first in offers:
        if isinstance(first, Refusal):
            each(intake.refused(first))
            continue
        with Ledger.open(db) as ledger:
            ledger._append(chain([first], offers), each)


def _batches(offers: Iterator[Offer | Refusal]) -> Iterator[list[Offer | Refusal]]:
    while True:
        batch, size = [], 0
        for offer in islice(offers, _BATCH):
            batch.append(offer)
            size += offer.source.size if isinstance(offer, Offer) and offer.source else 0
            if size > _BATCH_BYTES:
                break
        if not batch:
            return
        yield batch


def _reported(batches: Iterable[list[Outcome]], each: Callable[[Outcome], None] | None) -> list[Outcome]:
    outcomes = []
    for outcome in chain.from_iterable(batches):
        outcomes.append(outcome)
        if each:
            each(outcome)
    return outcomes

"""Backups: a log copied record for record, to a SQLite file or to portable JSON Lines, and back."""

import base64
import json
import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from itertools import islice
from pathlib import Path

from eventsourcing.persistence import Notification
from pydantic import Field

from ledger.errors import DamagedLog, LedgerError, StoreUnavailable, UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.decoding import decoded_blocks
from ledger.model.events import FORMAT, Unreadable
from ledger.model.result import Result
from ledger.store.backend import Batch, Overtaken
from ledger.store.chain import ORIGIN, format_of
from ledger.store.integrity import Record, UnreadableEvents, sound_records
from ledger.store.log import Head, Log, Progress, open_backend
from ledger.system.files import is_database, is_part_of_a_database, opened
from ledger.system.locations import check_is_file, is_url
from ledger.system.outputs import replacing, unwritable

_NOT_A_BACKUP = "line 1: this is not a caledger backup. Check the file"
_OPENING_BYTES = 65_536
_BATCH = 200
_BATCH_BYTES = 50_000_000
# The largest source in base64, and as much again for its reading, in which one character can take a dozen.
_LONGEST_LINE = 3 * limits.FILE_BYTES

_Opened = tuple[Head, Iterator[Record]]


class Copied(Result):
    """A backup or a restored ledger, which has been opened again and checked."""

    to: str = Field(description="Where the copy is.")
    events: int = Field(description="How many events it holds.")
    head: str = Field(description="The hash of its last event.")
    unreadable: tuple[str, ...] | None = Field(
        default=None, description="The memos whose stored reading is not valid. They are copied as they are."
    )

    def _summary(self) -> str:
        return f"{self.events:,} event{'' if self.events == 1 else 's'} copied to {self.to}"

    def _warnings(self) -> tuple[str, ...]:
        return tuple(f"memo {memo} is unreadable, and was copied as it is" for memo in self.unreadable or ())


def back_up(log: Log, output: Path, progress: Progress | None) -> Copied:
    """The log only grows, so its records up to the head at the start are consistent whatever is appended."""
    if is_url(str(output)):
        raise LedgerError("A backup is a file. To copy a log into PostgreSQL, back it up and then restore it there.")
    head = log.head()
    records = _whole(sound_records(log.stored(until=head.position), log.source), head, progress)
    if output.suffix.lower() not in (".jsonl", ".ndjson"):
        return _write_ledger(records, str(output), head)
    opening = {"caledger_format": format_of(log.stored(until=head.position)), "events": head.position}
    with replacing(output, overwrite=False) as partial:
        with partial.open("w", encoding="ascii", newline="\n") as file:
            print(json.dumps({**opening, "head": head.hash}), file=file)
            for record in records:
                print(json.dumps(_line_of(record)), file=file)
        return _checked_copy(_opened_lines(partial), str(output), head)


def _line_of(record: Record) -> dict[str, object]:
    stored = record.stored
    line: dict[str, object] = {
        "position": stored.id,
        "originator_id": stored.originator_id,
        "originator_version": stored.originator_version,
        "topic": stored.topic,
        "state": stored.state.decode(),
        "source": None if record.source is None else base64.b64encode(record.source).decode(),
    }
    return line | {"unreadable": True} if isinstance(record.event, Unreadable) else line


def restore(backup: Path, location: str, progress: Progress | None) -> Copied:
    _check_backup(backup)
    try:
        with _opened_ledger(str(backup)) if is_database(backup) else _opened_lines(backup) as (head, records):
            return _write_ledger(_whole(records, head, progress), location, head)
    except DamagedLog as error:
        raise DamagedLog(f"{backup}: {error} Nothing was restored. Use another backup.") from None


def _checked_copy(copy: AbstractContextManager[_Opened], name: str, head: Head) -> Copied:
    """Open what has just been written and closed, and follow its hashes to the head of the original."""
    unreadable = UnreadableEvents()
    try:
        with copy as (_, records):
            for record in _whole(islice(records, head.position), head, None):
                unreadable.note(record.event)
    except LedgerError as error:
        if is_url(name):
            raise StoreUnavailable(f"{name} was restored, and then failed its check: {error}") from None
        raise unwritable(Path(name), "the copy did not read back whole") from None
    return Copied(to=name, events=head.position, head=head.hash, unreadable=tuple(unreadable.in_force) or None)


def _check_backup(backup: Path) -> None:
    check_is_file(backup)
    if not os.path.exists(backup) or backup.is_dir():  # noqa: PTH110 (never raises)
        raise UnreadableFile(f"{backup}: the backup is not a file. Name one that `caledger backup` wrote.")
    if not backup.is_file():
        raise UnreadableFile(f"{backup}: it is a device or a pipe. Save the backup as a file, and name that.")
    if is_part_of_a_database(backup):
        raise UnreadableFile(
            f"{backup}: it is a file that SQLite keeps beside a ledger, or a hard link to a ledger in use. "
            "Name the ledger itself, or a file that `caledger backup` wrote."
        )


@contextmanager
def _opened_ledger(location: str) -> Iterator[_Opened]:
    with closing(open_backend(location, create=False)) as backend:
        log = Log(backend)
        head = log.head()
        yield head, sound_records(log.stored(until=head.position), log.source)


@contextmanager
def _opened_lines(backup: Path) -> Iterator[_Opened]:
    with closing(_lines(backup)) as lines:
        try:
            opening = json.loads(next(lines, (1, ""))[1])
            version, head = opening["caledger_format"], Head(int(opening["events"]), opening["head"])
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError, MemoryError):
            raise UnreadableFile(f"{backup}: {_NOT_A_BACKUP}.") from None
        if not isinstance(version, int):
            raise UnreadableFile(f"{backup}: line 1: the format is not a whole number. Use an unedited backup.")
        if not 1 <= version <= FORMAT:
            raise UnreadableFile(
                f"{backup} is of format {version}, and this release reads up to {FORMAT}. Upgrade caledger."
            )
        yield head, _records_in(lines)


def _records_in(lines: Iterator[tuple[int, str]]) -> Iterator[Record]:
    """An unreadable event is taken only if `backup` marked it, and so found it in a ledger."""
    source: bytes | None = None
    is_marked = False

    def stored() -> Iterator[Notification]:
        nonlocal source, is_marked
        for number, line in lines:
            try:
                row = json.loads(line)
                source = None if row["source"] is None else base64.b64decode(row["source"], validate=True)
                is_marked = row.get("unreadable") is True
                fields = (row["originator_id"], row["originator_version"], str(row["topic"]), row["state"].encode())
                notification = Notification(*fields, id=row["position"])
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError, MemoryError):
                raise DamagedLog(f"line {number} is not a record of a backup.") from None
            yield notification

    for record in sound_records(stored(), lambda _: source):
        if isinstance(record.event, Unreadable) and record.event.memo and not is_marked:
            raise DamagedLog(f"{record.event.originator_id} was edited, and {record.event.memo.problems[0].message}.")
        yield record


def _lines(backup: Path) -> Generator[tuple[int, str], None, None]:
    """The lines that are not blank, with their numbers."""
    try:
        with opened(backup) as file:
            if b"caledger_format" not in file.read(_OPENING_BYTES).replace(b"\x00", b""):
                raise UnreadableFile(_NOT_A_BACKUP)
            file.seek(0)
            blocks = decoded_blocks(file, _LONGEST_LINE)
            lines = (line for block in blocks for line in block.removesuffix("\n").split("\n"))
            yield from ((number, line) for number, line in enumerate(lines, start=1) if line.strip(" \t\x1a"))
    except UnreadableFile as error:
        raise UnreadableFile(f"{backup}: {error}.") from None
    except OSError as error:
        raise UnreadableFile(f"{backup}: it cannot be read ({error.strerror}). Use another backup.") from None


def _whole(records: Iterable[Record], head: Head, progress: Progress | None) -> Iterator[Record]:
    last = Head(0, ORIGIN)
    for record in records:
        last = Head(record.event.position, record.event.hash)
        if progress and not last.position % 1000:
            progress(last.position, head.position)
        yield record
    if last != head:
        raise DamagedLog(f"It ends at event {last.position}, not at its head, event {head.position}: it is cut short.")


def _write_ledger(records: Iterator[Record], location: str, head: Head) -> Copied:
    """One transaction, and for a file one rename, so that a failure leaves no part of a ledger."""
    if is_url(location):
        name = _fill(records, location)
        return _checked_copy(_opened_ledger(location), name, head)
    path = Path(location).expanduser()
    if not path.exists() and Path(f"{path}-wal").exists():
        raise LedgerError(f"{path}-wal is left from an earlier ledger. Move it away, or name a new file.")
    with replacing(path, overwrite=False) as partial:
        try:
            _fill(records, str(partial))
        except StoreUnavailable as error:
            raise StoreUnavailable(str(error).replace(str(partial), location)) from None
        # Closing moves the write-ahead log into the file, and says nothing if the disk fills meanwhile.
        # Only the file is kept, so it must be whole alone.
        for companion in ("-wal", "-shm"):
            Path(f"{partial}{companion}").unlink(missing_ok=True)
        return _checked_copy(_opened_ledger(str(partial)), location, head)


def _next_batch(records: Iterator[Record]) -> list[Record]:
    batch, size = [], 0
    for record in records:
        batch.append(record)
        size += len(record.source or b"")
        if len(batch) == _BATCH or size > _BATCH_BYTES:
            break
    return batch


def _fill(records: Iterator[Record], location: str) -> str:
    def batches() -> Iterator[Batch]:
        while batch := _next_batch(records):
            sources = {r.event.source.sha256: r.source for r in batch if r.event.source and r.source is not None}
            yield Batch(batch[0].event.position, [record.stored for record in batch], sources)

    with closing(open_backend(location, create=True, is_restoring=True)) as backend, backend.explained():
        try:
            backend.fill(batches())
        except Overtaken:
            raise LedgerError(
                f"{backend.name} already holds a ledger, which is never overwritten. Use an empty database."
            ) from None
        return backend.name

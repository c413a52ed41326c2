"""Backups: a log copied record for record, to a SQLite file or to portable JSON Lines, and back."""

import base64
import json
import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from eventsourcing.persistence import Notification

from ledger import limits
from ledger.errors import DamagedLog, LedgerError, UnreadableFile
from ledger.files import is_database, is_part_of_a_database, opened
from ledger.formats.decoding import decoded_blocks
from ledger.locations import check_is_file, is_url
from ledger.model.events import FORMAT
from ledger.model.frozen import Frozen
from ledger.outputs import replacing
from ledger.store.backend import Batch, Overtaken
from ledger.store.chain import ORIGIN, format_of
from ledger.store.integrity import Record, sound_records
from ledger.store.log import Head, Log, Progress, open_backend

_NOT_A_BACKUP = "line 1: this is not a caledger backup. Check the file"
_OPENING_BYTES = 65_536
_BATCH = 200
_BATCH_BYTES = 50_000_000
# The largest source in base64, and as much again for its reading, in which one character can take a dozen.
_LONGEST_LINE = 3 * limits.FILE_BYTES


class Copied(Frozen):
    to: str
    events: int
    head: str


def back_up(log: Log, output: Path, progress: Progress | None) -> Copied:
    """The log only grows, so its records up to the head at the start are consistent whatever is appended."""
    if is_url(str(output)):
        raise LedgerError("A backup is a file. To copy a log into PostgreSQL, back it up and then restore it there.")
    head = log.head()
    records = _whole(sound_records(log.stored(until=head.position), log.source), head, progress)
    if output.suffix.lower() not in (".jsonl", ".ndjson"):
        return _write_ledger(records, str(output), head)
    with replacing(output, overwrite=False) as partial, partial.open("w", encoding="ascii", newline="\n") as file:
        version = format_of(log.stored(until=head.position))
        print(json.dumps({"caledger_format": version, "events": head.position, "head": head.hash}), file=file)
        for stored, _, source in records:
            line = {
                "position": stored.id,
                "originator_id": stored.originator_id,
                "originator_version": stored.originator_version,
                "topic": stored.topic,
                "state": stored.state.decode(),
                "source": None if source is None else base64.b64encode(source).decode(),
            }
            print(json.dumps(line), file=file)
    return Copied(to=str(output), events=head.position, head=head.hash)


def restore(backup: Path, location: str, progress: Progress | None) -> Copied:
    _check_backup(backup)
    try:
        with (_opened_ledger if is_database(backup) else _opened_lines)(backup) as (head, records):
            return _write_ledger(_whole(records, head, progress), location, head)
    except DamagedLog as error:
        raise DamagedLog(f"{backup}: {error} Nothing was restored. Use another backup.") from None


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
def _opened_ledger(backup: Path) -> Iterator[tuple[Head, Iterator[Record]]]:
    with closing(open_backend(str(backup), create=False)) as backend:
        log = Log(backend)
        head = log.head()
        yield head, sound_records(log.stored(until=head.position), log.source)


@contextmanager
def _opened_lines(backup: Path) -> Iterator[tuple[Head, Iterator[Record]]]:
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
        source: list[bytes | None] = [None]

        def stored() -> Iterator[Notification]:
            for number, line in lines:
                try:
                    row = json.loads(line)
                    source[0] = None if row["source"] is None else base64.b64decode(row["source"], validate=True)
                    fields = (row["originator_id"], row["originator_version"], str(row["topic"]), row["state"].encode())
                    notification = Notification(*fields, id=row["position"])
                except (ValueError, KeyError, TypeError, AttributeError, RecursionError, MemoryError):
                    raise DamagedLog(f"line {number} is not a record of a backup.") from None
                yield notification

        yield head, sound_records(stored(), lambda _: source[0])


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
    else:
        name, path = location, Path(location).expanduser()
        if not path.exists() and Path(f"{path}-wal").exists():
            raise LedgerError(f"{path}-wal is left from an earlier ledger. Move it away, or name a new file.")
        with replacing(path, overwrite=False) as partial:
            _fill(records, str(partial))
    return Copied(to=name, events=head.position, head=head.hash)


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

    with closing(open_backend(location, create=True)) as backend, backend.explained():
        try:
            if Log(backend).head().position:
                raise Overtaken
            backend.store(batches())
        except Overtaken:
            raise LedgerError(
                f"{backend.name} already holds a ledger, which is never overwritten. Use an empty database."
            ) from None
        return backend.name

"""Unpacking archives, mailboxes and emails, so that each document inside is read or reported."""

import io
from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.documents import Document, Refusal, as_text
from ledger.inputs.formats import archive, mail
from ledger.inputs.formats.workbook import is_whole_workbook

_OPENING_BYTES = 100_000
_CHUNK_BYTES = 1_000_000

Found = Iterator[Document | Refusal]


def is_container(opening: bytes) -> bool:
    return bool(archive.lister_for(opening)) or mail.is_mailbox(opening) or mail.is_mail(opening[:_OPENING_BYTES])


def unpacked(name: str, file: IO[bytes], is_chatter: Callable[[bytes], bool]) -> Found:
    """The file itself, or what it holds. `is_chatter` tells a covering note from a memo in an email."""
    if not file.seekable():
        content = file.read(limits.STREAM_BYTES + 1)
        if len(content) > limits.STREAM_BYTES:
            return iter([Refusal(name, f"it is over {limits.STREAM_BYTES // 10**6} MB. Save it, and name the file.")])
        file = io.BytesIO(content)
    size = file.seek(0, io.SEEK_END)
    return _Unpacking(limits.UNPACKED_BYTES + limits.UNPACKED_RATIO * size, is_chatter).of(name, file, 0)


class _Exhausted(Exception):
    """A limit on the whole of one given file, which ends its unpacking."""


class _Unpacking:
    def __init__(self, room: int, is_chatter: Callable[[bytes], bool]) -> None:
        self._room, self._members, self._is_chatter = room, 0, is_chatter

    def of(self, name: str, file: IO[bytes], depth: int) -> Found:
        is_empty = True
        try:
            for found in self._inside(name, file, depth):
                is_empty = False
                yield found
            if is_empty:
                raise UnreadableFile("it holds no file to read. Check that it is the file you meant")
        except (UnreadableFile, *archive.DAMAGE) as error:
            yield _refusal(name, error)
        except _Exhausted as error:
            if depth:
                raise
            yield Refusal(name, f"{'' if is_empty else 'the rest of it is not read: '}{error}.")

    def _inside(self, name: str, file: IO[bytes], depth: int) -> Found:
        file.seek(0)
        opening = file.read(_OPENING_BYTES)
        file.seek(0)
        if not is_container(opening):
            yield Document(name, opening if len(opening) < _OPENING_BYTES else _whole(file))
        elif opening.startswith(b"PK") and is_whole_workbook(file):
            yield Document(name, _whole(file))
        elif depth >= limits.NESTING:
            raise UnreadableFile(f"it is packed over {limits.NESTING} levels deep. Unpack it, and append the folder")
        elif lister := archive.lister_for(opening):
            for member in lister(file):
                yield from self._member(f"{name}/{as_text(member.name)}".removesuffix("/"), member, depth + 1)
        elif mail.is_mailbox(opening):
            for number, message in enumerate(mail.messages(file), start=1):
                yield from self._message(f"{name}/message {number}", message, depth + 1)
        else:
            yield from self._message(name, file.read(limits.MAIL_BYTES + 1), depth + 1)

    def _count_member(self) -> None:
        self._members += 1
        if self._members > limits.MEMBERS:
            raise _Exhausted(archive.too_many_members())

    def _member(self, name: str, member: archive.Member, depth: int) -> Found:
        self._count_member()
        with SpooledTemporaryFile(limits.FILE_BYTES) as copy:
            try:
                self._copy(member, copy)
            except (UnreadableFile, *archive.DAMAGE) as error:
                yield _refusal(name, error)
            else:
                yield from self.of(name, copy, depth)

    def _copy(self, member: archive.Member, copy: IO[bytes]) -> None:
        """Sizes are counted as the bytes come out, since an archive's own figures can lie."""
        with member.open() as content:
            while chunk := content.read(_CHUNK_BYTES):
                self._room -= len(chunk)
                if self._room < 0:
                    raise _Exhausted("it unpacks to far more than memos would. Unpack it, and append the folder")
                copy.write(chunk)

    def _message(self, name: str, message: bytes, depth: int) -> Found:
        self._count_member()
        try:
            parts, is_whole = mail.parts_of(message) if mail.is_mail(message) else ([mail.Part("", [message])], True)
        except UnreadableFile as error:
            yield _refusal(name, error)
            return
        kept = [(part.name, form) for part in parts if (form := self._worth_reading(part.forms))]
        if not kept:
            # Reading the covering note gives the cause for which it is no memo.
            yield Document(name, parts[0].forms[0] if parts and parts[0].forms else b"")
        elif len(kept) == 1 and not is_container(kept[0][1]):
            yield Document(name, kept[0][1], envelope=message if len(message) <= limits.FILE_BYTES else None)
        else:
            for part_name, content in kept:
                self._count_member()
                yield from self.of(f"{name}/{as_text(part_name)}", io.BytesIO(content), depth)
        if not is_whole:
            yield Refusal(name, "the email is cut short, so it may have lost a memo. Save it again.")

    def _worth_reading(self, forms: list[bytes]) -> bytes | None:
        return next((form for form in forms if is_container(form) or not self._is_chatter(form)), None)


def _whole(file: IO[bytes]) -> bytes:
    """Up to a byte past the limit. A read reserves all that it asks for, so it asks for the size if known."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return file.read(size if _OPENING_BYTES <= size <= limits.FILE_BYTES else limits.FILE_BYTES + 1)


def _refusal(name: str, error: Exception) -> Refusal:
    if isinstance(error, UnreadableFile):
        return Refusal(name, f"{error}.")
    if isinstance(error, OSError) and error.errno:
        return Refusal(
            name, f"it cannot be read ({error.strerror}). Check the file, and the space for temporary files."
        )
    return Refusal(name, "it is damaged or cut short, so it may have lost a memo. Download it again.")

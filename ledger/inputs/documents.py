"""The documents that a user names."""

import os
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from ledger.model.events import SourceRef
from ledger.model.memo import Memo
from ledger.system.files import opened
from ledger.system.locations import shown

File = str | os.PathLike[str] | bytes
"""A path, or a file's content."""
Input = File | Memo
"""A file, a folder of files, a document's bytes, or a memo already read."""


@dataclass(frozen=True)
class Document:
    name: str
    content: bytes
    envelope: bytes | None = None
    """The email around it, where that holds nothing else."""

    @property
    def kept(self) -> bytes:
        """What the log stores. An email also shows who sent the memo, and when."""
        return self.envelope or self.content

    @property
    def reference(self) -> SourceRef:
        return SourceRef.of(PurePath(self.name).name, self.kept)


class Refusal(NamedTuple):
    """Something that may hold a memo, and why it cannot be read."""

    name: str
    cause: str


def is_clutter(name: str, *, is_folder: bool = False) -> bool:
    """Hidden files, READMEs, and what file managers leave in folders and archives."""
    openings = (".", "__macosx") if is_folder else (".", "readme", "~$", "thumbs.db", "desktop.ini")
    return name.lower().startswith(openings)


def name_of(given: Input) -> str:
    if isinstance(given, Memo):
        return as_text(given.id)
    return "-" if isinstance(given, bytes) else as_text(shown(os.fspath(given)))


def as_text(words: str) -> str:
    """Arguments and file names can hold bytes that are not UTF-8, which JSON cannot."""
    return words.encode(errors="replace").decode()


def load(given: File, most: int) -> Document:
    """Up to one byte more than `most`, so that the caller can tell a file that is too long."""
    if isinstance(given, bytes):
        return Document(name_of(given), given)
    with opened(given) as file:
        return Document(name_of(given), file.read(most + 1))

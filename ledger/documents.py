"""Finding and loading the documents that a user names."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ledger.events import SourceRef
from ledger.files import opened
from ledger.locations import shown
from ledger.memo import Memo
from ledger.readers import limits

File = str | os.PathLike[str] | bytes
"""A path, or a file's content."""
Input = File | Memo
"""A file, a folder of files, a document's bytes, or a memo already read."""


@dataclass(frozen=True)
class Document:
    name: str
    content: bytes

    @property
    def reference(self) -> SourceRef:
        return SourceRef.of(Path(self.name).name, self.content)


def expanded(inputs: Iterable[Input]) -> Iterator[Input]:
    """Folders become their files, at any depth and in name order, less hidden files and READMEs."""
    for given in inputs:
        if not isinstance(given, str | bytes | os.PathLike | Memo):
            raise TypeError(
                f"A {type(given).__name__} is not a path, bytes or a Memo. To pass several, write append(*them)."
            )
        if isinstance(given, bytes | Memo) or not os.path.isdir(given):  # noqa: PTH112 (never raises)
            yield given
            continue
        files: list[Input] = []
        for folder, folders, names in os.walk(given, onerror=lambda error: files.append(error.filename)):  # noqa: B023
            folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
            files += [Path(folder, name) for name in sorted(names) if not _is_clutter(name)]
        yield from files or [given]


def _is_clutter(name: str) -> bool:
    return name.lower().startswith((".", "readme", "~$", "thumbs.db", "desktop.ini"))


def name_of(given: Input) -> str:
    if isinstance(given, Memo):
        return given.id
    return "-" if isinstance(given, bytes) else as_text(shown(os.fspath(given)))


def as_text(words: str) -> str:
    """Arguments and file names can hold bytes that are not UTF-8, which JSON cannot."""
    return words.encode(errors="replace").decode()


def load(given: File, most: int = limits.FILE_BYTES) -> Document:
    if isinstance(given, bytes):
        return Document(name_of(given), given)
    with opened(given) as file:
        return Document(name_of(given), file.read(most + 1))

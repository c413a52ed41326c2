"""The files under a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from ledger.inputs.documents import Refusal, is_clutter, name_of
from ledger.system.files import belongs_to


def files_in(folder: Path, ledger: Path | None) -> Iterator[Path | Refusal]:
    """At any depth and in name order, through links, less clutter and the ledger's own files."""
    waiting, visited = [folder], set[tuple[int, int]]()
    while waiting:
        current = waiting.pop()
        try:
            status = current.stat()
            if (status.st_dev, status.st_ino) in visited:
                continue
            visited.add((status.st_dev, status.st_ino))
            entries = sorted(current.iterdir(), key=lambda path: path.name)
        except OSError as error:
            yield Refusal(name_of(current), f"it cannot be opened ({error.strerror}). Check its permissions.")
            continue
        folders = {path: None for path in entries if os.path.isdir(path)}  # noqa: PTH112 (never raises)
        for path in entries:
            if path in folders or is_clutter(path.name) or (ledger and belongs_to(path, ledger)):
                continue
            if os.path.exists(path) and not path.is_file():  # noqa: PTH110 (never raises)
                yield Refusal(name_of(path), "it is a pipe, a socket or a device. Move it out of the folder.")
            else:
                yield path
        waiting += [path for path in reversed(folders) if not is_clutter(path.name, is_folder=True)]

"""Writing a file so that it appears whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ledger.errors import LedgerError


@contextmanager
def replacing(path: Path, *, overwrite: bool = True) -> Iterator[Path]:
    """A temporary name beside `path`, which takes its place if the block succeeds. A database is never replaced."""
    if not path.absolute().parent.is_dir() or path.is_dir():
        raise LedgerError(f"{path} cannot be written: it is a folder, or its folder does not exist. Name another file.")
    if path.exists() and not overwrite:
        raise _exists(path)
    if path.is_file() and is_database(path):
        raise LedgerError(f"{path} is a database, which is never overwritten. Name another file.")
    if path.exists() and not path.is_file():
        raise LedgerError(f"{path} is a device or a pipe. Name a regular file.")
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        if not overwrite:
            _claim(path)
        partial.replace(path)
    except OSError as error:
        raise LedgerError(
            f"{path} cannot be written ({error.strerror or error}). Check the free space and permissions."
        ) from None
    finally:
        for leftover in partial.parent.glob(f"{partial.name}*"):
            leftover.unlink()


def _claim(path: Path) -> None:
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise _exists(path) from None


def _exists(path: Path) -> LedgerError:
    return LedgerError(f"{path} already exists, and is never overwritten. Name a new file.")


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\x00"

"""Writing a file so that it appears whole or not at all, and never in place of a ledger or a backup."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from ledger.errors import LedgerError
from ledger.system.files import is_database, opened
from ledger.system.locations import check_is_file

_WORKSHOP = ".caledger-{}.partial"
_UNLOCKED_PARTIAL = "." + "[0-9a-f]" * 12 + ".partial*"
_ABANDONED_SECONDS = 3600


@contextmanager
def replacing(path: Path, *, overwrite: bool = True) -> Iterator[Path]:
    """A temporary file beside `path`, which takes its place if the block succeeds."""
    _check_target(path, overwrite)
    try:
        with _workshop(path.absolute().parent) as folder:
            yield (partial := folder / "output")
            _sync(partial, os.O_RDWR)
            (os.replace if overwrite else _rename_unless_taken)(partial, path)
        with suppress(OSError):  # Not every system can sync a folder.
            _sync(path.absolute().parent, os.O_RDONLY)
    except FileExistsError:
        raise _exists(path) from None
    except OSError as error:
        raise unwritable(path, error.strerror or error) from None


def unwritable(path: Path, cause: object) -> LedgerError:
    return LedgerError(f"{path} cannot be written ({cause}). Check the free space and permissions.")


def _check_target(path: Path, overwrite: bool) -> None:
    check_is_file(path)
    if not path.absolute().parent.is_dir() or path.is_dir():
        raise LedgerError(f"{path} cannot be written: it is a folder, or its folder does not exist. Name another file.")
    if path.exists() and not overwrite:
        raise _exists(path)
    if is_database(path):
        raise LedgerError(f"{path} is a database or a part of one, which is never overwritten. Name another file.")
    if path.exists() and not path.is_file():
        raise LedgerError(f"{path} is a device or a pipe. Name a regular file.")
    if path.exists() and _is_backup(path):
        raise LedgerError(f"{path} is a backup, which is never overwritten. Name another file.")


def _is_backup(path: Path) -> bool:
    try:
        with opened(path) as file:
            # Without its zero bytes, UTF-16 is ASCII.
            return b'"caledger_format"' in file.read(200).replace(b"\x00", b"")
    except LedgerError as error:
        raise LedgerError(f"{path}: {error}.") from None


def _exists(path: Path) -> LedgerError:
    return LedgerError(f"{path} already exists, and is never overwritten. Name a new file.")


@contextmanager
def _workshop(parent: Path) -> Iterator[Path]:
    """A hidden folder, locked while its process lives. Those of killed processes are cleared away first."""
    _clear_abandoned(parent)
    folder = parent / _WORKSHOP.format(secrets.token_hex(6))
    try:
        with FileLock(folder / "lock"):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _clear_abandoned(parent: Path) -> None:
    for folder in parent.glob(_WORKSHOP.format("*")):
        with suppress(OSError):
            # A folder with no output yet may be about to be locked.
            if (folder / "output").exists() or _is_old(folder):
                with FileLock(folder / "lock", timeout=0):
                    shutil.rmtree(folder)
    # Older releases wrote plain files with no lock, so only their age shows that nobody is at work on them.
    for file in parent.glob(_UNLOCKED_PARTIAL):
        with suppress(OSError):
            if _is_old(file):
                file.unlink()


def _is_old(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _ABANDONED_SECONDS


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _rename_unless_taken(partial: Path, path: Path) -> None:
    try:
        os.link(partial, path)
    except FileExistsError:
        raise
    except OSError:  # The file system has no hard links.
        path.touch(exist_ok=False)
        partial.replace(path)

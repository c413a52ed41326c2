"""Opening the files that a user names. Every input comes through `opened`, which never opens a database.

Closing any descriptor of a file drops all of the process's POSIX locks on it. SQLite would not know, and the next
process to close the ledger would delete the live write-ahead log, and with it memos already reported as stored.
"""

import os
import select
import sqlite3
import stat
import weakref
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO

from ledger.errors import UnreadableFile

_COMPANIONS = ("-wal", "-shm", "-journal")
_PIPE_SECONDS = 2
_in_use: dict[int, Path] = {}


def protect(owner: object, database: Path) -> None:
    """While `owner` lives, know the database's files even under the name of a hard link."""
    _in_use[id(owner)] = database
    weakref.finalize(owner, _in_use.pop, id(owner), None)


def belongs_to(path: Path, database: Path) -> bool:
    """Whether the path is, by any name or link, the database or a file that SQLite keeps beside it."""
    real = os.path.realpath(database)
    for ending in ("", *_COMPANIONS):
        with suppress(OSError, ValueError):
            if path.samefile(real + ending):
                return True
    return False


def is_database(path: Path) -> bool:
    """Whether the path is a SQLite database or a file kept beside one. Only SQLite looks inside."""
    return is_part_of_a_database(path) or bool(_users_of(path)) or _sqlite_reads(os.path.realpath(path))


def is_part_of_a_database(path: Path) -> bool:
    """A file kept beside a database, or a hard link to one in use: SQLite itself must not open it by this name."""
    real = os.path.realpath(path)
    if real.endswith(_COMPANIONS) and _sqlite_reads(real.rpartition("-")[0]):
        return True
    return bool(users := _users_of(path)) and real not in users


def _users_of(path: Path) -> list[str]:
    return [os.path.realpath(database) for database in list(_in_use.values()) if belongs_to(path, database)]


def _sqlite_reads(name: str) -> bool:
    path = Path(name)
    try:
        # SQLite takes a file of a few bytes for a new database.
        if not path.is_file() or path.stat().st_size < 16:
            return False
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as connection:
            connection.execute("PRAGMA schema_version")
    except OSError:
        return False
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT
    return True


def opened(given: str | os.PathLike[str]) -> BinaryIO:
    """The file, to read. The error gives the cause and the next step, and the caller adds the name."""
    try:
        if is_database(Path(given)):
            raise UnreadableFile("it is a database, or a file that SQLite keeps beside one. A ledger goes in --db")
        if stat.S_ISFIFO(Path(given).stat().st_mode) and hasattr(os, "O_NONBLOCK"):
            return _opened_pipe(given)
        return Path(given).open("rb")
    except IsADirectoryError:
        raise UnreadableFile("it is a folder with no file to read. Name a file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise UnreadableFile(f"it cannot be opened ({cause}). Check the name and its permissions") from None


def _opened_pipe(given: str | os.PathLike[str]) -> BinaryIO:
    """A plain `open` would wait for a writer for ever. A slow writer is waited for, as by any other command."""
    pipe = os.fdopen(os.open(given, os.O_RDONLY | os.O_NONBLOCK), "rb")
    select.select([pipe], [], [], _PIPE_SECONDS)
    os.set_blocking(pipe.fileno(), True)
    if not pipe.peek(1):
        pipe.close()
        raise UnreadableFile("it is a pipe that nothing writes to. Name a file")
    return pipe

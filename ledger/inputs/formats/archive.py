"""The files inside a zip, a tar or a compressed file."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.documents import is_clutter

DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
"""What the standard library raises for an archive that is cut short or altered."""
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


class Member(NamedTuple):
    name: str
    open: Callable[[], IO[bytes]]


Lister = Callable[[IO[bytes]], Iterator[Member]]


def lister_for(opening: bytes) -> Lister | None:
    """What lists the members of a file that starts with these bytes; none if it is no archive."""
    if opening.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped
    if opening[257:265] in (b"ustar\x0000", b"ustar  \x00"):
        return _tarred
    for mark, decompress in _COMPRESSED.items():
        if re.match(mark, opening):
            return partial(_compressed, decompress)
    return None


def _compressed(decompress: Callable[..., Any], file: IO[bytes]) -> Iterator[Member]:
    yield Member("", partial(decompress, file))


def too_many_members() -> UnreadableFile:
    return UnreadableFile(f"it holds over {limits.MEMBERS:,} files. Unpack it, and append the folder")


def _is_wanted(name: str) -> bool:
    *folders, file = [part for part in PurePosixPath(name).parts if part != ".."] or [""]
    return not (is_clutter(file) or any(is_clutter(folder, is_folder=True) for folder in folders))


def _zipped(file: IO[bytes]) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except (*DAMAGE, NotImplementedError):
        raise UnreadableFile("it is an archive or an Office document that is damaged. Download it again") from None
    with archive:
        entries = archive.infolist()
        if len(entries) > limits.MEMBERS:
            raise too_many_members()
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise UnreadableFile("it is an Office document. Save it as PDF or text")
        if min((entry.header_offset for entry in entries), default=0) > 0:
            raise UnreadableFile("it is several archives joined together. Give each a file of its own")
        for entry in entries:
            if not entry.filename.endswith("/") and _is_wanted(entry.filename):
                yield Member(entry.filename, partial(_unzipped, archive, entry))


def _unzipped(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(entry)
    except RuntimeError:
        raise UnreadableFile("it is encrypted, or packed in an unknown way. Unpack it, and append the folder") from None


def _tarred(file: IO[bytes]) -> Iterator[Member]:
    with tarfile.open(fileobj=file, mode="r:") as archive:
        for count, entry in enumerate(archive):
            if count >= limits.MEMBERS:
                raise too_many_members()
            if not entry.isdir() and _is_wanted(entry.name):
                yield Member(entry.name.removeprefix("./"), partial(_untarred, archive, entry))
        # tarfile stops without a word at a damaged header, or at the end of the first of two archives.
        file.seek(archive.offset)
        ending = file.read(1_000_000)
        if not ending or ending.strip(b"\x00"):
            raise tarfile.ReadError


def _untarred(archive: tarfile.TarFile, entry: tarfile.TarInfo) -> IO[bytes]:
    try:
        content = archive.extractfile(entry)
    except (KeyError, RecursionError):
        content = None
    if content is None:
        raise UnreadableFile("it is a link, a pipe or a device, so the archive lacks its content. Pack the file itself")
    return content

"""Bytes to text, for every file that people save: memos, JSON, position books, quotes and backups.

A file with no mark of UTF-16 or UTF-32 is UTF-8, and its stray bytes are Windows-1252 provided that each word with
one could be Western. Any other file is refused.
"""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from charset_normalizer import from_bytes

from ledger.errors import UnreadableFile
from ledger.inputs.formats.code_pages import STRAY_TEXT, STRAYS, as_utf8

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_OPENING_BYTES = 4096
_BLOCK_BYTES = 1 << 20


def decode(data: bytes) -> str:
    encoding, errors = encoding_of(data[:_OPENING_BYTES])
    _check_is_text(data)
    if errors == STRAYS:
        data = as_utf8(data.removeprefix(codecs.BOM_UTF8), first_line=1)
    text = _trimmed(data.decode(encoding, errors))
    if not text.strip():
        raise UnreadableFile("the file is empty. Download or save it again")
    return text


def decoded_blocks(file: BinaryIO, longest_line: int) -> Iterator[str]:
    """The text of a file of any size, some whole lines at a time."""
    opening = file.read(_OPENING_BYTES)
    encoding, errors = encoding_of(opening)
    # A word can straddle two reads, so stray bytes are kept as they are until their line is whole.
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if errors == STRAYS else errors)
    reads = chain([opening], iter(lambda: file.read(_BLOCK_BYTES), b""), [b""])
    for line, block in _whole_lines((decoder.decode(data, final=not data) for data in reads), longest_line):
        if not block.isascii() and STRAY_TEXT.search(block):
            _check_is_text(opening)
            block = as_utf8(block.encode(errors="surrogateescape"), line).decode()
        yield block


def blocks_of(text: str, longest_line: int) -> Iterator[str]:
    """Text already decoded, some whole lines at a time."""
    pieces = (text[start : start + _BLOCK_BYTES] for start in range(0, len(text), _BLOCK_BYTES))
    return (block for _, block in _whole_lines(pieces, longest_line))


def lines_in(blocks: Iterable[str]) -> Iterator[str]:
    """`splitlines` would also break at a form feed, which CSV and JSON Lines do not."""
    return chain.from_iterable(map(io.StringIO, blocks))


def _whole_lines(pieces: Iterable[str], longest: int) -> Iterator[tuple[int, str]]:
    """Blocks that end where a line does, each with the number of its first line. Every line end becomes a newline."""
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    line, unfinished = 1, ""
    for piece in pieces:
        # In parts no longer than the limit, only the first line can be over it.
        for start in range(0, len(piece), longest):
            part = line_ends.decode(piece[start : start + longest])
            if len(unfinished) + len(part.partition("\n")[0]) > longest:
                raise UnreadableFile(
                    f"line {line}: it is over {longest:,} characters long. Check that it is the file you meant"
                )
            if end := part.rfind("\n") + 1:
                yield line, unfinished + part[:end]
                line, unfinished = line + part.count("\n"), ""
            unfinished += part[end:]
    if last := unfinished + line_ends.decode("", final=True):
        yield line, last


def _trimmed(text: str) -> str:
    return text.replace("\ufeff", "").rstrip("\x00\x1a")


def _check_is_text(data: bytes) -> None:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise UnreadableFile("it is an Office document or an archive. Save it as PDF, text or CSV")
    opening = data[:_OPENING_BYTES]
    text = _trimmed(opening.decode(*encoding_of(opening)))
    if len(_CONTROL.findall(text)) > max(2, len(text) // 100):
        raise UnreadableFile("it is a binary file, not text or PDF. Check that it is the file you meant")


def encoding_of(opening: bytes) -> tuple[str, str]:
    """The codec and error handler for a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding, STRAYS if mark == codecs.BOM_UTF8 else "replace"
    if b"\x00" in opening[:200]:
        wide = from_bytes(opening, cp_isolation=["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]).best()
        if wide and sum(map(str.isascii, str(wide))) > len(str(wide)) * 0.8:
            return wide.encoding, "replace"
    # Lines pasted together can differ in encoding, so the fallback is for the stray bytes alone.
    return "utf-8", STRAYS

"""Bytes to text, for every file that people save: memos, JSON, position books, quotes and backups.

A file with no mark of UTF-16 or UTF-32 is UTF-8, and its stray bytes are Windows-1252 provided that each word with
one could be Western. Any other file is refused. charset-normalizer cannot make that choice: it needs paragraphs, and
scores a two-character name the same in every code page.
"""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from ledger.errors import UnreadableFile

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
_STRAYS = "caledger-windows-1252"

# A word from its first byte above ASCII. The second byte of a Japanese or Chinese character can be any of @ to ~.
_WORD = re.compile(rb"[\x80-\xff][0-9@-~\x80-\xff]*+")
_STRAY_TEXT = re.compile("[\udc80-\udcff]")
_PASTED_PUNCTUATION = set("‘’“”–—…•\xa0".encode("cp1252").decode("ascii", "surrogateescape"))
_ACCENTED = "À-ÖØ-öø-ÿŠŒŽšœžŸ"
_LETTER = f"A-Za-z{_ACCENTED}"
_PUNCTUATION = "‘’‚“”„«»‹›´–—…•·\xad"
_RULER = re.compile(r"([–—…•·])\1+")
_NOT_WESTERN = re.compile(
    "|".join(
        (
            # A byte that Windows-1252 lacks, or half of a character that happens to be UTF-8: 张伟 gives ÕÅΰ.
            f"[^\x00-\xff{_ACCENTED}\u2010-\u20cf™ƒˆ˜]",
            # Four in a row: 김민 gives ±è¹Î.
            r"[^\x00-\x7f]{4}",
            # A word of accented letters alone, but for a few real ones: Ли gives Ëè.
            f"(?<![{_LETTER}])(?!(?i:þ[áóú]|çà|ää|åå)\\b)[{_ACCENTED}]{{2,}}(?![{_LETTER}])",
            # A sign against an accented letter: Łódź gives £ódŸ.
            f"[^\x00-\x7f{_ACCENTED}{_PUNCTUATION}¿¡©][{_ACCENTED}]",
            f"[{_ACCENTED}][^\x00-\x7f{_ACCENTED}{_PUNCTUATION}®™©†‡°ºª¹²³]",
            # Two signs, or a sign and a letter, that stand alone: 高 gives a cedilla and ß.
            f"^[^0-9A-Za-z]?(?![{_ACCENTED}]{{2}})[°-þ][¡-º¼-þ]$",
            # What never stands inside a word: Société from DOS has low quotes, and from an old Mac is SociŽtŽ.
            f"[{_LETTER}][‚„ƒˆ˜‰][{_LETTER}]|[a-z][ŠŒŽŸ]|Ÿ[a-z]",
        )
    )
)
# Common Japanese characters start with the bytes of Western punctuation: 山本 gives ŽR, a dash and a brace.
_JAPANESE_CHARACTER = rb"(?:(?![\x95-\x97]\xa0)[\x81-\x84\x88-\x98][@-~\x80-\xfc])"
_QUOTED_CAPITAL = rb".?[\x91\x93][A-Z](?:\x92[a-z]|[\x92\x94][\x85\x92\x94\x96\x97\]|])"
_JAPANESE = re.compile(rb"(?!%b)[^A-Za-z]?%b{2,}[^A-Za-z]*" % (_QUOTED_CAPITAL, _JAPANESE_CHARACTER), re.DOTALL)


def decode(data: bytes) -> str:
    encoding, errors = encoding_of(data[:_OPENING_BYTES])
    _check_is_text(data)
    if errors == _STRAYS:
        data = _as_utf8(data.removeprefix(codecs.BOM_UTF8), first_line=1)
    text = _trimmed(data.decode(encoding, errors))
    if not text.strip():
        raise UnreadableFile("the file is empty. Download or save it again")
    return text


def decoded_blocks(file: BinaryIO, longest_line: int) -> Iterator[str]:
    """The text of a file of any size, some whole lines at a time."""
    opening = file.read(_OPENING_BYTES)
    encoding, errors = encoding_of(opening)
    # A word can straddle two reads, so stray bytes are kept as they are until their line is whole.
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if errors == _STRAYS else errors)
    reads = chain([opening], iter(lambda: file.read(_BLOCK_BYTES), b""), [b""])
    for line, block in _whole_lines((decoder.decode(data, final=not data) for data in reads), longest_line):
        if not block.isascii() and _STRAY_TEXT.search(block):
            _check_is_text(opening)
            block = _as_utf8(block.encode(errors="surrogateescape"), line).decode()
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


def _as_utf8(data: bytes, first_line: int) -> bytes:
    if _is_utf8(data):
        return data
    known: dict[bytes, bytes] = {}
    mended, done = bytearray(), 0
    for found in _WORD.finditer(data):
        start, end = found.span()
        word = data[start - 1 : end] if start else b" " + found[0]
        if word not in known:
            if (text := _read_word(word)) is None:
                line = first_line + max(data.count(line_end, 0, start) for line_end in (b"\n", b"\r"))
                raise UnreadableFile(
                    f"line {line}: its text is neither UTF-8 nor Western (Windows-1252), and would be garbled as "
                    f"{found[0][:20].decode('cp1252', 'replace')!r}. Save it as UTF-8"
                )
            known[word] = text[1:].encode()
        mended += data[done:start] + known[word]
        done = end
    return bytes(mended + data[done:])


def _read_word(word: bytes) -> str | None:
    """A word and the byte before it as text, or None if it is in some other code page."""
    if _is_utf8(word):
        return word.decode()
    mixed, windows = word.decode(errors=_STRAYS), word.decode("cp1252", "replace")
    if _JAPANESE.fullmatch(word) and not _RULER.search(windows):
        return None
    if mixed != windows:
        # Part of it is UTF-8: by pasting, or by chance, as ß is with a closing quote and half of 张伟 is.
        strays = set(_STRAY_TEXT.findall(word.decode(errors="surrogateescape")))
        if strays <= _PASTED_PUNCTUATION or (re.search(b"[0-9A-Za-z]", word) and _is_western(mixed)):
            return mixed
    return windows if _is_western(windows) else None


def _is_western(word: str) -> bool:
    return not _NOT_WESTERN.search(_RULER.sub(r"\1", word).replace("\xa0", " "))


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def encoding_of(opening: bytes) -> tuple[str, str]:
    """The codec and error handler for a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding, _STRAYS if mark == codecs.BOM_UTF8 else "replace"
    if b"\x00" in opening[:200]:
        from charset_normalizer import from_bytes

        wide = from_bytes(opening, cp_isolation=["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]).best()
        if wide and sum(map(str.isascii, str(wide))) > len(str(wide)) * 0.8:
            return wide.encoding, "replace"
    # Lines pasted together can differ in encoding, so the fallback is for the stray bytes alone.
    return "utf-8", _STRAYS


def _windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(_STRAYS, _windows_1252)

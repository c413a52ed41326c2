"""Telling stray Windows-1252 bytes from text in another code page, one word at a time.

charset-normalizer cannot make that choice: it needs paragraphs, and scores a two-character name the same in every
code page.
"""

import codecs
import re

from ledger.errors import UnreadableFile

STRAYS = "caledger-windows-1252"
"""The error handler that reads what is not UTF-8 as Windows-1252."""

# A word from its first byte above ASCII. The second byte of a Japanese or Chinese character can be any of @ to ~.
_WORD = re.compile(rb"[\x80-\xff][0-9@-~\x80-\xff]*+")
STRAY_TEXT = re.compile("[\udc80-\udcff]")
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


def as_utf8(data: bytes, first_line: int) -> bytes:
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
    mixed, windows = word.decode(errors=STRAYS), word.decode("cp1252", "replace")
    if _JAPANESE.fullmatch(word) and not _RULER.search(windows):
        return None
    if mixed != windows:
        # Part of it is UTF-8: by pasting, or by chance, as ß is with a closing quote and half of 张伟 is.
        strays = set(STRAY_TEXT.findall(word.decode(errors="surrogateescape")))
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


def _windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(STRAYS, _windows_1252)

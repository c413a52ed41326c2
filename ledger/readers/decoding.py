"""Bytes to text, for every file that people save: memos, JSON, position books."""

import codecs
import re

from ledger.errors import UnreadableFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise UnreadableFile("it is an Office document or an archive. Save it as PDF, text or CSV")
    text = data.decode(*encoding_of(data[:4096])).replace("\ufeff", "").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 4096)) > max(2, min(len(text), 4096) // 100):
        raise UnreadableFile("it is a binary file, not text or PDF. Check that it is the file you meant")
    if not text.strip():
        raise UnreadableFile("the file is empty. Download or save it again")
    return text


def encoding_of(opening: bytes) -> tuple[str, str]:
    """The codec and error handler for a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding, "replace"
    if b"\x00" in opening[:200]:
        from charset_normalizer import from_bytes

        wide = from_bytes(opening, cp_isolation=["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]).best()
        if wide and sum(map(str.isascii, str(wide))) > len(str(wide)) * 0.8:
            return wide.encoding, "replace"
    # Lines pasted together can differ in encoding, so the fallback is for the stray bytes alone.
    return "utf-8", "caledger-windows-1252"


def _windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("caledger-windows-1252", _windows_1252)

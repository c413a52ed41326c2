"""A document's bytes to a checked memo: pick the form, then the venue's reader."""

from ledger.checks import checked
from ledger.errors import UnreadableFile
from ledger.memo import Memo
from ledger.readers import limits
from ledger.readers.decoding import decode
from ledger.readers.jse import is_jse, read_jse
from ledger.readers.json_memo import is_json, read_json
from ledger.readers.occ.memo import is_occ, read_occ
from ledger.readers.text import Line, numbered, plain_text

_VENUES = ((is_occ, read_occ), (is_jse, read_jse))


def read_document(data: bytes) -> tuple[Memo, list[Line] | None]:
    """The memo, and the lines that its line numbers refer to: none for a JSON memo."""
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(f"it is over {limits.FILE_BYTES // 10**6} MB, far more than a memo")
    text = decode(data)
    if is_json(text):
        return checked(read_json(text)), None
    lines = numbered(text)
    return _read_lines(lines), lines


def _read_lines(lines: list[Line]) -> Memo:
    text = plain_text(lines)
    for recognises, read in _VENUES:
        if recognises(text):
            return checked(read(text))
    raise UnreadableFile(
        "it is not an OCC memo (a line like #41556, then Date and Subject), a JSE notice (Number: 460/2015) "
        "or a JSON memo. Check that it is the file you meant, with its first lines"
    )

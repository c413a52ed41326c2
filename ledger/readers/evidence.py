"""Telling a settlements report or a memo index from a memo, by its first lines."""

import re

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.decoding import decode
from ledger.inputs.formats.workbook import is_workbook
from ledger.model.evidence import Evidence
from ledger.readers.occ import report
from ledger.readers.occ.index import index_in

_OPENING_BYTES = 4000
_INDEX_HEADER = re.compile(rb"(?im)^(?=.{0,200}$)(?=.*[,;\t|])(?=.*number)(?=.*title)(?=.*(?:date|posted|published))")


def is_evidence(data: bytes) -> bool:
    return _is_report(data) or _is_index(data)


def read_evidence(data: bytes) -> Evidence:
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(
            f"it is over {limits.FILE_BYTES // 10**6} MB, far more than a report or an index. Split it"
        )
    if _is_report(data):
        return report.read_report(decode(data))
    index = index_in(data)
    # The same rows sorted another way are the same export.
    return index.replace(rows=tuple(sorted(index.rows, key=lambda row: (row.published, row.number))))


def _opening(data: bytes) -> bytes:
    """In ASCII, whichever encoding the file has."""
    return b"" if b"%PDF-" in data[:1024] else data[:_OPENING_BYTES].replace(b"\0", b"").replace(b"\r", b"\n")


def _is_report(data: bytes) -> bool:
    return not is_workbook(data) and bool(report.SIGN.search(_opening(data)))


def _is_index(data: bytes) -> bool:
    """Only an index is read from a workbook."""
    if is_workbook(data):
        return True
    opening = _opening(data)
    return not re.search(rb"(?i)subject\W*:|^\W*[{<]", opening) and bool(_INDEX_HEADER.search(opening))

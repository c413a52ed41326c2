"""A document's bytes to a checked memo: pick the form, then the venue's reader."""

from contextlib import suppress

from ledger.checks import checked
from ledger.errors import UnreadableFile
from ledger.facts import differences
from ledger.memo import Memo, Problem
from ledger.readers import limits
from ledger.readers.decoding import decode
from ledger.readers.jse import is_jse, read_jse
from ledger.readers.json_memo import is_json, read_json
from ledger.readers.mail import enclosed, is_mail
from ledger.readers.occ.memo import is_occ, read_occ
from ledger.readers.text import Line, check_length, numbered, plain_text
from ledger.readers.webpage import html_lines, is_html

_VENUES = ((is_occ, read_occ), (is_jse, read_jse))


def read_document(data: bytes) -> tuple[Memo, list[Line] | None]:
    """The memo, and the lines that its line numbers refer to: none for a JSON memo."""
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(f"it is over {limits.FILE_BYTES // 10**6} MB, far more than a memo. Check the file")
    if is_mail(data):
        data = enclosed(data)
    if b"%PDF-" in data[:1024]:
        return _read_pdf(data)
    text = decode(data)
    if is_json(text):
        return checked(read_json(text)), None
    if is_html(text):
        lines = html_lines(text)
    else:
        check_length(len(text))
        lines = numbered(text)
    return _read_lines(lines), lines


def _read_pdf(data: bytes) -> tuple[Memo, list[Line]]:
    """Columns can be labels and values, or two runs of text. The order that reads in full is the right one."""
    from ledger.readers.pdf import pdf_orders

    orders = pdf_orders(data)
    readings = []
    for lines in orders:
        with suppress(UnreadableFile):
            readings.append((_read_lines(lines), lines))
    if not readings:
        return _read_lines(orders[0]), orders[0]
    readings.sort(key=lambda reading: (len(reading[0].problems), reading[0].event == "noted"))
    (memo, lines), (other, _) = readings[0], readings[-1]
    # The wrong order breaks sentences and so loses facts. Only a fact with two values is a doubt.
    changes = [] if other.problems else [each for each in differences(memo, other) if each.startswith("steps")]
    if all(each.endswith("-> absent") for each in changes):
        return memo, lines
    if all(": absent ->" in each for each in changes):
        return readings[-1]
    return memo.replace(problems=(Problem(message=f"the columns can be read in two ways ({changes[0]})"),)), lines


def _read_lines(lines: list[Line]) -> Memo:
    text = plain_text(lines)
    for recognises, read in _VENUES:
        if recognises(text):
            return checked(read(text))
    raise UnreadableFile(
        "it is not an OCC memo (a line like #41556, then Date and Subject), a JSE notice (Number: 460/2015) "
        "or a JSON memo. Check that it is the file you meant, with its first lines"
    )

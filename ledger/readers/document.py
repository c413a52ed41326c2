"""A document's bytes to a checked memo: pick the form, then the venue's reader."""

from collections.abc import Callable
from typing import NamedTuple

from ledger.checks.cross_checks import admitted
from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.decoding import decode
from ledger.inputs.formats.html import html_lines, is_html
from ledger.inputs.formats.pdf import is_pdf, isolated, pdf_orders
from ledger.inputs.formats.text import Line, Text, check_digits, check_length, numbered, plain_text
from ledger.model.facts import changed_facts
from ledger.model.memo import Memo, Problem
from ledger.readers.copies import read_once
from ledger.readers.evidence import is_evidence
from ledger.readers.glue import unglued
from ledger.readers.jse import is_jse, jse_copies, jse_numbers, read_jse
from ledger.readers.json_memo import holds_json, is_json, read_json
from ledger.readers.occ.memo import is_occ, occ_copies, occ_numbers, read_occ
from ledger.readers.wrong_pages import refuse_wrong_page


class _Reader(NamedTuple):
    recognises: Callable[[Text], bool]
    numbers: Callable[[Text], list[str]]
    """Of the memos that begin in the text."""
    copies: Callable[[Text], list[Text]]
    """One text for each time that the memo is shown."""
    read: Callable[[Text], Memo]


_READERS = (_Reader(is_occ, occ_numbers, occ_copies, read_occ), _Reader(is_jse, jse_numbers, jse_copies, read_jse))


def read_document(data: bytes) -> tuple[Memo, list[Line] | None]:
    """The memo, and the lines that its line numbers refer to: none for a JSON memo."""
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(f"it is over {limits.FILE_BYTES // 10**6} MB, far more than a memo. Check the file")
    if is_pdf(data):
        return isolated(_read_pdf, data)
    text = decode(data)
    if is_json(text):
        return admitted(read_json(text)), None
    lines = _lines_of(text)
    return _read_text(_one_memo(lines), markup=text), lines


def is_chatter(data: bytes) -> bool:
    """Whether a part of an email is only text with no sign of a memo: a covering note, a footer, a style sheet."""
    if not data.strip():
        return True
    try:
        if is_pdf(data) or is_evidence(data) or is_json(words := decode(data)):
            return False
        text = unglued(plain_text(_lines_of(words)))
    except UnreadableFile:
        return False
    return not (holds_json(text.body) or any(reader.recognises(text) for reader in _READERS))


def _lines_of(text: str) -> list[Line]:
    if is_html(text):
        return html_lines(text)
    check_length(len(text))
    return numbered(text)


class _Order(NamedTuple):
    """One order of a PDF's text, and the memo that it gives."""

    memo: Memo
    lines: list[Line]


def _read_pdf(data: bytes) -> tuple[Memo, list[Line]]:
    """Columns can be labels and values, or two runs of text. The order that reads in full is the right one."""
    texts = [(_one_memo(lines), lines) for lines in pdf_orders(data)]
    orders, refusals = [], []
    for text, lines in texts:
        try:
            orders.append(_Order(_read_text(text), lines))
        except UnreadableFile as refusal:
            refusals.append(refusal)
    if not orders:
        raise refusals[0]
    orders.sort(key=lambda order: (len(order.memo.problems), order.memo.event == "noted"))
    chosen = _fuller(best=orders[0], other=orders[-1])
    return chosen.memo, chosen.lines


def _fuller(best: _Order, other: _Order) -> _Order:
    """The wrong order breaks sentences and so loses facts. If neither has all that the other has, the memo is held."""
    if other.memo.problems:
        return best
    changes = [fact for fact in changed_facts(best.memo, other.memo) if fact.is_in_steps]
    if all(fact.after is None for fact in changes):
        return best
    if all(fact.before is None for fact in changes):
        return other
    problem = Problem(message=f"the columns can be read in two ways ({changes[0]})")
    return best._replace(memo=best.memo.replace(problems=(problem,)))


def _read_text(text: Text, markup: str = "") -> Memo:
    for reader in _READERS:
        if reader.recognises(text):
            check_digits(text)
            return admitted(read_once(reader.copies(text), reader.read))
    refuse_wrong_page(text.body, markup)
    check_digits(text)
    raise UnreadableFile(
        "it is not an OCC memo (a line like #41556, then Date and Subject), a JSE notice (Number: 460/2015), "
        "a settlements report, a memo index or a JSON memo. Check that it is the file you meant, with its first lines"
    )


def _one_memo(lines: list[Line]) -> Text:
    text = unglued(plain_text(lines))
    numbers = list(dict.fromkeys(f"#{number}" for reader in _READERS for number in reader.numbers(text)))
    numbers += ["one in JSON"] * holds_json(text.body)
    if len(numbers) > 1:
        raise UnreadableFile(f"it holds memos {numbers[0]} and {numbers[1]}. Give each memo a file of its own")
    return text

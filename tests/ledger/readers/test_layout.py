"""The same words give the same facts, however their lines are broken."""

import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stories import SAMPLES, SHARED

from ledger import UnreadableFile, read
from ledger.model.facts import differences, notes_of
from ledger.readers.document import read_document

NOTICES = sorted([*SAMPLES.rglob("*.txt"), *SHARED.glob("memos/*"), *SHARED.glob("pdfs/*")])
READ = {path: read_document(path.read_bytes()) for path in NOTICES}


def lines_of(path):
    return [words for _, words in READ[path][1]]


def changes(path, text):
    try:
        other = read(text.encode())
    except UnreadableFile as error:
        return [str(error)]
    notes = set(notes_of(other)).symmetric_difference(notes_of(READ[path][0]))
    return [*(each.message for each in other.problems), *notes, *differences(READ[path][0], other)]


def in_all(lay_out):
    return {path.stem: found for path in NOTICES if (found := changes(path, lay_out(lines_of(path))))}


@given(st.sampled_from(NOTICES), st.integers(40, 200), st.booleans())
def test_any_width(path, width, keeps_paragraphs):
    paragraphs = lines_of(path) if keeps_paragraphs else [" ".join(lines_of(path))]
    assert changes(path, "\n".join(textwrap.fill(each, width, break_long_words=False) for each in paragraphs)) == []


@pytest.mark.parametrize("width", [40, 47])
def test_every_notice_in_narrow_columns(width):
    assert in_all(lambda lines: textwrap.fill(" ".join(lines), width, break_long_words=False)) == {}


def test_every_notice_on_one_line():
    assert in_all(" ".join) == {}


def test_every_notice_with_its_lines_glued():
    assert in_all(lambda lines: "".join(line.strip() for line in lines)) == {}


def test_no_notice_raises_a_doubt():
    assert {path.stem: memo.doubts for path, (memo, _) in READ.items() if memo.doubts or memo.problems} == {}


@pytest.mark.parametrize(("line_end", "is_held"), [("\n", False), ("", True)])
def test_digits_glued_beyond_parting_hold_the_memo(line_end, is_held):
    """A column of values, 1, 1 and 100, becomes 11100."""
    head = "#93201|DATE: MAY 2, 2016|SUBJECT: ZED INC. - CONTRACT ADJUSTMENT|OPTION SYMBOL: ZED|DATE: 5/3/16"
    labels = "CONTRACT MULTIPLIER:|STRIKE DIVISOR:|NEW MULTIPLIER:"
    rest = "1|1|100|NEW DELIVERABLE PER CONTRACT: 40 Zed Inc. (ZED) Common Shares|This memo is fictional."
    text = f"{head}|CONTRACT ADJUSTMENT|{labels}|{rest}".replace("|", line_end)
    assert bool(read(text.encode()).problems) == is_held

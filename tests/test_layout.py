"""The same words give the same facts, however their lines are broken."""

import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stories import SAMPLES, SHARED

from ledger import UnreadableFile, read
from ledger.model.facts import differences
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
    return [each.message for each in (*other.problems, *(other.doubts or ()))] or differences(READ[path][0], other)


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

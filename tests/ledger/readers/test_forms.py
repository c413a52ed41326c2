import pytest
from forms import FORMS, paged_pdf, pdf, scanned_pdf
from stories import SAMPLES, SHARED, sample

from ledger import UnreadableFile, read
from ledger.inputs import limits
from ledger.model.facts import differences

TEXTS = sorted(SAMPLES.rglob("*.txt"))


@pytest.mark.parametrize("form", FORMS)
def test_every_sample_reads_the_same_in_this_form(form):
    def changes(path):
        other = read(FORMS[form](path.read_text(encoding="utf-8")))
        return [problem.message for problem in other.problems] or differences(read(path), other)

    assert {path.stem: found for path in TEXTS if (found := changes(path))} == {}


@pytest.mark.skipif(not SHARED.is_dir(), reason="the published notices are not beside this checkout")
def test_the_published_notices_read_the_same_as_pdf():
    for path in (SHARED / "memos").iterdir():
        text = path.read_text(encoding="utf-8")
        plain = text.replace("$$", "").replace("\\$", "$").replace("\\text{", "").replace("}", "")
        assert differences(read(path), read(paged_pdf(plain))) == []


def test_the_same_memo_as_pdf_and_as_text_is_a_duplicate(ledger):
    path = sample("occ-41556")
    outcomes = ledger.append(paged_pdf(path.read_text(encoding="utf-8")), path)
    assert [each.status for each in outcomes] == ["appended", "duplicate"]
    [cash] = {line.text for each in ledger.show("41556").evidence if each.value == "$2,944.00" for line in each.lines}
    assert cash == "3) $2,944.00 Cash ($29.44 x 100)"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (scanned_pdf, "scanned"),
        (lambda: pdf([[]]), "no text"),
        (lambda: pdf([[(50, 1, "#41556")]], encrypt="secret"), "encrypted"),
        (lambda: paged_pdf("#41556")[:300], "damaged or incomplete"),
        (lambda: pdf([[(50, 1, "x")]] * (limits.PAGES + 1)), "over 200 pages"),
        (lambda: b"x" * (limits.FILE_BYTES + 1), "over 20 MB"),
        (lambda: b"word " * limits.CHARACTERS, "more than 1,000,000 characters"),
        (lambda: b'{"steps": ' + b"[" * 100_000, "deeper than 32"),
        (lambda: sample("occ-41556").read_bytes() + b"Multiplier: 100\n" * 500, "over 400 labelled fields"),
        (lambda: sample("occ-41556").read_bytes() + sample("occ-40015").read_bytes(), "holds memos #41556 and #40015"),
    ],
)
def test_what_cannot_be_read_says_why(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content())

"""A figure that no term explains is never dropped: it is a doubt until someone reviews it."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stories import SAMPLES, SHARED, edited, memo, sample, step

from ledger import read
from ledger.readers.document import read_document
from ledger.readers.wording import Cued, Wording

FIGURES = {
    "date": st.sampled_from(["March 9, 2031", "3/9/31", "9 March 2031", "2031-03-09"]),
    "amount": st.sampled_from(["$73.19", "$7,319.00", "73.19 dollars"]),
    "quantity": st.sampled_from(["731 shares", "7.319 shares", "731 units"]),
    "symbol": st.sampled_from(["QQZX", "QQZX1", "(QQZX)"]),
}
FRAMES = [
    "Holders should read this together with {}.",
    "The figure above is replaced by {}.",
    "Members are told that {} counts as well.",
    "For open positions, use {} instead.",
    "Note: {} now applies.",
]
SENTENCE = "The correct number of shares is 4, not 5."
DOUBTED = edited("reverse-split-even", "\nPRICING", f"\n{SENTENCE}\n\nPRICING")


def places_in(path):
    """The ends of paragraphs from a memo's first term to its last, where a sentence can be added."""
    reading, numbered = read_document(path.read_bytes())
    terms = [n for each in reading.steps for name, lines in each.lines.items() if name != "effective" for n in lines]
    lines = [words for _, words in numbered]
    first = next((n for n, line in enumerate(lines) if "contract adjustment" in line.lower() and n > 8), None)
    ends = range(first or len(lines), max(terms, default=0) + 1)
    return [(lines, n) for n in ends if n < len(lines) and not lines[n].strip()]


PLACES = [place for path in sorted([*SAMPLES.rglob("*.txt"), *SHARED.glob("memos/*")]) for place in places_in(path)]


@settings(max_examples=max(300, settings().max_examples))
@given(st.sampled_from(PLACES), st.sampled_from(FRAMES), st.one_of(*FIGURES.values()), st.sampled_from(["\n", " "]))
def test_a_sentence_with_a_new_figure_gives_a_doubt_or_a_hold(place, frame, figure, line_end):
    lines, at = place
    reading = read(line_end.join([*lines[:at], frame.format(figure), *lines[at:]]).encode())
    assert reading.doubts or reading.problems


@pytest.mark.parametrize(
    "wording", [each for each in Cued.ALL if isinstance(each, Wording)], ids=lambda wording: wording.reads[0][:40]
)
def test_each_wording_reads_its_examples(wording):
    assert [words for words in wording.reads if not wording.search(words)] == []
    assert [words for words in wording.not_this if wording.search(words)] == []


@pytest.fixture
def doubted(run):
    Path("memo.txt").write_bytes(DOUBTED)
    return run("append", "memo.txt")


def warnings(run):
    return run("terms", "ZXMF1", "--as-of", "2019-12-31", "--json").json[0]["warnings"]


def test_a_doubted_memo_applies_and_is_quoted_everywhere(doubted, run):
    number = read(DOUBTED).number
    assert (doubted.code, doubted.out.split()[0], SENTENCE in doubted.err) == (0, "appended", True)
    assert SENTENCE in run("append", "memo.txt", "--json").json[0]["doubts"][0]
    assert SENTENCE in run("show", number).out
    assert {(gap["type"], gap["memo"]) for gap in run("gaps", "--json").json if SENTENCE in gap["detail"]} == {
        ("doubt", number)
    }
    assert [SENTENCE in warning for warning in warnings(run)] == [True]


@pytest.mark.parametrize("form", ["memo.txt", "memo.json"])
def test_correct_accepts_a_doubt_and_reread_leaves_it_so(doubted, run, form):
    Path("memo.json").write_text(run("read", "memo.txt").out)
    assert run("correct", form, "--reason", "checked with the issuer", "--json").json[0]["status"] == "corrected"
    assert [each["status"] for each in run("reread", "--json").json] == ["unchanged"]
    assert (warnings(run), run("append", "memo.txt").err) == ([], "")


def test_correct_mends_the_reading(doubted, run):
    reading = json.loads(run("read", "memo.txt").out)
    reading["steps"][0]["deliverable"][0]["quantity"] = "4"
    del reading["steps"][0]["formula"]
    Path("memo.json").write_text(json.dumps(reading))
    run("correct", "memo.json", "--reason", "the sentence is right")
    [terms] = run("terms", "ZXMF1", "--as-of", "2019-12-31", "--json").json
    assert (terms["deliverable"][0]["quantity"], terms["warnings"]) == ("4", [])


def test_a_copy_with_a_new_sentence_is_reported_and_its_doubt_is_not_accepted_unseen(run):
    run("append", sample("reverse-split-even"))
    Path("memo.txt").write_bytes(DOUBTED)
    assert SENTENCE in run("append", "memo.txt").err
    run("correct", "memo.txt", "--reason", "a fuller copy")
    assert SENTENCE in warnings(run)[0]


def test_a_holding_keeps_the_doubt_of_a_memo_that_it_passed_through(ledger, contracts):
    doubts = [{"message": "no term accounts for 7"}]
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "5 ZA"), doubts=doubts))
    ledger.append(memo(2, "2022-04-01", step("ZA1>ZB1", "2022-04-04", "10 ZB")))
    [terms] = contracts.terms("ZA220617C00010000", held_since="2022-02-01", as_of="2022-05-02")
    assert (terms.symbol, ["accounts for 7" in warning for warning in terms.warnings]) == ("ZB1", [True])


def test_rights_still_delivered_after_their_expiry_are_doubtful(ledger, contracts):
    def warned(day):
        return any("were to expire on 2019-02-19" in each for each in contracts.terms("QZTF1", as_of=day)[0].warnings)

    ledger.append(sample("rights-1"))
    assert [warned("2019-02-19"), warned("2019-02-20")] == [False, True]
    ledger.append(sample("rights-2"))
    assert not warned("2019-03-01")


def test_a_long_quotation_is_cut():
    reading = read(DOUBTED.replace(b"is 4,", b"is " + b"very " * 300 + b"4,"))
    assert 0 < len(reading.doubts[0].message) < 300

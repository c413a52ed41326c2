"""What comes with a memo that was saved from a page: other numbers, second copies, a lost end, or no memo at all."""

import pytest
from forms import paged_pdf, web_page
from named_memos import REVERSE_SPLIT, SPLIT
from stories import edited, sample

from ledger import UnreadableFile, read
from ledger.model.facts import differences

MEMO = REVERSE_SPLIT.format(name="Zimbrel Inc.")
UNNUMBERED = MEMO.removeprefix("#94002\n")


@pytest.mark.parametrize(
    "text",
    [
        f"Post #31877 of 32000\n{UNNUMBERED}",
        f"Reply #31877\n{UNNUMBERED}",
        f"Lot #31877\n{UNNUMBERED}",
        f"#31877\nzed_trader wrote:\n{UNNUMBERED}",
        f"Ticket #31877 {' '.join(UNNUMBERED.split())}",
        f"{UNNUMBERED}This replaces OCC Information Memo #31877.",
        f"{UNNUMBERED}OCC Information Memo #31877 gave the ratio.",
        f"{UNNUMBERED}#31877\nzed_trader: nice one",
    ],
    ids=range(8),
)
def test_another_number_is_not_taken_for_the_memos(text):
    with pytest.raises(UnreadableFile, match="its number is missing"):
        read(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        f"Post #31877 of 32000\n{MEMO}",
        f"Back to the first page\n{MEMO}",
        f"OCC #94002\n{UNNUMBERED}",
        f"#94002\nThe Options Clearing Corporation\n{UNNUMBERED}",
        f"{UNNUMBERED}OCC Information Memo #94002",
        UNNUMBERED.replace("Pricing", "#94002\nPricing"),
    ],
    ids=range(6),
)
def test_the_memos_own_number_is_found(text):
    assert differences(read(MEMO.encode()), read(text.encode())) == []


@pytest.mark.parametrize(
    "page",
    [
        MEMO + MEMO,
        f"{MEMO}Show the text\n{MEMO}Back to top",
        MEMO + UNNUMBERED,
        MEMO * 3,
        f"{MEMO[:230]}... Read more\n{MEMO}",
        MEMO + MEMO.replace("has announced", "announced"),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("form", [str.encode, web_page])
def test_a_memo_shown_twice_reads_once(page, form):
    memo = read(form(page))
    assert (differences(read(MEMO.encode()), memo), memo.problems, memo.doubts) == ([], (), None)


def test_a_jse_notice_shown_twice_reads_once():
    notice = sample("jse-460").read_bytes()
    memo = read(notice + b"\n" + notice)
    assert (differences(read(notice), memo), memo.doubts) == ([], None)


@pytest.mark.parametrize(
    "second",
    [
        MEMO.replace("April 4", "April 5").replace("04/04", "04/05"),
        MEMO.replace("1) 6", "1) 7"),
        MEMO.replace("Date: 04/04/2023", "Date: 04/04/2023 * * * Correction * * *"),
        f"{MEMO}Exercises will settle broker to broker.",
    ],
    ids=range(4),
)
def test_copies_that_differ_are_held(second):
    for page in (MEMO + second, second + MEMO):
        assert "shown again, and the copies differ" in read(page.encode()).problems[0].message


def test_a_doubt_in_either_copy_stands():
    assert "accounts for 9" in read(f"{MEMO}{MEMO}The correct number is 9.".encode()).doubts[0].message


@pytest.mark.parametrize(
    "ending",
    [",", ";", " and", " (subject to", "\nIn addition,", "\nThe strike prices of these options will be red", "\nThe"],
)
def test_text_that_stops_in_mid_sentence_is_held(ending):
    text = SPLIT.format(name="Zimbrel Inc.").rstrip() + ending
    assert any("cut short" in problem.message for problem in read(text.encode()).problems)


def test_text_that_stops_inside_an_item_is_held():
    assert read(SPLIT.format(name="Zimbrel Inc.").removesuffix(" Shares\n").encode()).problems


@pytest.mark.parametrize("last_words", ["fractional ZQAA Com", "Pricing\nZQ"])
def test_text_that_stops_inside_a_word_is_held(last_words):
    assert "cut short" in read(MEMO[: MEMO.index(last_words) + len(last_words)].encode()).problems[0].message


@pytest.mark.parametrize(
    "ending", ["Back to top", "Kind regards,", "Sign in", "Disclaimer\nThis summary is unofficial, and"]
)
def test_an_end_that_no_term_can_follow_holds_nothing(ending):
    assert read((MEMO + ending).encode()).problems == ()


CHALLENGE = "example.test\nVerify you are human by completing the action below.\nRay ID: 0a1b2c"


@pytest.mark.parametrize(
    "page",
    [
        CHALLENGE.encode(),
        web_page(CHALLENGE),
        paged_pdf(CHALLENGE),
        b"<html><head><title>Just a moment...</title><script>window._cf_chl_opt={}</script></head><body></body></html>",
        b'<html><head><script src="/_Incapsula_Resource?x=1"></script></head><body></body></html>',
        b"Request unsuccessful. Incapsula incident ID: 100-200",
        b"<html><h1>Access Denied</h1>Reference&#32;&#35;18&#46;1a2b3c4d&#46;1</html>",
    ],
    ids=range(7),
)
def test_a_bot_check_is_refused_as_one(page):
    with pytest.raises(UnreadableFile, match=r"bot check.*Open the document in a browser"):
        read(page)


def test_a_memo_on_a_guarded_site_is_read():
    assert read(web_page(MEMO) + b'<script src="/_Incapsula_Resource?x=1"></script>').problems == ()


@pytest.mark.parametrize("digit", ["٦", "६", "６", "₆", "⑥", "𝟔", "&#1638;"])
def test_no_other_digit_passes_for_one(digit):
    with pytest.raises(UnreadableFile, match=r"line 14: the \? in '\?' is a digit of another script"):
        read(MEMO.replace("1) 6", f"1) {digit}").encode())


def test_no_other_digit_passes_in_a_jse_notice():
    with pytest.raises(UnreadableFile, match="a digit of another script"):
        read(edited("jse-460", "03RD AUGUST", "0٣RD AUGUST"))


def test_a_fraction_in_one_character_adds_no_digits():
    assert "'6 1/4 (New) Zimbrel Inc." in read(MEMO.replace("1) 6", "1) 6¼").encode()).problems[0].message

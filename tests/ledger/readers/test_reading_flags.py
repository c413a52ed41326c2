"""Every wording of a correction corrects, and a security's termination calls no action off."""

import pytest

from ledger import read

DIVIDEND = """{above}#94010
{below}Date: June 5, 2023
Subject: {subject}
Option Symbol: ZQD
{after_symbol}Ex-Date: 06/12/2023
{after_date}
Zorrel Mines Inc. (ZQD) has declared a special cash dividend of $1.75 a share.
Contract Adjustment
Effective Date: June 12, 2023
Option Symbol: ZQD remains ZQD
Strike Prices: Reduced by 1.75
Deliverable Per Contract: 100 Zorrel Mines Inc. (ZQD) Common Shares
"""
PLACES = ("above", "below", "after_symbol", "after_date")
CORRECTIONS = [
    "CORRECTION",
    "CORRECTED TERMS",
    "CORRECTION TO AMOUNT AND DATE",
    "REVISED",
    "REVISED EFFECTIVE DATE",
    "REVISION",
    "AMENDED",
    "UPDATE - FLEX ADDED",
]


def dividend(subject="Zorrel Mines Inc. - Special Cash Dividend", line_end="\n", **flags):
    text = DIVIDEND.format(subject=subject, **dict.fromkeys(PLACES, "") | flags)
    return read(text.replace("\n", line_end).encode())


def gist(memo):
    assert (memo.problems, memo.doubts, str(memo.steps[0].strike)) == ((), None, "less 1.75")
    return memo.event, memo.flags


@pytest.mark.parametrize("words", CORRECTIONS)
@pytest.mark.parametrize("place", PLACES)
def test_a_flag_in_any_case_with_or_without_stars(words, place):
    for marked in ("* * * {} * * *", "***{}***", "** {} **", "{}", "({})"):
        for spelled in (words, words.title(), words.lower()):
            for line_end in "\n ":
                memo = dividend(line_end=line_end, **{place: marked.format(spelled) + "\n"})
                assert gist(memo) == ("updated", (words,)), (marked, spelled, line_end)


def test_a_short_sentence_below_a_flag_is_no_part_of_it():
    text = "#94012\nDate: June 5, 2023\nSubject: Zed - Tender Offer\nOption Symbol: ZQD\nCORRECTION\nSee the offer."
    assert read(text.encode()).flags == ("CORRECTION",)


def test_a_flag_can_have_a_colon():
    assert gist(dividend(after_symbol="* * * Correction: Amount * * *\n")) == ("updated", ("CORRECTION: AMOUNT",))


@pytest.mark.parametrize(
    ("subject", "flag"),
    [
        ("Zorrel Mines Inc. - Special Cash Dividend - Corrected", "CORRECTED"),
        ("Zorrel Mines Inc. - Special Cash Dividend (Revised)", "REVISED"),
        ("Zorrel Mines Inc. - Special Cash Dividend - correction to amount and date", "CORRECTION TO AMOUNT AND DATE"),
        ("Zorrel Mines Inc. - Amended Special Cash Dividend", "AMENDED SPECIAL CASH DIVIDEND"),
        ("Zorrel Mines Inc. - Corrected - Special Cash Dividend", "CORRECTED"),
        ("CORRECTION - Zorrel Mines Inc. - Special Cash Dividend", "CORRECTION"),
        ("Corrected: Zorrel Mines Inc. - Special Cash Dividend", "CORRECTED"),
        ("REVISED Zorrel Mines Inc. - Special Cash Dividend", "REVISED"),
    ],
)
def test_a_correction_in_the_subject_is_a_flag(subject, flag):
    memo = dividend(subject)
    assert (gist(memo), memo.subject, memo.actions) == (("updated", (flag,)), subject, ("special_dividend",))


@pytest.mark.parametrize(
    "prose", ["Revised estimates were published by the issuer.", "Amended and Restated Bylaws were adopted."]
)
def test_a_sentence_that_opens_like_a_flag_is_none(prose):
    assert gist(dividend(after_date=prose)) == ("effective", ())


@pytest.mark.parametrize("name", ["Corrections Corporation of Zed", "Correction Systems Inc.", "Zed Amended Foods"])
def test_a_name_that_only_the_subject_has_corrects_nothing(name):
    assert gist(dividend(f"{name} - Special Cash Dividend")) == ("effective", ())


def ending(topic, prose="", flag=""):
    return read(
        f"#94011\nDate: June 5, 2023\nSubject: Zorrel Mines Inc. - {topic}\nOption Symbol: ZQD\nDate: ???\n"
        f"{flag}\n{prose}\n"
        "Contract Adjustment\nDate: To be announced\nNew Deliverable Per Contract: 100 x the net proceeds per share\n"
        "Disclaimer\nNone.".encode()
    )


@pytest.mark.parametrize(
    "topic",
    [
        "Termination of ADR Facility/Anticipated Cash Settlement",
        "Anticipated Cash Settlement - Termination of Deposit Agreement",
        "Fund Termination and Anticipated Liquidation",
        "Trust Terminated/Anticipated Adjustment",
        "Withdrawal of Listing/Anticipated Adjustment",
        "Termination of Rights/Anticipated Adjustment",
        "Termination/Anticipated Cash Settlement",
    ],
)
def test_a_security_that_ends_is_an_action_that_goes_ahead(topic):
    memo = ending(topic)
    assert (memo.event, memo.problems, len(memo.steps)) == ("anticipated", (), 1)


@pytest.mark.parametrize(
    "said",
    [
        {"prose": "The deposit agreement has been terminated."},
        {"prose": "Zorrel has announced the termination of its deposit agreement."},
        {"prose": "Following the merger, the ADS program was terminated."},
        {"flag": "* * * ADS Program Terminated * * *"},
    ],
)
def test_a_security_that_ends_in_prose_or_in_a_flag(said):
    memo = ending("Anticipated Cash Settlement", **said)
    assert (memo.event, memo.problems) == ("anticipated", ())


@pytest.mark.parametrize(
    "topic",
    [
        "Termination of Merger Agreement",
        "Rights Offering Terminated",
        "Cancellation of Fund Liquidation",
        "Cancellation of Stock Dividend",
        "Termination of ADS Program Withdrawn",
        "Anticipated Adjustment - Cancelled",
    ],
)
def test_an_action_that_ends_is_cancelled(topic):
    memo = ending(topic)
    assert (memo.event, memo.problems) == ("cancelled", ())


def test_a_termination_of_something_unknown_is_held():
    assert "called off or takes effect" in ending("Termination of Sponsorship").problems[0].message


@pytest.mark.parametrize(
    ("sentence", "flags"),
    [
        ("This memo corrects OCC Information Memo #94001.", ("CORRECTION",)),
        ("This notice amends and supersedes the amount in memo #94001.", ("CORRECTION",)),
        ("For the last dividend, see OCC Information Memo #94001.", ()),
    ],
)
def test_a_sentence_can_say_that_the_memo_corrects_another(sentence, flags):
    assert dividend(after_date=sentence).flags == flags

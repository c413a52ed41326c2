"""What a memo says in passing, of the past or of what is to come, is no doubt. All memos are fictional."""

import pytest

from ledger import read

HEAD = "#94101\nDate: April 10, 2023\nSubject: Zinnia Tools Inc. - "
END = "\nDisclaimer\nThis memo is fictional."
PAYMENT = f"""{HEAD}Cash In Lieu Settlement
Adjusted Option Symbol: ZIN1
{{}}
The price is $10.00 per whole ZIN share.
0.5 x $10.00 = $5.00 per ZIN1 Contract
New Deliverable Per Contract: 1) 12 Zinnia Tools Inc. (ZIN) Common Shares
2) $5.00 Cash"""
DIVIDEND = f"""{HEAD}Cash Distribution
Option Symbol: ZIN
Date: {{day}}
{{story}}
Contract Adjustment
Effective Date: {{day}}
Strike Prices: Will be reduced by {{amount}}
Deliverable Per Contract: 100 Zinnia Tools Inc. (ZIN) Common Shares"""


def faults(text):
    memo = read((text + END).encode())
    return [each.message for each in (*memo.problems, *(memo.doubts or ()))]


@pytest.mark.parametrize(
    "sentence",
    [
        "ZQA options became ZIN1 on April 3, 2023 (see OCC Information Memo #94100).",
        "This is for options adjusted on April 3, 2023. It covers every exercise since April 3, 2023.",
        "The deliverable was determined on April 3, 2023 (See OCC Information Memo #94100) to be 1) 12 ZIN Shares "
        "and 2) Cash in lieu of 0.5 fractional ZIN Shares.",
        "The agent has charged $0.25, leaving a net $5.00 for each contract.",
        "OCC will collect the $0.18 difference on exercises already settled.",
        "The ZINR rights lapsed and have left the deliverable.",
        "Each right buys two shares at $1.10.",
        "Zinnia Tools Inc. (ZIN), as in OCC Information Memo #94100, has split 1 for 8.",
    ],
)
def test_an_aside_is_no_doubt(sentence):
    assert faults(PAYMENT.format(sentence)) == []


@pytest.mark.parametrize(("more", "is_held"), [("The ex-date is now April 20, 2023.", False), ("", True)])
def test_a_postponement_needs_its_new_day(more, is_held):
    story = f"Zinnia has postponed the distribution. {more}"
    assert bool(faults(DIVIDEND.format(day="April 20, 2023", story=story, amount="$1.00"))) == is_held


@pytest.mark.parametrize(("day", "is_held"), [("To be determined", False), ("April 20, 2023", True)])
def test_only_a_memo_with_no_date_may_leave_the_amount_open(day, is_held):
    assert bool(faults(DIVIDEND.format(day=day, story="", amount="the final amount of the dividend"))) == is_held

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
        "The Zinnia Tools Inc. Rights (ZINR) expire today and will be dropped from the ZIN1 deliverable.",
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


DISTRIBUTION = f"""{HEAD}Distribution
Adjusted Option Symbol: ZIN1
New Symbol: ZIN2
Date: 4/20/23
{{story}}
Contract Adjustment
Effective Date: April 20, 2023
New Deliverable Per Contract: 1) 100 Zinnia Tools Inc. (ZIN) Common Shares
2) 50 Zinnia Tools Inc. Series B Preferred Shares
3) $175.00 Cash
{{settlement}}"""


def distribution(story="", settlement=""):
    return DISTRIBUTION.format(story=story, settlement=settlement)


@pytest.mark.parametrize(
    ("lead", "is_recap"),
    [
        ("currently deliver", True),
        ("were adjusted on March 1, 2023 (see OCC Information Memo #94100) to deliver", True),
        ("will be adjusted to deliver", False),
    ],
)
def test_a_list_of_what_was_delivered_is_a_recap(lead, is_recap):
    text = distribution(f"ZIN1 options {lead} 1) 100 Zinnia Tools Inc. (ZIN) Common Shares,\n2) $175.00 Cash.")
    [step] = read((text + END).encode()).steps
    assert (step.recap is not None, faults(text) == []) == (is_recap, is_recap)


@pytest.mark.parametrize(
    ("story", "is_doubt"),
    [
        ("ZIN1 options, first adjusted on March 1, 2023, are further adjusted as follows.", False),
        ("ZIN1 options, first adjusted on May 1, 2023, are further adjusted as follows.", True),
        ("ZIN1 options will be adjusted on March 1, 2023.", True),
    ],
)
def test_the_day_of_an_earlier_adjustment_is_no_doubt(story, is_doubt):
    assert bool(faults(distribution(story))) == is_doubt


@pytest.mark.parametrize(
    ("sentence", "is_delayed"),
    [
        ("Because it is not known whether NSCC will accept them, OCC will delay the Preferred Shares.", True),
        ("OCC will delay settlement of the Preferred Shares until it knows whether NSCC will accept them.", True),
        ("OCC will decide whether settlement of the Preferred Shares will be delayed.", False),
    ],
)
def test_a_delay_is_firm_though_its_reason_is_open(sentence, is_delayed):
    [step] = read((distribution(settlement=f"Settlement\n{sentence}") + END).encode()).steps
    assert bool(step.settlement and step.settlement.delayed) == is_delayed


@pytest.mark.parametrize(("verb", "is_doubt"), [("must now pay", False), ("must not pay", True)])
def test_paying_for_the_exercises_that_waited_is_no_doubt(verb, is_doubt):
    sentence = f"Put exercisers {verb} the cash portion for activity from April 3, 2023 through April 10, 2023."
    assert bool(faults(f"{PAYMENT.format('')}\nSettlement\n{sentence}")) == is_doubt

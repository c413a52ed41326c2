"""Settlement by subject, sense and day; securities with no ticker; exercise by exception. All memos are fictional."""

import pytest

from ledger import read
from ledger.model.memo import statements_of

END = "\nDisclaimer\nThis memo is fictional."
HEAD = "#94001\nDate: April 10, 2023\nSubject: "
UPDATE = f"""{HEAD}Adjusted Zinnia Tools Inc. - Further Adjustment
Adjusted Option Symbol: ZIN1
* * * Settlement Update * * *
Deliverable Per Contract: 1) 100 Zinnia Tools Inc. (ZIN) Common Shares
2) 20 Zinnia Tools Inc. (ZINP) Series B Preferred Shares
3) 7 Zinnia Tools Inc. Warrants
4) $40.00 Cash
Settlement
"""
MERGER = f"""{HEAD}Zinnia Tools Inc. - Contract Adjustment
Option Symbol: ZIN
New Symbol: ZOA1
Date: 04/11/2023
{{story}}
Contract Adjustment
Effective Date: April 11, 2023
Option Symbol: ZIN changes to ZOA1
New Deliverable Per Contract: 1) 30 Zoar Mining Corp. (ZOA) Common Shares
2) {{item}}"""
WARRANTS = "Zinnia Tools Inc. Warrants"


def clean(text):
    memo = read((text + END).encode())
    assert (memo.problems, memo.doubts) == ((), None)
    return memo


def statements(text):
    [step] = clean(text).steps
    return [str(each).removeprefix("settlement of ") for each in statements_of(step)]


@pytest.mark.parametrize(
    ("prose", "expected"),
    [
        ("OCC will delay settlement of the warrants and the cash.", [f"{WARRANTS}, cash delayed"]),
        ("The ZIN and ZINP components are delayed until further notice.", ["ZIN, ZINP delayed"]),
        ("Settlement of the strike amount is delayed.", ["strike delayed"]),
        ("The delay on the preferred shares ends on April 12, 2023.", ["ZINP no longer delayed from 2023-04-12"]),
        (
            "Effective April 12, 2023, the warrants are no longer delayed. They will settle broker to broker.",
            [f"{WARRANTS} no longer delayed broker to broker from 2023-04-12"],
        ),
        (
            "The ZINP component is no longer subject to delayed settlement, but the cash portion remains delayed.",
            ["ZINP no longer delayed", "cash delayed"],
        ),
        ("ZINP shares are delayed and will settle broker to broker.", ["ZINP delayed", "ZINP broker to broker"]),
        ("The warrants are not eligible at NSCC. OCC will delay their settlement.", [f"{WARRANTS} delayed"]),
        ("ZINP shares will settle broker to broker under the usual procedures.", ["ZINP broker to broker"]),
        ("ZINP is no longer delayed and will settle through NSCC.", ["ZINP no longer delayed through clearing"]),
        (
            "Beginning April 12, 2023, the preferred share component, including exercises held since March 1, 2023, "
            "will settle broker to broker.",
            ["ZINP broker to broker from 2023-04-12"],
        ),
        ("The ZINP shares, because NSCC refuses them, will settle broker to broker.", ["ZINP broker to broker"]),
        (
            "NSCC will again accept the shares. ZIN1 exercises will once more settle through NSCC. Obligations from "
            "earlier exercises are to be completed directly between the Members.",
            ["all through clearing"],
        ),
        (
            "Regular settlement of the ZINP component will begin on April 12, 2023, including deliveries that were "
            "delayed from March 1, 2023.",
            ["ZINP no longer delayed from 2023-04-12"],
        ),
        (
            "On April 12, 2023, OCC will settle the delayed cash of exercises "
            "from April 3, 2023 through April 11, 2023.",
            ["cash no longer delayed from 2023-04-12"],
        ),
        ("ZIN1 exercises will now settle through NSCC.", ["all through clearing"]),
        (
            "NSCC no longer accepts ZIN1 activity for settlement. As a result, all ZIN1 exercise and assignment "
            "activity will be subject to broker-to-broker settlement. If a Member cannot deliver, settlement is "
            "delayed. Members must consult the Broker-to-Broker Delivery Advice. OCC will go on margining open "
            "obligations until they settle. Exercises are still accepted. A later memo will say when that ends.",
            ["all broker to broker"],
        ),
    ],
)
def test_subject_sense_and_day(prose, expected):
    assert statements(UPDATE + prose) == expected


def test_an_update_counts_from_its_own_day():
    [step] = clean(UPDATE + "Effective April 12, 2023, the warrants are no longer delayed.").steps
    assert str(step.effective) == "2023-04-10"


def test_a_description_is_kept_when_the_memo_lists_no_deliverable():
    head = f"{HEAD}Zinnia Tools Inc. - Settlement Update\nAdjusted Option Symbol: ZIN1\n"
    assert statements(head + "The warrant component is no longer delayed.") == ["warrant no longer delayed"]


@pytest.mark.parametrize(
    "sentence",
    [
        "OCC will delay settlement of the scrip component.",
        "The ZINP component will be settled in cash by OCC.",
        "The preferred shares are frozen for now.",
        "Settlement is delayed except for the cash.",
        "The warrants are frozen until further notice.",
        "The warrants are subject to a lien.",
        "OCC will withhold the cash.",
        "The warrants will be delivered next month.",
        "Members will deliver the warrants directly to each other.",
        "Exercises made before today remain delayed.",
    ],
)
def test_what_is_not_understood_is_quoted(sentence):
    memo = read((UPDATE + sentence + END).encode())
    assert sentence in memo.doubts[0].message
    assert memo.steps[0].settlement is None


@pytest.mark.parametrize(
    ("story", "item", "expected"),
    [
        ("", "4 (New) Zoar Mining Corp. Series A Warrants", "4 Zoar Mining Corp. Series A Warrants (unlisted)"),
        ("", "100 Contingent Value Rights (CVRs)", "100 Contingent Value Rights (unlisted)"),
        ("", "2 Zoar Mining Corp. 8% Senior Notes due 2030", "2 Zoar Mining Corp. 8% Senior Notes due 2030 (unlisted)"),
        ("", "100 Zinnia Tools Inc. Escrow Units", "100 Zinnia Tools Inc. Escrow Units (unlisted)"),
        ("", "4 ZOA Warrants", "4 ZOA Warrants (unlisted)"),
        ("The warrants will trade under the symbol ZOAW.", "4 Zoar Mining Corp. Warrants", "4 ZOAW warrants"),
        ("Zinnia Tools Inc. (ZIN) is reorganizing.", "5 Zinnia Tools Inc. Common Shares", "5 ZIN"),
    ],
)
def test_an_item_with_no_ticker(story, item, expected):
    [step] = clean(MERGER.format(story=story, item=item)).steps
    assert str(step.deliverable) == f"30 ZOA + {expected}"


def test_an_unlisted_security_keeps_its_own_cusip():
    [step] = clean(MERGER.format(story="", item="4 Zoar Warrants\nCUSIP: ZOA: 99557N207\nWarrants: 99298F109")).steps
    assert [part.cusip for part in step.deliverable] == ["99557N207", "99298F109"]


@pytest.mark.parametrize(
    ("prose", "expected"),
    [
        (
            "Effective April 11, 2023, ZIN and ZOA1 options will not be subject to exercise by exception.",
            {"ZIN": (False, 11), "ZOA1": (False, 11)},
        ),
        (
            "The following options are removed from Ex-by-Ex processing: ZIN, ZOA.\n"
            "The following options are restored to Ex-by-Ex processing: ZUL.",
            {"ZIN": (False, 10), "ZOA": (False, 10), "ZUL": (True, 10)},
        ),
        (
            "The options below are removed from automatic exercise.\nSymbol Name Day\n"
            "ZIN Zinnia Tools Inc. 04/11/2023\nZOA Zoar Mining Corp. 04/12/2023",
            {"ZIN": (False, 11), "ZOA": (False, 12)},
        ),
        ("ZIN options will once more be subject to ex-by-ex at the usual $0.01 threshold.", {"ZIN": (True, 10)}),
        ("Trading has resumed, and ZIN options are again subject to exercise by exception.", {"ZIN": (True, 10)}),
    ],
)
def test_exercise_by_exception(prose, expected):
    memo = clean(f"{HEAD}Changes to Ex-by-Ex Processing\n\n{prose}")
    assert (memo.event, memo.actions) == ("settlement_changed", ("settlement",))
    found = {root: (s.automatic_exercise.applies, s.effective.day) for s in memo.steps for root in s.symbols}
    assert found == expected


def test_an_acceleration_with_no_date_applies_its_deliverable():
    [step] = clean(f"""{HEAD}Zinnia Tools Inc. - Cash Settlement/Acceleration of Expirations
Option Symbol: ZIN
Date: 04/11/2023
New Deliverable Per Contract: $700.00 Cash""").steps
    assert (str(step.deliverable), step.acceleration.to) == ("$700.00", None)


@pytest.mark.parametrize(("ratio", "is_doubted"), [("0.05", False), ("0.07", True)])
def test_a_ratio_must_explain_the_deliverable(ratio, is_doubted):
    text = f"""{HEAD}Adjusted Zinnia Tools Inc. - Determination of Deliverable
Adjusted Option Symbol: ZIN1
ZIN1 was adjusted on March 1, 2023. Its deliverable became 1) 60 ZIN Shares, and 2) more shares to be determined.
OCC now knows the rate, which is {ratio} shares for each share.
New Deliverable Per Contract: 63 Zinnia Tools Inc. (ZIN) Common Shares{END}"""
    assert bool(read(text.encode()).doubts) == is_doubted


def test_shares_that_wait_for_cash_in_lieu_go_with_the_cash():
    item = "Cash in lieu of 0.5 fractional ZOA shares\nDelayed Settlement\n"
    prose = "OCC will delay settlement of the ZOA component until the cash in lieu is determined."
    assert statements(MERGER.format(story="", item=item + prose)) == ["ZOA, cash delayed"]


def test_a_fraction_of_warrants_is_not_a_fraction_of_shares():
    item = "4 Zoar Mining Corp. Warrants\n3) Cash in lieu of 0.5 fractional ZOA warrants"
    memo = read((MERGER.format(story="", item=item) + END).encode())
    assert "another kind of security" in memo.problems[0].message


def test_a_settlement_update_may_keep_the_subject_of_its_adjustment():
    head = f"{HEAD}Zinnia Tools Inc. - Rights Distribution\nOption Symbol: ZIN1\n* * * Settlement Update * * *\n"
    assert clean(head + "The ZINR component is no longer delayed.").actions == ("settlement",)

"""An issuer's name is free text, and a split delivers its own stock. benchmarks/names.py sweeps a whole listing."""

import pytest
from named_memos import MEMOS, REVERSE_SPLIT, SPLIT, merger, verdict

from ledger import read

NAMES = [
    "ZQX Global Inc.",
    "ZQX Shares Bitcoin ETF",
    "ZQX Class A Holdings",
    "Zimbrel Inflation Bond (ZTIP) ETF",
    "Zimbrel Valley Bancorp (CA)",
    "Zimbrel Holdings (US), Inc.",
    "Zimbrel Company (The)",
    "Zimbrel Systems (1991) Ltd.",
    "The Zimbrel Company",
    "zFunds Zbox $ Liquid Bond ETF",
    "Zimbrel $5 Stores Inc.",
    "Zimbrel Pricing Leaders ETF",
    "Zimbrel Settlement Services Corp.",
    "Zimbrel Managed Futures Option Income ETF",
    "Zimbrel 7-10 Year 2X Daily 500 ETF",
    "Zimbrel 100% Zinc & 100% Tin ETF",
    "30/30 Zimbrel Labs, Inc.",
    "Zimbrel December 2031 Term ETF",
    "Zimbrel Times Media Inc.",
    "Z. Q. Zimbrel Bros. Co.",
    "Corrections Corporation of Zimbrel",
    "Correction Systems of Zimbrel, Inc.",
    "Zimbrel Revised Editions Ltd.",
    "Zimbrel Termination Products Inc.",
    "Zimbrel Anticipation Holiday Dividend Fund",
    "Zimbrel Human Rights Merger Fund",
    "Zimbrel S.A. - Zimbras",
    "Zimbrél Société Générale",
    "Root",
]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("spelled", [str, str.upper])
def test_a_name_changes_no_term(name, spelled):
    assert {kind: verdict(kind, spelled(name)) for kind in MEMOS} == dict.fromkeys(MEMOS, ("right", ""))


def test_the_subject_and_messages_have_the_name_as_written():
    name = "Zimbrel Pricing (ZTIP) Fund, Inc."
    memo = read(f"{SPLIT}Each contract on {name} gains 7 votes.".format(name=name).encode())
    assert memo.subject == f"{name} - 4 For 1 Stock Split"
    assert f'accounts for 7 in "Each contract on {name} gains 7 votes."' in memo.doubts[0].message


def test_a_name_in_small_letters_that_no_ticker_follows():
    text = SPLIT.replace("{name} (ZQAA) has", "{name} has").replace("{name} (ZQAA)", "ZQAA")
    memo = read(text.format(name="ZQX the small words company").encode())
    assert (memo.actions, memo.problems, memo.doubts) == (("split",), (), None)


def test_a_pending_item_has_the_name_as_written():
    text = merger("Zimbrel Futures Inc.", "Zed").text.replace(
        "62 Zed (ZQBB) Common Shares", "100 x what non-electing holders of Zimbrel Futures Inc. receive"
    )
    assert "Zimbrel Futures Inc. receive" in str(read(text.encode()).steps[0].deliverable)


def test_an_item_with_no_ticker_does_not_borrow_the_next_one():
    text = merger("Zimbrel Inc.", "Zed").text.replace("62 Zed (ZQBB) Common Shares", "62 Zed Corp. Notes")
    memo = read(text.replace("Each share of Zimbrel Inc.", "Zimbrel Inc. (ZQAA) Common Shares").encode())
    assert str(memo.steps[0].deliverable) == "62 Zed Corp. Notes (unlisted)"


def split(root="ZQAA", ticker="ZQAA", prose=""):
    text = SPLIT.replace("(ZQAA)", f"({ticker})").replace("ZQAA remains ZQAA", f"{root} remains {root}")
    text = text.replace("Symbol: ZQAA\n", f"Symbol: {root}\n").replace(
        "Contract Adjustment", f"{prose}\nContract Adjustment"
    )
    return read(text.format(name="Zimbrel Inc.").encode())


def test_a_split_that_delivers_another_stock_is_held():
    [problem] = split(ticker="ZQBB").problems
    assert "line 14: ZQAA should still deliver its own stock, but this is 100 ZQBB" in problem.message


def test_a_reverse_split_that_delivers_another_stock_is_held():
    text = REVERSE_SPLIT.replace("(ZQAA)", "(ZQBB)").replace("fractional ZQAA", "fractional ZQBB")
    assert "its own stock" in read(text.format(name="Zimbrel Inc.").encode()).problems[0].message


@pytest.mark.parametrize(
    ("root", "ticker", "prose"),
    [
        ("2ZQAA", "ZQAA", ""),
        ("ZQAA1D", "ZQAA", ""),
        ("ZQAA1D", "ZQAAL", ""),
        ("ZQAB", "ZQA.B", ""),
        ("ZQAB", "ZQA/B", ""),
        ("ZQAA", "ZQAA WI", ""),
        ("ZQAA", "ZQAA.WI", ""),
        ("ZQAA", "ZQAAV", ""),
        ("ZQAA1", "ZQBB", ""),
        ("ZQAA", "ZQBB", "From that day the stock will trade under the symbol ZQBB."),
    ],
)
def test_its_own_stock_under_another_spelling(root, ticker, prose):
    memo = split(root, ticker, prose)
    assert (memo.problems, memo.doubts) == ((), None)

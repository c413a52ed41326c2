"""Wordings and layouts that real memos use, each in a fictional memo."""

import pytest
from forms import pdf
from stories import SHARED

from ledger import UnreadableFile, read

CASES = SHARED / "cases/reading"
END = "\nThis memo is fictional, and so is its issuer."
FUTURES = """#93101
DATE: MARCH 10, 2017
SUBJECT: ZEPHYR MILLS, INC. - CASH SETTLEMENT
FUTURES SYMBOL: ZEM1D
DATE: {header}
CONTRACT ADJUSTMENT
DATE: {body}
NEW DELIVERABLE PER CONTRACT: $900.00 Cash ($9.00 x 100)
{prose}"""
SPLIT = """#93102
DATE: MAY 2, 2016
SUBJECT: ZEPHYR MILLS, INC. - REVERSE SPLIT
OPTION SYMBOL: ZEM
NEW SYMBOL: ZEM1
DATE: 5/3/16
CONTRACT ADJUSTMENT
EFFECTIVE DATE: May 3, 2016
OPTION SYMBOL: ZEM changes to ZEM1
NEW MULTIPLIER: 100
NEW DELIVERABLE PER CONTRACT: 1) 12 (New) Zephyr Mills, Inc. (ZEM) Common Shares
2) Cash in lieu of 0.5 fractional ZEM Shares"""


def clean(text):
    memo = read((text + END).encode())
    assert (memo.problems, memo.doubts) == ((), None)
    return memo


def test_a_delay_and_an_acceleration_told_in_the_past():
    prose = (
        "Having been subject to delayed settlement since March 8, 2017, the ZEM1D futures are no longer subject to "
        "delayed settlement, effective March 10, 2017. Their maturity will be accelerated on March 10, 2017."
    )
    [step] = clean(FUTURES.format(header="3/8/17", body="March 8, 2017", prose=prose)).steps
    days = step.settlement.since, step.settlement.until, step.acceleration.to
    assert list(map(str, days)) == ["2017-03-08", "2017-03-10", "2017-03-10"]


def test_an_acceleration_with_no_date():
    prose = "The ZEM1D futures are to be accelerated on a date to be determined."
    [step] = clean(FUTURES.format(header="3/13/17", body="March 13, 2017", prose=prose)).steps
    assert step.acceleration.to_json() == {}


def test_a_fee_on_cash_in_lieu_is_noted():
    [step] = clean(SPLIT + ", less $0.02 depositary fees").steps
    assert str(step.deliverable) == "12 ZEM + cash in lieu of 0.5 ZEM (less $0.02 depositary fees)"


def test_a_paste_without_its_number_is_told_how_to_add_it():
    with pytest.raises(UnreadableFile, match=r"its number is missing. Add it as a first line"):
        read((SPLIT.removeprefix("#93102") + END).encode())


def test_an_exchanges_copy_that_recites_another_root():
    memo = clean("""Exchange/Memo ID: 700100
ONN / OCC ID: 93103
ZEPHYR MILLS, INC. - RIGHTS EXPIRATION/ POSITION CONSOLIDATION October 9, 2012
OPTION SYMBOL: ZEM2
NEW SYMBOL: ZEM
Adjustment Date: October 10, 2012
Option Symbol: ZEM2 changes to ZEM
New Deliverable Per Contract: 100 Zephyr Mills, Inc. (ZEM) Common Shares
Note: ZEM1 options, which deliver 100 ZEM and 4 ZEMO, are not being adjusted.""")
    assert (memo.number, str(memo.published)) == ("93103", "2012-10-09")
    assert [(s.symbols, str(s.effective), str(s.deliverable)) for s in memo.steps] == [
        ({"ZEM2": "ZEM"}, "2012-10-10", "100 ZEM")
    ]


def test_a_block_that_describes_rights_gives_their_expiry():
    block = """RIGHTS: One right buys 0.25 Common Share.
PRICE: $9.50 a share
DISTRIBUTION
RATIO: One right for each share
RECORD DATE: May 5, 2016
EXPIRATION: The rights are expected to expire at 5:00 p.m. on May 23, 2016.
SUBSCRIPTION
AGENT: Zenith Trust
GUARANTY PERIOD: 3 business days
CONTRACT ADJUSTMENT"""
    text = SPLIT.replace("REVERSE SPLIT", "RIGHTS DISTRIBUTION").replace("CONTRACT ADJUSTMENT", block)
    text = text.split("1)")[0] + "1) 100 Zephyr Mills, Inc. (ZEM) Common Shares 2) 100 Zephyr Mills, Inc. (ZEMR) Rights"
    assert [str(part.expires) for part in clean(text).steps[0].deliverable] == ["None", "2016-05-23"]


def test_the_daily_dividend_notice_for_futures_is_only_noted():
    head = "#93104\nDATE: MAY 2, 2016\nSUBJECT: OCX.NoDivRisk CONTRACT ADJUSTMENTS FOR CASH DIVIDENDS\n"
    assert clean(head + "Symbol Amount\nZEM1D 0.25\nZEN1D 0.31").event == "noted"


def test_a_term_that_ends_two_pages_is_not_taken_for_a_footer():
    futures = SPLIT[SPLIT.index("CONTRACT ADJ") :].replace("OPTION SYMBOL: ZEM changes to ZEM1", "{}")
    options = SPLIT.replace("NEW SYMBOL: ZEM1", "NEW SYMBOL: ZEM1\nFUTURES SYMBOL: ZEM1D\nNEW SYMBOL: ZEM2D")
    pages = [options, futures.format("FUTURES SYMBOL: ZEM1D changes to ZEM2D")]
    wrapped = [page.replace("2) Cash in lieu of", "2)\nCash in lieu of") for page in pages]
    memo = read(pdf([[(50, *row) for row in enumerate(page.split("\n"))] for page in (*wrapped, END.strip())]))
    assert [str(step.deliverable) for step in memo.steps] == ["12 ZEM + cash in lieu of 0.5 ZEM"] * 2


@pytest.mark.skipif(not CASES.exists(), reason="the published cases are not beside the project")
@pytest.mark.parametrize(
    ("name", "deliverable"),
    [
        ("accelerated-on.txt", "$1,840.00"),
        ("accelerated-on-plain-subject.txt", "$1,840.00"),
        ("futures-price-example.txt", "100 ZNC"),
        ("labels-first-two-line-date.txt", "$2,150.00"),
        ("labels-first-with-note.txt", "12 ZBIO + cash in lieu of 0.5 ZBIO"),
        ("one-line.txt", "61 ZDT + $308.00"),
        ("glued-lines.txt", "100 ZOPT"),
        ("past-delay-recited.txt", "48 ZBF + cash in lieu of 0.25 ZBF + $1,428.75"),
        ("line-at-two-page-ends.pdf", "52 ZXT + cash in lieu of 0.6 ZXT"),
    ],
)
def test_cases(name, deliverable):
    memo = read(CASES / name)
    assert ({str(step.deliverable) for step in memo.steps}, memo.problems, memo.doubts) == ({deliverable}, (), None)


WHOLE = SPLIT.split("\n2)")[0].replace("1) ", "")


@pytest.mark.parametrize(
    "sentence",
    [
        "For the time being nothing is delivered on an exercise.",
        "The assigned firm must settle each exercise directly with the exercising one.",
    ],
)
def test_words_that_restrict_settlement_without_a_figure_are_a_doubt(sentence):
    [doubt] = read(f"{WHOLE}\n{sentence}{END}".encode()).doubts
    assert sentence in doubt.message


@pytest.mark.parametrize(
    "sentence",
    [
        "The regular $0.18 dividend calls for no adjustment.",
        "Every share is cancelled for $19.60.",
        "ZEM3 options were adjusted for a 1-for-15 split.",
        "ZEM3 options, which deliver 9 ZEM and $9.12, are not being adjusted.",
    ],
)
def test_figures_above_the_terms_that_change_nothing(sentence):
    [step] = clean(WHOLE.replace("CONTRACT ADJUSTMENT", f"{sentence}\nCONTRACT ADJUSTMENT")).steps
    assert str(step.deliverable) == "12 ZEM"


def test_a_determination_that_recites_its_delay_does_not_prolong_it():
    [step] = clean("""#93105
DATE: MARCH 20, 2015
SUBJECT: ADJUSTED ZEPHYR MILLS, INC. - DETERMINATION OF DELIVERABLE
ADJUSTED OPTION SYMBOL: ZEM1
Settlement of all ZEM1 exercises has been delayed for the count.
NEW DELIVERABLE PER CONTRACT: 1) 54 Zest Inc. (ZES) Common Shares 2) $14.00 Cash
Exercises from March 16, 2015 through March 19, 2015 will settle on March 25, 2015.""").steps
    assert (str(step.effective), step.settlement) == ("2015-03-20", None)

"""A memo fixes an amount on one day, and releases it on a later one. All memos are fictional."""

from datetime import date

from ledger import Ledger
from projections import Contracts

END = "\nDisclaimer\nThis memo is fictional."
SPLIT = """#94201
Date: March 31, 2023
Subject: Zinnia Tools Inc. - Reverse Split
Option Symbol: ZIN
New Symbol: ZIN1
Date: 4/3/23
New Deliverable Per Contract: 1) 12 Zinnia Tools Inc. (ZIN) Common Shares
2) Cash in lieu of 0.5 fractional ZIN Shares"""
PAYMENT = """#94202
Date: April 13, 2023
Subject: Adjusted Zinnia Tools Inc. - Cash In Lieu Settlement
Adjusted Option Symbol: ZIN1
The price is $10.00 per whole ZIN share.
0.5 x $10.00 = $5.00 per ZIN1 Contract
On April 14, 2023, OCC will release the delayed cash.
New Deliverable Per Contract: 1) 12 Zinnia Tools Inc. (ZIN) Common Shares
2) $5.00 Cash"""


def test_cash_in_lieu_waits_for_the_day_that_its_memo_gives(tmp_path):
    for name, text in (("split.txt", SPLIT), ("payment.txt", PAYMENT)):
        (tmp_path / name).write_text(text + END)
    with Ledger.open(tmp_path / "ledger.db", create=True) as ledger:
        ledger.append(*tmp_path.glob("*.txt"))
        exercise = Contracts(ledger).exercise("ZIN1240119C5", "2023-04-04", as_of="2023-05-01")
    assert [leg.released for leg in exercise.receive if leg.delayed] == [date(2023, 4, 14)]

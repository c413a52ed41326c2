"""A memo gives an election's result, and the day from which its shares settle. All memos are fictional."""

from datetime import date

import pytest

from ledger import Ledger
from projections import Contracts

END = "\nDisclaimer\nThis memo is fictional."
MERGER = """#94301
Date: March 31, 2023
Subject: Zinnia Tools Inc. (Election Merger) - Contract Adjustment
Option Symbol: ZIN
New Symbol: ZOB1
Date: 4/3/23
New Deliverable Per Contract: 100 times the Non-Electing Merger Consideration, which has yet to be determined
Delayed Settlement
All ZOB1 exercise and assignment activity will be subject to delayed settlement."""
RESULT = """#94302
Date: April 13, 2023
Subject: Adjusted Zinnia Tools Inc. (Election Merger) - Determination of Deliverable
Adjusted Option Symbol: ZOB1
New Deliverable Per Contract: 1) 52 Zobel Corp. (ZOB) Common Shares
2) Cash in lieu of 0.4 fractional ZOB shares
Settlement
{} ZOB component of ZOB1 exercises will settle through NSCC."""


@pytest.mark.parametrize(("opening", "day"), [("Effective April 14, 2023, the", 14), ("The", 13)])
def test_shares_wait_for_the_day_from_which_they_settle(tmp_path, opening, day):
    for name, text in (("merger.txt", MERGER), ("result.txt", RESULT.format(opening))):
        (tmp_path / name).write_text(text + END)
    with Ledger.open(tmp_path / "ledger.db", create=True) as ledger:
        ledger.append(*tmp_path.glob("*.txt"))
        exercise = Contracts(ledger).exercise("ZOB1240119C5", "2023-04-04", as_of="2023-05-01")
    assert [leg.released for leg in exercise.receive if leg.type == "security"] == [date(2023, 4, day)]

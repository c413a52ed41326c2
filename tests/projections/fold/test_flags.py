"""However a correction is worded, it corrects."""

from decimal import Decimal

import pytest
from stories import dividend

FIRST = dividend(1, "2023-01-05", "ZK", "2023-01-12", "2.00")


def strike_after(ledger, contracts, **wording):
    ledger.append(FIRST, dividend(2, "2023-03-20", "ZK", "2023-03-23", "3.00", cites=["1"], **wording))
    [terms] = contracts.terms("ZK240119C50", "2023-04-03", held_since="2023-01-03")
    return terms.strike


@pytest.mark.parametrize("event", ["updated", "effective"])
@pytest.mark.parametrize(
    "flag", ["CORRECTION", "Corrected terms", "CORRECTION TO AMOUNT AND DATE", "UPDATE - REVISED AMOUNT", "AMENDED"]
)
def test_a_late_correction_cuts_the_strike_once(ledger, contracts, flag, event):
    assert strike_after(ledger, contracts, flags=[flag], event=event) == Decimal("47.00")


@pytest.mark.parametrize(
    "subject",
    [
        "Zelk Corp. - Special Cash Dividend - Corrected",
        "CORRECTION: Zelk Corp. - Special Cash Dividend",
        "Zelk Corp. - Special Cash Dividend (Revised)",
        "Zelk Corp. - Special Cash Dividend/Correction to Amount",
    ],
)
def test_a_subject_can_say_it(ledger, contracts, subject):
    assert strike_after(ledger, contracts, subject=subject) == Decimal("47.00")


@pytest.mark.parametrize("issuer", ["Zelk Corrections Corp.", "Correction Systems of Zelk", "Zelk Amended Trust"])
def test_an_issuers_name_corrects_nothing(ledger, contracts, issuer):
    assert strike_after(ledger, contracts, subject=f"{issuer} - Special Cash Dividend") == Decimal("45.00")

"""No memo, new or already stored, stops the ledger."""

import polars as pl
import pytest
from stories import dividend, edited, memo, root_for, sample, split, step

from ledger import LedgerError
from ledger.model.events import Effective
from ledger.store.log import Entry

DAY = "2024-04-10"
HUGE = "900000000000000"
FAULTY = [
    memo(
        7,
        DAY,
        step("ZA>ZA1", DAY, f"lieu 0.5 ZB + ${HUGE}"),
        step("ZA1", "2024-04-11", paid=[{"symbol": "ZB", "amount": HUGE}]),
    ),
    memo(7, DAY, step("ZA>ZA1", DAY, "50 ZB + $1E-999999")),
    memo(7, DAY, step("ZA>ZA1", DAY, "100 ZB", multiplier="1e-14")),
    memo(7, DAY, step("ZA>ZA1", DAY, "100 ZB", contract_factor="1e14")),
]


def chain(length):
    return memo(7, DAY, *(step(f"{root_for(n)}>{root_for(n + 1)}", DAY) for n in range(length)))


def stored_unchecked(ledger, faulty):
    """As the release that had no bounds stored it."""
    ledger._log.extend(ledger._log.head(), [Entry(Effective, faulty.id, 1, faulty)], {})


@pytest.mark.parametrize("faulty", [*FAULTY, chain(1000), memo(7, DAY, subject="x" * 20_000, event="noted")])
def test_what_is_out_of_bounds_is_refused_in_every_form(ledger, faulty):
    outcomes = ledger.append(faulty, faulty.model_dump_json().encode())
    assert [(each.status, len(each.reasons[0]) < 200) for each in outcomes] == [("refused", True)] * 2


def test_a_published_form_is_bounded_too(ledger):
    [outcome] = ledger.append(edited("occ-41556", "$2,944.00 Cash ($29.44 x 100)", "$999,999,999,999.00 Cash"))
    assert (outcome.status, "outside 0 to" in outcome.reasons[0]) == ("refused", True)


@pytest.mark.parametrize("faulty", FAULTY)
def test_a_stored_fault_fails_only_its_own_contract_and_names_its_memo(ledger, contracts, run, faulty):
    ledger.append(sample("occ-41556"))
    stored_unchecked(ledger, faulty)
    for question in ("terms ZA1", "terms ZA250117C5 --held-since 2024-01-02", "exercise ZA1250117C5 --on 2024-05-01"):
        result = run(*question.split())
        assert (result.code, "Memo #7 cannot be applied" in result.err) == (1, True)
    for question in (
        "rebuild",
        "terms BTI1",
        "delayed",
        "upcoming",
        "replay --json",
        "show 7",
        "export -o out",
        "history ZA",
    ):
        result = run(*question.split())
        assert (result.code, len(result.out) < 100_000) == (0, True), question
    assert "#7" in run("gaps").out
    assert "#7 cannot be applied" in run("verify").out
    quotes = pl.DataFrame({"symbol": ["ZA1", "BTI1"], "date": "2024-05-01"})
    assert contracts.join(quotes)["basis"].to_list() == ["unknown", "memo"]
    ledger.retract("7", reason="out of bounds")
    assert contracts.terms("ZA")[0].basis == "assumed"


def test_a_stored_chain_of_a_thousand_renames_still_answers(ledger, contracts):
    stored_unchecked(ledger, chain(1000))
    assert contracts.terms(root_for(500), held_since="2024-01-02")[0].symbol == root_for(501)


def test_factors_that_compound_out_of_range_name_their_memo(ledger, contracts):
    ledger.append(*(split(n, f"{2000 + n}-01-03", "ZA", f"{2000 + n}-01-10", by=10**8) for n in range(1, 20)))
    with pytest.raises(LedgerError, match="Memo #4 would take the number of ZA contracts out of range"):
        contracts.terms("ZA", held_since="2000-01-03")
    assert contracts.terms("ZA")[0].contract_factor == 10**8


@pytest.mark.parametrize("cut", [50, 500])
def test_a_strike_at_or_below_zero_is_never_a_price(ledger, contracts, cut):
    ledger.append(dividend(7, DAY, "ZA", DAY, cut))
    with pytest.raises(LedgerError, match="Memo #7 would take ZA's strike of 50 to zero or below"):
        contracts.price("ZA250117C50", {"ZA": 5}, held_since="2024-01-02")
    book = contracts.positions(b"symbol,quantity\nZA250117C50,1\nZA250117C600,1", "2024-01-02")
    assert ([each.strike for each in book.positions], [each.refused for each in book.skipped]) == ([600 - cut], [True])

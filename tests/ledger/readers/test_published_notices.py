from datetime import date
from decimal import Decimal

import pytest
from stories import SAMPLES, SHARED, sample

from ledger import UnknownContract

pytestmark = pytest.mark.both_stores

FUTURES = {"RAI1D": "RAI2D", "RAI1I": "RAI2I", "RAI1J": "RAI2J", "RAI1K": "RAI2K", "RAI4T": "RAI6T"}
FUTURES |= {"RAI4W": "RAI6W", "RAI4H": "RAI6H", "RAI4F": "RAI6F", "RAI5M": "RAI6M"}
MERGED = "52 BTI + cash in lieu of 0.6 BTI + $2,944.00"


def test_reynolds_is_standard_then_adjusted_then_renamed(five):
    for old, new in {"RAI": "BTI1", **FUTURES}.items():
        [before] = five.terms(old, as_of=date(2017, 7, 24))
        assert (before.basis, str(before.deliverable)) == ("assumed", "100 RAI")
        assert before.memos == before.upcoming == before.warnings == ()

        [first_day] = five.terms(old, as_of=date(2017, 7, 25))
        assert (first_day.symbol, str(first_day.deliverable)) == (old, MERGED)
        assert (first_day.settlement.state, first_day.settlement.parts) == ("delayed", ("cash",))

        [renamed], [retired] = five.terms(new, "2017-07-26"), five.terms(old, "2017-07-26")
        assert (str(renamed.deliverable), renamed.settlement.since) == (MERGED, date(2017, 7, 25))
        assert (retired.basis, retired.successor) == ("retired", new)


def test_the_json_has_the_promised_keys(five):
    promised = {
        "venue": "OCC",
        "kind": "option",
        "symbol": "BTI1",
        "basis": "memo",
        "multiplier": "100",
        "deliverable": [
            {"type": "security", "symbol": "BTI", "quantity": "52", "cusip": "110448107"},
            {"type": "cash_in_lieu", "symbol": "BTI", "quantity": "0.6"},
            {"type": "cash", "amount": "2944.00", "currency": "USD"},
        ],
        "memos": ["41556"],
        "upcoming": [],
        "warnings": [],
    }
    answer = five.terms("BTI1", "2017-07-26")[0].to_json()
    assert answer.items() >= promised.items()
    assert answer["settlement"].items() >= {"state": "delayed", "since": "2017-07-25"}.items()


def test_conagras_update_works_without_the_memo_it_updates(five):
    [before] = five.terms("CAG", "2016-11-04")
    assert (before.basis, [(each.memo, each.effective) for each in before.upcoming]) == (
        "assumed",
        [("40015", date(2016, 11, 10))],
    )
    for root in ("CAG1", "2CAG1", "CAG2D"):
        [terms] = five.terms(root, "2016-11-10")
        assert str(terms.deliverable) == "100 CAG + 33 LW + cash in lieu of about 0.3333 LW"
        assert terms.allocation == {"CAG": 75, "LW": 25}


def test_a_ticker_that_still_trades_gets_a_new_standard_contract(five):
    [new] = five.terms("CAG", "2016-11-10")
    assert (new.basis, str(new.deliverable), new.successor) == ("assumed", "100 CAG", "CAG1")
    assert five.terms("CAG", "2016-12-01", held_since="2016-11-09")[0].symbol == "CAG1"
    assert five.terms("CAG", "2016-12-01", held_since="2016-11-10")[0].symbol == "CAG"


def test_ihg1_is_known_only_from_its_pricing_notice(five):
    valuation = five.price("IHG1", {"IHG": "54.54"}, "2017-05-19")
    assert (valuation.price, valuation.estimate) == (Decimal("54.23"), True)
    with pytest.raises(UnknownContract, match="no known memo"):
        five.terms("IHG1", "2017-05-10")
    [hindsight] = five.terms("IHG1", "2017-05-10", known_on="latest")
    assert (hindsight.deliverable.cash, hindsight.settlement.since) == (Decimal("201.50"), date(2017, 5, 8))
    assert "#41169 is missing" in hindsight.warnings[0]
    assert [each.effective_from for each in five.history("IHG1")] == [date(2017, 5, 8)]


def test_kansas_city_southern_stays_upcoming_and_becomes_overdue(five):
    for day, overdue in (("2021-12-31", False), ("2022-01-01", True)):
        [ksu] = five.terms("KSU", day)
        assert (ksu.basis, [(each.memo, each.effective, each.overdue) for each in ksu.upcoming]) == (
            "assumed",
            [("49152", None, overdue)],
        )
    with pytest.raises(UnknownContract, match="#49152"):
        five.terms("CNI1", known_on="latest")


def test_brait_has_its_published_factors_for_three_kinds(five):
    found = five.terms("BAT", "2015-08-03", held_since="2015-07-31")
    assert {each.kind: each.contracts for each in found} == dict.fromkeys(
        ("option", "future", "cfd"), Decimal("1.0084775")
    )
    assert [str(each.strike_change) for each in found] == ["times 0.99159376386", "None", "None"]
    assert {each.basis for each in five.terms("BAT", "2015-07-31")} == {"assumed"}


def test_history_crosses_the_rename(five):
    versions = [(each.symbol, each.effective_from, each.effective_to) for each in five.history("BTI1")]
    july_25, july_26 = date(2017, 7, 25), date(2017, 7, 26)
    assert versions == [("RAI", None, july_25), ("RAI", july_25, july_26), ("BTI1", july_26, None)]


def test_delayed_lists_each_root_under_the_name_it_had(five):
    assert {each.symbol for each in five.delayed("2017-07-25")} == {
        "RAI",
        *FUTURES,
        "CAG1",
        "2CAG1",
        "CAG2D",
        "IHG1",
    }


@pytest.mark.parametrize("order", [(3, 4), (4, 3), (4, 2, 3, 1)])
def test_cash_in_lieu_ends_the_delay_whichever_memo_comes_first(ledger, contracts, order):
    for number in order:
        ledger.append(sample(f"occ-9000{number}"))
        contracts.catch_up()
    [after] = contracts.terms("ZQH1", "2023-05-24")
    assert (str(after.deliverable), str(after.formula)) == ("43 ZQH + $1,295.90", "0.43 ZQH + 12.959")
    assert [part.amount for part in after.deliverable[1].breakdown] == [Decimal("1250.00"), Decimal("45.90")]
    assert (after.settlement.state, after.memos, after.warnings) == ("regular", ("90003", "90004"), ())
    assert contracts.terms("ZQH1", "2023-05-23", known_on="latest")[0].settlement.state == "delayed"
    assert contracts.upcoming("2023-05-24") == []


def test_a_cash_in_lieu_memo_alone_gives_both_versions(ledger, contracts):
    ledger.append(sample("occ-49608"))
    versions = [(str(each.deliverable), each.settlement.state) for each in contracts.history("DM1")]
    assert versions == [
        ("214 DM + cash in lieu of 0.16 DM + $850.00", "delayed"),
        ("214 DM + $850.85", "regular"),
    ]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the published notices are not beside this checkout")
def test_our_reconstructions_state_the_published_facts(ledger):
    ledger.append(SHARED / "memos")
    assert [each.memo for each in ledger.append(SAMPLES / "published") if each.status != "duplicate"] == ["49608"]

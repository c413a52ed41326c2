"""Rules of the US market that no memo states. The figures are from the exchanges' and OCC's own."""

from datetime import date
from decimal import Decimal

import pytest
from stories import memo, split, step

from ledger.venues import OCC


def legs(side):
    return [(leg.type, leg.amount, str(leg.settles)) for leg in side]


@pytest.mark.parametrize("root", ["SPX", "SPXW", "4SPX", "XSP", "NDXP", "RUTW", "VIX", "XEO", "DJX", "NANOS"])
def test_an_index_root_delivers_nothing(contracts, root):
    [terms] = contracts.terms(root, "2023-01-03")
    assert (len(terms.deliverable), terms.cash_settled, terms.multiplier) == (0, True, 1 if root == "NANOS" else 100)


@pytest.mark.parametrize(
    ("series", "count", "paid", "received"),
    [
        ("SPXW230120C3900", 2, [], [("net_cash", Decimal("14522.00"), "2023-01-23")]),
        ("SPXW230120C3900", -2, [("net_cash", Decimal("14522.00"), "2023-01-23")], []),
        ("SPX230120P4000", 1, [], [("net_cash", Decimal("2739.00"), "2023-01-23")]),
    ],
)
def test_an_index_exercise_pays_the_difference_on_the_next_day(contracts, series, count, paid, received):
    result = contracts.exercise(series, "2023-01-20", count, settlement_price="3972.61")
    assert (legs(result.pay), legs(result.receive), result.in_the_money, result.warnings) == (paid, received, True, ())


@pytest.mark.parametrize("series", ["SPX230120C3900", "SPX230120P3900"])
def test_an_index_exercise_asks_for_its_price(contracts, series):
    result = contracts.exercise(series, "2023-01-20")
    assert (legs(result.pay), legs(result.receive)) == ([], [("net_cash", None, "2023-01-23")])
    assert "--settlement-price" in result.warnings[0]


def test_an_index_is_priced_by_its_level(contracts):
    assert contracts.price("SPXW230120C3900", {"SPX": "3972.61"}, "2023-01-20").intrinsic_value == Decimal("7261.00")


def test_a_memo_that_states_no_deliverable_leaves_an_index_in_cash(ledger, contracts):
    ledger.append(split(1, "2023-01-03", "XSP", "2023-01-04"))
    result = contracts.exercise("XSP230120C190", "2023-01-20", settlement_price=200)
    assert legs(result.receive) == [("net_cash", Decimal("1000.00"), "2023-01-23")]


def test_a_mini_is_a_standard_contract_of_ten_shares(ledger, contracts):
    [terms] = contracts.terms("AAPL7", "2013-06-03")
    assert (terms.basis, str(terms.deliverable), terms.multiplier) == ("assumed", "10 AAPL", 10)
    ledger.append(split(1, "2014-06-02", "AAPL7", "2014-06-09", by=7))
    [terms] = contracts.terms("AAPL7150117C700", "2014-06-09", held_since="2014-06-02")
    assert (terms.contracts, terms.strike, str(terms.deliverable), terms.multiplier) == (7, 100, "10 AAPL", 10)
    assert (OCC.is_adjusted("AAPL8"), OCC.is_adjusted("ZA7")) == (True, True)


@pytest.mark.parametrize(
    ("day", "threshold"),
    [("2006-09-29", "0.25"), ("2006-10-20", "0.05"), ("2008-05-16", "0.05"), ("2008-06-20", "0.01")],
)
def test_the_threshold_of_exercise_by_exception(day, threshold):
    assert OCC.exercise_threshold(date.fromisoformat(day)) == Decimal(threshold)


@pytest.mark.parametrize(
    ("exercised", "settles"),
    [
        ("2018-12-05", "2018-12-07"),
        ("2018-12-03", "2018-12-05"),
        ("2012-10-24", "2012-10-29"),
        ("2023-11-08", "2023-11-10"),
    ],
)
def test_days_that_settle_without_trading(contracts, exercised, settles):
    assert str(contracts.exercise("ZA250117C10", exercised).settles) == settles


def test_answers_before_the_symbology_of_2010_warn(contracts):
    warned = [
        bool(contracts.terms("ZA", day)[0].warnings) for day in (date(2009, 6, 1), date(2011, 1, 3), date(2008, 1, 2))
    ]
    assert warned == [True, False, True]


@pytest.mark.parametrize(
    ("series", "is_in"), [("ZA230120C17.5", False), ("ZA230120P17.5", True), ("ZA230120C15", True)]
)
def test_an_exercise_out_of_the_money_says_so(ledger, contracts, series, is_in):
    ledger.append(memo(1, "2021-10-08", step("ZA", "2021-10-08", "$1600.00"), action="merger"))
    result = contracts.exercise(series, "2021-10-15", -1)
    assert (result.in_the_money, any("out of the money" in each for each in result.warnings)) == (is_in, not is_in)


def test_a_settlement_price_shows_whether_a_stock_option_is_in_the_money(contracts):
    result = contracts.exercise("ZA230120C17.5", "2021-10-15", settlement_price=16)
    assert ([leg.type for leg in result.receive], "$150.00" in result.warnings[0]) == (["security"], True)

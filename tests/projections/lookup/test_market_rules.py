"""Rules of the US market that no memo states. The figures are from the exchanges' and OCC's own."""

import os
import subprocess
from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from stories import COMMAND, memo, split, step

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


@pytest.mark.parametrize(
    ("root", "index"),
    [("SPXPM", "SPX"), ("2SPXQ", "SPX"), ("CBTXW", "CBTX"), ("MRUT", "MRUT"), ("XND", "XND"), ("SIXRE", "SIXRE")],
)
def test_a_root_is_priced_by_the_index_that_it_shares_and_a_small_version_by_its_own(contracts, root, index):
    value = contracts.price(f"{root}140620C200", {index: 203}, "2014-06-02")
    assert (value.intrinsic_value, value.warnings) == (300, ())


@pytest.mark.parametrize(("root", "index"), [("SOX", "SOX"), ("4XAU", "XAU"), ("DJXW", "DJX"), ("NYFANG", "NYFANG")])
@pytest.mark.parametrize("is_named_by_a_memo", [False, True])
def test_every_answer_says_that_no_specification_was_seen(ledger, contracts, root, index, is_named_by_a_memo):
    ledger.append(split(1, "2022-01-03", root if is_named_by_a_memo else "ZA", "2022-01-04"))
    series, day = f"{root}230120C200", "2023-01-03"
    answers = [
        *contracts.terms(root, day),
        *contracts.terms(series, day, held_since="2022-01-03"),
        *contracts.history(root),
        contracts.price(series, {index: 203}, day),
        contracts.exercise(series, day, settlement_price=203),
        *contracts.positions(f"symbol,quantity\n{series},1".encode(), day, day).positions,
    ]
    assert {sum("seen no specification" in warning for warning in each.warnings) for each in answers} == {1}
    joined = contracts.join(pl.DataFrame({"symbol": [series, "XND", "SOXZ"], "date": day}))
    assert joined.select("deliverable", "warning").rows() == [
        ("nothing", True),
        ("nothing", False),
        ("100 SOXZ", False),
    ]


def test_a_stock_that_takes_the_letters_of_an_index_delivers_shares(ledger, contracts):
    ledger.append(memo(1, "2023-01-03", step("ZA>UTY", "2023-01-04", "100 UTY")))
    [terms] = contracts.terms("UTY", "2023-02-01")
    assert (str(terms.deliverable), terms.cash_settled, terms.warnings) == ("100 UTY", None, ())
    assert contracts.join(pl.DataFrame({"symbol": ["UTY"], "date": "2023-02-01"}))["warning"].to_list() == [False]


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


@pytest.mark.parametrize("variable", ["LANG", "LANGUAGE", "LC_ALL"])
@pytest.mark.parametrize(("exercised", "settles"), [("2024-10-11", "2024-10-15"), ("2018-11-08", "2018-11-13")])
def test_columbus_day_and_veterans_day_do_not_settle_in_any_locale(ledger, variable, exercised, settles):
    others = {name: value for name, value in os.environ.items() if not name.startswith(("LANG", "LC_"))}
    command = [*COMMAND, "exercise", "ZA250117C10", "--on", exercised]
    result = subprocess.run(command, env=others | {variable: "th_TH"}, capture_output=True, text=True, check=True)
    assert f"settles {settles}" in result.stdout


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

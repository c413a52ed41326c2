from datetime import date
from decimal import Decimal

import pytest
from stories import dividend, memo, split, step

from ledger import LedgerError
from ledger.model.symbols import parse_symbol


@pytest.mark.parametrize(
    ("spelled", "meant"),
    [
        ("JD    220701P00060760", "JD 2022-07-01 put 60.76"),
        ("XOM2241220P00280000", "XOM2 2024-12-20 put 280"),
        ("O:SDS1220204C00003000", "SDS1 2022-02-04 call 3"),
        (".BABA2251017C145", "BABA2 2025-10-17 call 145"),
        (".SPY240324P480.5", "SPY 2024-03-24 put 480.5"),
        ("TLT261120P74", "TLT 2026-11-20 put 74"),
        (" -AAPL250117C150", "AAPL 2025-01-17 call 150"),
        ("NVDA 02/23/2024 1080.00 C", "NVDA 2024-02-23 call 1080.00"),
        ("NVDA 02/23/2024 1,080.00 C", "NVDA 2024-02-23 call 1080.00"),
        ("AAPL 18DEC26 260 C", "AAPL 2026-12-18 call 260"),
        ("2CAG1 170120C00040000", "2CAG1 2017-01-20 call 40"),
        ("TWTR Feb 15 '19 $41 Call", "TWTR 2019-02-15 call 41"),
        ("SPY 9/29/2026 Call $660.00", "SPY 2026-09-29 call 660.00"),
        ("NVDA 2/23/2024 Put $1,080.00", "NVDA 2024-02-23 put 1080.00"),
        ("AAPL_051322C145", "AAPL 2022-05-13 call 145"),
        ("GME1_101725C25.5", "GME1 2025-10-17 call 25.5"),
        ("CALL (SPY) SPDR S&P 500 ETF JAN 25 19 $265 (100 SHS)", "SPY 2019-01-25 call 265"),
        ("PUT (ZA1) ZED INCOCT 15 21 $7.5 (11 SHS)", "ZA1 2021-10-15 put 7.5"),
        ("SPX 200320C3000000", "SPX 2020-03-20 call 3000"),
        ("SPX200320C3000", "SPX 2020-03-20 call 3000"),
        ("^SPX200320C03000000.OPRA", "SPX 2020-03-20 call 3000"),
        ("LGF A 18DEC26 10 P", "LGFA 2026-12-18 put 10"),
        ("LGF/A 12/18/2026 10.00 P", "LGFA 2026-12-18 put 10.00"),
    ],
)
def test_every_spelling_in_any_case(spelled, meant):
    assert " ".join(map(str, parse_symbol(spelled))) == " ".join(map(str, parse_symbol(spelled.lower()))) == meant


def test_a_class_ticker_names_its_root():
    assert {parse_symbol(each) for each in ("LGF.A", "LGF/A", "lgf a", "LGFA")} == {"LGFA"}


@pytest.mark.parametrize("spelled", ["ZA240231C00050000", "ZA240119C00000000", "", "ZA; DROP"])
def test_a_bad_series_is_an_error(spelled):
    with pytest.raises(LedgerError, match="series"):
        parse_symbol(spelled)


def test_a_reverse_split_call_only_looks_deep_in_the_money(ledger, contracts):
    ledger.append(memo(1, "2024-01-02", step("ZT>ZT1", "2024-01-03", "5 ZT")))
    call = contracts.price("ZT1250117C2", {"ZT": "35.50"}, "2024-02-01")
    assert (call.strike_amount, call.deliverable_value, call.break_even) == (200, Decimal("177.50"), 40)
    assert (call.in_the_money, call.exercise_by_exception, call.estimate) == (False, False, False)
    assert contracts.price("ZT1250117P2", {"ZT": "35.50"}, "2024-02-01").intrinsic_value == Decimal("22.50")


def test_a_merger_moves_the_break_even(ledger, contracts):
    ledger.append(memo(1, "2021-04-01", step("ZN>ZM1", "2021-04-01", "39 ZM")))
    call = contracts.price("ZN210618C10", {"zm": 22.68}, "2021-04-05", held_since="2021-03-01")
    assert (call.symbol, call.strike_amount, call.break_even) == ("ZM1", 1000, Decimal("25.64"))


def test_there_is_no_break_even_on_two_securities_or_below_the_cash(five):
    assert five.price("CAG1170120C40", {"CAG": 38, "LW": 33}, "2016-12-01").break_even is None
    assert five.price("BTI1170818C20", {"BTI": 70}, "2017-07-27").break_even is None


@pytest.mark.parametrize(
    ("year", "price", "applies"),
    [("24", "50.01", True), ("24", "50.004", False), ("07", "50.04", False), ("07", "50.05", True)],
)
def test_the_threshold_for_exercise_by_exception_is_the_one_in_force(contracts, year, price, applies):
    assert contracts.price(f"ZA{year}0119C50", {"ZA": price}, f"20{year}-01-19").exercise_by_exception is applies


def test_strikes_are_rounded_at_each_step(ledger, contracts):
    ledger.append(split(1, "2022-01-03", "ZA", "2022-01-10", by=3), split(2, "2022-02-01", "ZA", "2022-02-10"))
    [terms] = contracts.terms("ZA230120C200", "2022-03-01", held_since="2022-01-03")
    assert (terms.strike, terms.contracts, terms.series) == (Decimal("33.34"), 6, "ZA230120C00033340")


def test_a_published_table_beats_the_arithmetic(ledger, contracts):
    strike = {"operation": "divide", "by": 2, "table": [{"old": "10.25", "new": "5.12"}]}
    ledger.append(memo(1, "2022-01-03", step("ZA", "2022-01-10", contract_factor=2, strike=strike)))
    found = [
        contracts.terms(f"ZA230120C{old}", "2022-01-10", held_since="2022-01-03")[0].strike
        for old in ("10.25", "10.75")
    ]
    assert found == [Decimal("5.12"), Decimal("5.38")]


def test_an_expired_series_is_not_adjusted(ledger, contracts):
    ledger.append(
        dividend(1, "2022-01-03", "ZA", "2022-01-10", 1), memo(2, "2022-02-01", step("ZA>ZB1", "2022-02-02", "5 ZB"))
    )
    [terms] = contracts.terms("ZA220121C80", "2022-03-01", held_since="2022-01-03")
    assert (terms.symbol, terms.strike, terms.expired, terms.expiry, str(terms.deliverable)) == (
        "ZA",
        79,
        True,
        date(2022, 1, 21),
        "100 ZA",
    )


def test_a_root_cannot_be_held_from_before_it_existed(five):
    with pytest.raises(LedgerError, match="in force as of 2017-07-03"):
        five.terms("BTI1", "2017-08-01", held_since="2017-07-03")


@pytest.mark.parametrize(
    ("spelled", "both"),
    [("ZA1 211015P15000", "15 or 15000"), ("ZA 211015P500", "0.5 or 500"), ("ZA211015P150000", "150 or 150000")],
)
def test_a_strike_that_could_be_dollars_or_thousandths_is_refused(spelled, both):
    with pytest.raises(LedgerError, match=f"could be {both}. Write"):
        parse_symbol(spelled)


def test_a_strike_too_large_for_eight_digits_is_spelled_so_that_it_reads_back():
    series = parse_symbol("ZA 10/15/2021 150000 P")
    assert parse_symbol(str(series)) == series

"""A broker's close-and-open pair is followed, with or without its memo and its opening trade."""

import pytest
from stories import dividend, memo, step


def robinhood(*rows):
    """Each row is a day in 2022, a root, a code and a quantity, of the June 40 call."""
    cells = (row.split() for row in rows)
    lines = [f"{day}/2022,{root},{root} 6/17/2022 Call $40.00,{code},{size}" for day, root, code, size in cells]
    return ["Activity Date,Instrument,Description,Trans Code,Quantity", *lines]


def fidelity(*rows):
    lines = [f"{day}/2022,{action}, -ZA220617P{strike},{size}" for day, action, strike, size in rows]
    return ["Run Date,Action,Symbol,Quantity", *lines]


def cut(old, new, held):
    return [("03/02", "DISTRIBUTION CASH DISTRIBUTION", *half) for half in ((old, -held), (new, held))]


@pytest.fixture
def answer(contracts):
    def answer(lines):
        orders = (lines, [lines[0], *lines[:0:-1]])
        books = [contracts.positions("\n".join(each).encode(), as_of="2022-04-01") for each in orders]
        held, backwards = ({(p.symbol, float(p.strike)): p.quantity for p in book.positions} for book in books)
        assert held == backwards
        warnings = " ".join(warning for each in books[0].positions for warning in each.warnings)
        return held, warnings, sum(each.refused for each in books[0].skipped)

    return answer


@pytest.mark.parametrize("root", ["ZA1", "ZB"])
def test_with_no_memo_the_position_goes_to_the_new_root(answer, root):
    rows = robinhood("2/1 ZA STO 5", "3/2 ZA OCA 5", f"3/2 {root} OCA 5S", f"3/9 {root} BTC 1")
    held, warnings, refused = answer(rows)
    assert (held, "no memo gives its terms" in warnings, refused) == ({(root, 40): -4}, True, 0)


def test_with_its_memo_a_pair_needs_no_warning(ledger, answer):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZB1", "2022-03-02", "50 ZB")))
    assert answer(robinhood("2/1 ZA BTO 5", "3/3 ZA OCA 5S", "3/3 ZB1 OCA 5")) == ({("ZB1", 40): 5}, "", 0)


def test_a_pair_booked_long_after_its_memo_is_not_counted_again(ledger, answer):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-02", "50 ZA")))
    assert answer(robinhood("2/1 ZA STO 5", "3/22 ZA OCA 5", "3/22 ZA1 OCA 5S"))[0] == {("ZA1", 40): -5}


def test_two_pairs_on_one_day_are_kept_apart(answer):
    rows = robinhood("3/2 ZA OCA 5", "3/2 ZA1 OCA 5S", "3/2 ZC OCA 5", "3/2 ZC1 OCA 5S")
    assert answer(rows)[0] == {("ZA1", 40): -5, ("ZC1", 40): -5}


def test_a_pair_that_could_run_either_way_is_refused(answer):
    assert answer(robinhood("3/2 ZA OCA 5", "3/2 ZB OCA 5S")) == ({}, "", 2)


def test_signs_that_contradict_the_open_position_are_refused(answer):
    held, warnings, refused = answer(robinhood("2/1 ZA BTO 5", "3/2 ZA OCA 5", "3/2 ZA1 OCA 5S"))
    assert (held, bool(warnings), refused) == ({("ZA", 40): 5}, True, 2)


@pytest.mark.parametrize("has_memo", [True, False])
@pytest.mark.parametrize("size", [6, -6])
def test_the_closing_row_shows_what_was_held_before_the_file(ledger, answer, has_memo, size):
    if has_memo:
        ledger.append(dividend(1, "2022-03-01", "ZA", "2022-03-02", "0.5"))
    held, warnings, refused = answer(fidelity(*cut(40, 39.5, size)))
    assert (held, refused) == ({("ZA", 39.5): size}, 0)
    assert "6 ZA220617P00040000 were held before the file starts" in warnings
    assert ("no memo" in warnings, "unconfirmed" in warnings) == (not has_memo, size < 0)


def test_the_files_own_trades_count_towards_what_was_held_before(answer):
    trades = [("02/01", "YOU SOLD CLOSING", 40, -1), ("02/02", "YOU BOUGHT OPENING", 40, 2)]
    held, warnings, refused = answer(fidelity(*trades, *cut(40, 39.5, 6)))
    assert (held, "that 5 ZA" in warnings, refused) == ({("ZA", 39.5): 6}, True, 0)


@pytest.mark.parametrize("has_memo", [True, False])
@pytest.mark.parametrize("lower", [3, -3])
def test_one_series_new_strike_can_be_anothers_old_one(ledger, answer, has_memo, lower):
    if has_memo:
        ledger.append(dividend(1, "2022-03-01", "ZA", "2022-03-02", "1"))
    held, _, refused = answer(fidelity(*cut(40, 39, 2), *cut(39, 38, lower)))
    assert (held, refused) == ({("ZA", 39): 2, ("ZA", 38): lower}, 0)

"""A holder asks by the symbol that they bought."""

import os
import pty
import subprocess
from datetime import date
from decimal import Decimal

import pytest
from stories import COMMAND, SAMPLES, dividend, memo, split, step

from ledger import LedgerError

REVERSED = memo(1, "2020-04-22", step("ZO>ZO1", "2020-04-29", "12 ZO + $9.00"), action="reverse_split")
MERGED = memo(2, "2021-09-14", step("ZS>ZG1", "2021-09-15", "11 ZG + $15.00"), action="merger")


def test_after_a_reverse_split_the_call_that_was_bought_is_out_of_the_money(ledger, contracts, run):
    ledger.append(REVERSED)
    value = contracts.price("ZO210115C4", {"ZO": 20}, "2020-05-06")
    [held] = value.if_held
    assert (value.intrinsic_value, value.warnings) == (1600, ())
    assert (held.before, held.series, held.intrinsic_value) == (date(2020, 4, 29), "ZO1210115C00004000", 0)
    assert run("price", "ZO210115C4", "--price", "ZO=20", "--as-of", "2020-05-06").out.startswith(
        "If you held this before April 29, 2020, you now have 1 ZO1210115C00004000, delivering 12 ZO + $9.00: not in"
    )
    assert contracts.exercise("ZO210115C4", "2020-05-06").if_held[0].series == held.series


def test_each_adjustment_has_its_own_answer(ledger, contracts):
    ledger.append(split(1, "2022-03-01", "ZA", "2022-03-02"), dividend(2, "2022-05-02", "ZA", "2022-05-03", 3))
    [terms] = contracts.terms("ZA230120C100", date(2022, 6, 1))
    assert [(str(each.before), each.series, each.contracts) for each in terms.if_held] == [
        ("2022-03-02", "ZA230120C00047000", 2),
        ("2022-05-03", "ZA230120C00097000", 1),
    ]


@pytest.mark.parametrize(
    ("symbol", "day", "more"),
    [
        ("ZO210115C4", "2020-04-28", {}),
        ("ZO200417C4", "2020-05-06", {}),
        ("ZO250117C4", "2024-05-06", {}),
        ("ZO210115C4", "2020-05-06", {"held_since": "2020-04-29"}),
        ("ZO1210115C4", "2020-05-06", {}),
        ("ZO", "2020-05-06", {}),
    ],
)
def test_nothing_is_said_of_a_series_that_cannot_have_been_held_through_it(ledger, contracts, symbol, day, more):
    ledger.append(REVERSED)
    assert contracts.terms(symbol, day, **more)[0].if_held is None


def test_a_retired_root_is_answered_for_what_it_became(ledger, contracts):
    ledger.append(MERGED)
    value = contracts.price("ZS211015P15", {"ZG": 30}, "2021-09-20")
    assert (value.series, value.intrinsic_value) == ("ZG1211015P00015000", Decimal(1500 - 330 - 15))
    assert [each.code for each in value.caveats] == ["retired"]
    assert contracts.exercise("ZS211015P15", "2021-09-20").symbol == "ZG1"
    with pytest.raises(LedgerError, match="Add --price ZG="):
        contracts.price("ZS211015P15", {}, "2021-09-20")


def test_price_names_what_it_lacks_for_the_holder_and_what_is_upcoming(ledger, contracts):
    ledger.append(memo(1, "2022-03-01", step("ZA>ZA1", "2022-03-10", "100 ZA + 25 ZB"), action="distribution"))
    assert [each.memo for each in contracts.price("ZA220617C5", {"ZA": 9}, "2022-03-07").upcoming] == ["1"]
    [held] = contracts.price("ZA220617C5", {"ZA": 9}, "2022-03-14").if_held
    assert (held.needs, held.intrinsic_value) == (("ZB",), None)
    with pytest.raises(LedgerError, match=r"^ZA needs the price of ZA.*before 2022-03-10, also add --price ZB="):
        contracts.price("ZA220617C5", {}, "2022-03-14")


def on_a_terminal(columns, *arguments):
    ours, theirs = pty.openpty()
    environment = os.environ | {"COLUMNS": str(columns)}
    subprocess.run([*COMMAND, *arguments], stdout=theirs, env=environment, check=True, timeout=60)
    os.close(theirs)
    with os.fdopen(ours, "rb", buffering=0) as terminal:
        return terminal.read(100_000).decode()


@pytest.mark.parametrize("columns", [100, 50])
def test_a_table_fits_its_terminal_and_loses_no_word(ledger, run, columns):
    ledger.append(SAMPLES / "published")
    arguments = ("upcoming", "--as-of", "2021-09-01")
    shown, piped = on_a_terminal(columns, *arguments), run(*arguments).out
    assert max(map(len, piped.splitlines())) > columns >= max(map(len, shown.splitlines()))
    assert set(shown.split()) >= {word for word in piped.split() if word.strip("-")}

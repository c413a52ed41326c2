"""The caller's precision, rounding and traps change no answer, and we change none of them."""

import decimal
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

import polars as pl
import pytest
from forms import paged_pdf
from scripts import printed_by
from stories import memo, paid, sample, split, step

from ledger import LedgerError
from projections import Contracts

DAY = date(2024, 3, 1)
MEMOS = (
    memo(1, "2024-01-02", step("ZA>ZA1", "2024-01-03", "1234 ZB + lieu 0.5 ZB + $23456.78")),
    paid(2, "2024-01-10", "ZA1", "ZB", "19.99"),
    split(3, "2024-01-02", "ZS", "2024-01-03", by=3),
)


@pytest.fixture
def coarse():
    """Two digits, rounded down, and every signal an error."""
    context = decimal.Context(prec=2, rounding=decimal.ROUND_DOWN, Emin=-1, Emax=2, capitals=0)
    context.traps = dict.fromkeys(context.traps, True)
    with decimal.localcontext(context) as in_force:
        yield in_force
        assert (decimal.getcontext() is in_force, in_force.prec, any(in_force.flags.values())) == (True, 2, False)


def test_cash_is_stored_and_shown_to_the_cent(coarse, ledger, contracts):
    ledger.append(*MEMOS)
    [terms] = contracts.terms("ZA1", DAY)
    assert (terms.deliverable.cash, terms.deliverable.shares) == (Decimal("23476.77"), {"ZB": 1234})
    assert (str(terms.deliverable), str(terms.formula)) == ("1234 ZB + $23,476.77", "12.34 ZB + 234.7677")
    assert terms.formula.at({"ZB": Decimal("10.01")}) == Decimal("358.2911")
    assert terms.to_json()["deliverable"][1]["amount"] == "23476.77"
    with decimal.localcontext(decimal.DefaultContext):
        assert contracts.verify().ok


def test_a_warm_answer_that_has_to_catch_up(coarse, ledger, contracts):
    ledger.append(MEMOS[0])
    contracts.terms("ZA1", DAY)
    ledger.append(MEMOS[1])
    assert contracts.terms("ZA1", DAY)[0].deliverable.cash == Decimal("23476.77")


def test_a_series_keeps_its_strike(coarse, ledger, contracts):
    ledger.append(*MEMOS)
    assert contracts.terms("ZS240621C00123450", DAY, held_since="2024-01-02")[0].series == "ZS240621C00041150"
    held = contracts.portfolio({"ZS240621C00123450": 111}, "2024-01-02")
    assert [(each.series, each.quantity) for each in held.advance(DAY)] == [("ZS240621C00041150", 333)]


def test_a_trade_a_change_of_strike_and_the_command(coarse, ledger, contracts, run):
    ledger.append(*MEMOS)
    held = contracts.portfolio({"ZS240621C00041150": 111}, DAY)
    assert [each.quantity for each in held.trade("ZS240621C00041150", 1)] == [112]
    assert contracts.terms("ZS", DAY)[0].strike_change.apply(Decimal("123.45")) == Decimal("41.15")
    assert "$23,476.77" in run("terms", "ZA1").out


def test_the_caller_has_its_context_in_callbacks_generators_and_loops(coarse, ledger):
    seen = {}

    def note(place):
        seen[place] = seen.get(place, True) and decimal.getcontext() is coarse

    ledger.append(*MEMOS, each=lambda outcome: note("each"))
    contracts = Contracts(ledger, progress=lambda done, total: note("progress"))
    for _ in contracts.replay(symbols=(note("symbols") or root for root in ["ZA"])):
        note("replay")
    for _ in ledger.log():
        note("log")
    with pytest.raises(LedgerError):
        contracts.terms("not a root!")
    assert seen == dict.fromkeys(["each", "progress", "symbols", "replay", "log"], True)


def test_the_caller_has_its_context_in_a_callback_from_polars(coarse, ledger):
    seen = set()
    ledger.append(*MEMOS)
    pl.DataFrame({"symbol": ["ZA1"], "date": [DAY]}).write_csv("quotes.csv")
    Contracts(ledger, progress=lambda *_: seen.add(decimal.getcontext().prec)).join_file("quotes.csv", "out.parquet")
    assert seen == {2}


COARSE_EVERYWHERE = """
    import decimal
    for context in (decimal.DefaultContext, decimal.getcontext()):
        context.prec, context.rounding = 2, decimal.ROUND_UP
        context.traps = {signal: signal is not decimal.InvalidOperation for signal in context.traps}
"""
EVERY_QUESTION = """
    import warnings
    from datetime import date
    from pathlib import Path
    import polars as pl
    from stories import SAMPLES
    from ledger import Ledger, read
    from ledger.intake import offers
    from projections import Contracts
    from projections.tables import rebuilding

    offers._SHARED_FROM = rebuilding.SHARED_FROM = 10
    warnings.simplefilter("ignore")
    ledger = Ledger.open("ledger.db")
    contracts, series, day = Contracts(ledger), "BTI1170818C00065500", date(2017, 7, 26)
    answers = [read(Path("memo.pdf")), *ledger.append(SAMPLES / "published", SAMPLES / "kinds")]
    answers += [*contracts.replay(), *contracts.history("BTI1"), *contracts.delayed(day), *contracts.gaps()]
    answers += [contracts.price(series, {"BTI": 69.25}, day), contracts.exercise(series, day, 123)]
    answers += [contracts.positions(b"symbol,quantity\\nRAI170818C00065500,1234\\n", "2017-07-03", day)]
    for answer in answers:
        print(answer.to_json())
    quotes = pl.DataFrame({"symbol": [series, "RAI170818C00065500"], "date": [day, date(2017, 7, 3)]})
    more = {"lineage": True, "prices": pl.DataFrame({"symbol": ["BTI"], "date": [day], "close": [69.25]})}
    quotes.write_csv("quotes.csv")
    contracts.join_file("quotes.csv", "joined.parquet", **more)
    for joined in contracts.join(quotes.lazy(), **more), contracts.join(quotes, **more), pl.scan_parquet("joined.*"):
        print(joined.lazy().collect().write_csv())
    print(contracts.export("terms.csv")[0].read_text(), contracts.verify().ok)
"""


def test_a_default_context_set_before_import_reaches_no_thread_or_worker(monkeypatch):

    def answers(folder, setting):
        folder.mkdir()
        monkeypatch.chdir(folder)
        Path("memo.pdf").write_bytes(paged_pdf(sample("occ-41556").read_text(encoding="utf-8")))
        # At the head of the workers' own start too.
        Path("python").write_text(f'#!/bin/sh\nPYTHONPATH="{folder}" exec "{sys.executable}" "$@"\n')
        Path("python").chmod(0o755)
        Path("sitecustomize.py").write_text(dedent(setting))
        return printed_by(setting, f"import sys; sys.executable = {str(folder / 'python')!r}", EVERY_QUESTION)

    here = Path.cwd()
    assert answers(here / "coarse", COARSE_EVERYWHERE) == answers(here / "usual", "")

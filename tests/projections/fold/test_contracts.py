"""A contract is not its symbol."""

import sqlite3
from contextlib import closing
from datetime import date

import polars as pl
import pytest
from stories import SAMPLES, delivers, dividend, execute, memo, split, step

from ledger import UnknownContract

CASHED_OUT = memo(
    1, "2019-03-01", step("ZA", "2019-03-01", "$4125", acceleration={"to": "2019-03-15"}), action="merger"
)
RENAMED = memo(1, "2019-03-01", step("ZA>ZB", "2019-03-15", "100 ZB"), action="symbol_change")
REVERSED = memo(1, "2021-01-06", step("ZA>ZA1", "2021-01-08", "25 ZA"), action="reverse_split")


def anticipated(number, published, move, deliverable):
    expected = {"period": "second quarter", "by": f"{published[:4]}-06-30"}
    return memo(
        number, published, step(move, None, deliverable), event="anticipated", action="merger", expected=expected
    )


def test_an_id_survives_renames_and_later_memos_and_a_relisted_root_has_its_own(ledger, contracts):
    first = contracts.terms("ZA", "2021-01-04")[0].contract_id
    ledger.append(REVERSED)
    relisted = contracts.terms("ZA", "2021-01-08")[0].contract_id
    ledger.append(memo(2, "2021-05-03", step("ZA>ZB", "2021-05-04", "100 ZB"), step("ZA1>ZB1", "2021-05-04", "25 ZB")))
    assert [contracts.terms(root, "2021-06-01")[0].contract_id for root in ("ZB1", "ZB")] == [first, relisted]
    assert first != relisted
    assert {each.contract_id for each in contracts.replay(symbols="ZA") if each.type == "renamed"} == {first, relisted}
    assert contracts.positions(b"symbol,quantity\nZA220121C5,1", "2021-01-04").positions[0].contract_id == first


@pytest.mark.parametrize("end", [CASHED_OUT, RENAMED])
@pytest.mark.parametrize(
    ("symbol", "held_since", "is_new"),
    [
        ("ZA", None, False),
        ("ZA", "2019-04-14", False),
        ("ZA", "2019-04-15", True),
        ("ZA220715C20", None, False),
        ("ZA220819C20", None, True),
    ],
)
def test_an_ended_root_answers_as_before_until_there_is_proof_of_a_new_listing(
    ledger, contracts, end, symbol, held_since, is_new
):
    ledger.append(end)
    [terms] = contracts.terms(symbol, "2022-06-01", held_since=held_since)
    assert (terms.basis == "assumed", any("new listing" in each for each in terms.warnings)) == (is_new, is_new)
    if held_since is None:
        joined = contracts.join(pl.DataFrame({"symbol": [symbol], "date": [date(2022, 6, 1)]}))
        assert joined.select("basis", "warning").row(0) == (terms.basis, bool(terms.warnings))


@pytest.mark.parametrize("end", [CASHED_OUT, RENAMED])
def test_a_memo_that_adjusts_an_ended_root_begins_a_new_contract(ledger, contracts, end):
    method = step("ZA", "2018-05-01", settlement={"method": "broker_to_broker"})
    ledger.append(memo(0, "2018-05-01", method, event="settlement_changed"), end)
    new_id = contracts.terms("ZA", "2024-05-15", held_since="2024-01-02")[0].contract_id
    ledger.append(split(2, "2024-05-01", "ZA", "2024-06-03", by=4))
    assert contracts.terms("ZA", "2024-05-15")[0].basis == "assumed"
    [new] = contracts.terms("ZA250117C200", "2024-06-04", held_since="2024-01-02")
    assert (new.contract_id, new.contracts, new.strike, str(new.deliverable)) == (new_id, 4, 50, "100 ZA")
    assert (new.memos, new.settlement.method, new.warnings) == (("2",), None, ())
    [old] = contracts.terms("ZA", "2024-06-04", held_since="2019-01-02")
    assert (old.contracts, str(old.deliverable)) == (1, "$4,125.00" if end is CASHED_OUT else "100 ZB")


def test_a_late_series_of_an_ended_adjusted_root_is_not_given_the_old_terms(ledger, contracts):
    ledger.append(REVERSED, memo(2, "2021-03-01", step("ZA1>ZB1", "2021-03-02", "25 ZB")))
    with pytest.raises(UnknownContract, match="later contract"):
        contracts.terms("ZA1260116C5", "2025-06-02")


def test_history_shows_where_one_life_of_a_root_ends_and_the_next_begins(ledger, contracts, run):
    ledger.append(REVERSED, memo(2, "2024-01-02", step("ZC>ZA1", "2024-01-03", "7 ZA"), action="merger"))
    old, new = (each for each in contracts.history("ZA1") if each.symbol == "ZA1")
    assert (str(old.ended), new.ended, old.contract_id != new.contract_id) == ("2024-01-03", None, True)
    assert "25 ZA; ended by 2024-01-03" in run("history", "ZA1").out


def test_a_consolidated_contract_joins_the_one_under_its_new_root(ledger, contracts):
    rights = memo(1, "2021-01-06", step("ZA>ZA1", "2021-01-08", "100 ZA + 100 ZAR"), action="rights")
    ledger.append(
        rights,
        memo(2, "2021-02-01", step("ZA1>ZA", "2021-02-02", "100 ZA")),
        split(3, "2021-03-01", "ZA", "2021-03-10"),
    )
    listed = contracts.terms("ZA", "2021-01-11")[0].contract_id
    for since in ("2021-01-04", "2021-01-11"):
        [terms] = contracts.terms("ZA220121C50", "2021-04-01", held_since=since)
        assert (terms.contract_id, terms.contracts, terms.warnings) == (listed, 2, ())


def test_an_update_keeps_its_place_in_the_day(ledger, contracts):
    ledger.append(dividend(1, "2022-05-02", "ZA", "2022-05-16", 2), split(2, "2022-05-02", "ZA", "2022-05-16"))
    ledger.append(dividend(3, "2022-05-10", "ZA", "2022-05-16", 2, event="updated"))
    assert contracts.terms("ZA230120C50", "2022-05-17", held_since="2022-05-02")[0].strike == 24


def test_an_announced_deal_follows_a_rename_and_shows_its_terms(ledger, contracts, run):
    rename = memo(2, "2022-03-01", step("ZA>ZC", "2022-03-04", "100 ZC"), action="symbol_change")
    ledger.append(anticipated(1, "2022-02-01", "ZA>ZB1", "80 ZB"), rename)
    ledger.append(memo(3, "2022-06-01", step("ZC>ZB1", "2022-06-02", "80 ZB"), action="merger"))
    deal = [next(each for each in contracts.upcoming(day) if each.memo == "1") for day in ("2022-03-03", "2022-03-04")]
    assert [each.symbols for each in deal] == [{"ZA": "ZB1"}, {"ZC": "ZB1"}]
    assert str(deal[1].terms[0].deliverable) == "80 ZB"
    assert ["80 ZB" in run("upcoming", root, "--as-of", "2022-04-01").out for root in ("ZA", "ZC", "ZD")] == [
        True,
        True,
        False,
    ]
    assert contracts.upcoming("2025-01-02") == []


def test_a_flex_root_that_a_later_memo_leaves_out_is_not_upcoming_for_ever_and_warns(ledger, contracts):
    def with_flex(announced):
        [first] = announced.steps
        return announced.replace(
            steps=(first.replace(symbols={**first.symbols, **{f"2{a}": f"2{b}" for a, b in first.symbols.items()}}),)
        )

    ledger.append(with_flex(anticipated(1, "2019-03-26", "ZA>ZB1", "130 ZB")))
    ledger.append(memo(2, "2019-06-28", step("ZA>ZB1", "2019-07-01", "130 ZB"), action="merger"))
    ledger.append(with_flex(memo(3, "2021-09-24", step("ZC>ZC1", "2021-10-05", "100 ZC + 20 ZD"))))
    ledger.append(memo(4, "2021-10-04", step("ZC>ZC1", "2021-10-05", "100 ZC + 22 ZD"), event="updated"))
    assert contracts.upcoming("2025-01-02") == []
    [caveat] = contracts.terms("2ZA", "2019-07-02")[0].caveats
    assert (caveat.code, caveat.memo) == ("unadjusted", "2")
    assert "leaves out 2ZC" in contracts.terms("2ZC1", "2021-10-06")[0].warnings[0]


def test_a_date_revised_for_one_root_casts_doubt_on_the_others_and_not_on_itself(ledger, contracts):
    def reverse(number, published, move, effective, deliverable, **more):
        return memo(number, published, step(move, effective, deliverable), action="reverse_split", **more)

    ledger.append(REVERSED, reverse(2, "2021-07-12", "ZA>ZA2", "2021-07-19", "20 ZA"))
    ledger.append(reverse(3, "2021-07-12", "ZA1", "2021-07-19", "5 ZA"))
    ledger.append(reverse(4, "2021-07-15", "ZA>ZA2", "2021-07-26", "20 ZA", event="updated", cites=["2"]))
    assert "#4 changes the date of this action for ZA" in contracts.terms("ZA1", "2021-07-20")[0].warnings[0]
    assert contracts.terms("ZA220121C5", "2021-07-27", held_since="2021-03-01")[0].warnings == ()
    ledger.append(reverse(5, "2021-07-16", "ZA1", "2021-07-26", "5 ZA", event="updated", cites=["3"]))
    [terms] = contracts.terms("ZA1", "2021-07-20")
    assert (str(terms.deliverable), terms.warnings) == ("25 ZA", ())


def test_a_root_that_an_update_leaves_out_is_no_evidence_against_the_one_it_names(ledger, contracts):
    [first] = (announced := split(1, "2022-08-01", "ZA", "2022-08-10")).steps
    with_flex = announced.replace(steps=(first.replace(symbols={"ZA": "ZA", "2ZA": "2ZA"}),))
    ledger.append(with_flex, split(2, "2022-08-08", "ZA", "2022-08-24", by=3, event="updated", cites=["1"]))
    plain, flex = (contracts.terms(root, "2022-08-25", held_since="2022-08-01")[0] for root in ("ZA", "2ZA"))
    assert (plain.contracts, plain.warnings, "leaves out 2ZA" in str(flex.warnings)) == (3, (), True)


@pytest.mark.parametrize("held", ["ZA", "ZA200117C20"])
def test_a_holding_that_has_ended_is_not_shown_the_next_contracts_actions(ledger, contracts, held):
    ledger.append(CASHED_OUT, split(2, "2024-05-01", "ZA", "2024-06-03"))
    assert contracts.terms(held, "2020-06-01", held_since="2019-01-02", known_on="latest")[0].upcoming == ()


def future(move, effective, deliverable=None, **terms):
    return step(move, effective, deliverable, kind="future", **terms)


SPUN_OFF = memo(
    1, "2018-02-01", step("ZA>ZA1", "2018-02-08", "100 ZA + 10 ZC"), future("ZA1D>ZA2D", "2018-02-08", "100 ZA + 10 ZC")
)


@pytest.mark.parametrize("futures_day", ["2018-05-10", "2018-05-11", "2018-05-14"])
def test_a_future_is_doubted_while_only_the_options_memo_is_known(ledger, contracts, futures_day):
    ledger.append(SPUN_OFF)
    contracts.catch_up()
    ledger.append(memo(2, "2018-05-01", step("ZA1", "2018-05-11", "200 ZA + 10 ZC"), action="split"))
    assert "#2 adjusted the ZA1 option" in contracts.terms("ZA2D", "2018-05-15")[0].warnings[0]
    assert [gap.symbols for gap in contracts.gaps(as_of="2018-05-15")] == [("ZA2D",)]
    ledger.append(memo(3, "2018-05-03", future("ZA2D", futures_day, "200 ZA + 10 ZC"), action="split"))
    held = [contracts.terms(root, "2018-05-15", held_since="2018-03-01")[0] for root in ("ZA2D", "ZA1")]
    assert [each.warnings for each in held] == [(), ()]
    assert "ZA1 option" in str(contracts.terms("ZA2D", "2018-05-15", known_on="2018-05-02")[0].warnings)


@pytest.mark.parametrize(
    ("terms", "is_doubted"),
    [
        ({"contract_factor": 2, "settlement_price": {"operation": "divide", "by": 2}}, True),
        ({"settlement_price": {"operation": "subtract", "by": "0.25"}}, False),
    ],
)
def test_a_futures_memo_is_evidence_about_options_unless_it_may_be_for_an_ordinary_dividend(
    ledger, contracts, terms, is_doubted
):
    ledger.append(SPUN_OFF, memo(2, "2018-05-01", future("ZA1D", "2018-05-11", **terms)))
    assert bool(contracts.terms("ZA1", "2018-05-15")[0].warnings) == is_doubted


def test_a_holding_that_has_ended_does_not_take_on_the_next_contracts_doubts(ledger, contracts):
    ledger.append(CASHED_OUT, memo(2, "2023-05-01", step("ZA1", "2023-05-02", "50 ZA")))
    ledger.append(
        memo(3, "2023-06-01", step("ZA1", "2023-06-02", "100 ZA")), split(4, "2024-05-01", "ZA", "2024-06-03")
    )
    assert "No known memo" not in str(contracts.terms("ZA", "2024-07-01", held_since="2019-01-02")[0].warnings)


def test_options_that_await_a_deal_which_has_closed_for_the_futures_are_a_gap(ledger, contracts):
    closed = memo(2, "2018-05-01", future("ZA1D", "2018-05-01", "$2750"), action="merger")
    ledger.append(anticipated(1, "2018-02-01", "ZA", "$2750"), closed)
    assert [gap.symbols for gap in contracts.gaps(as_of="2018-05-07")] == [("ZA",)]


def test_a_deal_that_has_evidently_happened_is_not_hidden_by_the_next_companys(ledger, contracts):
    recap = {"deliverable": delivers("48 ZB"), "adjusted_on": "2021-01-12", "memo": "2"}
    ledger.append(
        anticipated(1, "2021-01-06", "ZA>ZB1", "48 ZB"),
        memo(3, "2021-03-18", step("ZA>ZC1", "2021-03-19", "20 ZC"), action="merger"),
        memo(4, "2021-03-23", step("ZB1", "2021-03-24", "6 ZB", recap=recap)),
    )
    early, late = (contracts.terms("ZA", "2021-03-25", held_since=day)[0] for day in ("2021-01-11", "2021-03-01"))
    assert ("has evidently happened" in str(early.warnings), late.warnings) == (True, ())


RECAP = {"deliverable": delivers("62 ZB"), "adjusted_on": "2021-03-02", "memo": "9"}


@pytest.mark.parametrize(
    ("memos", "root", "doubt"),
    [
        ([REVERSED, memo(2, "2021-03-01", step("ZA>ZA2", "2021-03-03", "10 ZA"))], "ZA1", "No known memo adjusts ZA1"),
        (
            [
                anticipated(1, "2021-02-01", "ZA>ZB1", "62 ZB"),
                memo(2, "2021-03-10", step("ZB1", "2021-03-10", "31 ZB", recap=RECAP)),
            ],
            "ZA",
            "has evidently happened",
        ),
        ([anticipated(1, "2020-02-01", "ZA>ZB1", "62 ZB")], "ZA", "no memo makes it effective"),
        ([memo(1, "2021-01-06", step("ZA>ZA1", "2021-01-08", "5 ZA + lieu 0.5 ZA"))], "ZA1", "since 2021-01-08"),
    ],
)
def test_a_doubt_shows_in_every_answer(ledger, contracts, memos, root, doubt):
    ledger.append(*memos)
    day, series = "2021-06-01", f"{root}220121C5"
    [warning, *_] = contracts.terms(root, day)[0].warnings
    assert warning in contracts.price(series, {"ZA": 5}, day).warnings
    assert warning in contracts.exercise(series, day).warnings
    assert warning in contracts.positions(f"symbol,quantity\n{series},1".encode(), day, day).positions[0].warnings
    assert warning[:30] in contracts.report(root, "page.html", day).read_text()
    assert any(doubt in gap.detail for gap in contracts.gaps(as_of=day))
    quotes = pl.DataFrame({"symbol": root, "date": [date(2020, 1, 2), date(2021, 6, 1)]})
    assert contracts.join(quotes)["warning"].to_list() == [False, True]


def test_a_plain_root_names_the_others_that_deliver_its_ticker(ledger, contracts, run):
    ledger.append(memo(1, "2021-09-14", step("ZS>ZG1", "2021-09-15", "11 ZG + lieu 0.5 ZG")))
    assert [contracts.terms("ZG", date(2021, 9, day))[0].related for day in (14, 15)] == [(), ("ZG1",)]
    assert "ZG1" in run("price", "ZG211217C15", "--price", "ZG=17.54", "--as-of", "2021-12-07").out
    assert [
        (each.symbol, each.stale)
        for day in ("2021-09-20", "2021-12-07")
        for each in contracts.delayed(day, symbols=["ZG"])
    ] == [
        ("ZG1", False),
        ("ZG1", True),
    ]
    assert contracts.delayed("2021-09-20", symbols=["ZQ"]) == []


def test_an_upgrade_keeps_a_users_table_that_has_the_name_of_a_new_one(ledger, contracts):
    execute("ledger.db", "CREATE TABLE obligations (note)", "INSERT INTO obligations VALUES ('mine')")
    ledger.append(SAMPLES / "lifecycle")
    assert contracts.rebuild() == contracts.rebuild() == 4
    with closing(sqlite3.connect("ledger.db")) as connection:
        assert connection.execute("SELECT * FROM obligations_yours_1").fetchall() == [("mine",)]
        assert len(connection.execute("SELECT 1 FROM sqlite_master WHERE name LIKE '%yours%'").fetchall()) == 1

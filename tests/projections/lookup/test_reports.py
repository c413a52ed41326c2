"""OCC's settlements reports as evidence. In January 2026, the 5th and the 12th are Mondays."""

import gzip
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from reports import records, report
from stories import memo, paid, split, step

from ledger import Ledger, LedgerError, UnknownContract, read
from projections import Contracts

FIRST = report("2026-01-05", ZRS1="6 ZRS + $1.95", ZCA="$356.00", ZBB="100 ZBB BTB", ZIN1="5 ZIN + ?")
REVERSE = memo(1, "2025-12-01", step("ZRS>ZRS1", "2025-12-02", "6 ZRS + $1.95"), action="reverse_split")


def one(contracts, symbol, day, **options):
    [terms] = contracts.terms(symbol, day, **options)
    return terms


def statuses(contracts, day, *symbols):
    return {each.symbol: each.status for each in contracts.reconcile(*symbols, as_of=day) if each.symbol != "QBY1"}


@pytest.mark.both_stores
def test_one_report_and_no_memo_answers_for_its_roots(ledger, contracts):
    [outcome] = ledger.append(FIRST)
    assert (outcome.status, outcome.memo, outcome.event) == ("appended", "report@2026-01-05", "reported")
    terms = one(contracts, "ZRS1", "2026-01-05")
    assert (terms.basis, str(terms.deliverable), terms.assumed) == ("report", "6 ZRS + $1.95", ("multiplier",))
    assert str(one(contracts, "ZCA", "2026-01-06").deliverable) == "$356.00"
    assert one(contracts, "ZBB", "2026-01-06").settlement.method == "broker_to_broker"
    value = contracts.price("ZRS1", {"ZRS": 50}, "2026-01-06")
    assert (value.basis, value.deliverable_value) == ("report", Decimal("301.95"))
    result = contracts.exercise("ZRS1260116C2", "2026-01-06", 2)
    assert (result.basis, [leg.quantity or leg.amount for leg in result.receive]) == ("report", [12, Decimal("3.90")])
    [position] = contracts.positions(b"symbol,quantity\nZRS1260116C2,-3", "2026-01-05", "2026-01-06").positions
    assert (position.basis, str(position.deliverable), position.warnings) == ("report", "6 ZRS + $1.95", ())
    assert [each.basis for each in contracts.history("ZRS1", "2026-01-06")] == ["report"]
    assert contracts.verify().ok


def test_a_report_is_never_carried_backwards_or_known_early(ledger, contracts):
    ledger.append(FIRST)
    for clocks in ({"as_of": "2026-01-02", "known_on": "latest"}, {"as_of": "2026-01-06", "known_on": "2026-01-02"}):
        with pytest.raises(UnknownContract):
            contracts.terms("ZRS1", **clocks)
        assert contracts.terms("ZCA", **clocks)[0].basis == "assumed"


def test_an_incomplete_root_proves_nothing_but_is_named(ledger, contracts):
    ledger.append(report("2026-01-05", ZIN1="5 ZIN + ?", ZPL="? + $3.00"))
    with pytest.raises(UnknownContract, match="not all of its parts"):
        contracts.terms("ZIN1", "2026-01-05")
    terms = one(contracts, "ZPL", "2026-01-05")
    assert (terms.basis, terms.confirmed, len(terms.warnings)) == ("assumed", None, 1)


def test_cash_with_no_amount_is_pending_not_zero(ledger, contracts):
    ledger.append(report("2026-01-05", ZA1="5 ZA + $0"))
    terms = one(contracts, "ZA1", "2026-01-05")
    assert ([part.type for part in terms.deliverable], terms.settlement.state) == (["security", "pending"], "regular")
    result = contracts.exercise("ZA1260619C5", "2026-01-05")
    assert ([str(leg.settles) for leg in result.receive], len(result.warnings)) == (["2026-01-06", "None"], 1)


@pytest.mark.parametrize(("other", "status"), [("6 ZRS", "not_in_ledger"), ("7 ZRS", "incomplete")])
def test_a_root_in_two_groups(ledger, contracts, other, status):
    [second] = records(datetime(2026, 1, 5), "ZRS1", other, "EL")
    text = report("2026-01-05", ZRS1="6 ZRS").replace(b"-   ", f"{second}\r\n-   ".encode(), 1)
    ledger.append(text.replace(b"TOTAL        2", b"TOTAL        3"))
    assert statuses(contracts, "2026-01-05") == {"ZRS1": status}


def test_the_memo_takes_over_and_is_confirmed_for_five_business_days(ledger, contracts):
    ledger.append(FIRST, REVERSE)
    found = [one(contracts, "ZRS1", f"2026-01-{day:02}") for day in (2, 5, 12, 13)]
    assert {(each.basis, each.warnings) for each in found} == {("memo", ())}
    assert [each.to_json().get("confirmed") for each in found] == [None, "2026-01-05", "2026-01-05", None]
    assert [str(one(contracts, root, "2026-01-06").confirmed) for root in ("IBM", "ZRS", "SPX")] == [
        *["2026-01-05"] * 2,
        "None",
    ]


@pytest.mark.parametrize("reported", ["7 ZRS + $1.95", "6 ZRS + $1.96", "6 ZRS", "6 ZRT + $1.95"])
def test_a_disagreement_warns_with_both_figures_and_the_memo_wins(ledger, contracts, run, reported):
    ledger.append(report("2026-01-05", ZRS1=reported), REVERSE)
    terms = one(contracts, "ZRS1", "2026-03-02")
    [warning] = terms.warnings
    assert (str(terms.deliverable), terms.confirmed) == ("6 ZRS + $1.95", None)
    assert f"deliver {reported}, but the ledger has 6 ZRS + $1.95" in warning
    assert run("reconcile", "--as-of", "2026-01-05").code == 1
    assert [gap.symbols for gap in contracts.gaps(as_of="2026-01-05")] == [("ZRS1",)]


def test_open_cash_is_not_compared(ledger, contracts):
    ledger.append(memo(1, "2025-12-30", step("ZA>ZA1", "2025-12-31", "6 ZA + lieu 0.5 ZA")))
    ledger.append(report("2026-01-05", ZA1="6 ZA + $9.00"), paid(2, "2026-01-06", "ZA1", "ZA", "8.00"))
    ledger.append(report("2026-01-08", ZA1="6 ZA + $9.00"))
    assert [statuses(contracts, day) for day in ("2026-01-05", "2026-01-08")] == [{"ZA1": "agrees"}, {"ZA1": "differs"}]


@pytest.mark.parametrize(
    ("day", "reported", "is_warned"),
    [
        ("07", "3 ZRS", True),
        ("08", "3 ZRS", False),
        ("09", "6 ZRS + $1.95", False),
        ("12", "6 ZRS + $1.95", False),
        ("12", "4 ZRS", True),
        ("13", "6 ZRS + $1.95", True),
    ],
)
def test_a_business_day_is_allowed_around_an_effective_date(ledger, contracts, day, reported, is_warned):
    ledger.append(REVERSE, memo(2, "2026-01-02", step("ZRS1", "2026-01-09", "3 ZRS"), action="reverse_split"))
    ledger.append(report(f"2026-01-{day}", ZRS1=reported))
    warnings = one(contracts, "ZRS1", f"2026-01-{day}").warnings
    assert any("settlements report" in each for each in warnings) == is_warned


def test_a_root_that_a_report_leaves_out_has_ended(ledger, contracts):
    ledger.append(memo(1, "2019-03-01", step("ZA>ZA1", "2019-03-04", "6 ZA + lieu 0.5 ZA")), FIRST)
    assert [len(contracts.delayed(day)) for day in ("2026-01-02", "2026-01-05")] == [1, 0]
    terms = one(contracts, "ZA1", "2026-02-02")
    assert (str(terms.ended), terms.basis, "leaves out ZA1" in terms.warnings[0]) == ("2026-01-05", "memo", True)
    assert statuses(contracts, "2026-01-05", "ZA1") == {"ZA1": "not_in_report"}


def test_a_new_root_may_be_absent_at_first(ledger, contracts):
    ledger.append(
        memo(1, "2026-01-02", step("ZA>ZA1", "2026-01-05", "6 ZA")), *(report(f"2026-01-0{n}") for n in "567")
    )
    assert [one(contracts, "ZA1", f"2026-01-0{n}").to_json().get("ended") for n in "567"] == [None, None, "2026-01-07"]


def test_a_later_listing_undoes_the_end_but_only_once_it_is_known(ledger, contracts):
    ledger.append(REVERSE, FIRST, report("2026-01-06"), report("2026-01-07", ZRS1="6 ZRS + $1.95"))
    assert str(one(contracts, "ZRS1", "2026-01-06").ended) == "2026-01-06"
    assert one(contracts, "ZRS1", "2026-01-06", known_on="latest").ended is None
    assert one(contracts, "ZRS1", "2026-01-07").warnings == ()


def test_roots_known_only_from_reports_end_too(ledger, contracts):
    ledger.append(FIRST, report("2026-01-06"))
    found = {root: one(contracts, root, "2026-01-06") for root in ("ZRS1", "ZCA", "ZBB")}
    assert {root: (each.basis, bool(each.ended), bool(each.warnings)) for root, each in found.items()} == {
        "ZRS1": ("report", True, True),
        "ZCA": ("report", True, True),
        "ZBB": ("assumed", False, False),
    }


def test_a_report_stands_in_for_a_root_that_is_used_again(ledger, contracts):
    ledger.append(memo(1, "2016-03-01", step("ZRS>ZRS1", "2016-03-02", "20 ZRS")))
    ledger.append(memo(2, "2016-06-01", step("ZRS1>ZNEW1", "2016-06-02", "20 ZNEW")), FIRST)
    terms = one(contracts, "ZRS1270115C5", "2026-01-05")
    assert (terms.basis, str(terms.deliverable), terms.warnings) == ("report", "6 ZRS + $1.95", ())


def test_a_holder_is_told_of_a_new_root_that_no_memo_explains(ledger, contracts):
    def warnings(since):
        return one(contracts, "ZA260619C5", "2026-01-07", held_since=since).warnings

    ledger.append(FIRST, report("2026-01-06", ZA1="5 ZA"))
    assert ("first to list ZA1" in warnings("2026-01-02")[0], warnings("2026-01-06")) == (True, ())
    assert "from before then" in one(contracts, "ZA1260619C5", "2026-01-07", held_since="2026-01-02").warnings[0]


def test_reconcile_names_each_case(ledger, run):
    ledger.append(FIRST, REVERSE, memo(2, "2025-12-01", step("ZO>ZO1", "2025-12-02", "5 ZO")))
    result = run("reconcile", "--as-of", "2026-01-09", "--json")
    assert (result.code, {each["symbol"]: each["status"] for each in result.json}) == (
        0,
        {"ZRS1": "agrees", "ZO1": "not_in_report", "ZIN1": "incomplete"}
        | dict.fromkeys(("QBY1", "ZBB", "ZCA"), "not_in_ledger"),
    )
    assert "no settlements report by 2026-01-02" in run("reconcile", "--as-of", "2026-01-02").err


@pytest.mark.both_stores
def test_a_report_is_retracted_corrected_and_seen_as_recorded(ledger, contracts):
    ledger.append(FIRST, report("2026-01-06"))
    before = datetime.now(UTC)
    assert one(contracts, "ZRS1", "2026-01-06").ended
    ledger.retract("report@2026-01-06", reason="the wrong file")
    assert not one(contracts, "ZRS1", "2026-01-06").ended
    assert one(contracts, "ZRS1", "2026-01-06", recorded_at=before).ended
    other = report("2026-01-05", ZRS1="9 ZRS")
    assert [each.status for each in ledger.append(FIRST.replace(b"\r", b""), other)] == ["duplicate", "refused"]
    assert ledger.correct(other, reason="OCC reissued it").status == "corrected"
    assert str(one(contracts, "ZRS1", "2026-01-06").deliverable) == "9 ZRS"
    assert ledger.source("report@2026-01-05") == other
    assert ({each.status for each in ledger.reread()}, contracts.verify().ok) == ({"unchanged"}, True)


@pytest.mark.parametrize("name", ["copy.jsonl", "copy.db"])
def test_reports_are_backed_up(ledger, name):
    ledger.append(gzip.compress(FIRST))
    head = ledger.backup(name).head
    assert Ledger.restore(name, "restored.db").head == head
    with Ledger.open("restored.db") as restored:
        assert Contracts(restored).terms("ZRS1", "2026-01-05")[0].basis == "report"


def test_tables_hold_intervals(ledger, contracts, db):
    for day in (5, 6, 7, 8, 9, 12):
        ledger.append(report(f"2026-01-{day:02}", ZA1="5 ZA" if day < 8 else "5 ZA + $1"))
        contracts.catch_up()
    with closing(sqlite3.connect(db)) as connection:
        rows = connection.execute("SELECT first_day, until FROM reported WHERE symbol = 'ZA1' ORDER BY 1").fetchall()
    assert rows == [("2026-01-05", "2026-01-08"), ("2026-01-08", "9999-12-31")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FIRST[: FIRST.index(b"-     ")], "ends after 6 records with no total"),
        (FIRST[: FIRST.index(b"0706  ZCA") + 40], "line 8: this record of the report is damaged"),
        (FIRST.replace(b"TOTAL        6", b"TOTAL        7"), "total is 7, but it has 6 records"),
        (FIRST[FIRST.index(b"0706") :], "no activity date"),
        (FIRST + report("2026-01-06"), "several reports"),
        (FIRST.replace(b"ACTIVITY DATE 01/05", b"ACTIVITY DATE 13/45"), "line 2: '13/45/26' is not a date"),
        (b"<html><head><title>403 Forbidden</title></head><body><h1>Access Denied</h1></body></html>", "error page"),
        (b"File requested does not exist.", "error page"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_report_changes_nothing_and_says_why(ledger, content, cause):
    [outcome] = ledger.append(content)
    assert (outcome.status, cause in outcome.reasons[0], list(ledger.log())) == ("refused", True, [])


def test_read_is_for_memos():
    with pytest.raises(LedgerError, match="not a memo but OCC's settlements report"):
        read(FIRST)


def test_the_audit_page_shows_confirmations_and_disputes(ledger, contracts):
    ledger.append(REVERSE, FIRST, report("2026-01-06", ZRS1="6 ZRS + $1.95"), report("2026-01-07", ZRS1="9 ZRS"))
    page = contracts.report("ZRS1", "page.html", "2026-01-07").read_text().split("<h2>Settlements reports")[1]
    assert [word in page for word in (">agrees<", ">differs<", ">9 ZRS<")] == [True] * 3
    assert "$356.00" in Path(contracts.report("ZCA", "other.html", "2026-01-05")).read_text()


def test_replay_and_diff_follow_the_memos_alone(ledger, contracts):
    def changes():
        ends = ("2026-01-05", "2026-01-07")
        return [each.to_json() for each in (*contracts.replay(*ends), *contracts.diff(*ends))]

    ledger.append(memo(1, "2026-01-06", step("ZRS>ZRS1", "2026-01-07", "6 ZRS + $1.95")))
    before = changes()
    ledger.append(report("2026-01-05", ZRS="$5.00", ZRS1="6 ZOTHER"))
    assert changes() == before != []


def test_a_reported_root_is_in_doubt_once_what_it_delivers_is_adjusted(ledger, contracts):
    ledger.append(FIRST, split(1, "2026-01-02", "ZRS", "2026-01-07"))
    before, after = (one(contracts, "ZRS1", day) for day in ("2026-01-06", "2026-01-07"))
    assert (before.warnings, after.confirmed, "memo #1 adjusted on 2026-01-07" in after.warnings[0]) == ((), None, True)
    ledger.append(report("2026-01-08", ZRS1="12 ZRS + $1.95"))
    assert one(contracts, "ZRS1", "2026-01-08").warnings == ()


def test_a_plain_root_names_the_reported_roots_that_deliver_it(ledger, contracts):
    ledger.append(FIRST, report("2026-01-06"))
    assert [one(contracts, "ZRS", f"2026-01-0{n}").related for n in "256"] == [(), ("ZRS1",), ()]


def test_a_memo_that_states_no_deliverable_leaves_the_reported_one(ledger, contracts):
    ledger.append(FIRST, memo(1, "2026-01-06", step("ZCA", "2026-01-07", acceleration={"to": "2026-01-16"})))
    result = contracts.exercise("ZCA260619C2", "2026-01-08")
    assert (result.series, [leg.amount for leg in result.receive]) == ("ZCA260116C00002000", [Decimal("156.00")])


def test_a_root_listed_again_with_other_parts_is_another_contract(ledger, contracts):
    ledger.append(memo(1, "2025-03-03", step("ZA>ZA1", "2025-03-04", "12 ZA + lieu 0.5 ZA")))
    ledger.append(report("2026-01-05"), report("2026-01-06", ZA1="4 ZA"))
    terms = one(contracts, "ZA1", "2026-01-06")
    assert (terms.basis, str(terms.deliverable), contracts.delayed("2026-01-06")) == ("report", "4 ZA", [])
    assert terms.contract_id != one(contracts, "ZA1", "2026-01-05").contract_id


def test_reconcile_answers_for_every_root_that_is_asked_about(ledger, contracts):
    ledger.append(FIRST)
    assert statuses(contracts, "2026-01-05", "ZNO", "ZNO1") == {"ZNO": "agrees", "ZNO1": "not_in_ledger"}

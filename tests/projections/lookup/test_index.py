"""OCC's memo index as evidence, and what the ledger says of its own reach."""

from datetime import UTC, datetime

import pytest
from reports import index, report
from stories import SHARED, memo, step

from ledger import UnknownContract

SPLIT = (91, "2024-03-01", "2024-03-08", "Zed Inc. - Reverse Split Option Symbol: ZED New Symbol: ZED1")
OFFER = (92, "2024-03-04", None, "Zed Inc. - Tender Offer Option Symbol: ZED")
OTHER = (93, "2024-03-05", "2024-03-06", "Zoo Corp. - 2 For 1 Stock Split Option Symbol: ZOO")
LINK = "https://infomemo.theocc.com/infomemos?number=91"


def warnings(contracts, day, symbol="ZED", **clocks):
    return contracts.terms(symbol, day, **clocks)[0].warnings


@pytest.mark.both_stores
def test_an_answer_names_the_adjusting_memos_that_the_ledger_lacks(ledger, contracts):
    ledger.append(index(SPLIT, OFFER), index(OTHER, SPLIT))
    [warning] = warnings(contracts, "2024-03-11")
    assert ("#91" in warning, SPLIT[3] in warning, LINK in warning) == (True, True, True)
    with pytest.raises(UnknownContract, match="#91"):
        contracts.terms("ZED1", "2024-03-11")
    ledger.append(memo(91, "2024-03-01", step("ZED>ZED1", "2024-03-08", "5 ZED")))
    assert (warnings(contracts, "2024-03-11"), contracts.verify().ok) == ((), True)


def test_a_row_obeys_the_three_clocks(ledger, contracts):
    ledger.append(memo(1, "2020-01-02", event="noted"))
    before = datetime.now(UTC)
    [outcome] = ledger.append(index(SPLIT, OTHER))
    assert [len(warnings(contracts, day)) for day in ("2024-02-29", "2024-03-01")] == [0, 1]
    assert warnings(contracts, "2024-03-11", known_on="2024-02-29") == ()
    assert warnings(contracts, "2024-02-29", known_on="latest") == ()
    assert warnings(contracts, "2024-03-11", recorded_at=before) == ()
    ledger.retract(outcome.memo, reason="another market's")
    assert warnings(contracts, "2024-03-11") == ()


def test_a_holding_keeps_the_warning_of_a_root_that_it_left(ledger, contracts):
    ledger.append(index(SPLIT), memo(95, "2024-04-01", step("ZED>ZNU", "2024-04-02", "100 ZNU")))
    assert "#91" in warnings(contracts, "2024-04-03", "ZED240621C5", held_since="2024-02-01")[0]


def test_gaps_is_the_download_list(ledger, run):
    ledger.append(index(SPLIT, OFFER, OTHER))
    found = run("gaps", "ZED", "--json").json
    assert [(gap["type"], gap["memo"], gap["link"]) for gap in found] == [("not_appended", "91", LINK)]
    assert LINK in run("gaps", "ZED").out


def test_the_same_export_in_another_order_or_encoding_is_a_duplicate(ledger):
    again = index(OTHER, SPLIT).decode().encode("utf-16")
    assert [each.status for each in ledger.append(index(SPLIT, OTHER), again)] == ["appended", "duplicate"]


@pytest.mark.parametrize(("count", "is_said"), [(2499, False), (2500, True)])
def test_an_export_at_the_limit_is_probably_cut_off(ledger, count, is_said):
    [outcome] = ledger.append(index(*((n, "2024-03-01", None, "Holiday") for n in range(count))))
    assert (outcome.status, "cut off" in " ".join(outcome.reasons)) == ("appended", is_said)


def test_a_bad_row_refuses_the_export(ledger):
    [outcome] = ledger.append(index(SPLIT, OTHER).replace(b"Mar-05-2024", b"soon"))
    assert (outcome.status, outcome.reasons[0].startswith("line 3: ")) == ("refused", True)


def test_status(ledger, run):
    doubted = memo(1, "2023-05-01", step("ZA>ZA1", "2023-05-02", "5 ZA"), doubts=[{"message": "7"}])
    held = memo(2, "2023-06-01", mentions=["ZB"], problems=[{"message": "unread"}])
    ledger.append(doubted, held, index(SPLIT, OFFER), index(SPLIT), report("2026-01-05"), report("2026-01-02"))
    found = run("status", "--json").json
    assert (found["events"], found["head"]) == (6, run("verify", "--json").json["head"])
    assert found["venues"] == [
        {
            "venue": "OCC",
            "memos": {"count": 2, "first": "2023-05-01", "last": "2023-06-01"},
            "reports": {"count": 2, "first": "2026-01-02", "last": "2026-01-05"},
            "index": {"count": 2, "first": "2024-03-01", "last": "2024-03-04"},
            "held": 1,
            "doubted": 1,
            "lacking": 1,
        }
    ]
    assert "2, 2026-01-02 to 2026-01-05" in run("status").out


@pytest.mark.parametrize("question", ["delayed", "upcoming"])
def test_a_list_says_when_the_ledger_stopped_long_before(ledger, run, question):
    ledger.append(memo(1, "2019-05-01", step("ZA>ZA1", "2019-05-02", "5 ZA")))
    assert run(question, "--as-of", "2019-05-20").err == ""
    assert "last document by then is of 2019-05-01" in run(question, "--as-of", "2025-05-20").err


@pytest.mark.skipif(not SHARED.exists(), reason="the published index is not beside the project")
def test_the_published_index_alone(ledger, contracts):
    ledger.append(SHARED / "index/memo_export.csv")
    warned = ["#40015" in " ".join(warnings(contracts, day, "CAG")) for day in ("2016-11-02", "2016-11-14")]
    assert warned == [False, True]


def test_an_absent_memo_about_an_earlier_company_does_not_warn(ledger, contracts):
    ledger.append(index(SPLIT), memo(95, "2025-01-15", step("ZOL>ZED", "2025-01-17", "100 ZED")))
    assert [len(warnings(contracts, day)) for day in ("2024-03-11", "2025-01-21")] == [1, 0]
    assert [len(contracts.gaps("ZED", as_of=day)) for day in ("2024-03-11", "2025-01-21")] == [1, 0]


def test_a_list_is_incomplete_only_for_the_symbols_that_an_absent_memo_names(ledger, run):
    ledger.append(index(SPLIT), memo(95, "2024-03-08", event="noted"))
    said = [run("upcoming", *symbols, "--as-of", "2024-03-11").err for symbols in (["ZED"], ["ZOO"], [])]
    assert [bool(each) for each in said] == [True, False, True]

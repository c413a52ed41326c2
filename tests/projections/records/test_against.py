"""A vendor's records against the ledger. ZRS splits in reverse on January 5, and its cash is fixed on the 12th."""

import json
from datetime import date

import pytest
from reports import report
from stories import memo, paid, step

from ledger.errors import UnreadableFile

WAITING, FIXED = "2026-01-07", "2026-01-14"
SHARES, CASH = ("shares", "ZRS", 6), ("cash", "USD", 1.95)
CSV = "root,symbol,quantity\nZRS1,ZRS,6\nZRS1,USD,1.95\n"


@pytest.fixture(autouse=True)
def reverse_split(ledger):
    ledger.append(
        memo(1, "2026-01-02", step("ZRS>ZRS1", "2026-01-05", "6 ZRS + lieu 0.25 ZRS"), action="reverse_split")
    )
    ledger.append(paid(2, "2026-01-12", "ZRS1", "ZRS", "1.95"))


@pytest.fixture
def against(contracts):
    def against(file, *symbols, as_of=FIXED):
        content = file if isinstance(file, str) else json.dumps(file)
        [found] = contracts.reconcile(*symbols, against=content.encode(), as_of=as_of)
        return found

    return against


def written(parts, keys, shares, cash):
    types = {"shares": shares, "cash": cash}
    return [dict(zip(keys, (types.get(kind, kind), *rest), strict=False)) for kind, *rest in parts]


def td(*parts, root="ZRS1", **more):
    listed = written(parts, ("assetType", "symbol", "deliverableUnits"), "STOCK", "CURRENCY") or None
    record = {"symbol": f"{root}_011626C5", "optionDeliverablesList": listed, "nonStandard": bool(parts)}
    return {"callExpDateMap": {"2026-01-16:2": {"5.0": [{**record, "multiplier": 100.0, **more}]}}}


def schwab(*parts):
    return td(*parts, symbol="ZRS1  260116C00005000", optionRoot="ZRS1")


def alpaca(*parts):
    listed = written(parts, ("type", "symbol", "amount", "delayed_settlement"), "equity", "cash")
    record = {"symbol": "ZRS1260116C00005000", "underlying_symbol": "ZRS", "multiplier": "100", "size": "6"}
    return {"option_contracts": [{**record, "deliverables": listed}], "next_page_token": None}


def tastytrade(*parts):
    listed = written(parts, ("deliverable-type", "symbol", "amount"), "Shares", "Cash")
    expirations = [{"expiration-date": "2026-01-16", "days-to-expiration": 2}]
    return {"data": {"items": [{"root-symbol": "ZRS1", "deliverables": listed, "expirations": expirations}]}}


def polygon(*parts, root="ZRS1", size=100):
    listed = written(parts, ("type", "underlying", "amount"), "equity", "currency")
    record = {"ticker": f"O:{root}260116C00005000", "underlying_ticker": "ZRS", "shares_per_contract": size}
    return {"results": [{**record, "additional_underlyings": listed}]}


def warns(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize("vendor", [td, schwab, alpaca, tastytrade])
def test_a_whole_deliverable_is_compared_part_by_part(against, vendor):
    assert against(vendor(SHARES, CASH)).status == "agrees"
    assert against(vendor(SHARES, ("cash", "USD", 1), ("cash", "USD", "0.95"))).status == "agrees"
    assert against(vendor(SHARES, ("cash", "USD", 1.96))).status == "differs"
    assert against(vendor(("shares", "ZRS", 7), CASH)).status == "differs"
    assert against(vendor(("shares", "ZBB", 6), CASH)).status == "differs"
    assert against(vendor(SHARES, CASH, ("shares", "ZBB", 1))).status == "differs"
    assert against(vendor(CASH)).status == "differs"
    assert against(vendor(SHARES, CASH, ("bond", "ZBB", 1))).status == "incomplete"
    assert against(vendor()).status == "incomplete"


@pytest.mark.parametrize(("vendor", "is_silent"), [(td, True), (alpaca, True), (schwab, False), (tastytrade, False)])
def test_no_silent_answer_rests_on_an_unconfirmed_layout(against, vendor, is_silent):
    assert (not against(vendor(SHARES, CASH)).warnings) == is_silent


@pytest.mark.parametrize("amount", ["0", None])
def test_pending_cash_is_not_zero(against, amount):
    pending = alpaca(SHARES, ("cash", "USD", amount, True))
    assert (against(pending, as_of=WAITING).status, against(pending, as_of=WAITING).warnings) == ("agrees", ())
    assert against(pending).status == "incomplete"
    assert against(alpaca(SHARES, ("cash", "USD", "0", False))).status == "differs"


def test_cash_is_not_compared_while_the_ledger_waits_for_it(against):
    found = against(CSV, as_of=WAITING)
    assert found.status == "agrees" and warns(found, "The file has $1.95")
    assert not against(CSV.replace("1.95", "pending"), as_of=WAITING).warnings


def test_polygon_states_only_the_extras(against):
    found = against(polygon(CASH))
    assert (found.status, str(found.reported)) == ("agrees", "$1.95") and warns(found, "not confirmed")
    assert against(polygon(CASH, size=6)).status == "agrees"
    assert against(polygon(CASH, size=7)).status == "differs"
    assert against(polygon(("cash", "USD", 2))).status == "differs"
    assert against(polygon(CASH, ("shares", "ZBB", 5))).status == "differs"
    assert against(polygon()).status == against(polygon(), as_of=WAITING).status == "incomplete"
    standard = against(polygon(root="ZRS"))
    assert (standard.status, standard.warnings) == ("agrees", ())


def test_one_wrong_series_is_enough_unless_the_vendor_keeps_old_records(against):
    less = ("cash", "USD", 1)
    assert against([alpaca(SHARES, CASH), alpaca(SHARES, less)]).status == "differs"
    found = against([polygon(less), polygon(CASH)])
    assert found.status == "agrees" and warns(found, "not alike")
    assert against([polygon(("cash", "USD", 3)), polygon(CASH)]).status == "differs"


def test_a_standard_flag_and_a_multiplier_are_statements(ledger, against):
    assert against(td(root="ZBB")).status == "agrees"
    assert against(td(SHARES, CASH, multiplier=6)).status == "differs"
    ledger.append(memo(3, "2026-01-02", step("ZBB", "2026-01-05", "$356.00"), action="merger"))
    assert against(td(root="ZBB")).status == "differs"


def test_the_day_is_the_files_own_and_any_other_is_named(against):
    for vendor in (td, tastytrade):
        assert against(vendor(SHARES, CASH), as_of=None).report == date(2026, 1, 14)
    assert warns(against(td(SHARES, CASH), as_of="2026-01-15"), "The file is of 2026-01-14")
    assert warns(against(CSV, as_of=None), f"compared with {date.today()}")


def test_further_pages_are_named(against):
    assert warns(against({**alpaca(SHARES, CASH), "next_page_token": "2"}), "further pages")
    assert warns(against({**polygon(CASH), "next_url": "page-2"}, "ZBB"), "further pages")
    assert warns(against({**schwab(SHARES, CASH), "isChainTruncated": True}), "further pages")


def test_a_root_that_one_side_lacks(against):
    assert against(CSV, "ZBB").status == "not_in_report"
    assert against(CSV.replace("ZRS1", "ZBB1")).status == "not_in_ledger"


def test_the_ledgers_own_caveats_show(ledger, contracts, against):
    [terms] = contracts.terms("ZRS1", "2026-11-02", known_on=WAITING)
    [found] = contracts.reconcile(against=CSV.encode(), as_of="2026-11-02", known_on=WAITING)
    assert terms.caveats and set(terms.caveats) <= set(found.caveats)
    ledger.append(report(FIXED, ZRS1="7 ZRS + $1.95"))
    assert [each.code for each in against(CSV).caveats] == ["report_differs"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", [CSV, CSV.replace(",", ";").replace(".", ","), json.dumps(td(SHARES, CASH), indent=1)])
def test_a_file_saved_again_gives_the_same(contracts, against, text, encoding):
    content = text.replace("\n", "\r\n").encode(encoding)
    assert contracts.reconcile(against=content, as_of=FIXED) == [against(CSV)]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("", "empty"),
        ("root,quantity\nZRS1,6", "needs columns named root, symbol and quantity"),
        ("root,symbol,quantity\n", "no rows"),
        (CSV.replace("1.95", ""), "line 3: the quantity is blank"),
        (CSV.replace("1.95", "2,604.00"), "line 3: it has more cells"),
        (CSV.replace("1.95", "-2"), "line 3, quantity: '-2' is not an amount"),
        (CSV.replace(",", ";").replace("1.95", "1.950"), "thousands or a decimal"),
        (CSV + "ZRS1,ZRS,6", "line 4: ZRS1 lists ZRS twice"),
        ('{"results": [', "line 1, column 14: not valid JSON"),
        ('{"results": []}', "no option records"),
        pytest.param("[" * 100_000, "nests deeper", id="deep"),
        (alpaca(("shares", "ZRS", float("nan"))), r"option_contracts\[0\].deliverables\[0\].amount: 'NaN'"),
        (td(symbol=7), "is not an option's symbol"),
        (td(optionDeliverablesList="six"), "is not an object"),
    ],
)
def test_bad_input_names_its_place_and_cause(against, file, words):
    with pytest.raises(UnreadableFile, match=words):
        against(file)


def test_the_command_exits_1_on_a_difference_and_stores_nothing(run, contracts, tmp_path):
    file, head = tmp_path / "mine.csv", contracts.status().head
    file.write_text(CSV)
    result = run("reconcile", "--against", file)
    assert result.code == 0 and "Warning: The file states no day" in result.out
    file.write_text(CSV.replace("6", "60"))
    result = run("reconcile", "--against", file, "--as-of", FIXED, "--json")
    assert (result.code, [each["status"] for each in result.json]) == (1, ["differs"])
    assert "lost.csv" in run("reconcile", "--against", "lost.csv").err
    assert contracts.status().head == head

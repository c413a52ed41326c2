"""JSE notices and contract codes. Issuers are fictional, except Brait, whose factors are those of notice 460/2015."""

import textwrap
from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from stories import SAMPLES, edited, memo, sample, split, step

from ledger import LedgerError, read
from ledger.readers.jse import accounting, harmless, rename, title

RENAME = "Treatment of Kudu Sands Ltd\n(ZKA) - Corporate Action - Name Change - 12 March 2024 (Ex-Date)"
MOVE = "Open contracts on ZKA will be transferred to ZKB."


def notice(title=RENAME, body=MOVE, number="Number: 9071/2024"):
    return f"JSE Market Notice\n{number}\nDate: 4 March 2024\nSubject: {title}\n{body}\n".encode()


def layouts(data):
    text = data.decode()
    return [each.encode() for each in (text, text.replace("\n", " "), text.replace("\n", ""), textwrap.fill(text, 31))]


@pytest.fixture
def brait(ledger, contracts):
    ledger.append(sample("jse-460"))
    return contracts


def book(contracts, since, as_of, *rows):
    result = contracts.positions("\n".join(["account,symbol,quantity", *rows]).encode(), since, as_of)
    assert result.skipped == ()
    return result.positions


def test_every_wording_reads_its_examples():
    others = accounting.TIMETABLE, rename.HAS_CONDITIONS, title.CORPORATE_ACTION, title.ABOUT_A_SHARE
    for wording in (*harmless.HARMLESS, *rename.MOVES, *others):
        assert all(map(wording.search, wording.reads)), wording.reads
        assert not any(map(wording.search, wording.not_this)), wording.not_this


@pytest.mark.parametrize(
    ("heading", "number"),
    [("NOTICE NO. 12224", "122/2024"), ("NOTICE NO.\n724", "7/2024"), ("Number: 98724", "987/2024")],
)
def test_a_number_without_its_slash(heading, number):
    for data in layouts(notice(number=heading)):
        assert (read(data).number, read(data).problems) == (number, ())


@pytest.mark.parametrize("digits", ["12223", "122024"])
def test_a_number_that_does_not_fit_its_year_is_held(digits):
    held = read(notice(number=f"NOTICE NO. {digits}"))
    assert (held.number, digits in held.problems[0].message, "ZKA" in held.symbols) == (digits, True, True)


def test_a_numeric_share_code(ledger, contracts):
    ledger.append(edited("jse-capitalisation-issue", "QZU", "1113"))
    [position] = book(contracts, "2016-11-08", "2016-11-09", "A,Dec 16 1113Q F,20")
    assert (position.quantity, str(position.deliverable), position.warnings) == (21, "100 1113", ())


@pytest.mark.parametrize(
    ("title", "body"),
    [
        (RENAME, MOVE),
        (RENAME, "Kudu Sands takes a new name. The share code will change from ZKA to ZKB."),
        (RENAME, "The new share code is ZKB. Positions in ZKAQ will be moved to ZKBQ."),
        ("KSL Holdings (ZKA) - Change of name", f"{MOVE} The ex-date is 12 March 2024."),
        ("KUDU SANDS (ZKA) NAME CHANGE", "Positions will be moved from ZKA to ZKB on 12 March 2024 (Ex-Date)."),
    ],
)
def test_a_name_change_is_a_rename_in_any_layout(title, body):
    for data in layouts(notice(title, body)):
        found = read(data)
        assert (found.problems, found.doubts) == ((), None), data
        assert [(each.kind, each.symbols, each.effective) for each in found.steps] == [
            (kind, {"ZKA": "ZKB"}, date(2024, 3, 12)) for kind in ("option", "future", "cfd")
        ]


def test_holdings_follow_a_rename(ledger, contracts):
    ledger.append(notice())
    rows = book(contracts, "2024-03-11", "2024-03-12", "A,ZKA,7", "A,Jun 24 ZKAQ 50.00 C,3", "A,20JUN24 ZKA CSH,-2")
    assert [(each.symbol, each.quantity, str(each.deliverable), each.warnings) for each in rows] == [
        ("ZKB", 7, "100 ZKB", ()),
        ("ZKBQ", 3, "100 ZKB", ()),
        ("ZKB.CSH", -2, "100 ZKB", ()),
    ]
    assert {(each.basis, each.successor) for each in contracts.terms("ZKAQ", "2024-03-12")} == {("retired", "ZKBQ")}


def test_a_rename_keeps_an_adjusted_size(ledger, contracts):
    resized = memo("1/2024", "2024-01-08", step("ZKA", "2024-01-10", kind="future", multiplier=104), venue="JSE")
    ledger.append(resized, notice())
    [terms] = contracts.terms("ZKB", "2024-03-12", kind="future")
    assert (str(terms.deliverable), terms.multiplier) == ("104 ZKB", 104)


@pytest.mark.parametrize(
    ("title", "body"),
    [
        (RENAME, "The new code will be announced later."),
        (RENAME, f"{MOVE} The new share code is ZKC."),
        (RENAME, "ZKA will be renamed to KUDU SANDS GROUP."),
        (RENAME, "ZKA will be moved to ZKB and ZKC."),
        (RENAME, "Futures on ZKA will be moved to ZKB. Options will be closed out."),
        (RENAME, f"{MOVE} This is subject to a vote."),
        (RENAME, "Open contracts on ZKA will not be transferred to ZKB."),
        (RENAME.replace("Name Change", "Name Change and Consolidation"), MOVE),
        ("Kudu Sands (ZKA) - Name Change", MOVE),
        ("KSL Holdings Ltd\n(ZKA) - Corporate Action - Odd Lot", "Members will hear more."),
        ("UPDATE - Kudu Sands (ZKA) - Delisting", "Members will hear more."),
        ("KUDU SANDS (ZKA) Rights offer", "ZKA will be adjusted later."),
        ("Kudu Sands - Corporate Action", "All positions in ZKA will be closed."),
    ],
)
def test_a_corporate_action_that_cannot_be_read_is_held_with_a_warning(ledger, contracts, title, body):
    assert all(read(data).problems and "ZKA" in read(data).symbols for data in layouts(notice(title, body)))
    ledger.append(notice(title, body))
    for symbol in ("ZKA", "Jun 24 ZKAQ F"):
        assert "held for review" in contracts.terms(symbol, "2024-03-12")[0].warnings[0]


def test_a_listing_is_noted():
    for data in layouts(notice("New Single Stock Future - Kudu Sands (ZKA)", "The contract is listed from today.")):
        assert (read(data).event, read(data).problems) == ("noted", ())


def test_each_contract_code_follows_its_share_and_is_rounded_alone(brait):
    # 45 and 40 contracts become 45.38 and 40.34. Together they would earn one more.
    rows = "A,Sep 15 BATQ F,45", "B,Sep 15 BATS F,40", "C,17SEP15 BAT CSH,200", "D,Sep 15 BATQ 120.00 P,100"
    held = book(brait, "2015-07-31", "2015-08-03", *rows)
    assert [(each.symbol, each.kind, each.quantity, each.strike, each.cash_settled) for each in held] == [
        ("BATQ", "future", 45, None, None),
        ("BATS", "future", 40, None, True),
        ("BAT.CSH", "future", 202, None, True),
        ("BATQ", "option", 101, Decimal("118.99"), None),
    ]
    assert {(each.expiry, str(each.deliverable), each.warnings) for each in held} == {
        (date(2015, 9, 17), "100 BAT", ())
    }


def test_terms_and_price_follow_the_share(brait):
    [terms] = brait.terms("Sep 15 BATQ 120.00 P", "2015-08-03", held_since="2015-07-31")
    assert (terms.symbol, terms.strike, terms.contracts) == ("BATQ", Decimal("118.99"), Decimal("1.0084775"))
    value = brait.price("Sep 15 BATQ 120.00 P", {"BAT": "110"}, "2015-08-03", held_since="2015-07-31")
    assert value.intrinsic_value == Decimal("899.00")
    assert [str(each.deliverable) for each in brait.history("Sep 15 BATQ F", "2015-08-03")] == ["100 BAT"] * 2


def test_a_contract_code_chooses_its_shares_announcements(brait):
    assert [each.memo for each in brait.upcoming("2015-07-30", symbols=["BATQ"])] == ["460/2015"]
    assert {each.symbol for each in brait.replay(symbols=["BATQ"])} == {"BAT"}


def test_a_title_needs_no_label():
    assert read(notice().replace(b"Subject: ", b"")).steps[0].symbols == {"ZKA": "ZKB"}


def test_a_future_that_has_expired_is_not_adjusted(brait):
    [position] = book(brait, "2015-06-01", "2015-08-03", "A,Jun 15 BATQ F,200")
    assert (position.quantity, position.expired) == (200, True)


def test_an_expiry_on_a_holiday_moves_to_the_day_before(contracts):
    # The third Thursday of June 2016 was Youth Day.
    assert contracts.terms("Jun 16 SBKQ F", "2016-01-04")[0].expiry == date(2016, 6, 15)


def test_a_bare_code_warns_until_the_venue_is_named(brait):
    assert "taken to be a JSE contract on BAT" in brait.terms("BATS", "2015-08-03")[0].warnings[0]
    assert [(each.kind, each.warnings) for each in brait.terms("BATS", "2015-08-03", venue="JSE")] == [
        ("option", ()),
        ("future", ()),
    ]
    with pytest.raises(LedgerError, match="is a JSE future"):
        brait.terms("Sep 15 BATS F", venue="OCC")


@pytest.mark.parametrize("venue", ["JSE", "OCC", "NSE"])
def test_a_code_that_a_memo_names_is_its_own(ledger, brait, venue):
    ledger.append(split("7", "2015-07-01", "BATS", "2015-07-10", venue=venue))
    [terms] = brait.terms("BATS", "2015-08-03")
    assert (terms.venue, str(terms.deliverable), terms.memos, terms.cash_settled) == (venue, "100 BATS", ("7",), None)


@pytest.mark.parametrize("venue", [None, "JSE"])
def test_the_join_agrees_with_terms(ledger, brait, venue):
    own = split("7", "2015-07-01", "BATS", "2015-07-10"), split("8", "2015-07-01", "ZXQQ", "2015-07-10", venue="JSE")
    ledger.append(notice(), edited("jse-capitalisation-issue", "100 / 105", "100 / 106"), *own)
    symbols = ["BAT", "BATQ", "BATS", "Sep 15 BATS F", "Sep 15 BATQ 120.00 P", "13DEC19 TRU CSH", "SBKQ", "ZKAQ"]
    symbols += ["Jun 24 ZKAQ F", "Jun 24 ZKBS F", "Jun 24 ZKA F", "Dec 16 QZUQ F", "Sep 15 ZXQQ 9 C", "ZXQQ"]
    for day in (date(2015, 7, 1), date(2015, 8, 3), date(2024, 3, 12)):
        joined = brait.join(pl.DataFrame({"symbol": symbols, "date": day}), venue=venue)
        for row in joined.iter_rows(named=True):
            terms = brait.terms(row["symbol"], day, venue=venue)[0]
            deliverable = None if terms.basis == "retired" else str(terms.deliverable)
            expected = terms.symbol, terms.basis, deliverable, terms.successor, " ".join(terms.memos)
            assert tuple(row[key] for key in ("root", "basis", "deliverable", "successor", "memos")) == expected
            assert row["warning"] == bool(terms.warnings), (row, terms.warnings)


@pytest.mark.parametrize(
    ("right", "count", "side"), [("C", 3, "long"), ("P", 3, "short"), ("C", -3, "short"), ("P", -3, "long")]
)
def test_an_option_delivers_the_future(brait, right, count, side):
    result = brait.exercise(f"Sep 15 BATQ 120.00 {right}", "2015-09-17", count).to_json()
    leg = {"type": "future", "symbol": "BATQ", "quantity": "3", "settles": None, "delayed": False}
    assert (result["pay"], result["receive"]) == (([], [leg]) if side == "long" else ([leg], []))
    assert result["future"] == {
        "side": side,
        "price": "120.00",
        "strike_amount": "36000.00",
        "deliverable": [{"type": "security", "symbol": "BAT", "quantity": "100"}],
    }


def test_the_text_of_an_exercise_names_the_future(run):
    run("append", sample("jse-460"))
    printed = run("exercise", "BAT150917C120", "--on", "2015-09-17", "--held-since", "2015-07-31").out
    assert "long 1.0084775 BAT at 118.99 ZAR, each on 100 BAT" in printed
    assert "rounds positions to whole contracts" in printed


def test_only_a_physical_future_delivers_shares(brait):
    physical, cash = (brait.exercise(f"Sep 15 BAT{x} F", "2015-09-17", 2, settlement_price="130") for x in "QS")
    assert (physical.pay[0].amount, physical.receive[0].quantity, physical.receive[0].symbol) == (26000, 200, "BAT")
    assert (cash.pay, cash.receive, "cash settled" in cash.warnings[0]) == ((), (), True)


def with_sentence(sentence):
    return edited("jse-special-dividend", "The old series", f"{sentence}\nThe old series")


@pytest.mark.parametrize("path", sorted(SAMPLES.rglob("jse-*")), ids=lambda path: path.stem)
def test_no_sample_is_doubted(path):
    assert (read(path).problems, read(path).doubts) == ((), None)


@pytest.mark.parametrize(
    ("sentence", "figure"),
    [
        ("Holders also get R2.35 for each contract.", "R2.35"),
        ("A fee of R100 applies.", "R100"),
        ("Each future then covers 104 shares.", "104"),
        ("Each future then covers twelve shares.", "twelve"),
        ("The series expire on 28 September 2016.", "28 September 2016"),
        ("The December 2016 series stay as they are.", "December 2016"),
        ("The record date is 23 September 2017.", "23 September 2017"),
        ("Tax of 20% comes off first.", "20%"),
        ("Holders also get 35 cents.", "35 cents"),
    ],
)
def test_a_figure_that_no_term_accounts_for_is_a_doubt(sentence, figure):
    for data in layouts(with_sentence(sentence)):
        found = read(data)
        assert (found.problems, len(found.steps), len(found.doubts)) == ((), 3, 1)
        assert found.doubts[0].message.endswith(f'no term accounts for {figure} in "{sentence}"')


@pytest.mark.parametrize(
    "sentence",
    [
        "The dividend is 500 cents, or R5.00, on a spot price of R125.00.",
        "This is done on 21 September 2016.",
        "The record date is 23 September 2016, and the payment date is 26 September 2016.",
        "For example, 48 contracts at R110.00 become 50 at R105.60.",
        "Strikes are rounded to 2 decimal places.",
        "See rule 8.40.3 and Notice 122/2015.",
        "Call +27 11 520 7000 or 011 520 7981 before 17h00.",
    ],
)
def test_a_harmless_figure_is_no_doubt(sentence):
    for data in layouts(with_sentence(sentence)):
        assert (read(data).problems, read(data).doubts) == ((), None)


def test_a_figure_in_a_rename_is_a_doubt():
    assert "for 25 in" in read(notice(body=f"{MOVE} Each then covers 25 shares.")).doubts[0].message

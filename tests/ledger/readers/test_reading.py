"""Layouts and wordings that must be read, and faults that must hold a memo."""

import pytest
from stories import edited

from ledger import read

HEADER = (
    "#93001\nDate: March 1, 2022\nSubject: Zorvane Corp. - {subject}\nOption Symbol: ZV\nNew Symbol: ZV1\nDate: "
    "03/02/2022\n"
)
BODY = "Contract Adjustment\nEffective Date: March 2, 2022\nOption Symbol: ZV changes to ZV1\n"


def reading(deliverable, after="", subject="Contract Adjustment"):
    text = (
        f"{HEADER.format(subject=subject)}{BODY}New Deliverable\nPer Contract: "
        f"{deliverable}\n{after}\nBackground\nThat is all."
    )
    return read(text.encode())


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("5 (New) Zorvane (Holdings) Corp. (ZV) Common Shares", "5 ZV"),
        ("5 (NEW) ZORVANE (USA) CORP. (ZV) AMERICAN DEPOSITARY SHARES (ADS)", "5 ZV"),
        ("20 Zorvane Daily 3X Bear Shares (ZV)", "20 ZV"),
        ("12 Park 9 Corp. (NEW) Common Shares", "12 NEW"),
        ("12 Zed Data (ADS) Common Shares", "12 ADS"),
        ("12 Zed Pictures (ZP/A) Class A Shares", "12 ZP.A"),
        ("1,250 Zorvane Corporation of the\nSouthern Coast, Inc.\n(ZV) Class A Common\nShares", "1250 ZV"),
        ("1) 2 Zorvane (ZV) Shares2) 5 Zorvane (ZV WS) 5-Year Warrants", "2 ZV + 5 ZV.WS warrants"),
        (
            "1) 6 Zorvane (ZV) Shares\n\n2\n\n2) Cash in lieu of 2/3 of a share",
            "6 ZV + cash in lieu of about 0.666667 ZV",
        ),
        ("100 Zorvane (ZV) Common Shares and $57.94 Cash", "100 ZV + $57.94"),
        ("1) $100.00 Cash\n2) $5.15 Cash", "$105.15"),
        ("$105.15 Cash (($8.50 x 12) + $3.15)", "$105.15"),
        ("$769.50 Cash, less any fees, if\nany\nHolders should expect a further memo.", "$769.50 (estimated)"),
        (
            "100 times what Zorvane (ZV) pays its\nnon-electing holders.",
            "pending: 100 times what Zorvane (ZV) pays its non-electing holders",
        ),
    ],
)
def test_deliverables_as_they_are_written(written, meant):
    memo = reading(written)
    assert (str(memo.steps[0].deliverable), memo.problems) == (meant, ())


@pytest.mark.parametrize(
    "label",
    ["Contract\nMultiplier: 1", "Contract 1\nMultiplier:", "CONTRACTS\n1\nMULTIPLIER:", "Contracts\n2\nMultiplier: 1"],
)
def test_a_wrapped_contract_multiplier_is_not_the_premium_multiplier(label):
    memo = reading("5 Zorvane (ZV) Shares", f"{label}\nNew Multiplier: 100")
    assert (memo.steps[0].multiplier, memo.steps[0].contract_factor, memo.problems) == (100, None, ())


@pytest.mark.parametrize(
    "table",
    [
        "30.00 20.0045.00 30.0050.00 33.33",
        "30.00\n45.00\n20.00\n30.00\nOld Strike\n50.00\n33.33",
        "30.00 20.00 50.00 33.33\n45.00 30.00",
    ],
)
def test_strike_tables_glued_or_in_columns(table):
    memo = reading(
        "150 Zorvane (ZV) Shares",
        f"Strike Divisor: 1.5\nMultiplier: 150\nOld New Strike Strike\n{table}",
        "3 For 2 Stock Split",
    )
    assert [(str(row.old), str(row.new)) for row in memo.steps[0].strike.table] == [
        ("30.00", "20.00"),
        ("45.00", "30.00"),
        ("50.00", "33.33"),
    ]
    assert memo.problems == ()


@pytest.mark.parametrize(
    "prose",
    [
        "The board met 3 times in 2021 and thanked its 400 staff. Record Date: February 1, 2022",
        "If delivery proves impossible, OCC may delay settlement until a later date.",
        "The company's settlement with its regulator has been delayed until May 2, 2022.",
        "The expiration of the tender offer was advanced to May 2, 2022.",
        "ZV1 is not subject to broker-to-broker settlement.",
        "The deliverable stays in the Caspian 30 Index Fund Shares family.",
    ],
)
def test_prose_that_bears_on_no_term_holds_nothing(prose):
    memo = reading("5 Zorvane (ZV) Shares", f"Multiplier: 100\n{prose}")
    assert (memo.problems, memo.steps[0].settlement, memo.steps[0].acceleration) == ((), None, None)


@pytest.mark.parametrize(
    ("prose", "cause"),
    [
        ("The deliverable will also include $12.00 in cash.", "the prose delivers '$12.00'"),
        ("Strike prices will be reduced by 1.25 on that day.", "the prose changes prices by 1.25"),
        ("The multiplier will be 150.", "multiplier of 150"),
        ("Afterwards ZV1 changes to ZW1 as well.", "the prose moves ZV1 to ZW1"),
        ("Additional Deliverable: 4 widgets", "cannot read"),
        ("Each contract will also carry $25.00 in cash.", "the prose delivers '$25.00'"),
        ("Exercise prices will be halved.", "changes the strike"),
        ("Each open position will be doubled.", "changes the contract factor"),
        ("The split has been postponed to March 9, 2022.", "in doubt"),
        ("The option root will be ZV2.", "moves the contracts to ZV2"),
        ("FLEX options 2ZV will become 2ZV1.", "moves 2ZV to 2ZV1"),
        ("ZV1 will be cash settled.", "changes the deliverable"),
        ("* * * VOID * * *", "the flag 'VOID' is not known"),
        ("Strike Prices: Reduced by $125.00 per contract", "cannot apply 'per contract'"),
        ("Strike Prices: Reduced by 1 1/2", "cannot apply '1/2'"),
        ("Strike Prices: Reduced by 0.50 and then divided by 2", "cannot apply 'then divided by'"),
        ("Strike Prices: Reduced by 0.50 effective March 4, 2022", "change on different days"),
        ("Strike Factor: 0.5", "this field is not known"),
        ("2) 3 Zed Corp. (ZD) Common Shares", "belongs to no deliverable"),
    ],
)
def test_a_term_that_was_not_read_holds_the_memo(prose, cause):
    assert cause in " ".join(
        problem.message for problem in reading("5 Zorvane (ZV) Shares", f"Multiplier: 100\n{prose}").problems
    )


def test_one_component_can_be_delayed():
    prose = "Delayed Settlement\nThe ZV component will settle as usual. OCC will delay settlement of the ZD component."
    memo = reading("1) 100 Zorvane (ZV) Shares\n2) 3 Zed (ZD) Shares", prose)
    assert (memo.steps[0].settlement.delayed, memo.steps[0].settlement.parts) == (True, ("ZD",))


def test_a_months_list_accelerates_each_root():
    text = (
        "#93002\nDate: June 15, 2022\nSubject: Acceleration of Expirations/June 2022 Expiration\n"
        "Later series of these roots have their expiration advanced to June 17, 2022.\n"
        "Option Symbol Name Cash Deliverable\nZV Zorvane Corp. $3,250.00\nZD/2ZD Zed\nHoldings $6.00\nZD/2ZD Zed "
        "$6.00\nThat is all."
    )
    [step] = read(text.encode()).steps
    assert (list(step.symbols), str(step.acceleration.to)) == (["ZV", "ZD", "2ZD"], "2022-06-17")


@pytest.mark.parametrize(
    ("stem", "old", "new", "cause"),
    [
        (
            "occ-41556",
            "1) 52 British",
            "1) 25 British",
            "line 45 delivers 25.6 BTI, but the formula on line 55 implies 52.6",
        ),
        ("occ-41556", "$2,944.00", "$2,494.00", "the cash is $2,494.00, but $29.44 x 100 is $2,944.00"),
        ("occ-49608", "25058X105", "25058X106", "fails its check digit"),
        ("occ-41556", "RAI becomes BTI1", "RAI becomes BTI2", "the header moves RAI to BTI2, but the body to BTI1"),
        ("occ-41556", "DATE: 7/25/17", "DATE: 7/28/17", "the header's date is 2017-07-28"),
        ("occ-41556", "MULTIPLIER: 100", "MULTIPLIER: 160", "its example turns 1.50 into $150"),
        ("occ-40015", "75%", "70%", "adds to 95%"),
        ("occ-49608", "= $0.85", "= $0.58", "0.16 x $5.33 is $0.8528, not $0.58"),
        ("occ-49608", "1) 214", "1) 241", "the securities differ from the recap's"),
        ("split-whole", "51.67", "51.76", "does not pair 155.00 with 51.67"),
        ("split-whole", "3 For 1", "4 For 1", "the ratio makes 400 shares"),
        ("jse-460", "0.99159376386", "0.99159376836", "100 / 100.84775 is 0.991593763867"),
        ("jse-460", "03RD AUGUST", "04TH AUGUST", "two ex-dates"),
    ],
)
def test_a_failed_cross_check_names_its_lines(stem, old, new, cause):
    problems = read(edited(stem, old, new, 1)).problems
    assert cause in problems[0].message
    assert problems[0].lines


def test_an_issuers_name_is_not_part_of_the_action():
    memo = read(edited("split-whole", "Subject: ", "Subject: Distribution "))
    assert (memo.actions, memo.problems) == (("split",), ())


def test_a_termination_that_states_terms_is_not_taken_for_a_cancellation():
    [problem] = reading("5 Zorvane (ZV) Shares", "Multiplier: 100", "Termination").problems
    assert "called off or takes effect" in problem.message


def test_the_items_that_can_be_read_are_kept_in_a_held_memo():
    memo = reading("1) 5 Zorvane (ZV) Shares\n2) 4 Zorvane Corp. Scrip\n3) $9.00 Cash")
    assert str(memo.steps[0].deliverable) == "5 ZV + pending: not read: 4 Zorvane Corp. Scrip + $9.00"
    assert [problem.message for problem in memo.problems] == [
        "line 12: cannot read this part of the deliverable: '4 Zorvane Corp. Scrip'"
    ]


def test_losing_one_component_is_not_losing_the_whole_deliverable():
    text = (
        "#93003\nDate: March 1, 2022\nSubject: Zorvane Corp. - Further Adjustment\nAdjusted Option Symbol: ZV1\n"
        "From March 2, 2022, ZV1 is adjusted to no longer call for the delivery of the warrants."
    )
    assert "what else ZV1 still delivers" in read(text.encode()).problems[0].message


@pytest.mark.parametrize(
    "written", ["3 1/3 Zorvane (ZV) Shares", "$500.00 Cash (Canadian dollars)", "100 Zed plc (UK) Ordinary Shares"]
)
def test_an_item_that_could_be_misread_is_held(written):
    assert "cannot read this part of the deliverable" in reading(written).problems[0].message


@pytest.mark.parametrize(
    "prose",
    ["Exercises will not be settled until the net amount is known.", "OCC will withhold settlement of ZV1 exercises."],
)
def test_a_delay_in_other_words(prose):
    assert reading("$500.00 Cash", prose).steps[0].settlement.delayed


def test_an_index_name_is_not_a_put():
    memo = read(edited("flex-consolidation-single", "ZEDMARK 400", "Z&P 400"))
    assert (memo.problems, len(memo.steps[0].series)) == ((), 2)


@pytest.mark.parametrize(
    ("subject", "prose", "event", "is_held"),
    [
        ("Special Dividend - No Adjustment", "ZV options will not be adjusted.", "noted", False),
        ("No Adjustment", "Contrary to Memo #93001, ZV options will not be adjusted.", "cancelled", False),
        ("Revised Ex-Date", "The day given in Memo #93001 is now March 9, 2022.", "effective", True),
        ("Exercise Considerations", "Each ZV contract will call for 50 shares of Zed.", "effective", True),
    ],
)
def test_a_memo_in_prose_alone(subject, prose, event, is_held):
    memo = read(f"#93004\nDate: March 1, 2022\nSubject: Zorvane - {subject}\nOption Symbol: ZV\n{prose}".encode())
    assert (memo.event, bool(memo.problems)) == (event, is_held)


def test_a_page_number_is_never_a_jse_factor():
    memo = read(edited("jse-460", "Calculation of options factor:", "Calculation of options factor:\n1"))
    assert (memo.problems, str(memo.steps[1].strike)) == ((), "times 0.99159376386")


def test_jse_notices_that_replace_another_or_are_not_final():
    assert read(edited("jse-460", "In short,", "This notice replaces Notice 459/2015. In short,")).event == "updated"
    assert (
        "may not be final"
        in read(edited("jse-460", "In short,", "The factors are indicative. In short,")).problems[0].message
    )


def test_a_cash_in_lieu_sum_can_name_futures_that_the_header_does_not():
    memo = read(edited("occ-90004", "per ZQH1 Contract", "per ZQH1/ZQM2D Contract"))
    assert [(step.kind, *step.symbols, str(step.deliverable)) for step in memo.steps] == [
        ("option", "ZQH1", "43 ZQH + $1,295.90"),
        ("future", "ZQM2D", "43 ZQH + $1,295.90"),
    ]


def test_a_running_header_inside_a_wrapped_label():
    memo = reading("5 Zorvane (ZV) Shares", "Settlement ZV: 100%\nOCC Information Memo #93001\nAllocation:")
    assert (memo.problems, memo.steps[0].allocation) == ((), {"ZV": 100})

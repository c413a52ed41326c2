"""Fictional memos with a gap for an issuer's name, and what each must read as whatever the name is."""

from typing import NamedTuple

from ledger import UnreadableFile, read

SPLIT = """#94001
Date: April 3, 2023
Subject: {name} - 4 For 1 Stock Split
Option Symbol: ZQAA
Ex-Date: 04/18/2023
{name} (ZQAA) has declared a 4 for 1 stock split, payable April 17, 2023 to holders of record on April 10, 2023.
Contract Adjustment
Effective Date: April 18, 2023
Option Symbol: ZQAA remains ZQAA
New Multiplier: 100
Contract Multiplier: 4.00
Strike Divisor: 4.00
New Deliverable Per Contract: 100 {name} (ZQAA) Common Shares
"""
REVERSE_SPLIT = """#94002
Date: April 3, 2023
Subject: {name} - Reverse Split
Option Symbol: ZQAA
New Symbol: ZQAA1
Date: 04/04/2023
{name} (ZQAA) has announced a 1-for-16 reverse split, which takes effect on April 4, 2023.
Contract Adjustment
Effective Date: April 4, 2023
Option Symbol: ZQAA changes to ZQAA1
Contract Multiplier: 1
Strike Divisor: 1
New Multiplier: 100
New Deliverable Per Contract: 1) 6 (New) {name} (ZQAA) Common Shares
2) Cash in lieu of 0.25 fractional ZQAA Common Shares
Pricing
ZQAA1 = 0.0625 (ZQAA)
Delayed Settlement
OCC will delay settlement of the cash portion of the ZQAA1 deliverable until the cash in lieu is determined.
"""
# With no pricing formula, nothing but the name's own reading stands between it and a wrong ticker.
MERGER = """#94003
Date: April 3, 2023
Subject: {target} - Contract Adjustment
Option Symbol: ZQAA
New Symbol: ZQBB1
Date: 04/04/2023
On March 30, 2023, holders of {target} (ZQAA) approved a merger with {acquirer} (ZQBB).
Contract Adjustment
Effective Date: April 4, 2023
Option Symbol: ZQAA changes to ZQBB1
Strike Divisor: 1
Contract Multiplier: 1
New Multiplier: 100
New Deliverable Per Contract: 62 {acquirer} (ZQBB) Common Shares
Background
Each share of {target} now stands for 0.62 of a share of {acquirer}.
"""


class Case(NamedTuple):
    text: str
    action: str
    symbols: dict[str, str]
    deliverable: str


def merger(target, acquirer):
    return Case(MERGER.format(target=target, acquirer=acquirer), "merger", {"ZQAA": "ZQBB1"}, "62 ZQBB")


MEMOS = {
    "split": Case(SPLIT, "split", {"ZQAA": "ZQAA"}, "100 ZQAA"),
    "reverse split": Case(REVERSE_SPLIT, "reverse_split", {"ZQAA": "ZQAA1"}, "6 ZQAA + cash in lieu of 0.25 ZQAA"),
    "merger target": merger("{name}", "Zebrine Mills Inc."),
    "merger acquirer": merger("Zebrine Mills Inc.", "{name}"),
}


def verdict(kind, name):
    """One of right, wrong, held, doubted and refused, with what was read or said."""
    case = MEMOS[kind]
    try:
        memo = read(case.text.format(name=name).encode())
    except UnreadableFile as error:
        return "refused", str(error)
    if memo.problems:
        return "held", memo.problems[0].message
    terms = [(step.symbols, str(step.deliverable)) for step in memo.steps]
    found = (memo.event, memo.actions, memo.flags, terms)
    if found != ("effective", (case.action,), (), [(case.symbols, case.deliverable)]):
        return "wrong", str(found)
    return ("doubted", memo.doubts[0].message) if memo.doubts else ("right", "")

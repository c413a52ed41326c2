"""A contract's steps against the kind of action, and the ratio or amount, that the memo announces."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.model.decimals import ONE, half_up, last_place, trimmed
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Action, Step, price_change
from ledger.readers.figures import NUMBER, number
from ledger.readers.occ.checks.own_stock import other_stock
from ledger.readers.occ.fields import subject
from ledger.readers.occ.prose.wordings import ACCELERATED_SOMEDAY
from ledger.readers.occ.terms.contracts import Contract
from ledger.readers.occ.terms.reading import Reading
from ledger.venues import OCC
from ledger.venues.venue import STANDARD_SIZE

_PER_SHARE = re.compile(
    rf"(?i)\$({NUMBER})(?: [\w()]+){{0,3}} (?:per|a|for each)(?: [\w()]+){{0,3}} (?:share|unit|ADS)"
)


def check_contract(reading: Reading, contract: Contract, steps: list[Step], actions: set[Action]) -> None:
    """The contract's steps against the kind of action that the subject names."""
    if not steps:
        return
    first, add = steps[0], reading.findings.add
    deliverable = next((step.deliverable for step in steps if step.deliverable is not None), None)
    changes = [change for step in steps if (change := price_change(step))]
    needs_terms = (
        actions
        - {"settlement", "acceleration", "consolidation"}
        - ({"adjustment"} if "settlement" in actions else set())
    )
    if deliverable is None:
        stays = contract.final == contract.origin and len(steps) == 1
        says_something = changes or (
            not needs_terms and not contract.block.has_terms and (first.settlement or first.acceleration)
        )
        if not (stays and says_something) and not ("consolidation" in actions and contract.final != contract.origin):
            add(f"no deliverable was found for {contract.origin}", contract.start)
            return
    is_undated = any(ACCELERATED_SOMEDAY.search(each.words) for each in reading.outline.sentences)
    if (
        "acceleration" in actions
        and first.effective
        and not (is_undated or (first.acceleration and first.acceleration.to))
    ):
        add("the subject announces an acceleration, but its date was not found", contract.start)
    if actions == {"settlement"} and not first.settlement:
        add("cannot read how settlement changes", contract.start)
    if first.contract_factor and first.contract_factor % 1:
        add(f"a contract multiplier of {first.contract_factor} would leave part of a contract", contract.start)
    divisor = first.strike.by if first.strike and first.strike.operation == "divide" else ONE
    is_whole_split = first.kind == "option" and first.multiplier in (None, STANDARD_SIZE)
    if OCC.is_adjusted(contract.origin) and is_whole_split and divisor != (first.contract_factor or ONE):
        add(
            f"strikes are divided by {divisor}, but contracts multiplied by {first.contract_factor or 1}",
            contract.start,
        )
    last = next((step.deliverable for step in reversed(steps) if step.deliverable), None)
    has_plain_name = contract.final not in (None, contract.origin) and not OCC.is_adjusted(contract.final or "")
    if has_plain_name and last and last.shares and (list(last.shares.values()) != [STANDARD_SIZE] or last.cash):
        add(f"{contract.final} is a standard root, but it delivers {last}", contract.start)
    if "special_dividend" in actions:
        _check_dividend(reading, contract, steps)
    if not OCC.is_adjusted(contract.origin) and deliverable is not None:
        start = next((piece.start for piece in reading.fields(contract, "deliverable")), contract.start)
        for message in _against_standard(reading, contract, steps, deliverable, actions):
            add(message, start)
        for message in other_stock(reading, contract, deliverable, actions):
            add(message, start)


def _check_dividend(reading: Reading, contract: Contract, steps: list[Step]) -> None:
    cuts = [c.by for step in steps if (c := price_change(step)) and c.operation == "subtract"]
    deliverables = [step.deliverable for step in steps if step.deliverable is not None]
    cash = [each.cash for each in deliverables if each.cash]
    if not (cuts or cash or not all(each.is_described for each in deliverables)):
        reading.findings.add("the dividend neither reduces strikes nor joins the deliverable", contract.start)
    if OCC.is_adjusted(contract.origin):
        return
    if cuts and deliverables and deliverables[-1].cash:
        reading.findings.add("the dividend both reduces strikes and stays in the deliverable", contract.start)
    if cuts and cash and abs(cuts[0] * STANDARD_SIZE - cash[0]) > Decimal("0.01"):
        reading.findings.add(f"strikes fall by {cuts[0]}, but the cash for the first day is ${cash[0]}", contract.start)
    stated = [(number(f[1]), each) for each in reading.outline.sentences for f in _PER_SHARE.finditer(each.words)]
    amounts = [amount for amount, _ in stated]
    taken = cuts[0] if cuts else cash[0] / STANDARD_SIZE if cash else None
    is_plain = not subject.actions_in(reading.outline.subject)[1:]
    if taken and stated and is_plain:
        candidates = [
            *amounts,
            sum(amounts),
            sum(set(amounts)),
            *(a - b for a in amounts[:9] for b in amounts[:9]),
        ]
        if all(abs(amount - taken) >= (last_place(taken) if cuts else Decimal("0.0001")) for amount in candidates):
            message = f"the dividend is ${amounts[0]} a share, but the adjustment uses {trimmed(taken, 2)}"
            reading.findings.add(message, stated[0][1].start, contract.start)


def _against_standard(
    reading: Reading, contract: Contract, steps: list[Step], deliverable: Deliverable, actions: set[Action]
) -> Iterator[str]:
    """A standard contract starts as 100 shares, so a ratio in the memo says what it must become."""
    step = steps[0]
    kinds, shares = actions - {"symbol_change", "adjustment"}, sum(deliverable.shares.values())
    change = price_change(step)
    divisor = change.by if change and change.operation == "divide" else ONE
    factor, multiplier = step.contract_factor or ONE, step.multiplier or STANDARD_SIZE
    # An odd split's multiplier is a whole number, so it can be short by the fraction paid in cash.
    slack = ONE if deliverable.fractions else Decimal("0.01")
    if abs(factor * multiplier / divisor - STANDARD_SIZE) >= slack and (change or step.kind == "option" or factor != 1):
        yield f"{factor} contracts with multiplier {multiplier} and divisor {divisor} do not keep the contract's value"
    is_standard = shares == STANDARD_SIZE and not deliverable.cash
    if actions == {"special_dividend"} and any(
        each.is_described and sum(each.shares.values()) != STANDARD_SIZE
        for each in (step.deliverable for step in steps)
        if each
    ):
        yield "a cash dividend leaves 100 shares, but the deliverable has another number"
    elif actions == {"symbol_change"} and not is_standard:
        yield f"a name or symbol change leaves 100 shares, but this delivers {deliverable}"
    if kinds and kinds <= {"split", "stock_dividend", "reverse_split"} and (ratio := _ratio(reading, kinds)):
        slack = max((last_place(part.quantity) for part in deliverable.fractions), default=Decimal("0.0001"))
        if any(re.search(r"(?i)fraction.*\bround", each.words) for each in reading.outline.sentences):
            slack = Decimal("0.9999")
        if abs(shares * factor - STANDARD_SIZE * ratio) > slack:
            expected = trimmed(half_up(STANDARD_SIZE * ratio, 4))
            yield f"the ratio makes {expected} shares of 100, but the terms give {factor} x {shares}"
    elif kinds == {"split"} and factor == 1 and is_standard:
        yield "the split changes neither the deliverable nor the number of contracts"


def _ratio(reading: Reading, kinds: set[Action]) -> Decimal | None:
    spoken = [each.words for each in reading.outline.sentences if re.search(r"(?i)reverse|consolidation", each.words)]
    places = [reading.outline.subject, *(spoken if kinds == {"reverse_split"} else ())]
    ratio = next(filter(None, map(subject.share_ratio, places)), None)
    # A reverse split is written both 1-for-20 and 20-for-1.
    return 1 / ratio if ratio and ratio > 1 and kinds == {"reverse_split"} else ratio

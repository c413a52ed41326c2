"""A contract's steps against the kind of action, and the ratio or amount, that the memo announces."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.model.decimals import ONE, half_up, last_place, trimmed
from ledger.model.deliverable import Deliverable
from ledger.model.memo import Action, PriceChange, Step, price_change
from ledger.readers.dates import dates_in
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
    deliverable = next((step.deliverable for step in steps if step.deliverable is not None), None)
    if deliverable is None and _needs_deliverable(contract, steps, actions):
        reading.findings.add(f"no deliverable was found for {contract.origin}", contract.start)
        return
    for message in (
        *_announced_but_unread(reading, steps[0], actions),
        *_contract_count(contract, steps[0]),
        *_standard_root(contract, steps),
    ):
        reading.findings.add(message, contract.start)
    if "special_dividend" in actions:
        _check_dividend(reading, contract, steps)
    if not OCC.is_adjusted(contract.origin) and deliverable is not None:
        start = next((piece.start for piece in reading.fields(contract, "deliverable")), contract.start)
        for message in _against_standard(reading, steps, deliverable, actions):
            reading.findings.add(message, start)
        for message in other_stock(reading, contract, deliverable, actions):
            reading.findings.add(message, start)


def _needs_deliverable(contract: Contract, steps: list[Step], actions: set[Action]) -> bool:
    """A merger must state one. A consolidation need not, nor a root that stays and changes prices or settlement."""
    if contract.final != contract.origin:
        return "consolidation" not in actions
    if len(steps) > 1:
        return True
    [step] = steps
    is_only_notice = _leave_terms_alone(actions) and not contract.block.has_terms
    return not (price_change(step) or (is_only_notice and (step.settlement or step.acceleration)))


def _leave_terms_alone(actions: set[Action]) -> bool:
    """Beside "Settlement", the word "Adjustment" in a subject announces no new terms."""
    others = actions - {"settlement", "acceleration", "consolidation"}
    return not others or (others == {"adjustment"} and "settlement" in actions)


def _announced_but_unread(reading: Reading, first: Step, actions: set[Action]) -> Iterator[str]:
    """The subject says "Acceleration of Expirations" or "Broker-to-Broker Settlement", and the step does not."""
    if "acceleration" in actions and first.effective:
        has_date = first.acceleration and first.acceleration.to
        is_date_to_come = any(ACCELERATED_SOMEDAY.search(each.words) for each in reading.outline.sentences)
        is_undated = first.deliverable is not None and not _may_date_an_acceleration(reading, first)
        if not (has_date or is_date_to_come or is_undated):
            yield "the subject announces an acceleration, but its date was not found"
    if actions == {"settlement"} and not first.settlement:
        yield "cannot read how settlement changes"


def _may_date_an_acceleration(reading: Reading, first: Step) -> bool:
    """A sentence about expiry has a day that is not the adjustment's own."""
    about = [each.words for each in reading.outline.sentences if re.search(r"(?i)accelerat|expir|matur", each.words)]
    return any(day != first.effective for words in about for day in dates_in(words))


def _contract_count(contract: Contract, first: Step) -> Iterator[str]:
    """One contract becomes a whole number of them, and ZA1's strikes are halved only if its contracts double."""
    if first.contract_factor and first.contract_factor % 1:
        yield f"a contract multiplier of {first.contract_factor} would leave part of a contract"
    divisor, factor = _divisor(first.strike), first.contract_factor or ONE
    is_whole_split = first.kind == "option" and first.multiplier in (None, STANDARD_SIZE)
    if OCC.is_adjusted(contract.origin) and is_whole_split and divisor != factor:
        yield f"strikes are divided by {divisor}, but contracts multiplied by {factor}"


def _divisor(change: PriceChange | None) -> Decimal:
    return change.by if change and change.operation == "divide" else ONE


def _standard_root(contract: Contract, steps: list[Step]) -> Iterator[str]:
    """A contract that moves to ZB, rather than ZB1, delivers 100 shares and no cash."""
    if contract.final is None or contract.final == contract.origin or OCC.is_adjusted(contract.final):
        return
    last = next((step.deliverable for step in reversed(steps) if step.deliverable), None)
    if last and last.shares and (list(last.shares.values()) != [STANDARD_SIZE] or last.cash):
        yield f"{contract.final} is a standard root, but it delivers {last}"


def _check_dividend(reading: Reading, contract: Contract, steps: list[Step]) -> None:
    cuts = [c.by for step in steps if (c := price_change(step)) and c.operation == "subtract"]
    deliverables = [step.deliverable for step in steps if step.deliverable is not None]
    cash = [each.cash for each in deliverables if each.cash]
    if not (cuts or cash or reading.price_changes_to_come or not all(each.is_described for each in deliverables)):
        reading.findings.add("the dividend neither reduces strikes nor joins the deliverable", contract.start)
    if OCC.is_adjusted(contract.origin):
        return
    if cuts and deliverables and deliverables[-1].cash:
        reading.findings.add("the dividend both reduces strikes and stays in the deliverable", contract.start)
    if cuts and cash and abs(cuts[0] * STANDARD_SIZE - cash[0]) > Decimal("0.01"):
        reading.findings.add(f"strikes fall by {cuts[0]}, but the cash for the first day is ${cash[0]}", contract.start)
    if cuts:
        _check_amount_a_share(reading, contract, taken=cuts[0], slack=last_place(cuts[0]))
    elif cash:
        _check_amount_a_share(reading, contract, taken=cash[0] / STANDARD_SIZE, slack=Decimal("0.0001"))


def _check_amount_a_share(reading: Reading, contract: Contract, taken: Decimal, slack: Decimal) -> None:
    """The prose says $1.50 a share, so strikes fall by 1.50: or by a sum or difference, if it names several."""
    sentences = [each for each in reading.outline.sentences if _PER_SHARE.search(each.words)]
    has_other_actions = len(subject.actions_in(reading.outline.subject)) > 1
    if not sentences or has_other_actions:
        return
    amounts = [number(found[1]) for each in sentences for found in _PER_SHARE.finditer(each.words)]
    differences = [one - other for one in amounts[:9] for other in amounts[:9]]
    if all(abs(amount - taken) >= slack for amount in (*amounts, sum(amounts), sum(set(amounts)), *differences)):
        message = f"the dividend is ${amounts[0]} a share, but the adjustment uses {trimmed(taken, 2)}"
        reading.findings.add(message, sentences[0].start, contract.start)


def _against_standard(
    reading: Reading, steps: list[Step], deliverable: Deliverable, actions: set[Action]
) -> Iterator[str]:
    """A standard contract starts as 100 shares, so the kind of action says what it must become."""
    yield from _value_is_kept(steps[0], deliverable)
    if actions == {"special_dividend"} and any(map(_changes_share_count, steps)):
        yield "a cash dividend leaves 100 shares, but the deliverable has another number"
    if actions == {"symbol_change"} and not _is_standard(deliverable):
        yield f"a name or symbol change leaves 100 shares, but this delivers {deliverable}"
    yield from _ratio_is_applied(reading, steps[0], deliverable, actions - {"symbol_change", "adjustment"})


def _is_standard(deliverable: Deliverable) -> bool:
    return sum(deliverable.shares.values()) == STANDARD_SIZE and not (deliverable.cash or deliverable.unlisted)


def _changes_share_count(step: Step) -> bool:
    if not step.deliverable or not step.deliverable.is_described:
        return False
    return sum(step.deliverable.shares.values()) != STANDARD_SIZE


def _value_is_kept(step: Step, deliverable: Deliverable) -> Iterator[str]:
    """In a 3-for-2 split, one contract with multiplier 150 and divisor 1.5 is worth the 100 that it was."""
    change = price_change(step)
    divisor, factor, multiplier = _divisor(change), step.contract_factor or ONE, step.multiplier or STANDARD_SIZE
    is_only_resized = step.kind != "option" and not change and factor == 1
    # An odd split's multiplier is a whole number, so it can be short by the fraction paid in cash.
    slack = ONE if deliverable.fractions else Decimal("0.01")
    if abs(factor * multiplier / divisor - STANDARD_SIZE) >= slack and not is_only_resized:
        yield f"{factor} contracts with multiplier {multiplier} and divisor {divisor} do not keep the contract's value"


def _ratio_is_applied(reading: Reading, step: Step, deliverable: Deliverable, kinds: set[Action]) -> Iterator[str]:
    """A 1-for-8 reverse split makes 12.5 shares of 100. A split with no stated ratio must still change something."""
    shares, factor = sum(deliverable.shares.values()), step.contract_factor or ONE
    is_by_ratio = kinds and kinds <= {"split", "stock_dividend", "reverse_split"}
    if is_by_ratio and (ratio := _ratio(reading, kinds)):
        if abs(shares * factor - STANDARD_SIZE * ratio) > _slack_in_shares(reading, deliverable):
            expected = trimmed(half_up(STANDARD_SIZE * ratio, 4))
            yield f"the ratio makes {expected} shares of 100, but the terms give {factor} x {shares}"
    elif kinds == {"split"} and factor == 1 and _is_standard(deliverable):
        yield "the split changes neither the deliverable nor the number of contracts"


def _slack_in_shares(reading: Reading, deliverable: Deliverable) -> Decimal:
    """The fraction's last printed digit, or nearly a share where the memo says that fractions are rounded."""
    if any(re.search(r"(?i)fraction.*\bround", each.words) for each in reading.outline.sentences):
        return Decimal("0.9999")
    return max((last_place(part.quantity) for part in deliverable.fractions), default=Decimal("0.0001"))


def _ratio(reading: Reading, kinds: set[Action]) -> Decimal | None:
    spoken = [each.words for each in reading.outline.sentences if re.search(r"(?i)reverse|consolidation", each.words)]
    places = [reading.outline.subject, *(spoken if kinds == {"reverse_split"} else ())]
    ratio = next(filter(None, map(subject.share_ratio, places)), None)
    # A reverse split is written both 1-for-20 and 20-for-1.
    return 1 / ratio if ratio and ratio > 1 and kinds == {"reverse_split"} else ratio

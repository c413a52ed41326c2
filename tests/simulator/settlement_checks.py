"""Comparing each part's settlement with a market's truth, in terms and in exercises."""

from asking import DAY, ask, series
from futures_market import future_root
from market import DAYS, is_open
from settlement_truth import Status, releases, statuses

DIRECT = "broker_to_broker"


def stated_days(contract):
    """From the eve of its first statement to a week after its last."""
    if not contract.statements:
        return []
    first, last = contract.statements[0].since - DAY, contract.statements[-1].since + 7 * DAY
    return [day for day in contract.days if first <= day <= last]


def days_with_parts(contract):
    """An open election has no parts yet, and a basket with no shares settles as one net amount."""
    return [day for day, (state, is_new) in contract.days.items() if state.basket.shares and not is_new]


def mismatch(terms, true):
    settlement, by_part = terms.settlement, terms.settlement_by_part
    found = by_part and sorted((each.part, Status(each.state, each.method)) for each in by_part)
    delayed = {name for name, each in true.items() if each.state == "delayed"}
    named = set(true) if settlement.parts == ("all",) else set(settlement.parts or ())
    if (settlement.state, named) != ("delayed" if delayed else "regular", delayed):
        return "delayed parts"
    if settlement.method != (DIRECT if any(each.method == DIRECT for each in true.values()) else None):
        return "method"
    if found != (None if set(true.values()) == {Status()} else sorted(true.items())):
        return "by_part"
    return None


def check_parts(markets, contracts):
    for market in markets:
        for contract in (each for each in market.contracts if each.statements or each.adjusted[0]):
            for day in days_with_parts(contract):
                yield from faults_in_parts(market, contract, day, contracts)


def faults_in_parts(market, contract, day, contracts):
    root = contract.days[day][0].root
    for view, known_on in {"as known": day, "in hindsight": DAYS[-1]}.items():
        true = statuses(market, contract, day, known_on)
        for symbol in [root, future_root(root)] if market.has_futures else [root]:
            terms = ask(contracts.terms, symbol, day, known_on=known_on)
            if fault := mismatch(terms, true) if terms else "no terms":
                yield f"{fault} {view}", market.seed, symbol, day


def check_legs(markets, contracts):
    for market in markets:
        for contract in market.contracts:
            for day in sorted(set(filter(is_open, stated_days(contract))) & set(days_with_parts(contract))):
                state = contract.days[day][0]
                result = ask(contracts.exercise, series(state), day)
                for fault in faults_in_legs(market, contract, day, result) if result else ["exercise refused"]:
                    yield fault, market.seed, state.root, day


def part_of(leg):
    return {"security": leg.symbol, "strike": "strike"}.get(leg.type, "cash")


def faults_in_legs(market, contract, day, result):
    true, legs = statuses(market, contract, day), (*result.receive, *result.pay)
    if set(map(part_of, legs)) != set(true):
        yield "exercise's parts"
        return
    for leg in legs:
        status = true[part_of(leg)]
        if leg.delayed != (status.state == "delayed"):
            yield "leg's delay"
        elif leg.released not in releases(market, contract, part_of(leg), day):
            yield "leg's release"
        if leg.method != (DIRECT if status.method == DIRECT else None):
            yield "leg's method"

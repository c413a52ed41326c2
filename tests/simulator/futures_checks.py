"""Comparing a ledger's futures with a market's truth."""

from asking import alarms, ask, is_right, lives, turning_days
from futures_market import future_root
from market import STRIKE


def futures(markets):
    return lives(each for each in markets if each.has_futures)


def delayed_futures(markets, day):
    states = [contract.days[day][0] for _, contract in futures(markets) if day in contract.days]
    return {future_root(state.root) for state in states if state.is_delayed}


def check_futures(markets, contracts):
    """By its root of the day, and as held from its first day at a settlement price of `STRIKE`."""
    for seed, contract in futures(markets):
        first = future_root(contract.days[contract.born][0].root)
        for day in turning_days(contract):
            state, is_new_listing = contract.days[day]
            if is_new_listing:
                continue
            state = state._replace(root=future_root(state.root))
            terms = ask(contracts.terms, state.root, day)
            held = ask(contracts.terms, first, day, held_since=contract.born, settlement_price=STRIKE)
            if not (terms and terms.kind == "future" and is_right(terms, state)):
                yield "future's terms", seed, state.root, day
            elif not (held and is_right(held, state)):
                yield "future's holding", seed, state.root, day
            elif (held.settlement_price, held.contracts) != (state.strike, state.count):
                yield "future's price or count", seed, state.root, day
            elif codes := alarms(terms, contract) + alarms(held, contract):
                yield "false alarm for a future", seed, state.root, day, codes

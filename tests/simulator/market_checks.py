"""Comparing a ledger's answers with a market's truth. Each check yields the faults that it finds.

`python tests/simulator/market_checks.py FIRST_SEED COUNT` checks that many histories of the plain market and of the
full one, and prints the faults by kind.
"""

import gc
import random
import sys
from collections import Counter
from decimal import Decimal

import polars as pl
from asking import DAY, alarms, ask, is_right, ledger_of, lives, series, truth, turning_days
from full_market import FullMarket
from futures_checks import check_futures, delayed_futures
from market import DAYS, EXPIRY, START, STRIKE, Market, is_open
from settlement_checks import check_legs, check_parts, stated_days

BATCH = 20
"""Markets have tickers and memo numbers of their own, so that several can share a ledger."""


def check_terms(markets, contracts):
    ids = {}
    for seed, contract in lives(markets):
        last = None
        for day, (state, is_new_listing) in contract.days.items():
            terms = None if is_new_listing else ask(contracts.terms, state.root, day)
            if is_new_listing or (last and last[0] is terms and last[1] is state):
                continue
            last = terms, state
            if not (terms and is_right(terms, state)):
                yield "terms", seed, state.root, day
            elif codes := alarms(terms, contract):
                yield "false alarm", seed, state.root, day, codes
            elif (
                ids.setdefault(contract, name := getattr(terms, "contract_id", id(contract))) != name
                or ids.setdefault(name, contract) is not contract
            ):
                yield "contract id", seed, state.root, day


def check_holdings(markets, contracts):
    for seed, contract in lives(markets):
        for day in turning_days(contract):
            state = contract.days[day][0]
            terms = ask(contracts.terms, series(contract.days[contract.born][0]), day, held_since=contract.born)
            if not (
                terms and is_right(terms, state) and (terms.strike, terms.contracts) == (state.strike, state.count)
            ):
                yield "holding", seed, state.root, day
            elif codes := alarms(terms, contract):
                yield "false alarm for a holder", seed, state.root, day, codes


def check_positions(markets, contracts):
    held = [(seed, contract) for seed, contract in lives(markets) if contract.born == START]
    book = "symbol,quantity\n" + "".join(f"{each.days[START][0].root}{EXPIRY:%y%m%d}C{STRIKE},-3\n" for _, each in held)
    for day in DAYS[markets[0].seed // BATCH % 15 :: 15]:
        positions = {each.line - 2: each for each in contracts.positions(book.encode(), START, day).positions}
        for index, (seed, contract) in enumerate(held):
            found, (state, _) = positions.get(index), contract.days.get(day, (None, None))
            if state and not (
                found and is_right(found, state) and (found.strike, found.quantity) == (state.strike, -3 * state.count)
            ):
                yield "positions", seed, state.root, day


def check_lists(markets, contracts):
    """`delayed`, the state that `replay` builds, and `join`, on every day."""
    changes, followed, rows = {}, {}, []
    for change in contracts.replay():
        changes.setdefault(change.date, []).append(change)
    for day in DAYS:
        states = [(seed, *contract.days[day]) for seed, contract in lives(markets) if day in contract.days]
        waiting = {state.root for _, state, _ in states if state.is_delayed} | delayed_futures(markets, day)
        for root in waiting ^ {each.symbol for each in contracts.delayed(day)}:
            yield "delayed", next(each.seed for each in markets if root[:4] in each.tickers), root, day
        for change in changes.get(day, ()):
            followed |= {change.symbol: change.vacated} if change.vacated else {}
            followed[change.new_symbol or change.symbol] = change.after
        for seed, state, is_new_listing in states:
            if not is_new_listing:
                rows.append((state.root, day, seed, state))
                terms = followed.get(state.root)
                if not (is_right(terms, state) if terms else state.basket.shares == {state.root: 100}):
                    yield "replay", seed, state.root, day
    joined = contracts.join(pl.DataFrame([row[:2] for row in rows], schema=["symbol", "date"], orient="row"))
    for (root, day, seed, state), found in zip(
        rows, joined.select("underlying", "shares", "cash", "settlement").rows(), strict=True
    ):
        shares, _, cash, is_pending = truth(state.basket)
        due = (shares.get(found[0]), None if is_pending else cash, "delayed" if state.is_delayed else "regular")
        if found[1:] != due or bool(found[0]) != bool(shares):
            yield "join", seed, root, day


def delayed_exercises(markets):
    """The first and last trading days of each delayed state, with what an exercise then is owed in the end."""
    for seed, contract in lives(markets):
        days = {}
        for day, (state, _) in contract.days.items():
            if state.basket.owed and is_open(day):
                days.setdefault(id(state), []).append((day, state))
        for day, state in (each for run in days.values() for each in (run[0], run[-1])):
            election = next((owed for owed, _ in state.basket.owed if not owed.quantity), None)
            yield seed, day, state, election, election.outcome if election else state.basket


def check_exercises(markets, contracts):
    """Where a memo has stated a delay, `check_legs` judges the releases."""
    with_statements = {(seed, day) for seed, each in lives(markets) for day in stated_days(each)}
    for seed, day, state, election, basket in delayed_exercises(markets):
        result = ask(contracts.exercise, series(state), day, 2)
        if result is None:
            yield "exercise refused", seed, state.root, day
            continue
        legs = result.receive
        released = max((owed.released for owed, _ in (*state.basket.owed, *basket.owed)))
        shares_released = election.released if election else None
        in_lieu = Counter(leg.amount for leg in legs if leg.type == "cash_in_lieu")
        due = Counter(2 * owed.amounts[-1] for owed, _ in basket.owed)
        # A backdated payment is, in hindsight, part of the day's fixed cash.
        backdated = Counter(2 * owed.amounts[-1] for owed, _ in basket.owed if owed.is_backdated)
        cash_released = released if basket.owed else shares_released
        if not basket.shares:
            net = 2 * (basket.cash + sum(owed.amounts[-1] for owed, _ in basket.owed) - 100 * state.strike)
            if [(leg.amount, leg.released) for leg in (*legs, *result.pay)] != [(abs(net), released)]:
                yield "exercise's net cash", seed, state.root, day
        elif not due - backdated <= in_lieu <= due or (result.total_cash or 0) != 2 * basket.cash + sum(due.elements()):
            yield "exercise's cash in lieu", seed, state.root, day
        elif (seed, day) not in with_statements and any(
            leg.released != (shares_released if leg.type in ("security", "strike") else cash_released)
            for leg in (*legs, *result.pay)
        ):
            yield "exercise's release", seed, state.root, day
        elif {leg.symbol: leg.quantity / 2 for leg in legs if leg.type == "security"} != basket.shares:
            yield "exercise's shares", seed, state.root, day


def check_with_one_lost(markets):
    """Each market loses one memo, which is missing or held."""
    lost, memos = {}, []
    for market in markets:
        chance = random.Random(market.seed)
        memo = chance.choice(market.memos) if market.memos else None
        lost[market.seed] = memo, chance.random() < 0.3
        memos += [each for each in market.memos if each is not memo]
        if memo and lost[market.seed][1]:
            memos.append(memo.model_validate({**memo.model_dump(), "problems": [{"message": "line 9: not read"}]}))
    with ledger_of(memos) as (contracts, _):
        for seed, day, state, _, basket in delayed_exercises(markets):
            result = ask(contracts.exercise, series(state), day)
            own = {amount for owed, _ in basket.owed for amount in owed.amounts}
            if any(
                leg.type == "cash_in_lieu" and leg.amount not in {None, *own}
                for leg in (result.receive if result else ())
            ):
                yield "another obligation's cash", seed, state.root, day
        for market in markets:
            for kind, contract, since, day, known_on in contradicted(market, *lost[market.seed]):
                (before, _), (state, _) = contract.days[since], contract.days[day]
                terms = ask(contracts.terms, series(before), day, held_since=since, known_on=known_on)
                is_same = (
                    terms
                    and is_right(terms, state)
                    and (terms.strike, terms.contracts) == (state.strike, Decimal(state.count) / before.count)
                )
                if terms and not (is_same or terms.warnings):
                    yield f"silent, though {kind}", market.seed, state.root, day


def contradicted(market, lost, is_held):
    """Holdings, from one day to another, that a remaining memo shows to be affected by the lost one."""
    for contract in market.contracts if lost else ():
        named = [day for day, (state, _) in contract.days.items() if state.root in lost.symbols]
        if is_held and lost.published in named and (day := lost.published + 12 * DAY) in contract.days:
            yield "a memo is held", contract, lost.published, day, day
        for memo in (each for each in market.memos if each is not lost):
            eve = memo.published - DAY
            # A correction, under whatever root, restates the eve's cash in hindsight.
            is_quiet = eve in contract.days and not any(
                each.published == memo.published or any(step.effective == memo.published for step in each.steps)
                for each in market.memos
                if each is not memo and (contract.days[eve][0].root in each.symbols or "CORRECTION" in each.flags)
            )
            # So does a payment that is dated back.
            is_quiet &= not any(
                step.paid and step.effective <= eve < each.published <= memo.published
                for each in market.memos
                for step in each.steps
            )
            for step in memo.steps if is_quiet and "CORRECTION" not in memo.flags else ():
                if step.recap and contract.days[eve][0].root in step.symbols:
                    yield "a recap disagrees", contract, eve, eve, memo.published
    for day, numbers in market.actions if lost else ():
        for contract, number in numbers.items():
            is_inside = day - DAY in contract.days and day + 4 * DAY in contract.days
            is_only_word = lost.event == "effective" and is_inside and number == lost.number
            if is_only_word and len(set(numbers.values())) > 1:
                yield "its security was adjusted", contract, day - DAY, day + 4 * DAY, day + 4 * DAY
            later = [
                each for each in market.memos if any(step.recap and step.recap.memo == number for step in each.steps)
            ]
            if (
                is_only_word
                and "merger" in lost.actions
                and contract in market.anticipated
                and later
                and later[0].published in contract.days
            ):
                yield "the merger has happened", contract, day - DAY, max(day, later[0].published), later[0].published


CHECKS = (check_terms, check_holdings, check_positions, check_lists, check_exercises)
FULL_CHECKS = (*CHECKS, check_futures, check_parts, check_legs)


def faults_with_all_memos(markets, checks):
    with ledger_of([memo for market in markets for memo in market.memos]) as (contracts, held):
        faults = [("memo held", int(number) // 1000, number) for number in held]
        return faults + [fault for check in checks for fault in check(markets, contracts)]


def faults_in(seeds):
    markets = [Market(seed) for seed in seeds]
    return faults_with_all_memos(markets, CHECKS) + list(check_with_one_lost(markets))


def faults_in_full(seeds):
    faults = faults_with_all_memos([FullMarket(seed) for seed in seeds], FULL_CHECKS)
    return [(f"full market: {kind}", *rest) for kind, *rest in faults]


if __name__ == "__main__":
    gc.set_threshold(50_000)
    first, count = map(int, sys.argv[1:])
    histories = Counter()
    for start in range(first, first + count, BATCH):
        seeds = range(start, min(start + BATCH, first + count))
        faults = faults_in(seeds) + faults_in_full(seeds)
        for (kind, _), fault in {fault[:2]: fault for fault in reversed(faults)}.items():
            histories[kind] += 1
            if histories[kind] <= 5:
                print(*fault, flush=True)
    print(f"{count} histories of each market; those with a fault, by kind: {dict(histories) or 'none'}")
    sys.exit(bool(histories))

"""Asking a ledger about a market's contracts, and judging one answer."""

import tempfile
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from market import EXPIRY

from ledger import Ledger, LedgerError
from projections import Contracts

DAY = timedelta(days=1)


@contextmanager
def ledger_of(memos):
    with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "ledger.db")) as ledger:
        outcomes = ledger.append(*memos)
        yield Contracts(ledger), {each.memo for each in outcomes if not each.ok}


def truth(basket):
    fractions = sorted((ticker, owed.quantity) for owed, ticker in basket.owed if owed.quantity)
    return basket.shares, fractions, basket.cash, len(fractions) < len(basket.owed)


def answered(deliverable):
    shares = {part.symbol: part.quantity for part in deliverable.securities}
    fractions = sorted((part.symbol, part.quantity) for part in deliverable.fractions)
    return shares, fractions, deliverable.cash, not deliverable.is_described


def is_right(terms, state):
    is_delayed = terms.settlement.state == "delayed"
    return (terms.symbol, answered(terms.deliverable), is_delayed) == (
        state.root,
        truth(state.basket),
        state.is_delayed,
    )


def ask(question, *arguments, **options):
    try:
        found = question(*arguments, **options)
    except LedgerError:
        return None
    return found[0] if isinstance(found, list) else found


def series(state):
    return f"{state.root}{EXPIRY:%y%m%d}C{state.strike}"


def lives(markets):
    return [(market.seed, contract) for market in markets for contract in market.contracts]


def turning_days(contract):
    return [day for day, now in contract.days.items() if now != contract.days.get(day - DAY)] + list(contract.days)[-1:]


def has_twin_fractions(contract):
    baskets = {id(state): state.basket for state, _ in contract.days.values()}.values()
    return any(len({(ticker, owed.quantity) for owed, ticker in each.owed}) < len(each.owed) for each in baskets)


def alarms(terms, contract):
    """A whole ledger may still say that a delay is long, that a link was a judgement, or that two fractions fit."""
    codes = {each.code for each in terms.caveats} - {"long_delay", "noted"}
    return sorted(codes - {"cash_in_lieu"} if codes and has_twin_fractions(contract) else codes)

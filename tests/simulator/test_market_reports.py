"""The simulated market's daily reports, against a ledger with all of its memos and with one lost."""

import random
from datetime import timedelta

import polars as pl
import pytest
from asking import ask, ledger_of
from market import DAYS, Market, is_open
from reports import index, report

from projections.lookup.clocks import known_by

SEEDS = range(500, 512)
OPEN_DAYS = [day for day in DAYS[:250] if is_open(day)]


def baskets_on(markets, day):
    """The non-standard roots. An open election is left out of its root's parts, as nobody knows how it is shown."""
    states = [each.days[day][0] for market in markets for each in market.contracts if day in each.days]
    return {state.root: state.basket for state in states if state.basket[:2] != ({state.root: 100}, 0)}


def spelled(basket):
    parts = [f"{count} {ticker}" for ticker, count in basket.shares.items()] + [f"${basket.cash}"] * bool(basket.cash)
    return " + ".join(parts or ["1 USD", "?"])


def reports_of(markets, days):
    return [report(day, **{root: spelled(each) for root, each in baskets_on(markets, day).items()}) for day in days]


@pytest.fixture(scope="module")
def markets():
    return [Market(seed) for seed in SEEDS]


def test_with_all_memos_nothing_differs(markets):
    with ledger_of([*(memo for each in markets for memo in each.memos), *reports_of(markets, OPEN_DAYS)]) as (asked, _):
        for day in OPEN_DAYS:
            found = {each.symbol: each.status for each in asked.reconcile(as_of=day) if each.symbol != "QBY1"}
            true = {
                root: "agrees" if b.shares or b.cash else "incomplete" for root, b in baskets_on(markets, day).items()
            }
            assert {root: status for root, status in found.items() if status != "not_in_report"} == true, day


def is_wrong(contracts, root, basket, day):
    """By the memos alone, on the day and on each side of it. Open cash is not compared."""

    def on(other):
        if not (terms := ask(contracts.terms, root, other, known_on=day)):
            return True
        shares = {part.symbol: part.quantity for part in terms.deliverable.securities}
        is_cash_wrong = terms.settlement.state == "regular" and terms.deliverable.cash != basket.cash
        return terms.deliverable.is_described and (shares != basket.shares or is_cash_wrong)

    return all(on(day + timedelta(days=n)) for n in range(-4, 5))


@pytest.mark.parametrize("loss", range(1, 4))
def test_with_a_memo_lost_reconcile_finds_every_wrong_root(markets, loss):
    chance, days = random.Random(loss), OPEN_DAYS[::6]
    memos = [
        memo for each in markets for lost in [chance.choice(each.memos)] for memo in each.memos if memo is not lost
    ]
    with ledger_of(memos) as (plain, _), ledger_of([*memos, *reports_of(markets, days)]) as (checked, _):
        wrong = {
            (day, root)
            for day in days
            for root, basket in baskets_on(markets, day).items()
            if (basket.shares or basket.cash) and is_wrong(plain, root, basket, day)
        }
        found = {
            (day, each.symbol)
            for day in days
            for each in checked.reconcile(as_of=day)
            if each.status in ("differs", "not_in_ledger")
        }
    assert wrong
    assert wrong - found == set()


def documents_of(market):
    """Each with the day from which it is known. Every third memo is only in an index."""
    memos = [(memo.published, memo) for n, memo in enumerate(market.memos) if n % 3]
    rows = [
        (memo.number, memo.published, None, f"Zed - Contract Adjustment Option Symbol: {memo.symbols[0]}")
        for memo in market.memos
    ]
    days = OPEN_DAYS[::9]
    return memos + list(zip(days, reports_of([market], days), strict=True)), rows


def answers(contracts, market, day):
    roots = sorted({state.root for each in market.contracts for state, _ in each.days.values()})
    return [terms and terms.to_json() for terms in (ask(contracts.terms, root, day) for root in roots)]


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_neither_the_order_of_appending_nor_later_documents_change_an_answer(ledger, contracts, seed):
    market = Market(seed)
    dated, rows = documents_of(market)
    shuffled = [*(each for _, each in dated), index(*rows[:-3]), index(*rows[3:])]
    random.Random(seed).shuffle(shuffled)
    for document in shuffled:
        ledger.append(document)
        contracts.catch_up()
    for day in DAYS[70:250:45]:
        listed = [row for row in rows if row[1] <= day]
        with ledger_of([*(each for known, each in dated if known <= day), *[index(*listed)][: len(listed)]]) as (
            then,
            _,
        ):
            assert answers(contracts, market, day) == answers(then, market, day)
    assert contracts.verify().ok


@pytest.mark.parametrize("clocks", [{}, {"lag": 2}, {"known_on": "latest"}, {"known_on": DAYS[120]}], ids=str)
def test_the_join_agrees_with_terms(markets, clocks):
    chance, chosen = random.Random(1), markets[:3]
    days = [day for day in OPEN_DAYS[20:] if chance.random() < 0.5 and not 100 < DAYS.index(day) < 115]
    reports = [
        report(day, **{root: spelled(each) + " + ?" * (luck < 0.06) for root, each, luck in lucky if luck > 0.03})
        for day in days
        for lucky in [[(*pair, chance.random()) for pair in baskets_on(chosen, day).items()]]
    ]
    memos = [memo for each in chosen for memo in each.memos if chance.random() < 0.7]
    roots = sorted({state.root for each in chosen for own in each.contracts for state, _ in own.days.values()})
    quotes = pl.DataFrame([(root, day) for root in [*roots, "IBM", "SPX", "ZA1D"] for day in DAYS[:260]], orient="row")
    quotes.columns = ["symbol", "date"]
    with ledger_of([*memos, *reports, index(*documents_of(chosen[0])[1])]) as (contracts, _):
        joined = contracts.join(quotes, **clocks)
        for row in joined.iter_rows(named=True):
            known_on = clocks.get("known_on") or known_by(row["date"], clocks.get("lag", 0))
            if terms := ask(contracts.terms, row["symbol"], row["date"], known_on=known_on):
                parts = None if terms.basis == "retired" else str(terms.deliverable)
                due = terms.basis, parts, terms.confirmed, bool(terms.warnings)
                assert (row["basis"], row["deliverable"], row["confirmed"], row["warning"]) == due, row
            else:
                assert (row["basis"], row["confirmed"]) == ("unknown", None)
    assert {"report", "memo"} <= set(joined["basis"])


def test_a_reported_basket_is_priced_in_a_join(ledger, contracts):
    ledger.append(report("2021-01-05", ZRS1="6 ZRS + $1.95", ZCA="$356.00"))
    quotes = pl.DataFrame({"symbol": ["ZRS1", "ZCA", "ZCA"], "date": [DAYS[1], DAYS[0], DAYS[1]]})
    closes = pl.DataFrame({"symbol": ["ZRS", "ZCA"], "date": [DAYS[1], DAYS[0]], "close": [50, 3]})
    assert list(contracts.join(quotes, prices=closes, floats=True)["underlying_price"]) == [3.0195, 3, 3.56]

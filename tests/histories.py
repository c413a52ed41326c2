"""Generated histories on a few roots, so that updates, reuse, further adjustment and backdating collide."""

import tempfile
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from hypothesis import strategies as st
from stories import delivers, memo, step

from ledger import Ledger, LedgerError
from projections import Contracts
from projections.tables.schema import FOLDED

START = date(2021, 3, 1)
ROOTS = ("ZA", "ZB", "ZA1", "ZB1", "ZA2")
DELIVERABLES = (
    "100 ZA",
    "100 ZB",
    "5 ZA",
    "52 ZB + lieu 0.6 ZB + $10.00",
    "100 ZA + 33 ZB",
    "$750.00",
    "pending",
)
DAYS = [START + timedelta(days=count) for count in range(-8, 45, 4)]

days = st.integers(-8, 45).map(lambda count: START + timedelta(days=count))
roots = st.sampled_from(ROOTS)
deliverables = st.sampled_from(DELIVERABLES)


@st.composite
def memos(draw, number):
    published = START + timedelta(days=draw(st.integers(0, 30)))
    day = published + timedelta(days=draw(st.integers(-6, 10)))
    root, new = draw(roots), draw(roots)
    cites = [str(each) for each in draw(st.lists(st.integers(1, 12), max_size=1)) if each != number]
    recap = {
        "deliverable": delivers(draw(deliverables)),
        "adjusted_on": published - timedelta(draw(st.integers(0, 12))),
    }
    more = {"event": draw(st.sampled_from(["effective", "effective", "updated"])), "cites": cites}
    more["flags"] = draw(st.sampled_from([[], [], ["CORRECTION TO SYMBOL"], ["REVISED EFFECTIVE DATE"]]))
    match draw(st.integers(0, 11)):
        case 0:
            expected = {"period": "soon", "by": day}
            steps = [step(f"{root}>{new}", None, draw(deliverables))]
            more |= {"event": draw(st.sampled_from(["anticipated", "updated"])), "expected": expected}
        case 1:
            steps = [step(root, day, contract_factor=2, strike={"operation": "divide", "by": 2})]
            more["action"] = "split"
        case 2:
            steps = [step(root, day, strike={"operation": "subtract", "by": draw(st.sampled_from(["0.5", "1"]))})]
            more["action"] = "special_dividend"
        case 3:
            steps = [step(root, day, draw(deliverables)), step(f"{root}>{new}", day + timedelta(days=1))]
        case 4:
            steps = [step(root, day, draw(deliverables), recap=recap)]
        case 5:
            payment = [{"symbol": "ZB", "amount": "4.20"}]
            steps = [step(root, published, paid=payment, recap=draw(st.sampled_from([None, recap])))]
            more["event"] = "cash_in_lieu_determined"
        case 6:
            steps, more = [], more | {"event": "cancelled", "mentions": [root]}
        case 7:
            change = {
                "delayed": draw(st.booleans()),
                "until": draw(st.sampled_from([None, day + timedelta(days=3)])),
            }
            steps, more["event"] = [step(root, day, settlement=change)], "settlement_changed"
        case 8:
            steps, more = [], more | {"mentions": [root], "problems": [{"message": "line 9: not read"}]}
        case _:
            steps = [step(f"{root}>{new}", day, draw(deliverables))]
            more["action"] = draw(st.sampled_from(["merger", "distribution", "symbol_change"]))
    return memo(number, published, *steps, **more)


histories = st.integers(2, 12).flatmap(lambda count: st.tuples(*(memos(n) for n in range(1, count + 1))).map(list))


@contextmanager
def holding(history):
    with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "ledger.db")) as ledger:
        ledger.append(*history)
        yield ledger, Contracts(ledger)


def answer(contracts, symbol, day, **more):
    try:
        return contracts.terms(symbol, day, **more)
    except LedgerError as error:
        return str(error)


def everything_on(contracts, day, **clocks):
    held_since = min(day, START)
    return (
        [answer(contracts, root, day, **clocks) for root in ROOTS],
        [answer(contracts, f"{root}220121C50", day, held_since=held_since, **clocks) for root in ROOTS],
        contracts.delayed(day, **clocks),
        contracts.upcoming(day, **clocks),
    )


def rows(contracts):
    connection = contracts._session.read(lambda view: view.tables)
    return [sorted(connection.execute(f"SELECT * FROM {table}"), key=repr) for table in FOLDED]

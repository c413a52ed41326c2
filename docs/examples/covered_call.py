"""A covered call held through a 3-for-2 split, then a merger with cash in lieu. The issuers are fictional.

Prices move only by what each action implies, so a right valuation never jumps.
"""

import tempfile
from decimal import Decimal
from pathlib import Path

from ledger import Ledger, Memo
from projections import Contracts


def memo(number, day, action, event="effective", **step):
    fields = {"venue": "OCC", "number": number, "published": day, "event": event, "actions": [action]}
    return Memo.model_validate({**fields, "steps": [{"effective": day, **step}]})


SPLIT = memo(
    "99001", "2024-02-01", "split", symbols={"ZCC": "ZCC1"}, multiplier="150",
    strike={"operation": "divide", "by": "1.5"},
    deliverable=[{"type": "security", "symbol": "ZCC", "quantity": "150"}],
)  # fmt: skip
MERGER = memo(
    "99002", "2024-04-01", "merger", symbols={"ZCC1": "ZCM1"},
    deliverable=[
        {"type": "security", "symbol": "ZCM", "quantity": "56"},
        {"type": "cash_in_lieu", "symbol": "ZCM", "quantity": "0.25"},
        {"type": "cash", "amount": "1500.00"},
    ],
)  # fmt: skip
PAYMENT = memo(
    "99003", "2024-04-08", "cash_in_lieu", "cash_in_lieu_determined", symbols={"ZCM1": "ZCM1"},
    paid=[{"symbol": "ZCM", "quantity": "0.25", "price": "80", "amount": "20.00"}],
)  # fmt: skip

# The day, the stock's price, and what the 100 shares bought at the start have become: shares and cash.
DAYS = [
    ("2024-01-31", "ZCC", 60, "100", 0),
    ("2024-02-01", "ZCC", 40, "150", 0),
    ("2024-04-01", "ZCM", 80, "56.25", 1500),
    ("2024-04-08", "ZCM", 80, "56", 1520),
]

with tempfile.TemporaryDirectory() as folder, Ledger.open(Path(folder, "example.db")) as ledger:
    ledger.append(SPLIT, MERGER, PAYMENT)
    contracts = Contracts(ledger)
    portfolio = contracts.portfolio({"ZCC240621C00054000": -1}, "2024-01-31")
    print("day         short call               right  assuming 100 shares")
    for day, ticker, price, shares, cash in DAYS:
        [call] = portfolio.advance(day)
        stock = Decimal(shares) * price + cash
        right = stock + call.quantity * contracts.price(call.series, {ticker: price}, day).intrinsic_value
        naive = stock + call.quantity * 100 * max(0, price - call.strike)
        print(f"{day}  {call.series:<20} {right:>9.2f}  {naive:>9.2f}")

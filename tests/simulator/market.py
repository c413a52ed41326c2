"""A fictional market that knows the truth about its contracts, and publishes memos about them.

It shares no code with the projections. One corporate action is under way at a time, while cash in lieu is
determined and corrected on its own schedule, so payments fall before, during and after other adjustments.
"""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from itertools import count
from typing import NamedTuple

from ledger import Memo

START = date(2021, 1, 4)
DAYS = [START + timedelta(days=n) for n in range(330)]
STRIKE, EXPIRY = Decimal(480), date(2023, 1, 20)
_HOLIDAYS = {"01-18", "02-15", "04-02", "05-31", "07-05", "09-06", "11-25"}


def is_open(day):
    return day.weekday() < 5 and f"{day:%m-%d}" not in _HOLIDAYS


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


@dataclass(eq=False)
class Owed:
    """A fraction, or with no quantity an election."""

    ticker: str
    quantity: Decimal | None
    amounts: list = field(default_factory=list)
    opened: date | None = None
    is_backdated: bool = False
    released: date | None = None
    outcome: "Basket | None" = None


class Basket(NamedTuple):
    shares: dict
    cash: Decimal = Decimal(0)
    owed: tuple = ()
    """Each with its ticker of the day."""

    def parts(self):
        parts = [{"type": "security", "symbol": ticker, "quantity": n} for ticker, n in self.shares.items()]
        for owed, ticker in self.owed:
            fraction = {"type": "cash_in_lieu", "symbol": ticker, "quantity": owed.quantity}
            parts.append(fraction if owed.quantity else {"type": "pending", "description": "what non-electors get"})
        return parts + [{"type": "cash", "amount": self.cash}] * bool(self.cash)


class State(NamedTuple):
    root: str
    basket: Basket
    strike: Decimal = STRIKE
    """Of a series listed on the contract's first day."""
    count: int = 1
    has_stated_delay: bool = False

    @property
    def is_delayed(self):
        return bool(self.basket.owed) or self.has_stated_delay


@dataclass(eq=False)
class Contract:
    born: date
    now: State
    is_standard: bool = True
    is_new_listing: bool = False
    """Its root was once another company's, and no memo has yet named it."""
    last_day: date = date.max
    adjusted: tuple = (None, None)
    """The day and the number of the last memo that adjusted it."""
    days: dict = field(default_factory=dict)
    """Its state on each day, and whether it was then a new listing."""
    statements: list = field(default_factory=list)
    """What memos have said about its settlement, in order of their first days."""


class Market:
    LETTERS = "ABCDEF"
    LAST_DIGIT = "9"
    """A ticker has only nine adjusted roots."""
    has_futures = False

    def __init__(self, seed):
        self.seed, self.chance = seed, random.Random(seed)
        self.memos, self.contracts, self.actions, self.anticipated = [], [], [], set()
        self._numbers = count(seed % 1000 * 1000 + 1)
        stem = "".join(chr(ord("A") + seed // 26**place % 26) for place in range(2))
        self.tickers = [f"Z{stem}{letter}" for letter in self.LETTERS]
        self._unused, self._freed, self._listed, self._due = self.tickers[3:], {}, {}, {}
        self.today = START
        for ticker in self.tickers[:3]:
            self._list(ticker)
        story = self._story()
        for self.today in DAYS:
            next(story, None)
            for work in self._due.pop(self.today, ()):
                work()
            self._close_day()

    def _close_day(self):
        for contract in self.live():
            contract.days[self.today] = (contract.now, contract.is_new_listing)

    def live(self):
        return [each for each in self.contracts if self.today <= each.last_day]

    def _kinds(self):
        kinds = [self._split, self._dividend, self._reverse_split, self._rename, self._merger, self._cash_merger]
        return [*kinds, self._reverse_split, self._merger, self._called_off, self._dividend_and_split]

    def _story(self):
        """Yields at the end of each day."""
        while self.today < DAYS[-110]:
            yield from self._wait(self.chance.choice([1, 2, 5, 9, 14, 45]))
            self._turn_over()
            yield from self._wait(1)
            if self._listed and not any(each.now.root.endswith(self.LAST_DIGIT) for each in self.live()):
                yield from self._episode()

    def _episode(self):
        yield from self.chance.choice(self._kinds())(self.chance.choice(sorted(self._listed)))

    def _wait(self, days):
        for _ in range(days):
            yield

    def _list(self, ticker, **more):
        self._listed[ticker] = Contract(self.today, State(ticker, Basket({ticker: 100})), **more)
        self.contracts.append(self._listed[ticker])

    def _turn_over(self):
        """Old adjusted series run out, with no memo, and new companies take freed tickers."""
        for each in self.live():
            is_quiet = not each.now.basket.owed and each.adjusted[0] and (self.today - each.adjusted[0]).days > 45
            if not each.is_standard and each.now.basket.shares and is_quiet and self.chance.random() < 0.5:
                each.last_day = self.today - timedelta(days=1)
        for ticker, day in list(self._freed.items()):
            is_in_use = any(ticker in (each.now.root[:4], *dict(each.now.basket.owed).values()) for each in self.live())
            if (self.today - day).days > 31 and not is_in_use:
                del self._freed[ticker]
                self._list(ticker, is_new_listing=True)

    def _holders(self, ticker):
        return [each for each in self.live() if not each.is_standard and ticker in each.now.basket.shares]

    def _free_root(self, ticker):
        taken = {each.now.root for each in self.live()}
        return next(root for digit in "123456789" if (root := ticker + digit) not in taken)

    def _publish(self, event, action, *steps, **more):
        fields = {"venue": "OCC", "number": str(next(self._numbers)), "published": self.today, "event": event}
        fields |= {"subject": "Further Adjustment"} if action == "adjustment" else {}
        self.memos.append(Memo.model_validate({**fields, "actions": [action], "steps": steps, **more}))
        for each in self.live():
            each.is_new_listing &= each.now.root not in self.memos[-1].symbols
        return fields["number"]

    def _step(self, contract, after, day, **terms):
        step = {"symbols": {contract.now.root: after.root}, "effective": day, "deliverable": after.basket.parts()}
        if not contract.is_standard and self.chance.random() < 0.8:
            step["recap"] = self._recap(contract)
        return step | terms

    def _recap(self, contract):
        day, number = contract.adjusted
        return {"deliverable": contract.now.basket.parts(), "adjusted_on": day, "memo": number}

    def _act(self, action, ticker, changes, terms=None, *, lead=None, in_one_memo=False):
        """Announce each contract's change from today's state, then make it on the day from that day's state."""
        lead = self.chance.choice([0, 1, 3, 9]) if lead is None else lead
        day, standard, terms = self.today + timedelta(days=lead), self._listed[ticker], terms or {}
        steps = {
            each: self._step(each, change(each.now), day, **terms if each is standard else {})
            for each, change in changes.items()
        }
        if in_one_memo:
            numbers = dict.fromkeys(steps, self._publish("effective", action, *steps.values()))
        else:
            numbers = {
                each: self._announce(action if each is standard else "adjustment", step, lead)
                for each, step in steps.items()
            }
        yield from self._wait(lead)
        for contract, change in changes.items():
            contract.now, contract.adjusted = change(contract.now), (day, numbers[contract])
            self._schedule(contract)
        self.actions.append((day, numbers))

    def _announce(self, action, step, lead):
        """Some are first given a wrong date."""
        if lead == 0 or self.chance.random() > 0.2:
            return self._publish("effective", action, step)
        first = self._publish("effective", action, step | {"effective": step["effective"] + timedelta(days=2)})
        return self._publish("updated", action, step, flags=["UPDATE"], cites=[first] * self.chance.randint(0, 1))

    def _exchange(self, old, new, ratio, cash=0, root=None):
        """Each whole share of `old` becomes `ratio` of `new`, and cash."""

        def change(state):
            shares = dict(state.basket.shares)
            held = shares.pop(old)
            exact = held * ratio
            if whole := int(exact) + shares.get(new, 0):
                shares[new] = whole
            fraction = (exact % 1).quantize(Decimal("0.0001"), ROUND_DOWN).normalize()
            owed = state.basket.owed + ((Owed(new, fraction), new),) * bool(fraction)
            return state._replace(root=root or state.root, basket=Basket(shares, state.basket.cash + held * cash, owed))

        return change

    def _split(self, ticker, lead=None):
        changes = {
            self._listed[ticker]: lambda state: state._replace(strike=cents(state.strike / 2), count=2 * state.count)
        }
        changes |= dict.fromkeys(self._holders(ticker), self._exchange(ticker, ticker, Decimal(2)))
        terms = {"contract_factor": 2, "strike": {"operation": "divide", "by": 2}}
        yield from self._act("split", ticker, changes, terms, lead=lead)

    def _dividend(self, ticker):
        amount = Decimal(self.chance.randint(13, 60)) / 100
        changes = {self._listed[ticker]: lambda state: state._replace(strike=state.strike - amount)}
        changes |= dict.fromkeys(self._holders(ticker), self._exchange(ticker, ticker, Decimal(1), amount))
        yield from self._act("special_dividend", ticker, changes, {"strike": {"operation": "subtract", "by": amount}})

    def _dividend_and_split(self, ticker):
        """On one day, with the dividend updated after the split is announced."""
        if self._holders(ticker):
            return
        contract, day = self._listed[ticker], self.today + timedelta(days=4)
        cut = {"symbols": {ticker: ticker}, "effective": day, "strike": {"operation": "subtract", "by": 1}}
        self._publish("effective", "special_dividend", cut)

        def update():
            self._publish("updated", "special_dividend", cut | {"strike": {"operation": "subtract", "by": 2}})

        self._due.setdefault(self.today + timedelta(days=2), []).append(update)
        changes = {contract: lambda state: state._replace(strike=cents((state.strike - 2) / 2), count=2 * state.count)}
        yield from self._act(
            "split", ticker, changes, {"contract_factor": 2, "strike": {"operation": "divide", "by": 2}}, lead=4
        )

    def _reverse_split(self, ticker):
        ratio, standard = 1 / Decimal(self.chance.choice([2, 3, 4, 8, 8])), self._listed[ticker]
        ratio += Decimal("1e-20")
        changes = {standard: self._exchange(ticker, ticker, ratio, root=self._free_root(ticker))}
        changes |= dict.fromkeys(self._holders(ticker), self._exchange(ticker, ticker, ratio))
        yield from self._act("reverse_split", ticker, changes)
        standard.is_standard = False
        self._list(ticker)

    def _rename(self, old):
        if not self._unused:
            return
        new = self._unused.pop()

        def change(state):
            shares = {new if ticker == old else ticker: n for ticker, n in state.basket.shares.items()}
            owed = tuple((each, new if ticker == old else ticker) for each, ticker in state.basket.owed)
            return state._replace(root=state.root.replace(old, new), basket=Basket(shares, state.basket.cash, owed))

        named = [each for each in self.live() if old in (*each.now.basket.shares, *dict(each.now.basket.owed).values())]
        yield from self._act("symbol_change", old, dict.fromkeys(named, change), in_one_memo=True)
        self._listed[new], self._freed[old] = self._listed.pop(old), self.today

    def _merger(self, target):
        if not (buyers := sorted(self._listed.keys() - {target})):
            return
        buyer, standard = self.chance.choice(buyers), self._listed[target]
        deal = (buyer, Decimal(self.chance.choice(["0.625", "0.209", "1.305", "0.48"])), self.chance.choice([0, 0, 12]))
        root = self._free_root(buyer)
        if self.chance.random() < 0.5:
            step = self._step(standard, self._exchange(target, *deal, root=root)(standard.now), None)
            expected = {"period": "within two months", "by": self.today + timedelta(days=60)}
            self._publish("anticipated", "merger", step, expected=expected)
            self.anticipated.add(standard)
            yield from self._wait(3)
            if self.chance.random() < 0.4:
                yield from self._rename(target)
            yield from self._wait(3)
        target = standard.now.root
        if self._holders(target) or self.chance.random() < 0.6:
            changes = {standard: self._exchange(target, *deal, root=root)}
            yield from self._act(
                "merger", target, changes | dict.fromkeys(self._holders(target), self._exchange(target, *deal))
            )
            standard.is_standard = False
        else:
            yield from self._election(standard, self._exchange(target, *deal, root=root)(standard.now))
        del self._listed[target]
        self._freed[target] = self.today

    def _election(self, contract, result):
        """Determined by a memo of its own, or by an update that gives the merger's day or its own."""
        target, election = contract.now.root, Owed("", None)
        pending = result._replace(basket=Basket({}, owed=((election, ""),)))
        yield from self._act("merger", target, {contract: lambda _: pending})
        contract.is_standard, (day, first) = False, contract.adjusted
        yield from self._wait(self.chance.randint(2, 9))
        if self.chance.random() < 0.5:
            dated = self.chance.choice([day, self.today])
            step = {"symbols": {target: result.root}, "effective": dated, "deliverable": result.basket.parts()}
            contract.adjusted = day, self._publish("updated", "merger", step, flags=["UPDATE"])
        else:
            step = self._step(contract, result, self.today)
            contract.adjusted = self.today, self._publish("effective", "determination", step, cites=[first])
        contract.now, election.released, election.outcome = result, self.today, result.basket
        self._schedule(contract)

    def _cash_merger(self, ticker):
        if self._holders(ticker):
            return
        contract, last_day = self._listed[ticker], self.today + timedelta(days=12)
        cash = Basket({}, Decimal(self.chance.randint(1000, 9000)))
        changes = {contract: lambda state: state._replace(basket=cash)}
        yield from self._act("merger", ticker, changes, {"acceleration": {"to": last_day}})
        del self._listed[ticker]
        contract.is_standard, contract.last_day, self._freed[ticker] = False, last_day, last_day

    def _called_off(self, ticker):
        step = {"symbols": {ticker: ticker}, "effective": self.today + timedelta(days=9), "contract_factor": 3}
        number = self._publish("effective", "split", step | {"strike": {"operation": "divide", "by": 3}})
        yield from self._wait(3)
        self._publish("cancelled", "split", mentions=[ticker], cites=[number] * self.chance.randint(0, 1))
        yield from self._wait(7)

    def _schedule(self, contract):
        for owed, _ in contract.now.basket.owed:
            if owed.quantity and owed.released is None:
                equal = [each.released for each, _ in contract.now.basket.owed if each.quantity == owed.quantity]
                owed.opened = self.today
                owed.released = max(filter(None, [self.today, *equal])) + timedelta(days=self.chance.randint(1, 22))
                self._due.setdefault(owed.released, []).append(lambda owed=owed: self._determine(contract, owed))

    def _determine(self, contract, owed):
        before, recap = contract.now.basket, self._recap(contract)
        part = {"symbol": dict(before.owed)[owed], "quantity": owed.quantity}

        def pay(basket, amount):
            owed.amounts.append(amount)
            rest = tuple(each for each in basket.owed if each[0] is not owed)
            contract.now = contract.now._replace(basket=Basket(basket.shares, basket.cash + amount, rest))
            root = contract.now.root
            return {"symbols": {root: root}, "effective": self.today, "paid": [part | {"amount": amount}]}

        def price():
            return Decimal(self.chance.randint(100, 99999)) / 100

        step = pay(before, price())
        stated = {"deliverable": contract.now.basket.parts(), "recap": recap}
        if self.chance.random() < 0.25:
            stated["effective"], owed.is_backdated = owed.opened, True
        self._publish("cash_in_lieu_determined", "cash_in_lieu", step | stated, cites=[recap["memo"]])
        after = contract.now

        def correct():
            is_unchanged, basket = contract.now is after, contract.now.basket
            step = pay(basket._replace(cash=basket.cash - owed.amounts[0]), price())
            if is_unchanged:
                step |= {"deliverable": contract.now.basket.parts(), "recap": recap}
            self._publish("cash_in_lieu_determined", "cash_in_lieu", step, flags=["CORRECTION"])

        if self.chance.random() < 0.2 and not after.basket.owed:
            self._due.setdefault(self.today + timedelta(days=1), []).append(correct)

"""A market with spin-offs, in which settlement changes part by part."""

from datetime import timedelta
from decimal import Decimal

from market import Owed
from restating_market import RestatingMarket
from settlement_truth import Statement, Status, parts_of, stated

DAY = timedelta(days=1)


class SettlingMarket(RestatingMarket):
    """A spell of irregular settlement runs through payments, reposts, renames and splits, and ends before a merger."""

    LETTERS = "ABCDEFGHIJK"
    SAID_WITH_SPIN_OFF = (None, {"delayed": True}, {"delayed": True}, {"method": "broker_to_broker"})

    def __init__(self, seed):
        self._companies, self.companies_on = {}, {}
        super().__init__(seed)

    def _kinds(self):
        return [*super()._kinds(), *[self._spin_off] * 3, self._irregular_holder]

    def _list(self, ticker, **more):
        super()._list(ticker, **more)
        if ticker not in self._companies or more.get("is_new_listing"):
            self._companies[ticker] = object()

    def _rename(self, old):
        if self._unused:
            self._companies[self._unused[-1]] = self._companies[old]
        yield from super()._rename(old)

    def _close_day(self):
        self.companies_on[self.today] = dict(self._companies)
        for contract in (each for each in self.live() if each.statements):
            is_delayed = any(each.state == "delayed" for each in self._statuses(contract).values())
            if is_delayed != contract.now.has_stated_delay:
                contract.now = contract.now._replace(has_stated_delay=is_delayed)
        super()._close_day()

    def _statuses(self, contract):
        parts = parts_of(contract.now.basket, self._companies)
        return {name: stated(contract, part, self.today) for name, part in parts.items()}

    def _distribute(self, parent, child, ratio, root=None):
        def change(state):
            basket = state.basket
            whole, fraction = divmod(basket.shares[parent] * ratio, 1)
            shares = basket.shares | ({child: int(whole)} if whole else {})
            owed = basket.owed + ((Owed(child, fraction.normalize()), child),) * bool(fraction)
            return state._replace(root=root or state.root, basket=basket._replace(shares=shares, owed=owed))

        return change

    def _spin_off(self, parent):
        """The adjustment may itself say how the new shares settle."""
        if not self._unused:
            return
        child, standard, announced = self._unused.pop(), self._listed[parent], self.today
        ratio = Decimal(self.chance.choice(["0.25", "0.5", "0.125", "0.333"]))
        changes = {standard: self._distribute(parent, child, ratio, self._free_root(parent))}
        changes |= dict.fromkeys(self._holders(parent), self._distribute(parent, child, ratio))
        change = self.chance.choice(self.SAID_WITH_SPIN_OFF)
        yield from self._act("distribution", parent, changes, change and {"settlement": change | {"parts": [child]}})
        standard.is_standard = False
        self._list(parent)
        self._list(child)
        if change:
            standard.statements.append(Statement(announced, self.today, self._companies[child], **change))
        yield from self._spell(standard)

    def _irregular_holder(self, ticker):
        yield from self._spell(self.chance.choice(self._holders(ticker) or [self._listed[ticker]]))

    def _spell(self, contract):
        """Some parts change, and then all of them come back."""
        for _ in range(self.chance.randint(1, 3)):
            yield from self._interlude(contract)
            yield from self._state(contract, *self._any_change(contract))
        while self._ways_back(contract):
            yield from self._interlude(contract)
            yield from self._state(contract, *self.chance.choice(self._ways_back(contract)))
        yield from self._wait(2)
        if self.chance.random() < 0.5:
            self._repost(contract)

    def _interlude(self, contract):
        yield from self._wait(self.chance.randint(2, 4))
        ticker, luck = self.chance.choice(sorted(contract.now.basket.shares)), self.chance.random()
        if luck < 0.15:
            yield from self._rename(ticker)
        elif luck < 0.2:
            yield from self._split(ticker)
        elif luck < 0.35:
            self._repost(contract)
        yield from self._wait(1)

    def _any_change(self, contract):
        """No memo delays or lifts cash that already waits for a fraction."""
        name, status = self.chance.choice(list(self._statuses(contract).items()))
        if self.chance.random() < 0.5 and not (name == "cash" and contract.now.basket.owed):
            return name, {"delayed": status.state == "regular"}
        method = "broker_to_broker" if status.method == "clearing" else "clearing"
        return self.chance.choice([name, name, "all"]), {"method": method}

    def _ways_back(self, contract):
        irregular = {name: each for name, each in self._statuses(contract).items() if each != Status()}
        lifts = [(name, {"delayed": False}) for name, each in irregular.items() if each.state == "delayed"]
        direct = [name for name, each in irregular.items() if each.method != "clearing"]
        if not lifts and not direct and stated(contract, "all", self.today) != Status():
            return [("all", {"method": "clearing"})]
        return lifts + [(each, {"method": "clearing"}) for name in direct for each in (name, "all")]

    def _state(self, contract, name, change):
        """By a notice, or by an update that restates the last adjustment. Then waits until it is in force."""
        since = self.chance.choice([None, None, None, self.today - 2 * DAY, self.today, self.today + 3 * DAY])
        root = contract.now.root
        said = change | {"since": since, "parts": self.chance.choice([None, [name]]) if name == "all" else [name]}
        if self._can_restate(contract) and self.chance.random() < 0.5:
            self._restate(contract, ["UPDATE"], settlement=said)
        else:
            step = {"symbols": {root: root}, "effective": self.today, "settlement": said}
            self._publish("settlement_changed", "settlement", step)
        since = since or self.today
        contract.statements.append(Statement(self.today, since, self._companies.get(name, name), **change))
        yield from self._wait((since - self.today).days)

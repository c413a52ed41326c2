"""A market whose memos repeat themselves: partial updates, reposts and reposted corrections."""

from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from market import Market


class Announcement(NamedTuple):
    action: str
    step: dict
    number: str


class RestatingMarket(Market):
    def __init__(self, seed):
        self._steps, self._announcements = {}, {}
        super().__init__(seed)

    def _step(self, contract, after, day, **terms):
        self._steps[contract] = super()._step(contract, after, day, **terms)
        return self._steps[contract]

    def _act(self, action, ticker, changes, terms=None, *, lead=None, in_one_memo=False):
        standard = self._listed[ticker]
        yield from super()._act(action, ticker, changes, terms, lead=lead, in_one_memo=in_one_memo)
        for each in changes:
            self._announcements[each] = Announcement(
                action=action if in_one_memo or each is standard else "adjustment",
                step=self._steps[each],
                number=each.adjusted[1],
            )

    def _announce(self, action, step, lead):
        """Before the day, some get an update with only the right date, and some are reposted."""
        luck = self.chance.random()
        if lead < 3 or luck > 0.4:
            return super()._announce(action, step, lead)
        if luck < 0.2:
            first = self._publish("effective", action, step | {"effective": step["effective"] + timedelta(days=2)})
            again, flag = {"symbols": step["symbols"], "effective": step["effective"]}, "UPDATE"
        else:
            first, again, flag = self._publish("effective", action, step), step, "REPOST"
        self._due.setdefault(self.today + timedelta(days=1), []).append(
            lambda: self._publish("updated", action, again, flags=[flag], cites=self._may_cite(first))
        )
        return first

    def _may_cite(self, number):
        return [number] if self.chance.random() < 0.6 else []

    def _can_restate(self, contract):
        """Its last adjustment is recent, and nothing has replaced the memo."""
        announcement, (day, number) = self._announcements.get(contract), contract.adjusted
        is_current = announcement and announcement.number == number and contract in self.live()
        return bool(is_current) and (self.today - day).days < 30

    def _restate(self, contract, flags, **changed):
        """The last adjustment's step again, under its original date."""
        announcement = self._announcements[contract]
        step = announcement.step | changed
        self._publish("updated", announcement.action, step, flags=flags, cites=self._may_cite(announcement.number))

    def _repost(self, contract):
        if self._can_restate(contract):
            self._restate(contract, ["REPOST"])

    def _episode(self):
        start = self.today
        yield from super()._episode()
        adjusted = [each for each in self.live() if self._can_restate(each) and each.adjusted[0] >= start]
        if adjusted and self.chance.random() < 0.5:
            yield from self._repost_late(self.chance.choice(adjusted))

    def _repost_late(self, contract):
        """After the day, or after the cash in lieu is paid."""
        fractions = [owed for owed, _ in contract.now.basket.owed]
        is_after_payment = len(fractions) == 1 and self.chance.random() < 0.7
        yield from self._wait((fractions[0].released - self.today).days + 3 if is_after_payment else 2)
        if is_after_payment and self._can_restate(contract) and self.chance.random() < 0.5:
            self._repost_with_other_cash(contract, fractions[0])
        else:
            self._repost(contract)

    def _repost_with_other_cash(self, contract, owed):
        amount, basket = Decimal(self.chance.randint(100, 99999)) / 100, contract.now.basket
        basket = basket._replace(cash=basket.cash - owed.amounts[-1] + amount)
        owed.amounts.append(amount)
        contract.now = contract.now._replace(basket=basket)
        self._restate(contract, ["REPOST", "CORRECTION"], deliverable=basket.parts())
        del self._announcements[contract]

"""A market in which each option contract may have a future beside it, on the same basket."""

from datetime import timedelta

from market import Market


def future_root(root):
    """The future beside ZAAA is ZAAA1D, and the one beside ZAAA1 is ZAAA2D."""
    return f"{root[:4]}{int(root[4:] or 0) + 1}D"


class FuturesMarket(Market):
    """A future's settlement price changes as the option's strike does."""

    LAST_DIGIT = "8"

    def __init__(self, seed):
        self.has_futures, self.has_futures_memos = seed % 3 > 0, seed % 3 == 2
        self._futures_memo = {}
        """By the number of an options memo, that of the memo which says the same of futures."""
        super().__init__(seed)

    def _publish(self, event, action, *steps, **more):
        if not self.has_futures:
            return super()._publish(event, action, *steps, **more)
        futures = [self._for_future(step) for step in steps]
        mentions = [future_root(root) for root in more.get("mentions", ())]
        if not self.has_futures_memos:
            more["mentions"] = [*more.get("mentions", ()), *mentions]
            return super()._publish(event, action, *steps, *futures, **more)
        number = super()._publish(event, action, *steps, **more)
        more |= {"mentions": mentions, "cites": [self._futures_memo[each] for each in more.get("cites", ())]}
        self._futures_memo[number] = super()._publish(event, action, *futures, **more)
        return number

    def _for_future(self, step):
        future = {"settlement_price" if term == "strike" else term: value for term, value in step.items()}
        future["symbols"] = {future_root(old): future_root(new) for old, new in step["symbols"].items()}
        if recap := step.get("recap"):
            future["recap"] = recap | {"memo": self._futures_memo.get(recap["memo"], recap["memo"])}
        return future | {"kind": "future"}

    def _announce(self, action, step, lead):
        """Some joint memos have the future's date wrong, and their update gives that step alone."""
        if not self.has_futures or self.has_futures_memos or lead == 0 or self.chance.random() > 0.2:
            return super()._announce(action, step, lead)
        future = self._for_future(step)
        misdated = future | {"effective": step["effective"] + timedelta(days=2)}
        first = super()._publish("effective", action, step, misdated)
        super()._publish("updated", action, future, flags=["UPDATE"], cites=[first])
        return first

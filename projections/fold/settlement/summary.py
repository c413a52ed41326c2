"""A contract's settlement in a few fields, from its open obligations."""

from collections.abc import Sequence

from projections.fold.settlement.obligation import ALL, Obligation


def waiting_parts(obligations: Sequence[Obligation]) -> tuple[str, ...]:
    """Those that the clearing house names come first."""
    parts = dict.fromkeys(each.part for each in sorted(obligations, key=lambda each: each.type != "delay"))
    return (ALL,) if ALL in parts else tuple(parts)


def reason_for(obligations: Sequence[Obligation]) -> str:
    """The latest reason that a memo gives, and failing that, ours."""
    for each in reversed(obligations):
        if each.awaited_memo:
            return "the terms were not yet final"
        if each.reason:
            return each.reason
    types = {each.type for each in obligations}
    if "election" in types:
        return "the deliverable is not yet determined"
    if tickers := dict.fromkeys(each.fraction.symbol for each in obligations if each.fraction):
        return f"cash in lieu of {' and '.join(tickers)} is not yet determined"
    return "the net cash is not yet determined" if "net_amount" in types else "the clearing house has delayed it"

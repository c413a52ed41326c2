"""Whole contracts after a fractional factor, as the JSE allocates them."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.model.decimals import half_up
from projections.caveats import about_exercises
from projections.results.caveat import Caveat


def allocate(held: Mapping[str, Decimal], factor: Decimal) -> tuple[dict[str, Decimal], dict[str, Caveat]]:
    """The new size of each account's position on one side of one series, and a caveat for each account in a tie.

    Rounding the side's total, not each position, is what keeps a balanced book balanced.
    """
    exact = {account: size * factor for account, size in held.items()}
    sizes = {account: size // 1 for account, size in exact.items()}
    extra = int(half_up(Decimal(sum(exact.values())), 0) - sum(sizes.values()))
    # The JSE states no rule for equal fractions. Ours: the larger position, then the account's name.
    queue = sorted(held, key=lambda account: (-(exact[account] % 1), -held[account], account))
    for account in queue[:extra]:
        sizes[account] += 1
    if not 0 < extra < len(queue) or exact[queue[extra - 1]] % 1 != exact[queue[extra]] % 1:
        return sizes, {}
    fraction = exact[queue[extra]] % 1
    tied = [account for account in queue if exact[account] % 1 == fraction]
    winners = [account for account in queue[:extra] if exact[account] % 1 == fraction]
    return sizes, dict.fromkeys(tied, about_exercises.rounding_tie(_few(tied), fraction, _few(winners)))


def _few(accounts: list[str]) -> str:
    return ", ".join(accounts[:8]) + f" and {len(accounts) - 8} more" * (len(accounts) > 8)

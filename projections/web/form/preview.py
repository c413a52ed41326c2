"""What a correction would do to terms.

A step alone does not say: it may only pay a fraction, or an update may have replaced it. So the memo is tried in a
throwaway ledger, with the few memos behind the same roots. The real ledger is only read.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ledger import Ledger, LedgerError, Memo, UnknownContract
from projections.api import Contracts
from projections.results.terms import Terms


class Root(NamedTuple):
    """A root on the day of a step that names it. The day is None while the step has none."""

    venue: str
    kind: str
    symbol: str
    day: date | None

    def terms_in(self, contracts: Contracts) -> list[Terms]:
        return contracts.terms(self.symbol, self.day, known_on="latest", venue=self.venue, kind=self.kind)


class Effect(NamedTuple):
    """What would happen to some roots of one kind on one day. Nine futures that fare alike are one effect."""

    roots: tuple[Root, ...]
    now: tuple[str, ...]
    would: tuple[str, ...] | None
    """None if nothing would change."""


def roots_in(*memos: Memo | None) -> list[Root]:
    named = (
        Root(memo.venue, step.kind, symbol, step.effective)
        for memo in memos
        if memo
        for step in memo.steps
        for move in step.symbols.items()
        for symbol in move
        if symbol
    )
    return list(dict.fromkeys(named))


def effects_of(edited: Memo, stored: Memo | None, ledger: Ledger, contracts: Contracts) -> list[Effect]:
    roots = roots_in(edited, stored)
    # A cancellation has no steps of its own.
    roots = roots or roots_in(*_readings(ledger, edited.venue, edited.cites))
    behind = {number for root in roots for number in _memos_behind(root, contracts)}
    behind |= _cancellations(roots, contracts)
    others = list(_readings(ledger, edited.venue, sorted({*behind, *edited.cites} - {edited.number})))
    before, after = _tried([*others, *filter(None, [stored])], roots), _tried([*others, edited], roots)
    alike: dict[object, Effect] = {}
    for root in roots:
        now, would = described(root, contracts), None if before[root] == after[root] else after[root]
        key = (root.kind, root.day, now, would)
        earlier = alike[key].roots if key in alike else ()
        alike[key] = Effect((*earlier, root), now, would)
    return sorted(alike.values(), key=lambda effect: (effect.would is None, effect.roots[0].kind != "option"))


def _memos_behind(root: Root, contracts: Contracts) -> Iterator[str]:
    for day in (root.day, None):
        with suppress(LedgerError):
            for terms in contracts.history(root.symbol, day, known_on="latest", venue=root.venue, kind=root.kind):
                yield from terms.memos
        with suppress(LedgerError):
            for terms in root._replace(day=day).terms_in(contracts):
                yield from (*terms.memos, *(action.memo for action in terms.upcoming))


def _cancellations(roots: list[Root], contracts: Contracts) -> set[str]:
    """No terms rest on a memo that calls an action off, but without it the trial would apply that action."""
    with suppress(LedgerError):
        changes = contracts.replay(symbols={root.symbol for root in roots}) if roots else ()
        return {change.memo for change in changes if change.type == "cancelled" and change.memo}
    return set()


def _readings(ledger: Ledger, venue: str, numbers: Iterable[str]) -> Iterator[Memo]:
    for number in numbers:
        with suppress(LedgerError):  # A memo can cite one that the ledger lacks.
            if reading := ledger.show(number, venue=venue).reading:
                yield reading


def _tried(memos: list[Memo], roots: list[Root]) -> dict[Root, tuple[str, ...]]:
    with TemporaryDirectory(prefix="caledger-preview-") as folder, Ledger.open(Path(folder, "trial.db")) as trial:
        trial.append(*memos)
        contracts = Contracts(trial)
        return {root: described(root, contracts) for root in roots}


def described(root: Root, contracts: Contracts) -> tuple[str, ...]:
    """The root's terms, a phrase to a line."""
    try:
        found = root.terms_in(contracts)
    except UnknownContract:
        return ("No terms: no memo puts it in force",)
    except LedgerError as error:
        return (str(error),)
    # A dated step is shown on its own day. One with no date can only show as upcoming.
    proposals = [each for terms in found for action in terms.upcoming for each in action.terms if not root.day]
    return (*(phrase for terms in found for phrase in _phrases(terms)), *(f"Upcoming: {each}" for each in proposals))


def _phrases(terms: Terms) -> Iterator[str]:
    if terms.basis == "retired":
        yield f"Retired: its contracts became {terms.successor}"
        return
    yield f"Delivers {terms.deliverable}" + (" (assumed)" if terms.basis == "assumed" else "")
    settlement = terms.settlement
    labelled = {
        "Earlier contracts became": terms.successor,
        "Multiplier": terms.multiplier != 100 and terms.multiplier,
        "Contracts times": terms.contract_factor != 1 and terms.contract_factor,
        "Strikes": terms.strike_change,
        "Settlement prices": terms.settlement_price_change,
        "Allocation:": ", ".join(f"{ticker} {percent}%" for ticker, percent in (terms.allocation or {}).items()),
        "Priced at expiry as": terms.expiry_formula,
        "Settlement": (settlement.state == "delayed" or settlement.method) and settlement,
        "Expiry:": terms.acceleration,
        "Options are": terms.automatic_exercise,
    }
    yield from (f"{label} {term}" for label, term in labelled.items() if term)

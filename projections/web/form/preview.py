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
    root: Root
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
    others = list(_readings(ledger, edited.venue, sorted({*behind, *edited.cites} - {edited.number})))
    before, after = _tried([*others, *filter(None, [stored])], roots), _tried([*others, edited], roots)
    return [
        Effect(root, described(root, contracts), None if before[root] == after[root] else after[root]) for root in roots
    ]


def _memos_behind(root: Root, contracts: Contracts) -> Iterator[str]:
    for day in (root.day, None):
        with suppress(LedgerError):
            for terms in contracts.history(root.symbol, day, known_on="latest", venue=root.venue, kind=root.kind):
                yield from terms.memos
        with suppress(LedgerError):
            for terms in root._replace(day=day).terms_in(contracts):
                yield from (*terms.memos, *(action.memo for action in terms.upcoming))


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
        return tuple(phrase for terms in root.terms_in(contracts) for phrase in _phrases(terms))
    except UnknownContract:
        return ("No terms: no memo puts it in force",)
    except LedgerError as error:
        return (str(error),)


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
    yield from (f"Upcoming: {proposal}" for action in terms.upcoming for proposal in action.terms)

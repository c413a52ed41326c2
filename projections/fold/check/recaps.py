"""What a later memo's recap says against the versions before it."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.model.deliverable import Deliverable
from ledger.model.memo import Step
from projections.caveats import about_actions
from projections.fold.check.dated import DatedCaveat
from projections.fold.history import History
from projections.fold.memos import FoldedMemo
from projections.fold.periods import FOREVER


def disputed_versions(history: History) -> Iterator[DatedCaveat]:
    """A recap that disagrees with the ledger casts doubt on the version that its own step ends."""
    for _, contract, period in history.versions:
        dispute = contract.clues.dispute if contract and contract.terms else None
        if dispute is None:
            continue
        for earlier in history.versions_by_root[dispute.root]:
            if earlier.period.effective_to == period.effective_from:
                yield DatedCaveat(dispute.root, dispute.caveat, earlier.period.while_known(period))


def recapped_under_another_root(history: History) -> Iterator[DatedCaveat]:
    """#1 made ZAA1. #3 recaps #1 as the terms of ZBB1, so a memo that renamed ZAA1 is missing."""
    by_number = {memo.number: memo for memo in history.family.memos}
    for memo in by_number.values():
        for step in memo.steps:
            if step.recap is None or step.kind != history.family.kind:
                continue
            recapped = by_number.get(step.recap.memo or "")
            if recapped and recapped.roots.isdisjoint(step.symbols):
                yield from _left_behind(history, memo, step, recapped, step.recap.deliverable)


def _left_behind(
    history: History, memo: FoldedMemo, step: Step, recapped: FoldedMemo, recited: Deliverable
) -> Iterator[DatedCaveat]:
    """The versions that the recapped memo made, with those numbers of shares, that stand under another root."""
    for root, contract, period in history.versions:
        terms = contract.adjusted_terms if contract else None
        if terms is None or root in memo.roots or period.effective_to <= memo.published:
            continue
        if recapped.number in terms.memos and _sizes(terms.deliverable) == _sizes(recited):
            caveat = about_actions.recapped_under_another_root(memo.number, recapped.number, min(step.symbols), root)
            yield DatedCaveat(root, caveat, period.known_between(memo.published, FOREVER))


def _sizes(deliverable: Deliverable) -> list[Decimal]:
    return sorted(part.quantity for part in deliverable.securities)

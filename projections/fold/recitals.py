"""A memo's recap of earlier terms: evidence against the ledger's, or terms where the ledger has none."""

from dataclasses import replace
from datetime import date

from ledger.model.deliverable import changed_tickers, with_tickers
from projections.fold.actions import Operation, Role
from projections.fold.contracts import Contract
from projections.fold.notices import Change


def recited(contract: Contract, recital: Operation, day: date) -> Operation | None:
    """The step that puts a recap in force, unless the ledger has its own memo for that adjustment."""
    change, recap, known = recital.change, recital.change.recap, contract.adjusted_terms
    if recap is None or (known and recap.memo in known.memos):
        return None
    # The same words, long after the ledger's own fraction was due, are those of another adjustment with its own.
    is_another = any(owed.fraction and owed.is_overdue(day) for owed in contract.obligations)
    if known and recap.deliverable.same_as(known.deliverable) and not is_another:
        return None
    if known and (known.effective_from == day or not recap.adjusted_on):
        return None
    stated = Change(
        change.kind,
        change.symbols,
        day,
        recap.deliverable,
        # The multiplier in a memo that adjusts again is the new one, and says nothing of the old.
        multiplier=change.multiplier if change.paid or change.priced_expiry else None,
        formula=change.formula if change.priced_expiry else None,
        recap=recap,
    )
    return replace(recital, change=stated)


def dispute_over(contract: Contract, operation: Operation) -> str | None:
    """A recap may describe any version since the day that it names, such as one before cash in lieu was fixed."""
    recap, known = operation.change.recap, contract.adjusted_terms
    if recap is None or known is None or recap.deliverable.same_as(known.deliverable):
        return None
    since = max((day for day, _ in contract.past if day <= (recap.adjusted_on or date.min)), default=date.min)
    versions = [deliverable for day, deliverable in contract.past if day >= since]
    # A recap that is written after a rename may give an old version under the new ticker.
    versions += [with_tickers(each, changed_tickers(each.shares, known.deliverable.shares)) for each in versions]
    if operation.role is Role.STEP and any(map(recap.deliverable.same_as, versions)):
        return None
    return (
        f"Memo #{operation.notice.number} recaps {operation.old} as {recap.deliverable}, which disagrees with the "
        f"ledger's {known.deliverable} (#{known.memos[-1]}). A memo may be missing or misread."
    )

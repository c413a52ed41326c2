"""A memo's recap of earlier terms: terms where the ledger has none, or evidence against those that it has."""

from dataclasses import replace
from datetime import date

from ledger.model.deliverable import Deliverable, changed_tickers, with_tickers
from ledger.model.memo import Recap, Step
from projections.caveats import about_terms
from projections.fold.contract import Contract, Dispute
from projections.fold.steps import Role, RootStep


def standing_in(contract: Contract, step: RootStep, day: date) -> RootStep | None:
    """A notice recaps how IHG1 was adjusted, and the ledger lacks that memo. This step puts the recap in force."""
    stated, recap = step.stated, step.stated.recap
    if recap is None or not _is_news(recap, contract, day):
        return None
    recapped = Step(
        kind=stated.kind,
        symbols=stated.symbols,
        effective=day,
        deliverable=recap.deliverable,
        # The multiplier in a memo that adjusts again is the new one, and says nothing of the old.
        multiplier=stated.multiplier if stated.paid or stated.priced_expiry else None,
        formula=stated.formula if stated.priced_expiry else None,
        recap=recap,
    )
    return replace(step, stated=recapped)


def _is_news(recap: Recap, contract: Contract, day: date) -> bool:
    """Whether it tells of an adjustment that the ledger's own terms do not come from."""
    known = contract.adjusted_terms
    if known is None:
        return True
    if recap.memo in known.memos or not recap.adjusted_on or known.effective_from == day:
        return False
    # The same words, long after the ledger's own fraction was due, are those of another adjustment with its own.
    has_overdue_fraction = any(each.fraction and each.is_overdue(day) for each in contract.obligations)
    return has_overdue_fraction or not recap.deliverable.same_as(known.deliverable)


def dispute_over(contract: Contract, step: RootStep) -> Dispute | None:
    """The ledger has ZA1 deliver 12 ZA, and a later memo recaps it as 6 ZA. A memo between them may be missing."""
    recap, known = step.stated.recap, contract.adjusted_terms
    if recap is None or known is None or recap.deliverable.same_as(known.deliverable):
        return None
    earlier = _deliverables_since(contract, recap.adjusted_on or date.min, known.deliverable)
    if step.role is Role.STATED and any(map(recap.deliverable.same_as, earlier)):
        return None
    return Dispute(step.old, about_terms.recap_disagrees(step.memo.number, step.old, recap.deliverable, known))


def _deliverables_since(contract: Contract, day: date, latest: Deliverable) -> list[Deliverable]:
    """A recap may give any version since its day, such as one before a payment, and under the old ticker or the new."""
    in_force_since = max((each.since for each in contract.past if each.since <= day), default=date.min)
    versions = [each.deliverable for each in contract.past if each.since >= in_force_since]
    return versions + [with_tickers(each, changed_tickers(each.shares, latest.shares)) for each in versions]


def without_needless_recaps(steps: list[RootStep]) -> list[RootStep]:
    """A recap of a step that is itself among the day's adds nothing."""
    stated = {(each.memo.number, each.new) for each in steps if each.role is Role.STATED}

    def is_needless(step: RootStep) -> bool:
        recap = step.stated.recap
        return step.role is Role.RECAP and recap is not None and (recap.memo, step.old) in stated

    return [step for step in steps if not is_needless(step)]

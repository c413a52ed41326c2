"""What a memo takes back without putting anything in its place."""

from typing import NamedTuple

from projections.fold.link.action import Action, day_of
from projections.fold.memos import FoldedMemo
from projections.fold.thresholds import NEARBY


class Withdrawal(NamedTuple):
    certain: list[Action]
    possible: list[Action]
    """These stand, with a caveat."""


def cancelled_by(cancellation: FoldedMemo, root: str, candidates: list[Action]) -> Withdrawal:
    """A memo that cancels a split of ZA calls off the memo that it cites, or else ZA's split that is still to come."""
    to_come = [each for each in candidates if day_of(each) >= cancellation.published]
    alike = [each for each in candidates if cancellation.kinds.is_vague or _is_of_its_kind(cancellation, each)]
    cited = [each for each in candidates if each.is_cited_by(cancellation) and (each in to_come or each in alike)]
    if cited or root not in cancellation.roots:
        return Withdrawal(certain=cited, possible=[])
    fitting = [each for each in to_come if each in alike] or _just_past(cancellation, alike)
    if not fitting:
        return Withdrawal(certain=[], possible=to_come or alike)
    return _likeliest(cancellation, fitting)


def _is_of_its_kind(memo: FoldedMemo, action: Action) -> bool:
    return memo.kinds.is_like(action.memo.kinds)


def _just_past(cancellation: FoldedMemo, alike: list[Action]) -> list[Action]:
    """A split can be undone a few days after it took effect, but only by a memo that names the kind."""
    if cancellation.kinds.is_vague:
        return []
    return [each for each in alike if cancellation.published - day_of(each) <= NEARBY]


def _likeliest(cancellation: FoldedMemo, fitting: list[Action]) -> Withdrawal:
    """Of two pending dividends, the one on the day that the cancellation gives; failing that, the later announced."""
    days = {step.effective for step in cancellation.steps}
    fitting = [each for each in fitting if each.day and each.day in days] or fitting
    of_its_kind = [each for each in fitting if _is_of_its_kind(cancellation, each)]
    chosen = max(of_its_kind or fitting, key=lambda each: each.memo.order)
    others = [] if len(of_its_kind) == 1 else [each for each in fitting if each is not chosen]
    return Withdrawal(certain=[chosen], possible=others)


def misnamed_before(update: FoldedMemo, candidates: list[Action]) -> Withdrawal:
    """#1 splits ZA. #2 cites it and splits ZB on that day, so ZA may have been a misprint."""
    days = {(step.kind, step.effective) for step in update.steps}
    named = {root for step in update.steps for root in step.symbols}
    cited = [each for each in candidates if each.is_cited_by(update) and _is_of_its_kind(update, each)]
    on_its_day = [each for each in cited if (each.first.stated.kind, each.day) in days]
    misnamed = [each for each in on_its_day if each.memo.roots.isdisjoint(named)]
    if update.flags.corrects_symbol:
        return Withdrawal(certain=misnamed, possible=[])
    # An update that names only 2ZA adds the FLEX root to ZA's action.
    without_flex_digit = {root.lstrip("0123456789") for root in named}
    return Withdrawal(certain=[], possible=[each for each in misnamed if each.origin not in without_flex_digit])

"""Where a contract ends, and whether its root is listed again.

People go on asking by their old symbol, so an ended root answers as before until something proves a new listing: a
memo (`is_listed_again_by_step`), or a holding or a quote (`is_listed_again_by_holding`).
"""

from datetime import date

from ledger.model.deliverable import Deliverable
from projections.caveats import about_terms
from projections.fold.contract import Contract
from projections.fold.standard import standard
from projections.fold.steps import Role, RootStep
from projections.fold.thresholds import DETERMINED_WITHIN, RELISTED_AFTER, longest_expiry
from projections.results.terms import Terms


def expires_by(terms: Terms) -> date | None:
    """The last expiry that an acceleration leaves."""
    moved = terms.acceleration
    return max(moved.to, moved.after or moved.to) if moved and moved.to else None


def has_expired(terms: Terms, day: date) -> bool:
    return (expires_by(terms) or date.max) < day


def has_ended(contract: Contract, day: date) -> bool:
    return contract.is_retired or (contract.terms is not None and has_expired(contract.terms, day))


def outlives_every_series(last_day: date, day: date) -> bool:
    """ZTK became cash in 2019. None of its series can run until 2024."""
    return day > longest_expiry(last_day)


def is_listed_again_by_holding(ended: Terms, last_day: date, held_on: date | None, expiry: date | None) -> bool:
    """ZTK was retired in 2019. A ZTK call that was held in 2021, or that expires in 2024, is on another company."""
    has_no_series_left = ended.basis == "retired" or expires_by(ended) is not None
    is_held_long_after = has_no_series_left and held_on is not None and held_on > last_day + RELISTED_AFTER
    return is_held_long_after or (expiry is not None and outlives_every_series(last_day, expiry))


def is_listed_again_by_step(contract: Contract, step: RootStep, day: date) -> bool:
    """ZTK was bought for cash in 2019. A memo that splits ZTK in 2024 is about another company."""
    terms, last_day = contract.terms, contract.last_day
    if terms is None or last_day is None:
        return _recaps_a_later_contract(contract, step, day)
    # A recap speaks of its own day. Any other step was about whatever had the root when it was announced.
    said_on = day if step.role is Role.RECAP else step.announced_on
    if contract.is_retired:
        return step.role is Role.RECAP or not _is_being_wound_up(terms, last_day, min(said_on, day))
    if _is_being_wound_up(terms, last_day, min(said_on, day)):
        return False
    if step.rescales or _needs_shares_that_are_gone(terms, step) or outlives_every_series(last_day, said_on):
        return True
    expired_a_while_ago = has_expired(terms, said_on - RELISTED_AFTER)
    return expired_a_while_ago and not _may_settle_what_was_left(terms, last_day, step, said_on)


def _recaps_a_later_contract(contract: Contract, step: RootStep, day: date) -> bool:
    """No memo ends ZTK1, which was last adjusted in 2015. A recap of a ZTK1 adjustment in 2021 is of a new one."""
    has_memo_terms = contract.adjusted_terms is not None
    return step.role is Role.RECAP and has_memo_terms and outlives_every_series(contract.stated_on, day)


def _is_being_wound_up(terms: Terms, last_day: date, day: date) -> bool:
    """Until its last day has passed and its cash is released, memos are still written about it."""
    return day <= max(last_day, terms.settlement.released or last_day)


def _needs_shares_that_are_gone(ended: Terms, step: RootStep) -> bool:
    """ZTK delivers only cash, so a step that has it deliver shares again is not about this contract."""
    stated = _deliverable_in(step)
    may_have_shares = stated is not None and (bool(stated.shares) or not stated.is_described)
    return may_have_shares and not ended.deliverable.shares


def _deliverable_in(step: RootStep) -> Deliverable | None:
    recap = step.stated.recap
    return recap.deliverable if recap and step.role is Role.RECAP else step.stated.deliverable


def _may_settle_what_was_left(ended: Terms, last_day: date, step: RootStep, said_on: date) -> bool:
    """ZTK's series expired in March with their cash still open. A memo of June can still be about that cash."""
    was_left_delayed = ended.settlement.state == "delayed" and said_on - last_day < DETERMINED_WITHIN
    return step.memo.kinds.determines or bool(step.stated.paid) or was_left_delayed


def listed_again(ended: Terms, last_day: date) -> Terms:
    """What a plain root is taken to be once there is proof of a new listing. Nothing is inherited across an end."""
    terms = standard(ended.venue, ended.kind, ended.symbol, after=last_day)
    return terms.replace(currency=ended.currency).with_caveats(about_terms.new_listing(ended, last_day))

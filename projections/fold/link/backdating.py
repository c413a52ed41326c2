"""Determinations that are dated back further than they can reach."""

from datetime import date

from ledger.venues import Venue
from projections.fold.apply.timeline import Timeline
from projections.fold.link.action import Action
from projections.fold.settlement.cash import is_paid_into
from projections.fold.steps import RootStep


def is_dated_too_early(action: Action, timeline: Timeline, venue: Venue) -> bool:
    """ZAA1 is renamed ZBB1 on June 10. On June 20 a memo fixes ZBB1's cash "as of June 1".

    There was no ZBB1 on June 1, so the memo takes effect on the day that it is published.
    """
    step, day, published = action.first, action.day, action.memo.published
    if day is None or day >= published or not _is_a_determination(action, venue):
        return False
    since_then = [each for each in timeline.steps_between(day, published) if each.new == action.origin]
    if any(each.moves for each in since_then) or _recaps_a_later_adjustment(step, day):
        return True
    return bool(since_then) and _states_later_terms(step, day, timeline)


def _is_a_determination(action: Action, venue: Venue) -> bool:
    """One step that only restates: it pays a fraction, says that it determines, or is on an adjusted root."""
    only_restates = action.is_restatement and len(action.steps) == 1
    says_so = bool(action.first.stated.paid) or action.memo.kinds.determines
    return only_restates and (says_so or venue.is_adjusted(action.origin))


def _recaps_a_later_adjustment(step: RootStep, day: date) -> bool:
    """A payment "as of June 1" cannot be of a fraction that, by its own recap, arose on June 10."""
    recap = step.stated.recap
    return bool(step.stated.paid) and recap is not None and (recap.adjusted_on or day) > day


def _states_later_terms(step: RootStep, day: date, timeline: Timeline) -> bool:
    """Whether the deliverable that a payment states is not that day's with the payment added."""
    paid, stated = step.stated.paid, step.stated.deliverable
    if not (paid and stated):
        return False
    then = timeline.terms_on(step.old, day)
    return then is None or not is_paid_into(then.deliverable, paid, stated)

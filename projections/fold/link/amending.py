"""What an update keeps of the announcement that it replaces. Most restate all of it, but some give only the news."""

from dataclasses import replace
from itertools import product

from ledger.model.memo import Step, without_table
from projections.caveats import about_links
from projections.fold.apply.timeline import Timeline
from projections.fold.link.action import Action
from projections.fold.link.pair import Pair
from projections.fold.link.statements import keep_settlement_history
from projections.fold.steps import RootStep

_DELIVERY = ("deliverable", "multiplier", "formula", "allocation")
_RESCALING = ("contract_factor", "strike", "settlement_price")
_TIMING = ("acceleration", "automatic_exercise")


def amend(new: Action, earlier: Action, timeline: Timeline) -> None:
    """Make the new action stand in the earlier one's place."""
    if earlier.day and Pair(new, earlier).is_follow_up:
        settled = earlier.last if new.first.moves else earlier.first
        new.redate(settled.day or earlier.day)
    gave_deliverable = new.deliverable is not None
    if _may_give_only_the_news(Pair(new, earlier)):
        new.steps = _completed_steps(new.steps, earlier.steps)
    _keep_its_place(new, earlier)
    _note_repeated_deliverables(new, earlier)
    keep_settlement_history(new, earlier, timeline, gave_deliverable=gave_deliverable)


def _may_give_only_the_news(pair: Pair) -> bool:
    """A vague memo that neither updates nor cites the earlier one is taken to say all that it means."""
    new = pair.new
    is_about_it = pair.is_update or pair.is_cited or not pair.is_vague
    # With several steps of its own, it may have moved a term from one step to another.
    is_rearranged = len(new.steps) > 1 and any(step.adjusts for step in new.steps)
    return is_about_it and new.origin == pair.earlier.origin and not (pair.is_by_series or is_rearranged)


def _completed_steps(steps: list[RootStep], earlier: list[RootStep]) -> list[RootStep]:
    """The update's steps, with the steps and the terms that it is silent about."""
    if len(steps) == len(earlier):
        return list(map(_completed, steps, earlier))
    if len(steps) > 1:
        return steps
    [step] = steps
    if amended := _step_amended_by(step, earlier):
        return [_completed(step, each) if each is amended else replace(each) for each in earlier]
    return _in_two_again(step, *earlier) if len(earlier) == 2 else steps


def _step_amended_by(step: RootStep, earlier: list[RootStep]) -> RootStep | None:
    """The earlier step of the same day and root. None if the update says in one what they said between them."""
    for each in earlier:
        is_the_same_step = each.day == step.day and each.old == step.old and each.moves == step.moves
        is_condensed = step.stated.deliverable is not None and each.stated.deliverable is None
        if is_the_same_step and not is_condensed:
            return each
    return None


def _in_two_again(step: RootStep, adjustment: RootStep, move: RootStep) -> list[RootStep]:
    """The deliverable changed on the 25th and the root on the 26th. An update gives both on the 26th, too late."""
    has_happened = adjustment.day is not None and adjustment.day <= step.memo.published
    was_in_two = not adjustment.moves and not move.adjusts
    if not (has_happened and was_in_two and step.moves and step.day == move.day):
        return [step]
    return [
        replace(step, new=adjustment.new, day=adjustment.day, stated=step.stated.replace(effective=adjustment.day)),
        replace(step, stated=move.stated, statements=()),
    ]


def _completed(step: RootStep, earlier: RootStep) -> RootStep:
    """An update that gives only a new date keeps the split that was announced, and the answer cites both memos."""
    now, was = step.stated, earlier.stated
    unsaid = [name for name in _terms_left_standing(step, earlier) if getattr(now, name) is None]
    kept = {name: getattr(was, name) for name in unsaid if getattr(was, name) is not None}
    completed = step
    if kept:
        memos = (*earlier.earlier_memos, earlier.memo.number)
        completed = replace(step, stated=now.replace(**kept), earlier_memos=memos)
    if _drops_the_rescaling(step, earlier):
        return completed.with_caveat(about_links.rescaling_left_out(step.memo.number, earlier.memo.number))
    return completed


def _terms_left_standing(step: RootStep, earlier: RootStep) -> tuple[str, ...]:
    """The terms that still hold if the update leaves them out. One that states an adjustment has dropped the rest."""
    now, was, is_same_day = step.stated, earlier.stated, step.day == earlier.day
    if not step.adjusts:
        # The day of an acceleration went with the earlier date.
        has_moved = earlier.day is not None and not is_same_day
        return _DELIVERY + _RESCALING if has_moved else _DELIVERY + _RESCALING + _TIMING
    if now.deliverable is None:
        return _DELIVERY if _rescales_alike(now, was) else ()
    is_still_all_cash = all(part.type == "cash" for part in now.deliverable)
    was_accelerated = was.acceleration is not None and was.acceleration.to is not None
    return ("acceleration",) if is_same_day and is_still_all_cash and was_accelerated else ()


def _rescales_alike(now: Step, was: Step) -> bool:
    return (
        now.contract_factor == was.contract_factor
        and without_table(now.strike) == without_table(was.strike)
        and without_table(now.settlement_price) == without_table(was.settlement_price)
    )


def _drops_the_rescaling(step: RootStep, earlier: RootStep) -> bool:
    """The update repeats the deliverable and says nothing of the strike cut. Its writer may only have left it out."""
    now, was = step.stated.deliverable, earlier.stated.deliverable
    is_repeated = now is not None and was is not None and now.same_as(was)
    return is_repeated and earlier.rescales and not step.rescales


def _keep_its_place(new: Action, earlier: Action) -> None:
    """A dividend announced before a split of the same day is still applied first, though it is updated after."""
    new.replaces |= {earlier.memo.number, *earlier.replaces}
    for step in new.steps:
        if earlier.day:
            step.rank = min(step.rank, earlier.first.rank)
        if earlier.origin == new.origin:
            step.announced_on = min(step.announced_on, earlier.first.announced_on)
        else:
            step.announced_on = new.memo.published
    new.first.left_out += earlier.first.left_out


def _note_repeated_deliverables(new: Action, earlier: Action) -> None:
    """A repost still lists a fraction that was paid after the original. It does not open that again."""
    for step, original in product(new.steps, earlier.steps):
        now, was = step.stated.deliverable, original.stated.deliverable
        if original.day and now is not None and was is not None and now.same_as(was):
            step.first_written = original.written


def without_acceleration(action: Action) -> Action:
    steps = [replace(step, stated=step.stated.replace(acceleration=None)) for step in action.steps]
    return replace(action, steps=steps)

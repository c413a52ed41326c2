"""A repost that gives an adjustment with its cash in lieu already in the cash."""

from dataclasses import replace

from ledger.model.deliverable import CashPart, has_same_securities
from ledger.model.memo import Step
from projections.fold.apply.timeline import Timeline
from projections.fold.link.action import Action
from projections.fold.link.statements import new_statements
from projections.fold.steps import RootStep


def as_correction_of_payment(new: Action, earlier: Action, timeline: Timeline) -> Action | None:
    """#1 leaves 0.5 ZA open, and #2 pays it at $20. #3 repeats #1, with $19 in place of the fraction.

    Its news is only the amount. So #1 stands, and #3 corrects #2. None if the new action is anything else.
    """
    part = _amount_in_place_of_fraction(new, earlier)
    if part is None or earlier.last.day is None or not _repeats_the_steps(new, earlier):
        return None
    root, published = earlier.last.final_root, new.memo.published
    if not any(each.payments for each in timeline.outcomes_of_open(root, earlier.last.day)):
        return None
    memo = replace(new.memo, event="cash_in_lieu_determined", flags=new.memo.flags._replace(corrects=True))
    stated = Step(kind=new.first.stated.kind, symbols={root: root}, effective=published, paid=(part,))
    step = RootStep(memo, stated, root, root, published, rank=memo.order, announced_on=earlier.first.announced_on)
    step.statements = tuple(new_statements(new, [each for old in earlier.steps for each in old.statements]))
    return Action(memo, root, [step])


def _amount_in_place_of_fraction(new: Action, earlier: Action) -> CashPart | None:
    was, now = earlier.deliverable, new.deliverable
    if was is None or now is None or len(was.fractions) != 1 or not now.is_determined:
        return None
    if not has_same_securities(was, now) or now.cash < was.cash:
        return None
    [fraction] = was.fractions
    stated = [part for step in new.steps for part in step.stated.paid or () if part.amount == now.cash - was.cash]
    return (
        stated[0]
        if stated
        else CashPart(symbol=fraction.symbol, quantity=fraction.quantity, amount=now.cash - was.cash)
    )


def _repeats_the_steps(new: Action, earlier: Action) -> bool:
    """The same root in the end, on one of the same days, and nothing new about strikes, counts or size."""
    is_same_move = new.last.final_root == earlier.last.final_root and new.day in (step.day for step in earlier.steps)
    sizes = {step.stated.multiplier for step in (*new.steps, *earlier.steps)} - {None}
    return is_same_move and len(sizes) < 2 and not any(step.rescales for step in (*new.steps, *earlier.steps))

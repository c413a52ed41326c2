"""The steps that an action implies on other days than its own."""

from collections.abc import Iterator
from datetime import date

from ledger.model.memo import Step
from projections.fold.link.action import Action
from projections.fold.steps import Role, RootStep


def with_implied_steps(action: Action) -> list[RootStep]:
    return [*action.steps, *(implied for step in action.steps for implied in _implied_by(step))]


def _implied_by(step: RootStep) -> Iterator[RootStep]:
    stated, published = step.stated, step.memo.published
    if stated.recap:
        began = min(stated.recap.adjusted_on or published, step.day or published)
        yield step.implying(Role.RECAP, began, stated)
    if step.day is None:
        return
    delay = stated.settlement
    if delay and delay.since and delay.since > step.day:
        delay_alone = Step(kind=stated.kind, symbols=stated.symbols, effective=delay.since, settlement=delay)
        yield step.implying(Role.DELAY_BEGINS, delay.since, delay_alone)
    for end in sorted(_ends_of_delays(step, step.day)):
        if end > step.day:
            no_terms = Step(kind=stated.kind, symbols={step.final_root: step.final_root}, effective=end)
            yield step.implying(Role.DELAY_ENDS, end, no_terms)


def _ends_of_delays(step: RootStep, day: date) -> set[date]:
    """A delay can state its last day. And whatever a backdated memo determines is waited for until it is published."""
    stated, published = step.stated, step.memo.published
    ends = {each.until for each in step.past_obligations}
    if day < published and (stated.deliverable is not None or stated.paid):
        ends.add(published)
    if stated.settlement and stated.settlement.until:
        ends.add(stated.settlement.until)
    return ends


def announcement_of(action: Action) -> RootStep:
    """ZTK ended in 2019. A memo of May 1 that splits it on June 1 shows that it was listed again by May 1."""
    first = action.first
    return first.implying(Role.ANNOUNCEMENT, min(action.memo.published, first.announced_on), first.stated)

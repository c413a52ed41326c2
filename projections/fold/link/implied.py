"""The steps that an action implies on other days than its own."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from ledger.model.memo import Step
from projections.fold.link.action import Action
from projections.fold.steps import Role, RootStep, Statement


def with_implied_steps(action: Action) -> list[RootStep]:
    return [*action.steps, *(implied for step in action.steps for implied in _implied_by(step))]


def _implied_by(step: RootStep) -> Iterator[RootStep]:
    stated, published = step.stated, step.memo.published
    if stated.recap:
        began = min(stated.recap.adjusted_on or published, step.day or published)
        yield step.implying(Role.RECAP, began, stated)
    if step.day is None:
        return
    for statement in step.statements:
        if statement.starts and statement.starts != step.day:
            yield _on_its_own_day(statement, statement.starts, step)
    for end in sorted(_ends_of_delays(step, step.day)):
        if end > step.day:
            yield step.implying(Role.DELAY_ENDS, end, _no_terms(step, end))


def _on_its_own_day(statement: Statement, day: date, step: RootStep) -> RootStep:
    implied = step.implying(Role.STATEMENT, day, _no_terms(step, day))
    if earlier := statement.earlier:
        implied = replace(implied, old=earlier.root, new=earlier.root)
        statement = statement._replace(says=statement.says.replace(parts=earlier.parts))
    return replace(implied, memo=statement.memo, rank=statement.memo.order, statements=(statement,))


def _no_terms(step: RootStep, day: date) -> Step:
    return Step(kind=step.stated.kind, symbols={step.final_root: step.final_root}, effective=day)


def _ends_of_delays(step: RootStep, day: date) -> set[date]:
    """A delay can state its last day. And whatever a backdated memo determines is waited for until it is published."""
    stated, published = step.stated, step.memo.published
    ends = {each.until for each in step.past_obligations}
    if day < published and (stated.deliverable is not None or stated.paid):
        ends.add(published)
    return ends | {each.says.until for each in step.statements if each.says.until}


def announcement_of(action: Action) -> RootStep:
    """ZTK ended in 2019. A memo of May 1 that splits it on June 1 shows that it was listed again by May 1."""
    first = action.first
    return first.implying(Role.ANNOUNCEMENT, min(action.memo.published, first.announced_on), first.stated)

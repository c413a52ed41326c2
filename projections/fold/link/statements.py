"""Settlement has its own history. A memo that replaces an action's terms leaves what was said of its settlement."""

from collections.abc import Iterator
from datetime import date

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.venues import venue_of
from projections.fold.apply.timeline import Timeline
from projections.fold.link.action import Action
from projections.fold.settlement.obligation import ALL, CASH
from projections.fold.settlement.parts import goes_with_the_cash, part_meant, renamed_parts
from projections.fold.standard import standard
from projections.fold.steps import Earlier, PastObligation, RootStep, Statement


def keep_settlement_history(new: Action, earlier: Action, timeline: Timeline, *, gave_deliverable: bool) -> None:
    """Give the new action the statements of the one that it replaces, and a day to its own."""
    published = new.memo.published
    is_backdated = earlier.day is not None and new.day is not None and max(earlier.day, new.day) < published
    if is_backdated:
        waited_for = (each for step in earlier.steps for each in _waited_for(step, new, timeline))
        new.first.past_obligations += (*earlier.first.past_obligations, *waited_for)
    if is_backdated and new.day == earlier.day:
        _add_to_history(new, earlier)
    elif not _own_statements(new) and _only_repeats_terms(new, earlier, gave_deliverable):
        has_moved = earlier.day is not None and new.day != earlier.day
        # A statement with days of its own went with the earlier date.
        _carry(new, earlier, [each for each in _statements(earlier) if not (has_moved and _has_days(each))])


def _only_repeats_terms(new: Action, earlier: Action, gave_deliverable: bool) -> bool:
    """A repost or a new date does. The memo that makes an anticipated deal firm says all that it means."""
    if not gave_deliverable:
        return True
    now, was = new.deliverable, earlier.deliverable
    return earlier.day is not None and now is not None and was is not None and now.same_as(was)


def _add_to_history(new: Action, earlier: Action) -> None:
    """#1 says "broker to broker" in May. #2 repeats May's terms in November, and says "through NSCC".

    That starts in November. Only a correction takes the place of what the memo before it said, and from the same day.
    """
    history = [each for step in earlier.steps for each in step.statements if not _ends_with(each, step, new)]
    news, corrected = new_statements(new, history), []
    starts_with: date | None = new.memo.published
    if news and new.memo.flags.corrects:
        corrected = [each for each in history if each.memo is earlier.memo]
        starts_with = corrected[0].starts if corrected else None
    for step in new.steps:
        step.statements = tuple(
            each._replace(starts=each.starts or starts_with) for each in step.statements if each in news
        )
    _carry(new, earlier, [each for each in history if each not in corrected])


def new_statements(new: Action, history: list[Statement]) -> list[Statement]:
    """A repost has the original's sentence about a delay, though that has since been lifted. It is no news."""
    if new.memo.flags.is_about_settlement:
        return _own_statements(new)
    said = {each.says.replace(reason=None) for each in history}
    return [each for each in _own_statements(new) if each.says.replace(reason=None) not in said]


def _carry(new: Action, earlier: Action, carried: list[Statement]) -> None:
    """Each goes to the new step of its own step's day, before that step's own."""
    for old_step in reversed(earlier.steps):
        step = next((each for each in new.steps if each.day == old_step.day), new.first)
        own = [each for each in old_step.statements if each in carried and each not in step.statements]
        step.statements = (*own, *step.statements)
        with_the_step = [each.memo.number for each in own if each.starts in (None, step.day)]
        step.earlier_memos = tuple(dict.fromkeys((*with_the_step, *step.earlier_memos)))


def _statements(action: Action) -> list[Statement]:
    return [each for step in action.steps for each in step.statements]


def _own_statements(action: Action) -> list[Statement]:
    return [each for each in _statements(action) if each.memo is action.memo]


def _has_days(statement: Statement) -> bool:
    return bool(statement.starts or statement.says.until)


def _ends_with(statement: Statement, step: RootStep, update: Action) -> bool:
    """Whether it delays something for the sake of an amount that the update now fixes."""
    was, now = step.stated.deliverable, update.deliverable
    if not statement.says.delayed or statement.starts not in (None, step.day) or was is None or now is None:
        return False
    if update.memo.kinds.determines or _fixes_election(was, now) or (is_estimated(was) and not is_estimated(now)):
        return True
    return _fixes_a_fraction(was, now) and goes_with_the_cash(statement.says.parts or (ALL,))


def _fixes_election(was: Deliverable, now: Deliverable) -> bool:
    return now.is_described and not was.is_described


def _fixes_a_fraction(was: Deliverable, now: Deliverable) -> bool:
    return len(now.fractions) < len(was.fractions)


def _waited_for(step: RootStep, update: Action, timeline: Timeline) -> Iterator[PastObligation]:
    """An update of May 10 gives the election's result as of May 3. Exercises of that week still waited until May 10."""
    was, now = step.stated.deliverable, update.deliverable
    if was is None or now is None or step.day is None:
        return
    until, by = _already_released(step.final_root, step.day, timeline) or (update.memo.published, update.memo.number)
    if _fixes_election(was, now):
        yield PastObligation((ALL,), until, by)
        return
    for each in step.statements:
        if _ends_with(each, step, update):
            yield PastObligation(each.says.parts or (ALL,), min(until, each.says.until or until), by)
    if _fixes_a_fraction(was, now):
        yield PastObligation((CASH,), until, by)


def _already_released(root: str, day: date, timeline: Timeline) -> tuple[date, str] | None:
    """The day and the memo, if all that was open on that day has since been determined. The update only repeats it."""
    outcomes = timeline.outcomes_of_open(root, day)
    if any(each.state != "determined" for each in outcomes):
        return None
    return max(((each.closed, each.closed_by) for each in outcomes if each.closed and each.closed_by), default=None)


def date_statements(action: Action, timeline: Timeline, *, replaces_another: bool) -> None:
    """Settle the first day of each statement that does not simply start with its step."""
    for step in action.steps:
        if step.day is None or not step.statements:
            continue
        is_update = not replaces_another and _updates_an_adjustment_in_force(step, step.day, timeline)
        starts = action.memo.published if is_update else None
        dated = (each._replace(starts=each.starts or starts) for each in step.statements)
        step.statements = tuple(_within_reach(each, step, step.day, timeline) for each in dated)


def _updates_an_adjustment_in_force(step: RootStep, day: date, timeline: Timeline) -> bool:
    """A memo of November repeats May's terms under May's date. What it says of settlement is November's news."""
    memo = step.memo
    if day >= memo.published or memo.flags.corrects or not (step.adjusts or step.moves):
        return False
    known = timeline.terms_on(step.final_root, day)
    is_that_days_adjustment = known is not None and known.effective_from == day
    return (memo.is_update and is_that_days_adjustment) or (memo.flags.is_about_settlement and step.moves)


def _within_reach(statement: Statement, step: RootStep, day: date, timeline: Timeline) -> Statement:
    """ZA becomes ZB on March 10, and a memo says that ZB is delayed from March 9. So ZA is, on that day.

    If the contract did not yet have those parts, or any terms, the statement starts with its step.
    """
    starts = statement.starts
    statement = statement._replace(earlier=None)
    if starts is None or starts >= day:
        return statement
    root = _root_on(starts, step, day, timeline)
    then = _deliverable_of(root, starts, step, timeline)
    now = step.stated.deliverable or _deliverable_of(step.old, day, step, timeline)
    if then is None or now is None:
        return statement._replace(starts=None)
    earlier_names = renamed_parts(now, then)
    named = (earlier_names.get(part_meant(words, now) or words, words) for words in statement.says.parts or ())
    parts = tuple(part_meant(words, then) or "" for words in named)
    if not all(parts):
        return statement._replace(starts=None)
    return statement._replace(earlier=Earlier(root, parts or None))


def _root_on(first_day: date, step: RootStep, day: date, timeline: Timeline) -> str:
    """The step's contract's root on an earlier day."""
    root = step.old
    for each in reversed(timeline.steps_between(first_day, day)):
        if each.moves and each.new == root and each.memo is not step.memo:
            root = each.old
    return root


def _deliverable_of(root: str, day: date, step: RootStep, timeline: Timeline) -> Deliverable | None:
    if terms := timeline.terms_on(root, day):
        return terms.deliverable
    venue = step.memo.venue
    return None if venue_of(venue).is_adjusted(root) else standard(venue, step.stated.kind, root).deliverable

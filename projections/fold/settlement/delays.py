"""The delays that a step states, lifts or lets run out. A statement changes only the parts that it names."""

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.model.memo import SettlementChange
from projections.fold.periods import FOREVER
from projections.fold.settlement.obligation import ALL, CASH, STRIKE, Obligation
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.parts import goes_with_the_cash, part_meant, parts_of, renamed_parts
from projections.fold.settlement.summary import waiting_parts
from projections.fold.steps import PastObligation, Role, Statement


def lifts_a_delay(statement: SettlementChange, obligations: Obligations) -> bool:
    has_run_out = statement.until is not None and statement.until <= obligations.day
    return statement.delayed is False or has_run_out


def apply_delays(
    obligations: Obligations, statements: list[SettlementChange], before: Deliverable, after: Deliverable
) -> None:
    for delay in obligations.still_open("delay", "net_amount"):
        _end_or_carry(obligations, delay, before, after)
    for statement in statements:
        if lifts_a_delay(statement, obligations):
            _lift(obligations, statement.parts or (ALL,), after)
        elif statement.delayed:
            _state_delay(obligations, statement, after)
    gives_its_own_end = any(each.delayed is False or each.until for each in statements)
    backdated = [] if gives_its_own_end else _put_off_until_published(obligations)
    for past in (*obligations.step.past_obligations, *backdated, *_lifted_later(obligations, after)):
        _keep_waiting(obligations, past)
    _name_heirs(obligations)


def _end_or_carry(obligations: Obligations, delay: Obligation, before: Deliverable, after: Deliverable) -> None:
    """What becomes of a delay that the step says nothing about. Restating the terms does not end it."""
    causes = {obligations.state_of(each) for each in delay.waits_for}
    # OCC holds things back for the sake of what is open, so fixing that releases them.
    is_cause_fixed = "open" not in causes if causes else _is_awaited_determination(obligations, delay)
    if delay.has_run_out(obligations.day):
        obligations.close(delay)
    elif is_cause_fixed and delay.until is None:
        obligations.close(delay, "lapsed" if "lapsed" in causes else "determined")
    elif successor := renamed_parts(before, after).get(delay.part):
        obligations.update(delay, parts=(*delay.parts, successor))
    elif _is_no_longer_delivered(delay, before, after):
        obligations.close(delay, "lapsed")


def _is_awaited_determination(obligations: Obligations, delay: Obligation) -> bool:
    """Everything was delayed with no cause stated, and now a memo determines the deliverable."""
    determines = obligations.memo.kinds.determines and obligations.step.stated.deliverable is not None
    return determines and delay.type == "delay" and delay.part in (ALL, CASH)


def _is_no_longer_delivered(delay: Obligation, before: Deliverable, after: Deliverable) -> bool:
    """Delayed warrants are taken out of the deliverable. Nothing says when earlier exercises got theirs."""
    return after.is_described and delay.part in parts_of(before) and delay.part not in parts_of(after)


def _lift(obligations: Obligations, lifted: tuple[str, ...], deliverable: Deliverable) -> None:
    """Everything was delayed, and ZB is released. Each other part goes on waiting, with a delay of its own."""
    for delay in obligations.still_open("delay", "net_amount"):
        is_named = ALL in lifted or not set(lifted).isdisjoint(delay.parts)
        # No statement can end the wait for a memo's own publication.
        if delay.awaited_memo or not (is_named or delay.part == ALL):
            continue
        obligations.close(delay)
        for part in _left_waiting(lifted, deliverable) if not is_named else ():
            if not _already_waits(part, obligations.still_open("delay")):
                more = {"reason": delay.reason, "until": delay.until, "waits_for": delay.waits_for}
                obligations.begin("delay", f"delay/{part}", part, **more)


def _left_waiting(lifted: tuple[str, ...], deliverable: Deliverable) -> list[str]:
    """The strike is paid against what is delivered, so it is released with the first part that is."""
    return [part for part in parts_of(deliverable) if part not in lifted and part != STRIKE]


def _state_delay(obligations: Obligations, statement: SettlementChange, deliverable: Deliverable) -> None:
    """Delay each part that it names, or give a part that is already delayed its new reason and end."""
    parts = tuple(dict.fromkeys(statement.parts or (ALL,)))
    if ALL in parts or CASH in parts:
        _explain_open_amounts(obligations, statement, deliverable)
    stated_before = {each.part: each for each in obligations.still_open("delay") if not each.awaited_memo}
    causes = obligations.still_open("fraction", "election", "net_amount")
    for part in parts:
        known = stated_before.get(part)
        waits_for = tuple(cause.id for cause in causes if _holds_back(cause, part, parts, known, obligations))
        stated = {"reason": statement.reason, "until": statement.until, "waits_for": waits_for}
        if known:
            obligations.update(known, **stated)
        elif not _already_waits(part, causes):
            obligations.begin("delay", f"delay/{part}", part, **stated)


def _explain_open_amounts(obligations: Obligations, statement: SettlementChange, deliverable: Deliverable) -> None:
    """Estimated cash waits only if a memo says so. Whatever is open takes the memo's reason."""
    if is_estimated(deliverable) and not obligations.still_open("net_amount"):
        obligations.begin("net_amount", "net", CASH)
    for cause in obligations.still_open("fraction", "election", "net_amount"):
        until = statement.until if cause.type == "net_amount" else None
        obligations.update(cause, reason=statement.reason, until=until)


def _holds_back(
    cause: Obligation, part: str, named: tuple[str, ...], known: Obligation | None, obligations: Obligations
) -> bool:
    """Whether the part's delay ends with the cause. Shares delayed by a later memo do not wait for an old fraction."""
    if cause.fraction is None or part in (ALL, CASH) or (known and cause.id in known.waits_for):
        return True
    return obligations.is_new(cause) and goes_with_the_cash(named)


def _already_waits(part: str, others: list[Obligation]) -> bool:
    waiting = waiting_parts(others)
    return part in waiting or ALL in waiting


def _put_off_until_published(obligations: Obligations) -> list[PastObligation]:
    """A memo of June 20 fixes the cash "as of June 1". Nobody was paid before June 20."""
    memo, day = obligations.memo, obligations.day
    if obligations.step.role is not Role.STATED or day >= memo.published:
        return []
    determined = [each for each in obligations.changed.values() if each.state == "determined" and each.closed == day]
    waited_for = [each for each in determined if not obligations.is_new(each)]
    for each in waited_for:
        obligations.update(each, closed=memo.published)
    return [PastObligation((each.part,), memo.published, memo.number) for each in waited_for]


def _lifted_later(obligations: Obligations, deliverable: Deliverable) -> list[PastObligation]:
    """A memo of July 26 fixes the amount, and says that the delay ends on July 27. Exercises wait until the 27th."""
    step = obligations.step
    ended = [each for each in obligations.changed.values() if each.state == "determined"]
    waited = {each.part for each in ended if not obligations.is_new(each)}
    waited.update(part for past in step.past_obligations for part in past.parts)
    later = []
    for each in step.statements:
        is_release = each.says.delayed is False or (ALL in waited and _says_when_settling_begins(each, obligations))
        if is_release and each.starts and each.starts > max(obligations.day, each.memo.published):
            named = {part_meant(words, deliverable) or words for words in each.says.parts or (ALL,)}
            parts = waited if ALL in named else {part for part in named if waited & {part, ALL}}
            if ALL in waited and parts >= set(parts_of(deliverable)) - {CASH, STRIKE}:
                # The strike is paid against the shares, so it waits while all of them do.
                parts = parts | {STRIKE}
            later.append(PastObligation(tuple(sorted(parts)), each.starts, each.memo.number))
    return later


def _says_when_settling_begins(statement: Statement, obligations: Obligations) -> bool:
    """Everything waited for an election. Its result says "from July 27, ZB will settle through NSCC", so not before."""
    own = [each for each in obligations.step.statements if each.memo.number == obligations.memo.number]
    if statement not in own or statement.says.method != "clearing" or statement.says.delayed is not None:
        return False
    # The memo may lift the delay in so many words, or have the part settle broker to broker in the meantime.
    named = set(statement.says.parts or (ALL,))
    sooner = [each.says for each in own if each.says.delayed is False or each.says.method == "broker_to_broker"]
    return not any(ALL in named or (named | {ALL}) & set(each.parts or (ALL,)) for each in sooner)


def _keep_waiting(obligations: Obligations, past: PastObligation) -> None:
    """Delay its parts until its day, unless something else that is open lasts as long."""
    if past.until <= obligations.day:
        return
    for part in past.parts:
        lasting = [each for each in obligations.still_open() if (each.until or FOREVER) >= past.until]
        if not _already_waits(part, lasting):
            obligations.begin("delay", f"delay/{part}", part, until=past.until, awaited_memo=past.ended_by)


def _name_heirs(obligations: Obligations) -> None:
    """An election's result leaves a fraction. An exercise that waited for the election now waits for that too."""
    new = [each for each in obligations.still_open() if obligations.is_new(each)]
    if not any(map(obligations.is_new, obligations.changed.values())):
        return
    for closed in list(obligations.changed.values()):
        if closed.state == "determined" and closed.type != "fraction":
            heirs = new if closed.outcome is not None else [each for each in new if each.type == "delay"]
            obligations.update(closed, heirs=tuple(each.id for each in heirs))
        elif closed.state == "determined" and (later := [each.id for each in new if _outlasts(each, closed)]):
            obligations.update(closed, heirs=tuple(later))


def _outlasts(delay: Obligation, fraction: Obligation) -> bool:
    """The memo that pays the fraction releases the cash only on a later day."""
    is_that_memos = delay.awaited_memo == fraction.closed_by and delay.part in (CASH, ALL)
    return is_that_memos and (delay.until or FOREVER) > (fraction.closed or FOREVER)

"""The delays that a step states, lifts or lets run out."""

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.model.memo import SettlementChange
from projections.fold.periods import FOREVER
from projections.fold.settlement.obligation import ALL, CASH, Obligation
from projections.fold.settlement.obligations import Obligations
from projections.fold.settlement.summary import waiting_parts
from projections.fold.steps import PastObligation, Role

_SAYS_NOTHING = SettlementChange.model_construct()


def statement_in_force(obligations: Obligations) -> SettlementChange:
    """What the step says about settlement. One that starts on a later day has a step of its own then."""
    statement, day = obligations.step.stated.settlement, obligations.day
    return statement if statement and (statement.since or day) <= day else _SAYS_NOTHING


def lifts_a_delay(statement: SettlementChange, obligations: Obligations) -> bool:
    has_run_out = statement.until is not None and statement.until <= obligations.day
    return statement.delayed is False or has_run_out


def apply_delays(obligations: Obligations, deliverable: Deliverable, renamed: dict[str, str]) -> None:
    """`renamed` gives the new ticker of a security that the step renames."""
    statement = statement_in_force(obligations)
    is_lifted = lifts_a_delay(statement, obligations)
    lifted_parts = (statement.parts or (ALL,)) if is_lifted else ()
    for delay in obligations.still_open("delay", "net_amount"):
        _end_or_carry(obligations, delay, lifted_parts, renamed)
    if statement.delayed and not is_lifted:
        _state_delay(obligations, statement, deliverable)
    gives_its_own_end = is_lifted or statement.until is not None
    backdated = [] if gives_its_own_end else _put_off_until_published(obligations)
    for past in (*obligations.step.past_obligations, *backdated):
        _keep_waiting(obligations, past)
    _name_heirs(obligations)


def _end_or_carry(
    obligations: Obligations, delay: Obligation, lifted_parts: tuple[str, ...], renamed: dict[str, str]
) -> None:
    causes = {obligations.state_of(each) for each in delay.waits_for}
    # OCC holds things back for the sake of what is open, so fixing that releases them.
    is_cause_fixed = "open" not in causes if causes else delay.type == "delay" and _determines(obligations)
    if delay.has_run_out(obligations.day) or _is_lifted(delay, lifted_parts):
        obligations.close(delay)
    elif is_cause_fixed and delay.until is None:
        obligations.close(delay, "lapsed" if "lapsed" in causes else "determined")
    elif delay.part in renamed:
        obligations.update(delay, parts=(*delay.parts, renamed[delay.part]))


def _determines(obligations: Obligations) -> bool:
    return obligations.memo.kinds.determines and obligations.step.stated.deliverable is not None


def _is_lifted(delay: Obligation, lifted_parts: tuple[str, ...]) -> bool:
    """Lifting ZB's delay leaves the cash waiting. No statement can end the wait for a memo's own publication."""
    if not lifted_parts or delay.awaited_memo:
        return False
    return ALL in lifted_parts or ALL in delay.parts or not set(lifted_parts).isdisjoint(delay.parts)


def _state_delay(obligations: Obligations, statement: SettlementChange, deliverable: Deliverable) -> None:
    """A statement of delay replaces any earlier one, so a part that it no longer names is released."""
    if is_estimated(deliverable) and not obligations.still_open("net_amount"):
        obligations.begin("net_amount", "net", CASH)
    stated_before = {each.part: each for each in obligations.still_open("delay") if not each.awaited_memo}
    causes = obligations.still_open("fraction", "election", "net_amount")
    for cause in causes:
        obligations.update(
            cause, reason=statement.reason, until=statement.until if cause.type == "net_amount" else None
        )
    for part in dict.fromkeys(statement.parts or (ALL,)):
        known = stated_before.pop(part, None)
        waits_for = tuple(cause.id for cause in causes if _holds_back(cause, part, known, obligations))
        stated = {"reason": statement.reason, "until": statement.until, "waits_for": waits_for}
        if known:
            obligations.update(known, **stated)
        elif not _already_waits(part, causes):
            obligations.begin("delay", f"delay/{part}", part, **stated)
    for no_longer_named in stated_before.values():
        obligations.close(no_longer_named)


def _holds_back(cause: Obligation, part: str, known: Obligation | None, obligations: Obligations) -> bool:
    """Shares that a later memo delays are not waiting for a fraction that was open already."""
    is_stated_with_it = obligations.is_new(cause) or (known is not None and cause.id in known.waits_for)
    return cause.type != "fraction" or part in (ALL, CASH) or is_stated_with_it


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

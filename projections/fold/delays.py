"""The delays that memos state, and the settlement that follows from what is open."""

from datetime import date

from ledger.model.deliverable import Deliverable, is_estimated
from ledger.model.memo import SettlementChange
from projections.fold.account import Account
from projections.fold.actions import Role, Wait
from projections.fold.obligations import Obligation, reason_for, waiting_parts
from projections.fold.terms import Settlement

_NOT_FINAL = "the terms were not yet final"
_UNCHANGED = SettlementChange()


def settle(account: Account, was: Settlement, deliverable: Deliverable, renamed: dict[str, str]) -> Settlement:
    """Apply the operation's delays to the account, and give the settlement that results."""
    operation, day = account.operation, account.day
    change = operation.change.settlement
    change = change if change and (change.since or day) <= day else _UNCHANGED
    is_lifted = change.delayed is False or (change.until is not None and change.until <= day)
    _end_delays(account, (change.parts or ("all",)) if is_lifted else (), renamed)
    if change.delayed and not is_lifted:
        _state_delay(account, change, deliverable)
    _keep_waiting(account, is_dated=is_lifted or change.until is not None)
    _name_heirs(account)
    method = was.method if change.method is None else None if change.method == "clearing" else change.method
    if owed := account.open():
        since = was.since or (change.since if change.delayed else None) or day
        return Settlement(
            state="delayed", since=since, reason=reason_for(owed), parts=waiting_parts(owed), method=method
        )
    # A corrected determination does not move the day on which the cash was first released.
    is_first = any(each.closed_by == operation.notice.number for each in account.touched.values())
    if was.state == "delayed" or is_lifted or (operation.change.paid and (is_first or was.released)):
        released, by = (was.released, was.released_by) if was.released else (day, _last_to_close(account))
        return Settlement(state="regular", method=method, released=released, released_by=by)
    if operation.change.deliverable is not None and was.released:
        return Settlement(state="regular", method=method)
    return was if method == was.method else was.replace(method=method)


def _last_to_close(account: Account) -> str:
    ended_by = [each.ended_by for each in account.touched.values() if each.ended_by]
    return ended_by[-1] if ended_by and account.operation.role is Role.EXPIRY else account.operation.notice.number


def has_run_out(owed: Obligation, day: date) -> bool:
    return owed.state == "open" and owed.until is not None and owed.until <= day


def _end_delays(account: Account, lifted: tuple[str, ...], renamed: dict[str, str]) -> None:
    operation = account.operation
    is_determination = "determination" in operation.notice.actions and operation.change.deliverable is not None
    for owed in account.open("delay", "net_amount"):
        awaited = set(map(account.state_of, owed.waits_for))
        # OCC holds things back for the sake of what is open, so fixing that releases them.
        is_fixed = "open" not in awaited if awaited else is_determination and owed.type == "delay"
        is_lifted = bool(lifted) and ("all" in (*lifted, *owed.parts) or not set(lifted).isdisjoint(owed.parts))
        if has_run_out(owed, account.day) or (is_lifted and owed.reason != _NOT_FINAL):
            account.close(owed)
        elif is_fixed and owed.until is None:
            account.close(owed, "lapsed" if "lapsed" in awaited else "determined")
        elif owed.parts[-1] in renamed:
            account.update(owed, parts=(*owed.parts, renamed[owed.parts[-1]]))


def _state_delay(account: Account, change: SettlementChange, deliverable: Deliverable) -> None:
    """The statement replaces any earlier one, so a part that it no longer names is released."""
    if is_estimated(deliverable) and not account.open("net_amount"):
        account.begin("net_amount", "net", ("cash",))
    delays = {each.parts[-1]: each for each in account.open("delay") if each.reason != _NOT_FINAL}
    causes = account.open("fraction", "election", "net_amount")
    for each in causes:
        account.update(each, reason=change.reason, until=change.until if each.type == "net_amount" else None)
    covered = waiting_parts(causes)
    for part in dict.fromkeys(change.parts or ("all",)):
        known = delays.pop(part, None)
        waits_for = tuple(each.id for each in causes if _holds_back(each, part, known, account))
        stated = {"reason": change.reason, "until": change.until, "waits_for": waits_for}
        if known:
            account.update(known, **stated)
        elif part not in covered and "all" not in covered:
            account.begin("delay", f"delay/{part}", (part,), **stated)
    for dropped in delays.values():
        account.close(dropped)


def _holds_back(cause: Obligation, part: str, known: Obligation | None, account: Account) -> bool:
    """A security that a later memo delays is not waiting for a fraction that was open already."""
    is_stated_with_it = cause.id in account.opened or (known is not None and cause.id in known.waits_for)
    return cause.type != "fraction" or part in ("all", "cash") or is_stated_with_it


def _keep_waiting(account: Account, *, is_dated: bool) -> None:
    """Nothing settles before the memo that determines it is published, whatever day that memo gives its terms."""
    operation = account.operation
    waits, published = list(operation.waits), operation.notice.published
    if operation.role is Role.STEP and account.day < published and not is_dated:
        for closed in list(account.touched.values()):
            if closed.state == "determined" and closed.closed == account.day and closed.id not in account.opened:
                waits.append(Wait(closed.parts[-1:], published, operation.notice.number))
                account.update(closed, closed=published)
    for wait in waits:
        for part in wait.parts if wait.until > account.day else ():
            lasting = waiting_parts([each for each in account.open() if (each.until or date.max) >= wait.until])
            if part not in lasting and "all" not in lasting:
                account.begin(
                    "delay", f"delay/{part}", (part,), reason=_NOT_FINAL, until=wait.until, ended_by=wait.ended_by
                )


def _name_heirs(account: Account) -> None:
    """What an exercise waited for is not all settled while its outcome is open."""
    if account.opened:
        for closed in list(account.touched.values()):
            if closed.state == "determined" and closed.type != "fraction":
                is_outcome = closed.outcome is not None
                heirs = [each.id for each in account.open() if is_outcome or each.type == "delay"]
                account.update(closed, heirs=tuple(each for each in heirs if each in account.opened))

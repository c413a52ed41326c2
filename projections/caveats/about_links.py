"""Caveats about how a memo was linked to the earlier ones about its action."""

from datetime import date

from projections.results.caveat import Caveat


def taken_to_replace(memo: str, replaced: str, passed_over: list[str], rule: str, root: str) -> Caveat:
    others = "".join(f", not #{each}" for each in passed_over)
    message = (
        f'Memo #{memo} is taken to replace #{replaced}{others}, by the rule "{rule}". Check that they are one '
        f"action on {root}."
    )
    return Caveat(code="noted", memo=memo, message=message)


def both_applied(memo: str, earlier: str, root: str) -> Caveat:
    message = (
        f"Memos #{earlier} and #{memo} announce similar actions on {root}, and neither says that it replaces the "
        "other. Both are applied."
    )
    return Caveat(code="noted", memo=memo, message=message)


def may_withdraw(memo: str, earlier: str, root: str) -> Caveat:
    message = f"Memo #{memo} may withdraw what #{earlier} does to {root}. Check them both."
    return Caveat(code="noted", memo=memo, message=message)


def applied_under_new_root(memo: str, named: str, root: str) -> Caveat:
    message = f"Memo #{memo} names {named}, and is applied under its new root, {root}."
    return Caveat(code="noted", memo=memo, message=message)


def rescaling_left_out(memo: str, replaced: str) -> Caveat:
    message = (
        f"Memo #{memo} replaces #{replaced}, and leaves out its change to the strikes, prices or number of "
        "contracts, which is not applied. Check them both."
    )
    return Caveat(code="left_out", memo=memo, message=message)


def root_left_out(memo: str, earlier: str, root: str) -> Caveat:
    message = (
        f"Memo #{memo} changes what #{earlier} announced, but leaves out {root}, which keeps the earlier terms here."
    )
    return Caveat(code="left_out", memo=memo, message=message)


def date_not_changed(memo: str, redated: str, own_memo: str, root: str, day: date | None) -> Caveat:
    message = (
        f"Memo #{memo} changes the date of this action for {redated}, and no known memo does so for {root}, which "
        f"keeps the {day} of #{own_memo} here."
    )
    return Caveat(code="left_out", memo=memo, message=message)

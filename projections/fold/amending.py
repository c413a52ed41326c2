"""What an update keeps of the announcement that it replaces. Most restate all of it, but some give only the news."""

import json
from dataclasses import replace

from projections.fold.actions import Action, Operation
from projections.fold.linking import Pair, cites
from projections.fold.notices import HOLDING_TERMS, Change

_DELIVERY = ("deliverable", "multiplier", "formula", "allocation")
_RESCALING = ("contract_factor", "strike", "settlement_price")


def complete(new: Action, earlier: Action) -> None:
    """Give the new action the steps and the terms that it is silent about."""
    pair = Pair(new, earlier)
    is_about_it = pair.is_update or not pair.is_vague or cites(new.notice, earlier)
    if new.origin != earlier.origin or pair.is_by_series or not is_about_it:
        return
    if len(new.steps) > 1 and any(step.change.adjusts for step in new.steps):
        return  # It may have moved a term from one step to another.
    if len(new.steps) == len(earlier.steps):
        new.steps = list(map(_completed, new.steps, earlier.steps))
    elif len(new.steps) == 1 and (amended := _step_amended_by(new.steps[0], earlier)):
        new.steps = [_completed(new.steps[0], each) if each is amended else replace(each) for each in earlier.steps]
    elif len(new.steps) == 1 and len(earlier.steps) == 2:
        new.steps = _in_two(new.steps[0], *earlier.steps)


def _in_two(step: Operation, stating: Operation, move: Operation) -> list[Operation]:
    """The deliverable changed a day before the root, and an update that gives both at once does not undo that."""
    has_happened = stating.day is not None and stating.day <= step.notice.published
    if not (has_happened and step.moves and step.day == move.day) or stating.moves or move.change.adjusts:
        return [step]
    return [
        replace(step, new=stating.new, day=stating.day, change=step.change._replace(effective=stating.day)),
        replace(step, change=move.change),
    ]


def _step_amended_by(step: Operation, earlier: Action) -> Operation | None:
    """None if the step says in one what the earlier ones said between them."""
    for each in earlier.steps:
        is_condensed = step.change.deliverable is not None and each.change.deliverable is None
        if (each.day, each.old, each.moves) == (step.day, step.old, step.moves) and not is_condensed:
            return each
    return None


def _completed(step: Operation, earlier: Operation) -> Operation:
    now, was = step.change, earlier.change
    names = [name for name in _left_standing(step, earlier) if getattr(now, name) is None]
    if kept := {name: value for name in names if (value := getattr(was, name)) is not None}:
        holdings = _holding_terms(now) | {name: value for name, value in _holding_terms(was).items() if name in kept}
        change = now._replace(**kept, to_holdings=_as_json(holdings))
        step = replace(step, change=change, sources=(*earlier.sources, earlier.notice.number))
    is_alike = now.deliverable is not None and was.deliverable is not None and now.deliverable.same_as(was.deliverable)
    if is_alike and was.rescales and not now.rescales:
        warning = (
            f"Memo #{step.notice.number} replaces #{earlier.notice.number}, and leaves out its change to the strikes, "
            "prices or number of contracts, which is not applied. Check them both."
        )
        step = replace(step, warnings=(*step.warnings, warning))
    return step


def _left_standing(step: Operation, earlier: Operation) -> list[str]:
    """The terms that still hold if the update leaves them out. One that adjusts otherwise has dropped the rest."""
    now, was, is_same_day = step.change, earlier.change, step.day == earlier.day
    if not now.adjusts:
        has_moved = earlier.day is not None and not is_same_day
        return [*_DELIVERY, *_RESCALING] if has_moved else [*_DELIVERY, *_RESCALING, "acceleration", "settlement"]
    if now.deliverable is None:
        return [*_DELIVERY] if all(getattr(now, name) == getattr(was, name) for name in _RESCALING) else []
    is_cash = now.deliverable.is_described and not now.deliverable.shares
    return ["acceleration"] if is_same_day and is_cash and was.acceleration and was.acceleration.to else []


def without_acceleration(action: Action) -> Action:
    def cleared(change: Change) -> Change:
        holdings = {name: value for name, value in _holding_terms(change).items() if name != "acceleration"}
        return change._replace(acceleration=None, to_holdings=_as_json(holdings))

    return replace(action, steps=[replace(each, change=cleared(each.change)) for each in action.steps])


def _holding_terms(change: Change) -> dict[str, object]:
    return dict(json.loads(change.to_holdings or "{}"))


def _as_json(terms: dict[str, object]) -> str | None:
    """As a step's own would be written, since replay tells a repeated move by that text."""
    ordered = {name: terms[name] for name in HOLDING_TERMS if name in terms}
    return json.dumps(ordered, separators=(",", ":")) if ordered else None

"""An action belongs to its contract, not to its root. One that is announced before a rename applies after it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ledger.model.deliverable import with_tickers
from ledger.model.memo import Step
from projections.caveats import about_links
from projections.fold.apply.placement import Move, Placement
from projections.fold.apply.roots import Roots
from projections.fold.contract import Contract
from projections.fold.endings import expires_by
from projections.fold.steps import RootStep, Statement
from projections.fold.thresholds import ONE_DAY, PAID_UNDER_OLD_ROOT_WITHIN
from projections.results.terms import Terms


class Followed(NamedTuple):
    step: RootStep
    """Under the root that its contract has by now."""
    placement: Placement


def followed(as_announced: RootStep, contract_under: Callable[[str], Contract | None]) -> Followed:
    """A split of ZAA is announced for June 20, and ZAA is renamed ZBB on June 10. ZBB is split.

    If ZAA is merged away instead, the step is not applied, and its placement says when and where it stopped.
    """
    step, route = as_announced, tuple[Move, ...]()
    while (retired := contract_under(step.old)) and (move := _move_since_announced(retired, as_announced)):
        is_a_circle = any(each.root == move.root for each in route)
        if is_a_circle or not _can_follow(step, retired):
            return Followed(step, Placement(route=route, lapsed_on=move.since, unreached_root=move.root))
        route += (move,)
        step = replace(
            step,
            stated=_under_new_tickers(step.stated, retired.renamed or {}),
            statements=tuple(_about_new_tickers(each, retired.renamed or {}) for each in step.statements),
            old=move.root,
            new=step.new if step.moves else move.root,
            caveats=(
                *as_announced.caveats,
                about_links.applied_under_new_root(as_announced.memo.number, as_announced.old, move.root),
            ),
        )
    return Followed(step, Placement(route=route, caveats=step.caveats))


def _move_since_announced(contract: Contract, step: RootStep) -> Move | None:
    """Where the root's contracts went after the step was announced. A later step is about a new listing instead."""
    if not (contract.is_retired and contract.terms and contract.terms.successor and contract.last_day):
        return None
    named_until = contract.last_day + PAID_UNDER_OLD_ROOT_WITHIN if step.stated.paid else contract.last_day
    return Move(contract.terms.successor, contract.last_day) if step.announced_on <= named_until else None


def _can_follow(step: RootStep, retired: Contract) -> bool:
    """A split of ZAA means nothing once ZAA is merged into ZBB1. A payment or a notice still does."""
    was_only_renamed = retired.renamed is not None
    return was_only_renamed or bool(step.stated.paid) or not (step.adjusts or step.moves)


def _under_new_tickers(stated: Step, renamed: dict[str, str]) -> Step:
    if not renamed:
        return stated
    deliverable, paid, allocation = stated.deliverable, stated.paid, stated.allocation
    return stated.replace(
        deliverable=None if deliverable is None else with_tickers(deliverable, renamed),
        paid=paid and tuple(part.replace(symbol=renamed.get(part.symbol or "", part.symbol)) for part in paid),
        allocation=allocation and {renamed.get(symbol, symbol): share for symbol, share in allocation.items()},
        formula=None,
    )


def _about_new_tickers(statement: Statement, renamed: dict[str, str]) -> Statement:
    parts = statement.says.parts
    return statement._replace(says=statement.says.replace(parts=parts and tuple(renamed.get(p, p) for p in parts)))


def route_of_undated(step: RootStep, roots: Roots) -> Placement:
    """An anticipated merger of ZAA is upcoming for ZBB once ZAA is renamed, and is dropped if the contract ends."""
    at, route = Move(step.old, step.announced_on), tuple[Move, ...]()
    while ended := _first_end(roots, at.root, at.since):
        if ended.successor in (step.old, *(each.root for each in route)):
            break
        if not (ended.successor and ended.moved_on):
            return Placement(route=route, lapsed_on=(expires_by(ended) or at.since) + ONE_DAY)
        at = Move(ended.successor, ended.moved_on)
        route += (at,)
    return Placement(route=route)


def _first_end(roots: Roots, root: str, since: date) -> Terms | None:
    """The first terms from that day on by which the root is retired, or its series have a last expiry."""
    for contract in roots.since(root, since):
        if contract.last_day and contract.terms and (contract.is_retired or expires_by(contract.terms)):
            return contract.terms
    return None

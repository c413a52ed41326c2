"""Applying one day's operations to the contracts under a family's roots."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from ledger.model.deliverable import with_tickers
from ledger.venues import Venue
from projections.fold import contracts
from projections.fold.actions import Operation, Role
from projections.fold.contracts import NO_SIGNS, RELISTED_AFTER, Contract, Signs
from projections.fold.day_order import in_order
from projections.fold.delays import has_run_out
from projections.fold.effects import effect_of
from projections.fold.notices import Change
from projections.fold.obligations import Obligation, Payment
from projections.fold.payments import Corrections
from projections.fold.recitals import recited

Versions = Mapping[str, list[tuple[date, Contract | None]]]


class Placement(NamedTuple):
    """Where a step landed."""

    sequence: int = 0
    """Its place within its day, among those that touch the same roots."""
    route: tuple[tuple[str, date], ...] = ()
    """Each later root that its contract took before the step's day, and from when."""
    lapsed_on: date | None = None
    """When its contract ended, or moved in a way that the step cannot follow."""
    stranded: str | None = None
    """In the second case, the root that the contract moved to."""
    warnings: tuple[str, ...] = ()
    contract_id: str | None = None
    new_contract_id: str | None = None
    absorbed: str | None = None
    """The contract that had the new root, if its holders go on with the newcomer's on equal terms."""


class Day:
    def __init__(
        self,
        day: date,
        venue: Venue,
        versions: Versions,
        placements: dict[Operation, Placement],
        corrections: Corrections,
        is_superseded: Callable[[Operation, date], bool],
    ) -> None:
        self.contracts: dict[str, Contract] = {}
        self.obligations: dict[str, Obligation] = {}
        self.corrected: dict[Operation, tuple[tuple[Obligation, Payment], ...]] = {}
        self._day, self._venue, self._versions, self._placements = day, venue, versions, placements
        self._corrections, self._is_superseded = corrections, is_superseded

    def apply(self, operations: list[Operation]) -> None:
        depth: dict[str | None, int] = {}
        for group in in_order(_needed(operations), self._is_in_use) if len(operations) > 1 else [operations]:
            leaving = {each.old for each in group if each.moves}
            left: dict[str, Contract] = {}
            arrived: dict[str, Contract] = {}
            placed = {each: self._step(each, leaving, left, arrived) for each in group if each.role is Role.STEP}
            roots = [root for each, at in placed.items() for root in (each.old, each.new, *dict(at.route))]
            sequence = 1 + max((depth.get(root, -1) for root in roots), default=0)
            depth.update(dict.fromkeys(roots, sequence))
            for operation in group:
                if placement := placed.get(operation):
                    self._placements[operation] = placement._replace(sequence=sequence) if sequence else placement
                else:
                    self._consequence(operation, arrived)
            for root, contract in (left | arrived).items():
                self.contracts[root] = self._with_the_days_signs(root, contract)

    def _under(self, root: str) -> Contract | None:
        return self.contracts.get(root) or self._versions[root][-1][1]

    def _is_in_use(self, root: str) -> bool:
        contract = self._under(root) if root in self._versions else None
        return not contract.is_retired if contract else not self._venue.is_adjusted(root)

    def _with_the_days_signs(self, root: str, contract: Contract) -> Contract:
        earlier = self.contracts.get(root)
        if earlier is None or earlier.signs == NO_SIGNS or earlier.id != contract.id or contract.is_retired:
            return contract
        was, now = earlier.signs, contract.signs
        signs = Signs(was.changed + now.changed, was.dispute or now.dispute, was.is_unexplained or now.is_unexplained)
        return contract._replace(signs=signs)

    def _addressed(self, operation: Operation) -> Contract:
        """The contract under the operation's root: a new one, if the operation shows that the root is listed again."""
        found = contracts.occupant(self._under(operation.old), operation, operation.old)
        if not contracts.proves_new_listing(found, operation, self._day):
            return found
        self._lapse(found, operation)
        return contracts.listed_afresh(found, operation, operation.old, self._day)

    def _lapse(self, ended: Contract, operation: Operation) -> None:
        for owed in ended.obligations:
            if owed.state == "open":
                self.obligations[owed.id] = owed._replace(
                    state="lapsed", closed=self._day, closed_by=operation.notice.number
                )

    def _effect(self, before: Contract, operation: Operation, key: Operation) -> Contract:
        effect = effect_of(before, operation, self._day, self._corrections)
        self.obligations.update((each.id, each) for each in effect.touched)
        if effect.corrected:
            self.corrected[key] = effect.corrected
        return effect.contract

    def _step(
        self, named: Operation, leaving: set[str], left: dict[str, Contract], arrived: dict[str, Contract]
    ) -> Placement:
        if named.change.is_by_series:
            return Placement(contract_id=contracts.occupant(self._under(named.old), named, named.old).id)
        operation, placement = self._followed(named)
        if placement.lapsed_on:
            return placement
        before = self._addressed(operation)
        after, root, absorbed = self._effect(before, operation, named), operation.new or operation.old, None
        if operation.moves:
            left[operation.old] = contracts.vacated(before, after, operation, operation.old, self._day)
            if root not in leaving:
                after, absorbed = self._move_in(after, operation, root)
        if after.terms or after.fault or (operation.moves and self._under(root)):
            arrived[root] = after
        return Placement(0, placement.route, None, None, placement.warnings, before.id, after.id, absorbed)

    def _move_in(self, moved: Contract, operation: Operation, root: str) -> tuple[Contract, str | None]:
        """A root names one contract at a time: the newcomer joins the one that has it, or ends it."""
        found = self._under(root)
        resident = contracts.occupant(found, operation, root)
        if moved.terms and contracts.joins(moved, found, operation, operation.old):
            stated = operation.change._replace(deliverable=moved.terms.deliverable, recap=None)
            joined = self._effect(resident, replace(operation, change=stated, old=root), operation)
            terms = joined.terms and joined.terms.replace(predecessor=operation.old)
            return joined._replace(terms=terms, signs=moved.signs), None
        self._lapse(resident, operation)
        is_absorbed = moved.terms is not None and contracts.is_interchangeable(moved.terms, found, root)
        return moved, resident.id if is_absorbed else None

    def _followed(self, named: Operation) -> tuple[Operation, Placement]:
        """An action belongs to its contract: one that was announced before a rename applies after it."""
        operation, route = named, list[tuple[str, date]]()
        while (found := self._under(operation.old)) and found.terms and found.is_retired and found.last_day:
            grace = RELISTED_AFTER if operation.change.paid else timedelta()
            successor = found.terms.successor
            if named.announced_on > found.last_day + grace or not successor:
                break
            can_follow = (
                found.renamed is not None or operation.change.paid or not (operation.change.adjusts or operation.moves)
            )
            if not can_follow or successor in dict(route):
                return operation, Placement(route=tuple(route), lapsed_on=found.last_day, stranded=successor)
            route.append((successor, found.last_day))
            warning = f"Memo #{named.notice.number} names {named.old}, and is applied under its new root, {successor}."
            operation = replace(
                operation,
                change=_under_new_tickers(operation.change, found.renamed or {}),
                old=successor,
                new=operation.new if operation.moves else successor,
                warnings=(*named.warnings, warning),
            )
        return operation, Placement(route=tuple(route), warnings=operation.warnings)

    def _consequence(self, operation: Operation, arrived: dict[str, Contract]) -> None:
        if operation.role is Role.ANNOUNCEMENT:
            found = self._under(operation.old)
            if found and (listed := self._addressed(operation)) is not found and listed.terms:
                arrived[operation.old] = listed
        elif operation.role is Role.RECITAL:
            found = contracts.occupant(self._under(operation.old), operation, operation.old)
            if not self._is_superseded(operation, self._day) and (stated := recited(found, operation, self._day)):
                arrived[operation.old] = self._effect(self._addressed(operation), stated, operation)
        elif (root := self._root_of(operation)) and (found := self._under(root)):
            is_due = any(has_run_out(owed, self._day) for owed in found.obligations)
            if operation.role is Role.DELAY or is_due:
                arrived[root] = self._effect(found, replace(operation, old=root, new=root), operation)

    def _root_of(self, consequence: Operation) -> str | None:
        """The root that the step's contract has by now."""
        placement = self._placements.get(consequence.step) if consequence.step else None
        for root in (consequence.old, *self._versions) if placement else ():
            found = self._under(root) if root in self._versions else None
            if placement and found and found.id == placement.new_contract_id and found.adjusted_terms:
                return root
        return None


def _under_new_tickers(change: Change, renamed: dict[str, str]) -> Change:
    if not renamed:
        return change
    deliverable, paid, allocation = change.deliverable, change.paid, change.allocation
    return change._replace(
        deliverable=None if deliverable is None else with_tickers(deliverable, renamed),
        paid=paid and tuple(part.replace(symbol=renamed.get(part.symbol or "", part.symbol)) for part in paid),
        allocation=allocation and {renamed.get(symbol, symbol): share for symbol, share in allocation.items()},
        formula=None,
    )


def _needed(operations: list[Operation]) -> list[Operation]:
    """Without the recaps of steps that are themselves among the day's."""
    stated = {(each.notice.number, each.new) for each in operations if each.role is Role.STEP}
    return [
        each
        for each in operations
        if not (each.role is Role.RECITAL and each.change.recap and (each.change.recap.memo, each.old) in stated)
    ]

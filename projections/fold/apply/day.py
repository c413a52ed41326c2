"""Applying one day's steps to the contracts under a family's roots."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from ledger.venues import Venue
from projections.fold.apply import moves, recaps
from projections.fold.apply.day_order import DayOrder
from projections.fold.apply.effect import effect_of
from projections.fold.apply.following import followed
from projections.fold.apply.placement import Placement
from projections.fold.apply.recap_index import RecapIndex
from projections.fold.apply.roots import Roots
from projections.fold.contract import Contract
from projections.fold.endings import is_listed_again_by_step, listed_again
from projections.fold.settlement.obligation import Obligation
from projections.fold.settlement.payments import Correction, LaterPayments
from projections.fold.standard import contract_id
from projections.fold.steps import Role, RootStep


@dataclass
class _Group:
    """Steps that apply at once: nearly always one, but two when roots swap. None of them sees another's result."""

    leaving: set[str]
    vacated: dict[str, Contract] = field(default_factory=dict)
    arrived: dict[str, Contract] = field(default_factory=dict)


class _Arrival(NamedTuple):
    contract: Contract
    absorbed: str | None = None


class Day:
    def __init__(
        self,
        day: date,
        venue: Venue,
        roots: Roots,
        placements: dict[RootStep, Placement],
        recap_index: RecapIndex,
        later_payments: LaterPayments,
    ) -> None:
        self.day = day
        self.contracts: dict[str, Contract] = {}
        """By root, those that the day changes. `obligations` and `corrections` are the day's own too."""
        self.obligations: dict[str, Obligation] = {}
        self.corrections: dict[RootStep, list[Correction]] = {}
        self._venue, self._roots, self._placements = venue, roots, placements
        self._recap_index, self._later_payments = recap_index, later_payments
        self._last_sequence: dict[str | None, int] = {}

    def apply(self, steps: list[RootStep]) -> None:
        """Also gives each stated step its placement."""
        if len(steps) == 1:
            self._apply_together(steps)
            return
        for group in DayOrder(recaps.without_needless_recaps(steps), self._is_in_use).groups():
            self._apply_together(group)

    def _apply_together(self, steps: list[RootStep]) -> None:
        group = _Group(leaving={step.old for step in steps if step.moves})
        placed = {step: self._apply_stated(step, group) for step in steps if step.role is Role.STATED}
        sequence = self._next_sequence(placed)
        for step in steps:
            if step in placed:
                self._placements[step] = placed[step]._replace(sequence=sequence)
            else:
                self._apply_implied(step, group)
        for root, contract in (group.vacated | group.arrived).items():
            self.contracts[root] = self._with_earlier_clues(root, contract)

    def _next_sequence(self, placed: dict[RootStep, Placement]) -> int:
        """One more than that of the day's last step on any of the same roots."""
        roots = [root for step, at in placed.items() for root in (step.old, step.new, *at.later_roots)]
        sequence = 1 + max((self._last_sequence.get(root, -1) for root in roots), default=-1)
        self._last_sequence.update(dict.fromkeys(roots, sequence))
        return sequence

    def _with_earlier_clues(self, root: str, contract: Contract) -> Contract:
        """Only a day's last contract is kept, so it carries the clues of the day's earlier steps."""
        earlier = self.contracts.get(root)
        if earlier is None or earlier.id != contract.id or contract.is_retired:
            return contract
        return contract._replace(clues=earlier.clues.together_with(contract.clues))

    def _apply_stated(self, named: RootStep, group: _Group) -> Placement:
        if named.is_by_series:
            return Placement(contract_before=self._occupant(named.old, named).id)
        step, placement = followed(named, self._under)
        if placement.lapsed_on:
            return placement
        before, root = self._contract_meant_by(step), step.final_root
        arrival = _Arrival(self._after(before, step, noted_for=named))
        if step.moves:
            group.vacated[step.old] = moves.vacated(before, arrival.contract, step, self.day)
            if root not in group.leaving:
                arrival = self._move_in(arrival.contract, step)
        after = arrival.contract
        # A contract whose terms no memo gives is recorded only if it pushes another out of the root.
        if after.terms or after.fault or (step.moves and self._under(root)):
            group.arrived[root] = after
        return placement._replace(contract_before=before.id, contract_after=after.id, absorbed=arrival.absorbed)

    def _move_in(self, moved: Contract, step: RootStep) -> _Arrival:
        """A root names one contract at a time, so the newcomer joins the one that has it, or ends it."""
        root = step.final_root
        known, resident = self._under(root), self._occupant(root, step)
        if moved.terms and moves.joins_resident(moved.terms, known, step):
            in_place = replace(
                step, old=root, stated=step.stated.replace(deliverable=moved.terms.deliverable, recap=None)
            )
            joined = self._after(resident, in_place, noted_for=step)
            terms = joined.terms and joined.terms.replace(predecessor=step.old)
            return _Arrival(joined._replace(terms=terms, clues=moved.clues))
        self._lapse_obligations(resident, step)
        is_absorbed = moved.terms is not None and moves.is_interchangeable(moved.terms, known, root)
        return _Arrival(moved, absorbed=resident.id if is_absorbed else None)

    def _apply_implied(self, step: RootStep, group: _Group) -> None:
        if step.role is Role.ANNOUNCEMENT:
            self._apply_announcement(step, group)
        elif step.role is Role.RECAP:
            self._apply_recap(step, group)
        elif root := self._root_by_now(step):
            self._apply_to_settlement(replace(step, old=root, new=root), group)

    def _apply_announcement(self, step: RootStep, group: _Group) -> None:
        if ended := self._under(step.old):
            meant = self._contract_meant_by(step)
            if meant is not ended and meant.terms:
                group.arrived[step.old] = meant

    def _apply_recap(self, step: RootStep, group: _Group) -> None:
        if self._recap_index.has_own_memo(step, self.day):
            return
        if recapped := recaps.standing_in(self._occupant(step.old, step), step, self.day):
            group.arrived[step.old] = self._after(self._contract_meant_by(step), recapped, noted_for=step)

    def _root_by_now(self, implied: RootStep) -> str | None:
        """A statement or a delay is its contract's, under whichever root that has on this day."""
        stated = implied.implied_by
        if stated is None or stated.day is None:
            return None
        if self.day < stated.day:
            return implied.old
        contract_id = self._placements[stated].contract_after if stated in self._placements else None
        for root in (implied.old, *self._roots):
            contract = self._under(root)
            if contract and contract.id == contract_id and contract.adjusted_terms:
                return root
        return None

    def _apply_to_settlement(self, step: RootStep, group: _Group) -> None:
        contract = self._occupant(step.old, step)
        if contract.is_retired:
            return
        if step.role is Role.STATEMENT or any(each.has_run_out(self.day) for each in contract.obligations):
            after = self._after(contract, step, noted_for=step)
            if after.terms:
                group.arrived[step.old] = after

    def _after(self, before: Contract, step: RootStep, *, noted_for: RootStep) -> Contract:
        """The contract after the step. `noted_for` is the step as the timeline knows it."""
        effect = effect_of(before, step, self.day, self._later_payments)
        self.obligations.update((each.id, each) for each in effect.obligations)
        if effect.corrections:
            self.corrections[noted_for] = list(effect.corrections)
        return effect.contract

    def _under(self, root: str) -> Contract | None:
        return self.contracts.get(root) or self._roots.latest(root)

    def _is_in_use(self, root: str) -> bool:
        contract = self._under(root)
        return not contract.is_retired if contract else not self._venue.is_adjusted(root)

    def _occupant(self, root: str, step: RootStep) -> Contract:
        """A root with no history has the contract that it has always had."""
        return self._under(root) or Contract(contract_id(step.memo.venue, step.stated.kind, root), terms=None)

    def _contract_meant_by(self, step: RootStep) -> Contract:
        """The one under the step's root, unless the step shows that the root is listed again."""
        old = self._occupant(step.old, step)
        if not is_listed_again_by_step(old, step, self.day):
            return old
        self._lapse_obligations(old, step)
        last_day = old.last_day or self.day
        terms = None
        if old.terms and not self._venue.is_adjusted(step.old):
            terms = listed_again(old.terms, last_day).replace(effective_from=self.day)
        return Contract(contract_id(step.memo.venue, step.stated.kind, step.old, last_day), terms, stated_on=last_day)

    def _lapse_obligations(self, ended: Contract, step: RootStep) -> None:
        for each in ended.obligations:
            if each.state == "open":
                self.obligations[each.id] = each._replace(state="lapsed", closed=self.day, closed_by=step.memo.number)

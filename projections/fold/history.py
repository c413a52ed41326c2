"""What the fold believed on each day of publication. A later memo ends a belief, and never erases it."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from projections.fold.apply.placement import Placement
from projections.fold.apply.timeline import Changed, Timeline
from projections.fold.contract import Contract
from projections.fold.family import Family
from projections.fold.link.standing import Withdrawn
from projections.fold.memos import FoldedMemo
from projections.fold.periods import FOREVER, Period
from projections.fold.settlement.obligation import Obligation
from projections.fold.steps import RootStep
from projections.results.caveat import Caveat
from projections.results.terms import Terms


class Version(NamedTuple):
    """A root's contract for some days, as known on some days."""

    root: str
    contract: Contract | None
    """None until a memo names the root."""
    period: Period

    @property
    def terms(self) -> Terms | None:
        return self.contract.terms if self.contract else None


class PlacedStep(NamedTuple):
    """A step under one of its contract's roots. One that follows a rename is placed under each."""

    root: str
    step: RootStep
    placement: Placement | None
    """Set for the root under which it takes effect."""
    period: Period
    """The days on which it is still to come under this root."""
    withdrawn_by: FoldedMemo | None

    @property
    def new_root(self) -> str | None:
        return self.root if self.step.new == self.step.old else self.step.new

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        return (self.placement and self.placement.caveats) or self.step.caveats


class KnownObligation(NamedTuple):
    """How an obligation turned out, as known on some days."""

    obligation: Obligation
    known_from: date
    known_to: date = FOREVER


@dataclass
class History:
    family: Family
    versions: list[Version] = field(default_factory=list)
    steps: list[PlacedStep] = field(default_factory=list)
    obligations: list[KnownObligation] = field(default_factory=list)

    @cached_property
    def versions_by_root(self) -> dict[str, list[Version]]:
        """It has every root of the family."""
        found: dict[str, list[Version]] = {}
        for version in self.versions:
            found.setdefault(version.root, []).append(version)
        return found

    @cached_property
    def steps_by_root(self) -> dict[str, list[PlacedStep]]:
        found: dict[str, list[PlacedStep]] = {}
        for placed in self.steps:
            found.setdefault(placed.root, []).append(placed)
        return found


class _KnownPlacement(NamedTuple):
    placement: Placement
    known_from: date


class Recorder:
    """After each day's memos, it ends the beliefs that no longer hold, and begins those that now do."""

    def __init__(self, family: Family, timeline: Timeline) -> None:
        self._timeline, self._ended = timeline, History(family)
        always = Period(date.min, FOREVER, date.min, FOREVER)
        self._versions = {root: [Version(root, None, always)] for root in family.roots}
        self._placements: dict[RootStep, _KnownPlacement] = {}
        self._obligations: dict[str, KnownObligation] = {}

    def record(self, withdrawn: Withdrawn, changed: Changed, known_from: date) -> None:
        for step, by in withdrawn.items():
            self._end_step(step, known_from, by)
        for root, first in changed.first_entry_by_root.items():
            # The version before the first new one may now end on another day.
            self._record_versions(root, first - 1, known_from)
        for step in changed.steps:
            self._record_step(step, known_from)
        for obligation_id in changed.obligation_ids:
            self._record_obligation(obligation_id, known_from)

    def history(self) -> History:
        """The beliefs that have ended, and those that still hold."""
        for step in list(self._placements):
            self._end_step(step, FOREVER)
        self._ended.versions += [version for own in self._versions.values() for version in own]
        self._ended.obligations += self._obligations.values()
        return self._ended

    def _record_versions(self, root: str, first: int, today: date) -> None:
        believed, entries = self._versions[root], self._timeline.roots[root][first:]
        outdated = {version.period.effective_from: version for version in believed[first:]}
        del believed[first:]
        ends = [*(entry.day for entry in entries[1:]), FOREVER]
        for entry, end in zip(entries, ends, strict=True):
            earlier = outdated.get(entry.day)
            still_holds = earlier and earlier.period.effective_to == end and _is_alike(earlier.contract, entry.contract)
            known_from = outdated.pop(entry.day).period.known_from if still_holds else today
            believed.append(Version(root, entry.contract, Period(entry.day, end, known_from, FOREVER)))
        for version in outdated.values():
            self._ended.versions.append(Version(root, version.contract, version.period.known_between(date.min, today)))

    def _record_step(self, step: RootStep, today: date) -> None:
        placement, known = self._timeline.placements[step], self._placements.get(step)
        if known is None or known.placement != placement:
            self._end_step(step, today)
            self._placements[step] = _KnownPlacement(placement, today)

    def _end_step(self, step: RootStep, today: date, by: FoldedMemo | None = None) -> None:
        """It was to come under the root that its memo names, and then under each root that its contract took."""
        if step not in self._placements:
            return
        placement, known_from = self._placements.pop(step)
        root, since = step.old, date.min
        for move in placement.route:
            self._ended.steps.append(PlacedStep(root, step, None, Period(since, move.since, known_from, today), by))
            root, since = move
        until = placement.lapsed_on or step.day or FOREVER
        self._ended.steps.append(PlacedStep(root, step, placement, Period(since, until, known_from, today), by))

    def _record_obligation(self, obligation_id: str, today: date) -> None:
        states, known = self._timeline.obligations[obligation_id], self._obligations.get(obligation_id)
        latest = states[-1] if states else None
        if known and known.obligation != latest:
            self._ended.obligations.append(self._obligations.pop(obligation_id)._replace(known_to=today))
        if latest:
            self._obligations.setdefault(obligation_id, KnownObligation(latest, today))


_RECORDED = ("id", "stated_on", "restated_by", "factor", "last_day", "clues", "fault")


def _is_alike(one: Contract | None, other: Contract | None) -> bool:
    """Equal in all that rows and caveats are made from. Terms are compared as text, since 1.5 is not 1.50."""
    if one is other or one is None or other is None:
        return one is other
    is_same_contract = all(getattr(one, name) == getattr(other, name) for name in _RECORDED)
    return is_same_contract and document_of(one.terms) == document_of(other.terms)


def document_of(terms: Terms | None) -> str | None:
    """The terms as the tables store them."""
    return terms.model_dump_json(exclude_none=True) if terms else None

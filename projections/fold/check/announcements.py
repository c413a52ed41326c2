"""Caveats about steps that are still to come, and above all about those that have waited too long for a date."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.venues import venue_of
from projections.caveats import about_actions
from projections.fold.check.dated import DatedCaveat
from projections.fold.history import History, PlacedStep, Version
from projections.fold.periods import FOREVER, Period
from projections.fold.thresholds import LONG_UNDATED, ONE_DAY


class _Sighting(NamedTuple):
    """A memo by which the root that an action was to make is in force."""

    memo: str
    root: str
    period: Period


def about_each_step(history: History) -> Iterator[DatedCaveat]:
    for placed in history.steps:
        for caveat in placed.caveats:
            yield from (DatedCaveat(root, caveat, placed.period) for root in roots_awaiting(history, placed))
        if placed.step.day is None:
            yield _overdue(placed)
            yield from _evidently_happened(history, placed)


def roots_awaiting(history: History, placed: PlacedStep) -> list[str]:
    """The roots for which the step is upcoming. One that moves listed series can name a root of another family."""
    roots = dict.fromkeys((placed.root, placed.new_root)) if placed.step.is_announced else {}
    return [root for root in roots if root is not None and root in history.versions_by_root]


def _overdue(placed: PlacedStep) -> DatedCaveat:
    """A merger was expected "in the second quarter". From July 1 it is overdue."""
    memo = placed.step.memo
    if memo.expected and memo.expected.by:
        due, caveat = memo.expected.by, about_actions.overdue(memo.number, placed.root, memo.expected.period)
    else:
        due, caveat = memo.published + LONG_UNDATED, about_actions.long_undated(memo.number, placed.root)
    return DatedCaveat(placed.root, caveat, placed.period.starting(due + ONE_DAY))


def _evidently_happened(history: History, placed: PlacedStep) -> Iterator[DatedCaveat]:
    """ZA was to become ZB1 on some day. No memo says that it did, but a later one pays ZB1's cash in lieu."""
    for sighting in _sightings(history, placed):
        since = sighting.period.effective_from
        if since < placed.step.announced_on:
            continue
        caveat = about_actions.happened(placed.step.memo.number, placed.root, sighting.memo, sighting.root, since)
        yield DatedCaveat(placed.root, caveat, placed.period.starting(since).while_known(sighting.period))
        if _was_replaced_by_another_deal(placed, sighting):
            ever_after = sighting.period._replace(effective_to=FOREVER).known_between(placed.period.known_to, FOREVER)
            yield DatedCaveat(placed.root, caveat, ever_after, holders_only=True)


def _was_replaced_by_another_deal(placed: PlacedStep, sighting: _Sighting) -> bool:
    """The deal had happened, so the memo that was taken to replace it is about the next company to have the root."""
    had_happened = sighting.period.effective_from < placed.period.known_to
    return had_happened and placed.withdrawn_by is not None and sighting.root not in placed.withdrawn_by.roots


def _sightings(history: History, placed: PlacedStep) -> Iterator[_Sighting]:
    """Each memo that gives the announced root terms, or is about it though it has none."""
    announced = placed.new_root
    for version in history.versions if announced is None else history.versions_by_root.get(announced, ()):
        if version.root == placed.root:
            continue
        if version.terms and _is_result_of(placed, version):
            yield _Sighting(version.terms.memos[-1], version.root, version.period)
        elif not version.terms and announced and venue_of(history.family.venue).is_adjusted(announced):
            yield from _steps_during(history, version)


def _steps_during(history: History, version: Version) -> Iterator[_Sighting]:
    period = version.period
    for placed in history.steps_by_root.get(version.root, ()):
        day = placed.step.day
        if day and period.effective_from <= day < period.effective_to:
            yield _Sighting(placed.step.memo.number, version.root, period.starting(day).while_known(placed.period))


def _is_result_of(placed: PlacedStep, version: Version) -> bool:
    """Whether the version is of the announced root, in force though no known memo moved anything into it."""
    if version.contract is None or (terms := version.contract.adjusted_terms) is None:
        return False
    is_unexplained, announced = version.contract.clues.is_unexplained, placed.step.stated.deliverable
    if placed.new_root is None:
        delivers_the_same = announced is not None and announced.shares.keys() == terms.deliverable.shares.keys()
        return is_unexplained and delivers_the_same
    # A plain root is never unexplained, but a memo that adjusts the new name shows that the rename took place.
    is_new_name = placed.step.memo.kinds.renames and not venue_of(terms.venue).is_adjusted(version.root)
    return is_unexplained or (is_new_name and terms.predecessor is None)

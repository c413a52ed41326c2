"""Contracts that something should have adjusted, and no known memo does."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from functools import cached_property

from ledger.model.deliverable import bare
from ledger.venues import venue_of
from projections.caveats import about_actions
from projections.fold.check.dated import DatedCaveat
from projections.fold.check.version_index import VersionIndex
from projections.fold.contract import ChangedSecurity
from projections.fold.history import History, PlacedStep, Version
from projections.fold.periods import FOREVER, Period
from projections.fold.standard import is_standard, own_ticker
from projections.fold.thresholds import LONG_WEEKEND, longest_expiry
from projections.results.caveat import Caveat
from projections.results.terms import Terms


class Unadjusted:
    def __init__(self, history: History) -> None:
        self._history, self._family, self._venue = history, history.family, venue_of(history.family.venue)
        self._indexes: dict[tuple[str, str | None], VersionIndex] = {}

    def by_a_missing_memo(self) -> Iterator[DatedCaveat]:
        """ZA1 is in force and no known memo made it. Whoever held ZA before then may now hold ZA1."""
        for root, contract, period in self._history.versions:
            if not (contract and contract.terms and contract.clues.is_unexplained):
                continue
            plain, memo = self._venue.standard_root(root), contract.terms.memos[-1]
            if plain != root and plain in self._history.versions_by_root:
                caveat = about_actions.begun_by_a_missing_memo(memo, root, period.effective_from, plain)
                for version in self._index(plain).untouched_by(memo, period):
                    yield DatedCaveat(plain, caveat, version.period, holders_only=True, is_listed_in_gaps=False)

    def by_a_step_that_missed_them(self) -> Iterator[DatedCaveat]:
        """A merger was announced for ZA and 2ZA, and made firm for ZA alone. Or ZA had become ZB1 by the step's day."""
        for placed in self._history.steps:
            step, day = placed.step, placed.step.day
            if day is None or placed.placement is None:
                continue
            memo, unreached = step.memo.number, placed.placement.unreached_root
            missed = {root: about_actions.left_out_when_completed(memo, root) for root in step.left_out}
            if unreached:
                missed[unreached] = about_actions.adjusted_after_it_moved(memo, step.old, day, unreached)
            for root, caveat in missed.items():
                ever_after = placed.period._replace(effective_from=day, effective_to=FOREVER)
                for version in self._index(root).untouched_by(memo, ever_after):
                    yield DatedCaveat(root, caveat, version.period, is_listed_in_gaps=root == unreached)

    def with_their_own_kind(self) -> Iterator[DatedCaveat]:
        """ZA splits. Whatever happens to a security happens to every contract that delivers it, so ZB1 should too."""
        for evidence, terms, security in _changes_in(self._history):
            for root in self._deliverers.get(security.ticker, ()):
                if root != evidence.root:
                    yield from self._not_adjusted(root, security, evidence.period, terms)

    def with_the_other_kind(self, other: History) -> Iterator[DatedCaveat]:
        """ZA's options are split, and its futures are not. Futures often have a memo of their own, a day apart."""
        for evidence, terms, security in _changes_in(other):
            if _is_dividend_on_a_future(terms):
                continue
            for root in self._deliverers.get(security.ticker, ()):
                adjusted_nearby = self._adjustments_near(root, evidence.period.effective_from)
                for found in self._not_adjusted(root, security, evidence.period, terms):
                    yield from (found._replace(period=each) for each in found.period.while_none_known(adjusted_nearby))

    def _not_adjusted(
        self, root: str, security: ChangedSecurity, event: Period, adjusted: Terms
    ) -> Iterator[DatedCaveat]:
        """`adjusted` is the contract that was adjusted for the event."""
        day = event.effective_from
        for version in self._index(root, delivering=security.ticker).untouched_by(adjusted.memos[-1], event):
            own = version.contract.adjusted_terms if version.contract else None
            is_plain = own is None or is_standard(own)
            may_have_series = version.contract is not None and day <= longest_expiry(version.contract.stated_on)
            is_listed_in_gaps = (may_have_series and not is_plain) or (
                security.is_gone and self._awaits_a_deal(root, event)
            )
            # A standard contract is listed afresh on a stock that still trades, so only an older holding is in doubt.
            holders_only = is_plain and not security.is_gone
            yield DatedCaveat(
                root, self._caveat(root, security, day, adjusted), version.period, holders_only, is_listed_in_gaps
            )

    def _caveat(self, root: str, security: ChangedSecurity, day: date, adjusted: Terms) -> Caveat:
        is_own_kind = adjusted.kind == self._family.kind
        name = adjusted.symbol if is_own_kind else f"the {adjusted.symbol} {adjusted.kind}"
        return about_actions.security_changed(adjusted.memos[-1], name, security.ticker, day, root)

    def _awaits_a_deal(self, root: str, event: Period) -> bool:
        """Whether an undated action was upcoming for the root when the event became known."""
        undated = (each.period for each in self._history.steps_by_root.get(root, ()) if each.step.day is None)
        return any(period.known_from <= event.known_from < period.known_to for period in undated)

    def _adjustments_near(self, root: str, day: date) -> list[Period]:
        own = self._adjustments.get(root, [])
        first, last = bisect_left(own, day - LONG_WEEKEND, key=_day), bisect_right(own, day + LONG_WEEKEND, key=_day)
        return [placed.period for placed in own[first:last]]

    @cached_property
    def _adjustments(self) -> dict[str | None, list[PlacedStep]]:
        """By the root that they leave or reach, in order of days."""
        found: dict[str | None, list[PlacedStep]] = {}
        for placed in sorted(self._history.steps, key=_day):
            if placed.step.adjusts:
                for root in {placed.root, placed.new_root}:
                    found.setdefault(root, []).append(placed)
        return found

    @cached_property
    def _deliverers(self) -> dict[str, dict[str, list[Version]]]:
        """By ticker and then by root, the versions that deliver it."""
        found: dict[str, dict[str, list[Version]]] = {}
        for version in self._history.versions:
            for ticker in self._delivered_by(version):
                found.setdefault(ticker, {}).setdefault(version.root, []).append(version)
        return found

    def _delivered_by(self, version: Version) -> list[str]:
        if version.contract:
            return [bare(part.symbol) for part in version.terms.deliverable.securities] if version.terms else []
        root = version.root
        is_assumed_listed = not self._venue.is_adjusted(root) and self._family.kind in self._venue.kinds(root)
        return [own_ticker(self._family.venue, root)] if is_assumed_listed else []

    def _index(self, root: str, delivering: str | None = None) -> VersionIndex:
        if (root, delivering) not in self._indexes:
            by_root = self._deliverers[delivering] if delivering else self._history.versions_by_root
            self._indexes[root, delivering] = VersionIndex(by_root[root])
        return self._indexes[root, delivering]


def _changes_in(history: History) -> Iterator[tuple[Version, Terms, ChangedSecurity]]:
    for version in history.versions:
        if version.contract and version.terms:
            yield from ((version, version.terms, security) for security in version.contract.clues.changed)


def _is_dividend_on_a_future(terms: Terms) -> bool:
    """Futures can be adjusted for an ordinary dividend, and options are not."""
    return terms.settlement_price_change is not None and terms.settlement_price_change.operation == "subtract"


def _day(placed: PlacedStep) -> date:
    return placed.step.day or FOREVER

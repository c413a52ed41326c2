"""Weighing a family's history for evidence against its own answers."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from functools import cached_property

from ledger.venues import Venue
from projections.fold.doubts import LONG_UNDATED, Doubt, merged
from projections.fold.notices import Notice
from projections.fold.obligations import LONG_DELAY_DAYS
from projections.fold.spans import FOREVER, History, Leg, Period, Span
from projections.fold.terms import Terms, expires_by
from projections.fold.unadjusted import Deliverers, unadjusted

_DAY = timedelta(days=1)


def doubts_in(
    venue: Venue, own: History, beside: list[History], notices: list[Notice], cited: Mapping[str, date | None]
) -> Iterator[Doubt]:
    family, found = _Family(venue, own, notices, cited), list[Doubt]()
    for span in own.spans:
        if span.contract:
            found += family.about_terms(span)
    for leg in own.legs:
        found += family.about_step(leg)
    for other in beside:
        found += family.deliverers.not_adjusted_like(other)
    found += family.recited_elsewhere() if cited else ()
    return merged(doubt for doubt in found if not doubt.period.is_empty)


class _Family:
    def __init__(self, venue: Venue, own: History, notices: list[Notice], cited: Mapping[str, date | None]) -> None:
        self._venue, self._kind, self._spans, self._legs = venue, own.kind, own.spans, own.legs
        self._notices = {notice.number: notice for notice in notices}
        self._lacking = {
            notice.number: lacking
            for notice in notices
            if cited
            and (
                lacking := [
                    (n, day)
                    for n in (*notice.cites, *notice.recited)
                    if (day := cited[n] or FOREVER) > notice.published
                ]
            )
        }
        self._has_remarks = bool(self._lacking) or any(notice.doubts for notice in notices)
        self.deliverers = Deliverers(venue, own)
        self._by_root: dict[str, list[Span]] = {}
        for span in own.spans:
            self._by_root.setdefault(span.root, []).append(span)

    def about_terms(self, span: Span) -> Iterator[Doubt]:
        root, contract, period = span
        if contract is None or (terms := contract.terms) is None:
            if contract and contract.fault:
                yield Doubt(root, "fault", contract.fault.memo, contract.fault.message, period)
            return
        memo, signs = terms.memos[-1] if terms.memos else "", contract.signs
        for warning in terms.warnings:
            yield Doubt(root, "noted", memo, warning, period, is_gap=terms.basis == "memo")
        for number in terms.memos if self._has_remarks else ():
            yield from self._about_memo(root, number, period)
        yield from _lapsed(terms, period)
        if terms.acceleration:
            yield from _acceleration(terms, period)
        if terms.settlement.since and period.effective_to == FOREVER:
            since, message = terms.settlement.since, "The memo that ends the delay may be missing."
            late = period.starting(since + timedelta(days=LONG_DELAY_DAYS + 1))
            yield Doubt(
                root,
                "long_delay",
                memo,
                f"{root} has been delayed for over {LONG_DELAY_DAYS} days, since {since}. {message}",
                late,
            )
        if signs.dispute:
            earlier, message = signs.dispute
            for each in self._by_root[earlier]:
                if each.period.effective_to == period.effective_from:
                    yield Doubt(earlier, "disputed", memo, message, each.period.while_known(*period[2:]))
        if signs.is_unexplained and (plain := self._venue.standard_root(root)) != root:
            message = (
                f"{root} began on {period.effective_from} by a memo that is missing. It may have adjusted {plain}."
            )
            for each in unadjusted(self._by_root.get(plain, []), memo, period):
                yield Doubt(plain, "unadjusted", memo, message, each.period, holders_only=True, is_gap=False)
        for security, is_gone in signs.changed:
            yield from self.deliverers.not_adjusted_with(span, self._kind, memo, security, is_gone)

    def _about_memo(self, root: str, number: str, period: Period) -> Iterator[Doubt]:
        for doubt in self._notices[number].doubts if number in self._notices else ():
            message = f"Memo #{number} is not read in full, so these terms may be wrong: {doubt}"
            yield Doubt(root, "unaccounted", number, message, period)
        for cited, published in self._lacking.get(number, ()):
            message = f"Memo #{cited} is missing from the ledger; #{number} cites it."
            yield Doubt(root, "missing", cited, message, period.while_known(date.min, published))

    def about_step(self, leg: Leg) -> Iterator[Doubt]:
        step, notice, period = leg.step, leg.step.notice, leg.period
        for root in (
            dict.fromkeys((leg.root, leg.new_root)) if (self._has_remarks or leg.warnings) and step.is_announced else ()
        ):
            # A step that moves listed series can name a root of another family.
            if root in self._by_root:
                yield from (Doubt(root, "noted", notice.number, warning, period) for warning in leg.warnings)
                yield from self._about_memo(root, notice.number, period)
        if step.day is None:
            yield from self._undated(leg)
        elif leg.placement and (step.left_out or leg.placement.stranded):
            since = Period(step.day, FOREVER, period.known_from, period.known_to)
            others = {
                root: f"completes an action that was also announced for {root}, but leaves it out"
                for root in step.left_out
            }
            if stranded := leg.placement.stranded:
                others[stranded] = f"adjusts {step.old} on {step.day}, after its contracts became {stranded}"
            for root, doubt in others.items():
                message = f"Memo #{notice.number} {doubt}. It may still apply."
                for each in unadjusted(self._by_root[root], notice.number, since):
                    yield Doubt(root, "unadjusted", notice.number, message, each.period, is_gap=root == stranded)

    def _undated(self, leg: Leg) -> Iterator[Doubt]:
        notice, period = leg.step.notice, leg.period
        action = f"The action that memo #{notice.number} announces for {leg.root}"
        if notice.expected and notice.expected.by:
            due, why = notice.expected.by, f"was expected {notice.expected.period}"
        else:
            due, why = notice.published + LONG_UNDATED, "is over a year old"
        message = f"{action} {why}, and no known memo makes it effective or calls it off."
        yield Doubt(leg.root, "overdue", notice.number, message, period.starting(due + _DAY))
        for memo, root, known in self._signs_of(leg):
            if known.effective_from >= leg.step.announced_on:
                message = (
                    f"{action} has evidently happened: memo #{memo} has {root} in force from "
                    f"{known.effective_from}. The memo that made it effective is missing."
                )
                since = period.starting(known.effective_from).while_known(known.known_from, known.known_to)
                yield Doubt(leg.root, "happened", notice.number, message, since)
                # What was taken to replace it is then another deal, of the next company to have the root.
                if leg.ended_by and root not in leg.ended_by.roots and known.effective_from < period.known_to:
                    later = known._replace(effective_to=FOREVER).while_known(period.known_to, FOREVER)
                    yield Doubt(leg.root, "happened", notice.number, message, later, holders_only=True)

    def _signs_of(self, leg: Leg) -> Iterator[tuple[str, str, Period]]:
        """Each memo that gives the announced root terms, or is about it though it has none."""
        for span in self._spans if leg.new_root is None else self._by_root.get(leg.new_root, ()):
            root, contract, period = span
            if contract and contract.terms:
                if self._is_result_of(leg, span):
                    yield contract.terms.memos[-1], root, period
            elif root == leg.new_root != leg.root and self._venue.is_adjusted(root):
                for other in self._legs_from.get(root, ()):
                    if (day := other.step.day) and period.effective_from <= day < period.effective_to:
                        yield other.step.notice.number, root, period.starting(day).while_known(*other.period[2:])

    @cached_property
    def _legs_from(self) -> dict[str, list[Leg]]:
        found: dict[str, list[Leg]] = {}
        for leg in self._legs:
            found.setdefault(leg.root, []).append(leg)
        return found

    def _is_result_of(self, leg: Leg, span: Span) -> bool:
        """Whether the span's root is the announced one, in force though no known memo moved anything into it."""
        terms, announced = span.contract and span.contract.adjusted_terms, leg.step.change.deliverable
        if not (span.contract and terms) or span.root == leg.root:
            return False
        if leg.new_root is None:
            is_announced = announced is not None and announced.shares.keys() == terms.deliverable.shares.keys()
            return span.contract.signs.is_unexplained and is_announced
        is_new_name = "symbol_change" in leg.step.notice.actions and not self._venue.is_adjusted(span.root)
        return span.contract.signs.is_unexplained or (is_new_name and terms.predecessor is None)

    def recited_elsewhere(self) -> Iterator[Doubt]:
        """A memo recaps a known adjustment under a root that the ledger cannot reach from it."""
        for notice in self._notices.values():
            for change in notice.changes:
                recited = (
                    self._notices.get(change.recap.memo or "") if change.recap and change.kind == self._kind else None
                )
                if not (recited and change.recap) or not recited.roots.isdisjoint(change.symbols):
                    continue
                sizes = sorted(part.quantity for part in change.recap.deliverable.securities)
                for root, contract, period in self._spans:
                    terms = contract.adjusted_terms if contract else None
                    if (
                        terms
                        and recited.number in terms.memos
                        and root not in notice.roots
                        and sizes == sorted(part.quantity for part in terms.deliverable.securities)
                    ):
                        message = (
                            f"Memo #{notice.number} recaps #{recited.number} under {min(change.symbols)}, and no known "
                            f"memo moves {root} there. One may be missing."
                        )
                        if period.effective_to > notice.published:
                            yield Doubt(
                                root,
                                "unadjusted",
                                notice.number,
                                message,
                                period.while_known(notice.published, FOREVER),
                            )


def _lapsed(terms: Terms, period: Period) -> Iterator[Doubt]:
    for part in terms.deliverable.root:
        if part.type == "security" and part.expires and part.expires < FOREVER:
            message = (
                f"{terms.symbol} still delivers {part}, which were to expire on {part.expires}. "
                "The memo that removes them may be missing."
            )
            yield Doubt(terms.symbol, "lapsed", terms.memos[-1], message, period.starting(part.expires + _DAY))


def _acceleration(terms: Terms, period: Period) -> Iterator[Doubt]:
    root, memo = terms.symbol, terms.memos[-1]
    if "deliverable" in terms.assumed:
        message = (
            "Expirations are accelerated only for a cash deliverable, so the memo that made it one may be missing."
        )
        yield Doubt(root, "acceleration", memo, message, period)
    if (last_day := expires_by(terms)) is None:
        message = "Expirations will be accelerated, and no known memo gives the date."
        yield Doubt(root, "acceleration", memo, message, period, is_gap=False)
    else:
        message = f"Every series under these terms expired by {last_day}. The root may since have been reused."
        yield Doubt(root, "ended", memo, message, period.starting(last_day + _DAY), is_gap=False)

"""Weighing what the memos say of an OCC option root against the settlements reports. A memo always wins."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.deliverable import Deliverable, bare, has_same_securities
from ledger.venues import OCC
from ledger.venues.venue import STANDARD_SIZE, count_days
from projections.caveats import about_reports
from projections.fold.endings import expires_by, has_expired
from projections.fold.family import RootKey
from projections.fold.standard import contract_id, is_standard, standard
from projections.fold.thresholds import ONE_DAY, REPORT_CONFIRMS_FOR_TRADING_DAYS
from projections.lookup.clocks import Clocks
from projections.lookup.symbols import key_of, occ_option
from projections.lookup.versions import has_fault, stated_terms, version_of
from projections.results.audit import Agreement
from projections.results.caveat import Caveat
from projections.results.terms import Settlement, Terms
from projections.tables.evidence import Run
from projections.tables.reported import Parts
from projections.tables.view import View

_HALF_A_CENT = Decimal("0.005")


class Listing(NamedTuple):
    """The last whole listing of a root: its parts, the first report of their run, and the last."""

    parts: Parts
    first_day: date
    last_day: date


class Verdict(NamedTuple):
    terms: Terms | None
    status: Agreement | None = None
    """None where no report bears on the terms."""
    reported: Deliverable | None = None
    agreed_on: date | None = None
    """The last report that agrees, however old."""


def last_fresh_day(report: date) -> date:
    return count_days(report, REPORT_CONFIRMS_FOR_TRADING_DAYS, OCC.trades_on)


def weighed_terms(view: View, key: RootKey, clocks: Clocks) -> Terms | None:
    """What the memos say, confirmed, doubted or stood in for by the reports. Those list only OCC's options."""
    terms = stated_terms(view, key, clocks)
    if view.evidence.report_days and key == occ_option(key.root) and not has_fault(view, key, clocks):
        return weighed(view, key.root, terms, clocks).terms
    return terms


def agrees(terms: Terms, reported: Deliverable) -> bool:
    """How a report shows cash that is still open is not known, so such cash is not compared."""
    ours = terms.deliverable
    is_cash_open = bool(terms.obligations) or not ours.is_determined
    has_same_cash = is_cash_open or abs(ours.cash - reported.cash) <= _HALF_A_CENT
    return has_same_cash and has_same_securities(ours, reported)


def weighed(view: View, symbol: str, terms: Terms | None, clocks: Clocks) -> Verdict:
    """`terms` is what the memos give, or None for an adjusted root that they do not know."""
    report = view.evidence.latest_report(min(clocks))
    if report is None or symbol in OCC.specifications:
        return Verdict(terms)
    verdict = _Weighing(view, symbol, report, clocks).of(terms)
    if verdict.terms and verdict.agreed_on and clocks.as_of <= last_fresh_day(verdict.agreed_on):
        return verdict._replace(terms=verdict.terms.replace(confirmed=verdict.agreed_on))
    return verdict


class _Weighing:
    def __init__(self, view: View, symbol: str, report: date, clocks: Clocks) -> None:
        self._view, self._symbol, self._report, self._clocks = view, symbol, report, clocks
        runs = [run for run in view.evidence.runs(symbol) if run.first_day <= report]
        self._listing = next(filter(None, map(self._listing_of, reversed(runs))), None)
        left_on = runs[-1].until if runs else view.evidence.report_days[0]
        self._absent_since = left_on if left_on <= report else None
        self._is_incomplete = not self._absent_since and not runs[-1].parts

    def _listing_of(self, run: Run) -> Listing | None:
        last = self._view.evidence.latest_report(min(self._report, run.until - ONE_DAY))
        return Listing(run.parts, run.first_day, last) if run.parts and last else None

    def of(self, terms: Terms | None) -> Verdict:
        if self._listing and self._stands_in(self._listing, terms):
            return self._from_report(self._listing, terms)
        if terms is None:
            return Verdict(None, "incomplete" if self._is_incomplete else None)
        if _since(terms) > self._report or terms.basis == "retired":
            return Verdict(terms)
        return self._against_absence(terms, self._absent_since) if self._absent_since else self._against_listing(terms)

    def _stands_in(self, listing: Listing, terms: Terms | None) -> bool:
        """Where no memo states the terms of the contract that the report lists."""
        if terms is None:
            return True
        if terms.basis == "assumed":
            is_later = listing.last_day > _next_day(_since(terms))
            return is_later and not self._is_over(listing) and not self._is_a_day_off(listing)
        if agrees(terms, listing.parts.deliverable):
            return False
        return self._is_reused(listing, terms) or ("deliverable" in terms.assumed and not self._is_over(listing))

    def _is_over(self, listing: Listing) -> bool:
        """A plain root that still delivered its own ticker is standard again once the reports leave it out."""
        return bool(self._absent_since) and OCC.ticker(self._symbol) in map(bare, listing.parts.deliverable.shares)

    def _is_reused(self, listing: Listing, terms: Terms) -> bool:
        """Whether the memos' contract ended before this listing: by their own word, or by a report that left it out."""
        ended = terms.moved_on if terms.basis == "retired" else expires_by(terms)
        if ended is not None:
            return listing.last_day > _next_day(ended)
        starts = [run.first_day for run in _first_runs(self._view, self._symbol) if run.first_day <= listing.first_day]
        left_out = self._view.evidence.latest_report(starts[-1] - ONE_DAY) if starts else None
        is_due = left_out is not None and left_out > _next_day(_since(terms))
        return is_due and not self._is_plain(terms) and not self._is_a_day_off(listing)

    def _is_plain(self, terms: Terms) -> bool:
        return not OCC.is_adjusted(self._symbol) and is_standard(terms) and terms.multiplier == STANDARD_SIZE

    def _from_report(self, listing: Listing, earlier: Terms | None) -> Verdict:
        parts = listing.parts
        after = (earlier.moved_on or expires_by(earlier)) if earlier else None
        terms = Terms(
            venue="OCC",
            kind="option",
            symbol=self._symbol,
            contract_id=contract_id("OCC", "option", self._symbol, after),
            basis="report",
            multiplier=STANDARD_SIZE,
            currency=parts.currency,
            deliverable=parts.deliverable,
            allocation=parts.allocation,
            settlement=Settlement(state="regular", method=parts.method),
            assumed=("multiplier",),
            effective_from=listing.first_day,
        )
        if earlier and earlier.basis == "memo" and "deliverable" in earlier.assumed and self._goes_on(earlier, listing):
            assumed = tuple(term for term in earlier.assumed if term != "deliverable")
            terms = earlier.replace(basis="report", deliverable=parts.deliverable, assumed=assumed, formula=None)
        if self._absent_since:
            return Verdict(self._ended(terms, self._absent_since))
        changes = list(self._changes_since(listing))
        terms = terms.with_caveats(*changes)
        if not parts.deliverable.is_described:
            terms = terms.with_caveats(about_reports.gives_no_amount(self._symbol))
        status: Agreement = "incomplete" if self._is_incomplete else "not_in_ledger"
        return Verdict(terms, status, parts.deliverable, None if changes else listing.last_day)

    def _goes_on(self, terms: Terms, listing: Listing) -> bool:
        """A memo that states no deliverable keeps its other terms, unless the listing began after they expired."""
        return listing.first_day <= (expires_by(terms) or date.max)

    def _changes_since(self, listing: Listing) -> Iterator[Caveat]:
        """The report has ZB1 deliver ZA, and a memo has split ZA since."""
        as_of, known = self._clocks.as_text
        for security in map(bare, listing.parts.deliverable.shares):
            for row in self._view.root(security).departures("OCC", "option", known) if security != self._symbol else ():
                is_change = row.deliverable or row.new_symbol != security or row.change
                is_adjustment = is_change and not row.holding_terms.series
                if is_adjustment and listing.last_day.isoformat() <= (row.effective or "") <= as_of:
                    yield about_reports.may_be_outdated(
                        self._symbol, security, row.memo, row.effective, listing.last_day
                    )

    def _against_absence(self, terms: Terms, absent_since: date) -> Verdict:
        if self._is_plain(terms):
            return Verdict(terms, "agrees", agreed_on=self._report)
        if has_expired(terms, self._clocks.as_of):
            return Verdict(terms)
        # A report covers the roots of the day before, so a new one can be missing at first.
        due = self._view.evidence.report_after(_next_day(_since(terms)))
        is_due = due is not None and due <= self._report and not self._changes_near(self._report)
        return Verdict(self._ended(terms, max(absent_since, due)) if due and is_due else terms, "not_in_report")

    def _ended(self, terms: Terms, day: date) -> Terms:
        """Unless a later report that is already known lists the same parts again."""
        later = [run for run in self._view.evidence.runs(self._symbol) if self._report < run.first_day]
        known = [run.parts for run in later if run.parts and run.first_day <= self._clocks.known_on]
        if any(agrees(terms, parts.deliverable) for parts in known):
            return terms
        return terms.replace(ended=day).with_caveats(about_reports.leaves_it_out(self._symbol, day))

    def _against_listing(self, terms: Terms) -> Verdict:
        listing = self._listing
        if not listing or listing.last_day < _since(terms) or not terms.deliverable.is_described:
            return Verdict(self._if_assumed(terms), "incomplete")
        reported, day = listing.parts.deliverable, listing.last_day
        if agrees(terms, reported):
            return Verdict(terms, "incomplete" if self._is_incomplete else "agrees", reported, day)
        if self._is_a_day_off(listing):
            return Verdict(terms, "incomplete" if self._is_incomplete else "agrees", reported)
        warned = terms.with_caveats(about_reports.differs(self._symbol, terms.memos, day, reported, terms.deliverable))
        return Verdict(warned, "incomplete" if self._is_incomplete else "differs", reported)

    def _if_assumed(self, terms: Terms) -> Terms:
        if terms.basis != "assumed" or self._changes_near(self._report):
            return terms
        return terms.with_caveats(about_reports.lists_it_in_part(self._symbol))

    def _is_a_day_off(self, listing: Listing) -> bool:
        """Whether the report shows what the memos give for the business day before it or after it."""
        return any(agrees(terms, listing.parts.deliverable) for terms in self._changes_near(listing.last_day))

    def _changes_near(self, day: date) -> list[Terms]:
        """The terms on each side of any change within a business day."""
        first, last = (count_days(day, step, OCC.trades_on).isoformat() for step in (-1, 1))
        versions = self._view.root(self._symbol).known_versions("OCC", "option", self._clocks.known_on.isoformat())
        near = [
            each.terms
            for each in versions
            if first <= each.effective_from <= last or first <= each.effective_to <= last
        ]
        was_standard = versions and first <= versions[0].effective_from <= last and not OCC.is_adjusted(self._symbol)
        return [*filter(None, near), *[standard("OCC", "option", self._symbol)] * bool(was_standard)]


def _since(terms: Terms) -> date:
    return terms.effective_from or date.min


def _next_day(day: date) -> date:
    return day if day == date.min else count_days(day, 1, OCC.trades_on)


def holders_caveats(view: View, terms: Terms, since: date, clocks: Clocks) -> list[Caveat]:
    """A report says nothing of strikes or counts, nor of which root a holding moved to."""
    root, report = terms.symbol, view.evidence.latest_report(min(clocks))
    if report is None or key_of(terms) != occ_option(root):
        return []
    if terms.basis == "report" and terms.effective_from and since < terms.effective_from:
        return [about_reports.says_nothing_of_holdings(root, terms.effective_from)]
    adjusted_roots = [] if OCC.is_adjusted(root) else [f"{root}{digit}" for digit in range(1, 10)]
    return [
        about_reports.lists_a_new_root(root, adjusted, run.first_day)
        for adjusted in adjusted_roots
        for run in _first_runs(view, adjusted)
        if since < run.first_day <= report
        and not version_of(view, occ_option(adjusted), Clocks(_next_day(run.first_day), clocks.known_on))
    ]


def _first_runs(view: View, symbol: str) -> list[Run]:
    """Those that follow a report which left the root out."""
    runs = view.evidence.runs(symbol)
    starts = {view.evidence.report_days[0], *(run.until for run in runs)}
    return [run for run in runs if run.first_day not in starts]

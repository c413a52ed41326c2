"""Finding the contracts that deliver a security, and that no known memo adjusts for a change to it."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.model.deliverable import bare
from ledger.model.memo import Kind
from ledger.venues import Venue
from projections.fold.contracts import longest_expiry
from projections.fold.doubts import Doubt
from projections.fold.spans import FOREVER, History, Period, Span
from projections.fold.terms import Terms, is_standard

_LONG_WEEKEND = timedelta(days=4)


class Deliverers:
    def __init__(self, venue: Venue, own: History) -> None:
        self._venue, self._kind, self._legs = venue, own.kind, own.legs
        self._by_security: dict[str, dict[str, list[Span]]] = {}
        for span in own.spans:
            for security in self._delivered(span):
                self._by_security.setdefault(security, {}).setdefault(span.root, []).append(span)

    def _delivered(self, span: Span) -> list[str]:
        if span.contract:
            return (
                [bare(part.symbol) for part in span.contract.terms.deliverable.root if part.type == "security"]
                if span.contract.terms
                else []
            )
        is_listed = not self._venue.is_adjusted(span.root) and self._kind in self._venue.kinds(span.root)
        return [bare(self._venue.ticker(span.root))] if is_listed else []

    def not_adjusted_with(self, evidence: Span, kind: Kind, memo: str, security: str, is_gone: bool) -> Iterator[Doubt]:
        """Whatever happens to a security happens to every contract that delivers it. `kind` is the evidence's."""
        day, is_own_kind = evidence.period.effective_from, kind == self._kind
        name = evidence.root if is_own_kind else f"the {evidence.root} {kind}"
        for root, spans in self._by_security.get(security, {}).items():
            if is_own_kind and root == evidence.root:
                continue
            for _, contract, period in unadjusted(spans, memo, evidence.period):
                terms = contract.adjusted_terms if contract else None
                message = (
                    f"{root} delivers {security}, and memo #{memo} adjusted {name} for a change to "
                    f"{security} on {day}. No known memo adjusts {root} for it, so one may be missing."
                )
                is_plain = terms is None or is_standard(terms)
                is_live = contract is not None and not is_plain and day <= longest_expiry(contract.stated_on)
                is_gap = is_live or (is_gone and self._awaits_a_deal(root, evidence.period))
                yield Doubt(root, "unadjusted", memo, message, period, is_plain and not is_gone, is_gap)

    def _awaits_a_deal(self, root: str, evidence: Period) -> bool:
        return any(
            leg.root == root
            and leg.step.day is None
            and leg.period.known_from <= evidence.known_from < leg.period.known_to
            for leg in self._legs
        )

    def not_adjusted_like(self, other: History) -> Iterator[Doubt]:
        """Futures often have memos of their own, whose day can be a business day off that of the options."""
        steps: dict[str | None, list[tuple[date, Period]]] = {}
        for leg in self._legs:
            for root in {leg.root, leg.new_root} if leg.step.change.adjusts else ():
                steps.setdefault(root, []).append((leg.step.day or FOREVER, leg.period))
        for span in other.spans:
            terms, day = span.contract and span.contract.terms, span.period.effective_from
            if not (span.contract and terms) or _is_dividend_on_a_future(terms):
                continue
            for security, is_gone in span.contract.signs.changed:
                for doubt in self.not_adjusted_with(span, other.kind, terms.memos[-1], security, is_gone):
                    near = [period for own, period in steps.get(doubt.root, ()) if abs(own - day) <= _LONG_WEEKEND]
                    yield from (doubt._replace(period=each) for each in doubt.period.while_none_known(near))


def unadjusted(spans: list[Span], memo: str, evidence: Period) -> Iterator[Span]:
    """The spans that go on after the evidence's first day with terms from before it, cut to while both are known."""
    day = evidence.effective_from
    for root, contract, period in spans:
        if (
            period.effective_to <= day
            or period.known_to <= evidence.known_from
            or evidence.known_to <= period.known_from
        ):
            continue
        if contract and (
            contract.stated_on >= day or not contract.terms or contract.has_ended(day) or memo in contract.terms.memos
        ):
            continue
        yield Span(root, contract, period.starting(day).while_known(evidence.known_from, evidence.known_to))


def _is_dividend_on_a_future(terms: Terms) -> bool:
    """Futures can be adjusted for an ordinary dividend, and options are not."""
    return terms.settlement_price_change is not None and terms.settlement_price_change.operation == "subtract"

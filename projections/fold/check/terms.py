"""What a version's own terms show as the days go by."""

from collections.abc import Iterator

from projections.caveats import about_terms
from projections.fold.check.dated import DatedCaveat
from projections.fold.endings import expires_by
from projections.fold.history import History
from projections.fold.periods import FOREVER, Period
from projections.fold.thresholds import LONG_DELAY, ONE_DAY
from projections.results.terms import Terms


def about_each_version(history: History) -> Iterator[DatedCaveat]:
    for root, contract, period in history.versions:
        if contract and contract.terms:
            yield from _its_own(contract.terms, period)
            yield from _lapsed_rights(contract.terms, period)
            yield from _acceleration(contract.terms, period, history)
            yield from _long_delay(contract.terms, period)
        elif contract and contract.fault:
            yield DatedCaveat(root, contract.fault, period)


def _its_own(terms: Terms, period: Period) -> Iterator[DatedCaveat]:
    """Those from linking and applying. A new listing that no memo has yet adjusted needs no action."""
    for caveat in terms.caveats:
        yield DatedCaveat(terms.symbol, caveat, period, is_listed_in_gaps=terms.basis == "memo")


def _lapsed_rights(terms: Terms, period: Period) -> Iterator[DatedCaveat]:
    """ZA1 delivers rights that were to expire on May 5. On May 6 no memo has taken them out."""
    for part in terms.deliverable.securities:
        if part.expires and part.expires < FOREVER:
            yield DatedCaveat(
                terms.symbol, about_terms.rights_lapsed(terms, part), period.starting(part.expires + ONE_DAY)
            )


def _acceleration(terms: Terms, period: Period, history: History) -> Iterator[DatedCaveat]:
    if not terms.acceleration:
        return
    if "deliverable" in terms.assumed:
        yield DatedCaveat(terms.symbol, about_terms.accelerated_without_cash(terms), period)
    if last_day := expires_by(terms):
        after = period.starting(last_day + ONE_DAY)
        yield DatedCaveat(terms.symbol, about_terms.all_expired(terms, last_day), after, is_listed_in_gaps=False)
        return
    # Once a later memo has given the date, looking back at these days needs no caveat.
    later = (each for each in history.versions if each.terms and each.terms.contract_id == terms.contract_id)
    dated = [each.period for each in later if each.terms and expires_by(each.terms)]
    for undated in period.while_none_known(dated):
        yield DatedCaveat(terms.symbol, about_terms.accelerated_without_date(terms), undated, is_listed_in_gaps=False)


def _long_delay(terms: Terms, period: Period) -> Iterator[DatedCaveat]:
    """Cash in lieu has been open since May 3, and in July no later version is known."""
    since = terms.settlement.since
    if since and period.effective_to == FOREVER:
        caveat = about_terms.long_delay(terms, since, LONG_DELAY.days)
        yield DatedCaveat(terms.symbol, caveat, period.starting(since + LONG_DELAY + ONE_DAY))

"""One record against the ledger's terms. Only what the record states is compared."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ZERO
from ledger.model.deliverable import Deliverable, bare
from ledger.venues import OCC
from projections.caveats import about_records
from projections.fold.standard import is_standard
from projections.records.record import Record, totals
from projections.records.vendors import Vendor
from projections.results.audit import Agreement
from projections.results.caveat import Caveat
from projections.results.terms import Terms

_HALF_A_CENT = Decimal("0.005")


class Finding(NamedTuple):
    """What one check found. A check with nothing to say gives none."""

    status: Agreement
    caveat: Caveat | None = None


def status_of(findings: list[Finding]) -> Agreement:
    found = {each.status for each in findings}
    return "differs" if "differs" in found else "incomplete" if "incomplete" in found else "agrees"


def compared(record: Record, terms: Terms, vendor: Vendor) -> list[Finding]:
    if terms.basis == "retired":
        return [Finding("differs", about_records.retired(terms.successor, terms.moved_on))]
    return [*_multiplier(record, terms), *_deliverable(record, terms, vendor)]


def _multiplier(record: Record, terms: Terms) -> Iterator[Finding]:
    if record.multiplier and terms.multiplier and record.multiplier != terms.multiplier:
        yield Finding("differs", about_records.other_multiplier(record.multiplier, terms.multiplier))


def _deliverable(record: Record, terms: Terms, vendor: Vendor) -> Iterator[Finding]:
    if record.unread:
        yield Finding("incomplete", about_records.unread_parts(record.unread))
    elif not terms.deliverable.is_described:
        yield Finding("incomplete", about_records.ledger_has_only_words())
    elif record.is_called_standard and not OCC.is_adjusted(terms.symbol):
        if not is_standard(terms):
            yield Finding("differs", about_records.called_standard(vendor.name))
    elif terms.cash_settled:
        yield Finding("incomplete", about_records.settles_in_cash())
    elif vendor.underlying:
        yield from _extras(record, terms, vendor)
    elif not record.parts:
        yield Finding("incomplete", about_records.no_parts(vendor.name, vendor.if_no_parts))
    else:
        if not _has_same_shares(record, terms.deliverable):
            yield Finding("differs")
        yield from _cash(record, terms.deliverable, vendor)


def _by_ticker(shares: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return totals((bare(symbol), count) for symbol, count in shares.items())


def _whole_shares(ours: Deliverable) -> dict[str, Decimal]:
    return totals((bare(part.symbol), part.quantity) for part in ours.securities)


def _has_same_shares(record: Record, ours: Deliverable, but: str = "") -> bool:
    """A pending fraction may be counted or not. A security that has no ticker in the ledger is matched by number."""
    whole, with_fractions, theirs = _whole_shares(ours), _by_ticker(ours.shares), _by_ticker(record.shares)
    for ticker, count in with_fractions.items():
        if ticker != but and theirs.pop(ticker, ZERO) not in (count, whole.get(ticker, ZERO)):
            return False
    return sorted(theirs.values()) == sorted(part.quantity for part in ours.unlisted)


def _cash(record: Record, ours: Deliverable, vendor: Vendor) -> Iterator[Finding]:
    """No vendor states the fraction behind cash in lieu, so it is the totals that are compared."""
    our_cash = totals((part.currency, part.amount) for part in ours if part.type == "cash")
    is_same = all(
        abs(our_cash.get(currency, ZERO) - record.cash.get(currency, ZERO)) <= _HALF_A_CENT
        for currency in our_cash | record.cash
    )
    if not ours.is_determined:
        is_pending_in_both = record.has_pending_cash and vendor.is_pending_cash_confirmed
        if not (is_pending_in_both and (is_same or not record.cash)):
            yield Finding("agrees", about_records.cash_is_open(record.cash))
    elif record.has_pending_cash:
        could_come_to_ours = ours.cash > sum(record.cash.values())
        yield Finding("incomplete" if could_come_to_ours else "differs", about_records.pending_in_the_file())
    elif not is_same:
        could_be_pending = not record.cash and not vendor.is_pending_cash_confirmed
        yield Finding("differs", about_records.no_cash(vendor.name) if could_be_pending else None)


def _extras(record: Record, terms: Terms, vendor: Vendor) -> Iterator[Finding]:
    """The record lists what comes beside the underlying's shares, and does not say how many of those there are."""
    ours = terms.deliverable
    main = _main_security(record, ours)
    count = _whole_shares(ours).get(main or bare(record.underlying))
    if record.size is not None and record.size not in (terms.multiplier, count):
        yield Finding("differs", about_records.other_size(vendor.name, record.size))
    if main and record.underlying and bare(record.underlying) not in (main, terms.symbol):
        yield Finding("incomplete", about_records.other_underlying(record.underlying, main))
    if record.parts:
        if not _has_same_shares(record, ours, but=main):
            yield Finding("differs")
        yield from _cash(record, ours, vendor)
    elif record.size is None or ours.cash or ours.unlisted or _whole_shares(ours).keys() - {main}:
        yield Finding("incomplete", about_records.no_parts(vendor.name, vendor.if_no_parts))
    if main and (record.parts or not is_standard(terms)):
        has_compared_something = record.parts or record.size == count
        yield Finding(
            "agrees" if has_compared_something else "incomplete", about_records.only_extras(vendor.name, main)
        )


def _main_security(record: Record, ours: Deliverable) -> str:
    """The one of the ledger's securities that the extras are beside; "" if they list them all."""
    listed = _by_ticker(record.shares)
    others = [ticker for ticker in _whole_shares(ours) if ticker not in listed]
    return bare(record.underlying) if bare(record.underlying) in others else next(iter(others), "")

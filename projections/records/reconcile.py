"""The answer for each root of a vendor's file."""

from collections.abc import Collection, Iterator

from ledger.venues import OCC
from projections.caveats import about_records
from projections.fold.standard import is_standard
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import Clocks
from projections.lookup.symbols import occ_option
from projections.lookup.unknown import unknown_contract
from projections.records.comparing import compared, status_of
from projections.records.record import Record, RecordFile
from projections.records.vendors import Vendor
from projections.results.audit import Agreement, Reconciled
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.view import View

_WORST_FIRST: tuple[Agreement, ...] = ("differs", "incomplete", "agrees")


def reconcile_records(
    view: View, clocks: Clocks, roots: Collection[str], file: RecordFile, *, is_day_given: bool
) -> list[Reconciled]:
    """With no roots given: those that the file lists, and no others."""
    of_the_file = list(_file_caveats(file, clocks, is_day_given=is_day_given))
    return [_reconciled(view, clocks, root, file).with_caveats(*of_the_file) for root in sorted(roots or file.records)]


def _file_caveats(file: RecordFile, clocks: Clocks, *, is_day_given: bool) -> Iterator[Caveat]:
    if not file.days and not is_day_given:
        yield about_records.no_day(clocks.as_of)
    elif len(file.days) > 1:
        yield about_records.several_days(min(file.days), max(file.days), clocks.as_of)
    elif file.days and file.days[0] != clocks.as_of:
        yield about_records.other_day(file.days[0], clocks.as_of)
    if file.has_more_pages:
        yield about_records.more_pages()


def _reconciled(view: View, clocks: Clocks, root: str, file: RecordFile) -> Reconciled:
    terms, records = terms_of_root(view, occ_option(root), clocks), file.records.get(root, [])
    found = Reconciled(symbol=root, status="not_in_ledger", report=clocks.as_of)
    if terms is None:
        why = about_records.unknown_root(str(unknown_contract(view, [occ_option(root)], clocks)))
        return found.replace(reported=records[0].deliverable if records else None).with_caveats(why)
    has_deliverable = terms.basis != "retired" and not terms.cash_settled
    found = found.replace(
        status="not_in_report", ledger=terms.deliverable if has_deliverable else None, memos=terms.memos
    )
    if records:
        found = _against(found, records, terms, file.vendor)
    return found.with_caveats(*terms.caveats)


def _against(found: Reconciled, records: list[Record], terms: Terms, vendor: Vendor) -> Reconciled:
    """Where a root's records are not alike, the one that fits worst decides."""
    findings = {record: compared(record, terms, vendor) for record in records}
    statuses = {record: status_of(each) for record, each in findings.items()}
    agreeing = [record for record in records if statuses[record] == "agrees"]
    current = [record for record in records if not (vendor.keeps_old_records and _is_outdated(record, agreeing))]
    worst = min(current, key=lambda record: _WORST_FIRST.index(statuses[record]))
    caveats = [each.caveat for each in findings[worst] if each.caveat]
    if len(records) > 1:
        caveats.append(about_records.unlike_records([record.deliverable for record in records]))
    is_adjusted = OCC.is_adjusted(terms.symbol) or not is_standard(terms)
    if is_adjusted and worst.parts and not vendor.is_adjusted_record_confirmed:
        caveats.append(about_records.unconfirmed_layout(vendor.name))
    if statuses[worst] == "differs" and "deliverable" in terms.assumed:
        caveats.append(about_records.assumed_standard())
    is_plainly_standard = worst.is_called_standard and statuses[worst] == "agrees"
    reported = found.ledger if is_plainly_standard else worst.deliverable
    return found.replace(status=statuses[worst], reported=reported).with_caveats(*caveats)


def _is_outdated(record: Record, agreeing: list[Record]) -> bool:
    """Beside a record with $2,617.04 that agrees, one with $2,604 is taken to be from before the cash in lieu."""
    rest, cash = (record.shares, record.size, record.underlying), sum(record.cash.values())
    return not record.unread and any(
        (each.shares, each.size, each.underlying) == rest and sum(each.cash.values()) > cash for each in agreeing[:10]
    )

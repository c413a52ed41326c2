"""The ledger's status, and its reconciliation with a report or a vendor's records, as text."""

from collections import Counter

from projections.display.console import one_line
from projections.display.fitting import table
from projections.questions.wording import cited
from projections.results.audit import Holdings, Reconciled, Status


def _span(holdings: Holdings) -> str:
    return f"{holdings.count:,}, {holdings.first} to {holdings.last}" if holdings.count else "none"


def status(found: Status) -> str:
    rows = [
        (each.venue, *map(_span, (each.memos, each.reports, each.index)), each.held, each.doubted, each.lacking)
        for each in found.venues
    ]
    text = (
        table(("Venue", "Memos", "Reports", "Index", "Held", "Doubted", "Lacking"), rows) if rows else "No documents."
    )
    return f"{text}\n{found.events:,} events, head {found.head}"


def reconciled(found: list[Reconciled]) -> str:
    return _compared(found, "Report", f"Report of {found[0].report}")


def reconciled_records(found: list[Reconciled]) -> str:
    return "\n".join([_compared(found, "File", f"Compared as of {found[0].report}"), *_warnings(found)])


def _warnings(found: list[Reconciled]) -> list[str]:
    """Each once, after the roots that it is about, unless that is all of them."""
    roots: dict[str, list[str]] = {}
    for each in found:
        for warning in each.warnings:
            roots.setdefault(one_line(warning), []).append(each.symbol)
    return [
        f"Warning: {warning}" if len(about) == len(found) else f"Warning: {', '.join(about)}: {warning}"
        for warning, about in roots.items()
    ]


def _compared(found: list[Reconciled], other_side: str, title: str) -> str:
    rows = [
        (each.symbol, each.status.replace("_", " "), each.ledger, each.reported, cited(each.memos)) for each in found
    ]
    counts = Counter(row[1] for row in rows)
    tally = ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))
    return f"{table(('Symbol', 'Status', 'Ledger', other_side, 'Memos'), rows)}\n{title}: {tally}"

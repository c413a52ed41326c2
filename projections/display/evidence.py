"""The ledger's status, and its reconciliation with a report, as text."""

from collections import Counter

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
    rows = [
        (each.symbol, each.status.replace("_", " "), each.ledger, each.reported, cited(each.memos)) for each in found
    ]
    counts = Counter(row[1] for row in rows)
    tally = ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))
    return f"{table(('Symbol', 'Status', 'Ledger', 'Report', 'Memos'), rows)}\nReport of {found[0].report}: {tally}"

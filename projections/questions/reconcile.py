"""The ledger's deliverables against OCC's settlements report."""

from collections.abc import Collection
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ledger.errors import LedgerError
from projections.lookup.answer import terms_by_memos
from projections.lookup.clocks import IN_FORCE, Clocks
from projections.lookup.reports import weighed
from projections.lookup.symbols import occ_option
from projections.lookup.versions import stated_terms
from projections.results.audit import Reconciled
from projections.tables.view import View


def reconcile(view: View, clocks: Clocks, roots: Collection[str]) -> list[Reconciled]:
    """With no roots given: all that the latest report lists, and all that the ledger would have it list."""
    if (day := view.evidence.latest_report(min(clocks))) is None:
        raise LedgerError(f"The ledger has no settlements report by {min(clocks)}. Append one, or check the dates.")
    on_the_day = Clocks(day, clocks.known_on)
    return [_with_ledgers_caveats(view, each, on_the_day) for each in _compared(view, on_the_day, roots)]


def _with_ledgers_caveats(view: View, found: Reconciled, clocks: Clocks) -> Reconciled:
    terms = terms_by_memos(view, occ_option(found.symbol), clocks)
    return found.with_caveats(*terms.caveats) if terms else found


def _compared(view: View, on_the_day: Clocks, roots: Collection[str]) -> list[Reconciled]:
    if roots:
        return [reconciled(view, root, on_the_day) or _in_neither(view, root, on_the_day) for root in sorted(roots)]
    select = f"SELECT symbol FROM terms WHERE venue = 'OCC' AND kind = 'option' AND basis = 'memo' AND {IN_FORCE}"
    listed = set(view.evidence.reported_roots(on_the_day.as_of))
    named = {root for (root,) in view.tables.execute(select, on_the_day.parameters)}
    found = filter(None, (reconciled(view, root, on_the_day) for root in sorted(listed | named)))
    return [each for each in found if each.symbol in listed or each.status != "agrees"]


def _in_neither(view: View, root: str, clocks: Clocks) -> Reconciled:
    is_named = stated_terms(view, occ_option(root), clocks) is not None
    return Reconciled(symbol=root, status="not_in_report" if is_named else "not_in_ledger", report=clocks.as_of)


def reconciled(view: View, root: str, clocks: Clocks) -> Reconciled | None:
    """None where neither the ledger nor the report of the as-of day has such contracts."""
    ours = stated_terms(view, occ_option(root), clocks)
    verdict = weighed(view, root, ours, clocks)
    if verdict.status is None:
        return None
    stated = ours if ours and verdict.terms and verdict.terms.basis != "report" else None
    return Reconciled(
        symbol=root,
        status=verdict.status,
        report=clocks.as_of,
        ledger=stated.deliverable if stated else None,
        reported=None if verdict.status == "incomplete" else verdict.reported,
        memos=stated.memos if stated else (),
    )


class Spell(NamedTuple):
    """Reports in a row that stand alike to the ledger. `found` is the last of them."""

    first_day: date
    found: Reconciled


def spells(view: View, root: str, clocks: Clocks) -> list[Spell]:
    days = [day for day in view.evidence.report_days if day <= min(clocks)]
    found = filter(None, (reconciled(view, root, Clocks(day, clocks.known_on)) for day in days))
    runs = (list(alike) for _, alike in groupby(found, key=lambda each: (each.status, each.ledger, each.reported)))
    return [Spell(alike[0].report, alike[-1]) for alike in runs]

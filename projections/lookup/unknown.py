"""The error for a root that has no terms, with all that the ledger does know about it."""

from collections.abc import Iterator

from ledger.errors import UnknownContract
from projections.caveats import about_reports
from projections.fold.family import RootKey
from projections.lookup import caveats
from projections.lookup.announcements import upcoming_for
from projections.lookup.clocks import Clocks
from projections.lookup.lacking import of_lacking_memos
from projections.lookup.reports import weighed
from projections.lookup.symbols import occ_option
from projections.tables.view import View

_NOTHING_KNOWN = "Append the memo that created it, or check --known-on, --recorded-at and --venue."


def unknown_contract(view: View, keys: list[RootKey], clocks: Clocks) -> UnknownContract:
    """The keys are all of one root."""
    root = keys[0].root
    faults = [each for key in keys for each in caveats.from_the_fold(view, key, clocks) if each.code == "fault"]
    if faults:
        return UnknownContract(f"{root} has no terms as of {clocks.as_of}. {faults[0].message}")
    advice = " ".join(clue for key in keys for clue in _what_is_known(view, key, clocks)) or _NOTHING_KNOWN
    return UnknownContract(
        f"{root} is an adjusted root that no known memo has put in force as of {clocks.as_of}. {advice}"
    )


def _what_is_known(view: View, key: RootKey, clocks: Clocks) -> Iterator[str]:
    as_of, known = clocks.as_text
    for action in upcoming_for(view, key, clocks):
        when = f"for {action.effective}" if action.effective else "with no date"
        yield f"Memo #{action.memo} announces it {when}{' and is overdue' if action.overdue else ''}."
    steps = view.root(key.root).known_steps(key.venue, key.kind, known)
    if past := [row for row in steps if row.contract_id and (row.effective or "") <= as_of]:
        yield f"Memo #{past[-1].memo} names it, but not its deliverable."
    for caveat in (*caveats.of_held_memos(view, key, clocks), *of_lacking_memos(view, key, clocks)):
        yield caveat.message
    if key == occ_option(key.root) and weighed(view, key.root, None, clocks).status == "incomplete":
        yield about_reports.lists_it_in_part(key.root).message

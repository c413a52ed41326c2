"""Every version of the contracts that have had a root, across their renames."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ledger.venues import venue_of
from projections.fold.endings import expires_by
from projections.fold.family import RootKey
from projections.fold.standard import contract_id, standard
from projections.fold.thresholds import ONE_DAY
from projections.lookup import caveats
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import Clocks
from projections.lookup.symbols import AskedRoot, guess_caveats, keys_for, occ_option
from projections.lookup.unknown import unknown_contract
from projections.lookup.versions import formula_of, under_its_code
from projections.results.terms import Terms
from projections.tables.root import StoredVersion
from projections.tables.rows import OPEN, StepRow
from projections.tables.view import View


class _Stay(NamedTuple):
    """A contract's time under a root. With no contract named, it is all of the root's."""

    key: RootKey
    contract_id: str | None = None
    start: str = ""
    end: str = OPEN

    def holds(self, contract: str | None, day: str) -> bool:
        return self.contract_id in (None, contract) and self.start <= day <= self.end


def history_of(view: View, asked: AskedRoot, clocks: Clocks) -> list[Terms]:
    keys = keys_for(view, asked.root, clocks.known_on, asked.venue, asked.kind)
    versions = [terms for key in keys for terms in _history_of_root(view, key, clocks)]
    if not versions:
        raise unknown_contract(view, keys, clocks)
    guessed = guess_caveats(view, asked.root, asked.venue)
    return [each.with_caveats(*guessed) for each in versions]


def _history_of_root(view: View, key: RootKey, clocks: Clocks) -> list[Terms]:
    """On the day of a move, what the old root became comes before the new root's terms."""
    in_place = {
        (terms.effective_from or date.min, terms.successor is None, terms.symbol): terms
        for stay in _stays(view, key, clocks)
        for terms in (*_reported(view, stay, clocks), *_versions(view, stay, clocks))
    }
    return [in_place[place] for place in sorted(in_place)]


def _stays(view: View, key: RootKey, clocks: Clocks) -> list[_Stay]:
    """The root itself, the roots that its contracts came from, and those that they went to."""
    as_of, known = clocks.as_text
    stays = [_Stay(key)]
    seen = set(stays)
    for stay in stays:  # The list grows as stays are found.
        for row in view.root(stay.key.root).known_steps(key.venue, key.kind, known):
            found = _stay_across(row, stay) if row.is_whole_move and (row.effective or OPEN) <= as_of else None
            if found and found.key != key and found not in seen:
                seen.add(found)
                stays.append(found)
    return stays


def _stay_across(move: StepRow, stay: _Stay) -> _Stay | None:
    """The stay on the other side of the move. The search goes on backwards or forwards, and never turns round."""
    day, root = move.effective, stay.key.root
    if day is None or move.new_symbol is None:
        return None
    if move.new_symbol == root and not stay.start and stay.holds(move.new_contract_id, day):
        return _Stay(stay.key._replace(root=move.symbol), move.contract_id, end=day)
    if move.symbol == root and stay.end == OPEN and stay.holds(move.contract_id, day):
        return _Stay(stay.key._replace(root=move.new_symbol), move.new_contract_id, start=day)
    return None


def _versions(view: View, stay: _Stay, clocks: Clocks) -> list[Terms]:
    """The one in force is as `terms` gives it, with what is upcoming and every caveat."""
    key, root = stay.key, view.root(stay.key.root)
    rows = root.known_versions(key.venue, key.kind, clocks.known_on.isoformat())
    by_first_day = {terms.effective_from: terms for terms in _stated_versions(stay, rows, clocks)}
    held = caveats.of_held_memos(view, key, clocks)
    coded = [under_its_code(root, terms) for terms in by_first_day.values()]
    versions = [
        terms.replace(formula=formula_of(terms)).with_caveats(*caveats.of_a_presumed_index(terms), *held)
        for terms in coded
    ]
    is_current = versions and (versions[-1].effective_to or date.max) > clocks.as_of
    if is_current and (current := terms_of_root(view, key, clocks)) and current.basis != "report":
        versions[-1] = current.replace(effective_to=versions[-1].effective_to)
    return versions


def _stated_versions(stay: _Stay, rows: list[StoredVersion], clocks: Clocks) -> Iterator[Terms]:
    as_of, first = clocks.as_of.isoformat(), rows[0] if rows else None
    if _began_as_standard(stay, first, as_of):
        yield standard(*stay.key).replace(effective_to=first and date.fromisoformat(first.effective_from))
    for row, following in pairwise([*rows, None]):
        if row and row.terms and row.effective_from <= as_of and _is_within(stay, row):
            until = None if row.effective_to == OPEN else date.fromisoformat(row.effective_to)
            yield row.terms.replace(effective_to=until, ended=_end(row.terms, following, clocks))


def _began_as_standard(stay: _Stay, first: StoredVersion | None, as_of: str) -> bool:
    """A plain root was standard before its first memo, unless that memo made it by renaming another."""
    original = contract_id(*stay.key)
    if venue_of(stay.key.venue).is_adjusted(stay.key.root) or not stay.holds(original, ""):
        return False
    if first is None or first.contract_id == original:
        return True
    return not (first.terms and first.terms.predecessor and first.effective_from <= as_of)


def _is_within(stay: _Stay, row: StoredVersion) -> bool:
    return stay.holds(row.contract_id, row.effective_from) and row.effective_from != stay.end


def _end(terms: Terms, following: StoredVersion | None, clocks: Clocks) -> date | None:
    """The day by which the contract ended, if this is its last version."""
    if following is None or following.contract_id == terms.contract_id or terms.basis == "retired":
        return None
    day = date.fromisoformat(following.effective_from)
    has_moved = following.terms is not None and following.terms.moved_on == day
    return None if has_moved or day > clocks.as_of else min(day, expires_by(terms) or day)


def _reported(view: View, stay: _Stay, clocks: Clocks) -> Iterator[Terms]:
    """The versions for which reports stand in, each as it was on its last day."""
    if not view.evidence.report_days or stay != _Stay(occ_option(stay.key.root)):
        return
    runs = [run for run in view.evidence.runs(stay.key.root) if run.first_day <= min(clocks)]
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        until = following.first_day if following else None
        last_day = until - ONE_DAY if until else clocks.as_of
        for day in (last_day, run.first_day):
            terms = terms_of_root(view, stay.key, Clocks(day, clocks.known_on))
            if terms and terms.basis == "report":
                yield terms.replace(effective_to=until if day == last_day else min(run.until, last_day))
                break

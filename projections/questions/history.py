"""Every version of the contracts that have had a root, across their renames."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ledger.model.memo import Kind
from ledger.venues import venue_of
from projections.fold.terms import Terms, contract_id, expires_by, standard
from projections.lookup.clocks import Clocks
from projections.questions import terms as answers
from projections.questions.upcoming import is_whole_move
from projections.tables.root import Version
from projections.tables.rows import OPEN
from projections.tables.view import View


class Stay(NamedTuple):
    """A contract's time under a root. With no contract named, it is all of the root's."""

    root: str
    contract_id: str | None = None
    start: str = ""
    end: str = OPEN

    def holds(self, contract: str | None, day: str) -> bool:
        return self.contract_id in (None, contract) and self.start <= day <= self.end


def history_of(view: View, symbol: str, clocks: Clocks, venue: str | None, kind: str | None) -> list[Terms]:
    where = answers.markets(view, symbol, clocks.known_on, venue, kind)
    versions: list[Terms] = []
    for market in where:
        found = {
            (terms.effective_from or date.min, terms.successor is None, terms.symbol): terms
            for stay in _stays(view, symbol, *market, clocks)
            for terms in (*_reported(view, stay, *market, clocks), *_versions(view, stay, *market, clocks))
        }
        versions += [found[key] for key in sorted(found)]
    if not versions:
        raise answers.unknown(view, symbol, where, clocks)
    guessed = answers.guess_warnings(view, symbol, venue)
    return [each.replace(warnings=(*each.warnings, *guessed)) for each in versions]


def _stays(view: View, symbol: str, venue: str, kind: Kind, clocks: Clocks) -> list[Stay]:
    """The symbol itself, the roots that its contracts came from, and those that they went to."""
    as_of, known = clocks.as_text
    stays = [Stay(symbol)]
    seen = set(stays)
    for stay in stays:
        for row in filter(is_whole_move, view.root(stay.root).known_adjustments(venue, kind, known)):
            if not (row.new_symbol and row.effective and row.effective <= as_of):
                continue
            if row.new_symbol == stay.root and not stay.start and stay.holds(row.new_contract_id, row.effective):
                found = Stay(row.symbol, row.contract_id, end=row.effective)
            elif row.symbol == stay.root and stay.end == OPEN and stay.holds(row.contract_id, row.effective):
                found = Stay(row.new_symbol, row.new_contract_id, start=row.effective)
            else:
                continue
            if found.root != symbol and found not in seen:
                seen.add(found)
                stays.append(found)
    return stays


def _versions(view: View, stay: Stay, venue: str, kind: Kind, clocks: Clocks) -> list[Terms]:
    root, (as_of, known) = view.root(stay.root), clocks.as_text
    rows, versions = root.known_versions(venue, kind, known), list[Terms]()
    first = rows[0] if rows else None
    was_renamed_into = first and first.terms and first.terms.predecessor and first.effective_from <= as_of
    is_its_own = first is not None and first.contract_id == contract_id(venue, kind, stay.root)
    is_plain = not venue_of(venue).is_adjusted(stay.root)
    if is_plain and stay.holds(contract_id(venue, kind, stay.root), "") and (is_its_own or not was_renamed_into):
        versions.append(
            standard(venue, kind, stay.root, effective_to=first and date.fromisoformat(first.effective_from))
        )
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        is_in_stay = stay.holds(row.contract_id, row.effective_from) and row.effective_from != stay.end
        if row.terms and is_in_stay and row.effective_from <= as_of:
            if versions and versions[-1].effective_from == row.terms.effective_from:
                versions.pop()
            until = None if row.effective_to == OPEN else date.fromisoformat(row.effective_to)
            versions.append(row.terms.replace(effective_to=until, ended=_end(row.terms, following, clocks)))
    held = answers.held_warnings(root, venue, clocks)
    versions = [answers.under_its_code(root, each) for each in versions]
    versions = [
        each.replace(
            formula=answers.formula_of(each), warnings=(*each.warnings, *answers.presumed_index_warnings(each), *held)
        )
        for each in versions
    ]
    is_current = versions and (versions[-1].effective_to or date.max) > clocks.as_of
    if is_current and (current := answers.terms_at(view, stay.root, venue, kind, clocks)) and current.basis != "report":
        versions[-1] = current.replace(effective_to=versions[-1].effective_to)
    return versions


def _reported(view: View, stay: Stay, venue: str, kind: Kind, clocks: Clocks) -> Iterator[Terms]:
    """The versions for which reports stand in, each as it was on its last day."""
    is_reported = view.evidence.report_days and stay.contract_id is None and (venue, kind) == ("OCC", "option")
    runs = [run for run in view.evidence.runs(stay.root) if run.first_day <= min(clocks)] if is_reported else []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        until = following.first_day if following else None
        last_day = until - timedelta(days=1) if until else clocks.as_of
        for day in (last_day, run.first_day):
            terms = answers.terms_at(view, stay.root, venue, kind, Clocks(day, clocks.known_on))
            if terms and terms.basis == "report":
                yield terms.replace(effective_to=until if day == last_day else min(run.until, last_day))
                break


def _end(terms: Terms, following: Version | None, clocks: Clocks) -> date | None:
    """The day by which the contract ended, if this is its last version."""
    if following is None or following.contract_id == terms.contract_id or terms.basis == "retired":
        return None
    day = date.fromisoformat(following.effective_from)
    has_moved = following.terms is not None and following.terms.moved_on == day
    return None if has_moved or day > clocks.as_of else min(day, expires_by(terms) or day)


def with_successors(view: View, symbols: Collection[str]) -> list[str]:
    """The roots, the shares that contract codes follow, and every root that their contracts ever moved to."""
    shares = [root.code.share for root in map(view.root, symbols) if root.code and root.is_guessed]
    roots = dict.fromkeys((*symbols, *shares))
    waiting = list(roots)
    for root in waiting:
        for successor in _successors(view, root):
            if successor not in roots:
                roots[successor] = None
                waiting.append(successor)
    return waiting


def around(view: View, symbols: Collection[str]) -> set[str]:
    """Those, and the roots that have delivered their tickers: people ask about GREE when they hold GREE1."""
    return {*with_successors(view, symbols), *(row.symbol for symbol in symbols for row in view.deliveries(symbol))}


def _successors(view: View, root: str) -> Iterator[str]:
    for row in view.root(root).adjustments:
        if row.symbol == root and row.new_symbol and is_whole_move(row):
            yield row.new_symbol

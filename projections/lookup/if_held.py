"""People ask by the symbol that they bought. After USO's reverse split, their USO call is a USO1 call."""

from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.decimals import ONE
from ledger.model.symbols import Series
from projections.caveats import about_terms
from projections.fold.thresholds import ONE_DAY, longest_expiry
from projections.lookup.answer import Question, look_up
from projections.results.terms import IfHeld, Terms
from projections.tables.rows import StepRow
from projections.tables.view import View


class Held(NamedTuple):
    """What a contract that was held before a day has become."""

    before: date
    terms: Terms

    def as_result(self) -> IfHeld:
        terms = self.terms
        return IfHeld(
            before=self.before,
            series=terms.series or terms.symbol,
            contracts=terms.contracts or ONE,
            deliverable=terms.deliverable,
            memos=terms.memos,
        ).with_caveats(*(each for each in terms.caveats if each.code != "former_rules"))


def if_held(view: View, question: Question, listed: Terms) -> list[Held]:
    """For each adjustment that the series could have been held through, oldest first. `listed` is the plain answer."""
    series = question.name.symbol
    if question.held_since or not isinstance(series, Series):
        return []
    as_of, known = question.clocks.as_text
    steps = view.root(series.root).departures(listed.venue, listed.kind, known)
    days = {date.fromisoformat(row.place.day) for row in steps if _changes_a_series(row) and row.place.day <= as_of}
    found: dict[object, Held] = {}
    for day in sorted(day for day in days if day <= series.expiry <= longest_expiry(day)):
        # A $2.50 call cannot have been held through a cut of $3.00.
        with suppress(LedgerError):
            [terms] = look_up(view, question._replace(held_since=day - ONE_DAY))
            if (outcome := _outcome(terms)) != _outcome(listed) and terms.basis != "retired":
                found[outcome] = Held(day, terms)
    return sorted(found.values(), key=lambda each: each.before)


def _changes_a_series(row: StepRow) -> bool:
    stated = row.holding_terms
    return row.new_symbol != row.symbol or stated.contract_factor != 1 or stated.strike is not None


def _outcome(terms: Terms) -> tuple[object, ...]:
    return terms.symbol, terms.strike, terms.contracts


def as_results(held: list[Held]) -> tuple[IfHeld, ...] | None:
    return tuple(each.as_result() for each in held) or None


def past_retirement(view: View, question: Question, found: list[Terms]) -> list[Terms]:
    """Nothing trades as SPRT once it has merged, so a question about money is about what its contracts became."""
    retired = found[0]
    if retired.basis != "retired" or retired.moved_on is None or question.held_since:
        return found
    followed = look_up(view, question._replace(held_since=retired.moved_on - ONE_DAY))
    if any(terms.symbol == retired.symbol for terms in followed):
        return found  # It had expired by then.
    return [terms.with_caveats(about_terms.answered_for_successor(retired, terms)) for terms in followed]

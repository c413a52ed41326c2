"""The read side's public face."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from typing import TYPE_CHECKING, TypeVar

from ledger.api import Ledger
from ledger.decimals import Number
from ledger.moments import Day, Moment, to_day
from ledger.symbols import parse_symbol
from projections import answers, holdings
from projections.clocks import Clocks
from projections.session import Session
from projections.terms import Terms, Upcoming
from projections.view import View

if TYPE_CHECKING:
    from ledger.documents import File
    from projections.gaps import Gap
    from projections.pricing import Valuation
    from projections.tables.writer import Progress

_Result = TypeVar("_Result")


class Contracts:
    """Questions about a ledger. Each first catches up with the log.

    `as_of` is the effective day (default today), `known_on` the last publication day to use (default `as_of`;
    "latest" is hindsight), and `recorded_at` the moment of this ledger's own history to answer from.
    """

    def __init__(self, ledger: Ledger, *, progress: Progress | None = None) -> None:
        self._ledger = ledger
        self._session = Session(ledger._log)
        self._session.projection.progress = progress
        ledger._readers.add(self._session)

    def _ask(
        self,
        query: Callable[[View, Clocks], _Result],
        as_of: Day | None,
        known_on: Day | None,
        recorded_at: Moment | None,
    ) -> _Result:
        clocks = Clocks.of(as_of, known_on, recorded_at)
        return self._session.read(lambda view: query(view, clocks), self._session.position(recorded_at))

    def terms(
        self,
        symbol: str,
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        held_since: Day | None = None,
        venue: str | None = None,
        kind: str | None = None,
        settlement_price: Number | None = None,
    ) -> list[Terms]:
        """The terms of each contract under a root or series, or of what one held since a day has become."""
        is_plain = known_on is None and recorded_at is None and held_since is None and settlement_price is None
        if is_plain and type(as_of) is date and (warm := self._session.warm((symbol, venue, kind), as_of)):
            return warm.copy()
        parsed, since = parse_symbol(symbol), None if held_since is None else to_day(held_since)
        price = None if settlement_price is None else holdings.starting_price(settlement_price, since)

        def query(view: View, clocks: Clocks) -> list[Terms]:
            found = holdings.terms_for(view, parsed, clocks, since, venue, kind, price)
            if is_plain:
                days = view.root(found[0].symbol).turning_days()
                days.update(day for terms in found for day in answers.days_that_matter(view, terms))
                self._session.keep_warm((symbol, venue, kind), clocks.as_of, found.copy(), days)
            return found

        return self._ask(query, as_of, known_on, recorded_at)

    def history(
        self,
        symbol: str,
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        venue: str | None = None,
        kind: str | None = None,
    ) -> list[Terms]:
        """Every version of the terms up to `as_of`, across renames, oldest first."""
        from projections.history import history_of

        root, kind = holdings.root_and_kind(symbol, kind)
        return self._ask(lambda view, clocks: history_of(view, root, clocks, venue, kind), as_of, known_on, recorded_at)

    def delayed(
        self, as_of: Day | None = None, *, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> list[Terms]:
        """The contracts in delayed settlement."""
        return self._ask(answers.delayed, as_of, known_on, recorded_at)

    def upcoming(
        self, as_of: Day | None = None, *, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> list[Upcoming]:
        """The actions announced and not yet in force."""
        return self._ask(answers.upcoming, as_of, known_on, recorded_at)

    def price(
        self,
        symbol: str,
        prices: Mapping[str, Number],
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        held_since: Day | None = None,
        venue: str | None = None,
        kind: str | None = None,
    ) -> Valuation:
        """The underlying price, from the prices of the securities delivered; for a series, its moneyness too."""
        from projections import pricing

        day = Clocks.of(as_of, known_on, recorded_at).as_of
        found = self.terms(
            symbol,
            day,
            known_on=known_on,
            recorded_at=recorded_at,
            held_since=held_since,
            venue=venue,
            kind=kind,
        )
        return pricing.value(pricing.only_live(found), prices, day)

    def held(self, *, known_on: Day = "latest", recorded_at: Moment | None = None) -> list[Gap]:
        """The memos held for review, each with what could not be read."""
        from projections.gaps import held

        return self._ask(held, None, known_on, recorded_at)

    def gaps(
        self,
        *symbols: str,
        index: File | None = None,
        delay_days: int = 30,
        as_of: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[Gap]:
        """Missing and held memos, overdue actions and long delays; with an index, the memos never appended."""
        from projections import gaps

        roots = {holdings.root_and_kind(symbol, None)[0] for symbol in symbols}
        listed = [] if index is None else gaps.listed_in(index)
        return self._ask(
            lambda view, clocks: gaps.gaps_in(view, clocks, roots, listed, delay_days), as_of, known_on, recorded_at
        )

    def catch_up(self) -> int:
        """Bring the SQL tables level with the log, as every question does. Returns the log position."""
        return self._session.read(lambda view: view.position)

    def rebuild(self) -> int:
        """Drop the tables and fold the whole log again. Returns the log position."""
        self._session.rebuild()
        return self.catch_up()

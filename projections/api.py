"""The read side's public face."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from ledger.api import Ledger
from ledger.errors import LedgerError
from ledger.model.decimals import Number, to_price
from ledger.model.moments import Day, Moment, to_day
from ledger.system.entry import entry_point, entry_points
from ledger.venues import named
from projections.bulk.request import Adjusting, Choice, Request
from projections.fold.thresholds import LONG_DELAY
from projections.lookup.answer import Question, look_up, only_live
from projections.lookup.clocks import Clocks, check_order
from projections.lookup.context import turning_days
from projections.lookup.if_held import as_results, if_held, past_retirement
from projections.lookup.relatives import around
from projections.lookup.symbols import asked_root, roots_of
from projections.questions.delayed import delayed
from projections.questions.history import history_of
from projections.questions.paging import Page
from projections.questions.upcoming import upcoming
from projections.results.terms import Terms, Upcoming
from projections.tables.session import Session
from projections.tables.view import View

if TYPE_CHECKING:
    from ledger.inputs.documents import File
    from ledger.store.log import Progress
    from projections.books.portfolio import Portfolio
    from projections.results.audit import Gap, Reconciled, Status, Verification
    from projections.results.book import Book
    from projections.results.caveat import Caveat
    from projections.results.changes import Change, Difference
    from projections.results.exercise import Exercise
    from projections.results.joined import BackAdjusted, Joined
    from projections.results.listed import Hit, InReview
    from projections.results.valuation import Valuation

_Result = TypeVar("_Result")
_Frame = TypeVar("_Frame")


# A warm `terms` does no arithmetic, and entering would double its time.
@entry_points(but="terms")
class Contracts:
    """Questions about a ledger. Each first catches up with the log.

    `as_of` is the effective day (default today), `known_on` the last publication day to use (default `as_of`;
    "latest" is hindsight), and `recorded_at` the moment of this ledger's own history to answer from.
    """

    def __init__(self, ledger: Ledger, *, progress: Progress | None = None) -> None:
        self._ledger = ledger  # A ledger that nothing refers to closes its connections.
        self._session = Session(ledger._log)
        self._session.projection.progress = progress
        ledger._readers.add(self._session)

    @entry_point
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
        return self._work_out_terms(
            symbol, as_of, known_on, recorded_at, held_since, venue, kind, settlement_price, is_plain=is_plain
        )

    @entry_point
    def _work_out_terms(
        self,
        symbol: str,
        as_of: Day | None,
        known_on: Day | None,
        recorded_at: Moment | None,
        held_since: Day | None,
        venue: str | None,
        kind: str | None,
        settlement_price: Number | None,
        *,
        is_plain: bool,
    ) -> list[Terms]:
        parsed, since = named(symbol, venue, kind), None if held_since is None else to_day(held_since)
        if settlement_price is not None and since is None:
            raise LedgerError("A settlement price is carried forward from a day. Add --held-since.")
        price = None if settlement_price is None else to_price(settlement_price, "the future")

        def query(view: View, clocks: Clocks) -> list[Terms]:
            question = Question(parsed, clocks, since, venue, kind, price)
            found = look_up(view, question)
            if held := if_held(view, question, found[0]):
                # This is not kept warm, as it changes with other roots' days too.
                return [found[0].replace(if_held=as_results(held))]
            if is_plain:
                days = {day for terms in found for day in turning_days(view, terms, clocks.as_of)}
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
        asked = asked_root(symbol, venue, kind)
        return self._ask(lambda view, clocks: history_of(view, asked, clocks), as_of, known_on, recorded_at)

    def delayed(
        self,
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        symbols: Iterable[str] = (),
        limit: int | None = None,
        offset: int = 0,
    ) -> list[Terms]:
        """The contracts in delayed settlement: all, or those that these roots became or whose tickers they deliver."""
        roots, page = roots_of(symbols), Page.of(limit, offset)
        return self._ask(
            lambda view, clocks: delayed(view, clocks, around(view, roots), page), as_of, known_on, recorded_at
        )

    def upcoming(
        self,
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        symbols: Iterable[str] = (),
        limit: int | None = None,
        offset: int = 0,
    ) -> list[Upcoming]:
        """The actions announced and not yet in force. `symbols` chooses as in `delayed`."""
        roots, page = roots_of(symbols), Page.of(limit, offset)
        return self._ask(
            lambda view, clocks: upcoming(view, clocks, around(view, roots), page), as_of, known_on, recorded_at
        )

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
        from projections.questions.price import price

        parsed, since = named(symbol, venue, kind), None if held_since is None else to_day(held_since)
        return self._ask(
            lambda view, clocks: price(view, Question(parsed, clocks, since, venue, kind), prices),
            as_of,
            known_on,
            recorded_at,
        )

    def exercise(
        self,
        symbol: str,
        on: Day,
        contracts: int = 1,
        *,
        settlement_price: Number | None = None,
        as_of: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        held_since: Day | None = None,
        venue: str | None = None,
    ) -> Exercise:
        """What exercising a series, or taking delivery of a future, pays and delivers. A short is negative.

        The terms are those in force `on` that day, as known on `as_of`, so a later determination shows.
        """
        from projections.questions.exercise import exercise

        parsed, day, since = named(symbol, venue), to_day(on), None if held_since is None else to_day(held_since)
        price = None if settlement_price is None else to_price(settlement_price, symbol)

        def query(view: View, clocks: Clocks) -> Exercise:
            question = Question(parsed, Clocks(day, clocks.known_on), since, venue)
            listed = look_up(view, question)
            found = past_retirement(view, question, listed)
            futures = [terms for terms in found if terms.kind == "future"]
            result = exercise(view, only_live(futures or found), day, contracts, clocks.known_on, price)
            return result.replace(if_held=as_results(if_held(view, question, listed[0])))

        return self._ask(query, as_of, known_on, recorded_at)

    def positions(
        self,
        file: File | list[File] | tuple[File, ...],
        held_since: Day | None = None,
        as_of: Day | None = None,
        *,
        cover: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Book:
        """A file of positions or trades, carried to `as_of`. Check the result's `skipped`.

        `held_since` is the day on which positions were right. A history needs none, nor does a file that states
        its date or has a `date` column. Give several files as a list. `cover` checks short calls against a
        snapshot's shares.
        """
        from projections.books.book import carry_file
        from projections.books.reading import read_book
        from projections.books.several import carry_files

        since = None if held_since is None else to_day(held_since)
        check_order(since, Clocks.of(as_of, known_on, recorded_at))
        files = list(map(read_book, file if isinstance(file, list | tuple) else [file]))

        def query(view: View, clocks: Clocks) -> Book:
            if len(files) == 1:
                return carry_file(view, files[0], since, clocks, cover=cover)
            return carry_files(view, files, since, clocks, cover=cover)

        return self._ask(query, as_of, known_on, recorded_at)

    def portfolio(
        self, held: Mapping[str, int], start: Day, *, lag: int = 0, recorded_at: Moment | None = None
    ) -> Portfolio:
        """Contracts by symbol, held on `start`, to advance day by day. `lag` is as in `replay`."""
        from projections.books.portfolio import Portfolio

        return Portfolio(self._session, to_day(start), lag, self._session.position(recorded_at), held)

    def replay(
        self,
        start: Day | None = None,
        end: Day | None = None,
        *,
        symbols: Iterable[str] = (),
        lag: int = 0,
        after: str | None = None,
        recorded_at: Moment | None = None,
    ) -> Iterator[Change]:
        """The changes from `start` to `end` inclusive, for all roots or for some and their successors.

        With a `lag`, a memo counts as known that many business days after its date. `after` resumes from a cursor.
        """
        from projections.questions.replay import replay

        first, last = date.min if start is None else to_day(start), Clocks.of(end, None, recorded_at).as_of
        if first > last:
            raise LedgerError(f"The replay starts on {first}, after it ends on {last}. Swap the two dates.")
        roots = roots_of(symbols)
        return replay(self._session, first, last, roots, lag, after, self._session.position(recorded_at))

    def join(
        self,
        quotes: _Frame,
        symbol: str = "symbol",
        date: str = "date",
        *,
        known_on: Day | None = None,
        lag: int = 0,
        recorded_at: Moment | None = None,
        venue: str | None = None,
        kind: str | None = None,
        date_format: str | None = None,
        expiry: str | None = None,
        strike: str | None = None,
        right: str | None = None,
        lineage: bool = False,
        prices: object = None,
        floats: bool = False,
        on: Day | None = None,
    ) -> _Frame:
        """A Polars or pandas frame with the terms known and in force on each row's date added as columns."""
        from projections.bulk.join import join_frame

        request = Request(symbol, date, date_format, expiry, strike, right, lineage, prices, floats, on)
        choice, position = Choice.of(known_on, lag, venue, kind), self._session.position(recorded_at)
        return cast(_Frame, join_frame(self._session, position, choice, quotes, request))

    def join_file(
        self,
        quotes: str | PathLike[str],
        output: str | PathLike[str],
        symbol: str = "symbol",
        date: str = "date",
        *,
        known_on: Day | None = None,
        lag: int = 0,
        recorded_at: Moment | None = None,
        venue: str | None = None,
        kind: str | None = None,
        date_format: str | None = None,
        expiry: str | None = None,
        strike: str | None = None,
        right: str | None = None,
        lineage: bool = False,
        prices: object = None,
        floats: bool = False,
        on: Day | None = None,
    ) -> Joined:
        """`join` from one Parquet or CSV file to another, a batch at a time."""
        from projections.bulk.files import join_file

        request = Request(symbol, date, date_format, expiry, strike, right, lineage, prices, floats, on)
        choice, position = Choice.of(known_on, lag, venue, kind), self._session.position(recorded_at)
        return join_file(self._session, position, choice, Path(quotes), Path(output), request)

    def back_adjust(
        self,
        quotes: _Frame,
        symbol: str = "symbol",
        date: str = "date",
        *,
        as_of: Day | None = None,
        every_day: bool = False,
        price_columns: Iterable[str] = (),
        prices: object = None,
        known_on: Day = "latest",
        recorded_at: Moment | None = None,
        venue: str | None = None,
        date_format: str | None = None,
        on: Day | None = None,
        expiry: str | None = None,
        strike: str | None = None,
        right: str | None = None,
    ) -> _Frame:
        """A Polars or pandas frame with every row in the terms that its contract has on the last day, or on `as_of`.

        This uses hindsight, as an adjusted close does. Series that became cash get closing rows, at the end.
        """
        from projections.bulk.adjusting.running import adjust_frame

        request = Request(symbol, date, date_format, expiry, strike, right, prices=prices, on=on)
        choice, position = Choice.of(known_on, 0, venue, "option"), self._session.position(recorded_at)
        adjusting = Adjusting.of(as_of, every_day, price_columns)
        return cast(_Frame, adjust_frame(self._session, position, choice, quotes, request, adjusting))

    def back_adjust_file(
        self,
        quotes: str | PathLike[str],
        output: str | PathLike[str],
        symbol: str = "symbol",
        date: str = "date",
        *,
        as_of: Day | None = None,
        every_day: bool = False,
        price_columns: Iterable[str] = (),
        prices: object = None,
        known_on: Day = "latest",
        recorded_at: Moment | None = None,
        venue: str | None = None,
        date_format: str | None = None,
        on: Day | None = None,
        expiry: str | None = None,
        strike: str | None = None,
        right: str | None = None,
    ) -> BackAdjusted:
        """`back_adjust` from one Parquet or CSV file to another, a batch at a time."""
        from projections.bulk.adjusting.running import adjust_file

        request = Request(symbol, date, date_format, expiry, strike, right, prices=prices, on=on)
        choice, position = Choice.of(known_on, 0, venue, "option"), self._session.position(recorded_at)
        adjusting = Adjusting.of(as_of, every_day, price_columns)
        return adjust_file(self._session, position, choice, (Path(quotes), Path(output)), request, adjusting)

    def export(
        self, output: str | PathLike[str], format: str | None = None, *, recorded_at: Moment | None = None
    ) -> list[Path]:
        """Write the interval tables to a folder as "parquet" or "csv", and return the files."""
        from projections.bulk.export import export

        return self._ask(lambda view, _: export(view, Path(output), format), None, None, recorded_at)

    def held(self, *, known_on: Day = "latest", recorded_at: Moment | None = None) -> list[Gap]:
        """The memos held for review, each with what could not be read."""
        from projections.questions.gaps import held

        return self._ask(held, None, known_on, recorded_at)

    def in_review(self, *, limit: int | None = None, offset: int = 0) -> list[InReview]:
        """The held memos and then the doubted ones, each newest first."""
        from projections.questions.review import in_review

        page = Page.of(limit, offset)
        return self._session.read(lambda view: in_review(view, page))

    def lacking(self, *, known_on: Day = "latest", limit: int | None = None, offset: int = 0) -> list[Gap]:
        """The memos to fetch, newest first: those that a stored index lists or a stored memo cites by `known_on`."""
        from projections.questions.gaps import lacking

        page = Page.of(limit, offset)
        return self._ask(lambda view, clocks: lacking(view, clocks.known_on, page), None, known_on, None)

    def search(self, words: str, *, limit: int | None = None, offset: int = 0) -> list[Hit]:
        """The memos with that number, then those that name that symbol, then those with every word in their subject.

        The words are text, never search syntax.
        """
        from projections.questions.search import search

        page = Page.of(limit, offset)
        return self._session.read(lambda view: search(view, words, page))

    def gaps(
        self,
        *symbols: str,
        index: File | None = None,
        delay_days: int = LONG_DELAY.days,
        as_of: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[Gap]:
        """Missing and held memos, overdue actions and long delays; with an index, the memos never appended."""
        from projections.questions import gaps

        roots = roots_of(symbols)
        listed = [] if index is None else gaps.listed_in(index)
        return self._ask(
            lambda view, clocks: gaps.gaps_in(view, clocks, roots, listed, delay_days), as_of, known_on, recorded_at
        )

    def reconcile(
        self,
        *symbols: str,
        against: File | None = None,
        as_of: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[Reconciled]:
        """Each root's deliverable against the latest settlements report by `as_of`, on that report's day.

        With `against`, against that file of a vendor's records: on `as_of`, else on the file's own day, else today.
        """
        from projections.questions.reconcile import reconcile
        from projections.records.reading import read_records
        from projections.records.reconcile import reconcile_records

        roots = roots_of(symbols)
        if against is None:
            return self._ask(lambda view, clocks: reconcile(view, clocks, roots), as_of, known_on, recorded_at)
        file = read_records(against)
        return self._ask(
            lambda view, clocks: reconcile_records(view, clocks, roots, file, is_day_given=as_of is not None),
            next(iter(file.days), None) if as_of is None else as_of,
            known_on,
            recorded_at,
        )

    def status(self, *, known_on: Day = "latest", recorded_at: Moment | None = None) -> Status:
        """What the ledger holds for each venue, and its head hash."""
        from projections.questions.status import status

        return self._ask(lambda view, clocks: status(view, clocks.known_on), None, known_on, recorded_at)

    def _caveats(
        self, symbols: Iterable[str], as_of: Day | None, known_on: Day | None, recorded_at: Moment | None
    ) -> list[Caveat]:
        from projections.questions.status import caveats_of_a_list

        roots = roots_of(symbols)
        return self._ask(
            lambda view, clocks: caveats_of_a_list(view, clocks, around(view, roots)), as_of, known_on, recorded_at
        )

    def diff(
        self,
        start: Moment,
        end: Moment | None = None,
        *,
        clock: str | None = None,
        symbols: Iterable[str] = (),
        as_of: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[Difference]:
        """What changed between two points on the "effective", "published" or "recorded" clock, and why."""
        from projections.questions.diff import diff, points

        ends = points(self._session, (start, end), clock, as_of, known_on, recorded_at)
        return diff(self._session, roots_of(symbols), *ends)

    def report(
        self,
        symbol: str,
        output: str | PathLike[str],
        as_of: Day | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        venue: str | None = None,
        kind: str | None = None,
    ) -> Path:
        """Write one self-contained HTML page about a symbol, and return its path."""
        from ledger.system.outputs import replacing
        from projections.display.report import page

        asked = asked_root(symbol, venue, kind)
        html = self._ask(lambda view, clocks: page(view, asked, clocks), as_of, known_on, recorded_at)
        with replacing(Path(output)) as partial:
            partial.write_text(html, encoding="utf-8")
        return Path(output)

    def verify(self, head: str | None = None) -> Verification:
        """Check every hash, and the tables against a rebuild. `head` is a hash kept from an earlier check."""
        from projections.tables.verify import verify

        with self._session.lock:
            return verify(self._session.projection, head)

    def catch_up(self) -> int:
        """Bring the SQL tables level with the log, as every question does. Returns the log position.

        On a ledger that is read-only or on a full disk, only this process's temporary tables are brought level.
        """
        return self._session.read(lambda view: view.position)

    def rebuild(self) -> int:
        """Drop the tables and fold the whole log again. Returns the log position."""
        self._session.rebuild()
        return self.catch_up()

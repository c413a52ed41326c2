"""Everything that the tables hold about one symbol, on every clock."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from itertools import accumulate
from operator import attrgetter
from typing import Any, NamedTuple

from ledger.model.memo import Acceleration, Kind
from ledger.venues import ContractCode
from projections.results.terms import Terms
from projections.tables.rows import OPEN, CaveatRow, DeliveryRow, StepRow

VERSION_COLUMNS = (
    "venue, kind, effective_from, effective_to, known_from, known_to, contract_id, factor, last_day, terms"
)
_LONG = 12
_FIRST_DAY = attrgetter("effective_from")


class StoredVersion:
    """A row of `terms`. Its JSON is parsed when it is first needed."""

    def __init__(
        self,
        venue: str,
        kind: Kind,
        effective_from: str,
        effective_to: str,
        known_from: str,
        known_to: str,
        contract_id: str,
        factor: str,
        last_day: str | None,
        json: str | None,
    ) -> None:
        self.venue, self.kind, self.contract_id, self.factor = venue, kind, contract_id, factor
        self.effective_from, self.effective_to, self.last_day = effective_from, effective_to, last_day
        self.known_from, self.known_to, self.json = known_from, known_to, json
        self._terms: Terms | None = None

    @property
    def terms(self) -> Terms | None:
        if self._terms is None and self.json:
            self._terms = Terms.model_validate_json(self.json)
        return self._terms

    @property
    def acceleration(self) -> Acceleration | None:
        """Few versions have one, so the JSON is looked at before it is parsed."""
        return self.terms.acceleration if '"acceleration"' in (self.json or "") and self.terms else None


def applies(row: StoredVersion | CaveatRow | DeliveryRow, venue: str, kind: str, as_of: str, known_on: str) -> bool:
    return row.effective_from <= as_of < row.effective_to and is_known(row, venue, kind, known_on)


def is_known(row: StoredVersion | CaveatRow | DeliveryRow | StepRow, venue: str, kind: str, known_on: str) -> bool:
    return row.known_from <= known_on < row.known_to and row.venue == venue and row.kind == kind


class HeldMemo(NamedTuple):
    venue: str
    memo: str
    published: str


class StoredRoot:
    def __init__(
        self,
        symbol: str,
        versions: list[StoredVersion],
        steps: list[StepRow],
        caveats: list[CaveatRow],
        held: list[HeldMemo],
    ) -> None:
        self.symbol, self.steps, self.caveats, self.held = symbol, steps, caveats, held
        self.versions = sorted(versions, key=_FIRST_DAY)
        self._departures: list[StepRow] = []
        self._departures_key: tuple[str, str, str] | None = None
        self._bounds: tuple[list[str], list[str]] | None = None
        """For each step, the last date in any up to it, and the first day on which any from it on was known."""
        self.code: ContractCode | None = None
        """Set where, at that code's venue, the rows are its share's."""
        self.is_guessed = False
        """Whether a question that names no venue takes it for that code."""

    @property
    def venues(self) -> set[str]:
        rows: tuple[StoredVersion | StepRow | HeldMemo, ...] = (*self.versions, *self.steps, *self.held)
        return {row.venue for row in rows}

    def code_at(self, venue: str) -> ContractCode | None:
        return self.code if self.code and self.code.venue == venue else None

    def version(self, venue: str, kind: str, as_of: str, known_on: str) -> StoredVersion | None:
        for index in reversed(range(bisect_right(self.versions, as_of, key=_FIRST_DAY))):
            if applies(self.versions[index], venue, kind, as_of, known_on):
                return self.versions[index]
        return None

    def known_versions(self, venue: str, kind: str, known_on: str) -> list[StoredVersion]:
        return [each for each in self.versions if is_known(each, venue, kind, known_on)]

    def known_steps(self, venue: str, kind: str, known_on: str) -> list[StepRow]:
        """Those that leave or reach the symbol, in the order they apply; undated ones last."""
        return [each for each in self.steps if is_known(each, venue, kind, known_on)]

    def pending(self, venue: str, kind: str, as_of: str, known_on: str) -> list[StepRow]:
        """The announced steps that are still to come."""
        return [
            row
            for row in self.unsettled(as_of, known_on)
            if row.pending_from <= as_of < row.pending_to and row.announced and is_known(row, venue, kind, known_on)
        ]

    def unsettled(self, day: str, known_on: str) -> list[StepRow]:
        """At least the steps that are known by then and have a date after the day. It spares a long history."""
        if len(self.steps) < _LONG:
            return self.steps
        if not self._bounds:
            starts = (row.known_from for row in reversed(self.steps))
            self._bounds = list(accumulate(map(_last_date, self.steps), max)), list(accumulate(starts, min))[::-1]
        last_dates, first_known = self._bounds
        return self.steps[bisect_right(last_dates, day) : bisect_right(first_known, known_on)]

    def departures(self, venue: str, kind: str, known_on: str) -> list[StepRow]:
        """What happens to the contracts under this symbol. Being absorbed by a newcomer changes only their id."""
        key = (venue, kind, known_on)
        if key != self._departures_key:
            applied = [row for row in self.known_steps(*key) if row.contract_id]
            self._departures = [self._as_departure(row) for row in applied if row.symbol == self.symbol or row.absorbed]
            self._departures_key = key
        return self._departures

    def _as_departure(self, row: StepRow) -> StepRow:
        if row.symbol == self.symbol:
            return row
        return row._replace(symbol=self.symbol, contract_id=row.absorbed, change=None, caveats=None)

    def turning_days(self, deliveries: list[DeliveryRow]) -> set[date]:
        """Every day on which a row about the symbol starts or stops applying."""
        days: set[str | None] = {each.published for each in self.held}
        periods: list[StoredVersion | CaveatRow | DeliveryRow] = [*self.versions, *self.caveats, *deliveries]
        for each in periods:
            days.update((each.effective_from, each.effective_to, each.known_from, each.known_to))
        for row in self.steps:
            days.update((row.pending_from, row.pending_to, row.known_from, row.known_to))
        return {date.fromisoformat(day) for day in days if day}


def _last_date(row: StepRow) -> str:
    return max(row.known_from if row.known_to == OPEN else row.known_to, row.effective or "", row.pending_to)


def in_order(rows: Iterable[Any]) -> list[StepRow]:
    return sorted(
        map(StepRow._make, rows),
        key=lambda row: (
            row.effective or OPEN,
            row.sequence,
            row.published,
            row.memo,
            row.kind,
            row.symbol,
            row.new_symbol or "",
        ),
    )

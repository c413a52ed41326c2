"""What became of the obligations that were open on a day. An exercise on that day waits for these, and no others."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE
from ledger.model.deliverable import CashInLieu, Deliverable
from projections.caveats import about_payments
from projections.fold.family import RootKey
from projections.fold.settlement.obligation import ALL
from projections.fold.thresholds import CORRECTED_WITHIN
from projections.lookup import caveats
from projections.lookup.clocks import Clocks
from projections.lookup.holdings import Holding, after_step, next_step
from projections.lookup.lacking import of_lacking_since
from projections.lookup.symbols import key_of
from projections.lookup.versions import version_of
from projections.results.caveat import Caveat
from projections.results.terms import Terms
from projections.tables.rows import ObligationRow, as_one_word
from projections.tables.view import View


class Release(NamedTuple):
    """Both are None while the part still waits."""

    on: date | None = None
    by: str | None = None


class _Stay(NamedTuple):
    since: str
    key: RootKey


class ExerciseObligations:
    def __init__(self, view: View, terms: Terms, clocks: Clocks) -> None:
        self._view, self._terms, self._clocks = view, terms, clocks
        version = version_of(view, key_of(terms), clocks)
        self._factor = Decimal(version.factor) if version else ONE
        self._rows = self._with_heirs(terms.obligations or ())
        self._unclaimed = [row for row in self._rows if row.type == "fraction"]
        self.deliverable = terms.deliverable
        """With an election or a net amount as it was determined."""
        self.scale = ONE
        """How many of that deliverable one contract is owed."""
        for row in self._rows:
            if row.outcome:
                self.deliverable, self.scale = Deliverable.model_validate_json(row.outcome), self._scale(row)

    def _with_heirs(self, open_ids: tuple[str, ...]) -> list[ObligationRow]:
        rows, ids = [], list(open_ids)
        for obligation_id in ids:  # The list grows as heirs are found.
            rows.append(row := self._view.obligation(obligation_id, self._clocks.known_on.isoformat()))
            ids += [heir for heir in row.heirs.split() if heir not in ids]
        return rows

    def _scale(self, row: ObligationRow) -> Decimal:
        """A split during the delay makes each contract several, and the determination is for one of those."""
        return Decimal(row.factor or self._factor) / self._factor

    def release_of(self, part: str) -> Release | None:
        """None if the part is not delayed. It is released when the last thing that it waits for is determined."""
        awaited = [row for row in self._rows if {as_one_word(part), ALL} & set(row.parts.split())]
        if not awaited:
            return None
        if any(row.state != "determined" for row in awaited):
            return Release()
        last = max(awaited, key=lambda row: (row.closed or "", row.type != "delay"))
        return Release(date.fromisoformat(last.closed or ""), last.closed_by)

    def claim(self, fraction: CashInLieu) -> Decimal | None:
        """The cash for one of the deliverable's fractions, for each contract. Each obligation is claimed once."""
        if not self._unclaimed:
            return None
        # By size before ticker, since the security may have been renamed since.
        row = min(
            self._unclaimed,
            key=lambda row: (abs(Decimal(row.quantity or 0) - fraction.quantity), row.security != fraction.symbol),
        )
        self._unclaimed.remove(row)
        return None if row.amount is None else Decimal(row.amount) * self._scale(row)

    @property
    def memos(self) -> list[str]:
        determined = sorted((row for row in self._rows if row.state == "determined"), key=lambda row: row.closed or "")
        return [memo for row in determined for memo in (row.closed_by, row.amount_by) if memo]

    def caveats(self) -> Iterator[Caveat]:
        for row in self._rows:
            yield from row.own_caveats
            if row.state == "lapsed" and row.type != "delay":
                yield about_payments.never_determined(row.closed_by, row.closed, row.quantity, row.security)
        if self._rows:
            yield from self._about_the_determinations()

    def _about_the_determinations(self) -> Iterator[Caveat]:
        """The memos that an exercise waits for come after its day, and perhaps under another root."""
        known_on = self._clocks.known_on
        closings = sorted({row.closed for row in self._rows if row.closed})
        is_open = any(row.state == "open" for row in self._rows)
        until = known_on if is_open else min(known_on, date.fromisoformat(closings[-1]) + CORRECTED_WITHIN)
        stays = self._stays(Clocks(until, known_on))
        for stay in stays:
            yield from caveats.of_held_memos(self._view, stay.key, self._clocks)
            yield from of_lacking_since(self._view, stay.key, self._clocks.as_of, Clocks(until, known_on))
        for day in closings:
            key = next(stay.key for stay in reversed(stays) if stay.since <= day)
            on_that_day = caveats.from_the_fold(self._view, key, Clocks(date.fromisoformat(day), known_on))
            yield from (each for each in on_that_day if each.code in ("missing", "unaccounted"))

    def _stays(self, until: Clocks) -> list[_Stay]:
        """Each root that the contract has until then."""
        holding = Holding.since(self._clocks.as_of, key_of(self._terms))._replace(contract_id=self._terms.contract_id)
        stays = [_Stay("", holding.key)]
        while row := next_step(self._view, holding, until):
            holding = after_step(self._view, holding, row, until.known_on)
            stays.append(_Stay(holding.entered, holding.key))
        return stays

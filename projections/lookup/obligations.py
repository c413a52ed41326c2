"""What became of the obligations that were open on a day. An exercise owns these, and no others."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE
from ledger.model.deliverable import CashInLieu, Deliverable
from projections.fold.payments import CORRECTED_WITHIN
from projections.fold.terms import Terms
from projections.lookup.clocks import Clocks
from projections.lookup.holdings import Holding, adjust, next_adjustment
from projections.questions.terms import doubts_on, held_warnings
from projections.tables.root import Root
from projections.tables.rows import ObligationRow
from projections.tables.view import View


class Release(NamedTuple):
    on: date | None = None
    by: str | None = None


class Owed:
    def __init__(self, view: View, terms: Terms, clocks: Clocks) -> None:
        self._view, self._terms, self._clocks = view, terms, clocks
        as_of, known = clocks.as_text
        version = view.root(terms.symbol).version(terms.venue, terms.kind, as_of, known)
        self._factor = Decimal(version.factor) if version else ONE
        self._rows: list[ObligationRow] = []
        ids = list(terms.obligations or ())
        for obligation_id in ids:
            self._rows.append(row := view.obligation(obligation_id, known))
            ids += [heir for heir in row.heirs.split() if heir not in ids]
        self._unclaimed = [row for row in self._rows if row.type == "fraction"]
        outcome = next((row for row in reversed(self._rows) if row.outcome), None)
        self.deliverable = Deliverable.model_validate_json(outcome.outcome or "") if outcome else terms.deliverable
        """With an election or a net amount as it was determined."""
        self.scale = self._scale(outcome) if outcome else ONE
        """How many of that deliverable one contract is owed."""

    def _scale(self, row: ObligationRow) -> Decimal:
        """A split during the delay makes each contract several, and the determination is for one of those."""
        return Decimal(row.factor or self._factor) / self._factor

    def release_of(self, part: str) -> Release | None:
        """None if the part is not delayed. It is released when the last thing that it waits for is determined."""
        awaited = [row for row in self._rows if {part, "all"} & set(row.parts.split())]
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

    def warnings(self) -> Iterator[str]:
        for row in self._rows:
            if row.warning:
                yield row.warning
            if row.state == "lapsed" and row.type != "delay":
                what = f"the cash in lieu of {row.quantity} {row.security}" if row.security else "what was open"
                yield (
                    f"The delay had ended by {row.closed} (#{row.closed_by}), but no known memo gives {what}. "
                    "A memo may be missing."
                )
        if self._rows:
            yield from self._later_doubts()

    def _later_doubts(self) -> Iterator[str]:
        """The memos that an exercise waits for come after its day, and perhaps under another root."""
        venue, kind, known_on = self._terms.venue, self._terms.kind, self._clocks.known_on
        closings = sorted({row.closed for row in self._rows if row.closed})
        is_open = any(row.state == "open" for row in self._rows)
        until = known_on if is_open else min(known_on, date.fromisoformat(closings[-1]) + CORRECTED_WITHIN)
        route = self._route(Clocks(until, known_on))
        for _, root in route:
            yield from held_warnings(root, venue, self._clocks)
        for day in closings:
            root = next(root for since, root in reversed(route) if since <= day)
            doubts = doubts_on(root, venue, kind, Clocks(date.fromisoformat(day), known_on))
            yield from (doubt.message for doubt in doubts if doubt.type in ("missing", "unaccounted"))

    def _route(self, until: Clocks) -> list[tuple[str, Root]]:
        """Each root that the contract has until then, and from when."""
        terms, route = self._terms, [("", self._view.root(self._terms.symbol))]
        holding = Holding.since(self._clocks.as_of, terms.venue, terms.kind, terms.symbol)
        holding = holding._replace(contract_id=terms.contract_id)
        while row := next_adjustment(self._view, holding, until):
            holding = adjust(self._view, holding, row, until)
            route.append((holding.entered, self._view.root(holding.root)))
        return route

"""Following one contract or series through its steps, rounding at each."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import UnknownContract
from ledger.model.decimals import ONE, trimmed
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from ledger.venues import Named, venue_of
from projections.fold.endings import is_listed_again_by_holding, listed_again
from projections.fold.family import RootKey
from projections.fold.standard import contract_id
from projections.lookup import caveats
from projections.lookup.clocks import Clocks
from projections.lookup.lacking import of_lacking_since
from projections.lookup.reports import weighed_terms
from projections.lookup.versions import version_of
from projections.results.caveat import LASTING, Caveat
from projections.results.terms import Terms
from projections.tables.root import StoredVersion, is_known
from projections.tables.rows import Place, StepRow
from projections.tables.view import View

_LARGEST_PRICE = 10**15
_FEWEST_CONTRACTS, _MOST_CONTRACTS = Decimal("1e-15"), 10**30


class Holding(NamedTuple):
    venue: str
    kind: Kind
    root: str
    after: Place
    """The steps up to here are already in."""
    entered: str
    """When it came under its present root."""
    quantity: Decimal = ONE
    expiry: date | None = None
    right: Right | None = None
    strike: Decimal | None = None
    price: Decimal | None = None
    """A future's settlement price."""
    memos: tuple[str, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    contract_id: str = ""
    new_listing: Terms | None = None
    """Set where only the holding itself shows that its root is listed again."""
    fault: str | None = None
    """Why it cannot be followed any further."""

    @classmethod
    def since(cls, day: date, key: RootKey) -> "Holding":
        """One contract, held at the end of that day, and so already adjusted for that day's steps."""
        return cls(*key, after=Place.end_of(day), entered=day.isoformat())

    @classmethod
    def named(cls, key: RootKey, name: Named, day: date, price: Decimal | None) -> "Holding":
        if isinstance(series := name.symbol, Series):
            return cls.since(day, key)._replace(expiry=series.expiry, right=series.right, strike=series.strike)
        return cls.since(day, key)._replace(expiry=name.expiry, price=None if key.kind == "option" else price)

    @property
    def key(self) -> RootKey:
        return RootKey(self.venue, self.kind, self.root)

    @property
    def series(self) -> Series | None:
        if self.expiry and self.right and self.strike is not None:
            return Series(self.root, self.expiry, self.right, self.strike)
        return None

    @property
    def first_day(self) -> date:
        """One that had expired by then is of the contract that had the root on its last day."""
        return min(date.fromisoformat(self.entered), self.expiry or date.max)

    def with_caveats(self, *more: Caveat) -> "Holding":
        return self._replace(caveats=(*self.caveats, *more)) if more else self


def identified(view: View, holding: Holding, known_on: date, *, is_held: bool = True) -> Holding:
    """The holding, with the contract that it is of. Without `is_held`, its day is only the day asked about."""
    clocks = Clocks(holding.first_day if is_held else date.fromisoformat(holding.entered), known_on)
    version = version_of(view, holding.key, clocks)
    if version is None:
        return holding._replace(contract_id=contract_id(*holding.key))
    last_day = date.fromisoformat(version.last_day) if version.last_day else date.max
    if last_day < clocks.as_of and (ended := version.terms):
        held_on = clocks.as_of if is_held else None
        if is_listed_again_by_holding(ended, last_day, held_on, holding.expiry) and not _is_reported(
            view, holding, clocks
        ):
            return _of_a_new_listing(view, holding, ended, last_day, clocks)
    return holding._replace(contract_id=version.contract_id)


def _is_reported(view: View, holding: Holding, clocks: Clocks) -> bool:
    """Whether a report stands in for the memo that made a later contract under its root."""
    terms = weighed_terms(view, holding.key, clocks)
    return terms is not None and terms.basis == "report"


def _of_a_new_listing(view: View, holding: Holding, ended: Terms, last_day: date, clocks: Clocks) -> Holding:
    """A plain root is standard again. Nothing can be assumed of an adjusted one."""
    if venue_of(holding.venue).is_adjusted(holding.root):
        held = " ".join(each.message for each in caveats.of_held_memos(view, holding.key, clocks))
        raise UnknownContract(
            f"The {holding.root} that the ledger knows ended by {last_day} (#{ended.memos[-1]}), so this is of "
            f"a later contract under that root. {held or 'Append the memo that created it.'}"
        )
    terms = listed_again(ended, last_day)
    return holding._replace(contract_id=terms.contract_id, new_listing=terms)


def is_in_force(view: View, holding: Holding, known_on: date) -> bool:
    """Whether any contract bore the holding's symbol on its first day."""
    if terms := holding.new_listing or weighed_terms(view, holding.key, Clocks(holding.first_day, known_on)):
        return terms.basis != "retired"
    # The ledger may only lack the memo that made the root. A later move into it shows that it did not yet exist.
    steps = view.root(holding.root).known_steps(holding.venue, holding.kind, known_on.isoformat())
    moves_in = [row for row in steps if row.symbol != holding.root]
    return not any(row.effective is None or row.effective > holding.first_day.isoformat() for row in moves_in)


def carried(view: View, holding: Holding, clocks: Clocks) -> Holding:
    """After every step up to the as-of day."""
    while row := next_step(view, holding, clocks):
        holding = after_step(view, holding, row, clocks.known_on)
    return holding


def steps_ahead(view: View, holding: Holding, known_on: date) -> Iterator[StepRow]:
    """The dated steps under its root that it has not yet met: its contract's, and any that moves listed series."""
    rows = view.root(holding.root).departures(holding.venue, holding.kind, known_on.isoformat())
    for index in range(bisect_right(rows, holding.after, key=lambda row: row.place), len(rows)):
        row = rows[index]
        if row.contract_id == holding.contract_id or row.holding_terms.series is not None:
            yield row


def next_step(view: View, holding: Holding, clocks: Clocks) -> StepRow | None:
    """The next one by the as-of date. A series that has expired is not adjusted."""
    last_day = min(clocks.as_of, holding.expiry or date.max).isoformat()
    for row in steps_ahead(view, holding, clocks.known_on):
        if holding.fault or row.place.day > last_day:
            break
        listed = row.holding_terms.series
        if listed is None or any(Series(holding.root, s.expiry, s.right, s.strike) == holding.series for s in listed):
            return row
    return None


def after_step(view: View, holding: Holding, row: StepRow, known_on: date) -> Holding:
    stated, root = row.holding_terms, row.new_symbol or holding.root
    strike, price, expiry = holding.strike, holding.price, holding.expiry
    if root != holding.root:
        holding = _on_leaving_its_root(view, holding, row, known_on)
    else:
        holding = holding.with_caveats(*row.own_caveats)
    after = holding._replace(
        root=root,
        after=row.place,
        entered=holding.entered if root == holding.root else row.place.day,
        quantity=trimmed(holding.quantity * stated.contract_factor),
        strike=stated.strike.apply(strike) if strike is not None and stated.strike else strike,
        price=stated.settlement_price.apply(price) if price is not None and stated.settlement_price else price,
        expiry=stated.acceleration.apply(expiry) if expiry and stated.acceleration else expiry,
        memos=holding.memos if row.memo in holding.memos[-2:] else (*holding.memos, row.memo),
        contract_id=row.new_contract_id or holding.contract_id,
        new_listing=None,
    )
    if stated.series:
        # A listed series joins whichever contract has the new root that day, however far off its expiry.
        joined = identified(view, after._replace(expiry=None), known_on, is_held=False)
        after = joined._replace(expiry=after.expiry)
    return after._replace(fault=_impossible(holding, after, row.memo) or after.fault)


def _on_leaving_its_root(view: View, holding: Holding, move: StepRow, known_on: date) -> Holding:
    """The answer will be about the new root, so the holding takes along what is doubtful about the old one."""
    clocks = Clocks(date.fromisoformat(move.place.day), known_on)
    return with_lasting_caveats(view, holding, clocks).with_caveats(
        *move.own_caveats,
        *caveats.of_held_memos(view, holding.key, clocks),
    )


def _impossible(before: Holding, after: Holding, memo: str) -> str | None:
    """A $3 dividend cannot come off a $2.50 strike."""
    for name, was, now in (("strike", before.strike, after.strike), ("settlement price", before.price, after.price)):
        if was and now is not None and not 0 < now < _LARGEST_PRICE:
            where = "to zero or below" if now <= 0 else "out of range"
            return (
                f"Memo #{memo} would take {before.root}'s {name} of {was} {where}, which is no price. "
                "Check the memo, and how the venue treated this series."
            )
    if before.quantity and not _FEWEST_CONTRACTS < abs(after.quantity) < _MOST_CONTRACTS:
        return f"Memo #{memo} would take the number of {before.root} contracts out of range. Check the memo."
    return None


def with_lasting_caveats(view: View, holding: Holding, clocks: Clocks) -> Holding:
    """Take on those that arose while it was under its present root. A memo that could not be applied ends the trail."""
    as_of, known = clocks.as_text
    lasting = []
    for row in view.root(holding.root).caveats:
        arose_meanwhile = holding.entered < row.effective_from <= as_of
        if not (row.type in LASTING and arose_meanwhile and is_known(row, holding.venue, holding.kind, known)):
            continue
        then = view.root(holding.root).version(holding.venue, holding.kind, row.effective_from, known)
        if then and then.contract_id != holding.contract_id and not holding.new_listing:
            continue  # It is about the root's next contract.
        if row.type == "fault":
            return holding._replace(fault=holding.fault or row.message)
        lasting.append(row.caveat)
    return holding.with_caveats(
        *lasting, *of_lacking_since(view, holding.key, date.fromisoformat(holding.entered), clocks)
    )


def displaced_by(view: View, holding: Holding, clocks: Clocks) -> StoredVersion | None:
    """The first version of another contract to take the holding's root since it entered."""
    as_of, known = clocks.as_text
    versions = view.root(holding.root).known_versions(holding.venue, holding.kind, known)
    since_then = (each for each in versions if holding.entered < each.effective_from <= as_of)
    return next((each for each in since_then if each.contract_id != holding.contract_id), None)

"""Following one contract or series through its adjustments, rounding at each step."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError, UnknownContract
from ledger.model.decimals import ONE, Number, to_price, trimmed
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from ledger.venues import Named, named, venue_of
from projections.fold.contracts import RELISTED_AFTER, longest_expiry, relisted
from projections.fold.doubts import LASTING
from projections.fold.terms import Terms, contract_id, expires_by
from projections.lookup.clocks import Clocks
from projections.lookup.reports import holders_warnings
from projections.questions import terms as answers
from projections.questions.upcoming import effect_of
from projections.tables.root import is_known
from projections.tables.rows import AdjustmentRow
from projections.tables.view import View

_END_OF_DAY = 10**9
_MOST = 10**15


class Holding(NamedTuple):
    venue: str
    kind: Kind
    root: str
    after: tuple[str, int]
    """The day, and the place within it, up to which adjustments are already in."""
    entered: str
    """When it came under its present root."""
    quantity: Decimal = ONE
    expiry: date | None = None
    right: Right | None = None
    strike: Decimal | None = None
    price: Decimal | None = None
    memos: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    contract_id: str = ""
    listed: Terms | None = None
    """Set where only the holding itself shows that its root is listed again."""
    fault: str | None = None

    @classmethod
    def since(cls, day: date, venue: str, kind: Kind, symbol: str | Series) -> "Holding":
        after = (day.isoformat(), _END_OF_DAY)
        if isinstance(symbol, str):
            return cls(venue, kind, symbol, after, after[0])
        return cls(venue, kind, symbol.root, after, after[0], ONE, symbol.expiry, symbol.right, symbol.strike)

    @property
    def series(self) -> Series | None:
        if self.expiry and self.right and self.strike is not None:
            return Series(self.root, self.expiry, self.right, self.strike)
        return None

    @property
    def first_day(self) -> date:
        """One that had expired by then is of the contract that had the root on its last day."""
        return min(date.fromisoformat(self.entered), self.expiry or date.max)


def identified(view: View, holding: Holding, known_on: date, *, is_held: bool = True) -> Holding:
    """The holding, with the contract that it is of. A late enough day or expiry proves a new listing of its root."""
    day = holding.first_day if is_held else date.fromisoformat(holding.entered)
    version = view.root(holding.root).version(holding.venue, holding.kind, day.isoformat(), known_on.isoformat())
    if version is None:
        return holding._replace(contract_id=contract_id(holding.venue, holding.kind, holding.root))
    if version.last_day and (old := version.terms) and (last_day := date.fromisoformat(version.last_day)) < day:
        if _is_reported(view, holding, Clocks(day, known_on)):
            return holding._replace(contract_id=version.contract_id)
        has_ended = old.basis == "retired" or expires_by(old) is not None
        is_held_later = is_held and has_ended and day > last_day + RELISTED_AFTER
        if is_held_later or (holding.expiry and holding.expiry > longest_expiry(last_day)):
            if venue_of(holding.venue).is_adjusted(holding.root):
                held = answers.held_warnings(view.root(holding.root), holding.venue, Clocks(day, known_on))
                raise UnknownContract(
                    f"The {holding.root} that the ledger knows ended by {last_day} (#{old.memos[-1]}), so this is of "
                    f"a later contract under that root. {' '.join(held) or 'Append the memo that created it.'}"
                )
            listed = relisted(old, last_day)
            return holding._replace(contract_id=listed.contract_id, listed=listed)
    return holding._replace(contract_id=version.contract_id)


def _is_reported(view: View, holding: Holding, clocks: Clocks) -> bool:
    """Whether a report stands in for the memo that made a later contract under its root."""
    terms = view.evidence.report_days and answers.terms_at(view, holding.root, holding.venue, holding.kind, clocks)
    return bool(terms and terms.basis == "report")


def next_adjustment(view: View, holding: Holding, clocks: Clocks) -> AdjustmentRow | None:
    """The next one by the as-of date. A series that has expired is not adjusted."""
    rows = view.root(holding.root).departures(holding.venue, holding.kind, clocks.known_on.isoformat())
    last = min(clocks.as_of, holding.expiry or date.max).isoformat()
    for index in range(bisect_right(rows, holding.after, key=place_of), len(rows)):
        row = rows[index]
        if place_of(row)[0] > last or holding.fault:
            break
        if (listed := effect_of(row.change).series) is None:
            if row.contract_id == holding.contract_id:
                return row
        elif any((s.expiry, s.right, s.strike) == (holding.expiry, holding.right, holding.strike) for s in listed):
            return row
    return None


def place_of(row: AdjustmentRow) -> tuple[str, int]:
    return row.effective or "", row.sequence


def adjust(view: View, holding: Holding, row: AdjustmentRow, clocks: Clocks) -> Holding:
    effect, strike, price, expiry = effect_of(row.change), holding.strike, holding.price, holding.expiry
    warnings, root, day = (
        row.warning.split("\n") if row.warning else [],
        row.new_symbol or holding.root,
        place_of(row)[0],
    )
    if root != holding.root:
        holding = _with_lasting_doubts(view, holding, Clocks(date.fromisoformat(day), clocks.known_on))
        warnings += answers.held_warnings(view.root(holding.root), holding.venue, clocks)
        warnings += answers.lacking_warnings(
            view, holding.root, holding.venue, Clocks(date.fromisoformat(day), clocks.known_on)
        )
    after = holding._replace(
        root=root,
        after=place_of(row),
        entered=holding.entered if root == holding.root else day,
        quantity=trimmed(holding.quantity * effect.contract_factor),
        strike=effect.strike.apply(strike) if strike is not None and effect.strike else strike,
        price=effect.settlement_price.apply(price) if price is not None and effect.settlement_price else price,
        expiry=effect.acceleration.apply(expiry) if expiry and effect.acceleration else expiry,
        memos=holding.memos if row.memo in holding.memos[-2:] else (*holding.memos, row.memo),
        warnings=(*holding.warnings, *warnings) if warnings else holding.warnings,
        contract_id=row.new_contract_id or holding.contract_id,
        listed=None,
    )
    if effect.series:
        after = identified(view, after._replace(expiry=None), clocks.known_on, is_held=False)._replace(
            expiry=after.expiry
        )
    return after._replace(fault=fault) if (fault := _impossible(holding, after, row.memo)) else after


def _impossible(before: Holding, after: Holding, memo: str) -> str | None:
    for name, was, now in (("strike", before.strike, after.strike), ("settlement price", before.price, after.price)):
        if was and now is not None and not 0 < now < _MOST:
            where = "to zero or below" if now <= 0 else "out of range"
            return (
                f"Memo #{memo} would take {before.root}'s {name} of {was} {where}, which is no price. "
                "Check the memo, and how the venue treated this series."
            )
    if before.quantity and not 1 / _MOST < abs(after.quantity) < _MOST**2:
        return f"Memo #{memo} would take the number of {before.root} contracts out of range. Check the memo."
    return None


def _with_lasting_doubts(view: View, holding: Holding, clocks: Clocks) -> Holding:
    """Take on the doubts that arose while it was under its present root, up to the as-of day."""
    (as_of, known), warnings = clocks.as_text, list[str]()
    root = view.root(holding.root)
    for doubt in root.doubts:
        if doubt.type not in LASTING or not is_known(doubt, holding.venue, holding.kind, known):
            continue
        if holding.entered < doubt.effective_from <= as_of:
            version = root.version(holding.venue, holding.kind, doubt.effective_from, known)
            if version and version.contract_id != holding.contract_id and not holding.listed:
                continue  # It is about the root's next contract.
            if doubt.type == "fault":
                return holding._replace(fault=holding.fault or doubt.message)
            warnings.append(doubt.message)
    return holding._replace(warnings=(*holding.warnings, *warnings)) if warnings else holding


def is_in_force(view: View, holding: Holding, clocks: Clocks) -> bool:
    """Whether any contract bore the holding's symbol on its first day."""
    at_start = Clocks(holding.first_day, clocks.known_on)
    if terms := holding.listed or answers.terms_at(view, holding.root, holding.venue, holding.kind, at_start):
        return terms.basis != "retired"
    # The ledger may only lack the memo that made the root. A later move into it shows that it did not yet exist.
    known = view.root(holding.root).known_adjustments(holding.venue, holding.kind, clocks.known_on.isoformat())
    return not any(row.symbol != holding.root and (row.effective or "z") > at_start.as_text[0] for row in known)


def _terms_of_its_contract(view: View, holding: Holding, clocks: Clocks) -> Terms | None:
    """Those in force; or if its root has passed to another contract, those of its last day."""
    root, venue, kind, (as_of, known) = view.root(holding.root), holding.venue, holding.kind, clocks.as_text
    for version in root.known_versions(venue, kind, known):
        if holding.entered < version.effective_from <= as_of and version.contract_id != holding.contract_id:
            day = date.fromisoformat(version.effective_from)
            last = _terms_of_its_contract(view, holding, Clocks(day - timedelta(days=1), clocks.known_on))
            return last and last.replace(
                ended=last.ended or day, upcoming=(), warnings=(*last.warnings, _displaced(version.terms, holding, day))
            )
    current = root.version(venue, kind, as_of, known)
    if holding.listed and current and current.contract_id != holding.contract_id:
        return answers.with_context(view, holding.listed, clocks, is_stored=False)
    return answers.terms_at(view, holding.root, venue, kind, clocks)


def _displaced(newcomer: Terms | None, holding: Holding, day: date) -> str:
    if newcomer and newcomer.predecessor and newcomer.memos:
        cause = f"Memo #{newcomer.memos[-1]} moved {newcomer.predecessor} into {holding.root} on {day}"
    else:
        cause = f"{holding.root} has named another contract since {day}"
    return f"{cause}, so this holding's contract had ended by then. These are its last terms."


def terms_of_holding(view: View, holding: Holding, clocks: Clocks, *, is_followed: bool) -> Terms | None:
    """A followed series that has expired keeps the terms of its last day."""
    has_expired = holding.expiry is not None and holding.expiry < clocks.as_of
    at = Clocks(holding.expiry, clocks.known_on) if has_expired and is_followed and holding.expiry else clocks
    holding = _with_lasting_doubts(view, holding, at) if is_followed else holding
    if holding.fault:
        raise LedgerError(holding.fault)
    if (terms := _terms_of_its_contract(view, holding, at)) is None:
        return None
    if holding.expiry and terms.acceleration:
        holding = holding._replace(expiry=terms.acceleration.apply(holding.expiry))
    doubts = holders_warnings(view, terms, date.fromisoformat(holding.entered), at) if is_followed else []
    has_other_memos = set(holding.memos) - set(terms.memos)
    return terms.replace(
        memos=tuple(dict.fromkeys((*holding.memos, *terms.memos))) if has_other_memos else terms.memos,
        warnings=tuple(dict.fromkeys((*holding.warnings, *terms.warnings, *doubts))),
        # Once it has expired or ended, whatever is announced is for other series, or for the root's next contract.
        upcoming=() if is_followed and (has_expired or terms.ended) else terms.upcoming,
        series=str(holding.series) if holding.series else None,
        right=holding.right,
        strike=None if holding.strike is None else trimmed(holding.strike, 2),
        expiry=holding.expiry,
        expired=holding.expiry < clocks.as_of if holding.expiry else None,
        contracts=holding.quantity,
        settlement_price=holding.price,
    )


def root_and_market(symbol: str, venue: str | None, kind: str | None) -> tuple[str, str | None, str | None]:
    name = named(symbol, venue, kind)
    return name.root, name.venue or venue, "option" if isinstance(name.symbol, Series) else name.kind or kind


def roots_of(symbols: Iterable[str]) -> set[str]:
    return {named(symbol).root for symbol in ([symbols] if isinstance(symbols, str) else symbols)}


def starting_price(given: Number, held_since: date | None) -> Decimal:
    if held_since is None:
        raise LedgerError("A settlement price is carried forward from a day. Add --held-since.")
    return to_price(given, "the future")


def check_order(held_since: date, clocks: Clocks) -> None:
    if held_since > clocks.as_of:
        raise LedgerError(f"Held since {held_since} is after the as-of date, {clocks.as_of}. Swap the two dates.")


def terms_for(
    view: View,
    name: Named,
    clocks: Clocks,
    held_since: date | None,
    venue: str | None,
    kind: str | None,
    price: Decimal | None = None,
) -> list[Terms]:
    venue = name.venue or venue
    found = _terms_for(view, name, clocks, held_since, venue, name.kind or kind, price)
    guessed = answers.guess_warnings(view, name.root, venue)
    return [each.replace(warnings=(*each.warnings, *guessed)) for each in found] if guessed else found


def _terms_for(
    view: View,
    name: Named,
    clocks: Clocks,
    held_since: date | None,
    venue: str | None,
    kind: str | None,
    price: Decimal | None,
) -> list[Terms]:
    symbol, root = name.symbol, name.root
    if isinstance(symbol, str) and held_since is None and name.expiry is None:
        return answers.terms_of(view, symbol, clocks, venue, kind)
    check_order(held_since or clocks.as_of, clocks)
    if isinstance(symbol, Series) and kind not in (None, "option"):
        raise LedgerError(f"{symbol} is an option series, not a {kind}. Leave out the kind.")
    where = answers.markets(view, root, clocks.known_on, venue, kind if isinstance(symbol, str) else "option")
    found, lost = [], (root, clocks)
    for market in where:
        holding, at = Holding.since(held_since or clocks.as_of, *market, symbol), clocks
        holding = holding._replace(price=price if market[1] != "option" else None, expiry=holding.expiry or name.expiry)
        holding = identified(view, holding, clocks.known_on, is_held=held_since is not None)
        if held_since and not is_in_force(view, holding, clocks):
            at = Clocks(held_since, clocks.known_on)
        while held_since and (row := next_adjustment(view, holding, at)):
            holding = adjust(view, holding, row, at)
        if terms := terms_of_holding(view, holding, at, is_followed=held_since is not None):
            found.append(terms)
        lost = (holding.root, at)
    if not found:
        raise answers.unknown(view, lost[0], where, lost[1])
    return found

"""Following a contract or a series through adjustments, rounding at each step."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ledger.decimals import ONE, Number, to_price, trimmed
from ledger.errors import LedgerError
from ledger.frozen import Frozen
from ledger.memo import Acceleration, Kind, ListedSeries, PriceChange, Right
from ledger.symbols import Series, parse_symbol
from ledger.venues import venue_of
from projections.fold.rows import AdjustmentRow
from projections.fold.terms import Terms
from projections.questions import terms as answers
from projections.questions.clocks import Clocks
from projections.tables.view import View

_END_OF_DAY = 10**9


class Effect(Frozen):
    """The `change` column of an adjustment."""

    contract_factor: Decimal = ONE
    strike: PriceChange | None = None
    settlement_price: PriceChange | None = None
    acceleration: Acceleration | None = None
    series: tuple[ListedSeries, ...] | None = None


@lru_cache(maxsize=4096)
def effect_of(change: str | None) -> Effect:
    return Effect.model_validate_json(change or "{}")


class Holding(NamedTuple):
    venue: str
    kind: Kind
    root: str
    after: tuple[str, int]
    """The day, and the place within it, up to which adjustments are already in."""
    entered: tuple[str, int]
    """When it came under its present root."""
    quantity: Decimal = ONE
    expiry: date | None = None
    right: Right | None = None
    strike: Decimal | None = None
    price: Decimal | None = None
    memos: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def since(cls, day: date, venue: str, kind: Kind, symbol: str | Series) -> "Holding":
        after = (day.isoformat(), _END_OF_DAY)
        if isinstance(symbol, str):
            return cls(venue, kind, symbol, after, after)
        return cls(venue, kind, symbol.root, after, after, ONE, symbol.expiry, symbol.right, symbol.strike)

    @property
    def series(self) -> Series | None:
        if self.expiry and self.right and self.strike is not None:
            return Series(self.root, self.expiry, self.right, self.strike)
        return None


def next_adjustment(view: View, holding: Holding, clocks: Clocks) -> AdjustmentRow | None:
    """The next one by the as-of date. A series that has expired is not adjusted."""
    rows = view.root(holding.root).departures(holding.venue, holding.kind, clocks.known_on.isoformat())
    last = min(clocks.as_of, holding.expiry or date.max).isoformat()
    for index in range(bisect_right(rows, holding.after, key=place_of), len(rows)):
        row = rows[index]
        if place_of(row)[0] > last:
            break
        listed = effect_of(row.change).series
        if listed is None or any(
            (s.expiry, s.right, s.strike) == (holding.expiry, holding.right, holding.strike) for s in listed
        ):
            return row
    return None


def place_of(row: AdjustmentRow) -> tuple[str, int]:
    return row.effective or "", row.sequence


def adjust(view: View, holding: Holding, row: AdjustmentRow, clocks: Clocks) -> Holding:
    effect, strike, price, expiry = effect_of(row.change), holding.strike, holding.price, holding.expiry
    warnings = list(row.warning.split("\n") if row.warning else ())
    if row.new_symbol != holding.root:
        warnings += answers.held_warnings(view.root(holding.root), holding.venue, clocks)
        warnings += _doubts(view, holding, Clocks(date.fromisoformat(place_of(row)[0]), clocks.known_on), row)
    if strike is not None and effect.strike:
        strike = effect.strike.apply(strike)
        if strike <= 0:
            warnings.append(f"Memo #{row.memo} takes the strike to {strike}. Check how the venue treated this series.")
    return holding._replace(
        root=row.new_symbol or holding.root,
        after=place_of(row),
        entered=holding.entered if row.new_symbol == holding.root else place_of(row),
        quantity=trimmed(holding.quantity * effect.contract_factor),
        strike=strike,
        price=effect.settlement_price.apply(price) if price is not None and effect.settlement_price else price,
        expiry=effect.acceleration.apply(expiry) if expiry and effect.acceleration else expiry,
        memos=holding.memos if row.memo in holding.memos[-2:] else (*holding.memos, row.memo),
        warnings=(*holding.warnings, *warnings) if warnings else holding.warnings,
    )


def _doubts(view: View, holding: Holding, clocks: Clocks, leaving: AdjustmentRow | None = None) -> Iterator[str]:
    """Signs that the memos do not tell the whole story of a holding's time under its root."""
    root, venue, kind, known = holding.root, holding.venue, holding.kind, clocks.known_on.isoformat()
    end = place_of(leaving) if leaving else (clocks.as_of.isoformat(), _END_OF_DAY)
    for row in view.root(root).known_adjustments(venue, kind, known):
        if row.symbol != root and holding.entered < place_of(row) < end and not effect_of(row.change).series:
            day = date.fromisoformat(place_of(row)[0])
            old, new = (
                answers.terms_at(view, root, venue, kind, Clocks(day - timedelta(n), clocks.known_on)) for n in (1, 0)
            )
            if not (old and new and old.deliverable.same_as(new.deliverable)):
                yield (
                    f"Memo #{row.memo} moved {row.symbol} into {root} on {day}, so these terms may not be this "
                    f"holding's."
                )
        is_stranded = leaving and row.symbol == root and row.announced and row.memo != leaving.memo
        if is_stranded and row.published < end[0] < place_of(row)[0] and not effect_of(row.change).series:
            yield f"Memo #{row.memo} adjusts {root} on {row.effective}, after this holding left it. It may still apply."
    for sibling in venue_of(venue).adjusted_roots(root):
        first = next((each for each in view.root(sibling).versions if each.known_from <= known < each.known_to), None)
        if first and holding.entered[0] < first.effective_from <= end[0] and not first.terms.predecessor:
            yield f"{sibling} began on {first.effective_from} by a memo that is missing. It may have adjusted {root}."


def is_in_force(view: View, holding: Holding, clocks: Clocks) -> bool:
    """Whether any contract bore the holding's symbol on its first day."""
    root, day = view.root(holding.root), min(holding.after[0], str(holding.expiry or date.max))
    at_start = Clocks(date.fromisoformat(day), clocks.known_on)
    if terms := answers.terms_at(view, holding.root, holding.venue, holding.kind, at_start):
        return terms.basis != "retired"
    # The ledger may only lack the memo that made the root. A later move into it shows that it did not yet exist.
    known = root.known_adjustments(holding.venue, holding.kind, clocks.known_on.isoformat())
    return not any(row.symbol != holding.root and (row.effective or "z") > day for row in known)


def terms_of_holding(view: View, holding: Holding, clocks: Clocks, *, is_followed: bool) -> Terms | None:
    """The terms under the holding's root. A followed series that has expired keeps those of its last day."""
    has_expired = holding.expiry is not None and holding.expiry < clocks.as_of
    at = Clocks(holding.expiry, clocks.known_on) if has_expired and is_followed and holding.expiry else clocks
    terms = answers.terms_at(view, holding.root, holding.venue, holding.kind, at)
    if terms is None:
        return None
    if is_followed:
        holding = holding._replace(warnings=(*holding.warnings, *_doubts(view, holding, at)))
    # A series held only since after the accelerated expiry is of a reused root.
    if holding.expiry and terms.acceleration and not (is_followed and holding.entered[0] > str(terms.acceleration.to)):
        holding = holding._replace(expiry=terms.acceleration.apply(holding.expiry))
    return terms.replace(
        memos=tuple(dict.fromkeys((*holding.memos, *terms.memos)))
        if set(holding.memos) - set(terms.memos)
        else terms.memos,
        warnings=tuple(dict.fromkeys((*holding.warnings, *terms.warnings))),
        series=str(holding.series) if holding.series else None,
        right=holding.right,
        strike=None if holding.strike is None else trimmed(holding.strike, 2),
        expiry=holding.expiry,
        expired=holding.expiry < clocks.as_of if holding.expiry else None,
        contracts=holding.quantity,
        settlement_price=holding.price,
    )


def root_and_kind(symbol: str, kind: str | None) -> tuple[str, str | None]:
    parsed = parse_symbol(symbol)
    return (parsed, kind) if isinstance(parsed, str) else (parsed.root, "option")


def roots_of(symbols: Iterable[str]) -> set[str]:
    return {root_and_kind(symbol, None)[0] for symbol in ([symbols] if isinstance(symbols, str) else symbols)}


def starting_price(given: Number, held_since: date | None) -> Decimal:
    if held_since is None:
        raise LedgerError("A settlement price is carried forward from a day. Add --held-since.")
    return to_price(given, "the future")


def check_order(held_since: date, clocks: Clocks) -> None:
    if held_since > clocks.as_of:
        raise LedgerError(f"Held since {held_since} is after the as-of date, {clocks.as_of}. Swap the two dates.")


def terms_for(
    view: View,
    symbol: str | Series,
    clocks: Clocks,
    held_since: date | None,
    venue: str | None,
    kind: str | None,
    price: Decimal | None = None,
) -> list[Terms]:
    if isinstance(symbol, str) and held_since is None:
        return answers.terms_of(view, symbol, clocks, venue, kind)
    check_order(held_since or clocks.as_of, clocks)
    root = symbol if isinstance(symbol, str) else symbol.root
    if isinstance(symbol, Series) and kind not in (None, "option"):
        raise LedgerError(f"{symbol} is an option series, not a {kind}. Leave out the kind.")
    where = answers.markets(view, root, clocks.known_on, venue, kind if isinstance(symbol, str) else "option")
    found, lost = [], (root, clocks)
    for market in where:
        holding, at = Holding.since(held_since or clocks.as_of, *market, symbol), clocks
        holding = holding._replace(price=price if market[1] != "option" else None)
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

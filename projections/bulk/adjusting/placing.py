"""What each quoted series becomes by the last day. It is followed as a holding is, even after it has expired."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import LedgerError
from ledger.model.deliverable import is_estimated
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE
from projections.bulk.adjusting.ends import Ends
from projections.bulk.baskets import terms_in
from projections.bulk.extra import pl
from projections.bulk.matching import Matcher
from projections.bulk.reading import Quotes
from projections.bulk.spans import Span
from projections.bulk.values import encoded
from projections.lookup.holdings import Holding
from projections.lookup.versions import formula_of
from projections.results.terms import Terms
from projections.tables.root import StoredVersion

STRIKES, _RIGHTS, _EXPIRIES = 1 << 20, 4, 1 << 20
_OWNERS = 1 << 21
TAILS = STRIKES * _RIGHTS * _EXPIRIES
"""The room in a key for a series' expiry, right and strike. Its span or its contract stands before them."""


class FinalContract(NamedTuple):
    """A contract as it is on the last day."""

    root: str
    contract_id: str
    multiplier: float | None
    as_of: date
    """The last day; or if another contract has its root by then, the first day of its own last terms."""
    is_cash_from: date | None = None
    cash_price: float | None = None
    """What a strike compares with once it is all cash. None while that amount is not final."""


class _Source(NamedTuple):
    """A span's terms, as far as scaling needs them."""

    span: int | None = None
    root: str | None = None
    multiplier: float | None = None
    weight: float | None = None
    constant: float | None = None
    """The underlying price is the stock's times `weight`, plus this. Both are None if one price does not give it."""
    is_too_late: bool = False
    """It comes after an adjustment that is after the last day."""


_SOURCE = {
    "span": pl.Int64,
    "root": pl.String,
    **dict.fromkeys(("multiplier", "weight", "constant"), pl.Float64),
    "is_too_late": pl.Boolean,
}


class Placed(NamedTuple):
    series: pl.DataFrame
    """For each series in each span: `root`, `expiry`, `right`, `strike` as quoted, with the key `quoted`; its final
    `contract` (null if it cannot be placed), `new_strike` and `key`; the `scale` of its prices; and the `weight` and
    `constant` that give its underlying price from the stock's, before `slope` and `cut` adjust that."""
    rows: pl.Series
    """Each row's place in `series`."""


IS_RESTRUCK, IS_SCALED = pl.col("strike") != pl.col("new_strike"), pl.col("scale") != 1
HAS_OTHER_UNDERLYING = (
    pl.col("weight").ne_missing(1) | (pl.col("constant") != 0) | (pl.col("slope") != 1) | (pl.col("cut") != 0)
)


class Placer:
    def __init__(self, matcher: Matcher, last_day: date) -> None:
        self._spans, self._lineage, self._last_day = matcher.spans, matcher.lineage, last_day
        self.strikes = matcher.lineage.follower.strikes
        self._ends = Ends(matcher.lineage.follower, last_day)
        self.contracts: list[FinalContract] = []
        self._numbers: dict[tuple[str, str], int] = {}
        self._sources: dict[Span | None, _Source] = {None: _Source()}
        self._finals: dict[int | None, int | None] = {None: None}

    def place(self, quotes: Quotes) -> Placed:
        with self._lineage.lock:
            quoted = self._lineage.quoted(quotes.symbols, quotes.days)
            sources = pl.DataFrame(list(map(self._source, quoted.spans)), _SOURCE, orient="row")
            series = quoted.series.hstack(sources.hstack([quoted.starts["point"]])[quoted.span_at])
            is_followed = pl.col("right").is_in(["C", "P"]) & ~pl.col("is_too_late")
            ends = self._ends.of(series.select("expiry", "right", "strike", point=pl.when(is_followed).then("point")))
        if len(self.strikes) > STRIKES or len(self._sources) > _OWNERS:
            raise LedgerError("The table has over a million different strikes or roots. Check it, or split it.")
        points, at = encoded(ends["point"])
        contracts = pl.Series(list(map(self._final, points)), dtype=pl.Int64)
        multipliers = [None if each is None else self.contracts[each].multiplier for each in contracts]
        # A holding is worth its price times its multiplier times its contracts, before and after.
        sizes = (series["multiplier"] / pl.Series(multipliers, dtype=pl.Float64).gather(at)).fill_null(1.0)
        placed = series.drop("point", "multiplier", "is_too_late").with_columns(
            *ends.select("slope", "cut"),
            contract=contracts.gather(at),
            new_strike=ends["strike"],
            scale=sizes / ends["quantity"],
        )
        keys = {"quoted": _key("span", "strike"), "key": _key("contract", "new_strike")}
        return Placed(placed.with_columns(**keys), quoted.rows)

    def _source(self, span: Span | None) -> _Source:
        if span and span not in self._sources:
            source = self._with_terms(span, _Source(len(self._sources), span.root))
            self._sources[span] = source._replace(is_too_late=self._is_too_late(span))
        return self._sources[span]

    def _with_terms(self, span: Span, source: _Source) -> _Source:
        root, venue = self._spans.view.root(span.root), venue_of(span.venue)
        is_untouched = not (root.versions or venue.is_adjusted(span.root) or span.root in venue.specifications)
        if is_untouched and span.root not in self._spans.overlay.stretches:
            return source._replace(multiplier=float(STANDARD_SIZE), weight=1.0, constant=0.0)
        terms = terms_in(self._spans, span)
        if terms is None:
            return source
        source = source._replace(multiplier=_as_float(terms.multiplier))
        if terms.basis == "assumed":
            return source._replace(weight=1.0, constant=0.0)
        formula = formula_of(terms)
        if formula is None or len(formula.weights) > 1:
            return source
        return source._replace(weight=float(sum(formula.weights.values())), constant=float(formula.constant))

    def _is_too_late(self, span: Span) -> bool:
        if span.start <= self._last_day:
            return False
        steps = self._spans.view.root(span.root).known_steps(span.venue, span.kind, self._spans.hindsight.isoformat())
        since_then = (row for row in steps if self._last_day.isoformat() < row.place.day <= span.start.isoformat())
        return any(row.contract_id and (row.change or row.multiplier or row.is_whole_move) for row in since_then)

    def _final(self, point: int | None) -> int | None:
        """The number of the contract at a point from which no step is left before the last day."""
        if point is not None and point not in self._finals:
            holding = self._lineage.follower.points[point]
            number = self._numbers.setdefault((holding.root, holding.contract_id), len(self.contracts))
            if number == len(self.contracts):
                self.contracts.append(self._final_contract(holding))
            self._finals[point] = number
        return self._finals[point]

    def _final_contract(self, holding: Holding) -> FinalContract:
        last_day, root = self._last_day.isoformat(), self._spans.view.root(holding.root)
        known = root.known_versions(holding.venue, holding.kind, self._spans.hindsight.isoformat())
        own = [each for each in known if each.contract_id == holding.contract_id and each.effective_from <= last_day]
        final = FinalContract(holding.root, holding.contract_id, multiplier=None, as_of=self._last_day)
        if not own or (terms := own[-1].terms) is None:
            return final
        final = final._replace(multiplier=_as_float(terms.multiplier))
        if own[-1].effective_to <= last_day:
            final = final._replace(as_of=date.fromisoformat(own[-1].effective_from))
        return _as_cash(final, own[-1], own, terms)


def _as_cash(final: FinalContract, last: StoredVersion, own: list[StoredVersion], terms: Terms) -> FinalContract:
    if not (last.last_day and terms.deliverable and _is_all_cash(terms)):
        return final
    first_day = next(each.effective_from for each in own if each.terms and _is_all_cash(each.terms))
    is_in_its_currency = terms.deliverable.currency == (terms.currency or venue_of(terms.venue).currency)
    is_final = is_in_its_currency and not is_estimated(terms.deliverable)
    price = float(terms.deliverable.cash / terms.multiplier) if is_final and terms.multiplier else None
    return final._replace(is_cash_from=date.fromisoformat(first_day), cash_price=price)


def _is_all_cash(terms: Terms) -> bool:
    return {part.type for part in terms.deliverable} == {"cash"}


def _as_float(number: Decimal | None) -> float | None:
    return None if number is None else float(number)


def _key(owner: str, strike: str) -> pl.Expr:
    expiry, right = pl.col("expiry").cast(pl.Int64), pl.col("right").to_physical().cast(pl.Int64)
    return pl.col(owner) * TAILS + (expiry * _RIGHTS + right) * STRIKES + pl.col(strike)


def parts_of_key() -> dict[str, pl.Expr]:
    key = pl.col("key")
    return {
        "contract": key // TAILS,
        "expiry": (key % TAILS // (STRIKES * _RIGHTS)).cast(pl.Int32),
        "is_call": key // STRIKES % _RIGHTS == 0,
        "new_strike": key % STRIKES,
    }

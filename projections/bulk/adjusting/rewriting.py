"""What each column of a row becomes, once its series is placed and the whole table has been surveyed."""

from collections.abc import Callable
from typing import NamedTuple

from projections.bulk.adjusting.cells import Numbers, SeriesSpelling, in_its_type, replaced
from projections.bulk.adjusting.placing import HAS_OTHER_UNDERLYING, IS_RESTRUCK, IS_SCALED, Placed, parts_of_key
from projections.bulk.adjusting.roles import NUMERIC, Role, Roles
from projections.bulk.adjusting.survey import Findings
from projections.bulk.extra import pl
from projections.bulk.source import Source
from projections.bulk.symbols import strike_in
from projections.bulk.values import by_distinct


class Rewritten(NamedTuple):
    frame: pl.DataFrame
    as_traded: pl.Series
    changed: int
    unpriced: pl.Series
    """The roots whose underlying price could not be worked out."""


class _Rows:
    """A batch's rows, through their series."""

    def __init__(self, series: pl.DataFrame, rows: pl.Series, is_placed: pl.Series) -> None:
        self.series, self._rows, self._is_placed = series, rows, is_placed

    def where(self, condition: pl.Expr, *columns: str) -> tuple[pl.Series, pl.DataFrame]:
        """The places of the rows whose series meet a condition, and those columns of their series."""
        at = (
            self.series.select(condition.fill_null(False)).to_series().gather(self._rows) & self._is_placed
        ).arg_true()
        return at, self.series.select(columns)[self._rows.gather(at)] if columns else pl.DataFrame()


class Rewriter:
    def __init__(self, source: Source, roles: Roles, found: Findings, strikes: list[str]) -> None:
        """`strikes` are as they end a series, in the order of their numbers."""
        self._roles, self._contracts = roles, found.contracts
        self._strike_texts = pl.Series(strikes, dtype=pl.String)
        self.strike_values = pl.Series([float(strike_in(text or "0")) for text in strikes], dtype=pl.Float64)
        self._strike_cells = (self.strike_values * roles.strike_divisor).round(6)
        needs_fractions = {
            Role.STRIKE: bool((self._strike_cells.gather(found.changed_strikes) % 1 != 0).any()),
            Role.UNDERLYING: found.changes_underlying or found.has_cash,
            Role.PRICE: found.is_scaled or found.has_cash,
        }
        self._numbers = {
            name: Numbers(
                name,
                source.dtype(name),
                source.sample,
                is_count=roles.of[name] is Role.COUNT,
                needs_fractions=needs_fractions.get(roles.of[name], found.is_scaled),
            )
            for name in roles.named(*NUMERIC)
        }
        self._spellings = {name: SeriesSpelling(source.sample[name]) for name in roles.named(Role.SERIES)}
        self.widened = [name for name, numbers in self._numbers.items() if numbers.is_widened]

    def rewritten(
        self, frame: pl.DataFrame, placed: Placed, is_placed: pl.Series, basket_prices: Callable[[], pl.Series]
    ) -> Rewritten:
        contracts = self._contracts.select("label", "is_relabelled", "has_new_symbols")
        series = placed.series.hstack(contracts.select(pl.all().gather(placed.series["contract"])))
        rows = _Rows(series, placed.rows, is_placed)
        underlying, unpriced = self._underlying(frame, rows, basket_prices)
        columns = [*self._labels(frame, rows), *self._strikes(frame, rows), *self._scaled(frame, rows), *underlying]
        as_traded = series["root"] + self._tails(series, "strike")
        changed, _ = rows.where(IS_RESTRUCK | IS_SCALED | (pl.col("root") != pl.col("label")))
        return Rewritten(frame.with_columns(columns), as_traded.gather(placed.rows), len(changed), unpriced)

    def _labels(self, frame: pl.DataFrame, rows: _Rows) -> list[pl.Series]:
        """Every row of a contract that changes is written afresh, so that they all spell it alike."""
        found = []
        if names := self._roles.named(Role.LABEL):
            at, new = rows.where(pl.col("is_relabelled"), "label")
            found += [_with_text(frame[name], at, new["label"]) for name in names]
        for name, spelling in self._spellings.items():
            at, new = rows.where(pl.col("has_new_symbols"), "label", "expiry", "right", "new_strike")
            found.append(_with_text(frame[name], at, spelling.of(new["label"], self._tails(new, "new_strike"))))
        return found

    def _strikes(self, frame: pl.DataFrame, rows: _Rows) -> list[pl.Series]:
        found = []
        for name in self._roles.named(Role.STRIKE):
            at, new = rows.where(IS_RESTRUCK, "new_strike")
            found.append(self._numbers[name].with_values(frame[name], at, self._strike_cells.gather(new["new_strike"])))
        return found

    def _scaled(self, frame: pl.DataFrame, rows: _Rows) -> list[pl.Series]:
        at, new = rows.where(IS_SCALED, "scale")
        found = []
        for name in self._roles.named(Role.PRICE, Role.DECAY, Role.GAMMA, Role.COUNT):
            numbers, is_money = self._numbers[name], self._roles.of[name] in (Role.PRICE, Role.DECAY)
            was = numbers.read(frame[name].gather(at))
            found.append(numbers.with_values(frame[name], at, was * new["scale"] if is_money else was / new["scale"]))
        return found

    def _underlying(
        self, frame: pl.DataFrame, rows: _Rows, basket_prices: Callable[[], pl.Series]
    ) -> tuple[list[pl.Series], pl.Series]:
        """The row's own formula at the stock's price, and then each later change to strikes."""
        names = self._roles.named(Role.UNDERLYING)
        if not names:
            return [], pl.Series(dtype=pl.String)
        at, new = rows.where(HAS_OTHER_UNDERLYING, "root", "weight", "constant", "slope", "cut")
        new = new.with_columns(basket=basket_prices().gather(at) if new["weight"].has_nulls() else pl.lit(None))
        found = []
        for name in names:
            stock = pl.when(pl.col("weight") == 0).then(0).otherwise(self._numbers[name].read(frame[name].gather(at)))
            price = (
                pl.when(pl.col("weight").is_null())
                .then("basket")
                .otherwise(stock * pl.col("weight") + pl.col("constant"))
            )
            values = new.select(price * pl.col("slope") - pl.col("cut")).to_series()
            found.append(self._numbers[name].with_values(frame[name], at, values))
        return found, new.filter(pl.col("weight").is_null(), pl.col("basket").is_null())["root"].unique()

    def closed(self, last_quotes: pl.DataFrame, value: pl.Series, underlying: pl.Series) -> pl.DataFrame:
        """With every price at the final value, and nothing traded or left to decay."""
        finals = {Role.PRICE: value, Role.UNDERLYING: underlying}
        return last_quotes.with_columns(
            self._numbers[name].written(finals.get(self._roles.of[name], value * 0)).alias(name)
            for name in self._numbers
            if self._roles.of[name] is not Role.STRIKE
        )

    def symbol_of(self, keys: pl.Series) -> pl.Series:
        series = keys.to_frame("key").select(**parts_of_key())
        series = series.with_columns(right=pl.when("is_call").then(pl.lit("C")).otherwise(pl.lit("P")))
        return self._contracts["label"].gather(series["contract"]) + self._tails(series, "new_strike")

    def _tails(self, series: pl.DataFrame, strike: str) -> pl.Series:
        expiries = by_distinct(series["expiry"], lambda days: days.cast(pl.String).str.zfill(6))
        rights = series["right"].cast(pl.String).replace("F", None)
        return expiries + rights + self._strike_texts.gather(series[strike])


def _with_text(cells: pl.Series, at: pl.Series, text: pl.Series) -> pl.Series:
    return in_its_type(replaced(cells.cast(pl.String), at, text), cells.dtype)

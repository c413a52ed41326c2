"""Which of a table's columns hold the symbol, the date and the parts of a series."""

from ledger.errors import LedgerError
from ledger.inputs.formats.tabular import heading
from ledger.model.symbols import Series
from projections.bulk.extra import pl
from projections.bulk.parts import UNITS, PartNames, Parts
from projections.bulk.request import Request
from projections.bulk.source import Source
from projections.bulk.symbols import is_ambiguous, name_of
from projections.caveats import about_quotes
from projections.results.caveat import Caveat

ROOTS = ("root", "option_root")
TICKERS = ("underlying_symbol", "ticker", "act_symbol")
_STAND_INS = {"symbol": ("option_symbol", *ROOTS, *TICKERS), "date": ("quote_date", "trade_date", "data_date")}
_USUAL = {
    "expiry": ("expiry", "expiration", "expiration_date", "expiry_date", "option_expiration", "expir_date", "exdate"),
    "right": ("right", "option_type", "call_put", "put_call", "cp_flag", "option_right", "type"),
    "strike": ("strike", "strike_price"),
}
_TRIED_VALUES = 5


def names_for(given: str) -> tuple[str, ...]:
    """Where no column has the default name, one of the vendors' names for it will do."""
    return (given, *_STAND_INS.get(given, ()))


def strike_names() -> tuple[str, ...]:
    return _USUAL["strike"]


def names_a_ticker(column: str) -> bool:
    return heading(str(column)) in map(heading, (*TICKERS, "underlying", "underlying_ticker", "stock_symbol"))


def holds_series(source: Source, name: str) -> bool:
    if name not in source.sample.columns:
        return False
    values = source.sample[name]
    likely = values.filter(values.str.contains(r"[A-Za-z].*\d.*\d.*\d")).head(_TRIED_VALUES)
    return any(each and (isinstance(each.symbol, Series) or is_ambiguous(each)) for each in map(name_of, likely))


class Columns:
    def __init__(self, source: Source, request: Request, venue: str | None, *, takes_best: bool = False) -> None:
        """With `takes_best`, a column of options is used in place of one that holds only their stock."""
        self.symbol = source.require(names_for(request.symbol), "Name it with --symbol or --date.")
        self.date = _date_column(source, request)
        self.caveats: list[Caveat] = []
        self.parts: Parts | None = None
        better = self._better_symbol(source)
        was_not_named = request.symbol == "symbol" and (takes_best or names_a_ticker(self.symbol))
        if better and was_not_named:
            self.symbol, better = better, None
        if better:
            self.caveats.append(about_quotes.stock_column_used(self.symbol, better))
        is_asked = bool(request.expiry or request.strike or request.right)
        self.has_series = holds_series(source, self.symbol)
        if not is_asked and (better or self.has_series):
            return
        if names := part_names(source, request, is_asked=is_asked):
            try:
                self.parts = Parts(source, names, request, venue)
            except LedgerError as error:
                # The terms need only the root, so columns that nobody asked for do not stop the join.
                if is_asked or request.lineage:
                    raise
                self.caveats.append(about_quotes.series_not_read(str(error)))

    def _better_symbol(self, source: Source) -> str | None:
        others = [name for name in source.names if name not in (self.symbol, self.date)]
        if not others or holds_series(source, self.symbol):
            return None
        if series := next((name for name in source.sample.columns if holds_series(source, name)), None):
            return series
        root = source.find(ROOTS)
        if root is None or root == self.symbol or not source.is_text(root):
            return None
        roots, symbols = (set(source.distinct(name).cast(pl.String).drop_nulls()) for name in (root, self.symbol))
        return root if roots - symbols else None


def _date_column(source: Source, request: Request) -> str | None:
    if request.on is None:
        return source.require(names_for(request.date), "Name it with --symbol or --date, or give one day with --on.")
    if name := source.find(names_for(request.date)):
        raise LedgerError(f"--on is for a table with no dates, and this one has the column {name!r}. Leave it out.")
    return None


def part_names(source: Source, request: Request, *, is_asked: bool) -> PartNames | None:
    strike, unit = request.strike, None
    if strike and strike not in source.names and strike.rpartition(":")[2] in UNITS:
        strike, _, unit = strike.rpartition(":")
    found = {}
    for part, given in (("expiry", request.expiry), ("right", request.right), ("strike", strike)):
        if not is_asked and source.find(_USUAL[part]) is None:
            return None
        found[part] = source.require([given] if given else _USUAL[part], f"Name it with --{part}.")
    return PartNames(**found, unit=unit)

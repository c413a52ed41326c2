"""The cash that an assignment or an exercise left to be settled later."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from ledger.model.frozen import Frozen
from ledger.model.symbols import Series
from ledger.venues import OCC, Named
from projections.books.lines import Line
from projections.lookup import holdings
from projections.lookup.clocks import Clocks
from projections.questions.exercise import exercise
from projections.questions.price import only_live
from projections.tables.view import View


class DelayedCash(Frozen):
    """One delayed part, for all of a row's contracts. The account is `owed` it, or `owes` it."""

    NULLABLE = ("amount", "released")

    account: str
    line: int
    series: str
    event: str
    on: date
    contracts: Decimal
    direction: Literal["owed", "owes"]
    type: str
    amount: Decimal | None
    """None until it is determined."""
    currency: str | None
    estimate: Literal[True] | None
    released: date | None
    released_by: str | None
    memos: tuple[str, ...]
    warnings: tuple[str, ...]


def delayed_cash(view: View, line: Line, series: Series, day: date, known_on: date) -> list[DelayedCash]:
    while day != series.expiry and not OCC.trades_on(day):  # Brokers book Friday's assignments over the weekend.
        day -= timedelta(days=1)
    terms = only_live(holdings.terms_for(view, Named(series), Clocks(day, known_on), None, "OCC", "option"))
    if not (terms.obligations and line.quantity):
        return []
    # The row removes the contracts, so what was held has the other sign.
    result = exercise(view, terms, day, -int(line.quantity), known_on, None)
    return [
        DelayedCash(
            account=line.account,
            line=line.number,
            series=str(series),
            event=line.event or "",
            on=day,
            contracts=result.contracts,
            direction="owed" if legs is result.receive else "owes",
            type=leg.type,
            amount=leg.amount,
            currency=leg.currency or result.currency,
            estimate=leg.estimate,
            released=leg.released,
            released_by=leg.released_by,
            memos=result.memos,
            warnings=result.warnings,
        )
        for legs in (result.receive, result.pay)
        for leg in legs
        if leg.delayed and leg.type != "security"
    ]

"""The cash that an assignment or an exercise left to be settled later."""

from datetime import date, timedelta

from ledger.model.symbols import Series
from ledger.venues import OCC, Named
from projections.books.lines import Line
from projections.lookup.answer import Question, look_up, only_live
from projections.lookup.clocks import Clocks
from projections.questions.exercise import exercise
from projections.results.book import DelayedCash
from projections.tables.view import View


def delayed_cash(view: View, line: Line, series: Series, day: date, known_on: date) -> list[DelayedCash]:
    while day != series.expiry and not OCC.trades_on(day):  # Brokers book Friday's assignments over the weekend.
        day -= timedelta(days=1)
    terms = only_live(look_up(view, Question(Named(series), Clocks(day, known_on), venue="OCC")))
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
        ).with_caveats(*result.caveats)
        for legs in (result.receive, result.pay)
        for leg in legs
        if leg.delayed and leg.type not in ("security", "unlisted")
    ]

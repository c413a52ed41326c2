"""One self-contained, printable page about a symbol, for an auditor."""

from datetime import UTC, date, datetime

from jinja2 import Environment, PackageLoader, StrictUndefined

from ledger.errors import UnknownContract
from ledger.inputs.formats.inert import inert
from ledger.intake.dossier import dossier_of
from ledger.model.memo import Kind
from ledger.model.moments import LATEST
from projections.display.contracts import settlement_in_brief, summary
from projections.display.timeline import MOST_LANES, Knowledge, Timeline, laid_out
from projections.fold.family import RootKey
from projections.fold.thresholds import LONG_DELAY
from projections.lookup.announcements import upcoming_for
from projections.lookup.answer import terms_of_root
from projections.lookup.clocks import Clocks
from projections.lookup.symbols import AskedRoot
from projections.questions import gaps, wording
from projections.questions.history import history_of
from projections.questions.reconcile import spells
from projections.results.terms import Terms
from projections.tables.view import View, among_roots, as_parameter

TEMPLATE_WORDS = {"wording": wording, "summary": summary, "settlement_in_brief": settlement_in_brief}
"""What the macros of templates/contract_parts.html call. The contract page uses them too."""


def page(view: View, asked: AskedRoot, clocks: Clocks) -> str:
    symbol, versions = asked.root, history_of(view, asked, clocks)
    markets = list(dict.fromkeys((each.venue, each.kind) for each in versions))
    roots = {symbol, *(each.symbol for each in versions)}
    select = (
        "SELECT DISTINCT published, venue, memo FROM links JOIN readings USING (position, venue) "
        f"WHERE {among_roots('symbol')} AND published <= :known AND {{live}} ORDER BY 1, 2, 3"
    )
    memos = [
        (date.fromisoformat(published), code, number)
        for published, code, number in view.live(select, roots=as_parameter(roots), known=clocks.known_on.isoformat())
        if code in dict(markets)
    ]
    histories = [view.log.history(f"{code}:{number}", view.position) for _, code, number in memos]
    environment = Environment(
        loader=PackageLoader("projections.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.get_template("report.html")
    return inert(
        template.render(
            symbol=symbol,
            clocks=clocks,
            is_hindsight=clocks.known_on == LATEST,
            current=[terms for market in markets if (terms := terms_of_root(view, RootKey(*market, symbol), clocks))],
            timelines=[_timeline(view, symbol, *market, memos, versions) for market in markets],
            versions=versions,
            spells=[each for root in sorted(roots) for each in spells(view, root, clocks)]
            if ("OCC", "option") in markets
            else [],
            dossiers=[dossier_of(view.log, history) for history in histories if history],
            gaps=gaps.gaps_in(view, clocks, roots, [], LONG_DELAY.days),
            position=view.position,
            head=view.log.hash_at(view.position),
            written=datetime.now(UTC),
            links=None,
            **TEMPLATE_WORDS,
        )
    )


def _timeline(
    view: View, symbol: str, venue: str, kind: Kind, memos: list[tuple[date, str, str]], versions: list[Terms]
) -> Timeline:
    # Before the symbol exists, its contracts are under the first root of their lineage.
    origin = next(each.symbol for each in versions if (each.venue, each.kind) == (venue, kind))
    known = [
        Knowledge(
            known_on=day,
            memos=[number for published, code, number in memos if (published, code) == (day, venue)],
            life=_life(view, symbol, venue, kind, day) or _life(view, origin, venue, kind, day),
            undated=[
                each
                for root in {origin, symbol}
                for each in upcoming_for(view, RootKey(venue, kind, root), Clocks(LATEST, day))
            ],
        )
        for day in sorted({published for published, code, _ in memos if code == venue})[-MOST_LANES:]
    ]
    return laid_out(venue, kind, known)


def _life(view: View, symbol: str, venue: str, kind: Kind, known_on: date) -> list[Terms]:
    try:
        versions = history_of(view, AskedRoot(symbol, venue, kind), Clocks(LATEST, known_on))
    except UnknownContract:
        return []
    return [each for each in versions if not each.successor]

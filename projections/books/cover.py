"""Whether short calls are covered by the shares in the same snapshot."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ledger.model.decimals import ZERO, trimmed
from ledger.model.deliverable import Deliverable, bare
from projections.books.shares import Shares
from projections.caveats import about_cover
from projections.fold.family import RootKey
from projections.lookup.clocks import Clocks
from projections.lookup.reports import weighed_terms
from projections.results.book import Book, Position
from projections.results.caveat import Caveat
from projections.results.cover import Cover, CoverType
from projections.tables.view import View


@dataclass
class _Need:
    now: Decimal = ZERO
    then: Decimal = ZERO
    """What the same calls needed on the snapshot's day."""
    is_known: bool = True
    caveats: list[Caveat] = field(default_factory=list)


def cover_of(view: View, book: Book, shares: list[Shares], since: date, clocks: Clocks) -> list[Cover]:
    needs: dict[tuple[str, CoverType, str], _Need] = defaultdict(_Need)
    for position in filter(_is_a_short_call, book.positions):
        old = position.old
        was = weighed_terms(view, RootKey(position.venue, position.kind, old.symbol), Clocks(since, clocks.known_on))
        then = {bare(each.symbol): each.quantity for each in was.deliverable.securities} if was else {}
        parts = _in_cash(position) if position.cash_settled else _parts(position.deliverable)
        for kind, symbol, quantity in parts:
            need = needs[position.account, kind, symbol]
            need.now -= position.quantity * (quantity or ZERO)
            need.then -= old.quantity * then.get(bare(symbol), ZERO)
            need.is_known &= quantity is not None
            need.caveats += position.caveats
    refused = [about_cover.rows_refused()] if any(row.refused for row in book.skipped) else []
    return [_cover(*key, need, shares, since).with_caveats(*refused) for key, need in needs.items()]


def _is_a_short_call(position: Position) -> bool:
    return position.right == "call" and position.quantity < 0 and not position.expired


def _in_cash(position: Position) -> Iterator[tuple[CoverType, str, Decimal | None]]:
    """No shares cover an index call."""
    yield "pending", f"the cash settlement of {position.series}", None


def _parts(deliverable: Deliverable) -> Iterator[tuple[CoverType, str, Decimal | None]]:
    """What one contract must deliver. An amount that is not yet determined is None."""
    for part in deliverable:
        if part.type == "security":
            yield "security", part.symbol, part.quantity
        elif part.type == "unlisted":
            yield "unlisted", part.name, part.quantity
        elif part.type == "cash":
            yield "cash", part.currency, part.amount
        elif part.type == "cash_in_lieu":
            yield "cash", deliverable.currency or "USD", None
        else:
            yield "pending", part.description, None


def _cover(account: str, kind: CoverType, symbol: str, need: _Need, shares: list[Shares], since: date) -> Cover:
    needed = trimmed(need.now, 2 if kind == "cash" else 0) if need.is_known or need.now else None
    cover = Cover(account=account, type=kind, symbol=symbol, needed=needed).with_caveats(*need.caveats)
    if not need.is_known:
        return cover.with_caveats(about_cover.not_determined(symbol, is_cash=kind == "cash"))
    if kind != "security":
        return cover if kind == "cash" else cover.with_caveats(about_cover.has_no_ticker(symbol))
    lots = [each.quantity for each in shares if (each.account, each.ticker) == (account, bare(symbol))]
    if not shares:
        return cover.with_caveats(about_cover.no_shares_listed())
    if None in lots:
        return cover.with_caveats(about_cover.quantity_not_read(symbol))
    if need.then != need.now:
        return cover.with_caveats(about_cover.adjusted_since(symbol, since))
    held = sum(filter(None, lots), ZERO)
    return cover.replace(held=trimmed(held), short=trimmed(max(ZERO, need.now - max(held, ZERO))))

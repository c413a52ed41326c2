"""What a step reveals beyond its own contract: that a security changed, or that a memo is missing."""

from decimal import Decimal

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable, bare
from ledger.venues import venue_of
from projections.fold.contract import NO_CLUES, ChangedSecurity, Clues, Contract, Dispute
from projections.fold.standard import is_standard, own_ticker, whole_shares
from projections.fold.steps import Role, RootStep
from projections.results.terms import Terms


def clues_from(step: RootStep, before: Contract, terms: Terms, dispute: Dispute | None) -> Clues:
    was = before.adjusted_terms
    is_first_word_on_adjusted_root = was is None and not before.fault and venue_of(terms.venue).is_adjusted(step.old)
    if step.role is Role.RECAP or is_first_word_on_adjusted_root:
        return Clues(is_unexplained=True)
    if dispute:
        return Clues(dispute=dispute)
    if not _tells_of_a_corporate_action(step, was) or (was and not was.deliverable.is_described):
        return NO_CLUES
    if was is None or is_standard(was):
        tickers = _own_stock_if_changed(step, terms)
    else:
        tickers = _changed_in_basket(step, was.deliverable, terms.deliverable)
    return Clues(changed=tuple(ChangedSecurity(ticker, _is_gone(ticker, step, terms)) for ticker in tickers))


def _tells_of_a_corporate_action(step: RootStep, was: Terms | None) -> bool:
    """A payment, a consolidation or the fixing of an open amount changes a contract, but not the stock.

    A determination that has replaced its own merger's memo finds nothing open, and does tell of the merger.
    """
    kinds = step.memo.kinds
    fixes_an_amount = kinds.determines and was is not None and not was.deliverable.is_determined
    only_tidies_up = bool(step.stated.paid) or kinds.consolidates or fixes_an_amount
    return step.is_announced and step.adjusts and not only_tidies_up and not step.is_outdated


def _own_stock_if_changed(step: RootStep, terms: Terms) -> list[str]:
    """A standard contract on ZA is adjusted only because of ZA."""
    ticker = own_ticker(terms.venue, step.old)
    is_still_standard = len(terms.deliverable) == 1 and whole_shares(terms.deliverable) == {ticker: terms.multiplier}
    return [] if is_still_standard and not step.rescales else [ticker]


def _changed_in_basket(step: RootStep, was: Deliverable, now: Deliverable) -> list[str]:
    """100 ZA + 33 ZB becomes 100 ZA + 66 ZB, so ZB has changed and ZA has not."""
    factor = step.stated.contract_factor or ONE
    before, after = whole_shares(was), whole_shares(now)
    if len(was.securities) == 1 and _has_gained(step, was, now, factor):
        return list(before)  # With one security, whatever is added can only have come from it.
    changed = [ticker for ticker, count in before.items() if after.get(ticker, 0) * factor != count]
    if any(ticker not in after for ticker in changed):
        # 100 ZA + 50 ZB becomes 124 ZA when ZA buys ZB. Nothing has happened to ZA.
        return [ticker for ticker in changed if after.get(ticker, 0) * factor < before[ticker]]
    return changed


def _has_gained(step: RootStep, was: Deliverable, now: Deliverable, factor: Decimal) -> bool:
    """More cash, another security or a lower strike. The cash for a fraction that was open is no gain."""
    has_more = (
        step.rescales
        or now.cash * factor > was.cash
        or len(whole_shares(now)) > 1
        or len(now.unlisted) > len(was.unlisted)
    )
    return has_more and len(now.fractions) >= len(was.fractions)


def _is_gone(ticker: str, step: RootStep, terms: Terms) -> bool:
    """It is no longer delivered. While an election is open, the sign is that ZAA options take a root such as ZBB1."""
    if terms.deliverable.is_described:
        return ticker not in map(bare, terms.deliverable.shares)
    return terms.kind == "option" and own_ticker(terms.venue, step.old) == ticker != own_ticker(
        terms.venue, terms.symbol
    )

"""What a move to another root leaves behind, and what it finds there."""

from datetime import date

from ledger.model.deliverable import bare, changed_tickers
from ledger.venues import venue_of
from projections.fold.contract import Contract
from projections.fold.standard import NOTHING, REGULAR, contract_id, is_standard, own_ticker, standard
from projections.fold.steps import RootStep
from projections.results.terms import Terms


def vacated(before: Contract, moved: Contract, step: RootStep, day: date) -> Contract:
    """What the old root is once its contracts have left.

    After a reverse split moves USO to USO1, a new standard USO is listed. After a merger moves RAI to BTI1, RAI is
    retired.
    """
    venue, kind, root = step.memo.venue, step.stated.kind, step.old
    is_plain = not venue_of(venue).is_adjusted(root)
    if is_plain and moved.fault:
        return Contract(contract_id(venue, kind, root, after=day), terms=None, stated_on=day, fault=moved.fault)
    if is_plain and moved.terms and _ticker_still_trades(moved.terms, step):
        fresh = _with_successor(standard(venue, kind, root, after=day), moved, step, day)
        return Contract(fresh.contract_id, fresh, stated_on=day)
    retired = Terms(
        venue=venue,
        kind=kind,
        symbol=root,
        contract_id=before.id,
        basis="retired",
        deliverable=NOTHING,
        settlement=REGULAR,
    )
    renamed = _tickers_renamed(before, moved, step) if is_only_a_rename(step, moved.terms) else None
    return Contract(before.id, _with_successor(retired, moved, step, day), stated_on=day, last_day=day, renamed=renamed)


def _ticker_still_trades(moved: Terms, step: RootStep) -> bool:
    """It is still delivered. While an election is open, the only sign is a new option root spelled from it."""
    ticker, deliverable = own_ticker(moved.venue, step.old), moved.deliverable
    is_spelled_from_it = moved.kind == "option" and venue_of(moved.venue).ticker(step.new or "") == ticker
    return ticker in map(bare, deliverable.shares) or (not deliverable.is_described and is_spelled_from_it)


def _with_successor(terms: Terms, moved: Contract, step: RootStep, day: date) -> Terms:
    return terms.replace(
        memos=(step.memo.number,),
        effective_from=day,
        successor=step.new or "",
        moved_on=day,
        currency=moved.terms.currency if moved.terms else None,
    )


def _tickers_renamed(before: Contract, moved: Contract, step: RootStep) -> dict[str, str]:
    known = before.adjusted_terms
    was = known.deliverable.shares if known else [venue_of(step.memo.venue).ticker(step.old)]
    return changed_tickers(was, moved.terms.deliverable.shares if moved.terms else ())


def is_only_a_rename(step: RootStep, after: Terms | None) -> bool:
    """Its memo says so; or says nothing of its kind, and leaves a standard contract."""
    kinds = step.memo.kinds
    if kinds.is_vague and not step.rescales:
        return after is not None and is_standard(after)
    return kinds.only_renames


def joins_resident(moved: Terms, resident: Contract | None, step: RootStep) -> bool:
    """ZA1 delivers 100 ZA again and is moved into ZA. It ends there, as part of the contract that ZA already is."""
    if step.rescales or moved.settlement.state == "delayed" or (resident and resident.last_day):
        return False
    if not is_interchangeable(moved, resident, step.final_root):
        return False
    if step.memo.kinds.consolidates:
        return True
    venue = venue_of(moved.venue)
    is_into_a_listed_root = resident is not None and not is_only_a_rename(step, moved)
    return not venue.is_adjusted(step.final_root) and (venue.is_adjusted(step.old) or is_into_a_listed_root)


def is_interchangeable(moved: Terms, resident: Contract | None, root: str) -> bool:
    """Whether their holders would have the same. With no known resident, a plain root is standard."""
    if resident is None:
        return is_standard(moved) and not venue_of(moved.venue).is_adjusted(root)
    own = resident.terms
    if own is None or resident.is_retired or "delayed" in (own.settlement.state, moved.settlement.state):
        return False
    return own.multiplier == moved.multiplier and own.deliverable.same_as(moved.deliverable)

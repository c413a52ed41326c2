"""A contract, as it stands under one root from one day: its identity, its terms and what it owes."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable, bare, changed_tickers
from ledger.model.frozen import trusted
from ledger.venues import venue_of
from projections.fold.actions import Operation, Role
from projections.fold.obligations import Obligation
from projections.fold.terms import NOTHING, Terms, contract_id, has_expired, is_standard, regular, standard

RELISTED_AFTER = timedelta(days=30)
LONGEST_SERIES_MONTHS = 40


class Signs(NamedTuple):
    """What the operations of one day show, from which doubts about other days and contracts follow."""

    changed: tuple[tuple[str, bool], ...] = ()
    """The securities that had a corporate action, and whether each is gone."""
    dispute: tuple[str, str] | None = None
    """The root whose earlier terms a recap contradicts, and the warning."""
    is_unexplained: bool = False
    """The terms come from a later memo, since the ledger lacks the one that set them."""


NO_SIGNS = Signs()


class Fault(NamedTuple):
    memo: str
    message: str


class Contract(NamedTuple):
    id: str
    terms: Terms | None
    """None while no memo says what an adjusted root delivers, or after a fault."""
    stated_on: date = date.min
    """When a memo last adjusted it or restated its deliverable."""
    obligations: tuple[Obligation, ...] = ()
    factor: Decimal = ONE
    """How many contracts one has become since its beginning."""
    last_day: date | None = None
    """When it left this root or its series ran out; failing a date for that, when it was turned into cash."""
    past: tuple[tuple[date, Deliverable], ...] = ()
    """Its latest deliverables, which a recap may recite."""
    renamed: dict[str, str] | None = None
    """For a root retired by a mere change of name, the tickers that changed."""
    signs: Signs = NO_SIGNS
    fault: Fault | None = None

    @property
    def is_retired(self) -> bool:
        return self.terms is not None and self.terms.basis == "retired"

    @property
    def adjusted_terms(self) -> Terms | None:
        return self.terms if self.terms and self.terms.basis == "memo" else None

    def has_ended(self, day: date) -> bool:
        return self.is_retired or (self.terms is not None and has_expired(self.terms, day))


def longest_expiry(day: date) -> date:
    """No series listed by that day runs past this one."""
    year, month = divmod(day.year * 12 + day.month - 1 + LONGEST_SERIES_MONTHS, 12)
    return date(year, month + 1, 1) + timedelta(days=day.day - 1) if year < 9999 else date.max


def occupant(found: Contract | None, operation: Operation, root: str) -> Contract:
    """The root's contract, which for a root with no history is the one that it has always had."""
    return found or Contract(contract_id(operation.notice.venue, operation.change.kind, root), None)


def proves_new_listing(contract: Contract, operation: Operation, day: date) -> bool:
    """Whether the operation cannot be about the contract that last had the root."""
    change, last_day, terms = operation.change, contract.last_day, contract.terms
    recap = change.recap if operation.role is Role.RECITAL else None
    if last_day is None or terms is None:
        return recap is not None and day > longest_expiry(contract.stated_on) and contract.adjusted_terms is not None
    said_on = day if recap else operation.announced_on
    # Until its cash is released, memos are still written about it.
    if min(said_on, day) <= max(last_day, terms.settlement.released or last_day) and not (
        recap and contract.is_retired
    ):
        return False
    stated = recap.deliverable if recap else change.deliverable
    has_shares = stated is not None and (bool(stated.shares) or not stated.is_described)
    if contract.is_retired or change.rescales or said_on > longest_expiry(last_day):
        return True
    if has_shares and not terms.deliverable.shares:
        return True
    is_late_determination = (
        "determination" in operation.notice.actions
        or bool(change.paid)
        or (terms.settlement.state == "delayed" and said_on - last_day < timedelta(days=365))
    )
    return has_expired(terms, said_on - RELISTED_AFTER) and not is_late_determination


def listed_afresh(old: Contract, operation: Operation, root: str, day: date) -> Contract:
    """Nothing is inherited across an end."""
    venue, kind = operation.notice.venue, operation.change.kind
    last_day = old.last_day or day
    is_assumed = old.terms is not None and not venue_of(venue).is_adjusted(root)
    terms = relisted(old.terms, last_day).replace(effective_from=day) if old.terms and is_assumed else None
    return Contract(contract_id(venue, kind, root, last_day), terms, last_day)


def relisted(old: Terms, last_day: date) -> Terms:
    """What a plain root is taken to be once there is proof that it is listed again."""
    fate = f"became {old.successor} on" if old.successor else f"delivered {old.deliverable} and ended by"
    warning = (
        f"{old.symbol} is taken to be a new listing. The earlier {old.symbol} contract ({old.contract_id}) {fate} "
        f"{last_day} (#{old.memos[-1]})."
    )
    return standard(old.venue, old.kind, old.symbol, last_day, warnings=(warning,), currency=old.currency)


def vacated(before: Contract, moved: Contract, operation: Operation, old: str, day: date) -> Contract:
    """What the old root is once its contracts have left: a new standard contract if its ticker still trades."""
    notice, kind, new = operation.notice, operation.change.kind, operation.new or ""
    venue, terms = venue_of(notice.venue), moved.terms
    ticker = bare(venue.ticker(old))
    if moved.fault and not venue.is_adjusted(old):
        return Contract(contract_id(notice.venue, kind, old, day), None, day, fault=moved.fault)
    still_trades = terms is not None and (
        ticker in map(bare, terms.deliverable.shares)
        # While an election is open, the new option root is the only sign of the surviving ticker.
        or (kind == "option" and not terms.deliverable.is_described and venue.ticker(new) == ticker)
    )
    left: dict[str, object] = {"memos": (notice.number,), "effective_from": day, "successor": new, "moved_on": day}
    left["currency"] = terms.currency if terms else None
    if still_trades and not venue.is_adjusted(old):
        fresh = standard(notice.venue, kind, old, day, **left)
        return Contract(fresh.contract_id, fresh, day)
    retired = trusted(
        Terms,
        venue=notice.venue,
        kind=kind,
        symbol=old,
        contract_id=before.id,
        basis="retired",
        deliverable=NOTHING,
        settlement=regular(),
        **left,
    )
    renamed = None
    if is_rename(operation, terms):
        was = before.adjusted_terms.deliverable.shares if before.adjusted_terms else [venue.ticker(old)]
        renamed = changed_tickers(was, terms.deliverable.shares if terms else ())
    return Contract(before.id, retired, day, last_day=day, renamed=renamed)


def is_rename(operation: Operation, after: Terms | None) -> bool:
    """A move that changes names and nothing else."""
    actions = set(operation.notice.actions) - {"adjustment"}
    if actions or operation.change.rescales:
        return actions == {"symbol_change"}
    return after is not None and is_standard(after)


def joins(moved: Contract, resident: Contract | None, operation: Operation, old: str) -> bool:
    """Whether the contract ends by becoming part of the one under its new root, as in a consolidation."""
    venue, terms, root = venue_of(operation.notice.venue), moved.terms, operation.new or old
    if terms is None or terms.settlement.state == "delayed" or operation.change.rescales:
        return False
    if not is_interchangeable(terms, resident, root) or (resident and resident.last_day):
        return False
    if "consolidation" in operation.notice.actions:
        return True
    is_listed = resident is not None and not is_rename(operation, terms)
    return not venue.is_adjusted(root) and (venue.is_adjusted(old) or is_listed)


def is_interchangeable(terms: Terms, resident: Contract | None, root: str) -> bool:
    if resident is None:
        return is_standard(terms) and not venue_of(terms.venue).is_adjusted(root)
    own = resident.terms
    if own is None or resident.is_retired or "delayed" in (own.settlement.state, terms.settlement.state):
        return False
    return own.multiplier == terms.multiplier and own.deliverable.same_as(terms.deliverable)

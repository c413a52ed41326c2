"""What one operation does to a contract."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.model.deliverable import Component, Deliverable, bare, changed_tickers
from ledger.model.frozen import trusted
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE
from projections.fold import remarks
from projections.fold.account import Account
from projections.fold.actions import Operation, Role
from projections.fold.contracts import NO_SIGNS, Contract, Fault, Signs
from projections.fold.delays import settle
from projections.fold.notices import Change
from projections.fold.obligations import Obligation, Payment
from projections.fold.payments import Corrections, Paid, itemised, pay, whole_shares
from projections.fold.recitals import dispute_over
from projections.fold.restating import restate
from projections.fold.terms import NOTHING, Settlement, Terms, expires_by, is_standard, regular, standard

MOST_MEMOS = 20
"""An answer cites a contract's latest memos; `history` has them all."""
_MOST_PAST = 12


class Effect(NamedTuple):
    contract: Contract
    touched: tuple[Obligation, ...] = ()
    corrected: tuple[tuple[Obligation, Payment], ...] = ()


def effect_of(before: Contract, operation: Operation, day: date, corrections: Corrections) -> Effect:
    """A fault stays with its contract, so that every other one still answers."""
    cause = operation.notice.fault
    if cause is None:
        try:
            return _effect(before, operation, day, corrections)
        except (ArithmeticError, ValueError):  # pydantic's errors are ValueErrors.
            cause = "a figure that follows from it is out of range"
    number = operation.notice.number
    fault = Fault(number, f"Memo #{number} cannot be applied: {cause}. Correct it or retract it.")
    return Effect(Contract(before.id, None, day, fault=fault))


def _effect(before: Contract, operation: Operation, day: date, corrections: Corrections) -> Effect:
    notice, change, was = operation.notice, operation.change, before.adjusted_terms
    if was is None and change.deliverable is None:
        if before.fault or venue_of(notice.venue).is_adjusted(operation.old):
            return Effect(before)
        was = standard(notice.venue, change.kind, operation.old)
    dispute = dispute_over(before, operation)
    factor = before.factor * change.contract_factor if change.contract_factor else before.factor
    account = Account(before.id, before.obligations, factor, operation, day)
    deliverable, paid, settlement = _reckon(account, was, bool(dispute), corrections)
    # A recital that disputes the terms replaces them, with nothing kept but what the contract owes.
    kept = None if operation.role is Role.RECITAL else was
    fields = (_inherited(kept, change, deliverable) if kept else {}) | _stated(change, deliverable)
    notes = [dispute] if dispute else list(paid.warnings) if paid and before.adjusted_terms else []
    notes += remarks.mixed_currencies(was, operation)
    if operation.moves and change.deliverable is None:
        notes += remarks.undescribed(was, operation)
    if paid and before.adjusted_terms and day < notice.published:
        notes += remarks.misdated(paid.deliverable, deliverable, notice.number, day)
    warnings = (*fields.pop("warnings", ()), *operation.warnings, *notes)
    if operation.moves:
        fields["predecessor"] = operation.old
    corrections_made = [payment.memo for each in account.touched.values() for payment in each.payments[1:]]
    memos = (*(kept.memos if kept else ()), *operation.sources, notice.number, *corrections_made)
    terms = trusted(
        Terms,
        venue=notice.venue,
        kind=change.kind,
        symbol=operation.new or operation.old,
        contract_id=before.id,
        basis="memo",
        multiplier=change.multiplier or (kept.multiplier if kept else STANDARD_SIZE),
        currency=notice.currency or (was.currency if was else None),
        deliverable=deliverable,
        settlement=settlement,
        cash_settled=kept.cash_settled if kept and change.deliverable is None else None,
        obligations=tuple(each.id for each in account.open()) if settlement.state == "delayed" else None,
        memos=tuple(dict.fromkeys(memos))[-MOST_MEMOS:],
        warnings=tuple(dict.fromkeys(warnings)),
        assumed=tuple(term for term in (kept.assumed if kept else ("multiplier",)) if getattr(change, term) is None),
        # A pricing notice changes no term, so the version that it is about goes on.
        effective_from=(kept.effective_from if kept and change.priced_expiry else None) or day,
        **fields,
    )
    # A recap may recite the deliverable as its memo stated it, before a payment or a correction.
    versions = [] if change.deliverable is None or change.deliverable is deliverable else [(day, change.deliverable)]
    after = Contract(
        before.id,
        terms,
        day if change.adjusts else before.stated_on,
        account.kept() if account.touched else before.obligations,
        factor,
        _last_day(before, terms, day),
        (*before.past, *versions, (day, deliverable))[-_MOST_PAST:],
        signs=_signs(before, terms, operation, dispute),
    )
    return Effect(after, tuple(account.touched.values()), paid.corrected if paid else ())


def _reckon(
    account: Account, was: Terms | None, is_disputed: bool, corrections: Corrections
) -> tuple[Deliverable, Paid | None, Settlement]:
    """The deliverable and the settlement, by way of the obligations."""
    operation, change = account.operation, account.operation.change
    earlier, stated = _recoded(_resized(was, change), operation) if was else NOTHING, change.deliverable
    settlement = was.settlement if was else regular()
    is_plain = not (change.paid or change.settlement or operation.waits or settlement.released or settlement.since)
    if is_plain and not account.paid() and (stated is None or stated.is_determined):
        return earlier if stated is None else stated, None, settlement
    own = operation.notice.currency or (was.currency if was else None)
    currency = earlier.currency or own or venue_of(operation.notice.venue).currency or "USD"
    paid = pay(account, earlier, is_disputed, corrections, currency) if change.paid else None
    deliverable = paid.deliverable if paid else earlier
    if stated is not None:
        restated = restate(account, deliverable, stated, is_disputed, currency)
        deliverable = _with_what_is_known(restated, deliverable) if paid else restated
    renamed = changed_tickers(earlier.shares, deliverable.shares)
    return deliverable, paid, settle(account, settlement, deliverable, renamed)


def _resized(was: Terms, change: Change) -> Deliverable:
    """Where only a new contract size is stated, the assumed shares follow it."""
    if "deliverable" in was.assumed and change.multiplier and change.deliverable is None:
        return Deliverable((was.deliverable[0].replace(quantity=change.multiplier), *was.deliverable.root[1:]))
    return was.deliverable


def _recoded(deliverable: Deliverable, operation: Operation) -> Deliverable:
    """Where the root is the share's code, a change of symbol renames the share too, whatever the contract's size."""
    notice = operation.notice
    if not (operation.moves and "symbol_change" in notice.actions and venue_of(notice.venue).roots_are_share_codes):
        return deliverable
    return Deliverable(
        tuple(
            part.replace(symbol=operation.new) if getattr(part, "symbol", None) == operation.old else part
            for part in deliverable
        )
    )


def _with_what_is_known(stated: Deliverable, worked_out: Deliverable) -> Deliverable:
    """A determination gives the cash as one sum, and often leaves out the CUSIPs."""
    cusips = {part.symbol: part.cusip for part in worked_out.securities}
    in_lieu = [each for part in worked_out if part.type == "cash" for each in part.breakdown or () if each.symbol]
    parts: list[Component] = []
    for part in stated:
        if part.type == "cash":
            part = itemised(part, in_lieu)
        elif part.type == "security" and not part.cusip and cusips.get(part.symbol):
            part = part.replace(cusip=cusips[part.symbol])
        parts.append(part)
    return Deliverable(tuple(parts))


def _inherited(was: Terms, change: Change, deliverable: Deliverable) -> dict[str, Any]:
    """The earlier terms that outlive the change."""
    names = ["predecessor"]
    if change.deliverable is None and not change.paid:
        names += ("formula", "expiry_formula", "priced_expiry", "warnings", "acceleration")
    elif change.paid or not deliverable.securities:
        names.append("acceleration")
    if was.allocation and whole_shares(was.deliverable) == whole_shares(deliverable):
        names.append("allocation")
    if (change.deliverable is None or change.paid) and not (change.contract_factor or change.price_change):
        names += ("contract_factor", "strike_change", "settlement_price_change")
    return {name: getattr(was, name) for name in names}


def _stated(change: Change, deliverable: Deliverable) -> dict[str, Any]:
    stated = change.deliverable
    # A formula goes with the deliverable as its memo knew it.
    is_stale = stated is not None and stated is not deliverable and not stated.same_as(deliverable)
    terms = {
        "expiry_formula" if change.priced_expiry else "formula": None if is_stale else change.formula,
        "priced_expiry": change.priced_expiry,
        "allocation": change.allocation,
        "acceleration": change.acceleration,
        "contract_factor": change.contract_factor,
        "strike_change": change.strike,
        "settlement_price_change": change.settlement_price,
    }
    return {name: value for name, value in terms.items() if value is not None}


def _last_day(before: Contract, terms: Terms, day: date) -> date | None:
    if expires_by(terms):
        return expires_by(terms)
    is_cash = all(part.type == "cash" for part in terms.deliverable.root)
    return (before.last_day or day) if is_cash else None


def _signs(before: Contract, terms: Terms, operation: Operation, dispute: str | None) -> Signs:
    change, was = operation.change, before.adjusted_terms
    is_first_word = was is None and not before.fault and venue_of(terms.venue).is_adjusted(operation.old)
    if operation.role is Role.RECITAL or is_first_word:
        return Signs(is_unexplained=True)
    if dispute:
        return Signs(dispute=(operation.old, dispute))
    is_news = (
        operation.is_announced
        and not (change.paid or operation.is_outdated)
        and not {"determination", "consolidation"} & {*operation.notice.actions}
    )
    if not (is_news and change.adjusts) or (was and not was.deliverable.is_described):
        return NO_SIGNS
    now = whole_shares(terms.deliverable)
    if was is None or is_standard(was):
        ticker = bare(venue_of(terms.venue).ticker(operation.old))
        is_same = not change.rescales and len(terms.deliverable) == 1 and now == {ticker: terms.multiplier}
        changed = [] if is_same else [ticker]
    else:
        factor: Decimal = change.contract_factor or Decimal(1)
        changed = [
            ticker for ticker, count in whole_shares(was.deliverable).items() if now.get(ticker, 0) * factor != count
        ]
        # With one security, whatever is added can only have come from it. Cash for a fraction is not added.
        is_added_to = change.rescales or terms.deliverable.cash * factor > was.deliverable.cash or len(now) > 1
        if (
            len(was.deliverable.securities) == 1
            and is_added_to
            and len(terms.deliverable.fractions) >= len(was.deliverable.fractions)
        ):
            changed = list(whole_shares(was.deliverable))
    delivered = set(map(bare, terms.deliverable.shares))
    return Signs(tuple((ticker, terms.deliverable.is_described and ticker not in delivered) for ticker in changed))

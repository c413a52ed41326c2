"""What one operation does to a contract's terms."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from ledger.deliverable import Cash, CashPart, Component, Deliverable, bare
from ledger.memo import PriceChange, SettlementChange, Step, price_change
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE
from projections.fold.announcements import Operation
from projections.fold.terms import Settlement, Terms, regular, standard

MOST_MEMOS = 20
"""An answer cites a contract's latest memos; `history` has them all."""


def adjusted(before: Terms | None, operation: Operation, day: date, past: Iterable[Terms]) -> Terms | None:
    """The contract after the operation; none while no memo has said what an adjusted root delivers."""
    step, memo, root = operation.step, operation.memo, operation.new or operation.old
    if before is None or before.basis != "memo":
        if step.deliverable is None and venue_of(memo.venue).is_adjusted(operation.old):
            return None
        before = standard(memo.venue, step.kind, operation.old) if step.deliverable is None else None
    deliverable = _deliverable(before, step, memo.venue)
    terms: dict[str, Any] = _inherited(before, step, deliverable) if before else {}
    terms.update(_stated(step))
    warnings = (*terms.pop("warnings", ()), *operation.warnings)
    if step.recap and before and before.memos:
        warnings += _recap_warnings(before, operation, past)
    if operation.old != root:
        terms["predecessor"] = operation.old
    assumed = before.assumed if before else ("multiplier",)
    return Terms(
        venue=memo.venue,
        kind=step.kind,
        symbol=root,
        basis="memo",
        multiplier=step.multiplier or (before.multiplier if before else STANDARD_SIZE),
        deliverable=deliverable,
        settlement=_settlement(before, deliverable, operation, day),
        memos=_citing(before.memos if before else (), memo.number),
        warnings=tuple(dict.fromkeys(warnings)),
        assumed=tuple(term for term in assumed if getattr(step, term) is None),
        # A pricing notice changes no term, so the version that it is about goes on.
        effective_from=(before.effective_from if before and step.priced_expiry else None) or day,
        **terms,
    )


def _inherited(before: Terms, step: Step, deliverable: Deliverable) -> dict[str, Any]:
    """The earlier terms that outlive the step."""
    names = ["predecessor"]
    if step.deliverable is None and not step.paid:
        names += ("formula", "expiry_formula", "priced_expiry", "warnings", "acceleration")
    elif not deliverable.securities:
        names.append("acceleration")
    if before.allocation and _same_securities(before, deliverable):
        names.append("allocation")
    if (step.deliverable is None or step.paid) and not (step.contract_factor or price_change(step)):
        names += ("contract_factor", "strike_change", "settlement_price_change")
    return {name: getattr(before, name) for name in names}


def _stated(step: Step) -> dict[str, Any]:
    terms = {
        "expiry_formula" if step.priced_expiry else "formula": step.formula,
        "priced_expiry": step.priced_expiry,
        "allocation": step.allocation,
        "acceleration": step.acceleration,
        "contract_factor": step.contract_factor,
        "strike_change": _without_table(step.strike),
        "settlement_price_change": _without_table(step.settlement_price),
    }
    return {name: value for name, value in terms.items() if value is not None}


def _citing(memos: tuple[str, ...], number: str) -> tuple[str, ...]:
    return memos if number in memos else (*memos[1 - MOST_MEMOS :], number)


def _without_table(change: PriceChange | None) -> PriceChange | None:
    return change.replace(table=None) if change and change.table else change


def _same_securities(before: Terms, deliverable: Deliverable) -> bool:
    return [(each.symbol, each.quantity) for each in before.deliverable.securities] == [
        (each.symbol, each.quantity) for each in deliverable.securities
    ]


def _deliverable(before: Terms | None, step: Step, venue: str) -> Deliverable:
    earlier = before.deliverable if before else Deliverable(())
    if before and "deliverable" in before.assumed and step.multiplier and step.deliverable is None:
        # Where only a new contract size is stated, the assumed shares follow it.
        earlier = Deliverable((earlier[0].replace(quantity=step.multiplier), *earlier.root[1:]))
    if not step.paid:
        return earlier if step.deliverable is None else step.deliverable
    if step.deliverable is None:
        return _with_fractions_paid(earlier, step.paid, venue_of(venue).currency or "USD")
    cusips = {part.symbol: part.cusip for part in earlier.securities}
    parts: list[Component] = []
    for part in step.deliverable:
        if part.type == "cash":
            part = part.replace(breakdown=_breakdown(part.amount, step.paid))
        elif part.type == "security" and not part.cusip:
            part = part.replace(cusip=cusips.get(part.symbol))
        parts.append(part)
    return Deliverable(tuple(parts))


def _breakdown(total: Decimal, paid: tuple[CashPart, ...]) -> tuple[CashPart, ...]:
    fixed = total - sum(part.amount for part in paid)
    return (CashPart(amount=fixed), *paid) if fixed > 0 else paid


def _with_fractions_paid(deliverable: Deliverable, paid: tuple[CashPart, ...], currency: str) -> Deliverable:
    """A second determination of one fraction replaces the first."""
    symbols = {bare(part.symbol or "") for part in paid}
    cash = next((part for part in deliverable if part.type == "cash"), None)
    earlier = (cash.breakdown or (CashPart(amount=cash.amount),)) if cash else ()
    breakdown = (*(part for part in earlier if not part.symbol or bare(part.symbol) not in symbols), *paid)
    total = Cash(
        amount=Decimal(sum(part.amount for part in breakdown)),
        currency=cash.currency if cash else currency,
        breakdown=breakdown,
    )
    others = [
        p for p in deliverable if p.type != "cash" and not (p.type == "cash_in_lieu" and bare(p.symbol) in symbols)
    ]
    return Deliverable((*others, total))


def _settlement(before: Terms | None, deliverable: Deliverable, operation: Operation, day: date) -> Settlement:
    step = operation.step
    was = before.settlement if before else regular()
    change = step.settlement if step.settlement and (step.settlement.since or day) <= day else None
    is_open = any(part.type in ("cash_in_lieu", "pending") for part in deliverable)
    if not (change or is_open or was.since or was.released):
        return was
    change = change or SettlementChange()
    method = was.method if change.method is None else None if change.method == "clearing" else change.method
    is_lifted = change.delayed is False or (change.until is not None and change.until <= day)
    # OCC holds back all of the cash, not only the fraction's, so fixing what was open releases it all.
    is_fixed = (step.deliverable is not None or bool(step.paid)) and (
        before is None or not before.deliverable.is_determined or "determination" in operation.memo.actions
    )
    if change.delayed and not is_lifted:
        parts, reason = change.parts or ("all",), change.reason or _reason(deliverable)
    elif was.state == "delayed" and not (is_lifted or is_fixed):
        parts, reason = was.parts or ("all",), was.reason or _reason(deliverable)
    elif is_open:
        parts, reason = ("cash",) if deliverable.is_described else ("all",), _reason(deliverable)
    elif was.state == "delayed" or step.paid or is_lifted:
        # A corrected determination does not move the day on which the cash was first released.
        is_repeat = was.state == "regular" and was.released is not None
        released, by = (was.released, was.released_by) if is_repeat else (day, operation.memo.number)
        return Settlement(state="regular", method=method, released=released, released_by=by)
    else:
        return (
            Settlement(state="regular", method=method) if step.deliverable is not None else was.replace(method=method)
        )
    if deliverable.fractions and not {"cash", "all"} & set(parts):
        parts += ("cash",)
    since = was.since or (change.since if change.delayed else None) or day
    return Settlement(state="delayed", since=since, reason=reason, parts=parts, method=method)


def _reason(deliverable: Deliverable) -> str:
    if not deliverable.is_described:
        return "the deliverable is not yet determined"
    if fractions := deliverable.fractions:
        return f"cash in lieu of {' and '.join(part.symbol for part in fractions)} is not yet determined"
    return "the clearing house has delayed it" if deliverable.is_determined else "the net cash is not yet determined"


def _recap_warnings(before: Terms, operation: Operation, past: Iterable[Terms]) -> tuple[str, ...]:
    """A recap may describe any version since the day that it names, such as one before cash in lieu was fixed."""
    recap = operation.step.recap
    if recap is None or recap.deliverable.same_as(before.deliverable):
        return ()
    for terms in past:
        if recap.deliverable.same_as(terms.deliverable):
            return ()
        if recap.adjusted_on and terms.effective_from and terms.effective_from <= recap.adjusted_on:
            break
    return (_disagreement(before, operation),)


def _disagreement(before: Terms, operation: Operation) -> str:
    recited = operation.step.recap.deliverable if operation.step.recap else None
    return (
        f"Memo #{operation.memo.number} recaps {operation.old} as {recited}, which disagrees with the ledger's "
        f"{before.deliverable} (#{before.memos[-1]}). A memo may be missing or misread."
    )


def recited(before: Terms | None, operation: Operation, day: date) -> Terms | None:
    """The terms that a recap puts in force, where the ledger has no memo of its own for that adjustment."""
    step, memo, recap = operation.step, operation.memo, operation.step.recap
    known = before if before and before.basis == "memo" else None
    if recap is None or (known and (recap.memo in known.memos or recap.deliverable.same_as(known.deliverable))):
        return before
    if known and (known.effective_from == day or not recap.adjusted_on):
        return before
    # The multiplier in a memo that adjusts again is the new one, and says nothing of the old.
    multiplier = step.multiplier if step.paid or step.priced_expiry else None
    formula = step.formula if step.priced_expiry else None
    stated = Step(
        kind=step.kind,
        symbols=step.symbols,
        deliverable=recap.deliverable,
        multiplier=multiplier,
        formula=formula,
    )
    warnings = (_disagreement(known, operation),) if known else ()
    return adjusted(None, Operation(memo, stated, operation.old, operation.old, day, warnings=warnings), day, ())


def vacated(moved: Terms | None, operation: Operation, day: date) -> Terms:
    """What the old root is once its contracts have left: a new standard contract if its ticker still trades."""
    memo, kind, old, new = operation.memo, operation.step.kind, operation.old, operation.new or ""
    venue = venue_of(memo.venue)
    ticker = venue.ticker(old)
    still_trades = moved is not None and (
        any(bare(symbol) == bare(ticker) for symbol in moved.deliverable.shares)
        # While an election is open, the new option root is the only sign of the surviving ticker.
        or (kind == "option" and not moved.deliverable.is_described and venue.ticker(new) == ticker)
    )
    if still_trades and not venue.is_adjusted(old):
        return standard(memo.venue, kind, old, memos=(memo.number,), effective_from=day, successor=new, moved_on=day)
    return Terms(
        venue=memo.venue,
        kind=kind,
        symbol=old,
        basis="retired",
        deliverable=Deliverable(()),
        settlement=regular(),
        memos=(memo.number,),
        effective_from=day,
        successor=new,
        moved_on=day,
    )

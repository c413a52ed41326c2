"""Determinations of cash in lieu. Each settles the fraction that it recites, and no other."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import ZERO
from ledger.model.deliverable import Cash, CashInLieu, CashPart, Component, Deliverable, bare
from projections.fold.account import Account
from projections.fold.obligations import Obligation, Payment

Corrections = Mapping[str, Sequence[Payment]]
"""By obligation, the later determinations that replace its first."""

CORRECTED_WITHIN = timedelta(days=45)
_PAID_WITHIN = timedelta(days=365)


class Paid(NamedTuple):
    deliverable: Deliverable
    """The earlier one, with the payments made."""
    corrected: tuple[tuple[Obligation, Payment], ...]
    warnings: tuple[str, ...]


def pay(account: Account, earlier: Deliverable, is_disputed: bool, corrections: Corrections, currency: str) -> Paid:
    notice, change = account.operation.notice, account.operation.change
    deliverable, corrected, warnings = earlier, [], list[str]()
    for part in change.paid or ():
        payment, recited = Payment(notice.order, notice.number, part), _recited(account.open("fraction"), part)
        if is_disputed and len(recited) > 1:
            # A missing memo may have paid any of them, so this cash is given to none.
            for each in recited:
                account.close(each, "lapsed")
            recited = []
        settled = _corrected(account, part, recited, earlier)
        if settled and (rivals := _perhaps_paid_unseen(account, settled, recited)):
            warnings.append(_withhold(account, settled, rivals, part))
            continue
        if settled:
            others = [each for each in settled.payments if each.memo != notice.number]
            if part.amount != _known_by(others, payment).amount:
                corrected.append((settled, payment))
            taken, fraction = settled.payments[-1].part, None
            settled = account.update(settled, payments=tuple(sorted([*others, payment], key=lambda each: each.order)))
        else:
            taken, owed = None, _chosen(account, recited) if recited else _unrecorded(account, part)
            payments = (payment, *corrections.get(owed.id, ()))
            settled, fraction = account.close(owed, payments=payments, cash_before=deliverable.cash), owed.fraction
            warnings += filter(None, [owed.warning])
        given = settled.payments[-1].part
        deliverable = with_payment(deliverable, fraction if recited else None, taken, given, currency)
    return Paid(deliverable, tuple(corrected), tuple(warnings))


def _known_by(payments: Sequence[Payment], later: Payment) -> CashPart:
    return next((each.part for each in reversed(payments) if each.order < later.order), later.part)


def _recited(fractions: list[Obligation], part: CashPart) -> list[Obligation]:
    return [
        each
        for each in fractions
        if each.fraction
        and bare(each.fraction.symbol) == bare(part.symbol or "")
        and (part.quantity is None or each.is_for(part.quantity))
    ]


def _chosen(account: Account, recited: list[Obligation]) -> Obligation:
    """Of equal fractions, the oldest. A recap cites the latest adjustment whichever is paid, so that is no sign."""
    notice, oldest = account.operation.notice, recited[0]
    rivals = [each for each in recited[1:] if each.opened != oldest.opened]
    cited = {*notice.cites, *notice.recited}
    is_cited = oldest.opened_by in cited
    if not (rivals or is_cited) and account.day - oldest.opened > _PAID_WITHIN:
        doubt = f"is taken to pay the fraction left by #{oldest.opened_by} on {oldest.opened}, over a year before"
        return oldest._replace(warning=f"Memo #{notice.number} {doubt}. It may be about a later one that is missing.")
    if not rivals or (is_cited and cited.isdisjoint(each.opened_by for each in rivals)):
        return oldest
    doubt = f"is taken to pay the fraction left by #{oldest.opened_by}, but fits that of #{rivals[0].opened_by} too"
    warning = f"Memo #{notice.number} {doubt}. Check the memo."
    for rival in rivals:
        account.update(rival, warning=warning)
    return oldest._replace(warning=warning)


def _unrecorded(account: Account, part: CashPart) -> Obligation:
    """A fraction that the ledger never saw open. No exercise owns it."""
    operation = account.operation
    fraction = CashInLieu(symbol=part.symbol, quantity=part.quantity) if part.symbol and part.quantity else None
    warning = (
        f"Memo #{operation.notice.number} pays cash in lieu of {part.symbol} that no known memo left open on "
        f"{operation.old}. A memo may be missing."
    )
    return account.begin("fraction", f"{part.symbol}/{part.quantity}", ("cash",), fraction=fraction, warning=warning)


def _corrected(account: Account, part: CashPart, recited: list[Obligation], earlier: Deliverable) -> Obligation | None:
    """The paid fraction that this determination is about again, if any."""
    notice, stated = account.operation.notice, account.operation.change.deliverable
    delivered = set(map(bare, earlier.shares))

    def is_same(settled: Obligation) -> bool:
        ticker = bare(settled.payments[0].part.symbol or "")
        same_size = part.quantity is None or settled.fraction is None or settled.is_for(part.quantity)
        # Its security may have been renamed since.
        return same_size and (ticker == bare(part.symbol or "") or (ticker not in delivered and not recited))

    if (settled := next(filter(is_same, account.paid()), None)) is None:
        return None
    if not (notice.flags.corrects or is_fresh(settled, account.day)):
        return None
    if stated is None:
        return settled if notice.flags.corrects or not recited else None
    # A new payment takes a fraction off the list and adds to the cash. A correction does neither.
    is_added = stated.cash - earlier.cash == part.amount or len(stated.fractions) < len(earlier.fractions)
    return None if is_added or whole_shares(stated) != whole_shares(earlier) else settled


def _perhaps_paid_unseen(account: Account, settled: Obligation, recited: list[Obligation]) -> list[Obligation]:
    """The open fractions that a bare correction fits as well, since the memo that it corrects may be missing."""
    notice = account.operation.notice
    cited, own = {*notice.cites, *notice.recited}, {settled.opened_by, *(each.memo for each in settled.payments)}
    if account.operation.change.deliverable is not None or cited & own:
        return []
    return [each for each in recited if each.opened < notice.published]


def _withhold(account: Account, settled: Obligation, rivals: list[Obligation], part: CashPart) -> str:
    """Give the amount to none of them, and say so on each."""
    warning = (
        f"Memo #{account.operation.notice.number} corrects cash in lieu of {part.symbol} to {part.amount:f}, and is "
        f"not applied: it fits both the payment of #{settled.payments[0].memo} and the fraction left by "
        f"#{rivals[0].opened_by}. Append that fraction's determination, or make the memo cite the one that it corrects."
    )
    for each in (settled, *rivals):
        account.update(each, warning=warning)
    return warning


def is_fresh(settled: Obligation, day: date) -> bool:
    """Whether a memo of that day could still be about the payment without saying so."""
    return day - (settled.closed or day) <= CORRECTED_WITHIN


def whole_shares(deliverable: Deliverable) -> dict[str, Decimal]:
    return {bare(part.symbol): part.quantity for part in deliverable.securities}


def is_paid_into(earlier: Deliverable, paid: Sequence[CashPart], stated: Deliverable) -> bool:
    """Whether `stated` is the earlier deliverable with that cash added."""
    is_added = stated.cash == earlier.cash + sum(part.amount for part in paid)
    tickers = {*stated.shares, *(part.symbol or "" for part in paid)}
    return is_added and whole_shares(stated) == whole_shares(earlier) and tickers <= earlier.shares.keys()


def with_payment(
    deliverable: Deliverable, fraction: CashInLieu | None, taken: CashPart | None, given: CashPart, currency: str
) -> Deliverable:
    """The deliverable with `given` in its cash, in place of a fraction or of an amount paid before."""
    parts: list[Component] = [part for part in deliverable if part.type != "cash"]
    if fraction in parts:
        parts.remove(fraction)
    cash = next((part for part in deliverable if part.type == "cash"), None)
    in_lieu = [part for part in (cash.breakdown if cash else None) or () if part.symbol]
    if taken in in_lieu:
        in_lieu.remove(taken)
    total = max(ZERO, deliverable.cash - (taken.amount if taken else ZERO)) + given.amount
    paid = Cash(amount=total, currency=cash.currency if cash else currency, estimated=cash.estimated if cash else None)
    return Deliverable((*parts, itemised(paid, [*in_lieu, given])))


def itemised(cash: Cash, in_lieu: Sequence[CashPart]) -> Cash:
    """The cash, broken down into its fixed part and as many of the latest payments as it holds."""
    while len(in_lieu) > 1 and sum(part.amount for part in in_lieu) > cash.amount:
        in_lieu = in_lieu[1:]
    fixed = cash.amount - sum(part.amount for part in in_lieu)
    return cash.replace(breakdown=(CashPart(amount=fixed), *in_lieu) if fixed > 0 else tuple(in_lieu))

"""Cross-checks on a memo from any reader. Published figures are the facts; arithmetic checks them."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from stdnum import cusip

from ledger.checks.bounds import excess
from ledger.errors import UnreadableFile
from ledger.model.decimals import ONE, ZERO, half_up, last_place, money, places_of, trimmed
from ledger.model.deliverable import (
    CashInLieu,
    CashPart,
    Deliverable,
    Formula,
    bare,
    changed_tickers,
    has_same_securities,
    is_estimated,
    with_tickers,
)
from ledger.model.memo import Memo, PriceChange, Problem, Step
from ledger.venues import venue_of
from ledger.venues.venue import STANDARD_SIZE, Venue

_CENT = Decimal("0.01")


def admitted(memo: Memo) -> Memo:
    """The checked memo. One that is out of bounds is not even held, since a held memo is stored and printed."""
    if cause := excess(memo):
        raise UnreadableFile(f"{cause}. Check the memo, and mend it")
    return checked(memo)


def checked(memo: Memo) -> Memo:
    """The memo with every failed check added to its problems."""
    venue = venue_of(memo.venue)
    currency = memo.currency or venue.currency or "USD"
    found = [*_shape(memo), *(problem for step in memo.steps for problem in _figures(step, venue, currency))]
    return memo.replace(problems=tuple(dict.fromkeys((*memo.problems, *found)))) if found else memo


def _shape(memo: Memo) -> Iterator[Problem]:
    yield from _event_against_steps(memo)
    seen: set[object] = set()
    for step in memo.steps:
        yield from _required_by_event(memo, step)
        yield from _strike_change(memo, step)
        yield from _moves(memo, step, seen)


def _event_against_steps(memo: Memo) -> Iterator[Problem]:
    """A noted memo has no steps, a cancellation says what it cancels, and any other memo has steps."""
    if memo.event == "noted":
        if memo.steps:
            yield Problem(message='a "noted" memo changes nothing, but this one has steps')
    elif memo.event == "cancelled":
        if not (memo.symbols or memo.cites):
            yield Problem(message="the cancellation names no symbol and cites no memo")
    elif not memo.steps and not memo.problems:
        yield Problem(message="the memo states no terms")


def _required_by_event(memo: Memo, step: Step) -> Iterator[Problem]:
    """An anticipated merger has no date yet, an effective one has, and a cash in lieu memo has its amount."""
    if memo.event == "anticipated" and step.effective:
        yield _problem(step, "effective", "an anticipated memo has no firm date; put it in `expected`")
    if memo.event not in ("anticipated", "updated", "cancelled") and not step.effective:
        yield _problem(step, "effective", "no effective date was found")
    if memo.event == "cash_in_lieu_determined" and not step.paid:
        advice = "" if step.lines else ". Give the step `paid`, a list with each fraction's `symbol` and `amount`"
        yield _problem(step, "deliverable", f"the cash in lieu amount was not found{advice}")


def _strike_change(memo: Memo, step: Step) -> Iterator[Problem]:
    """A 2-for-1 split halves the strikes as it doubles the contracts. Only an option has strikes."""
    if not step.strike:
        return
    is_whole_split = "split" in memo.actions and step.contract_factor and step.multiplier in (None, STANDARD_SIZE)
    if is_whole_split and step.strike.operation == "divide" and step.strike.by != step.contract_factor:
        yield _problem(step, "strike", f"strikes are {step.strike}, but contracts multiplied by {step.contract_factor}")
    if step.kind != "option":
        yield _problem(step, "strike", f"a {step.kind} has no strike to change")


def _moves(memo: Memo, step: Step, seen: set[object]) -> Iterator[Problem]:
    """RAI to BTI1 names two roots of the venue, and RAI moves once that day. `seen` gathers the memo's moves."""
    venue = venue_of(memo.venue)
    for old, new in step.symbols.items():
        if not (venue.is_root(old) and venue.is_root(new or old)):
            yield _problem(step, "symbols", f"{old} to {new} is not a pair of {memo.venue} roots")
        if new is None and step.effective:
            yield _problem(step, "symbols", f"the date is firm, but {old}'s new symbol is not stated")
        root_on_day = (step.kind, old, step.effective)
        if step.effective and not step.series and root_on_day in seen:
            yield _problem(step, "symbols", f"{old} is given two sets of terms for one day")
        seen.add(root_on_day)


def _figures(step: Step, venue: Venue, currency: str) -> Iterator[Problem]:
    if step.deliverable is not None:
        yield from _components(step, step.deliverable)
        if step.formula and step.deliverable.is_described:
            yield from _formula(step, step.formula, step.deliverable, currency)
    elif step.formula and step.recap and step.recap.deliverable.is_described and not step.paid:
        yield from _formula(step, step.formula, step.recap.deliverable, currency)
    recited = step.recap.deliverable.securities if step.recap else []
    if len(recited) > len({part.symbol for part in recited}):
        yield _problem(step, "recap", "the recap lists a security twice")
    if step.allocation:
        yield from _allocation(step, step.allocation)
    if step.strike:
        yield from _table(step, "strike", step.strike)
    if step.settlement_price:
        yield from _table(step, "settlement_price", step.settlement_price)
    if step.paid:
        yield from _payment(step, step.paid, currency)
        yield from _against_recap(step, step.paid, venue, currency)
    if step.acceleration and step.acceleration.to and step.effective and step.acceleration.to < step.effective:
        yield _problem(step, "acceleration", "expirations are moved to a day before the adjustment")


def _components(step: Step, deliverable: Deliverable) -> Iterator[Problem]:
    kinds = [
        part.symbol if part.type == "security" else "" for part in deliverable if part.type in ("security", "cash")
    ]
    if len(set(kinds)) < len(kinds):
        yield _problem(step, "deliverable", "the deliverable lists a security, or its cash, twice")
    for part in deliverable:
        if part.type == "security" and part.cusip and not _is_cusip(part.cusip):
            yield _problem(step, "cusip", f"{part.symbol}'s CUSIP {part.cusip} fails its check digit")
        elif part.type == "unlisted" and part.cusip and not _is_cusip(part.cusip):
            yield _problem(step, "cusip", f"the CUSIP of {part.name}, {part.cusip}, fails its check digit")


@lru_cache(maxsize=4096)
def _is_cusip(code: str) -> bool:
    return len(code) == 9 and cusip.is_valid(code)


def _agrees(exact: Decimal, printed: Decimal, slack: Decimal = ZERO) -> bool:
    """Whether `printed` is `exact` rounded, or cut short if it has four places or more."""
    unit = min(last_place(printed), _CENT)
    above = unit if places_of(printed) >= 4 else unit / 2
    return -unit / 2 - slack <= exact - printed < above + slack


def _formula(step: Step, formula: Formula, deliverable: Deliverable, currency: str) -> Iterator[Problem]:
    size = step.multiplier or STANDARD_SIZE
    weights = {bare(symbol): weight for symbol, weight in formula.weights.items()}
    shares = {bare(symbol): count for symbol, count in deliverable.shares.items()}
    slack = {bare(part.symbol): last_place(part.quantity) for part in deliverable.fractions if part.approximate}
    for symbol in {**shares, **weights}:
        count, weight = shares.get(symbol, ZERO), weights.get(symbol, ZERO)
        if not (count and weight and _agrees(count / size, weight, slack.get(symbol, ZERO) / size)):
            yield _disagreement(step, deliverable, symbol, f"{count:f} {symbol}", f"{trimmed(weight * size):f}")
    if not _agrees(deliverable.cash / size, formula.constant):
        stated, implied = (
            money(each, deliverable.currency or currency) for each in (deliverable.cash, formula.constant * size)
        )
        yield _disagreement(step, deliverable, "", stated, implied)


def _disagreement(step: Step, deliverable: Deliverable, symbol: str, stated: str, implied: str) -> Problem:
    listed = _lines(step, "deliverable") or _lines(step, "recap")
    own = [n for n, part in zip(listed, deliverable, strict=False) if bare(getattr(part, "symbol", "")) == symbol]
    first, formula = (own or list(listed))[:1], _lines(step, "formula")[:1]
    subject = f"line {first[0]}" if first else "the memo"
    where = f" on line {formula[0]}" if formula else ""
    message = f"{subject} delivers {stated}, but the formula{where} implies {implied}"
    return Problem(message=message, lines=(*(own or listed), *formula))


def _allocation(step: Step, allocation: dict[str, Decimal]) -> Iterator[Problem]:
    if (total := sum(allocation.values())) != 100:
        yield _problem(step, "allocation", f"the settlement allocation adds to {total}%, not 100%")
    if step.deliverable is not None and step.deliverable.is_described:
        delivered = {bare(part.symbol) for part in step.deliverable.securities}
        for symbol in sorted(set(map(bare, allocation)) - delivered):
            yield _problem(step, "allocation", f"the allocation names {symbol}, which is not delivered")


def _table(step: Step, term: str, change: PriceChange) -> Iterator[Problem]:
    for row in change.table or ():
        exact = change.exact(row.old)
        # The published row is the fact, so it may round either way.
        if abs(exact - row.new) >= ONE.scaleb(-change.places):
            expected = half_up(exact, change.places)
            yield _problem(step, term, f"{row.old} {change} is {expected}, but the memo has {row.new}")


def _payment(step: Step, paid: tuple[CashPart, ...], currency: str) -> Iterator[Problem]:
    for part in paid:
        if part.symbol is None:
            yield _problem(step, "paid", "the cash in lieu names no security")
        if part.quantity and part.price is not None:
            exact = part.quantity * part.price
            if abs(exact - part.amount) > _CENT / 2:
                price, product, amount = (money(each, currency) for each in (part.price, exact, part.amount))
                message = f"{part.quantity} x {price} is {product}, not {amount}"
                yield _problem(step, "paid", message)


def _against_recap(step: Step, paid: tuple[CashPart, ...], venue: Venue, currency: str) -> Iterator[Problem]:
    if step.deliverable is None or step.recap is None:
        return
    # A recap may use the ticker of its own day. The root or the payment shows that the new one is no misprint.
    own = {*map(venue.ticker, step.symbols), *(bare(part.symbol or "") for part in paid)}
    changed = changed_tickers(step.recap.deliverable.shares, step.deliverable.shares)
    renamed = {old: new for old, new in changed.items() if bare(new) in own}
    before = with_tickers(step.recap.deliverable, renamed) if renamed else step.recap.deliverable
    # A recap can recite fractions that are neither paid here nor still pending, since an earlier memo paid them.
    unaccounted = before.fractions
    for part in paid:
        if not _take(unaccounted, renamed.get(part.symbol or "", part.symbol), part.quantity):
            yield _problem(step, "paid", f"{part.quantity} {part.symbol} is paid, but the recap has {before}")
    for pending in step.deliverable.fractions:
        if not _take(unaccounted, pending.symbol, pending.quantity) and before.is_described:
            yield _problem(step, "deliverable", f"{pending} is still listed, but the recap has {before}")
    if before.is_described:
        yield from _cash_after_payment(step, before, step.deliverable, unaccounted, currency)
        if not has_same_securities(before, step.deliverable):
            yield _problem(step, "deliverable", f"the securities differ from the recap's: {before}")


def _cash_after_payment(
    step: Step, before: Deliverable, after: Deliverable, unaccounted: list[CashInLieu], currency: str
) -> Iterator[Problem]:
    """$2,944.00 and $41.20 in lieu make $2,985.20. There is more only if an earlier memo paid another fraction."""
    total = before.cash + sum(part.amount for part in step.paid or ())
    is_explained = total < after.cash if unaccounted else total == after.cash
    if is_explained or is_estimated(before):
        return
    made, stated = (money(each, after.currency or currency) for each in (total, after.cash))
    if total == after.cash:
        yield _problem(step, "deliverable", f"the recap's {unaccounted[0]} is neither paid nor still listed")
    else:
        yield _problem(step, "deliverable", f"the old cash and the cash in lieu make {made}, not {stated}")


def _take(fractions: list[CashInLieu], symbol: str | None, quantity: Decimal | None) -> bool:
    for each in fractions:
        if bare(each.symbol) == bare(symbol or "") and (
            not quantity or half_up(each.quantity, 4) == half_up(quantity, 4)
        ):
            fractions.remove(each)
            return True
    return False


def _lines(step: Step, term: str) -> tuple[int, ...]:
    return (step.lines or {}).get(term, ())


def _problem(step: Step, term: str, message: str) -> Problem:
    return problem_at(message, *_lines(step, term))


def problem_at(message: str, *lines: int) -> Problem:
    numbers = tuple(sorted(set(lines)))
    if not numbers:
        return Problem(message=message)
    if len(numbers) > 3:
        where = f"lines {numbers[0]} to {numbers[-1]}"
    else:
        where = f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
    return Problem(message=f"{where}: {message}", lines=numbers)

"""Terms, histories, announcements and prices as text."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ledger.decimals import money
from ledger.memo import shown_moves
from projections.display.console import one_line, table
from projections.terms import Settlement, Terms, Upcoming

if TYPE_CHECKING:
    from projections.diff import Difference
    from projections.pricing import Valuation
    from projections.replay import Change


def card(title: str, rows: Iterable[tuple[str, object]]) -> str:
    return "\n".join([title, *(f"  {label:<14}{one_line(value)}" for label, value in rows if value)])


def cited(memos: Iterable[str]) -> str:
    return ", ".join(f"#{number}" for number in memos)


def assumption(basis: str) -> str:
    return " (standard terms, assumed)" if basis == "assumed" else ""


def settlement(state: Settlement) -> str:
    method = ", broker to broker" if state.method else ""
    if state.state == "delayed":
        return f"delayed since {state.since} ({', '.join(state.parts or ())}): {state.reason}{method}"
    return f"regular{method}" + (f"; delay ended {state.released} by #{state.released_by}" if state.released else "")


def when(action: Upcoming) -> str:
    if action.effective:
        return str(action.effective)
    return "no date" + (f", expected {action.expected}" if action.expected else "") + ", OVERDUE" * action.overdue


def moves(action: Upcoming) -> str:
    return shown_moves(action.symbols)


def factors(terms: Terms) -> str:
    changes = (
        terms.contract_factor and f"positions times {terms.contract_factor:f}",
        terms.strike_change and f"strikes {terms.strike_change}",
        terms.settlement_price_change and f"settlement prices {terms.settlement_price_change}",
    )
    return ", ".join(str(change) for change in changes if change)


def described(terms: Terms) -> dict[str, str]:
    """Each term that has something to say, by its label."""
    moved = terms.successor and f"contracts became {terms.successor} on {terms.moved_on}"
    rows: dict[str, object] = {
        "Basis": {"memo": f"in force from {terms.effective_from}", "assumed": "standard, assumed"}.get(
            terms.basis, "retired"
        ),
        "Successor": f"earlier {moved}" if moved and terms.basis == "assumed" else moved,
    }
    if terms.basis != "retired":
        assumed = dict.fromkeys(terms.assumed if terms.basis == "memo" else (), " (assumed)")
        cash = [
            money(part.amount, whole.currency) + (f" in lieu of {part.symbol}" if part.symbol else "")
            for whole in terms.deliverable
            if whole.type == "cash"
            for part in whole.breakdown or ()
        ]
        rows |= {
            "Series": terms.series
            and f"{terms.expiry} {terms.strike} {terms.right}{', expired' * bool(terms.expired)}",
            "Contracts": terms.contracts not in (None, 1) and f"{terms.contracts:f} for each one held",
            "Settled at": terms.settlement_price,
            "Deliverable": f"{terms.deliverable}{assumed.get('deliverable', '')}",
            "Cash": " + ".join(cash),
            "CUSIPs": ", ".join(f"{part.symbol} {part.cusip}" for part in terms.deliverable.securities if part.cusip),
            "Multiplier": f"{terms.multiplier}{assumed.get('multiplier', '')}",
            "Adjustment": factors(terms),
            "Allocation": ", ".join(f"{symbol} {share}%" for symbol, share in (terms.allocation or {}).items()),
            "Price": terms.basis == "memo" and terms.formula,
            "Settlement": settlement(terms.settlement),
            "Expirations": terms.acceleration and terms.acceleration.to and f"advanced to {terms.acceleration.to}",
            "Formerly": terms.predecessor,
        }
    rows |= {
        "Memos": cited(terms.memos),
        "Upcoming": "\n".join(f"#{each.memo} ({when(each)}): {moves(each)}" for each in terms.upcoming),
        "Warnings": "\n".join(terms.warnings),
    }
    return {label: str(value) for label, value in rows.items() if value}


def _card(terms: Terms) -> str:
    rows = described(terms)
    title = f"{terms.symbol}  {terms.venue} {terms.kind}, {rows.pop('Basis')}"
    return card(title, ((label, line) for label, value in rows.items() for line in value.split("\n")))


def differences(found: list["Difference"]) -> str:
    cards = (
        card(
            f"{each.symbol}  {each.venue} {each.kind}, because of {cited(each.memos)}",
            ((change.term, f"{change.before or 'none'}  =>  {change.after or 'none'}") for change in each.changes),
        )
        for each in found
    )
    return "\n\n".join(cards) or "Nothing changed."


def terms(found: list[Terms]) -> str:
    return "\n\n".join(map(_card, found))


def with_warnings(text: str, warnings: Iterable[str]) -> str:
    return "\n".join([text, *(f"Warning: {one_line(warning)}" for warning in dict.fromkeys(warnings))])


def summary(terms: Terms) -> str:
    if terms.basis == "retired":
        return f"retired; contracts became {terms.successor}"
    notes = (
        "assumed" * (terms.basis == "assumed"),
        f"earlier contracts became {terms.successor}" * bool(terms.successor),
        f"multiplier {terms.multiplier}" * (terms.multiplier != 100),
        factors(terms),
        f"expiry advanced to {terms.acceleration.to}" if terms.acceleration and terms.acceleration.to else "",
    )
    return f"{terms.deliverable}" + (f" ({', '.join(filter(None, notes))})" if any(notes) else "")


def history(versions: list[Terms]) -> str:
    rows = [
        (
            t.effective_from,
            t.effective_to,
            t.symbol,
            t.kind,
            summary(t),
            t.settlement.method or t.settlement.state,
            cited(t.memos[-1:]),
        )
        for t in versions
    ]
    text = table(("From", "Until", "Symbol", "Kind", "Terms", "Settlement", "Memo"), rows)
    return with_warnings(text, (warning for each in versions for warning in each.warnings))


def delayed(found: list[Terms]) -> str:
    rows = [
        (
            t.symbol,
            t.kind,
            t.settlement.since,
            t.deliverable,
            ", ".join(t.settlement.parts or ()),
            cited(t.memos),
        )
        for t in found
    ]
    text = table(("Symbol", "Kind", "Since", "Deliverable", "Waiting", "Memos"), rows)
    return (
        with_warnings(text, (w for each in found for w in each.warnings))
        if found
        else "No contract is in delayed settlement."
    )


def upcoming(actions: list[Upcoming]) -> str:
    text = table(
        ("Memo", "Published", "Effective", "Symbols", "Subject"),
        [(f"#{a.memo}", a.published, when(a), moves(a), a.subject) for a in actions],
    )
    return with_warnings(text, (w for each in actions for w in each.warnings)) if actions else "Nothing is upcoming."


def change(each: "Change") -> str:
    if each.announcement:
        what = f"{moves(each.announcement)} ({when(each.announcement)})"
    elif each.type == "renamed":
        what = f"-> {each.new_symbol}" + (f", {len(each.series)} series only" if each.series else "")
    elif each.type == "held" or not each.after:
        what = "held for review" if each.type == "held" else "no longer in force"
    else:
        what = summary(each.after) if each.type == "terms_changed" else settlement(each.after.settlement)
    return one_line(f"{each.date} {each.type} {each.symbol} {each.kind} {cited(filter(None, [each.memo]))}: {what}")


def price(value: "Valuation") -> str:
    sides = dict.fromkeys((value.symbol, value.formula, str(value.price)))
    title = " = ".join(sides) + " (estimate: the cash is not yet final)" * value.estimate + assumption(value.basis)
    rows: list[tuple[str, object]] = [("Deliverable", f"worth {value.deliverable_value:,}")]
    if value.series:
        by_exception = {True: "would apply", False: "would not apply", None: None}[value.exercise_by_exception]
        rows += [
            ("Series", f"{value.series}, a {value.strike} {value.right} for {value.strike_amount:,}"),
            (
                "Intrinsic",
                f"{value.intrinsic}, or {value.intrinsic_value:,} a contract"
                if value.in_the_money
                else "0.00, not in the money",
            ),
            ("Break-even", value.break_even),
            ("By exception", by_exception and f"exercise {by_exception}"),
        ]
    rows += [("Contracts", value.contracts not in (None, 1) and f"{value.contracts} for each one held")]
    return card(title, [*rows, ("Memos", cited(value.memos)), *(("Warning", warning) for warning in value.warnings)])

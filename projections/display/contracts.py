"""Terms, histories, announcements and prices as text."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from projections.display.console import one_line
from projections.display.fitting import table
from projections.questions.wording import announced, brings, cited, described, factors, moves, when
from projections.results.terms import IfHeld, Terms, Upcoming, some_by_brokers

if TYPE_CHECKING:
    from projections.results.changes import Change, Difference
    from projections.results.valuation import Valuation


def card(title: str, rows: Iterable[tuple[str, object]]) -> str:
    return "\n".join([title, *(f"  {label:<14}{one_line(value)}" for label, value in rows if value)])


def assumption(basis: str) -> str:
    return {"assumed": " (standard terms, assumed)", "report": " (from OCC's settlements report)"}.get(basis, "")


def _card(terms: Terms) -> str:
    rows = described(terms)
    title = f"{terms.symbol}  {terms.venue} {terms.kind}, {rows.pop('Basis')}"
    text = card(title, ((label, line) for label, value in rows.items() for line in value.split("\n")))
    return after_if_held(terms.if_held, text)


def after_if_held(held: Iterable[IfHeld] | None, text: str) -> str:
    """A holder who asks by the symbol that they bought must not miss this, so it comes first."""
    sentences = [one_line(line) for each in held or () for line in str(each).splitlines()]
    return "\n".join([*sentences, "", text]) if sentences else text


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
        "from a report" * (terms.basis == "report"),
        f"earlier contracts became {terms.successor}" * bool(terms.successor),
        f"multiplier {terms.multiplier}" * (terms.multiplier != 100),
        factors(terms),
        f"expiry advanced to {terms.acceleration.to}" if terms.acceleration and terms.acceleration.to else "",
    )
    return f"{terms.deliverable}" + (f" ({', '.join(filter(None, notes))})" if any(notes) else "")


def settlement_in_brief(terms: Terms) -> str:
    """The parts are named where they differ."""
    settlement, words = terms.settlement, []
    if waiting := settlement.parts:
        words.append("delayed" if set(waiting) <= {"all", "cash"} else f"delayed ({', '.join(waiting)})")
    if settlement.method:
        parts = some_by_brokers(terms)
        words.append(f"{settlement.method} ({', '.join(parts)})" if parts else settlement.method)
    return ", ".join(words) or "regular"


def history(versions: list[Terms]) -> str:
    rows = [
        (
            t.effective_from,
            t.effective_to,
            t.symbol,
            t.contract_id,
            summary(t) + f"; ended by {t.ended}" * bool(t.ended),
            settlement_in_brief(t),
            cited(t.memos[-1:]),
        )
        for t in versions
    ]
    text = table(("From", "Until", "Symbol", "Contract", "Terms", "Settlement", "Memo"), rows)
    return with_warnings(text, (warning for each in versions for warning in each.warnings))


def delayed(found: list[Terms]) -> str:
    rows = [
        (
            t.symbol,
            t.kind,
            f"{t.settlement.since}{', STALE' * bool(t.stale)}",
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
        ("Memo", "Published", "Effective", "Symbols", "Would bring", "Subject"),
        [(f"#{a.memo}", a.published, when(a), moves(a), brings(a), a.subject) for a in actions],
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
        what = summary(each.after) if each.type == "terms_changed" else str(each.after.settlement)
        settlement = each.after.settlement
        if each.type == "terms_changed" and each.parts and each.date not in (settlement.since, settlement.released):
            what += f"; settlement {each.after.settlement}"
    return one_line(f"{each.date} {each.type} {each.symbol} {each.kind} {cited(filter(None, [each.memo]))}: {what}")


def _estimate(value: "Valuation") -> str:
    if any(each.code == "unvalued" for each in value.caveats):
        return " (without its unlisted part)"
    return " (estimate: the cash is not yet final)" if value.estimate else ""


def price(value: "Valuation") -> str:
    sides = dict.fromkeys((value.symbol, value.formula, str(value.price)))
    title = " = ".join(sides) + _estimate(value) + assumption(value.basis)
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
    rows += [
        ("Currency", value.currency),
        ("Memos", cited(value.memos)),
        *(("Upcoming", announced(each)) for each in value.upcoming),
        ("Related", " ".join(value.related)),
        *(("Warning", warning) for warning in value.warnings),
    ]
    return after_if_held(value.if_held, card(title, rows))

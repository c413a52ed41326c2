"""Terms in words: what `diff` compares, and what the display lays out."""

from collections.abc import Iterable

from ledger.model.decimals import money
from ledger.model.memo import shown_moves
from projections.results.terms import Proposal, Terms, Upcoming, some_by_brokers


def cited(memos: Iterable[str]) -> str:
    return ", ".join(f"#{number}" for number in memos)


def by_part(terms: Terms) -> str:
    """A line for each part, where the summary does not say it all: some go broker to broker, and others do not."""
    return "\n".join(map(str, terms.settlement_by_part or ())) if some_by_brokers(terms) else ""


def when(action: Upcoming) -> str:
    if action.effective:
        return str(action.effective)
    mark = ", OVERDUE" if action.overdue else ", STALE" * action.stale
    return "no date" + (f", expected {action.expected}" if action.expected else "") + mark


def moves(action: Upcoming) -> str:
    return shown_moves(action.symbols)


def brings(action: Upcoming) -> str:
    """The terms that it would bring, each said once."""
    steps = (
        ", ".join(filter(None, (str(each.deliverable) * (each.deliverable is not None), factors(each))))
        for each in action.terms
    )
    return "; ".join(dict.fromkeys(filter(None, steps)))


def announced(action: Upcoming) -> str:
    return f"#{action.memo} ({when(action)}): {moves(action)}, {brings(action)}".removesuffix(", ")


def factors(terms: Terms | Proposal) -> str:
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
        "Basis": {
            "memo": f"in force from {terms.effective_from}",
            "report": f"from OCC's settlements reports since {terms.effective_from}, with no memo",
            "assumed": "standard, assumed",
            "retired": "retired",
        }[terms.basis],
        "Successor": f"earlier {moved}" if moved and terms.basis == "assumed" else moved,
    }
    if terms.basis != "retired":
        assumed = dict.fromkeys(terms.assumed if terms.basis != "assumed" else (), " (assumed)")
        cash = [
            money(part.amount, whole.currency) + (f" in lieu of {part.symbol}" if part.symbol else "")
            for whole in terms.deliverable
            if whole.type == "cash"
            for part in whole.breakdown or ()
        ]
        rows |= {
            "Series": terms.series
            and f"{terms.expiry} {terms.strike} {terms.right}{', expired' * bool(terms.expired)}",
            "Expiry": not terms.series and terms.expiry and f"{terms.expiry}{', expired' * bool(terms.expired)}",
            "Contracts": terms.contracts not in (None, 1) and f"{terms.contracts:f} for each one held",
            "Settled at": terms.settlement_price,
            "Deliverable": f"{terms.deliverable}{assumed.get('deliverable', '')}",
            "Cash": " + ".join(cash),
            "CUSIPs": ", ".join(f"{part.symbol} {part.cusip}" for part in terms.deliverable.securities if part.cusip),
            "Multiplier": f"{terms.multiplier}{assumed.get('multiplier', '')}",
            "Currency": terms.currency,
            "Adjustment": factors(terms),
            "Allocation": ", ".join(f"{symbol} {share}%" for symbol, share in (terms.allocation or {}).items()),
            "Price": (terms.basis != "assumed" or terms.cash_settled) and terms.formula,
            "Settlement": str(terms.settlement)
            + (f", in cash{' (inferred from the code)' * bool(terms.deliverable.root)}" if terms.cash_settled else ""),
            "By part": by_part(terms),
            "Exercise": terms.automatic_exercise,
            "Expirations": terms.acceleration and terms.acceleration.to and f"advanced to {terms.acceleration.to}",
            "Confirmed": terms.confirmed and f"by OCC's settlements report of {terms.confirmed}",
            "Formerly": terms.predecessor,
            "Ended": terms.ended,
        }
    rows |= {
        "Memos": cited(terms.memos),
        "Upcoming": "\n".join(map(announced, terms.upcoming)),
        "Related": " ".join(terms.related),
        "Warnings": "\n".join(terms.warnings),
    }
    return {label: str(value) for label, value in rows.items() if value}

"""Exercises and books of positions as text and CSV."""

from collections.abc import Iterator
from typing import TextIO

from ledger.inputs.formats.spreadsheet import inert_cell, write_csv
from ledger.model.decimals import money, trimmed
from projections.display.contracts import after_if_held, assumption, card, with_warnings
from projections.display.fitting import table
from projections.questions.wording import cited
from projections.results.book import Book, DelayedCash, Position, Skipped, Stake
from projections.results.exercise import Exercise, Leg


def _leg(leg: Leg, currency: str) -> str:
    amount = "an amount not yet known" if leg.amount is None else money(leg.amount, leg.currency or currency).strip()
    what = {
        "security": f"{leg.quantity} {leg.symbol}",
        "cash_in_lieu": f"{amount} in lieu of {leg.quantity} {leg.symbol}",
        "unlisted": f"{leg.quantity} {leg.name} (unlisted)",
        "pending": f"not yet determined: {leg.description}",
    }.get(leg.type, f"{amount} as {leg.type.replace('_', ' ')}{f' for {leg.symbol}' if leg.symbol else ''}")
    when = [f"settles {leg.settles}"] if leg.settles else []
    if leg.method:
        when.append("broker to broker")
    if leg.delayed:
        when.insert(0, f"delayed, released {leg.released} by #{leg.released_by}" if leg.released else "delayed")
    return ", ".join([what + " (estimate)" * bool(leg.estimate), *when])


def _future(result: Exercise) -> list[tuple[str, object]]:
    if not (future := result.future):
        return []
    price, amount = (money(each, result.currency or "").strip() for each in (future.price, future.strike_amount))
    return [
        (
            "Future",
            f"{future.side} {trimmed(result.contracts)} {result.symbol} at {price}, each on {future.deliverable}",
        ),
        ("Strike", f"{amount} in all, not paid on exercise"),
    ]


def exercise(result: Exercise) -> str:
    currency = result.currency or ""
    verb = "delivery" if not result.right else "exercised" if result.side == "long" else "assigned"
    has_several = sum(leg.type in ("cash", "cash_in_lieu") for leg in (*result.pay, *result.receive)) > 1
    rows: list[tuple[str, object]] = [
        *(("Deliver" if leg.type in ("security", "unlisted") else "Pay", _leg(leg, currency)) for leg in result.pay),
        *(("Receive", _leg(leg, currency)) for leg in result.receive),
    ]
    rows = [
        *(_future(result) or rows),
        ("Cash in all", has_several and result.total_cash and money(result.total_cash, currency)),
        (
            "Allocation",
            ", ".join(f"{symbol} {money(share, currency)}" for symbol, share in (result.allocation or {}).items()),
        ),
        ("Memos", cited(result.memos)),
        ("Related", " ".join(result.related)),
        *(("Warning", warning) for warning in result.warnings),
    ]
    title = f"{result.contracts} {result.series or result.symbol}, {result.side}, {verb} on {result.on}"
    each = "That is for each contract held.\n\n" if result.if_held and result.contracts != 1 else ""
    return after_if_held(result.if_held, each + card(title + assumption(result.basis), rows))


def stake(held: Stake, currency: str | None) -> str:
    unit = f" {currency}" if currency else ""
    strike = held.strike and f"{held.strike}{unit}"
    price = held.settlement_price and f"at {held.settlement_price}{unit}"
    return " ".join(
        str(part) for part in (f"{held.quantity:f}", held.symbol, held.expiry, strike, held.right, price) if part
    )


def _bookings(position: Position) -> str:
    return "; ".join(
        f"{each.type} {each.quantity:+f}{f' {each.symbol}' if each.symbol else ''}"
        f"{f' strike {each.strike}' if each.strike else ''} at zero value"
        for each in position.bookings
    )


def _upcoming(position: Position) -> list[str]:
    return [f"#{each.memo} {each.effective or 'undated'} {each.subject}".strip() for each in position.upcoming]


def delayed_cash(book: Book) -> str:
    rows = [
        (
            each.account,
            f"{each.event} of {each.contracts:f} {each.series}",
            each.on,
            f"{'is owed' if each.direction == 'owed' else 'owes'} "
            + ("an amount not yet known" if each.amount is None else money(each.amount, each.currency or "").strip())
            + " (estimate)" * bool(each.estimate),
            each.type.replace("_", " "),
            f"{each.released} by #{each.released_by}" if each.released else "not yet",
        )
        for each in book.delayed_cash
    ]
    text = table(("Account", "Event", "On", "Delayed cash", "As", "Released"), rows) if rows else "No cash was delayed."
    return with_warnings(text, (warning for each in book.delayed_cash for warning in each.warnings))


def delayed_cash_csv(book: Book, file: TextIO) -> None:
    names = [name for name in DelayedCash.model_fields if name != "file"]
    write_csv(file, names, ([_as_cell(getattr(each, name)) for name in names] for each in book.delayed_cash))


def _as_cell(value: object) -> object:
    return " ".join(map(str, value)) if isinstance(value, tuple) else value


def cover(book: Book) -> str:
    found = book.cover or ()
    rows = [(each.account, each.symbol, each.needed, each.held, each.verdict) for each in found]
    but = ", but some rows were refused" * any(row.refused for row in book.skipped)
    text = table(("Account", "To deliver", "Needed", "Held", "Cover"), rows) if rows else f"No call is short{but}."
    return with_warnings(text, (warning for each in found for warning in each.warnings))


def cover_csv(book: Book, file: TextIO) -> None:
    names = ["account", "symbol", "needed", "held", "short", "type", "warnings"]
    write_csv(file, names, ([_as_cell(getattr(each, name)) for name in names] for each in book.cover or ()))


def _line(row: Skipped) -> str:
    return f"{row.line} of {row.file}" if row.file else str(row.line)


def notes(book: Book, *, is_cash_shown: bool) -> Iterator[str]:
    """For stderr: how the file was read, each refused row, and the skipped ones summed up by reason."""
    yield f"layout: {book.layout}{f', held since {book.held_since}' if book.held_since else ''}."
    yield from book.warnings
    reasons: dict[str, list[Skipped]] = {}
    for row in book.skipped:
        if row.refused:
            yield f"line {_line(row)}: refused: {row.reason}."
        else:
            reasons.setdefault(row.reason, []).append(row)
    for reason, rows in reasons.items():
        some, s = ", ".join(_line(row) for row in rows[:5]) + ", ..." * (len(rows) > 5), "s" * (len(rows) > 1)
        yield f"skipped {len(rows):,} row{s} (line{s} {some}): {reason}.{_options_among(rows)}"
    if book.delayed_cash and not is_cash_shown:
        yield "Assignments or exercises left cash delayed. See --delayed-cash."


def _options_among(rows: list[Skipped]) -> str:
    """Every one, however many: a list that was cut short could hide a position."""
    lines: dict[str, list[str]] = {}
    for row in rows:
        if row.option:
            lines.setdefault(row.option, []).append(_line(row))
    named = [f"{option} (line{'s' * (len(each) > 1)} {', '.join(each)})" for option, each in lines.items()]
    return f" Options: {'; '.join(named)}." if named else ""


def delivers(position: Position) -> str:
    source = " (assumed)" if "deliverable" in position.assumed else " (from a report)" * (position.basis == "report")
    return f"{position.deliverable}{source}{', in cash' * bool(position.cash_settled)}"


def positions(book: Book) -> str:
    rows = [
        (
            p.account,
            p.kind,
            stake(p.old, p.currency),
            stake(p, p.currency) + " (expired)" * p.expired,
            delivers(p),
            cited(p.memos),
            _bookings(p),
        )
        for p in book.positions
    ]
    text = (
        table(("Account", "Kind", "Was", "Now", "Deliverable", "Memos", "Bookings"), rows) if rows else "No positions."
    )
    related = dict.fromkeys(
        f"{p.symbol}'s ticker is also delivered by {', '.join(p.related)}." for p in book.positions if p.related
    )
    upcoming = dict.fromkeys(f"Upcoming for {p.symbol}: {each}" for p in book.positions for each in _upcoming(p))
    warnings = (warning for each in book.positions for warning in each.warnings)
    text = with_warnings("\n".join([text, *related, *upcoming]), warnings)
    return f"{text}\n\n{delayed_cash(book)}" if book.delayed_cash else text


def positions_csv(book: Book, file: TextIO) -> None:
    """The first columns are the plain input layout, so that the output can be carried further."""
    plain = (
        "account",
        "symbol",
        "quantity",
        "venue",
        "kind",
        "expiry",
        "right",
        "strike",
        "settlement_price",
        "series",
    )
    old = ("symbol", "quantity", "expiry", "strike", "settlement_price")
    header = (
        *plain,
        *(f"old_{name}" for name in old),
        "multiplier",
        "deliverable",
        "assumed",
        "settlement",
        "memos",
        "bookings",
        "warnings",
        "contract_id",
        "related",
        "currency",
        "upcoming",
        "basis",
        "confirmed",
    )
    own = list(dict.fromkeys(name for p in book.positions for name in p.columns or ()))
    if {"old_symbol", "contract_id"} <= set(own):  # An earlier output, whose answers these replace.
        own = [name for name in own if name not in header]
    rows = (
        (
            *(getattr(p, name) for name in plain),
            *(getattr(p.old, name) for name in old),
            *(
                p.multiplier,
                p.deliverable,
                " ".join(p.assumed),
                p.settlement.state,
                " ".join(p.memos),
                _bookings(p),
                " ".join(p.warnings),
                p.contract_id,
                " ".join(p.related),
                p.currency,
                "; ".join(_upcoming(p)),
                p.basis,
                p.confirmed,
            ),
            *((p.columns or {}).get(name) for name in own),
        )
        for p in book.positions
    )
    titles = [inert_cell(f"{name}_input" if name.lower() in header else name) for name in own]
    write_csv(file, [*header, *titles], rows)

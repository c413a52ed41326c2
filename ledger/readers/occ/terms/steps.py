"""Each contract's fields and prose become dated steps."""

from datetime import date
from decimal import Decimal

from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import PriceChange, Step
from ledger.readers.occ.fields.components import Items
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.fields.values import Cusip
from ledger.readers.occ.prose.tables import strike_cells, strike_rows
from ledger.readers.occ.terms.contracts import Contract, roots_of
from ledger.readers.occ.terms.prose_terms import add_prose
from ledger.readers.occ.terms.reading import Draft, Reading


def steps_of(reading: Reading, contract: Contract, first: date | None, day_lines: tuple[int, ...]) -> list[Step]:
    """The contract's steps. Undated terms take effect on `first`; with no such day there is one step."""
    drafts: dict[date | None, Draft] = {first: Draft()}

    def put(day: date | None, term: str, value: object, lines: tuple[int, ...], start: int) -> None:
        draft = drafts.setdefault(day if first and day else first, Draft())
        if value is None:
            return
        if draft.terms.get(term, value) != value and (first or not day):
            reading.findings.add(f"{contract.origin} is given two values for its {term.replace('_', ' ')}", start)
        draft.terms[term], draft.lines[term] = value, lines

    for piece in reading.fields(contract, "deliverable"):
        items: Items = piece.value
        deliverable, cusip_lines = _with_cusips(reading, contract, items.deliverable)
        put(piece.day, "deliverable", deliverable, reading.lines_at(*items.starts), piece.start)
        if cusip_lines:
            drafts[piece.day if first and piece.day else first].lines["cusip"] = cusip_lines
    for name in ("multiplier", "contract_factor", "allocation"):
        for piece in reading.fields(contract, name):
            if not (name == "contract_factor" and piece.value == 1) and _fits(reading, contract, piece):
                put(None, name, piece.value, reading.lines(piece), piece.start)
    term = "strike" if contract.kind == "option" else "settlement_price"
    for piece, day, change in _price_changes(reading, contract, term):
        lines = reading.lines(piece)
        if change and term == "strike":
            change, table_lines = _with_table(reading, contract, change)
            lines += table_lines
        put(day, term, change, lines, piece.start)
    for move in contract.moves:
        put(move.day, "symbols", None, (), contract.start)
    add_prose(reading, contract, drafts[first])
    for draft in drafts.values():
        _add_formula(reading, contract, draft, len(drafts) > 1)
    return _in_order(reading, contract, drafts, first, day_lines)


def _fits(reading: Reading, contract: Contract, piece: Piece) -> bool:
    """An allocation shared by several deliverables is for those that hold its securities."""
    if piece.name != "allocation" or not piece.value:
        return True

    def holds(each: Contract) -> bool:
        deliverable = reading.deliverable(each)
        return deliverable is not None and set(piece.value) <= set(deliverable.shares)

    return holds(contract) or not any(map(holds, reading.contracts))


def _price_changes(
    reading: Reading, contract: Contract, term: str
) -> list[tuple[Piece, date | None, PriceChange | None]]:
    changes = [(piece, day, change) for piece in reading.fields(contract, term) for day, change in piece.value]
    for piece in reading.fields(contract, "divisor") if term == "strike" else ():
        stated = [change for _, _, change in changes if change and change.operation == "divide"]
        if piece.value != 1 and not any(change.by == piece.value for change in stated):
            changes.append((piece, None, PriceChange(operation="divide", by=piece.value)))
    return changes


def _with_table(reading: Reading, contract: Contract, change: PriceChange) -> tuple[PriceChange, tuple[int, ...]]:
    options = {id(each.block) for each in reading.contracts if each.kind == "option"}
    passages = [each for each in reading.outline.passages if len(options) == 1 or each.block is contract.block]
    cells = list(strike_cells(passages))
    rows = [*(change.table or ()), *strike_rows(cells, change, reading.findings)]
    table = tuple(sorted(set(rows), key=lambda row: row.old))
    return change.replace(table=table or None), tuple(dict.fromkeys(reading.lines_at(*(c.start for c in cells))))


def _with_cusips(reading: Reading, contract: Contract, deliverable: Deliverable) -> tuple[Deliverable, tuple[int, ...]]:
    everywhere: list[Cusip] = [cusip for piece in reading.outline.named("cusip") for cusip in piece.value]
    nearby: list[Cusip] = [cusip for piece in reading.fields(contract, "cusip") for cusip in piece.value]
    parts, starts = [], []
    for part in deliverable:
        if part.type == "security":
            found = [cusip for cusip in everywhere if bare(cusip.symbol or "") == bare(part.symbol)]
            if not found and len(deliverable.securities) == 1:
                found = [cusip for cusip in nearby if cusip.symbol in (None, *contract.roots - reading.tickers)]
                found = [
                    cusip for cusip in found if cusip.symbol != contract.origin or contract.origin == contract.final
                ]
            found = [cusip for cusip in found if cusip.is_new] or found
            if len({cusip.code for cusip in found}) > 1:
                reading.findings.add(f"{part.symbol} is given two CUSIPs", *(cusip.start for cusip in found))
            if found:
                part = part.replace(cusip=found[0].code)
                starts.append(next((cusip for cusip in found if cusip in nearby), found[0]).start)
        parts.append(part)
    return Deliverable(tuple(parts)), reading.lines_at(*starts)


def _add_formula(reading: Reading, contract: Contract, draft: Draft, has_steps: bool) -> None:
    deliverable = draft.terms.get("deliverable")
    if deliverable is None:
        return
    twins = reading.twins(contract)
    # A root can be one contract's old name and another's new one; formulas use the new.
    for roots in (
        {contract.final},
        {each.final for each in twins},
        roots_of(twins),
    ):
        if found := [stated for stated in reading.formulas if stated.roots & roots]:
            break
    if has_steps and len(reading.fields(contract, "deliverable")) > 1:
        has_cash = deliverable.cash != 0
        found = [stated for stated in found if (stated.formula.constant != 0) == has_cash]
    if len({str(stated.formula) for stated in found}) > 1 and any(
        stated.formula != found[0].formula for stated in found
    ):
        reading.findings.add(f"{contract.final} is given two pricing formulas", *(each.start for each in found))
    if found:
        draft.terms["formula"], draft.lines["formula"] = found[0].formula, reading.lines_at(found[0].start)


def _in_order(
    reading: Reading,
    contract: Contract,
    drafts: dict[date | None, Draft],
    first: date | None,
    day_lines: tuple[int, ...],
) -> list[Step]:
    steps: list[Step] = []
    root: str | None = contract.origin
    moves: dict[date | None, str | None] = {(move.day or first) if first else None: move.new for move in contract.moves}
    multiplier: Decimal | None = drafts[first].terms.get("multiplier")
    for day in sorted(drafts, key=lambda day: day or date.min):
        draft, new = drafts[day], moves.get(day, root)
        if root and (draft.terms or new != root or len(drafts) == 1):
            if "formula" in draft.terms and multiplier:
                draft.terms["multiplier"] = multiplier
            lines = {"symbols": reading.lines_at(contract.start), **draft.lines}
            if day == first and day_lines:
                lines["effective"] = day_lines
            steps.append(Step(kind=contract.kind, symbols={root: new}, effective=day, lines=lines, **draft.terms))
        root = new
    return steps


def merged(steps: list[Step]) -> tuple[Step, ...]:
    """Steps that differ only in their roots become one."""
    groups: dict[str, Step] = {}
    for step in steps:
        key = step.model_dump_json(exclude={"symbols", "lines"})
        earlier = groups.get(key)
        groups[key] = earlier.replace(symbols=earlier.symbols | step.symbols) if earlier else step
    return tuple(sorted(groups.values(), key=lambda step: (step.kind != "option", step.effective or date.min)))

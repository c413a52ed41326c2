"""Each contract's fields and prose become dated steps."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import PriceChange, Step
from ledger.readers.occ.fields.components import Items
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.fields.values import Cusip
from ledger.readers.occ.prose.parts import Delivered, parts_named
from ledger.readers.occ.prose.tables import strike_cells, strike_rows
from ledger.readers.occ.terms.contracts import Contract, roots_of
from ledger.readers.occ.terms.prose_terms import add_prose
from ledger.readers.occ.terms.reading import Draft, Reading
from ledger.readers.occ.terms.timing import FirstDay


class _Drafts:
    """One contract's terms by day. Undated terms fall on the first day; with no such day, all fall together."""

    def __init__(self, reading: Reading, contract: Contract, first: date | None) -> None:
        self._findings, self._root, self._first = reading.findings, contract.origin, first
        self.by_day: dict[date | None, Draft] = {first: Draft()}

    def on(self, day: date | None) -> Draft:
        """The day's draft, begun if there is none."""
        return self.by_day.setdefault(day if self._first and day else self._first, Draft())

    def put(self, day: date | None, term: str, value: object, lines: tuple[int, ...], start: int) -> None:
        draft = self.on(day)
        if value is None:
            return
        supersedes = day is not None and self._first is None
        if draft.terms.get(term, value) != value and not supersedes:
            self._findings.add(f"{self._root} is given two values for its {term.replace('_', ' ')}", start)
        draft.terms[term], draft.lines[term] = value, lines


class _StatedChange(NamedTuple):
    piece: Piece
    day: date | None
    change: PriceChange | None


def steps_of(reading: Reading, contract: Contract, first: FirstDay) -> list[Step]:
    """The contract's steps: one for each day on which its root or a term changes."""
    drafts = _Drafts(reading, contract, first.day)
    _put_deliverables(reading, contract, drafts)
    _put_undated_terms(reading, contract, drafts)
    _put_price_changes(reading, contract, drafts)
    for move in contract.moves:
        drafts.on(move.day)
    add_prose(reading, contract, drafts.on(first.day))
    for draft in drafts.by_day.values():
        _add_formula(reading, contract, draft, has_steps=len(drafts.by_day) > 1)
    return _in_order(reading, contract, drafts.by_day, first.day, first.lines)


def _put_deliverables(reading: Reading, contract: Contract, drafts: _Drafts) -> None:
    for piece in reading.fields(contract, "deliverable"):
        items: Items = piece.value
        deliverable, cusip_lines = _with_cusips(reading, contract, items.deliverable)
        drafts.put(piece.day, "deliverable", deliverable, reading.lines_at(*items.starts), piece.start)
        if cusip_lines:
            drafts.on(piece.day).lines["cusip"] = cusip_lines


def _put_undated_terms(reading: Reading, contract: Contract, drafts: _Drafts) -> None:
    """`Contract Multiplier: 1` changes nothing, so it is no term."""
    for name in ("multiplier", "contract_factor", "allocation"):
        for piece in reading.fields(contract, name):
            changes_nothing = name == "contract_factor" and piece.value == 1
            if not changes_nothing and _fits(reading, contract, piece):
                drafts.put(None, name, piece.value, reading.lines(piece), piece.start)


def _put_price_changes(reading: Reading, contract: Contract, drafts: _Drafts) -> None:
    """An option's strikes, with the memo's table of them, or a future's settlement prices."""
    term = "strike" if contract.kind == "option" else "settlement_price"
    for stated in _price_changes(reading, contract, term):
        change, lines = stated.change, reading.lines(stated.piece)
        if change and term == "strike":
            change, table_lines = _with_table(reading, contract, change)
            lines += table_lines
        drafts.put(stated.day, term, change, lines, stated.piece.start)


def _fits(reading: Reading, contract: Contract, piece: Piece) -> bool:
    """An allocation shared by several deliverables is for those that hold its securities."""
    if piece.name != "allocation" or not piece.value:
        return True

    def holds(each: Contract) -> bool:
        deliverable = reading.deliverable(each)
        return deliverable is not None and set(piece.value) <= set(deliverable.shares)

    return holds(contract) or not any(map(holds, reading.contracts))


def _price_changes(reading: Reading, contract: Contract, term: str) -> list[_StatedChange]:
    """`Strike Divisor: 2` is a change of its own, unless `Strike Prices` already divides by 2."""
    pieces = reading.fields(contract, term)
    changes = [_StatedChange(piece, day, change) for piece in pieces for day, change in piece.value]
    for piece in reading.fields(contract, "divisor") if term == "strike" else ():
        divisors = [each.change.by for each in changes if each.change and each.change.operation == "divide"]
        if piece.value != 1 and piece.value not in divisors:
            changes.append(_StatedChange(piece, day=None, change=PriceChange(operation="divide", by=piece.value)))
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
                plain = [cusip for cusip in nearby if not (cusip.described and deliverable.unlisted)]
                found = [cusip for cusip in plain if _is_for_lone_security(reading, contract, cusip)]
            found = [cusip for cusip in found if cusip.is_new] or found
            if len({cusip.code for cusip in found}) > 1:
                reading.findings.add(f"{part.symbol} is given two CUSIPs", *(cusip.start for cusip in found))
            if found:
                part = part.replace(cusip=found[0].code)
                starts.append(next((cusip for cusip in found if cusip in nearby), found[0]).start)
        elif part.type == "unlisted":
            for cusip in (each for each in nearby if _is_for_unlisted(each, part.name, deliverable)):
                part = part.replace(cusip=cusip.code)
                starts.append(cusip.start)
        parts.append(part)
    return Deliverable(tuple(parts)), reading.lines_at(*starts)


def _is_for_unlisted(cusip: Cusip, name: str, deliverable: Deliverable) -> bool:
    """`Warrants: 98765X118` is for the only warrants, and a bare CUSIP for the only security."""
    if not cusip.described:
        return cusip.symbol is None and len(deliverable.unlisted) == 1 and not deliverable.securities
    unlisted = [Delivered(name=part.name, words=part.name) for part in deliverable.unlisted]
    return parts_named(cusip.described, unlisted, roots=()) == (name,)


def _is_for_lone_security(reading: Reading, contract: Contract, cusip: Cusip) -> bool:
    """A CUSIP with no ticker, or under the contract's root. Under a root that it leaves, it is the old stock's."""
    is_under_old_root = cusip.symbol == contract.origin and contract.origin != contract.final
    return cusip.symbol in (None, *contract.roots - reading.tickers) and not is_under_old_root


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

"""Stage 3: each contract's fields and prose become dated steps."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from ledger.deliverable import Deliverable, bare
from ledger.memo import Acceleration, PriceChange, SettlementChange, Step
from ledger.readers.findings import Findings
from ledger.readers.occ import settlement
from ledger.readers.occ.components import Items
from ledger.readers.occ.contracts import Contract
from ledger.readers.occ.formulas import Stated
from ledger.readers.occ.outline import Outline, Prose
from ledger.readers.occ.recitals import Payment, Recited, attributed
from ledger.readers.occ.roots import split_roots
from ledger.readers.occ.scanner import Piece
from ledger.readers.occ.tables import strike_cells, strike_rows
from ledger.readers.occ.values import Cusip
from ledger.readers.text import Text
from ledger.venues import OCC


@dataclass
class Draft:
    """The terms that take effect on one day, with the lines that state them."""

    terms: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass
class Reading:
    """Everything found in a memo, before it is given to contracts."""

    text: Text
    outline: Outline
    findings: Findings
    published: date
    contracts: list[Contract]
    formulas: list[Stated]
    recaps: list[Recited]
    payments: list[Payment]

    def lines(self, piece: Piece | Prose) -> tuple[int, ...]:
        end = piece.end if isinstance(piece, Piece) else piece.start + len(piece.words)
        return self.text.lines_of(piece.start, end)

    def lines_at(self, *offsets: int) -> tuple[int, ...]:
        return tuple(map(self.text.line_at, offsets))

    def fields(self, contract: Contract, name: str) -> list[Piece]:
        """The contract's own fields of that name; failing those, the ones that its block shares."""
        pieces = contract.block.named(name)
        scoped = {root for piece in contract.block.fields for root in piece.roots}
        finals = {each.final for each in self.contracts}
        mine = (
            {contract.final}
            if scoped <= finals
            else {contract.origin}
            if not scoped & finals - {each.origin for each in self.contracts}
            else contract.roots
        )
        own = [piece for piece in pieces if piece.roots & mine]
        last = contract.block.fields[-1].roots if pieces else None
        is_trailing = name != "deliverable" and len(pieces) == 1 and pieces[0].roots == last
        return own or [piece for piece in pieces if not piece.roots or is_trailing]

    def deliverable(self, contract: Contract) -> Deliverable | None:
        pieces = self.fields(contract, "deliverable")
        return pieces[0].value.deliverable if pieces else None

    def sentences(self, contract: Contract) -> list[Prose]:
        """The prose of the contract's block, and whatever stands outside the blocks of other contracts."""
        others = {id(each.block) for each in self.contracts} - {id(contract.block)}
        own = [each for each in self.outline.sentences if id(each.block) not in others]
        # Sections after the last block can speak for the earlier ones, by naming their roots.
        return own + [
            each
            for each in self.outline.sentences
            if id(each.block) in others
            and contract.final
            and contract.final not in self.tickers
            and contract.final in split_roots(each.words)
        ]

    @property
    def tickers(self) -> set[str]:
        return {symbol for piece in self.outline.named("deliverable") for symbol in piece.value.deliverable.shares}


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
    _add_prose(reading, contract, drafts[first])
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
    twins = [each for each in reading.contracts if reading.deliverable(each) == reading.deliverable(contract)]
    # A root can be one contract's old name and another's new one; formulas use the new.
    for roots in (
        {contract.final},
        {each.final for each in twins},
        {root for each in twins for root in each.roots},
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


def _add_prose(reading: Reading, contract: Contract, draft: Draft) -> None:
    sentences, deliverable = reading.sentences(contract), draft.terms.get("deliverable")
    if deliverable is None and (cancelled := settlement.cancelled_shares_in(sentences)):
        draft.terms["deliverable"], draft.lines["deliverable"] = Deliverable(()), reading.lines(cancelled)
    _add_recap(reading, contract, draft)
    if payments := _payments(reading, contract):
        recap = draft.terms.get("recap")
        draft.terms["paid"] = tuple(dict.fromkeys(attributed(each.part, recap, deliverable) for each in payments))
        draft.lines["paid"] = reading.lines_at(*(each.start for each in payments))
    _add_settlement(reading, contract, draft, sentences)
    _add_acceleration(reading, draft, sentences)


def _names(reading: Reading, contract: Contract, roots: frozenset[str]) -> bool:
    """Whether the roots name this contract, or another with the same deliverable."""
    deliverable = reading.deliverable(contract)
    return any(roots & each.roots and reading.deliverable(each) == deliverable for each in reading.contracts)


def _add_recap(reading: Reading, contract: Contract, draft: Draft) -> None:
    adjusted = [each for each in reading.contracts if OCC.is_adjusted(each.origin)]
    if adjusted and not OCC.is_adjusted(contract.origin):
        return
    origins = frozenset(each.origin for each in adjusted or reading.contracts)
    found = [each for each in reading.recaps if contract.origin in each.roots] or [
        each for each in reading.recaps if not each.roots & origins or _names(reading, contract, each.roots & origins)
    ]
    if found:
        draft.terms["recap"], draft.lines["recap"] = found[-1].recap, reading.lines_at(*found[-1].starts)


def _payments(reading: Reading, contract: Contract) -> list[Payment]:
    known = {root for each in reading.contracts for root in each.roots}
    own = [each for each in reading.payments if each.roots & contract.roots]
    return own or [each for each in reading.payments if not each.roots & known or _names(reading, contract, each.roots)]


def _add_settlement(reading: Reading, contract: Contract, draft: Draft, sentences: list[Prose]) -> None:
    deliverable: Deliverable | None = draft.terms.get("deliverable")
    if "paid" in draft.terms:
        # The memo exists to end a delay, so only words about what still waits say anything new.
        sentences = [each for each in sentences if re.search(r"(?i)\b(?:continue|remain|still)", each.words)]
    delay = settlement.delay_in(sentences, reading.tickers, reading.published)
    if delay:
        named = frozenset(filter(OCC.is_adjusted, split_roots(delay.sentence.words)))
        is_for_another = any(named & each.roots for each in reading.contracts) and not _names(reading, contract, named)
        is_implied = deliverable is not None and deliverable.fractions and delay.change.parts == ("cash",)
        delay = None if is_for_another or is_implied else delay
    method = settlement.method_in(sentences)
    if said := [each for each in (delay, method) if each]:
        stated = {key: value for each in reversed(said) for key, value in each.change if value is not None}
        draft.terms["settlement"] = SettlementChange(**stated)
        draft.lines["settlement"] = tuple(line for each in said for line in reading.lines(each.sentence))


def _add_acceleration(reading: Reading, draft: Draft, sentences: list[Prose]) -> None:
    labelled = [piece for piece in reading.outline.named("new_expiry") if piece.value.day]
    headings = [piece for piece in reading.outline.headings if piece.name == "acceleration"]
    if found := settlement.acceleration_in(sentences, reading.findings):
        draft.terms["acceleration"], draft.lines["acceleration"] = found[0], reading.lines(found[1])
        if labelled and all(piece.value.day != found[0].to for piece in labelled):
            reading.findings.add("the new expiration date differs from the prose", labelled[0].start, found[1].start)
    elif labelled or headings:
        draft.terms["acceleration"] = Acceleration(to=labelled[0].value.day if labelled else None)
        draft.lines["acceleration"] = reading.lines((labelled or headings)[0])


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

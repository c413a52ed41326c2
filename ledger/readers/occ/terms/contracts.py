"""Which contracts a memo adjusts, and under which roots: the header checked against the body."""

from dataclasses import dataclass
from datetime import date

from ledger.model.memo import Kind
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Block, Outline
from ledger.readers.occ.fields.roots import Move, Symbols
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.venues import OCC

_KINDS: dict[str, Kind] = {"option_symbols": "option", "future_symbols": "future"}


@dataclass
class Contract:
    """One root and the moves that the memo gives it. With none, it keeps its root."""

    kind: Kind
    origin: str
    moves: list[Move]
    start: int
    block: Block

    @property
    def final(self) -> str | None:
        return self.moves[-1].new if self.moves else self.origin

    @property
    def roots(self) -> set[str]:
        return {self.origin, *(move.new for move in self.moves if move.new)}

    @property
    def days(self) -> list[date]:
        return [move.day for move in self.moves if move.day]


def roots_of(contracts: list[Contract]) -> set[str]:
    return {root for contract in contracts for root in contract.roots}


def listed_in(block: Block, findings: Findings) -> list[Contract]:
    contracts: list[Contract] = []
    unpaired: list[Contract] = []
    for piece in block.named(*SYMBOL_LABELS):
        symbols: Symbols = piece.value
        kind = _KINDS.get(piece.name)
        for move in sorted(symbols.moves, key=lambda move: move.day or date.min):
            if earlier := next((each for each in contracts if _continues(each, move)), None):
                earlier.moves.append(move)
            else:
                contracts.append(Contract(kind or OCC.kinds(move.old)[0], move.old, [move], piece.start, block))
        if piece.name != "new_symbols":
            added = [Contract(kind or OCC.kinds(root)[0], root, [], piece.start, block) for root in symbols.listed]
            contracts += added
            unpaired += added
        elif symbols.listed or symbols.unnamed:
            _pair(unpaired, symbols, piece.start, findings)
            unpaired = []
    return contracts


def _continues(contract: Contract, move: Move) -> bool:
    if not contract.moves:
        return contract.origin == move.old
    last = contract.moves[-1]
    return last.new == move.old and last.day is not None and move.day is not None and last.day < move.day


def _pair(unpaired: list[Contract], symbols: Symbols, start: int, findings: Findings) -> None:
    count = len(symbols.listed)
    same_kind = [each for each in unpaired if each.kind == unpaired[-1].kind]
    olds = unpaired if len(unpaired) == count else same_kind
    if symbols.listed and len(olds) != count:
        findings.add(f"{len(olds)} old symbols are paired with {count} new", start)
        return
    for index, contract in enumerate(olds):
        contract.moves.append(Move(contract.origin, symbols.listed[index] if symbols.listed else None))


def contracts_in(outline: Outline, unlabelled: list[str], findings: Findings) -> list[Contract]:
    """Every contract of the memo, each with the block that holds its terms."""
    header = listed_in(outline.header, findings) or [
        Contract(kind=OCC.kinds(root)[0], origin=root, moves=[], start=0, block=outline.header) for root in unlabelled
    ]
    blocks = [block for block in outline.blocks if block.has_terms] or outline.blocks[:1] or [Block()]
    in_body = [contract for block in blocks for contract in listed_in(block, findings)]
    _reconcile_with_header(in_body, header, findings)
    contracts = in_body + _only_in_header(header, in_body, blocks, findings)
    for block in _unclaimed(blocks, contracts):
        if block.has_terms:
            findings.add("these terms belong to no symbol", block.fields[0].start)
    for block in outline.blocks:
        if not any(block is other for other in blocks):
            _check_restated(listed_in(block, findings), contracts, findings)
    return contracts


def _reconcile_with_header(in_body: list[Contract], header: list[Contract], findings: Findings) -> None:
    """If the body adjusts ZA, a header that names any root names ZA, and moves it the same way."""
    stated = {(contract.kind, contract.origin): contract for contract in header}
    for contract in in_body:
        if counterpart := stated.get((contract.kind, contract.origin)):
            _reconcile(counterpart, contract, findings)
        elif header and not any(_is_named_by_new_root(contract, each) for each in header):
            findings.add(f"{contract.origin} is adjusted, but the header does not name it", contract.start)


def _is_named_by_new_root(body: Contract, header: Contract) -> bool:
    """An update is headed ZB1, and repeats the terms in which ZA1 changed to ZB1."""
    return not header.moves and (header.kind, header.origin) == (body.kind, body.final)


def _only_in_header(
    header: list[Contract], in_body: list[Contract], blocks: list[Block], findings: Findings
) -> list[Contract]:
    """A root that the body does not repeat takes the one block that names no root: of its own kind, if any is."""
    covered = {(contract.kind, contract.origin) for contract in in_body}
    unclaimed, placed = _unclaimed(blocks, in_body), []
    for contract in header:
        if (contract.kind, contract.origin) in covered or any(
            _is_named_by_new_root(each, contract) for each in in_body
        ):
            continue
        of_its_kind = [block for block in unclaimed if block.kind == contract.kind]
        fitting = of_its_kind or [block for block in unclaimed if block.kind is None]
        if len(fitting) == 1:
            [contract.block] = fitting
            placed.append(contract)
        else:
            findings.add(f"the header names {contract.origin}, but no one set of terms is given for it", contract.start)
    return placed


def _unclaimed(blocks: list[Block], contracts: list[Contract]) -> list[Block]:
    return [block for block in blocks if not any(contract.block is block for contract in contracts)]


def _check_restated(restated: list[Contract], named: list[Contract], findings: Findings) -> None:
    for contract in restated:
        if not any(contract.roots <= each.roots for each in named):
            findings.add(f"no terms are given for {contract.origin}", contract.start)


def _reconcile(header: Contract, body: Contract, findings: Findings) -> None:
    if header.moves and body.moves and header.final != body.final:
        message = f"the header moves {header.origin} to {header.final}, but the body to {body.final}"
        findings.add(message.replace("None", "a root not yet named"), header.start, body.start)
    elif header.days and body.days and header.moves != body.moves and not set(body.moves) < set(header.moves):
        findings.add(f"the header and the body give {header.origin} different dates", header.start, body.start)
    elif header.days or not body.moves:
        body.moves = header.moves

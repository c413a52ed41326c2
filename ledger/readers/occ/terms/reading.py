"""Everything found in an OCC memo, and which of it belongs to which contract."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from ledger.inputs.formats.text import Text
from ledger.model.deliverable import Deliverable
from ledger.readers.findings import Findings
from ledger.readers.occ.fields.outline import Outline, Prose
from ledger.readers.occ.fields.roots import split_roots
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.fields.subject import actions_in
from ledger.readers.occ.fields.values import AMOUNT_TO_COME
from ledger.readers.occ.prose.formulas import Stated
from ledger.readers.occ.prose.parts import Delivered
from ledger.readers.occ.prose.recitals import Payment, Recited
from ledger.readers.occ.prose.settlement import Heard, Setting, settlement_in
from ledger.readers.occ.prose.wordings import SAME_TERMS
from ledger.readers.occ.terms.contracts import Contract, roots_of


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
    _heard: dict[tuple[tuple[int, ...], Setting], Heard] = field(default_factory=dict)

    @cached_property
    def is_determination(self) -> bool:
        return "determination" in actions_in(self.outline.subject)

    @cached_property
    def is_about_settlement(self) -> bool:
        """By its subject, or by a flag such as Settlement Update."""
        titles = (self.outline.subject, *(f"flag - {flag}" for flag in self.outline.flags))
        return any("settlement" in actions_in(title) for title in titles)

    @cached_property
    def price_changes_to_come(self) -> list[Piece]:
        """`Strike Prices: Will be reduced by the final amount`, which only a memo with no date may say."""
        pieces = self.outline.named("strike", "settlement_price")
        return [
            piece
            for piece in pieces
            if AMOUNT_TO_COME.search(self.text.body[piece.start : piece.end])
            and not any(change for _, change in piece.value)
        ]

    def settlement(self, contract: Contract) -> Heard:
        """What the contract's prose says about settlement. Contracts of one block are often told the same."""
        sentences = tuple(self.sentences(contract))
        roots = frozenset(roots_of(self.contracts))
        setting = Setting(self._delivered(contract), roots, self.published, self.is_about_settlement)
        key = (tuple(each.start for each in sentences), setting)
        if key not in self._heard:
            self._heard[key] = settlement_in(list(sentences), setting)
        return self._heard[key]

    def _delivered(self, contract: Contract) -> tuple[Delivered, ...]:
        """The securities of the contract's deliverable, or else of the memo's recaps."""
        fields = self.fields(contract, "deliverable")
        stated = [
            each for piece in fields for each in self._worded(piece.value.deliverable, piece.value.starts, piece.end)
        ]
        recited = [each for old in self.recaps for each in self._worded(old.recap.deliverable, old.starts, old.end)]
        return tuple(stated or recited)

    def _worded(self, deliverable: Deliverable, starts: tuple[int, ...], end: int) -> list[Delivered]:
        worded = []
        for part, start in zip(deliverable, starts, strict=True):
            words = self.text.body[start : min((each for each in starts if each > start), default=end)]
            if part.type == "security":
                worded.append(Delivered(name=part.symbol, words=words))
            elif part.type == "unlisted":
                worded.append(Delivered(name=part.name, words=part.name))
        return worded

    def lines(self, piece: Piece | Prose) -> tuple[int, ...]:
        end = piece.end if isinstance(piece, Piece) else piece.start + len(piece.words)
        return self.text.lines_of(piece.start, end)

    def lines_at(self, *offsets: int) -> tuple[int, ...]:
        return tuple(map(self.text.line_at, offsets))

    def fields(self, contract: Contract, name: str) -> list[Piece]:
        """The contract's own fields of that name; failing those, the ones that its block shares."""
        pieces = contract.block.named(name)
        own = [piece for piece in pieces if piece.roots and piece.roots & self._headed_by(contract)]
        last = contract.block.fields[-1].roots if pieces else None
        is_trailing = name != "deliverable" and len(pieces) == 1 and pieces[0].roots == last
        # Roots that share every cash in lieu sum share the terms after it, whichever of them heads those.
        is_paid_alike = (
            len(pieces) == 1 and self.payments and all(contract.origin in each.roots for each in self.payments)
        )
        is_shared = is_trailing or is_paid_alike or (len(pieces) == 1 and contract.origin in self._said_to_be_alike)
        return own or [piece for piece in pieces if not piece.roots or is_shared]

    @cached_property
    def _said_to_be_alike(self) -> set[str]:
        """ZA2D, from `ZA2D futures have the same deliverable`."""
        alike = (each.words for each in self.outline.sentences if SAME_TERMS.search(each.words))
        return {root for words in alike if " not " not in words for root in split_roots(words)}

    def _headed_by(self, contract: Contract) -> set[str | None]:
        """A root can be one contract's old name and another's new, so the headings are read all one way."""
        headings = {root for piece in contract.block.fields for root in piece.roots}
        if headings <= self.finals:
            return {contract.final}
        return {contract.origin} if headings <= {each.origin for each in self.contracts} else {*contract.roots}

    @cached_property
    def finals(self) -> set[str | None]:
        return {each.final for each in self.contracts}

    @cached_property
    def _by_deliverable(self) -> dict[str, list[Contract]]:
        groups: dict[str, list[Contract]] = {}
        for contract in self.contracts:
            groups.setdefault(str(self.deliverable(contract)), []).append(contract)
        return groups

    def twins(self, contract: Contract) -> list[Contract]:
        """The contracts with the same deliverable, this one among them."""
        return self._by_deliverable[str(self.deliverable(contract))]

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

    @cached_property
    def tickers(self) -> set[str]:
        return {symbol for piece in self.outline.named("deliverable") for symbol in piece.value.deliverable.shares}

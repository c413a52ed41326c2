"""The parts of a scanned memo: a header, blocks of terms, and sentences of prose."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.model.memo import Kind
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.readers.occ.layout.sentences import sentence_ends

_LONGEST_SENTENCE = 2000


@dataclass
class Block:
    """The fields under one "Contract Adjustment" heading."""

    kind: Kind | None = None
    fields: list[Piece] = field(default_factory=list)

    def named(self, *names: str) -> list[Piece]:
        return [piece for piece in self.fields if piece.name in names]

    @property
    def has_terms(self) -> bool:
        return bool(self.named("deliverable", "divisor", "strike", "settlement_price", "contract_factor"))


class Prose(NamedTuple):
    """A run of prose, or one sentence of it. `words` has the offsets of the text, less `start`."""

    words: str
    start: int
    section: str
    block: Block | None


@dataclass
class Outline:
    header: Block = field(default_factory=Block)
    blocks: list[Block] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    headings: list[Piece] = field(default_factory=list)
    passages: list[Prose] = field(default_factory=list)
    sentences: list[Prose] = field(default_factory=list)
    published: Piece | None = None
    subject: str = ""
    names: tuple[str, ...] = ()
    """The issuers' names, which have stand-ins everywhere else."""

    def named(self, *names: str) -> list[Piece]:
        return [piece for block in self.blocks for piece in block.named(*names)]

    @property
    def has_terms(self) -> bool:
        return any(block.has_terms for block in self.blocks)


def outline_of(body: str, pieces: list[Piece]) -> Outline:
    outline = Outline(flags=[piece.name for piece in pieces if piece.role == "flag"])
    rest = deque(piece for piece in pieces if piece.role != "flag")
    while rest and not outline.subject:
        _take_opening(outline, rest.popleft())
    while rest and _take_header(outline, rest[0]):
        rest.popleft()
    _take_body(outline, body, rest)
    outline.sentences = [sentence for passage in outline.passages for sentence in _sentences(passage)]
    return outline


def _take_body(outline: Outline, body: str, pieces: Iterable[Piece]) -> None:
    """Prose belongs to the last heading, and a field to the roots that last stood alone above it: its scope."""
    section = ""
    scope: frozenset[str] = frozenset()
    for piece in pieces:
        words = body[piece.start : piece.end]
        if piece.role == "heading":
            section = piece.name
            outline.headings.append(piece)
            if section == "adjustment":
                outline.blocks.append(Block(kind=_kind_in(words)))
                scope = frozenset()
        elif piece.role == "scope":
            scope = piece.roots
        elif piece.role == "prose":
            block = outline.blocks[-1] if outline.blocks else None
            outline.passages.append(Prose(words=words, start=piece.start, section=section, block=block))
        else:
            if piece.name in SYMBOL_LABELS:
                scope = frozenset()
            _take_field(outline, piece._replace(roots=piece.roots or scope))


def _kind_in(heading: str) -> Kind | None:
    """The heading "Futures Contract Adjustment" names a kind, and "Contract Adjustment" does not."""
    if "future" in heading.lower():
        return "future"
    return "option" if "option" in heading.lower() else None


def _take_field(outline: Outline, piece: Piece) -> None:
    if not outline.blocks or _opens_block(outline.blocks[-1], piece):
        outline.blocks.append(Block())
    outline.blocks[-1].fields.append(piece)


def _take_opening(outline: Outline, piece: Piece) -> None:
    if piece.name == "date":
        outline.published = piece
    elif piece.name == "subject":
        outline.subject = piece.value


def _take_header(outline: Outline, piece: Piece) -> bool:
    if piece.role != "field" or piece.name not in (*SYMBOL_LABELS, "date", "unread"):
        return False
    if piece.name == "date" and not outline.published:
        outline.published = piece
        return True
    earlier = outline.header.named(piece.name)
    if earlier and (piece.name == "date" or (piece.name in SYMBOL_LABELS and piece.value.moves)):
        return False
    outline.header.fields.append(piece)
    return True


def _opens_block(block: Block, piece: Piece) -> bool:
    """Without a heading, a second date or symbol field after a deliverable starts the next set of terms."""
    if not block.named("deliverable") or piece.name == "new_symbols":
        return False
    if piece.name in SYMBOL_LABELS:
        return bool(block.named(*SYMBOL_LABELS))
    return piece.name == "date" and bool(block.named("date"))


def _sentences(passage: Prose) -> Iterator[Prose]:
    words, start = passage.words.replace("\n", " "), 0
    for end in sorted({*sentence_ends(words), len(words)}):
        # Tables have no full stops; cutting them up keeps every pattern's work linear.
        for cut in range(start, end, _LONGEST_SENTENCE):
            yield passage._replace(words=words[cut : min(end, cut + _LONGEST_SENTENCE)], start=passage.start + cut)
        start = end

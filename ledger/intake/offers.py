"""From what a user gives to the memos in it. Each is offered to the log, or refused with its cause."""

import io
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ledger.checks.cross_checks import admitted
from ledger.errors import UnreadableFile
from ledger.inputs.documents import Document, File, Input, Refusal, name_of
from ledger.inputs.folders import files_in
from ledger.inputs.formats.containers import unpacked
from ledger.inputs.formats.pdf import is_pdf
from ledger.inputs.formats.text import Line
from ledger.intake.decide import Offer
from ledger.model.memo import Memo
from ledger.model.validity import json_that_reads_back, revalidated
from ledger.readers.document import is_chatter, read_document
from ledger.readers.evidence import is_evidence, read_evidence
from ledger.readers.json_memo import explicit
from ledger.system.files import opened
from ledger.system.processes import Pool, cores, in_parallel

_BYTES_AHEAD = 30_000_000
_DOCUMENTS_AHEAD = 200
_SHARED_FROM = 200
"""For fewer memos of text, starting processes costs more than it saves."""
_pool = Pool()


def offers_in(inputs: Iterable[Input], ledger: Path | None = None) -> Iterator[Offer | Refusal]:
    """In order, one for each memo and one for each thing that could not be read. `ledger` is passed over."""
    first_shared = _SHARED_FROM if cores() > 1 else math.inf
    found = ((each, count >= first_shared) for count, each in enumerate(_found_in(inputs, ledger)))
    try:
        yield from in_parallel(lambda each: _read(*each), found, lambda each: _share_of(*each))
    finally:
        _pool.stop()


def _share_of(found: Document | Memo | Refusal, is_shared: bool) -> float:
    """Other processes read far enough ahead to stay busy while a batch is stored. They read every PDF."""
    if isinstance(found, Document) and (is_shared or is_pdf(found.content)):
        return max(len(found.content) / _BYTES_AHEAD, 1 / _DOCUMENTS_AHEAD)
    return 0


def _found_in(inputs: Iterable[Input], ledger: Path | None) -> Iterator[Document | Memo | Refusal]:
    for given in inputs:
        if isinstance(given, Memo):
            yield given
        elif isinstance(given, str | bytes | os.PathLike):
            yield from _documents(given, ledger)
        else:
            raise TypeError(
                f"A {type(given).__name__} is not a path, bytes or a Memo. To pass several, write append(*them)."
            )


def only_offer(given: Input) -> Offer:
    """For the commands that take one memo."""
    found = offers_in([given])
    offer = next(found)
    if isinstance(offer, Refusal):
        raise UnreadableFile(f"{offer.name}: {offer.cause}")
    if other := next(found, None):
        raise UnreadableFile(f"{name_of(given)}: it holds both {offer.name} and {other.name}. Name one memo's file.")
    return offer


def offers_stored_as(name: str, content: bytes) -> Iterator[Offer | Refusal]:
    """What a source in the log holds. It can be several memos: an archive was once stored as the first of them."""
    return map(_read, unpacked(name, io.BytesIO(content), is_chatter))


def _documents(given: File, ledger: Path | None) -> Iterator[Document | Refusal]:
    if isinstance(given, bytes):
        yield from unpacked(name_of(given), io.BytesIO(given), is_chatter)
        return
    files: list[str | os.PathLike[str] | Refusal] = []
    if os.path.isdir(given):  # noqa: PTH112 (never raises)
        files += files_in(Path(given), ledger)
    for each in files or [given]:
        if isinstance(each, Refusal):
            yield each
            continue
        try:
            with opened(each) as file:
                yield from unpacked(name_of(each), file, is_chatter)
        except UnreadableFile as error:
            yield Refusal(name_of(each), f"{error}.")
        except OSError as error:
            yield Refusal(name_of(each), f"it cannot be read ({error.strerror}). Check the file.")


def _read(found: Document | Memo | Refusal, is_shared: bool = False) -> Offer | Refusal:
    if isinstance(found, Refusal):
        return found
    name = name_of(found) if isinstance(found, Memo) else found.name
    try:
        if isinstance(found, Memo):
            return Offer(name, admitted(explicit(revalidated(found))))
        if is_evidence(found.content):
            return Offer(name, read_evidence(found.content), found, found.reference, [])
        is_sent = is_shared and not is_pdf(found.content)
        memo, lines = _pool.share(_storable_memo, found.content) if is_sent else _storable_memo(found.content)
    except UnreadableFile as error:
        return Refusal(name, f"{error}.")
    return Offer(name, memo, found, found.reference, lines)


def _storable_memo(content: bytes) -> tuple[Memo, list[Line] | None]:
    """The readers build a memo in pieces, which nothing validates. The log would refuse its whole batch."""
    memo, lines = read_document(content)
    json_that_reads_back(memo)
    return memo, lines

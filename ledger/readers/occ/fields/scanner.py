"""The text becomes labelled fields, headings, flags and the prose between them."""

import re
from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from pydantic import ValidationError

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.readers.dates import DATE, BadDate, parse_date
from ledger.readers.findings import Findings, Unreadable
from ledger.readers.occ.fields import values
from ledger.readers.occ.fields.components import ITEM_START, read_items
from ledger.readers.occ.fields.roots import ROOTS, read_symbols, split_roots
from ledger.readers.occ.fields.subject import roots_in, subject_end
from ledger.readers.occ.layout.labels import SYMBOL_LABELS, Mark
from ledger.readers.occ.layout.sentences import statement_end
from ledger.venues import OCC

_READERS: dict[str, Callable[[str, int, int], tuple[Any, int] | None]] = {
    **dict.fromkeys(SYMBOL_LABELS, read_symbols),
    "date": values.read_when,
    "new_expiry": values.read_when,
    "old_expiry": values.read_words,
    "underlying": values.read_words,
    "contract_factor": values.read_factor,
    "divisor": values.read_factor,
    "multiplier": values.read_multiplier,
    "strike": partial(values.read_price_changes, places=2),
    "settlement_price": partial(values.read_price_changes, places=4),
    "allocation": values.read_allocation,
    "cusip": values.read_cusips,
}
_ROOTS_ABOVE = re.compile(
    rf"(?:(?i:terms\sof\s(?:the\s)?(?:adjusted\s)?)({ROOTS})(?:(?i:\soptions?\sand\s)({ROOTS}))?[^:.]{{0,60}}:"
    rf"|({ROOTS})(?i: options?| futures?)?(?: ?:?(?=\n)|(?: ?[:-])? ?(?<=[ :-])(?={ITEM_START})))"
)
_DAY_ABOVE = re.compile(rf"(?i:effective\s|on\s)?({DATE})(?i: and after| onwards?)?\s?[-:]?\s?(?={ITEM_START})")
_GOES_ON = re.compile(r" ?(?:[,;] ?)?(?:[a-z]|[-+*/=%] ?\d|\()")
_SPACE = re.compile(r"\s*")
_ITEM = re.compile(ITEM_START)


class Piece(NamedTuple):
    role: str
    """field, heading, flag, prose, or scope: roots standing alone above their own terms."""
    name: str
    start: int
    end: int
    value: Any = None
    roots: frozenset[str] = frozenset()
    day: date | None = None


class Scanner:
    def __init__(self, body: str, marks: list[Mark], start: int, findings: Findings) -> None:
        self._body, self._position, self._findings = body, start, findings
        self._marks = [mark for mark in marks if mark.start >= start]
        if len(self._marks) > limits.FIELDS:
            raise UnreadableFile(f"it has over {limits.FIELDS} labelled fields. Give one memo a file")
        self._starts = [mark.start for mark in self._marks]
        self._waiting: deque[Mark] = deque()
        self._roots = {root for found in re.finditer(r"(?m)^(\S{2,80}) ?=", body) for root in split_roots(found[1])}
        self._is_column = False
        """Whether several labels stand before their values."""
        self._pieces: list[Piece] = []

    def scan(self) -> list[Piece]:
        while (position := self._skip_space(self._position)) < len(self._body):
            self._position = position
            mark = self._mark_from(position)
            limit = mark.start if mark else len(self._body)
            if mark and mark.start == position:
                self._take_mark(mark)
            elif self._waiting:
                self._take_value(self._waiting.popleft(), limit)
                self._is_column = self._is_column and bool(self._waiting)
            else:
                self._take_prose(limit)
        for label in self._waiting:
            self._findings.add(f"{self._label(label)} has no value", label.start)
        return self._pieces

    def _skip_space(self, position: int) -> int:
        space = _SPACE.match(self._body, position)
        return space.end() if space else position

    def _mark_from(self, position: int) -> Mark | None:
        index = bisect_left(self._starts, position)
        return self._marks[index] if index < len(self._marks) else None

    def _is_firm_label(self, mark: Mark) -> bool:
        """Without its colon, a label or a heading can be the wrapped end of a subject."""
        return mark.role == "label" and self._body[mark.end - 1] == ":"

    def _label(self, mark: Mark) -> str:
        return repr(" ".join(self._body[mark.start : mark.end].split()).rstrip(" :"))

    def _take_mark(self, mark: Mark) -> None:
        if mark.role != "label":
            self._pieces.append(Piece(mark.role, mark.name, mark.start, mark.end))
        elif not (mark.name == "deliverable" and any(label.name == mark.name for label in self._waiting)):
            self._is_column = self._is_column or bool(self._waiting)
            self._waiting.append(mark)
        self._position = mark.end

    def _take_value(self, label: Mark, limit: int) -> None:
        start = self._past_remarks(label, limit) if self._is_column else self._position
        try:
            piece = self._read(label, start, limit)
        except (Unreadable, BadDate) as error:
            self._findings.add(str(error), error.offset if isinstance(error, Unreadable) else start)
            piece = Piece("field", "unread", start, statement_end(self._body, start, limit))
        except ValidationError:
            piece = None
        if piece is None:
            self._findings.add(f"cannot read {self._label(label)}: {self._findings.quote(start)}", start)
            return
        for unread in piece.value.unread if piece.name == "deliverable" else ():
            self._findings.add(str(unread), unread.offset)
        self._pieces.append(piece)
        self._position = piece.end
        if len(self._roots) > limits.ROOTS or len(self._pieces) > limits.CHARACTERS:
            raise UnreadableFile(f"it names over {limits.ROOTS} roots in its fields. Give one memo a file")
        if piece.name == "deliverable" and self._another_deliverable(self._skip_space(piece.end), limit):
            self._waiting.appendleft(label)
        elif not self._waiting and piece.name != "subject" and _GOES_ON.match(self._body, piece.end, limit):
            rest = self._findings.quote(self._skip_space(piece.end))
            self._findings.add(f"cannot read the end of {self._label(label)}: {rest}", piece.end)

    def _past_remarks(self, label: Mark, limit: int) -> int:
        """In a column of values, a sentence or two of prose can stand between one value and the next."""
        start = self._position
        for _ in range(3):
            with suppress(Unreadable, BadDate, ValidationError):
                if start < limit and self._read(label, start, limit):
                    if start > self._position:
                        self._pieces.append(Piece("prose", "", self._position, start - 1))
                    return start
            if start >= limit or not self._body[start].isalpha():
                break
            start = self._skip_space(statement_end(self._body, start, limit))
        return self._position

    def _read(self, label: Mark, start: int, limit: int) -> Piece | None:
        if label.name == "deliverable":
            return self._deliverable(start, limit)
        if label.name == "subject":
            following = next((m for m in self._marks if m.start > start and self._is_firm_label(m)), None)
            in_header = following and following.name in (*SYMBOL_LABELS, "date") and not self._waiting
            end = subject_end(self._body, start, limit, following.start if following and in_header else None)
            subject = self._body[start:end].replace("\n", " ")
            self._roots.update(roots_in(subject))
            return Piece("field", "subject", start, end, subject)
        if not (found := _READERS[label.name](self._body, start, limit)):
            return None
        if label.name in SYMBOL_LABELS:
            self._roots.update(found[0].roots)
        return Piece("field", label.name, start, found[1], found[0])

    def _deliverable(self, start: int, limit: int) -> Piece:
        roots, position = self._roots_above(start, limit)
        day = None
        if dated := _DAY_ABOVE.match(self._body, position, limit):
            day, position = parse_date(dated[1]), dated.end()
        tickers = {OCC.ticker(root) for root in self._roots}
        items, end = read_items(self._body, position, limit, tickers)
        return Piece("field", "deliverable", position, end, items, roots, day)

    def _roots_above(self, start: int, limit: int) -> tuple[frozenset[str], int]:
        if found := _ROOTS_ABOVE.match(self._body, start, limit):
            roots = frozenset(split_roots(" ".join(filter(None, found.groups()))))
            if roots <= self._roots:
                return roots, self._skip_space(found.end())
        return frozenset(), start

    def _another_deliverable(self, start: int, limit: int) -> bool:
        roots, position = self._roots_above(start, limit)
        is_dated = _DAY_ABOVE.match(self._body, position, limit)
        return bool(is_dated or (roots and _ITEM.match(self._body, position, limit)))

    def _take_prose(self, limit: int) -> None:
        start = self._position
        roots, end = self._roots_above(start, limit)
        last = self._pieces[-1] if self._pieces else None
        if roots:
            self._pieces.append(Piece("scope", "", start, end, roots=roots))
        else:
            line_end = self._body.find("\n", start, limit)
            end = limit if line_end < 0 else line_end
            if last and last.role == "prose":
                self._pieces[-1] = last._replace(end=end)
            else:
                self._pieces.append(Piece("prose", "", start, end))
        self._position = end

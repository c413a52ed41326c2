"""The value of a symbol field: `CAG/2CAG`, `7/26/17 - RAI becomes BTI1`, `To be determined`."""

import re
from datetime import date
from typing import NamedTuple

from ledger.inputs import limits
from ledger.readers.dates import ANY_DATE, DATE, parse_date
from ledger.readers.findings import Unreadable
from ledger.venues.occ import ROOT

_ROOT = rf"(?<![A-Za-z0-9]){ROOT}(?![A-Za-z0-9])"
_FUTURE = r"[A-Z]{1,6}\d[A-Z](?![A-Za-z0-9])"
VERB = (
    r"(?i:(?:will\s)?(?:also\s)?(?:chang(?:es|ed|e)\sto|becomes?|became|remain(?:s|ed)?(?:\sas)?"
    r"|(?:is\s|be\s)?consolidat\w+\s(?:in)?to))"
)
# A space alone joins a futures root to a list, unless that root opens a move or a sentence of its own.
_BETWEEN = rf"\s?[/,]\s?(?:and\s)?|\sand\s|\s(?={_FUTURE}(?!\s{VERB}|\s(?i:futures)\s(?!(?i:symbol))))"
ROOTS = rf"{_ROOT}(?:(?:{_BETWEEN}){_ROOT}){{0,{limits.ROOTS}}}"
_UNNAMED = r"(?i:(?:an?\s)?(?:new\s)?(?:symbols?\s)?to\sbe\s(?:determined|announced)|TBD)\b|\?{2,}"
_SAME = r"(?i:unchanged|no\schange)"
_ENTRY = re.compile(
    rf"[\s;,]*(?:(?P<date>{DATE})\s?[-:]?\s?)?(?:(?P<unnamed>{_UNNAMED})|(?P<same>{_SAME})|(?P<old>{ROOTS})"
    rf"(?:\s(?P<verb>{VERB}|to|is)\s(?:(?P<open>{_UNNAMED})|(?P<stays>{_SAME})|(?P<new>{ROOTS})))?)"
    r"(?:\s?\((?P<note>[^()]{0,200})\))?\.?"
)


class Move(NamedTuple):
    old: str
    new: str | None
    day: date | None = None


class Symbols(NamedTuple):
    """A bare list of roots, or moves from old roots to new ones."""

    listed: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    unnamed: bool = False

    @property
    def roots(self) -> list[str]:
        return [*self.listed, *(root for move in self.moves for root in move[:2] if isinstance(root, str))]


def split_roots(spelled: str) -> list[str]:
    return re.findall(_ROOT, spelled)


def read_symbols(body: str, start: int, limit: int) -> tuple[Symbols, int] | None:
    moves: list[Move] = []
    day, end = None, start
    while (entry := _ENTRY.match(body, end, limit)) and entry["verb"]:
        day = parse_date(entry["date"]) if entry["date"] else day
        noted = ANY_DATE.search(entry["note"]) if re.match(r"(?i)\s?effective", entry["note"] or "") else None
        old = split_roots(entry["old"])
        new = [None] * len(old) if entry["open"] else old if entry["stays"] else split_roots(entry["new"])
        if len(old) != len(new):
            raise Unreadable(f"{len(old)} old symbols are paired with {len(new)} new", entry.start("old"))
        if "remain" in entry["verb"].lower() and old != new:
            raise Unreadable(f"{'/'.join(old)} cannot remain {entry['new']}", entry.start("old"))
        moves += [Move(*pair, parse_date(noted[0]) if noted else day) for pair in zip(old, new, strict=True)]
        end = entry.end()
    if moves:
        return Symbols(moves=tuple(moves)), end
    if not entry or entry["date"]:
        return None
    return Symbols(tuple(split_roots(entry["old"] or "")), unnamed=bool(entry["unnamed"])), entry.end()

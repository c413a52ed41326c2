"""The memos that some words could mean: by number, then by symbol, then by subject."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from typing import Literal

from ledger.errors import LedgerError
from ledger.inputs.documents import as_text
from ledger.venues import named
from projections.questions.paging import Page
from projections.results.listed import Hit
from projections.tables.view import View

Matched = Literal["memo", "symbol", "subject"]

_MOST_WORDS = 50
"""No subject is longer, and each word costs a look-up."""
_NUMBER = re.compile(r"(?:MEMO )?(?:(?P<venue>[A-Z0-9]+)(?:: ?| |(?=#)))?#? ?(?P<number>\S+)")
_IN_FORCE = "SELECT position FROM readings WHERE superseded_at IS NULL AND {} ORDER BY published DESC, position DESC"
_BY_NUMBER = _IN_FORCE.format("memo IN (:number, :typed) AND (memo = :typed OR venue = coalesce(:venue, venue))")
_BY_ROOT = _IN_FORCE.format(
    "position IN (SELECT position FROM links WHERE symbol = :root UNION SELECT position FROM ties WHERE symbol = :root)"
)
# The index gives its rows in this order. Any other would read every match of "Inc" before showing the first.
_BY_SUBJECT = (
    "SELECT position FROM readings_fts CROSS JOIN readings ON position = readings_fts.rowid "
    "WHERE readings_fts MATCH :words AND superseded_at IS NULL ORDER BY readings_fts.rowid DESC"
)


def search(view: View, words: str, page: Page) -> list[Hit]:
    if not isinstance(words, str):
        raise LedgerError(f"{words!r} is not text. Search for a symbol, a memo number or a company's name.")
    text = " ".join(unicodedata.normalize("NFC", as_text(words)).replace("\0", " ").split())
    return [_hit(view, position, matched) for position, matched in page.cut(_matches(view, text))]


def _matches(view: View, text: str) -> Iterator[tuple[int, Matched]]:
    ways: tuple[tuple[Matched, str, dict[str, str] | None], ...] = (
        ("memo", _BY_NUMBER, _as_number(text)),
        ("symbol", _BY_ROOT, _as_root(text)),
        ("subject", _BY_SUBJECT, _as_words(text)),
    )
    seen = set()
    for matched, select, parameters in ways:
        if parameters is None:
            continue
        with closing(view.index.execute(select, parameters)) as rows:
            for (position,) in rows:
                if position not in seen:
                    seen.add(position)
                    yield position, matched


def _as_number(text: str) -> dict[str, str] | None:
    """41556, #41556, OCC:41556, memo 41556 or JSE 460/2015."""
    found = _NUMBER.fullmatch(text.upper())
    return {**found.groupdict(), "typed": text} if found else None


def _as_root(text: str) -> dict[str, str] | None:
    try:
        return {"root": named(text).root}
    except LedgerError:
        return None


def _as_words(text: str) -> dict[str, str] | None:
    """Only letters and digits reach the index, and in quotes, so that nothing typed is taken as its syntax."""
    words = list(dict.fromkeys(re.findall(r"[^\W_]+", text)))[:_MOST_WORDS]
    return {"words": " ".join(f'"{word}"' for word in words)} if words else None


def _hit(view: View, position: int, matched: Matched) -> Hit:
    select = "SELECT venue, memo, published, subject, event FROM readings WHERE position = ?"
    [(venue, number, published, subject, event)] = view.index.execute(select, [position])
    roots = view.index.execute("SELECT symbol FROM links WHERE position = ? ORDER BY rowid", [position])
    return Hit(
        venue=venue,
        memo=number,
        published=date.fromisoformat(published),
        subject=subject,
        symbols=tuple(dict.fromkeys(root for (root,) in roots)),
        matched=matched,
        held=event == "held",
    )

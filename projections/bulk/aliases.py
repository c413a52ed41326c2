"""The keys under which a join finds a share's rows again: its contract codes, and its venue's own spellings."""

import json

from ledger.venues import BUILT_IN, venue_of
from projections.bulk.codes import marked
from projections.bulk.extra import pl
from projections.lookup.symbols import KINDS
from projections.tables.contract_codes import CODED_KINDS
from projections.tables.view import View, among_roots

_MARK = "\x1f"
_NAMED = (
    "SELECT DISTINCT venue, symbol FROM readings CROSS JOIN links USING (position, venue) "
    "WHERE event NOT IN ('noted', 'cancelled') AND {live}"
)
_SCHEMA = dict.fromkeys(("root", "venue", "alias", "suffix"), pl.String) | {"only": pl.UInt8}


def key_of(root: str, venue: str | None, kind: str | None) -> str:
    """A spelling that fixes its venue and its kind has a key of its own, which no other venue's root can take."""
    return _MARK.join((venue, kind, root)) if venue and kind else root


def parts_of(key: str) -> tuple[str, str | None, str | None]:
    *market, root = key.split(_MARK)
    return (root, market[0], market[1]) if len(market) == 2 else (key, None, None)


class Aliases:
    """By the rules of `View.root`: a code follows its share unless a memo names the code itself."""

    def __init__(self, view: View, chosen: str | None) -> None:
        coded = [code for code, venue in BUILT_IN.items() if venue.suffixes and chosen in (None, code)]
        self._named = set(view.live(f"{_NAMED} AND {among_roots('venue')}", roots=json.dumps(coded)))
        taken = {root for _, root in view.live(_NAMED)} if self._named and not chosen else set()
        rows: list[tuple[str, str, str, str, int | None]] = []
        for venue, share in self._named:
            for suffix in ("", *venue_of(venue).suffixes):
                root = share + suffix
                if suffix and self.share_of(root, venue) != share:
                    continue
                rows += [(share, venue, key_of(root, venue, kind), suffix, KINDS.index(kind)) for kind in CODED_KINDS]
                if suffix and root not in taken:
                    rows.append((share, venue, root, suffix, None))
        self._frame = pl.DataFrame(rows, schema=_SCHEMA, orient="row")
        self._guessed = [] if chosen else [alias for _, _, alias, _, only in rows if only is None]
        self.places = self._frame.select(root="alias", venue="venue")

    def share_of(self, root: str, venue: str) -> str | None:
        code = venue_of(venue).contract_code(root)
        return code.share if code and (venue, root) not in self._named else None

    def added_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        if self._frame.is_empty():
            return frame
        copies = frame.join(self._frame, on=["root", "venue"]).with_columns(root="alias")
        if "kind" in frame.columns:
            kind = pl.col("kind")
            copies = copies.filter(
                kind.is_in(list(map(KINDS.index, CODED_KINDS))), pl.col("only").fill_null(kind) == kind
            )
        if "successor" in frame.columns:
            copies = copies.with_columns(pl.col("successor") + pl.col("suffix"))
        return pl.concat([frame, copies.select(frame.columns)])

    def finished(self, table: pl.DataFrame) -> pl.DataFrame:
        """With roots in place of keys, and a caveat where only the spelling suggests the venue."""
        root = pl.col("root")
        is_guessed = root.is_in(self._guessed).fill_null(False) if self._guessed else pl.lit(False)
        return table.with_columns(root.str.replace(f"^.*{_MARK}", ""), marked("guessed", is_guessed))

"""A change of name that moves every contract to a new share code."""

import re
from datetime import date

from ledger.inputs.formats.text import Text
from ledger.model.memo import Step
from ledger.readers.findings import Findings
from ledger.readers.jse.title import CODE, Title
from ledger.readers.wording import Wording, either, up_to
from ledger.venues import JSE

_SHARE_CODE = r"(?:(?:JSE|share|alpha|ticker|underlying) ){0,2}code"
_MOVED = either("moved", "transferred", "converted", "changed", "renamed", "rolled", "switched")
# What follows shows a company's name, or a list of codes.
_MORE = rf" (?-i:[A-Z][a-z]+ )?(?:Ltd|Limited)|(?:,| and| or)? {CODE}\b"
_OLD, _NEW = rf"\(?\b(?P<old>{CODE})\b\)?", rf"[(\"]?\b(?P<new>{CODE})\b(?!{_MORE})"
_NEW_NAME = r"(?:(?-i:[A-Z])[\w&'-]* ){1,6}(?=\()"
_TO_NEW = rf"(?:to|into) (?:the (?:new )?{_SHARE_CODE} |{_NEW_NAME})?{_NEW}"

MOVES = (
    Wording(
        rf"{_OLD} (?:(?:positions|contracts) )?(?:will be|shall be|are) {_MOVED} {_TO_NEW}",
        reads=("Open contracts on ZKA will be transferred to ZKB.", "ZKA positions are moved to Kudu Ltd (ZKB)."),
        not_this="Open contracts on ZKA will not be transferred to ZKB.",
    ),
    Wording(
        rf"(?:\bcode (?:will change|changes)|(?:will be|is|are) {_MOVED}) from {_OLD} {_TO_NEW}",
        reads=("The share code will change from ZKA to ZKB.", "Positions will be moved from ZKA to ZKB."),
        not_this="The code will not change from ZKA to ZKB.",
    ),
    Wording(
        rf"(?:\bnew {_SHARE_CODE}(?: is| will be| ?:)?|\bwill {up_to(1)}trad\w+ under the {_SHARE_CODE}) {_NEW}",
        reads=("The new share code is ZKB.", "New JSE code: ZKB", "The shares will trade under the code ZKB."),
        not_this="The new code will be announced.",
    ),
)
HAS_CONDITIONS = Wording(
    r"\b(?:subject to|conditional|if (?:approved|shareholders)|provided that|except|excluding|other than|only)\b",
    r"\bnot be (?:moved|transferred|converted)|\b(?:cash|early) (?:settled|closed)|\bterminated",
    reads=("The change is subject to approval.", "CFDs will not be moved.", "All contracts except CFDs move."),
    not_this="The company has changed its name.",
)


def new_codes(body: str, title: Title) -> dict[tuple[str, str], int]:
    """Each old and new code that the notice pairs, and where. ZKAQ to ZKBQ is the move of ZKA to ZKB."""
    moves: dict[tuple[str, str], int] = {}
    for found in (found for wording in MOVES for found in wording.regex.finditer(body, title.start)):
        old, new = found.groupdict().get("old") or title.codes[0], found["new"]
        if (contract := JSE.contract_code(old)) and contract.share == title.codes[0]:
            old, new = contract.share, new.removesuffix(contract.suffix)
        if old != new:
            moves.setdefault((old, new), found.start())
    return moves


def _sentence_at(body: str, offset: int) -> str:
    return re.split(r"[.)] (?=[A-Z])", body[:offset])[-1] + body[offset:].partition(".")[0]


def rename_steps(
    text: Text, title: Title, when: tuple[date | None, tuple[int, ...]], findings: Findings
) -> tuple[Step, ...]:
    code, moves = title.codes[0], new_codes(text.body, title)
    if len(moves) != 1:
        findings.add(f"cannot find one new code for {code}", *(moves.values() or [title.start]))
        return ()
    [((old, new), offset)] = moves.items()
    if old != code or not set(title.codes) <= {old, new}:
        findings.add(f"the subject names {' and '.join(title.codes)}, but the body moves {old} to {new}", offset)
        return ()
    if JSE.contract_code(new):
        findings.add(f"{new} could be a share's code or a contract's", offset)
    if condition := HAS_CONDITIONS.regex.search(text.body, title.end):
        findings.add(f"the move may not be whole or final: {findings.quote(condition.start())}", condition.start())
    if len({kind.lower() for kind in re.findall(r"(?i)\b(future|option|cfd)", _sentence_at(text.body, offset))}) == 1:
        findings.add("the move is stated for one kind of contract only", offset)
    lines = {"effective": when[1], "symbols": (text.line_at(offset),)}
    return tuple(Step(kind=kind, symbols={old: new}, effective=when[0], lines=lines) for kind in JSE.kinds(old))

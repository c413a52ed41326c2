"""No item, field, table or flag of the text may be left out of the steps."""

import re
from itertools import islice

from ledger.model.deliverable import bare
from ledger.model.memo import Action, Step
from ledger.readers.endings import stops_open
from ledger.readers.occ.checks.statements import disagreements
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.components import is_item
from ledger.readers.occ.fields.outline import Outline, Prose
from ledger.readers.occ.fields.roots import VERB
from ledger.readers.occ.fields.scanner import Piece
from ledger.readers.occ.prose.tables import strike_cells
from ledger.readers.occ.terms.contracts import roots_of
from ledger.readers.occ.terms.reading import Reading
from ledger.readers.wording import Cued
from ledger.venues import OCC
from ledger.venues.occ import ROOT

_MOST_ITEMS = 30
"""Trying an item is slow. The figures of any further ones in a passage are left to accounting."""
_NUMBERED = re.compile(r"(?m)^\(?\d{1,2}\) ?")
_UNKNOWN_LABEL = Cued(
    r"\b(?=[A-Z][^\n:]{0,40}:)(?i:strike|deliver|multiplier|divisor|factor|contract size|unit of trad|cash)"
    r"\w*(?: (?:[A-Z][\w/-]*|of|per|in)){0,4} ?:\s[^\n]{0,40}\d",
    needs=":",
)
_MOVE = re.compile(rf"\b({ROOT})\s{VERB}\s({ROOT})\b")
_HARMLESS_FLAG = re.compile(
    r"UPDATE|REPOST|CORRECT|REVIS|REMIND|AMEND|REISSUE|EFFECTIVE|DETERMINATION|SETTLEMENT|ADDED|IMPORTANT|ATTENTION"
)
_ABOUT_SETTLEMENT = re.compile(r"(?i)delay|settle|accelerat|advanc|deliver")
_ABOUT_TERMS = re.compile(
    r"(?i)\b(?:options?|futures|contracts?|strikes?|prices?|shares|cash|fraction\w*|exercis\w+|adjust\w+|OCC|will)\b"
)
_WORDS_OF_A_SENTENCE = re.compile(r"\b(?:The|This|OCC|Until|In|will|is|are|has|have|WILL)\b")
_HALF_AN_ITEM = re.compile(
    r"(?i)(?:\b(?:common|ordinary|preferred|class(?: [a-z])?|american|deposit[ao]ry)|\$[\d,]+\.?\d?)\Z"
)


def check_text(reading: Reading, steps: tuple[Step, ...], actions: set[Action]) -> None:
    """Nothing that looks like a term may be left over."""
    _check_fields(reading, steps, actions)
    outline, add = reading.outline, reading.findings.add
    for passage in outline.passages:
        if passage.section == "disclaimer":
            continue
        for found in islice(_NUMBERED.finditer(passage.words), _MOST_ITEMS):
            start = passage.start + found.start()
            follows_items = any(piece.end + 1 == start for piece in outline.named("deliverable"))
            if not _in_recap(reading, start) and (
                follows_items or is_item(passage.words, found.end(), len(passage.words))
            ):
                add(f"this item belongs to no deliverable: {reading.findings.quote(start)}", start)
        for found in _UNKNOWN_LABEL.all_in(passage.words):
            start = passage.start + found.start()
            if not re.match(r"(?i)(?:old|new) strike|cash in lieu (?:amount|price)", found[0]):
                add(f"this field is not known: {reading.findings.quote(start)}", start)
    if not any(step.strike or step.series for step in steps):
        cells = list(strike_cells(outline.passages))
        if len(cells) > 1 and len({cell.value for cell in cells}) * 2 > len(cells):
            add("there is a strike table, but strikes are not said to change", cells[0].start)
    for sentence in outline.sentences:
        if sentence.section != "disclaimer" and not _in_recap(
            reading, sentence.start, sentence.start + len(sentence.words)
        ):
            for message in disagreements(reading, steps, sentence):
                add(message, sentence.start)
    for flag in outline.flags:
        is_known = _HARMLESS_FLAG.search(flag) or subject.endings_in(flag) == {subject.Ending.SECURITY}
        if not is_known and (steps or reading.contracts):
            add(f"the flag {flag!r} is not known", reading.text.body.find(flag))


def _in_recap(reading: Reading, start: int, end: int | None = None) -> bool:
    return any(each.starts[0] - 4 <= (end or start) and start < each.end for each in reading.recaps)


def _check_fields(reading: Reading, steps: tuple[Step, ...], actions: set[Action]) -> None:
    outline, add = reading.outline, reading.findings.add
    roots = roots_of(reading.contracts)
    delivered = {bare(symbol) for symbol in reading.tickers}
    for stated in reading.formulas:
        if not stated.roots & roots and all(contract.final for contract in reading.contracts):
            add(f"the formula prices {min(stated.roots)}, which the memo does not adjust", stated.start)
    for payment in reading.payments:
        if payment.roots - roots:
            add(f"the sum is for {min(payment.roots - roots)}, which the header does not name", payment.start)
    is_described = all(piece.value.deliverable.is_described for piece in outline.named("deliverable"))
    for piece in outline.named("cusip") if outline.named("deliverable") and is_described else ():
        for cusip in piece.value:
            if cusip.symbol and bare(cusip.symbol) not in delivered | roots | set(map(OCC.ticker, roots)):
                add(f"{cusip.symbol} has a CUSIP, but is not in the deliverable", cusip.start)
    for piece in outline.named("underlying"):
        renamed = _MOVE.search(re.sub(r"(?<=[A-Z])[./](?=[A-Z])", "", piece.value))
        if renamed and delivered and renamed[2] not in delivered:
            add(f"the underlying becomes {renamed[2]}, which is not in the deliverable", piece.start)
    for piece in outline.named("deliverable"):
        items = piece.value
        is_priced = any(set(stated.formula.weights) == set(items.deliverable.shares) for stated in reading.formulas)
        if not any(piece in reading.fields(contract, "deliverable") for contract in reading.contracts):
            add("this deliverable belongs to no symbol", piece.start)
        # Where a ratio fixes the shares, a lone numbered item is only a matter of style.
        is_fixed = actions <= {"split", "stock_dividend", "reverse_split", "symbol_change"} and not piece.roots
        if items.numbered and len(items.starts) == 1 and not (items.deliverable.cash or is_priced or is_fixed):
            add("the deliverable has an item 1) and no item 2)", piece.start)
    has_delay = any(
        step.settlement or step.paid or (step.deliverable is not None and not step.deliverable.is_determined)
        for step in steps
    )
    for heading in outline.headings:
        if heading.name == "delay" and not has_delay and "determination" not in actions:
            add("cannot read what is delayed", heading.start)


def is_cut_short(outline: Outline, body: str) -> bool:
    """Whether the text stops where a memo cannot: in its header, in its terms, or in a sentence before more."""
    fields = [piece for block in outline.blocks for piece in block.fields]
    if not fields and not any(re.search(r"[.:\n\d]", passage.words) for passage in outline.passages):
        return True
    if fields and _stops_inside_item(fields[-1], body):
        return True
    if fields and fields[-1].end >= len(body) - 3:
        return stops_open(body) or _cannot_be_last(fields[-1], outline)
    if outline.headings and outline.headings[-1].end >= len(body):
        return outline.headings[-1].name not in ("background", "disclaimer")
    last = outline.sentences[-1] if outline.sentences else None
    if not last or subject.has_no_bearing(outline.subject) or last.start + len(last.words) < len(body):
        return False
    return _is_unfinished(last) or _is_lone_fragment(last, fields, outline)


def _stops_inside_item(field: Piece, body: str) -> bool:
    """As in `100 Zed Inc. (ZA) Class A`, or `$4,150.0`."""
    return field.name == "deliverable" and field.end > len(body) - 30 and bool(_HALF_AN_ITEM.search(body[-30:]))


def _cannot_be_last(field: Piece, outline: Outline) -> bool:
    if field.name != "deliverable":
        return field.name not in ("cusip", "multiplier", "allocation", "new_expiry") and not outline.named(
            "deliverable"
        )
    return bool(field.value.numbered or field.day or not field.value.deliverable.is_determined)


def _is_lone_fragment(last: Prose, fields: list[Piece], outline: Outline) -> bool:
    """Words with no full stop are all that follows a heading such as Pricing, or a field that cannot be the last."""
    if last.words.endswith((".", ")")) or "=" in last.words or re.search(r"\d\Z", last.words):
        return False
    if outline.headings and outline.headings[-1].end + 1 == last.start:
        return last.section not in ("background", "disclaimer")
    return bool(fields) and fields[-1].end + 1 == last.start and _cannot_be_last(fields[-1], outline)


def _is_unfinished(last: Prose) -> bool:
    """A page's `Back to top` has no full stop either, and no term comes after the background or the disclaimer."""
    if last.section == "disclaimer" or (last.words.endswith((".", ")")) and not last.words.endswith("...")):
        return False
    if _ABOUT_SETTLEMENT.search(last.words):
        return True
    if last.section == "background":
        return False
    words = last.words.rpartition("=")[2]
    return stops_open(last.words) or bool(_WORDS_OF_A_SENTENCE.search(words) and _ABOUT_TERMS.search(words))

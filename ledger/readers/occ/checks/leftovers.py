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
_MOVE = re.compile(rf"\b(?:{ROOT})\s{VERB}\s(?P<new>{ROOT})\b")
_CLASS_SEPARATOR = re.compile(r"(?<=[A-Z])[./](?=[A-Z])")
_LABEL_READ_AS_PROSE = re.compile(r"(?i)(?:old|new) strike|cash in lieu (?:amount|price)")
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
    _check_formulas_are_used(reading)
    _check_payments_are_used(reading)
    _check_cusips_are_delivered(reading)
    _check_new_underlying_is_delivered(reading)
    for piece in reading.outline.named("deliverable"):
        _check_deliverable_has_a_root(reading, piece)
        _check_list_goes_on(reading, piece, actions)
    _check_delay_is_read(reading, steps, actions)
    for passage in reading.outline.passages:
        if passage.section != "disclaimer":
            _check_stray_items(reading, passage)
            _check_unknown_fields(reading, passage)
    _check_strike_table_is_used(reading, steps)
    _check_price_changes_have_figures(reading, steps)
    _check_sentences_agree(reading, steps)
    _check_flags_are_known(reading, steps)


def _check_formulas_are_used(reading: Reading) -> None:
    """`ZB1 = 0.5 ZB` in a memo that adjusts only ZA1. While a new root is unnamed, the formula may be for that."""
    if not all(contract.final for contract in reading.contracts):
        return
    roots = roots_of(reading.contracts)
    for stated in reading.formulas:
        if not stated.roots & roots:
            message = f"the formula prices {min(stated.roots)}, which the memo does not adjust"
            reading.findings.add(message, stated.start)


def _check_payments_are_used(reading: Reading) -> None:
    """`0.5 x $10.00 = $5.00 per ZB1 Contract` in a memo about ZA1."""
    roots = roots_of(reading.contracts)
    for payment in reading.payments:
        if others := payment.roots - roots:
            reading.findings.add(f"the sum is for {min(others)}, which the header does not name", payment.start)


def _check_cusips_are_delivered(reading: Reading) -> None:
    """A CUSIP for ZB beside a deliverable of ZA alone suggests that an item was lost."""
    deliverables = [piece.value.deliverable for piece in reading.outline.named("deliverable")]
    if not deliverables or not all(each.is_described for each in deliverables):
        return
    roots = roots_of(reading.contracts)
    known = {*map(bare, reading.tickers), *roots, *map(OCC.ticker, roots)}
    for piece in reading.outline.named("cusip"):
        for cusip in piece.value:
            if cusip.symbol and bare(cusip.symbol) not in known:
                reading.findings.add(f"{cusip.symbol} has a CUSIP, but is not in the deliverable", cusip.start)


def _check_new_underlying_is_delivered(reading: Reading) -> None:
    """The underlying's field says `ZA changes to ZB`, but the deliverable is still 100 ZA."""
    delivered = set(map(bare, reading.tickers))
    for piece in reading.outline.named("underlying"):
        move = _MOVE.search(_CLASS_SEPARATOR.sub("", piece.value))
        if move and delivered and move["new"] not in delivered:
            reading.findings.add(f"the underlying becomes {move['new']}, which is not in the deliverable", piece.start)


def _check_deliverable_has_a_root(reading: Reading, piece: Piece) -> None:
    """A deliverable headed ZA2 in a memo that adjusts only ZA1."""
    if not any(piece in reading.fields(contract, "deliverable") for contract in reading.contracts):
        reading.findings.add("this deliverable belongs to no symbol", piece.start)


def _check_list_goes_on(reading: Reading, piece: Piece, actions: set[Action]) -> None:
    """`1) 100 ZA shares` with no 2) may have lost an item, unless a formula or a ratio confirms that it is all."""
    items = piece.value
    is_lone_item = items.numbered and len(items.starts) == 1
    is_priced = any(set(stated.formula.weights) == set(items.deliverable.shares) for stated in reading.formulas)
    is_fixed_by_ratio = actions <= {"split", "stock_dividend", "reverse_split", "symbol_change"} and not piece.roots
    if is_lone_item and not (items.deliverable.cash or is_priced or is_fixed_by_ratio):
        reading.findings.add("the deliverable has an item 1) and no item 2)", piece.start)


def _check_delay_is_read(reading: Reading, steps: tuple[Step, ...], actions: set[Action]) -> None:
    """A "Delayed Settlement" heading, where no step has anything to wait for."""
    if "determination" in actions or any(map(_bears_on_settlement, steps)):
        return
    for heading in reading.outline.headings:
        if heading.name == "delay":
            reading.findings.add("cannot read what is delayed", heading.start)


def _bears_on_settlement(step: Step) -> bool:
    is_undetermined = step.deliverable is not None and not step.deliverable.is_determined
    return bool(step.settlement or step.paid or is_undetermined)


def _check_stray_items(reading: Reading, passage: Prose) -> None:
    """`3) $12.00 Cash` in the prose, cut off from its list."""
    for found in islice(_NUMBERED.finditer(passage.words), _MOST_ITEMS):
        start = passage.start + found.start()
        if _in_recap(reading, start):
            continue
        follows_items = any(piece.end + 1 == start for piece in reading.outline.named("deliverable"))
        if follows_items or is_item(passage.words, found.end(), len(passage.words)):
            reading.findings.add(f"this item belongs to no deliverable: {reading.findings.quote(start)}", start)


def _check_unknown_fields(reading: Reading, passage: Prose) -> None:
    """`Strike Ratio: 2` looks like a term, under a label that no reader knows."""
    for found in _UNKNOWN_LABEL.all_in(passage.words):
        start = passage.start + found.start()
        if not _LABEL_READ_AS_PROSE.match(found[0]):
            reading.findings.add(f"this field is not known: {reading.findings.quote(start)}", start)


def _check_strike_table_is_used(reading: Reading, steps: tuple[Step, ...]) -> None:
    """A table takes 50.00 to 25.00, but no step changes strikes. One that repeats each strike changes nothing."""
    if any(step.strike or step.series for step in steps):
        return
    cells = list(strike_cells(reading.outline.passages))
    repeats_each_strike = len({cell.value for cell in cells}) * 2 <= len(cells)
    if len(cells) > 1 and not repeats_each_strike:
        reading.findings.add("there is a strike table, but strikes are not said to change", cells[0].start)


def _check_price_changes_have_figures(reading: Reading, steps: tuple[Step, ...]) -> None:
    if any(step.effective for step in steps):
        for piece in reading.price_changes_to_come:
            reading.findings.add("the memo has a firm date, but does not say by how much prices change", piece.start)


def _check_sentences_agree(reading: Reading, steps: tuple[Step, ...]) -> None:
    """What the prose says of the terms must be in the steps. A recap speaks of earlier terms, so it is exempt."""
    for sentence in reading.outline.sentences:
        end = sentence.start + len(sentence.words)
        if sentence.section != "disclaimer" and not _in_recap(reading, sentence.start, end):
            for message in disagreements(reading, steps, sentence):
                reading.findings.add(message, sentence.start)


def _check_flags_are_known(reading: Reading, steps: tuple[Step, ...]) -> None:
    """UPDATE leaves the terms as they read. A flag that we do not know might take them back."""
    if not (steps or reading.contracts):
        return
    for flag in reading.outline.flags:
        is_known = _HARMLESS_FLAG.search(flag) or subject.endings_in(flag) == {subject.Ending.SECURITY}
        if not is_known:
            reading.findings.add(f"the flag {flag!r} is not known", reading.text.body.find(flag))


def _in_recap(reading: Reading, start: int, end: int | None = None) -> bool:
    return any(each.starts[0] - 4 <= (end or start) and start < each.end for each in reading.recaps)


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

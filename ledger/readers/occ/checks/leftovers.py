"""No item, field, table or flag of the text may be left out of the steps."""

import re
from itertools import islice

from ledger.model.deliverable import bare
from ledger.model.memo import Action, Step
from ledger.readers.occ.checks.statements import disagreements
from ledger.readers.occ.fields import subject
from ledger.readers.occ.fields.components import is_item
from ledger.readers.occ.fields.outline import Outline
from ledger.readers.occ.fields.roots import VERB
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
    r"UPDATE|REPOST|CORRECT|REVISE|REMIND|AMEND|REISSUE|EFFECTIVE|DETERMINATION|SETTLEMENT|ADDED|IMPORTANT|ATTENTION"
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
        if not _HARMLESS_FLAG.search(flag) and (steps or reading.contracts):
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
    """Whether the text stops where a memo cannot: in its header, in its terms, or in a sentence about them."""
    fields = [piece for block in outline.blocks for piece in block.fields]
    if not fields and not any(re.search(r"[.:\n\d]", passage.words) for passage in outline.passages):
        return True
    if fields and fields[-1].end >= len(body) - 3:
        last = fields[-1]
        if last.name == "deliverable":
            return bool(last.value.numbered or last.day or not last.value.deliverable.is_determined)
        return last.name not in ("cusip", "multiplier", "allocation", "new_expiry") and not outline.named("deliverable")
    if outline.headings and outline.headings[-1].end >= len(body):
        return outline.headings[-1].name not in ("background", "disclaimer")
    passage = outline.passages[-1] if outline.passages else None
    if (
        not passage
        or subject.has_no_bearing(outline.subject)
        or passage.start + len(passage.words) < len(body)
        or body.endswith((".", ")"))
    ):
        return False
    last_sentence = outline.sentences[-1].words
    return passage.section != "disclaimer" and bool(
        re.search(r"(?i)delay|settle|accelerat|advanc|deliver", last_sentence)
    )

"""Stage 4: the steps against the rest of the text. Anything that bears on a term must be accounted for."""

import re
from decimal import Decimal

from ledger.decimals import ONE
from ledger.deliverable import Deliverable, bare
from ledger.memo import Action, Step
from ledger.readers.figures import NUMBER, number
from ledger.readers.occ import settlement
from ledger.readers.occ.components import is_item
from ledger.readers.occ.outline import Outline, Prose
from ledger.readers.occ.reading import Reading
from ledger.readers.occ.roots import VERB
from ledger.readers.occ.tables import strike_cells
from ledger.readers.occ.values import PRICE_CHANGE
from ledger.venues import OCC
from ledger.venues.occ import ROOT
from ledger.venues.venue import STANDARD_SIZE

_NUMBERED = re.compile(r"(?m)^\(?\d{1,2}\) ?(?P<item>[^\n]{1,400})")
_UNKNOWN_LABEL = re.compile(
    r"(?m)^(?=[^\n:]{0,40}(?i:strike|deliver|multiplier|divisor|factor|contract size|unit of trad|cash))"
    r"(?:[A-Z][\w/-]*|of|per|in)(?: (?:[A-Z][\w/-]*|of|per|in)){0,4} ?:\s[^\n]{0,40}\d"
)
_MOVE = re.compile(rf"\b({ROOT})\s{VERB}\s({ROOT})\b")
_FIGURE = re.compile(
    rf"\$({NUMBER})(?! (?i:million|billion|exercise|threshold|in[ -]the))"
    # After a capitalised word, a number is part of a name, as in Caspian 30 Index Shares.
    rf"|(?<=\s)(?:[a-z]+|OF|AND|PLUS) ({NUMBER})(?: \(?[A-Z][\w.,]*\)?){{0,8}} (?i:shares|units|warrants|rights)\b"
)
_DELIVERS = re.compile(r"(?i)\bdeliver(?:ables?|s|y of|ed)?\b")
_NEW_MULTIPLIER = re.compile(
    rf"(?i)\bmultiplier (?:will be|is|becomes?|changes? to|will (?:become|change to))(?: \w+ to)? ({NUMBER})"
)


def check_text(reading: Reading, steps: tuple[Step, ...], actions: set[Action]) -> None:
    """Nothing that looks like a term may be left over."""
    _check_fields(reading, steps, actions)
    outline, add = reading.outline, reading.findings.add
    for passage in outline.passages:
        if passage.section == "disclaimer":
            continue
        for found in _NUMBERED.finditer(passage.words):
            start = passage.start + found.start()
            follows_items = any(piece.end + 1 == start for piece in outline.named("deliverable"))
            if not _in_recap(reading, start) and (follows_items or is_item(found["item"])):
                add(f"this item belongs to no deliverable: {reading.findings.quote(start)}", start)
        for found in _UNKNOWN_LABEL.finditer(passage.words):
            start = passage.start + found.start()
            if not re.match(r"(?i)(?:old|new) strike|cash in lieu (?:amount|price)", found[0]):
                add(f"this field is not known: {reading.findings.quote(start)}", start)
    if not any(step.strike or step.series for step in steps):
        cells = list(strike_cells(outline.passages))
        if len(cells) > 1 and len({cell.value for cell in cells}) * 2 > len(cells):
            add("there is a strike table, but strikes are not said to change", cells[0].start)
    for sentence in outline.sentences:
        if sentence.section != "disclaimer":
            _check_sentence(reading, steps, sentence)


def _in_recap(reading: Reading, start: int, end: int | None = None) -> bool:
    return any(each.starts[0] - 4 <= (end or start) and start < each.end for each in reading.recaps)


def _check_fields(reading: Reading, steps: tuple[Step, ...], actions: set[Action]) -> None:
    outline, add = reading.outline, reading.findings.add
    roots = {root for contract in reading.contracts for root in contract.roots}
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
    if not passage or passage.start + len(passage.words) < len(body) or body.endswith((".", ")")):
        return False
    last_sentence = outline.sentences[-1].words
    return passage.section != "disclaimer" and bool(
        re.search(r"(?i)delay|settle|accelerat|advanc|deliver", last_sentence)
    )


def _check_sentence(reading: Reading, steps: tuple[Step, ...], sentence: Prose) -> None:
    words, add = sentence.words, reading.findings.add
    deliverables = [
        each
        for step in steps
        for each in (step.deliverable, step.recap.deliverable if step.recap else None)
        if each is not None
    ]
    is_all_fixed = deliverables and all(each.is_determined for each in deliverables) and not reading.payments
    if is_all_fixed and settlement.is_fraction_delay(sentence):
        add("settlement waits for cash in lieu, but the deliverable has none", sentence.start)
    if _in_recap(reading, sentence.start, sentence.start + len(words)):
        return
    if re.search(r"(?i)\bstrikes?\b|\bsettlement prices?\b", words) and (found := PRICE_CHANGE.search(words)):
        known = {change.by for step in steps if (change := step.strike or step.settlement_price)}
        if number(found["by"]) not in known | {step.multiplier or STANDARD_SIZE for step in steps} | {
            step.contract_factor for step in steps
        }:
            add(
                f"the prose changes prices by {found['by']}, but the terms do not",
                sentence.start + found.start(),
            )
    if (found := _NEW_MULTIPLIER.search(words)) and number(found[1]) not in {
        figure for step in steps for figure in (step.multiplier or STANDARD_SIZE, step.contract_factor or ONE)
    }:
        add(
            f"the prose gives a multiplier of {found[1]}, but the terms do not",
            sentence.start + found.start(),
        )
    origins = {root for contract in reading.contracts for root in contract.roots}
    for found in _MOVE.finditer(words):
        known_roots = origins | set(map(bare, reading.tickers)) | set(map(OCC.ticker, origins))
        is_symbol = re.search(r"\d", found[2]) or re.search(r"(?i)(?:option|futures) symbol", words)
        if found[1] in origins and found[2] not in known_roots and is_symbol:
            add(
                f"the prose moves {found[1]} to {found[2]}, but the terms do not",
                sentence.start + found.start(),
            )
    # A memo that states no deliverable may recite one; only a promise to change it is a term.
    is_binding = deliverables or re.search(
        r"(?i)\bwill (?:\w+ ){0,2}(?:be|become|change|include|deliver)\b[^.]*\d", words
    )
    if is_binding and _DELIVERS.search(words) and not re.search(r"(?i)\bexample|\be\.g\.|\bsuppose", words):
        figures = _figures(steps, deliverables)
        for found in _FIGURE.finditer(words):
            if number(found[1] or found[2]) not in figures:
                add(
                    f"the prose delivers {found[0]!r}, but the deliverable does not",
                    sentence.start + found.start(),
                )


def _figures(steps: tuple[Step, ...], deliverables: list[Deliverable]) -> set[Decimal | None]:
    whole = {getattr(part, "quantity", None) or getattr(part, "amount", ONE) for each in deliverables for part in each}
    whole |= {count for each in deliverables for count in each.shares.values()}
    whole |= {
        part.amount for each in deliverables for cash in each if cash.type == "cash" for part in cash.breakdown or ()
    }
    paid = {figure for step in steps for part in step.paid or () for figure in (part.amount, part.price)}
    cuts = {change.by for step in steps if (change := step.strike or step.settlement_price)}
    return {STANDARD_SIZE, *whole, *(figure / STANDARD_SIZE for figure in whole), *paid, *cuts}

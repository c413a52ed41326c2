"""What prose says about earlier memos: citations, recaps of terms, and the price paid for a fraction."""

import re
from collections.abc import Collection, Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from ledger.model.deliverable import CashPart, Deliverable, bare
from ledger.model.memo import Recap
from ledger.readers.dates import parse_date
from ledger.readers.figures import NUMBER, TICKER, number, ticker
from ledger.readers.findings import Findings, Unreadable
from ledger.readers.occ.fields.components import ITEM_START, read_items
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.fields.roots import split_roots
from ledger.readers.occ.prose.wordings import ADJUSTED_ON, CITATION, POLICY
from ledger.readers.wording import Cued
from ledger.venues import OCC

_STANDING_MEMOS = {"23988"}
_MOST_RECAPS = 30
"""Reading one is slow. The figures of any further ones in a passage are left to accounting."""
_RECAP = Cued(
    r"(?=[DCHPFWdchpfw])(?i:(?:(?:deliverable|contract)\b[^.:$]{0,100}?"
    r"\b(?:became|was|is|has\sbeen|to\sbe|consist(?:s|ed)\sof|deliver(?:s|ed))"
    r"|\b(?:has|have)\scalled\sfor"
    # These say by themselves that the list is of earlier terms.
    r"|\b(?P<earlier>(?:currently|presently|previously|formerly|w(?:as|ere)\sadjusted\b[^.:$]{0,100}?\sto)"
    r"\s(?:deliver(?:s|ed)?|call(?:s|ed)?\sfor))(?=:?\s\(?1\)))"
    rf"(?:\sas\sfollows|\scurrently|\sthen)?)\s?:?\s(?={ITEM_START})",
    needs="deliver|contract|call",
)
_PAYMENT = Cued(
    rf"(?=[\d.$])(?:(?P<quantity>{NUMBER})\s?[xX*]\s?\$\s?(?P<price>{NUMBER})|\$(?P<price_first>{NUMBER})\s?[xX*]\s?"
    rf"(?P<quantity_last>0?\.\d{{1,14}}))\s?=\s?\$\s?(?P<amount>{NUMBER})(?:\s=\s\$"
    rf"(?P<rounded>{NUMBER}))?(?=(?P<per>[^\n=$]{{0,200}}))",
    needs="=",
)
_PRICE = re.compile(rf"\$\s?({NUMBER})\s(?i:per\swhole)\s(?:\((?i:new)\)\s)?({TICKER})?")
_CORRECTS_ANOTHER = re.compile(
    r"(?i)\bthis (?:information )?(?:memo|notice) (?:\w+ and )?"
    r"(?:corrects|amends|revises|supersedes|replaces|is a correction (?:to|of))\b[^.#]{0,80}#"
)


def citations(sentences: list[Prose]) -> Iterator[str]:
    """Cited memo numbers, less those that state a standing policy and adjust nothing."""
    for sentence in sentences:
        is_policy = POLICY.search(sentence.words) and not ADJUSTED_ON.search(sentence.words)
        if sentence.section == "disclaimer" or is_policy:
            continue
        for found in CITATION.all_in(sentence.words):
            for cited in re.findall(r"\d+", found[1]):
                if cited not in _STANDING_MEMOS:
                    yield cited


def corrects_another(sentences: list[Prose]) -> bool:
    """`This memo corrects #41556`, or `supersedes` it, says what a flag would."""
    return any("#" in each.words and _CORRECTS_ANOTHER.search(each.words) for each in sentences)


class Recited(NamedTuple):
    recap: Recap
    roots: frozenset[str]
    """The roots named just before it."""
    starts: tuple[int, ...]
    end: int
    is_anothers: bool = False
    """It is of a root that the memo only mentions."""


def recap_of(deliverable: Deliverable, before: str, published: date) -> Recap:
    """The recap, dated and attributed by the words `before` it."""
    days = [parse_date(found[1] or found[2]) for found in ADJUSTED_ON.all_in(before)]
    cited = [found[1] if found[1].isdigit() else None for found in CITATION.all_in(before)]
    past = [day for day in days if day <= published]
    return Recap(deliverable=deliverable, adjusted_on=past[-1] if past else None, memo=cited[-1] if cited else None)


def recaps_in(
    body: str, passages: list[Prose], roots: Collection[str], published: date, findings: Findings
) -> list[Recited]:
    recited: list[Recited] = []
    tickers = {OCC.ticker(root) for root in roots}
    for passage in (each for each in passages if _RECAP.may_match(each.words)):
        since, limit = passage.start, passage.start + len(passage.words)
        for found in islice(_RECAP.regex.finditer(body, passage.start, limit), _MOST_RECAPS):
            before = body[max(passage.start, found.end() - 700) : found.end()]
            named = frozenset(split_roots(body[max(since, found.end() - 700) : found.end()])) & frozenset(roots)
            subject = body[max(passage.start, body.rfind("\n", 0, found.start()), found.start() - 80) : found.end()]
            adjusted = set(filter(OCC.is_adjusted, split_roots(subject)))
            is_anothers = bool(adjusted) and adjusted.isdisjoint(roots) and any(map(OCC.is_adjusted, roots))
            is_earlier = found["earlier"] or ADJUSTED_ON.search(before) or CITATION.search(before)
            if found.start() < since or not (is_anothers or is_earlier):
                continue
            try:
                items, since = read_items(body, found.end(), limit, tickers, inline=True)
            except Unreadable as error:
                findings.add(f"in the recap, {error}", error.offset)
                continue
            named = (
                frozenset(split_roots(found[0]) + split_roots(body[found.start() - 12 : found.start()])) & named
                or named
            )
            recited.append(
                Recited(recap_of(items.deliverable, before, published), named, items.starts, since, is_anothers)
            )
    return recited


class Payment(NamedTuple):
    part: CashPart
    roots: frozenset[str]
    start: int


def payments_in(passages: list[Prose], findings: Findings) -> list[Payment]:
    """Each `0.16 x $5.33 = $0.85`, with the ticker of the sentence that gives that price."""
    prices = {
        number(found[1]): (found[2], passage.start + found.start())
        for passage in passages
        for found in _PRICE.finditer(passage.words)
    }
    payments = []
    for passage in passages:
        for found in _PAYMENT.all_in(passage.words):
            start, price = passage.start + found.start(), number(found["price"] or found["price_first"])
            quantity = number(found["quantity"] or found["quantity_last"])
            if not 0 < quantity < 1:
                continue
            if prices and price not in prices:
                stated, (_, where) = next(iter(prices.items()))
                findings.add(f"the sum uses a price of ${price}, but the memo states ${stated}", where, start)
            symbol = prices.get(price, (None, 0))[0]
            amount = number(found["rounded"] or found["amount"])
            part = CashPart(amount=amount, symbol=symbol and ticker(symbol), quantity=quantity, price=price)
            roots = frozenset(
                root
                for root in split_roots(re.split(r"(?i)\bcontracts?\b(?! and| or|,)", found["per"])[0])
                if OCC.is_adjusted(root)
            )
            payments.append(Payment(part, roots, start))
    return payments


def attributed(part: CashPart, recap: Recap | None, deliverable: Deliverable | None) -> CashPart:
    """The payment with its security, which the sum itself does not name."""
    fractions = recap.deliverable.fractions if recap else []
    tickers = [fraction.symbol for fraction in fractions] or list(deliverable.shares if deliverable else ())
    if part.symbol and (not tickers or bare(part.symbol) in map(bare, tickers)):
        return part
    matching = [fraction.symbol for fraction in fractions if fraction.quantity == part.quantity] or tickers
    return part.replace(symbol=matching[0]) if len(matching) == 1 else part

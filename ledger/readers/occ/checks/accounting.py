"""Every date, amount, quantity and symbol in the operative part is a term, agrees with one, or is harmless.

Whatever is left is a doubt: the memo applies, and its answers quote the sentence until someone reviews it.
"""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from ledger.model.decimals import ONE
from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import Memo, Problem, Step, price_change, statements_of
from ledger.readers.dates import ANY_DATE, MONTH, dates_in
from ledger.readers.doubts import IN_WORDS, MOST_DOUBTS, agrees, doubt_about
from ledger.readers.figures import NUMBER, evaluate, number
from ledger.readers.occ.checks.harmless import ABOUT_CONTRACTS, FOLLOWS_FROM_A_TERM, HARMLESS, NARRATIVE, RECALLS
from ledger.readers.occ.fields.outline import Prose
from ledger.readers.occ.layout.labels import SYMBOL_LABELS
from ledger.readers.occ.prose import wordings as says
from ledger.readers.occ.prose.tables import series_spans, table_spans
from ledger.readers.occ.terms.reading import Reading
from ledger.readers.vocabulary import ACRONYMS, WORDS
from ledger.venues import OCC
from ledger.venues.occ import ROOT
from ledger.venues.venue import STANDARD_SIZE

_FIGURE = re.compile(
    rf"(?P<date>{ANY_DATE.pattern})"
    # No other figure starts with a space, or with a small letter inside a word.
    rf"|(?! |\B[a-z])(?:(?P<day>\b(?=[A-Z]){MONTH}\.? \d{{1,2}}(?:st|nd|rd|th)?\b|\b\d{{1,2}}/\d{{1,2}}\b)"
    rf"|(?P<cusip>\b\d{{3}}[0-9A-Z]{{5}}\d\b)"
    rf"|(?P<symbol>(?<![\w'&-])(?!\d[A-Z]\b){ROOT}(?:\.[A-Z]\b)?(?![\w&]|-[A-Za-z]|\.[A-Z]))"
    rf"|\$ ?(?P<money>{NUMBER})|(?<![\w.])(?P<number>{NUMBER})"
    rf"|(?i:\b(?P<words>{'|'.join(IN_WORDS)})(?= (?:\w+ )?(?:shares|contracts|dollars|cents|units))))"
)
_MAY_HAVE_FIGURE = re.compile(r"\d|[A-Z]{2}|[A-Z]\.[A-Z]|(?i:shares|contracts|dollars|cents|units)")
# Among capitals, only its place or its digit shows that a word is a symbol.
_NAMES_SYMBOL = re.compile(r"(?:SYMBOL|TICKER|ROOT|TRADE AS|TRADE UNDER|\d) \"?\Z|\(\Z")


def doubts_in(reading: Reading, memo: Memo) -> tuple[Problem, ...] | None:
    known, found = _Known(reading, memo), []
    unclear = _unclear_about_settlement(reading, memo)
    sentences = {each.start: each for each in (*_operative(reading), *unclear.values())}
    for sentence in sentences.values():
        is_unread = sentence.start in unclear or _restricts_settlement(sentence, memo)
        if left := [*known.left_over(sentence), *["the way that exercises settle"] * is_unread]:
            found.append(doubt_about(left, sentence.words, reading.lines(sentence)))
        if len(found) == MOST_DOUBTS:
            break
    return tuple(found) or None


def _unclear_about_settlement(reading: Reading, memo: Memo) -> dict[int, Prose]:
    """By where they start. A sentence about one of two roots need only be understood for that one."""
    unclear: dict[int, Prose] = {}
    understood: set[int] = set()
    for heard in map(reading.settlement, reading.contracts):
        own = {each.start: each for each in heard.not_understood}
        unclear |= own
        understood |= {each.sentence.start for each in heard.said} - own.keys()
    ends_a_delay = "determination" in memo.actions or any(map(_ends_a_delay, memo.steps))
    return {
        start: sentence
        for start, sentence in unclear.items()
        if start not in understood and not (ends_a_delay and says.CATCHES_UP.search(sentence.words))
    }


def _ends_a_delay(step: Step) -> bool:
    return bool(step.paid) or any(each.delayed is False or each.until for each in statements_of(step))


def _restricts_settlement(sentence: Prose, memo: Memo) -> bool:
    """The one term that prose can change with no figure at all, under any heading."""
    words = sentence.words
    if not says.RESTRICTS_SETTLEMENT.search(words) or says.CONDITIONAL.search(words) or says.NOT_DELAYED.search(words):
        return False
    is_explained = any(
        step.settlement or step.paid or step.acceleration or not all(each.is_determined for each in _deliverables(step))
        for step in memo.steps
    )
    return not is_explained and "determination" not in memo.actions


def _operative(reading: Reading) -> Iterator[Prose]:
    """The fields too, since a value can carry a remark."""
    outline, body = reading.outline, reading.text.body
    fields = [piece for block in outline.blocks for piece in block.fields]
    first_terms = min((piece.start for piece in (*fields, *outline.headings)), default=len(body))
    for sentence in outline.sentences:
        is_story = (
            sentence.start < first_terms
            and NARRATIVE.search(sentence.words)
            and not ABOUT_CONTRACTS.search(sentence.words)
        )
        if sentence.section not in ("background", "disclaimer") and not is_story:
            yield sentence
    for piece in fields:
        if piece.name not in ("deliverable", "cusip", "old_expiry", "unread"):
            yield Prose(body[piece.start : piece.end].replace("\n", " "), piece.start, "", None)


class _Known:
    """The figures that the terms state, and those that follow from them."""

    def __init__(self, reading: Reading, memo: Memo) -> None:
        outline, body = reading.outline, reading.text.body
        self._published = memo.published
        self._dates = {memo.published, *(day for step in memo.steps for day in _dates(step))}
        for piece in (*outline.header.named("date"), *outline.named("date", "new_expiry")):
            self._dates.update([piece.value.day] if piece.value.firm else dates_in(piece.value.words))
        self._dates.update(_days_of_adjustment(reading))
        self._money = {each for step in memo.steps for amount in _money(step) for each in _scaled(amount, step)}
        self._numbers = self._money | {
            each for step in memo.steps for count in _counts(step) for each in _scaled(count, step)
        }
        self._numbers |= {ONE, STANDARD_SIZE, *(Decimal(day.year) for day in self._dates)}
        self._deal = {figure for step in memo.steps for figure in _deal_figures(step)}
        stated = f"{memo.subject} {memo.expected.period if memo.expected else ''}"
        self._dates.update(dates_in(stated))
        self._numbers.update(map(number, re.findall(NUMBER, ANY_DATE.sub("", stated))))
        # Deliverables are read in full, so every word of them is accounted for.
        self._read = [(each.starts[0], each.end) for each in reading.recaps]
        for passage in outline.passages:
            spans = (*table_spans(passage), *series_spans(passage))
            self._read += [(passage.start + start, passage.start + end) for start, end in spans]
        named = [(piece.start, piece.end) for piece in outline.named("deliverable", "cusip", "underlying")]
        # Prose can shorten a name to its first word, as QZM for QZM Global Inc.
        words = " ".join((memo.subject, *outline.names, *(body[start:end] for start, end in (*named, *self._read))))
        roots = {root for piece in outline.header.named(*SYMBOL_LABELS) for root in piece.value.roots}.union(
            memo.symbols
        )
        self._roots = roots
        self._symbols = {*map(bare, re.findall(r"[A-Z\d]+(?:[./][A-Z]\b)?", words)), *re.findall(r"[A-Z\d]+", words)}
        self._symbols |= {*roots, *map(OCC.ticker, roots), *ACRONYMS}
        # The fold warns if a statement names a part that the contract lacks.
        statements = [each for step in memo.steps for each in statements_of(step)]
        self._symbols |= {bare(part) for each in statements for part in each.parts or ()}

    def left_over(self, sentence: Prose) -> Iterator[str]:
        words = sentence.words
        if not _MAY_HAVE_FIGURE.search(words):
            return
        unknown = [found for found in _FIGURE.finditer(words) if not self._accounts_for(found, words)]
        if RECALLS.search(words):
            unknown = [found for found in unknown if not self._is_history(found)]
        if not unknown:
            return
        covered = [(start - sentence.start, end - sentence.start) for start, end in self._read]
        covered += [found.span() for kind in HARMLESS for found in kind.all_in(words.strip())]
        covered += [found.span() for found in re.finditer(r"\(([^()]{5,80})\)", words) if self._is_known_sum(found[1])]
        covered += [found.span() for found in FOLLOWS_FROM_A_TERM.all_in(words) if self._is_near(found[0])]
        for found in unknown:
            if not any(start <= found.start() < end for start, end in covered):
                yield found[0]

    def _is_history(self, found: re.Match[str]) -> bool:
        return found.lastgroup == "symbol" or any(day < self._published for day in dates_in(found[0]))

    def _is_near(self, words: str) -> bool:
        return any(abs((day - known).days) <= 7 for day in dates_in(words) for known in self._dates)

    def _is_known_sum(self, spelled: str) -> bool:
        return evaluate(spelled) in self._numbers

    def _accounts_for(self, found: re.Match[str], words: str) -> bool:
        is_figure = found.lastgroup in ("money", "number")
        if is_figure and says.DEAL_TERMS.search(words) and agrees(number(found[0]), self._deal):
            return True
        match found.lastgroup:
            case "date":
                return bool(days := dates_in(found[0])) and days[0] in self._dates
            case "day":
                years = {day.year for day in self._dates}
                return any(
                    self._dates.intersection(dates_in(f"{found[0]}{'/' if '/' in found[0] else ' '}{year}"))
                    for year in years
                )
            case "money":
                return agrees(number(found["money"]), self._money)
            case "number":
                # 2Z is a FLEX root, though 3X is a figure.
                is_root = words[found.start() : found.end() + 1] in self._roots
                return is_root or agrees(number(found[0]), self._numbers)
            case "words":
                return IN_WORDS[found[0].lower()] in self._numbers
        return bare(found[0]) in self._symbols or not self._is_symbol(found, words)

    def _is_symbol(self, found: re.Match[str], words: str) -> bool:
        word = found[0]
        if not word.replace(".", "").isalpha():
            return True
        if len(word) < 2 or word.lower() in WORDS:
            return False
        is_among_capitals = re.search(r"[A-Z]{2}\W{1,2}\Z", words[: found.start()]) or re.match(
            r"\W{1,2}[A-Z]{2}", words[found.end() :]
        )
        return not is_among_capitals or bool(_NAMES_SYMBOL.search(words, 0, found.start()))


def _days_of_adjustment(reading: Reading) -> Iterator[date]:
    """A memo may say when its contracts were adjusted before, or when a fraction arose, without a recap."""
    for sentence in reading.outline.sentences:
        for wording in (says.ADJUSTED_BEFORE, says.ADJUSTED_ON) if reading.payments else (says.ADJUSTED_BEFORE,):
            for found in wording.all_in(sentence.words):
                yield from (day for day in dates_in(found[0]) if day < reading.published)


def _scaled(figure: Decimal, step: Step) -> tuple[Decimal, ...]:
    """For one contract and for one share."""
    size = step.multiplier or STANDARD_SIZE
    return figure, figure / size, figure * size


def _deliverables(step: Step) -> list[Deliverable]:
    return [each for each in (step.deliverable, step.recap.deliverable if step.recap else None) if each is not None]


def _deal_figures(step: Step) -> Iterator[Decimal]:
    """What one old share became, or gained. 200 shares that become 206 explain a ratio of 1.03 or 0.03."""
    if step.deliverable is None:
        return
    before = step.recap.deliverable if step.recap else Deliverable(())
    held = [*before.shares.values(), *(part.quantity for part in before.securities)]
    held += [part.quantity for part in before.unlisted]
    counts = [*step.deliverable.shares.values(), *(part.quantity for part in step.deliverable.unlisted)]
    for old in held or [STANDARD_SIZE]:
        yield from (gain / old for new in counts for gain in (new, new - old) if gain > 0)
        yield from (cash / old for cash in (*_money(step), step.deliverable.cash - before.cash) if cash > 0)


def _dates(step: Step) -> Iterator[date]:
    moved = step.acceleration
    days = [step.effective, step.priced_expiry, step.recap.adjusted_on if step.recap else None]
    days += [day for each in statements_of(step) for day in (each.since, each.until)]
    # What starts on April 1 can also be told by the last day of the old way, March 31.
    days += [each.since - timedelta(days=1) for each in statements_of(step) if each.since and not each.delayed]
    days += [step.automatic_exercise.from_expiry] if step.automatic_exercise else []
    days += (moved.to, moved.after) if moved else ()
    days += [series.expiry for series in step.series or ()]
    days += [part.expires for each in _deliverables(step) for part in each.securities]
    return filter(None, days)


def _money(step: Step) -> Iterator[Decimal]:
    for cash in (part for each in _deliverables(step) for part in each if part.type == "cash"):
        yield from (cash.amount, *(part.amount for part in cash.breakdown or ()))
    for part in step.paid or ():
        yield from filter(None, (part.amount, part.price, part.price and part.quantity and part.price * part.quantity))
    if change := price_change(step):
        yield from [change.by] * (change.operation == "subtract")
        yield from (price for row in change.table or () for price in (row.old, row.new))
    yield from (series.strike for series in step.series or ())
    yield from [step.formula.constant] if step.formula else ()


def _counts(step: Step) -> Iterator[Decimal]:
    for deliverable in _deliverables(step):
        yield from (*deliverable.shares.values(), *(part.quantity for part in deliverable.securities))
        yield from (part.quantity for part in deliverable.fractions)
        yield from (part.quantity for part in deliverable.unlisted)
    change = price_change(step)
    yield from filter(
        None,
        (step.multiplier, step.contract_factor, change and change.by, *(part.quantity for part in step.paid or ())),
    )
    yield from (*(step.allocation or {}).values(), *(step.formula.weights.values() if step.formula else ()))

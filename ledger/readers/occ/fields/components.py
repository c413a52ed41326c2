"""The items of a deliverable, in a field or inside a sentence. Every item is understood, or it is an error."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from ledger.model.decimals import half_up, money
from ledger.model.deliverable import Cash, CashInLieu, CashPart, Component, Deliverable, Pending, Security, bare
from ledger.readers.figures import NUMBER, TICKER, evaluate, number, ticker
from ledger.readers.findings import Unreadable
from ledger.readers.occ.fields.unlisted import KIND, identified, item_without_ticker
from ledger.readers.occ.layout.sentences import statement_end

ITEM_START = r"(?:\(?1[).]\s?|\$\s?\d|\d[\d,.]{0,12}\s[(A-Za-z0-9]|(?i:cash\sin\slieu\sof))"

_LONGEST_ITEM = 600
_DESCRIPTORS = (
    r"(?i:class|series|[a-z]|common|ordinary|preferred|shares?|stock|american|global|deposit[ao]ry|receipts?|"
    r"units?|warrants?|rights?|subscription|transferable|beneficial|interests?|limited|partner(?:ship)?s?|"
    r"of|voting|non-voting|subordinate|registry|fractional|new|cash|ADSs?|ADRs?|ETF|if|any|whole)"
)
_DESCRIPTION = re.compile(rf"(?:{_DESCRIPTORS}[ .,]*\b)+\.?")
_DANGLING = re.compile(
    r"(?i)(?:[,+(-]|\b(?:and|of|the|if|less|(?<!if )any|plus|x|approximately|fractional|applicable))$"
)
_NOUN = (
    r"(?i:shares?|stock|units?|warrants?|rights?|receipts?|interests?|certificates?|notes|CVRs?|cash|ADSs?|ADRs?|any)"
)
_PAGE_NUMBER = r"(?:(?<=shares)|(?<=cash)|(?<=\))) \d{1,2}$"
_LAST_WORD = re.compile(rf"\b{_NOUN}\.?$|\.$")
_SAYS_WHAT_IT_IS = re.compile(rf"\b{_NOUN}\b|\((?!(?i:new)\))")
_CONTINUATION = re.compile(
    r"[a-z+]|(?:AND|OF|LESS|PLUS|PER|NET|IF ANY|SUBJECT TO|PURCHASE|Purchase)\b|\((?!\d\)|(?i:new)\) \S+:)"
    r"|(?i:certificates?|receipts?|interests?|units?)\b(?! [a-z])"
)
_MORE_DESCRIPTION = re.compile(
    rf"(?!The |THE |OCC )(?:(?:\d\d?-)?[A-Z][\w-]* (?:[A-Z\d][\w-]* ){{0,3}})?{_NOUN}\b(?! [a-z]+ [a-z])"
    rf"|{_NOUN}\b|ETF\b"
)
_CASH = re.compile(
    rf"(?i)(?P<about>approximately )?(?:cash(?: of|:)? )?(?:US)?\$ ?(?P<amount>{NUMBER})(?: in)?(?: net)?(?: cash)?"
    r"(?: per contract)?(?P<tail>[ ,].*)?"
)
_DEDUCTION = re.compile(
    r"(?i)(?!.*\b(?:will|OCC|plus|delay\w*)\b)(?:less|net of|subject to|before|after) .{0,80}(?:fee|withh|tax|charge"
    r"|expense).{0,60}"
)
_FRACTION = re.compile(
    rf"(?i)cash[ -]in[ -]lieu of (?:an? )?(?P<about>approximately |approx\. |about )?"
    rf"(?:(?P<over>\d{{1,3}})/(?P<under>[1-9]\d{{0,3}})|(?P<quantity>{NUMBER})) (?P<rest>[^$]*?)"
    r"(?:,? (?P<less>less \$?[^()]{1,80}?(?:fees?|withholdings?|taxe?s?)(?:, if any)?))?"
    r"(?: \(subject to delayed settlement\))?"
)
_PENDING = re.compile(
    r"(?i)non-? ?electing|merger consideration|to be determined|\bTBD\b|proceeds|cash (?:value|equivalent)"
    r"|not yet (?:been )?(?:known|determined)|^cash[ -]in[ -]lieu of (?:any )?fraction|no election"
    r"|(?:dividend|distribution|amount) of approximately"
)
_OTHER_MATTER = re.compile(r"(?<![\d.])\d\) |(?i:note ?:)|(?i:shares|cash)\.? [A-Z][a-z]+ [a-z]")
_SECURITY = re.compile(rf"(?P<quantity>{NUMBER}) (?P<rest>[^$=:]*)")
_BRACKETED = re.compile(rf"\((?:[Nn]ew |NEW )?\"?({TICKER})\"?\)")
_UNBRACKETED = re.compile(rf"(?:\((?i:new)\) )?({TICKER}) (?:\((?i:new)\) )?{_DESCRIPTION.pattern}")
_PLACES = {"USA", "US", "UK", "HK", "BVI"}
_NOT_TICKERS = {"NEW", "OLD", "ADS", "ADSS", "ADR", "ADRS", "ETF", "ETN", "REIT", "THE", "CVR", "CVRS", *_PLACES}
_NOT_A_NAME = re.compile(
    r"(?i)^x |^\d+/\d+ |\b(?:times(?! co)|which|that|what|each|will|holders?|in lieu|e\.g|i\.e)\b|\d\) "
)
_NOT_A_DESCRIPTION = re.compile(
    r"(?i)\d(?!\d?-year)|\b(?:cash|plus|less|if|or|times|per|which|will|subject|until|unless|and)\b"
)
_ASIDE = re.compile(r"(?i),? \(?(?:each (?:\w+ )?represent|expiring|par value).*")
_JOINER = re.compile(r",? (?:and|plus|\+) (?=\$|(?i:cash in lieu)|\d)(?![^()]*\))")


class Items(NamedTuple):
    deliverable: Deliverable
    starts: tuple[int, ...]
    """Where each component stands."""
    numbered: bool
    unread: tuple[Unreadable, ...] = ()
    """Why some items could not be read. Each is kept as a pending component, in the memo's words."""


def read_items(
    body: str, start: int, limit: int, tickers: Collection[str], *, inline: bool = False
) -> tuple[Items, int]:
    """The deliverable at `start`. In a field, but not inside a sentence, items with no numbers can follow."""
    found: list[tuple[Component, int]] = []
    unread: list[Unreadable] = []
    marker = re.compile(r"\(?1(?:\)|\.(?=\s))\s?").match(body, start, limit)
    position, count = marker.end() if marker else start, 1
    while True:
        known = {*tickers, *(part.symbol for part, _ in found if part.type == "security")}
        following = _next_marker(body, position, limit, count + 1) if marker else None
        try:
            parts, end = _item(body, position, limit, following, known)
            taken = [part.symbol for part, _ in found if part.type == "security"]
            parts = [_with_own_ticker(part, body, position, end, taken, inline) for part in parts]
        except Unreadable as error:
            if inline or not marker:
                raise
            unread.append(error)
            end = following.start() if following else statement_end(body, position, limit)
            parts = [Pending(description=f"not read: {' '.join(body[position:end].split())}")]
            end = following.end() if following else end
        found += [(part, position) for part in parts]
        position, count = end, count + 1
        if not following:
            if inline or len(found) > 30 or not _is_unnumbered_item(body, end + 1, limit, known):
                break
            position += 1
    if len(unread) == len(found):
        raise unread[0]
    _check_fractions_are_of_their_kind(found, body, end)
    return _merged(found, bool(marker))._replace(unread=tuple(unread)), end


def _check_fractions_are_of_their_kind(found: list[tuple[Component, int]], body: str, end: int) -> None:
    """Beside 10 ZA shares, `0.5 fractional ZA warrants` is no fraction of ZA."""
    starts = [start for _, start in found]

    def is_of_a_kind(start: int) -> bool:
        words = body[start : min((each for each in starts if each > start), default=end)]
        return bool(re.search(rf"\b{KIND}\b", words))

    common = {part.symbol for part, start in found if part.type == "security" and not is_of_a_kind(start)}
    for part, start in found:
        if part.type == "cash_in_lieu" and part.symbol in common and is_of_a_kind(start):
            raise Unreadable(f"the cash in lieu names {part.symbol}, but is for another kind of security", start)


def _item(
    body: str, start: int, limit: int, following: re.Match[str] | None, known: Collection[str]
) -> tuple[list[Component], int]:
    """One item's components, and where the next would start. `following` is the next item's number."""
    if following:
        parts, end = _components(body[start : following.start()], known, start), following.end()
    else:
        parts, end = _last_item(body, start, limit, known)
    if not parts:
        words = " ".join(body[start : min(limit, start + 80)].split("\n")[0].split())
        raise Unreadable(f"cannot read this part of the deliverable: {words!r}", start)
    return parts, end


def _with_own_ticker(
    part: Component, body: str, start: int, end: int, taken: Collection[str], is_recap: bool
) -> Component:
    """After 100 ZA shares, `3 ZA Warrants` names their issuer, and not their ticker."""
    words = " ".join(body[start:end].split())
    if part.type == "security" and part.symbol in taken and re.search(rf"\b{KIND}\b", words):
        return item_without_ticker(re.sub(r"[,;.]?(?: and)?(?: \(?\d+\))?$", "", words)) or part
    if part.type != "unlisted":
        return part
    if found := identified(part, f"{body[:start]}. {body[end:]}", taken, is_recap=is_recap):
        return found
    raise Unreadable(f"cannot read this part of the deliverable: {f'{part.quantity} {part.name}'!r}", start)


def is_item(body: str, start: int, limit: int) -> bool:
    try:
        return any(part.type != "pending" for part in _last_item(body, start, limit, ())[0])
    except ValueError:
        return True


def _next_marker(body: str, start: int, limit: int, count: int) -> re.Match[str] | None:
    pattern = re.compile(rf"(?:(?<![\d.,$(])\(?{count}\)|(?<=\s){count}\.(?=\s[$\dC]))\s?")
    for found in pattern.finditer(body, start, min(limit, start + _LONGEST_ITEM)):
        before = body[start : found.start()]
        if before.count("(") <= before.count(")"):
            return found
    return None


def _is_unnumbered_item(body: str, start: int, limit: int, known: Collection[str]) -> bool:
    if start >= limit or not re.compile(rf"(?!\d+\.\d+ \d){ITEM_START}").match(body, start, limit):
        return False
    return any(part.type != "pending" for part in _last_item(body, start, limit, known)[0])


def _last_item(body: str, start: int, limit: int, known: Collection[str]) -> tuple[list[Component], int]:
    """With no next number to end it, an item ends at the first place where it is whole and does not plainly go on."""
    window, bare_ticker = body[start : min(limit, start + _LONGEST_ITEM)].rstrip(), None
    for end in _possible_ends(window):
        if not (parts := _components(window[:end], known, start)):
            continue
        if parts[0].type == "pending":
            end = max(end, statement_end(window, 0, len(window)))
            return _components(window[:end], known, start), start + end
        if parts[0].type != "security" or _SAYS_WHAT_IT_IS.search(window, 0, end):
            return parts, start + end
        # 100 UBS and 100 UBS Global may be the start of 100 UBS Global AG (OUBS) Common Shares.
        bare_ticker = parts, start + end
    return bare_ticker or ([], start)


def _possible_ends(window: str) -> Iterator[int]:
    depth = 0
    for found in re.finditer(r"[()]|\s|$", window):
        if found[0] and found[0] in "()":
            depth = max(0, depth + (1 if found[0] == "(" else -1))
        elif not found[0] or not (depth or _goes_on(window[: found.start()], window[found.end() :], found[0])):
            yield found.start()


def _goes_on(item: str, rest: str, gap: str) -> bool:
    if gap == "\n" or _DANGLING.search(item[-20:]):
        return gap != "\n" or bool(_DANGLING.search(item[-20:]))
    if _CONTINUATION.match(rest):
        return True
    return not _LAST_WORD.search(item[-14:]) and bool(_MORE_DESCRIPTION.match(rest))


def _components(spelled: str, known: Collection[str], offset: int) -> list[Component]:
    words = re.sub(rf"(?i)[,;.]?(?: and| plus)?$|{_PAGE_NUMBER}", "", " ".join(spelled.split()), count=1)
    if whole := _component(words, known, offset):
        return [whole]
    pieces = _JOINER.split(words)
    parts = [_component(piece.rstrip(","), known, offset) for piece in pieces] if len(pieces) > 1 else [None]
    return [part for part in parts if part] if all(parts) else []


def _component(words: str, known: Collection[str], offset: int) -> Component | None:
    if cash := _CASH.fullmatch(words):
        return _cash(cash, offset)
    if fraction := _FRACTION.fullmatch(words):
        return _fraction(fraction, known)
    if (keyword := _PENDING.search(words)) and not _OTHER_MATTER.search(words, 0, keyword.start()):
        return Pending(description=words)
    words = _ASIDE.sub("", words)
    security = _SECURITY.fullmatch(words)
    return (security and _security(security, known)) or item_without_ticker(words)


def _cash(found: re.Match[str], offset: int) -> Cash | None:
    amount = number(found["amount"])
    tail = re.sub(r"(?<=[(+] )\(([^()+]+)\)|(?<=\()\(([^()+]+)\)", r"\1\2", found["tail"] or "")
    for aside in re.findall(r"\(([^()]*)\)", tail):
        total = evaluate(re.sub(r"(?i) (?:per share|shares|cash)", "", aside).strip())
        if total is not None and abs(total - amount) > Decimal("0.005"):
            raise Unreadable(f"the cash is {money(amount)}, but {aside} is {money(total)}", offset)
    if re.search(r"(?i)\b(?:canadian|australian|CAD|AUD|NZD|HKD|hong kong|singapore)\b", tail):
        return None
    rest = re.sub(r"\([^()]*\)", "", tail).strip(" ,")
    if rest and not (_DEDUCTION.fullmatch(rest) and ("$" not in rest or not rest.lower().startswith("less"))):
        return None
    is_open = found["about"] or re.search(r"(?i)\b(?:less|subject to|before|any)\b[^$]*(?:fee|withh|tax)", tail)
    return Cash(amount=amount, estimated=True if is_open else None)


def _fraction(found: re.Match[str], known: Collection[str]) -> CashInLieu | None:
    rest = re.sub(r"(?i)\b(?:class|series) [A-Z]\b|^(?:of an? )", "", found["rest"])
    if found["over"]:
        quantity = half_up(Decimal(found["over"]) / Decimal(found["under"]), 6)
    else:
        quantity = number(found["quantity"])
    words = [ticker(word) for word in re.findall(rf"(?<![\w.]){TICKER}", rest)]
    candidates = (
        [ticker(word) for word in _BRACKETED.findall(rest) if word not in _NOT_TICKERS]
        or [word for word in words if word in known and not _DESCRIPTION.fullmatch(word)]
        or [word for word in words if not _DESCRIPTION.fullmatch(word)]
        or [word for word in words if word in known]
    )
    if len(set(candidates)) > 1 or not 0 < quantity < 1 or re.search(r"(?<![A-Za-z])\d", rest):
        return None
    if not candidates and not _DESCRIPTION.fullmatch(rest):
        return None
    approximate = found["about"] or found["over"]
    symbol, less = (candidates or [_SOLE])[0], found["less"] and found["less"][len("less ") :]
    return CashInLieu(symbol=symbol, quantity=quantity, approximate=True if approximate else None, less=less)


_SOLE = "THE-SOLE-SECURITY"


def _security(found: re.Match[str], known: Collection[str]) -> Security | None:
    rest = found["rest"]
    candidates = [match for match in _BRACKETED.finditer(rest) if match.start() or match[1] not in ("NEW", "OLD")]
    candidates = [match for match in candidates if match[1] in known or match[1] not in _PLACES]
    candidates = [match for match in candidates if match[1] in known or match[1] not in ("CVR", "CVRS")]
    if len(candidates) > 1:
        plain = [match for match in candidates if match[1] not in _NOT_TICKERS]
        named = [match for match in plain or candidates if bare(match[1]) in known]
        candidates = plain if len(plain) == 1 else named
    if len({match[1] for match in candidates}) == 1:
        match = candidates[0]
        symbol, name, description = match[1], rest[: match.start()], rest[match.end() :]
    elif not candidates and (unbracketed := _UNBRACKETED.fullmatch(rest)):
        symbol, name, description = unbracketed[1], "", rest[unbracketed.end(1) :]
    elif rest in known:
        symbol, name, description = rest, "", ""
    else:
        return None
    quantity = number(found["quantity"])
    if _NOT_A_NAME.search(name) or _NOT_A_DESCRIPTION.search(description) or not quantity:
        return None
    form = re.search(r"(?i)\b(warrant|right)s?\b", description or name[-12:])
    return Security.model_validate({"symbol": ticker(symbol), "quantity": quantity, "form": form and form[1].lower()})


def _merged(found: list[tuple[Component, int]], numbered: bool) -> Items:
    """All cash becomes one component, and a fraction with no ticker takes the only security's."""
    cash = [part for part, _ in found if part.type == "cash"]
    securities = [part.symbol for part, _ in found if part.type == "security"]
    parts: list[tuple[Component, int]] = []
    for part, start in found:
        if part.type == "cash_in_lieu" and part.symbol == _SOLE:
            if len(securities) != 1 or any(each.type == "unlisted" for each, _ in found):
                raise Unreadable("the cash in lieu does not say of which security", start)
            part = part.replace(symbol=securities[0])
        if part.type == "cash" and len(cash) > 1:
            if part is not cash[0]:
                continue
            if len({item.amount for item in cash}) < len(cash) and not numbered:
                raise Unreadable("the same cash is listed twice", start)
            part = Cash(
                amount=Decimal(sum(item.amount for item in cash)),
                estimated=True if any(item.estimated for item in cash) else None,
                breakdown=tuple(CashPart(amount=item.amount) for item in cash),
            )
        parts.append((part, start))
    return Items(Deliverable(tuple(part for part, _ in parts)), tuple(start for _, start in parts), numbered)

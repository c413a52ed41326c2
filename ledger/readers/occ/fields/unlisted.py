"""An item that gives no ticker: an unlisted security, or a listed one whose ticker stands elsewhere in the memo."""

import re
from collections.abc import Collection

from ledger.model.deliverable import Security, Unlisted
from ledger.readers.figures import NUMBER, TICKER, number, ticker
from ledger.readers.vocabulary import ACRONYMS, WORDS

KIND = r"(?i:warrants?|preferred|preference|rights?|CVRs?|notes|debentures?|bonds|escrow)"
"""Securities that often have no ticker."""

_REMARK = re.compile(
    r",? ?\((?:(?i:new|unlisted|non-?transferable|not listed|no (?:ticker|symbol))|\"?CVRs?\"?"
    r"|(?i:CUSIP)(?: No\.| #)?:? (?P<cusip>[0-9A-Z]{9}))\)"
)
_ITEM = re.compile(
    rf"(?P<quantity>{NUMBER}) +(?P<name>(?:[\w&.,'%/-]+ ){{0,16}}(?:{KIND}|(?i:shares?|stock|units?|interests?|ADSs?))"
    r"(?: (?i:due) \d{4})?)"
)
_NOT_A_NAME = re.compile(
    r"(?i)^x |^\d+/\d+ |\b(?:times|which|that|what|each|will|holders?|lieu|cash|plus|less|if|or|per|additional)\b"
    r"|\band \d|\b(?:shares|warrants|rights|units)\. "
)
_COMMON_SHARES = re.compile(r"(?i)(?: (?:common|ordinary|american|deposit[ao]ry|shares?|stock|units?|ADSs?))+$")


def item_without_ticker(words: str) -> Unlisted | None:
    """`3 (New) Zeta Corp. Warrants`. Whether it is really unlisted is for `identified` to say."""
    item = _ITEM.fullmatch(_REMARK.sub("", words))
    if not item or _NOT_A_NAME.search(item["name"]) or not number(item["quantity"]) or len(item["name"]) > 200:
        return None
    if not (re.search(rf"\b{KIND}\b", item["name"]) or _COMMON_SHARES.sub("", f" {item['name']}")[1:2].isupper()):
        return None
    cusip = next((remark["cusip"] for remark in _REMARK.finditer(words) if remark["cusip"]), None)
    return Unlisted(name=item["name"], quantity=number(item["quantity"]), cusip=cusip)


def identified(item: Unlisted, elsewhere: str, taken: Collection[str], *, is_recap: bool) -> Security | Unlisted | None:
    """Common shares take their issuer's ticker, or cannot be read. Warrants take only a ticker given for warrants.

    A recap tells how things stood, so a ticker that the memo gives now is not for it.
    """
    kind = re.search(rf"\b{KIND}\b", item.name)
    if kind and is_recap:
        return item
    given = _tickers_of_kind(kind[0], elsewhere) if kind else _tickers_of_issuer(item.name, elsewhere)
    tickers = {ticker(each) for each in given if each not in ACRONYMS and each.lower() not in WORDS} - set(taken)
    if len(tickers) != 1:
        return item if kind and not tickers else None
    form = re.search(r"(?i)\b(warrant|right)s?\b", item.name)
    fields = {"symbol": tickers.pop(), "quantity": item.quantity, "cusip": item.cusip, "form": form and form[1].lower()}
    return Security.model_validate(fields)


def _tickers_of_issuer(name: str, text: str) -> list[str]:
    return re.findall(rf"{re.escape(_COMMON_SHARES.sub('', name))} \(({TICKER})\)", text)


def _tickers_of_kind(kind: str, text: str) -> list[str]:
    """`the warrants (ZAW)`, or `the warrants will trade under the symbol ZAW`."""
    named = rf"\b(?i:{kind.lower().removesuffix('s')}s?(?: shares| stock)?)"
    trades = r"(?:(?!\b(?:not|common|and the)\b)[^.:]){0,80}?\b(?:symbol|ticker|trade as|trade under) (?:is |of )?"
    return re.findall(rf"{named}(?: \(|{trades})\"?({TICKER})", text)

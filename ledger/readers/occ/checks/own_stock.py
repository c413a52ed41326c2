"""A split, a reverse split or a dividend delivers the stock that the contract was on, unless the memo renames it."""

import re
from collections.abc import Iterator

from ledger.model.deliverable import Deliverable, bare
from ledger.model.memo import Action
from ledger.readers.figures import TICKER
from ledger.readers.occ.terms.contracts import Contract, roots_of
from ledger.readers.occ.terms.reading import Reading
from ledger.venues import OCC

_KEEP_THE_STOCK: set[Action] = {"split", "reverse_split", "stock_dividend", "special_dividend"}
_PASSING_SUFFIXES = ("", "WI", "V", "D", "Q")
"""When issued, in two spellings; newly split; bankrupt."""
_LONGEST_ROOT = 6
_RENAMES = re.compile(r"(?i)\b(?:symbol|ticker|trad(?:e|es|ing) (?:as|under))\b")


def other_stock(reading: Reading, contract: Contract, deliverable: Deliverable, actions: set[Action]) -> Iterator[str]:
    """ZA splits, and the memo delivers 100 ZB. An adjusted root may well deliver another company, so it passes."""
    keeps_the_stock = bool(actions & _KEEP_THE_STOCK) and actions <= {*_KEEP_THE_STOCK, "symbol_change"}
    roots_were_tickers = reading.published >= OCC.former_rules[0] if OCC.former_rules else True
    if not (keeps_the_stock and roots_were_tickers and contract.final) or OCC.is_adjusted(contract.origin):
        return
    if deliverable.shares and not any(_is_own(reading, ticker) for ticker in deliverable.shares):
        yield (
            f"{contract.origin} should still deliver its own stock, but this is {deliverable}, "
            "and the memo gives the stock no new ticker"
        )


def _is_own(reading: Reading, ticker: str) -> bool:
    return any(_is_root_of(root, bare(ticker)) for root in roots_of(reading.contracts)) or _is_new(reading, ticker)


def _is_root_of(root: str, ticker: str) -> bool:
    """2ZAB1 and ZAB1D are roots of ZAB, of ZA.B and of ZAB.WI. A root of full length may have cut its ticker short."""
    letters = OCC.ticker(root)
    is_cut = len(root) >= _LONGEST_ROOT and ticker.startswith(letters)
    return is_cut or any(ticker == letters + each or letters == ticker + each for each in _PASSING_SUFFIXES)


def _is_new(reading: Reading, ticker: str) -> bool:
    """Whether the Underlying Security field, or a sentence about the stock's symbol, gives this ticker."""
    places = [piece.value for piece in reading.outline.named("underlying")]
    places += [
        each.words[found.end() :] for each in reading.outline.sentences if (found := _RENAMES.search(each.words))
    ]
    return any(bare(ticker) == bare(word) for words in places for word in re.findall(rf"\b{TICKER}", words))

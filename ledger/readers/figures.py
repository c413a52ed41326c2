"""Numbers and tickers as memos spell them."""

import re
from decimal import Decimal
from math import prod

NUMBER = (
    r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,3}(?:\.[0-9]{1,14})?|[0-9]{1,12}(?:\.[0-9]{1,14})?|\.[0-9]{1,14})(?![0-9]|[.,][0-9])"
)
TICKER = r"[A-Z][A-Z0-9]{0,6}(?:[./-][A-Z]{1,3}| (?:WS|WT|RT|WI|PR[A-Z]?|[A-Z](?=\))))?(?![A-Za-z0-9])"

_ARITHMETIC = re.compile(rf"\$?{NUMBER}(?: ?[-+xX*] ?\$?{NUMBER}){{1,20}}")


def number(spelled: str) -> Decimal:
    return Decimal(spelled.replace(",", "").replace("$", "").strip())


def ticker(spelled: str) -> str:
    """One spelling for a share class or a warrant: LGF/A and LGF A become LGF.A."""
    return re.sub(r"[/ -]", ".", spelled.removesuffix(" WI"))


def evaluate(expression: str) -> Decimal | None:
    """The value of a sum of products such as `$29.44 x 100`; none if it holds anything else."""
    if not _ARITHMETIC.fullmatch(expression):
        return None
    terms = expression.replace(" ", "").replace("-", "+-").split("+")
    return Decimal(sum(prod(number(factor) for factor in re.split("[xX*]", term)) for term in terms))

"""What a row is a position in. Shares, cash and other markets' contracts are told apart here."""

import re
from contextlib import suppress

from ledger.errors import LedgerError
from ledger.inputs.formats.tabular import heading
from ledger.model.memo import Kind
from ledger.model.symbols import Series, parse_symbol
from projections.books.skipping import LeftOut, looks_like_option

NOTE = "a title, a total or a note"
NOT_A_CONTRACT = "not an option or a single stock future"
_ELSEWHERE = "not cleared by OCC. For another venue, use the plain layout"
_KINDS: dict[str, Kind] = {"option": "option", "future": "future", "cfd": "cfd"}
_SHARES = ("stock", "share", "equity", "equitie", "stk", "etf", "cash", "commonstock")
_SPELLED_LIKE_OPTION = re.compile(
    r"\d{6}[CP]\d|[A-Z].* \d+/\d+/\d|\d[A-Z]{3}\d\d .* [CP]$|\d.* (CALL|PUT)\b|^(CALL|PUT) .*\d", re.I
)
_DESCRIBED_LIKE_OPTION = re.compile(r"^(CALL|PUT) .*\$\d|\$[\d.,]+ (CALL|PUT)$|\d (CALL|PUT) \$\d", re.I)


def in_plain_row(fields: dict[str, str]) -> tuple[str, Kind | None]:
    symbol, kind = fields.get("symbol", ""), heading(fields.get("kind", "")).removesuffix("s")
    is_ticker = not (fields.get("strike") or _SPELLED_LIKE_OPTION.search(symbol))
    is_shares_by_category = is_ticker and heading(fields.get("category", "")).removesuffix("s") in _SHARES
    if kind in _SHARES or (is_shares_by_category and not kind):
        raise LeftOut(NOT_A_CONTRACT, is_explained=is_ticker)
    if not (symbol or fields.get("quantity") or fields.get("strike")):
        raise LeftOut(NOTE, is_explained=False)
    if kind and kind not in _KINDS:
        raise LedgerError(f"the kind {fields['kind']!r} is not option, future or cfd")
    return symbol, _KINDS.get(kind)


def in_brokers_row(fields: dict[str, str]) -> tuple[str | Series, Kind]:
    """A bare ticker is shares. Where the symbol spells no series, the description may."""
    symbol, category = fields.get("symbol", "").lstrip("='"), heading(fields.get("category", ""))
    description = re.sub(r"(?i)^option \w+ for ", "", " ".join(fields.get("description", "").split()))
    is_future = "future" in category or category in ("fut", "fop", "fsfop", "ssf") or symbol.startswith(("/", "./"))
    is_option = "option" in category or category in ("opt", "fop", "fsfop", "fsopt")
    is_foreign = fields.get("currency", "").upper() not in ("USD", "")
    if is_future and not is_option and not is_foreign and re.fullmatch(r"[A-Z]+\d[A-Z]", symbol):
        return symbol, "future"
    if is_future:
        raise LeftOut(_ELSEWHERE if is_option else NOT_A_CONTRACT)
    series = _series_in(symbol)
    if not (series or is_option) and (category.removesuffix("s") in _SHARES or category in ("war", "warrants", "bond")):
        raise LeftOut(NOT_A_CONTRACT, is_explained=not looks_like_option(symbol))
    series = series or _series_in(description)
    has_strike = bool(fields.get("strike", "").strip("0.,"))
    is_like_one = _SPELLED_LIKE_OPTION.search(symbol) or _DESCRIBED_LIKE_OPTION.search(description)
    if not (series or has_strike or is_like_one or (is_option and fields.get("quantity"))):
        raise LeftOut(NOT_A_CONTRACT, is_explained=False)
    if is_foreign:
        raise _in_another_currency(fields["currency"])
    if series or (symbol and has_strike):
        return series or symbol, "option"
    raise LedgerError(
        f"{symbol or description!r} seems to be an option, but spells no series. Write its symbol as XYZ250117C00050000"
    )


def _in_another_currency(currency: str) -> LeftOut | LedgerError:
    if re.fullmatch("[A-Za-z]{3}", currency):
        return LeftOut(_ELSEWHERE)
    return LedgerError(f"the currency {currency[:40]!r} is not a code. Write one such as USD")


def _series_in(text: str) -> Series | None:
    with suppress(LedgerError):
        if isinstance(found := parse_symbol(text), Series):
            return found
    return None

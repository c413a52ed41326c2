"""Position files: our plain CSV, and the exports of Schwab, Fidelity and IBKR."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.documents import File
from ledger.errors import LedgerError, UnreadableFile
from ledger.formats.tabular import Row, Sheet, heading, plain, read_sheet
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from ledger.venues import named as symbol_named
from projections.books.cells import BLANKS, is_day_first, to_expiry, to_number
from projections.books.lines import Line, Skipped, refusal

_SYNONYMS = {
    "qty": "quantity",
    "qtyquantity": "quantity",
    "accountnumber": "account",
    "expiration": "expiry",
    "expirationdate": "expiry",
    "expirydate": "expiry",
    "strikeprice": "strike",
    "putcall": "right",
    "securitytype": "category",
    "assettype": "category",
    "assetcategory": "category",
}
_USED = ("account", "symbol", "quantity", "venue", "kind", "expiry", "right", "strike", "settlementprice")
_BROKERS_ONLY = {"description", "datadiscriminator"}
_KINDS: dict[str, Kind] = {"option": "option", "future": "future", "cfd": "cfd"}
_RIGHTS: dict[str, Right] = {"c": "call", "call": "call", "p": "put", "put": "put"}
_LOOKS_LIKE_OPTION = re.compile(r"\d{6}[CP]\d|\d/\d+/\d|\d[A-Z]{3}\d\d .* [CP]$", re.I)


def _names(headings: list[str]) -> list[str]:
    return [_SYNONYMS.get(name, name) for name in headings]


def _is_header(headings: list[str]) -> bool:
    return {"symbol", "quantity"} <= set(_names(headings))


def read_book(file: File) -> Iterator[Line | Skipped]:
    sheet = read_sheet(file, "symbol", _is_header, "symbol and quantity")
    is_statement = any(row.cells[1:2] == ["Header"] for row in sheet.rows)
    if is_statement and not any(row.cells[0] == "Open Positions" for row in sheet.rows):
        raise UnreadableFile(f"{sheet.name}: the statement has no Open Positions section. Export it with that section.")
    rows = list(_statement_rows(sheet) if is_statement else _table_rows(sheet))
    day_first = is_day_first(row[1].get("expiry", "") for row in rows if not isinstance(row, Skipped))
    for row in rows:
        if isinstance(row, Skipped):
            yield row
            continue
        try:
            yield _line(*row, day_first, sheet.delimiter != ",")
        except LedgerError as error:
            yield refusal(row[0], error)


Cells = tuple[int, dict[str, str]]


def _header(sheet: Sheet, row: Row) -> list[str]:
    names = _names(list(map(heading, row.cells)))
    if twice := [name for name in _USED if names.count(name) > 1]:
        raise UnreadableFile(f"{sheet.name}: line {row.line}: two columns are named {twice[0]}. Rename one.")
    return names


def _cells(names: list[str], row: Row, account: str) -> Cells | Skipped:
    if any(row.cells[len(names) :]):
        reason = "it has more cells than the header. Put quotes around any value with a comma"
        return refusal(row.line, reason)
    cells = dict.fromkeys(names, "") | {
        name: "" if cell in BLANKS else cell if name == "account" else plain(cell)
        for name, cell in zip(names, row.cells, strict=False)
    }
    return row.line, {"account": account} | cells


def _table_rows(sheet: Sheet) -> Iterator[Cells | Skipped]:
    """Schwab repeats the header for each account, under a line that names the account."""
    names: list[str] = []
    account = ""
    for row, following in zip(sheet.rows, [*sheet.rows[1:], None], strict=True):
        is_alone = sum(map(bool, row.cells)) == 1
        if _is_header(list(map(heading, row.cells))):
            names = _header(sheet, row)
        elif is_alone and following and _is_header(list(map(heading, following.cells))):
            account = re.sub(r"(?i)^positions for (?:account )?| as of .*", "", "".join(row.cells))
        elif not names or (is_alone and re.search(r"^[#`]|[a-z]{2}.* ", "".join(row.cells))):
            yield Skipped(line=row.line, reason="a title or a note")
        else:
            yield _cells(names, row, account)


def _statement_rows(sheet: Sheet) -> Iterator[Cells | Skipped]:
    names: list[str] = []
    account = section = ""
    for row in sheet.rows:
        if row.cells[:3] == ["Account Information", "Data", "Account"] and len(row.cells) > 3:
            account = row.cells[3]
        if row.cells[0] != "Open Positions":
            if row.cells[0] != section:
                yield Skipped(line=row.line, reason=f"the {row.cells[0]!r} section holds no open positions")
        elif row.cells[1:2] == ["Header"]:
            names = _header(sheet, row)
        elif row.cells[1:2] != ["Data"]:
            yield Skipped(line=row.line, reason="a total")
        elif "Lot" in row.cells[2:3]:
            yield Skipped(line=row.line, reason="a lot, which its summary row already counts")
        else:
            yield _cells(names, row, account)
        section = row.cells[0]


def _line(number: int, cells: dict[str, str], day_first: bool | None, comma_is_decimal: bool) -> Line | Skipped:
    def figure(name: str) -> Decimal | None:
        return to_number(cells[name], name, comma_is_decimal=comma_is_decimal) if cells.get(name) else None

    symbol, named = cells.get("symbol", ""), heading(cells.get("kind", "")).removesuffix("s")
    category = cells.get("category", "").lower()
    is_export = bool(_BROKERS_ONLY & cells.keys()) and "kind" not in cells
    if is_export and "option" not in category and "future" in category and re.fullmatch(r"[A-Z]+\d[A-Z]", symbol):
        named = "future"
    elif is_export and "option" not in category and not (_LOOKS_LIKE_OPTION.search(symbol) or cells.get("strike")):
        return Skipped(line=number, reason=f"{symbol or 'the row'} is not an option or a single stock future")
    if is_export and (
        ("future" in category and "option" in category) or cells.get("currency", "USD") not in ("USD", "")
    ):
        return Skipped(line=number, reason=f"{symbol} is not cleared by OCC. For another venue, use the plain layout")
    if named in ("stock", "share", "equity", "cash") or "total" in (
        heading(symbol),
        not symbol and heading(cells["account"]),
    ):
        return Skipped(line=number, reason=f"{symbol or 'the row'} is shares, cash or a total")
    if named and named not in _KINDS:
        raise LedgerError(f"the kind {cells['kind']!r} is not option, future or cfd")
    right = heading(cells.get("right", ""))
    if right and right not in _RIGHTS:
        raise LedgerError(f"the right {cells['right']!r} is not call or put")
    quantity = figure("quantity")
    if not symbol or quantity is None or quantity % 1:
        raise LedgerError("it needs a symbol and a whole number of contracts")
    expiry = to_expiry(cells["expiry"], day_first) if cells.get("expiry") else None
    stated = (expiry, _RIGHTS.get(right), figure("strike"))
    parsed, own_venue, own_kind, own_expiry = symbol_named(symbol, cells.get("venue"), _KINDS.get(named))
    if own_kind == "future":
        if stated[0] not in (None, own_expiry):
            raise LedgerError(f"{symbol} expires on {own_expiry}, not on the row's expiry. Mend one of them")
        stated = (own_expiry, *stated[1:])
    if isinstance(parsed, Series):
        if any(own not in (None, spelled) for own, spelled in zip(stated, parsed[1:], strict=True)):
            raise LedgerError(f"{symbol} disagrees with the row's expiry, right or strike. Mend one of them")
        stated = (parsed.expiry, parsed.right, parsed.strike)
        parsed = parsed.root
    kind = own_kind or _KINDS.get(named)
    if stated[1] or stated[2] is not None:
        if kind not in (None, "option") or (stated[2] is not None and stated[2] <= 0):
            raise LedgerError("only an option has a right and a strike, and a strike is above zero")
        if stated[2] is None:
            raise LedgerError("an option with a right needs its strike")
        kind = "option"
    venue = own_venue or cells.get("venue", "").upper() or ("OCC" if is_export else None)
    figures = figure("settlementprice"), figure("mult")
    return Line(number, cells["account"], parsed, Decimal(int(quantity)), venue, kind, *stated, *figures)

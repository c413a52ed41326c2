"""The plain CSV: a row for each part of a root's deliverable."""

from ledger.errors import UnreadableFile
from ledger.inputs import limits
from ledger.inputs.formats.tabular import Row, heading, sheet_in
from ledger.model.deliverable import bare
from ledger.venues import OCC
from projections.records.cells import quoted, ticker_in, to_root, typed_amount, word
from projections.records.record import Part, Record, RecordFile
from projections.records.vendors import PLAIN

_COLUMNS = ("root", "symbol", "quantity")
_WANTED = "root, symbol and quantity, unless it is a vendor's JSON"
_CASH = "USD"


def records_in_csv(content: bytes) -> RecordFile:
    sheet = sheet_in(content, ["root"], _is_header, _WANTED, limits.EVIDENCE_LINES)
    parts: dict[str, dict[str, Part]] = {}
    header: Row | None = None
    for row in sheet.rows:
        if _is_header(list(map(heading, row.cells))):
            header = row
        elif header:
            place = f"line {row.line}"
            root, symbol, quantity = _cells(row, header)
            root, part = to_root(root, place), _part(symbol, quantity, place, sheet.delimiter)
            if bare(part.symbol) in parts.setdefault(root, {}):
                raise UnreadableFile(f"{place}: {root} lists {part.symbol} twice. Keep one row, with the total")
            parts[root][bare(part.symbol)] = part
    if not parts:
        raise UnreadableFile("it has a header and no rows. Add a row for each part, such as ZAA1,ZAA,11")
    return RecordFile(PLAIN, {root: [_record(root, found)] for root, found in parts.items()})


def _is_header(headings: list[str]) -> bool:
    return set(_COLUMNS) <= set(headings)


def _cells(row: Row, header: Row) -> list[str]:
    headings = list(map(heading, header.cells))
    if twice := [name for name in _COLUMNS if headings.count(name) > 1]:
        raise UnreadableFile(f"line {header.line}: two columns are named {twice[0]}. Remove one")
    last_named = max(index for index, name in enumerate(header.cells) if name)
    if any(row.cells[last_named + 1 :]):
        raise UnreadableFile(f"line {row.line}: it has more cells than the header. Write 2604.00, not 2,604.00")
    cells = dict(zip(headings, row.cells, strict=False))
    if blank := [name for name in _COLUMNS if not cells.get(name)]:
        raise UnreadableFile(
            f"line {row.line}: the {blank[0]} is blank. Fill it in, with `pending` for cash that is not yet fixed"
        )
    return [cells[name] for name in _COLUMNS]


def _part(symbol: str, quantity: str, place: str, delimiter: str) -> Part:
    if (ticker := ticker_in(symbol)) is None:
        raise UnreadableFile(f"{place}: the symbol {quoted(symbol)} is not a ticker. Write a ticker, or USD for cash")
    if ticker == _CASH and word(quantity) == "PENDING":
        return Part(_CASH, None, is_cash=True)
    amount = typed_amount(quantity, f"{place}, quantity", comma_is_decimal=delimiter != ",")
    return Part(ticker, amount, is_cash=ticker == _CASH)


def _record(root: str, parts: dict[str, Part]) -> Record:
    """USD is also a fund's ticker, and that fund has options."""
    if OCC.ticker(root) == _CASH and _CASH in parts:
        return Record(unread=("USD, which could be cash or this root's shares",))
    return Record(parts=tuple(parts.values()))

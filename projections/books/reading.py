"""A file of positions or trades, as lines to carry."""

import re
from datetime import date
from decimal import Decimal

from ledger.errors import LedgerError
from ledger.inputs.documents import File, name_of
from ledger.inputs.formats.decoding import decode, encoding_of
from ledger.inputs.formats.elements import elements_in
from ledger.inputs.formats.tabular import content_of, heading, sheet_in
from ledger.model.memo import Kind, Right
from ledger.model.symbols import Series
from ledger.readers.date_cells import is_day_first, to_date
from ledger.venues import named
from projections.books.cells import DATE, in_new_york, to_number
from projections.books.instruments import NOT_A_CONTRACT, in_brokers_row, in_plain_row
from projections.books.layouts import PLAIN, VALUATION_HEADINGS
from projections.books.lines import Line, refusal
from projections.books.recognising import KEYWORDS, PLAIN_COLUMNS, is_header, recognise
from projections.books.records import Contents, Record, flex_contents, table_contents
from projections.books.shares import Shares, in_their_own_section, is_shares, shares_in
from projections.books.skipping import LeftOut, is_total, skip
from projections.books.trade_rows import action_of, check_level, levels_counted, respelled, signed, with_minus_sign
from projections.results.book import Skipped

_RIGHTS: dict[str, Right] = {"c": "call", "call": "call", "p": "put", "put": "put"}
_AS_OF = re.compile(rf"as of ({DATE})", re.I)


def read_book(file: File) -> "BookFile":
    shares: list[Record] = []
    with content_of(file) as content:
        if re.match(r"\ufeff?\s*<[?!A-Za-z]", content[:400].decode(encoding_of(content[:4096])[0], "ignore")):
            contents, delimiter = flex_contents(elements_in(decode(content))), ","
        else:
            sheet = sheet_in(content, KEYWORDS, is_header, PLAIN_COLUMNS)
            contents, delimiter = table_contents(recognise(sheet.rows), sheet.rows), sheet.delimiter
            shares = in_their_own_section(contents.layout, sheet.rows)
    return BookFile(name_of(file), contents, shares, comma_is_decimal=delimiter != ",")


def _when(record: Record) -> str:
    """What was booked late says as of which day it happened."""
    day = re.sub(r"^(\d{8})\.0$", r"\1", record.fields.get("date", ""))  # A spreadsheet takes 20220201 for a number.
    late = day and _AS_OF.search(f"{day} {record.fields['action']}")
    return late[1] if late else in_new_york(day)


def _digits(price: str) -> str:
    """The same for $2.50 and 2,5, since one of two files may have been saved again."""
    return re.sub(r"\D", "", price).strip("0")


def _since(record: Record) -> str:
    """A plain row's own date. Our own output keeps that column, but its symbols are of a later day."""
    is_our_output = {"old_symbol", "contract_id"} <= record.own.keys()
    return "" if is_our_output else in_new_york(record.fields.get("since", ""))


def _is_by(day: date, cell: str) -> bool:
    """Read either way, 01/02/2024 is by March 2024, so its order does not matter."""
    try:
        return all(to_date(cell, "date", day_first) <= day for day_first in (True, False))
    except LedgerError:
        return False


class BookFile:
    """Reads each row by what the whole file shows about its dates, numbers and lots."""

    def __init__(self, name: str, contents: Contents, shares: list[Record], *, comma_is_decimal: bool) -> None:
        """`shares` are those that the layout lists apart from its positions."""
        self.name, self.layout, self._listed_apart = name, contents.layout, shares
        self._rows, self._comma_is_decimal = contents.rows, comma_is_decimal
        records = [row for row in contents.rows if isinstance(row, Record)]
        expiries = [each.fields.get("expiry", "") for each in records]
        days = [each.fields.get("date", "").partition(" as of ")[0] for each in records]
        plain_days = list(map(_since, records)) if self.layout is PLAIN else []
        self.has_plain_dates = any(plain_days)
        self._day_first = is_day_first([*expiries, *days, *plain_days])
        self._has_summaries = any(heading(each.fields.get("level", "")) == "summary" for each in records)
        self._levels = levels_counted(self.layout, (each.fields for each in records))
        self._latest: dict[str, date] = {}
        for each in () if self.layout.actions else records:
            if day := self._stated(_when(each)):
                self._latest[each.fields["account"]] = max(day, self._latest.get(each.fields["account"], day))
        # A spreadsheet respells the dates that have a cell to themselves, and not those in a title.
        stated = self._stated(contents.day, is_in_words=self.layout.is_american)
        self.day = max(self._latest.values(), default=stated)
        """The day for which a file of positions says that it is right."""

    def _stated(self, cell: str, *, is_in_words: bool = False) -> date | None:
        """A date that cannot be read is not stated, and --held-since is asked for."""
        try:
            return self._date(cell, "date", is_in_words=is_in_words) if cell else None
        except LedgerError:
            return None

    def _date(self, cell: str, name: str, *, is_in_words: bool = False) -> date:
        return to_date(cell, name, None if is_in_words else self._day_first, is_american=self.layout.is_american)

    def _number(self, fields: dict[str, str], name: str) -> Decimal | None:
        return to_number(fields[name], name, comma_is_decimal=self._comma_is_decimal) if fields.get(name) else None

    def lines(self, held_since: date | None, *, has_shares: bool = False) -> list[Line | Skipped]:
        """With `has_shares`, a bare ticker is shares even in the plain layout, where it could be a root."""

        def line(row: Record) -> Line | Skipped:
            is_left_out = has_shares and self.layout is PLAIN and is_shares(row)
            return Skipped(line=row.line, reason="shares") if is_left_out else self._line(row, held_since)

        return [row if isinstance(row, Skipped) else line(row) for row in self._rows]

    def shares(self) -> list[Shares]:
        records = (row for row in (*self._rows, *self._listed_apart) if isinstance(row, Record) and is_shares(row))
        counted = (each for each in records if self._why_not_counted(each) is None)
        return shares_in(counted, comma_is_decimal=self._comma_is_decimal)

    def _why_not_counted(self, record: Record) -> str | None:
        day = self._stated(_when(record))
        if self._has_summaries and heading(record.fields.get("level", "")) == "lot":
            return "a lot, which its summary row already counts"
        if day and day < self._latest[record.fields["account"]]:
            return "a position of an earlier day than the account's last"
        return None

    def _line(self, record: Record, held_since: date | None) -> Line | Skipped:
        try:
            line = self._contract(record)._replace(trade_price=_digits(record.fields.get("tradeprice", "")))
            line = self._trade(line, record) if self.layout.actions else self._position(line, record)
            return line._replace(day=self._first_day(_since(record), held_since)) if self.has_plain_dates else line
        except LeftOut as reason:
            return skip(record.line, record.cells, str(reason), is_explained=reason.is_explained)
        except LedgerError as error:
            return refusal(record.line, error)

    def _first_day(self, cell: str, held_since: date | None) -> date:
        """The day from which a dated plain row is carried: its own, or `held_since` if that is later."""
        if held_since is None:
            if not cell:
                raise LedgerError("it has no date, and the other rows are read as trades. Give it the trade's date")
            return self._date(cell, "date")
        if not cell or _is_by(held_since, cell):
            return held_since
        return max(held_since, self._date(cell, "date"))

    def _contracts(self, fields: dict[str, str]) -> Decimal:
        quantity = self._number(fields, "quantity")
        if quantity is None or quantity % 1:
            raise LedgerError("it needs a symbol and a whole number of contracts")
        return Decimal(int(quantity))

    def _position(self, line: Line, record: Record) -> Line:
        fields, day = record.fields, self._stated(_when(record))
        if reason := self._why_not_counted(record):
            raise LeftOut(reason)
        quantity = self._contracts(fields)
        sides = {heading(fields.get("side", "")), heading(fields.get("category", ""))}
        if sides & {"short", "s"}:
            quantity = -abs(quantity)
        is_valued = not line.kind and any(heading(name) in VALUATION_HEADINGS for name in record.own)
        return line._replace(quantity=quantity, day=day, columns=record.own or None, may_be_shares=is_valued)

    def _trade(self, line: Line, record: Record) -> Line:
        fields = record.fields
        check_level(self.layout, fields, self._levels)
        action = action_of(self.layout, fields, line.root)
        quantity = signed(action, self._contracts(with_minus_sign(action, fields)), fields)
        if not (when := _when(record)):
            raise LedgerError("it has no date. Export the file with each trade's date")
        day = self._date(when, "date", is_in_words=when != fields.get("date"))
        habits, broker_id = action.habits or self.layout.habits, fields.get("brokerid", "")
        return line._replace(
            quantity=quantity, day=day, event=action.event, closes=action.closes, habits=habits, broker_id=broker_id
        )

    def _contract(self, record: Record) -> Line:
        fields = respelled(self.layout, record.fields)
        label = fields.get("symbol") or next(filter(None, record.cells), "")
        if is_total(label):
            raise LeftOut(NOT_A_CONTRACT, is_explained=bool(fields.get("symbol")))
        # In a list with descriptions and no kinds, a bare ticker is shares.
        is_export = self.layout is not PLAIN or ("description" in fields and "kind" not in fields)
        symbol, kind = in_brokers_row(fields) if is_export else in_plain_row(fields)
        venue = fields.get("venue", "").upper() or ("OCC" if is_export else None)
        line = Line(record.line, fields["account"], "", Decimal(0), venue, kind)
        line = line._replace(
            price=self._number(fields, "settlementprice"), multiplier=self._number(fields, "multiplier")
        )
        if isinstance(symbol, Series) and self.layout is not PLAIN:
            return line._replace(**symbol._asdict())
        if not symbol:
            raise LedgerError("it needs a symbol and a whole number of contracts")
        return self._in_columns(line, str(symbol), kind, fields)

    def _in_columns(self, line: Line, symbol: str, kind: Kind | None, fields: dict[str, str]) -> Line:
        """The symbol, completed by the expiry, right and strike columns, which must agree with it."""
        if (right := heading(fields.get("right", ""))) and right not in _RIGHTS:
            raise LedgerError(f"the right {fields['right']!r} is not call or put")
        expiry = self._date(fields["expiry"], "expiry") if fields.get("expiry") else None
        stated = (expiry, _RIGHTS.get(right), self._number(fields, "strike"))
        parsed, own_venue, own_kind, own_expiry = named(symbol, fields.get("venue"), kind)
        if own_kind == "future":
            if stated[0] not in (None, own_expiry):
                raise LedgerError(f"{symbol} expires on {own_expiry}, not on the row's expiry. Mend one of them")
            stated = (own_expiry, *stated[1:])
        if isinstance(parsed, Series):
            if any(own not in (None, spelled) for own, spelled in zip(stated, parsed[1:], strict=True)):
                raise LedgerError(f"{symbol} disagrees with the row's expiry, right or strike. Mend one of them")
            stated = (parsed.expiry, parsed.right, parsed.strike)
            parsed = parsed.root
        kind = own_kind or kind
        if stated[1] or stated[2] is not None:
            if kind not in (None, "option") or (stated[2] is not None and stated[2] <= 0):
                raise LedgerError("only an option has a right and a strike, and a strike is above zero")
            if stated[2] is None:
                raise LedgerError("an option with a right needs its strike")
            kind = "option"
        if self.layout.actions and None in stated:
            raise LedgerError(f"{symbol} spells no series. Write its symbol as XYZ250117C00050000")
        venue = own_venue or line.venue
        return line._replace(root=parsed, venue=venue, kind=kind, expiry=stated[0], right=stated[1], strike=stated[2])

"""A vendor's JSON as records, by its row in vendors.py."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ledger.errors import UnreadableFile
from projections.records.cells import quoted, root_of_series, ticker_in, to_amount, to_root, word
from projections.records.paths import Found, at, first_at, parsed
from projections.records.record import Part, Record, RecordFile
from projections.records.vendors import VENDORS, PartKeys, Vendor


def records_in_json(text: str) -> RecordFile:
    whole = parsed(text)
    vendor, listed = _recognised(whole)
    records: dict[str, dict[Record, None]] = {}
    for each in listed:
        records.setdefault(_root(each, vendor), {})[_record(each, vendor)] = None
    days = Counter(_days(whole, listed, vendor))
    return RecordFile(
        vendor,
        {root: list(distinct) for root, distinct in records.items()},
        days=tuple(day for day, _ in days.most_common()),
        has_more_pages=bool(vendor.more_pages) and any(each.value for each in at(whole, vendor.more_pages)),
    )


def _recognised(whole: Found) -> tuple[Vendor, list[Found]]:
    for vendor in VENDORS:
        by_path = (list(at(whole, path)) for path in vendor.records)
        marked = (listed for listed in by_path if any(_is_marked(each.value, vendor) for each in listed))
        if listed := [each for listed in marked for each in listed]:
            return vendor, listed
    names = ", ".join(vendor.name for vendor in VENDORS)
    raise UnreadableFile(
        f"it has no option records in a known layout ({names}). Check that the request succeeded and found "
        "contracts, or write a CSV of root, symbol and quantity"
    )


def _is_marked(value: object, vendor: Vendor) -> bool:
    return isinstance(value, dict) and any(key in value for key in vendor.marks)


def _fields(found: Found) -> dict[str, Any]:
    if not isinstance(found.value, dict):
        raise UnreadableFile(f"{found.place}: {quoted(found.value)} is not an object. Save the vendor's response again")
    return found.value


def _root(record: Found, vendor: Vendor) -> str:
    place = record.place or "the record"
    if root := _fields(record).get(vendor.root):
        return to_root(root, place)
    series = first_at(record, *vendor.series)
    return root_of_series(series.value if series else None, place)


def _record(record: Found, vendor: Vendor) -> Record:
    fields = _fields(record)
    parts = [_part(each, vendor.part) for each in at(record, vendor.parts)]
    flags = [fields[key] for key in vendor.adjusted_flags if key in fields]
    return Record(
        parts=tuple(sorted((each for each in parts if isinstance(each, Part)), key=lambda part: part.symbol)),
        unread=tuple(each for each in parts if isinstance(each, str)),
        is_called_standard=not parts and bool(flags) and all(flag is False for flag in flags),
        multiplier=_figure(record, vendor.multiplier),
        size=_figure(record, *vendor.size),
        underlying=ticker_in(fields.get(vendor.underlying)) or "",
    )


def _figure(record: Found, *paths: str) -> Decimal | None:
    found = first_at(record, *paths)
    return to_amount(found.value, found.place) if found else None


def _part(part: Found, keys: PartKeys) -> Part | str:
    """Or, for a part that cannot be compared, its description."""
    fields = _fields(part)
    kind, written = word(fields.get(keys.type)), fields.get(keys.amount)
    amount = None if written is None else to_amount(written, f"{part.place}.{keys.amount}")
    if not amount and word(str(fields.get(keys.delayed))) == "TRUE":
        amount = None
    currency = word(fields.get(keys.currency)) or "USD"
    if kind == keys.cash.upper() and re.fullmatch("[A-Z]{3}", currency):
        return Part(currency, amount, is_cash=True)
    ticker = ticker_in(fields.get(keys.symbol))
    if kind == keys.shares.upper() and ticker and amount is not None:
        return Part(ticker, amount)
    return f"type {quoted(fields.get(keys.type))}, symbol {quoted(fields.get(keys.symbol))}, amount {quoted(written)}"


def _days(whole: Found, records: list[Found], vendor: Vendor) -> Iterator[date]:
    """A file with 18 days to go to October 15 is of September 27. What is not a date states no day."""
    for expiry, days_to_go in _countdowns(whole, records, vendor):
        with suppress(ValueError, OverflowError):
            if (day := date.fromisoformat(expiry) - timedelta(days=int(days_to_go))).year in range(1973, 3000):
                yield day


def _countdowns(whole: Found, records: list[Found], vendor: Vendor) -> Iterator[tuple[str, str]]:
    for each in at(whole, *vendor.dated_keys):
        for key in _fields(each):
            expiry, _, days_to_go = key.partition(":")
            yield expiry, days_to_go
    if vendor.expirations:
        path, expiry, days_to_go = vendor.expirations
        for fields in (_fields(each) for record in records for each in at(record, path)):
            yield str(fields.get(expiry)), str(fields.get(days_to_go))

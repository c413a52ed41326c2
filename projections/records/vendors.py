"""Where each vendor's JSON puts each fact. To add a vendor, add a row.

A path is keys joined by dots. `*` is every key, a list stands for each of its items, and "" is the file itself.
"""

from typing import NamedTuple


class PartKeys(NamedTuple):
    """How one part of a deliverable is written."""

    symbol: str
    type: str
    amount: str
    shares: str
    """The type of shares."""
    cash: str
    """The type of cash."""
    currency: str = ""
    delayed: str = ""
    """A flag that turns an amount of zero or null into "not yet known"."""


class Vendor(NamedTuple):
    name: str
    records: tuple[str, ...] = ()
    """The paths to its records."""
    marks: tuple[str, ...] = ()
    """A record with one of these keys is this vendor's."""
    root: str = ""
    series: tuple[str, ...] = ()
    """The paths to a series' symbol, for a record with no root."""
    parts: str = ""
    part: PartKeys = PartKeys("", "", "", "", "")
    multiplier: str = ""
    adjusted_flags: tuple[str, ...] = ()
    """A record with no parts is standard if one of these is false."""
    underlying: str = ""
    """Set where the parts are only the extras, beside an unstated number of this security."""
    size: tuple[str, ...] = ()
    """The paths to a figure that may be the multiplier or the number of shares."""
    dated_keys: tuple[str, ...] = ()
    """The paths to objects whose keys are an expiry and the days to it: 2021-01-15:3."""
    expirations: tuple[str, str, str] | None = None
    """A record's list of expirations, and the keys of the expiry and of the days to it."""
    more_pages: str = ""
    if_no_parts: str = "Save the whole response again."
    is_pending_cash_confirmed: bool = False
    is_adjusted_record_confirmed: bool = True
    keeps_old_records: bool = False
    """A series can be listed twice: before its cash in lieu was fixed, and after."""


_TD = Vendor(
    name="TD Ameritrade",
    records=("callExpDateMap.*.*", "putExpDateMap.*.*"),
    marks=("symbol",),
    series=("symbol",),
    parts="optionDeliverablesList",
    part=PartKeys("symbol", "assetType", "deliverableUnits", shares="STOCK", cash="CURRENCY", currency="currencyType"),
    multiplier="multiplier",
    adjusted_flags=("nonStandard", "isNonStandard"),
    dated_keys=("callExpDateMap", "putExpDateMap"),
    more_pages="isChainTruncated",
)

VENDORS = (
    # Schwab's records have TD's keys and more, so Schwab is tried first.
    _TD._replace(name="Schwab", marks=("optionRoot",), root="optionRoot", is_adjusted_record_confirmed=False),
    _TD,
    Vendor(
        name="Alpaca",
        records=("option_contracts", ""),
        marks=("root_symbol", "underlying_symbol"),
        root="root_symbol",
        series=("symbol",),
        parts="deliverables",
        part=PartKeys("symbol", "type", "amount", "equity", "cash", currency="symbol", delayed="delayed_settlement"),
        multiplier="multiplier",
        more_pages="next_page_token",
        if_no_parts="Ask Alpaca again with show_deliverables=true.",
        is_pending_cash_confirmed=True,
    ),
    Vendor(
        name="tastytrade",
        records=("data.items", "items"),
        marks=("root-symbol",),
        root="root-symbol",
        parts="deliverables",
        part=PartKeys("symbol", "deliverable-type", "amount", shares="Shares", cash="Cash"),
        expirations=("expirations", "expiration-date", "days-to-expiration"),
        if_no_parts="Save the nested option chain, which has deliverables.",
        is_adjusted_record_confirmed=False,
    ),
    Vendor(
        name="Polygon",
        records=("results",),
        marks=("shares_per_contract", "underlying_ticker", "details"),
        series=("ticker", "details.ticker"),
        parts="additional_underlyings",
        part=PartKeys("underlying", "type", "amount", shares="equity", cash="currency", currency="underlying"),
        underlying="underlying_ticker",
        size=("shares_per_contract", "details.shares_per_contract"),
        more_pages="next_url",
        if_no_parts="Polygon leaves extras out of snapshots, and perhaps cash that is pending. Check another source.",
        keeps_old_records=True,
    ),
)

PLAIN = Vendor(name="The CSV", is_pending_cash_confirmed=True)

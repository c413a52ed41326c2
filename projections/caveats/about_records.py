"""Caveats from comparing the ledger with a vendor's records. Each is about one root, or about the whole file."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from ledger.model.decimals import money, trimmed
from ledger.model.deliverable import Deliverable
from projections.results.caveat import Caveat

_MOST_SHOWN = 4


def _file(message: str) -> Caveat:
    return Caveat(code="file", message=message)


def no_day(used: date) -> Caveat:
    return _file(f"The file states no day, so it was compared with {used}. If it is of another day, add --as-of.")


def other_day(own: date, used: date) -> Caveat:
    return _file(f"The file is of {own}, but was compared with {used}. Leave out --as-of to use its own day.")


def several_days(first: date, last: date, used: date) -> Caveat:
    return _file(f"The file's records are of days from {first} to {last}. All were compared with {used}.")


def more_pages() -> Caveat:
    return _file("The file has further pages, or was cut short, so roots may be missing. Save and compare the rest.")


def unknown_root(why: str) -> Caveat:
    return _file(why)


def retired(successor: str | None, day: date | None) -> Caveat:
    return _file(f"The file lists this root, but its contracts became {successor} on {day}. Check the file's day.")


def assumed_standard() -> Caveat:
    return _file("No memo states this root's deliverable, so a memo may be missing from the ledger.")


def called_standard(vendor: str) -> Caveat:
    return _file(f"{vendor} calls this root standard, and the ledger does not.")


def other_multiplier(theirs: Decimal, ours: Decimal) -> Caveat:
    return _file(f"The file has a multiplier of {trimmed(theirs):f}, and the ledger {trimmed(ours):f}.")


def other_size(vendor: str, size: Decimal) -> Caveat:
    return _file(
        f"{vendor} has {trimmed(size):f} shares for a contract, which is neither the ledger's multiplier nor its "
        "number of shares. Which of them that figure means is unconfirmed."
    )


def other_underlying(theirs: str, ours: str) -> Caveat:
    return _file(f"The file's underlying is {theirs}, where the ledger delivers {ours}. Check for a change of ticker.")


def only_extras(vendor: str, security: str) -> Caveat:
    return _file(f"{vendor} states only what comes beside the {security} shares, so their number is not confirmed.")


def no_parts(vendor: str, advice: str) -> Caveat:
    return _file(f"{vendor} lists no deliverable for this root, so none was compared. {advice}")


def unread_parts(parts: Sequence[str]) -> Caveat:
    return _file(
        f"The deliverable was not compared, as a part is not plainly shares or cash ({'; '.join(parts[:_MOST_SHOWN])})"
        ". Compare it by eye."
    )


def ledger_has_only_words() -> Caveat:
    return _file("The deliverable was not compared, as the ledger has a part of it only in words.")


def settles_in_cash() -> Caveat:
    return _file("This root settles in cash, so the ledger has no deliverable to compare.")


def cash_is_open(theirs: Mapping[str, Decimal]) -> Caveat:
    amounts = " + ".join(money(amount, currency) for currency, amount in theirs.items())
    said = f"The file has {amounts}: look for a memo that fixes it." if theirs else "The file gives no amount."
    return _file(f"Cash was not compared, as the ledger's is not yet fixed. {said}")


def pending_in_the_file() -> Caveat:
    return _file("The file has cash that is pending, and the ledger has none pending. Check the file's day.")


def no_cash(vendor: str) -> Caveat:
    return _file(f"The file has no cash. How {vendor} shows pending cash is unconfirmed, so it may only be behind.")


def unconfirmed_layout(vendor: str) -> Caveat:
    return _file(f"How {vendor} writes an adjusted root is unconfirmed by any real file. Check the record by eye.")


def unlike_records(listed: Sequence[Deliverable | None]) -> Caveat:
    shown = "; ".join(str(each or "no parts") for each in listed[:_MOST_SHOWN])
    return _file(f"The file has {len(listed)} records for this root that are not alike ({shown}). One may be old.")

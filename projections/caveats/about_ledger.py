"""Caveats about the ledger as a whole. A list has them, since what it lacks has no answer to carry one."""

from datetime import date

from projections.results.caveat import Caveat


def some_held(count: int) -> Caveat:
    message = f"This list may be incomplete. Memos held for review: {count}. See `caledger held`."
    return Caveat(code="held", message=message)


def some_lacking(count: int) -> Caveat:
    message = f"This list may be incomplete. Memos in the index that the ledger lacks: {count}. See `caledger gaps`."
    return Caveat(code="lacking", message=message)


def stale(last_document: date, days_behind: int) -> Caveat:
    message = (
        f"This list may be incomplete. The ledger's last document by then is of {last_document}, {days_behind:,} "
        "days earlier. See `caledger status`."
    )
    return Caveat(code="stale", message=message)


def unguarded() -> Caveat:
    message = "The database's append-only triggers are missing or disabled."
    return Caveat(code="unguarded", message=message)

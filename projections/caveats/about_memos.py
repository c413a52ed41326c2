"""Caveats about one memo: it is held, absent, not read in full, or cannot be applied."""

from projections.results.caveat import Caveat


def fault(memo: str, cause: str) -> Caveat:
    message = f"Memo #{memo} cannot be applied: {cause}. Correct it or retract it."
    return Caveat(code="fault", memo=memo, message=message)


def not_read_in_full(memo: str, sentence: str) -> Caveat:
    message = f"Memo #{memo} is not read in full, so these terms may be wrong: {sentence}"
    return Caveat(code="unaccounted", memo=memo, message=message)


def cited_and_missing(memo: str, cited_by: str) -> Caveat:
    message = f"Memo #{memo} is missing from the ledger; #{cited_by} cites it."
    return Caveat(code="missing", memo=memo, message=message)


def held(memo: str, root: str) -> Caveat:
    message = f"Memo #{memo} names {root} and is held for review, so these terms may be wrong. See `caledger held`."
    return Caveat(code="held", memo=memo, message=message)


def lacking(memo: str, published: str, root: str, title: str, link: str) -> Caveat:
    message = (
        f"Memo #{memo} of {published} names {root} and is not in the ledger, so these terms may be wrong: {title} "
        f"({link})"
    )
    return Caveat(code="lacking", memo=memo, message=message)


def unreadable(memo_id: str, cause: str) -> Caveat:
    message = f"Memo {memo_id} is held, since {cause}. Correct it or retract it."
    return Caveat(code="held", memo=memo_id.partition(":")[2], message=message)

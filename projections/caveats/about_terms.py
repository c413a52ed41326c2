"""Caveats about a contract's own terms."""

from datetime import date

from ledger.model.deliverable import Deliverable, Security
from projections.results.caveat import Caveat
from projections.results.terms import Terms


def new_listing(ended: Terms, last_day: date) -> Caveat:
    fate = f"became {ended.successor} on" if ended.successor else f"delivered {ended.deliverable} and ended by"
    message = (
        f"{ended.symbol} is taken to be a new listing. The earlier {ended.symbol} contract ({ended.contract_id}) "
        f"{fate} {last_day} (#{ended.memos[-1]})."
    )
    return Caveat(code="noted", memo=ended.memos[-1], message=message)


def recap_disagrees(memo: str, root: str, recapped: Deliverable, known: Terms) -> Caveat:
    message = (
        f"Memo #{memo} recaps {root} as {recapped}, which disagrees with the ledger's {known.deliverable} "
        f"(#{known.memos[-1]}). A memo may be missing or misread."
    )
    return Caveat(code="disputed", memo=memo, message=message)


def moved_with_no_terms(memo: str, old: str, new: str) -> Caveat:
    message = (
        f"Memo #{memo} moves {old} to the adjusted root {new}, and no known memo says what changed. One may be missing."
    )
    return Caveat(code="undescribed", memo=memo, message=message)


def rights_lapsed(terms: Terms, rights: Security) -> Caveat:
    message = (
        f"{terms.symbol} still delivers {rights}, which were to expire on {rights.expires}. The memo that removes "
        "them may be missing."
    )
    return Caveat(code="lapsed", memo=terms.memos[-1], message=message)


def long_delay(terms: Terms, since: date, days: int) -> Caveat:
    message = (
        f"{terms.symbol} has been delayed for over {days} days, since {since}. The memo that ends the delay may be "
        "missing."
    )
    return Caveat(code="long_delay", memo=terms.memos[-1], message=message)


def accelerated_without_cash(terms: Terms) -> Caveat:
    message = "Expirations are accelerated only for a cash deliverable, so the memo that made it one may be missing."
    return Caveat(code="acceleration", memo=terms.memos[-1], message=message)


def accelerated_without_date(terms: Terms) -> Caveat:
    message = "Expirations will be accelerated, and no known memo gives the date."
    return Caveat(code="acceleration", memo=terms.memos[-1], message=message)


def all_expired(terms: Terms, last_day: date) -> Caveat:
    message = f"Every series under these terms expired by {last_day}. The root may since have been reused."
    return Caveat(code="ended", memo=terms.memos[-1], message=message)


def displaced_by_a_move(memo: str, newcomer: str, root: str, day: date) -> Caveat:
    message = (
        f"Memo #{memo} moved {newcomer} into {root} on {day}, so this holding's contract had ended by then. These "
        "are its last terms."
    )
    return Caveat(code="ended", memo=memo, message=message)


def displaced(root: str, day: date) -> Caveat:
    message = (
        f"{root} has named another contract since {day}, so this holding's contract had ended by then. These are "
        "its last terms."
    )
    return Caveat(code="ended", message=message)


def venue_guessed(root: str, venue: str, share: str) -> Caveat:
    message = f"{root} is taken to be a {venue} contract on {share}. Name the venue to confirm or change that."
    return Caveat(code="guessed", message=message)


def index_presumed(root: str) -> Caveat:
    message = (
        f"{root} is taken to be an index option that settles in cash, but we have seen no specification for it. "
        "Check its settlement and multiplier with the exchange."
    )
    return Caveat(code="unspecified", message=message)


def former_rules(what_differed: str) -> Caveat:
    message = f"{what_differed} These terms follow the later rules."
    return Caveat(code="former_rules", message=message)


def expired(expiry: date | None) -> Caveat:
    message = f"The series expired on {expiry}."
    return Caveat(code="expired", message=message)


def part_unknown(memo: str, words: str, deliverable: Deliverable) -> Caveat:
    message = (
        f'Memo #{memo} says how "{words}" settles, and that fits no one part of {deliverable}. '
        "Correct the memo to name the part."
    )
    return Caveat(code="part_unknown", memo=memo, message=message)


def unvalued(root: str, names: str) -> Caveat:
    message = f"{root} also delivers {names}, which has no ticker and so no price. The memo's formula leaves it out."
    return Caveat(code="unvalued", message=message)


def answered_for_successor(retired: Terms, now: Terms) -> Caveat:
    message = (
        f"{retired.symbol} was retired on {retired.moved_on}, so this answer is for what it became: "
        f"{now.series or now.symbol}."
    )
    return Caveat(code="retired", memo=retired.memos[-1], message=message)

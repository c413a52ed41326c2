"""Caveats from weighing the memos against OCC's settlements reports."""

from datetime import date

from ledger.model.deliverable import Deliverable
from projections.results.caveat import Caveat


def differs(
    root: str, memos: tuple[str, ...], day: date, reported: Deliverable | None, ours: Deliverable | None
) -> Caveat:
    message = (
        f"OCC's settlements report of {day} has {root} deliver {reported}, but the ledger has "
        f"{ours}. A memo may be missing or misread."
    )
    return Caveat(code="report_differs", memo=memos[-1] if memos else None, message=message)


def lists_it_in_part(root: str) -> Caveat:
    message = f"OCC's settlements report lists {root} as non-standard, but not all of its parts."
    return Caveat(code="report_differs", message=message)


def leaves_it_out(root: str, day: date) -> Caveat:
    message = (
        f"OCC's settlements report of {day} leaves out {root}, so these contracts had ended by then, or were moved "
        "by a memo that the ledger lacks. These are their last terms."
    )
    return Caveat(code="ended", message=message)


def gives_no_amount(root: str) -> Caveat:
    message = f"OCC's settlements report gives no amount for some of {root}'s cash."
    return Caveat(code="report_only", message=message)


def may_be_outdated(root: str, security: str, memo: str, effective: str | None, report: date) -> Caveat:
    message = (
        f"{root} delivers {security}, which memo #{memo} adjusted on {effective}. The report of {report} may not "
        "show that, so a memo may be missing."
    )
    return Caveat(code="report_only", memo=memo, message=message)


def says_nothing_of_holdings(root: str, since: date) -> Caveat:
    message = (
        f"These terms are from OCC's settlements reports since {since}. No known memo says what became of a "
        f"holding of {root} from before then."
    )
    return Caveat(code="report_only", message=message)


def lists_a_new_root(root: str, new_root: str, day: date) -> Caveat:
    message = (
        f"OCC's settlements report of {day} is the first to list {new_root}, and no known memo makes that root. A "
        f"holding of {root} from before then may have become it."
    )
    return Caveat(code="report_only", message=message)

"""Review: the memos that wait for it, the form that mends one, and what a save did."""

from datetime import date

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from ledger import DamagedLog, LedgerError, MemoChanged, StoreUnavailable
from projections.web.form.case import Case, reading_at
from projections.web.form.checks import failed_checks
from projections.web.form.draft import Typed, draft_of, typed_for
from projections.web.form.editing import edited
from projections.web.form.page import Page
from projections.web.form.preview import described, effects_of, roots_in
from projections.web.form.reading import Fault, memo_from
from projections.web.site import PAGE_SIZE, given, page_number, site

pages = Blueprint("review", __name__)
Reply = Response | tuple[str, int]


@pages.get("/review")
def queue() -> str:
    page = page_number()
    found = site().contracts.in_review(limit=PAGE_SIZE + 1, offset=(page - 1) * PAGE_SIZE)
    return render_template(
        "review/queue.html",
        memos=found[:PAGE_SIZE],
        previous=url_for(".queue", page=page - 1) if page > 1 else None,
        next=url_for(".queue", page=page + 1) if len(found) > PAGE_SIZE else None,
    )


@pages.get("/review/<venue>/<path:number>")
def form(venue: str, number: str) -> str:
    case = _case(venue, number)
    if after := given("saved_after"):
        return _outcome(case, _position(after))
    typed = typed_for(case.memo) if case.memo else {}
    return Page(case, typed | {"last_seen": str(case.last.position)}).drawn()


@pages.post("/review/<venue>/<path:number>")
def submit(venue: str, number: str) -> Reply:
    case, typed = _case(venue, number), request.form.to_dict()
    button, last_seen = typed.get("do", "preview"), _position(typed.get("last_seen", ""))
    if last_seen != case.last.position:
        return _stale(case, typed)
    try:
        if button == "retract":
            return _retract(case, typed, last_seen)
        if button in ("preview", "save"):
            return _correct(case, typed, last_seen, is_saving=button == "save")
    except MemoChanged:  # Another save got in during this request.
        return _stale(_case(venue, number), typed)
    change = edited(typed, button)
    return Page(case, change.typed, focus=change.focus).drawn(), 200


def _case(venue: str, number: str) -> Case:
    try:
        dossier = site().ledger.show(f"{venue}:{number}")
    except (StoreUnavailable, DamagedLog):
        raise
    except LedgerError:
        abort(404, f"The ledger has no memo {number} from {venue}. Choose one from the Review page.")
    return Case.of(site().ledger, dossier)


def _position(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise LedgerError("The page did not say which version of the memo it showed. Open the memo again.")
    return int(text)


def _stale(case: Case, typed: Typed) -> Reply:
    """The page keeps its old `last_seen`, so sending it again is refused again."""
    last = case.last
    cause = f"{last.recorded_by} changed this memo after you opened it ({last.reason or last.event})."
    return Page(case, typed, [Fault("", cause)], is_stale=True).drawn(), 409


def _correct(case: Case, typed: Typed, last_seen: int, *, is_saving: bool) -> Reply:
    if case.memo is None:
        raise LedgerError("A report or an index cannot be edited. Retract it, or append a better copy.")
    ledger = site().ledger
    memo, faults = memo_from(draft_of(typed), case.memo)
    if memo:
        faults += failed_checks(ledger, memo, last_seen)
    if is_saving:
        faults += case.unanswered(typed) + _lacking_reason(typed)
    if faults or memo is None:
        return Page(case, typed, faults).drawn(), 400
    if not is_saving:
        return Page(case, typed, effects=effects_of(memo, case.dossier.reading, ledger, site().contracts)).drawn(), 200
    outcome = ledger.correct(memo, reason=typed["reason"], last_seen=last_seen)
    if outcome.status == "corrected":
        return _to_outcome(case, last_seen)
    reasons = outcome.reasons or ("the form says what is already stored, so there is nothing to save",)
    return Page(case, typed, [Fault("", reason) for reason in reasons]).drawn(), 400


def _retract(case: Case, typed: Typed, last_seen: int) -> Reply:
    if faults := _lacking_reason(typed):
        return Page(case, typed, faults).drawn(), 400
    outcome = site().ledger.retract(f"{case.last.venue}:{case.last.memo}", reason=typed["reason"], last_seen=last_seen)
    if outcome.status == "retracted":
        return _to_outcome(case, last_seen)
    return Page(case, typed, [Fault("", "it is already retracted")]).drawn(), 400


def _lacking_reason(typed: Typed) -> list[Fault]:
    return [] if typed.get("reason", "").strip() else [Fault("reason", "say why, for whoever audits the log")]


def _to_outcome(case: Case, last_seen: int) -> Response:
    return redirect(url_for(".form", venue=case.last.venue, number=case.last.memo, saved_after=last_seen), 303)


def _outcome(case: Case, after: int) -> str:
    """All of it comes from the log, so the address can be loaded again or passed on."""
    events = case.dossier.events
    positions = [event.position for event in events[:-1]]
    if after not in positions:
        abort(404, "No such change to this memo was saved. Open the memo again.")
    before, saved = events[positions.index(after)], events[positions.index(after) + 1]
    named = roots_in(reading_at(site().ledger, saved), reading_at(site().ledger, before))
    # A root is shown as it is today, unless its step is still to come.
    roots = [root if root.day and root.day > date.today() else root._replace(day=None) for root in named]
    terms = {root: described(root, site().contracts) for root in roots}
    return render_template("review/saved.html", saved=saved, is_latest=saved == case.last, terms=terms)

"""The site: its pages, its templates, and a page for every error."""

from flask import Flask, Response, make_response, render_template
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from ledger import DamagedLog, LedgerError, StoreUnavailable, UnknownContract
from ledger.inputs.formats.inert import inert
from ledger.inputs.limits import MEMBERS, STREAM_BYTES
from projections.web import contract, home, memo, positions, review
from projections.web.guard import form_token, guard, why_no_change
from projections.web.site import Site, as_json, wants_json

_STATUSES = ((UnknownContract, 404), (StoreUnavailable, 503), (DamagedLog, 500), (LedgerError, 400))


def app_for(site: Site) -> Flask:
    app = Flask(__name__)
    app.extensions["caledger"] = site
    app.config.update(MAX_CONTENT_LENGTH=STREAM_BYTES, MAX_FORM_PARTS=MEMBERS, MAX_FORM_MEMORY_SIZE=5_000_000)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    loader = ChoiceLoader([PackageLoader("projections.web"), PackageLoader("projections.display")])
    app.jinja_options = {"loader": loader, "undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(form_token=form_token, why_no_change=why_no_change)
    guard(app)
    for page in (home, contract, memo, review, positions):
        app.register_blueprint(page.pages)
    app.register_error_handler(LedgerError, _ledger_error)
    app.register_error_handler(HTTPException, _http_error)
    app.after_request(_without_control_characters)
    return app


def _ledger_error(error: LedgerError) -> Response:
    return _error_page(str(error), next(status for kind, status in _STATUSES if isinstance(error, kind)))


def _http_error(error: HTTPException) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return _error_page(f"That is too much at once. Send up to {STREAM_BYTES // 10**6} MB, in fewer files.", 413)
    return _error_page(error.description or error.name, error.code or 500)


def _error_page(cause: str, status: int) -> Response:
    body = as_json({"error": cause}) if wants_json() else render_template("error.html", cause=cause, status=status)
    return make_response(body, status)


def _without_control_characters(response: Response) -> Response:
    """A memo's control characters are spelled out, as they are in the terminal."""
    if response.mimetype == "text/html" and not response.direct_passthrough:
        response.set_data(inert(response.get_data(as_text=True)))
    return response

"""Who may read, and who may change the ledger.

Any page in the user's browser can send requests to loopback. The Host check stops one from reading through a DNS name
of its own. The secret stops other users of the machine from changing the ledger, and the form token stops other pages.
"""

import hmac
import socket
from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlencode, urlsplit

from flask import Flask, abort, redirect, request
from werkzeug.wrappers import Response

from projections.web.site import site

_LOOPBACK_NAMES = {"localhost", "127.0.0.1", "::1"}
_CHANGES_NOTHING = {"positions.carry"}
"""These take a POST only because a file is sent."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def guard(app: Flask) -> None:
    for check in (_check_host, _trade_secret_for_cookie, _check_change):
        app.before_request(check)
    app.after_request(_with_headers)


def _check_host() -> None:
    if not _is_ours(request.headers.get("Host", "")):
        abort(400, "This server does not answer to that host name. Use the address that `caledger serve` printed.")


def _is_ours(header: str) -> bool:
    try:
        name = None if set(header) & set("@/\\?#") else urlsplit(f"//{header}").hostname
    except ValueError:
        return False
    if name in _LOOPBACK_NAMES or name is None or site().host is None:
        return name in _LOOPBACK_NAMES
    with suppress(ValueError):
        return bool(ip_address(name))  # Another site's page cannot make a bare address its own.
    return name in {(site().host or "").lower(), socket.gethostname().lower()}


def _cookie_name() -> str:
    """Cookies are shared between ports, and two ledgers may be served at once."""
    return f"caledger-{request.environ.get('SERVER_PORT', '')}"


def _is_secret(value: str) -> bool:
    return hmac.compare_digest(value.encode(errors="replace"), site().secret.encode())


def _trade_secret_for_cookie() -> Response | None:
    """The secret then leaves the address bar, so that a copied link does not have it."""
    if request.method != "GET" or "secret" not in request.args:
        return None
    if not _is_secret(request.args["secret"]):
        abort(403, "That secret is not this server's. Use the address that `caledger serve` last printed.")
    rest = urlencode([(name, value) for name, value in request.args.items(multi=True) if name != "secret"])
    response = redirect(f"/?{rest}" if rest else "/", 303)
    response.set_cookie(_cookie_name(), site().secret, httponly=True, samesite="Strict")
    return response


def why_no_change() -> str | None:
    """None if this browser may change the ledger."""
    if site().is_read_only:
        return "This server is read-only. To change the ledger, start `caledger serve` without --read-only."
    if not _is_secret(request.cookies.get(_cookie_name(), "")):
        return "To change the ledger, first open the address that `caledger serve` printed, with its secret."
    return None


def form_token() -> str:
    """Only a browser that has the secret is shown it."""
    return "" if why_no_change() else hmac.new(site().secret.encode(), b"form", "sha256").hexdigest()


def _check_change() -> None:
    if request.method in ("GET", "HEAD", "OPTIONS") or request.endpoint in {None, *_CHANGES_NOTHING}:
        return
    if reason := why_no_change():
        abort(403, reason)
    if not hmac.compare_digest(request.form.get("token", "").encode(errors="replace"), form_token().encode()):
        abort(403, "This form did not come from this server's own page. Load the page again, and send it from there.")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response

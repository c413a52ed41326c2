"""Listening on a port until Ctrl-C."""

import logging
import secrets
import socket
from collections.abc import Callable

from waitress.server import create_server

from ledger import Ledger, LedgerError
from projections.api import Contracts
from projections.web.app import app_for
from projections.web.site import Site

_THREADS = 8
_LOOPBACK = "127.0.0.1"


def serve(ledger: Ledger, host: str | None, port: int, *, is_read_only: bool, ready: Callable[[str], None]) -> None:
    """`ready` is given the address to open, once it is listening."""
    contracts = Contracts(ledger)
    contracts.catch_up()
    site = Site(ledger, contracts, secrets.token_urlsafe(24), is_read_only, host)
    # A burst of readers is no fault to report.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listener(host or _LOOPBACK, port) as listener:
        server = create_server(app_for(site), sockets=[listener], threads=_THREADS, ident="caledger")
        ready(_address(site, listener.getsockname()[1]))
        try:
            server.run()
        finally:
            server.close()


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LedgerError(
            f"Cannot listen on {host}, port {port}: {cause}. Give another --port, or 0 for a free one."
        ) from None


def _address(site: Site, port: int) -> str:
    host = _LOOPBACK if site.host in (None, "0.0.0.0") else site.host or ""
    address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    return address if site.is_read_only else f"{address}?secret={site.secret}"

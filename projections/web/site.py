"""What every page has at hand."""

from dataclasses import dataclass
from typing import cast

from flask import Response, current_app, request

from ledger import Ledger, LedgerError
from ledger.model.frozen import jsonable
from projections.api import Contracts

PAGE_SIZE = 25


@dataclass(frozen=True)
class Site:
    ledger: Ledger
    contracts: Contracts
    secret: str
    is_read_only: bool = False
    host: str | None = None
    """The address that it listens on, if that is not loopback."""


def site() -> Site:
    return cast(Site, current_app.extensions["caledger"])


def given(name: str) -> str | None:
    """A value in the address. A form sends its empty boxes too."""
    return request.args.get(name, "").strip() or None


def page_number(name: str = "page") -> int:
    number = given(name) or "1"
    if not (number.isascii() and number.isdigit() and 0 < len(number) < 8 and int(number)):
        raise LedgerError(f"{number!r} is not a page number. Start again from page 1.")
    return int(number)


def wants_json() -> bool:
    return given("format") == "json"


def as_json(answer: object) -> Response:
    """What the command's --json prints."""
    return current_app.json.response(jsonable(answer))  # type: ignore[return-value]
